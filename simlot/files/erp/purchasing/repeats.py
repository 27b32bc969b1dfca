"""Purchase lines that an export lists twice, as when two reports overlap."""

from collections.abc import Mapping, Sequence

import numpy as np

# With these alike, two rows of one numbered line say the same thing.
_OF_A_ROW = ("item", "quantity", "ordered", "received", "promised", "received_quantity")


def repeated_rows(
    arrays: Mapping[str, np.ndarray], hashes: np.ndarray, kept: np.ndarray
) -> np.ndarray:
    """Whether each row repeats an earlier one. Without a line's number, every cell must agree."""
    identity = hashes
    if "line" in arrays and "order_number" in arrays:
        roles = ["supplier", "order_number", "line", *_OF_A_ROW]
        same_line = group_numbers([arrays[role] for role in roles if role in arrays])
        is_numbered = (arrays["line"] >= 0) & (arrays["order_number"] >= 0)
        identity = np.where(is_numbered, same_line, hashes)
    rows = np.flatnonzero(kept)
    is_repeat = kept.copy()
    is_repeat[rows[np.unique(identity[rows], return_index=True)[1]]] = False
    return is_repeat


def group_numbers(keys: Sequence[np.ndarray]) -> np.ndarray:
    """A number for each row, which is the same for rows that agree in all the keys."""
    numbers = np.zeros(len(keys[0]), np.int64)
    for key in keys:
        values, codes = np.unique(key, return_inverse=True)
        numbers = np.unique(numbers * len(values) + codes, return_inverse=True)[1]
    return numbers
