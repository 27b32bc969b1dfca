"""What is still to come of an offer's lines, where a line may have a row for each receipt."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

import numpy as np

from simlot.estimation.lead_times.days import NO_DATE
from simlot.files.erp.history.statuses import Status
from simlot.files.erp.parameters import IMPORT

_OF_ONE_LINE = ("ordered", "order_number", "line", "promised")


def outstanding(arrays: Mapping[str, np.ndarray], today: int) -> np.ndarray:
    """By row, for the rows of one item and supplier. NaN is an open row with no quantity."""
    is_undated = arrays["received"] == NO_DATE
    left = np.where(is_undated, arrays["quantity"], 0.0)
    stated = np.full(len(left), np.nan)
    if "open_quantity" in arrays:
        stated = _stated_once(arrays)
    elif "received_quantity" in arrays:
        stated = np.where(_is_too_old(arrays, today), np.nan, _remainders(arrays))
    left = np.where(np.isfinite(stated), np.maximum(stated, 0), left)
    return np.where(arrays.get("status", Status.OPEN) == Status.DELIVERED, 0, left)


def _split_lines(arrays: Mapping[str, np.ndarray]) -> Iterator[np.ndarray]:
    """The rows that could be one line's, by their receipts' dates. Undated ones come last."""
    keys = zip(*(arrays[role].tolist() for role in _OF_ONE_LINE if role in arrays), strict=True)
    rows_by_line = defaultdict(list)
    for row, key in enumerate(keys):
        rows_by_line[key].append(row)
    for rows in (np.array(rows) for rows in rows_by_line.values() if len(rows) > 1):
        yield rows[np.argsort(arrays["received"][rows], kind="stable")]


def _stated_once(arrays: Mapping[str, np.ndarray]) -> np.ndarray:
    """Each receipt's row may repeat what is open, or give what was open after it."""
    stated, quantity = arrays["open_quantity"].copy(), arrays["quantity"]
    for rows in _split_lines(arrays) if (stated > 0).any() else ():
        last = rows[-1]
        for row in rows[:-1]:
            is_same_line = quantity[row] == quantity[last] or stated[row] == stated[last]
            is_same_line |= "line" in arrays and arrays["line"][row] >= 0
            if arrays["received"][row] < NO_DATE and is_same_line and stated[last] <= stated[row]:
                stated[row] = 0
    return stated


def _remainders(arrays: Mapping[str, np.ndarray]) -> np.ndarray:
    """The quantity less what was received."""
    is_undated = arrays["received"] == NO_DATE
    rest = arrays["quantity"] - arrays["received_quantity"]
    for rows in _split_lines(arrays):
        receipts = rows[~is_undated[rows]]
        for quantity in np.unique(arrays["quantity"][receipts]):
            alike = receipts[arrays["quantity"][receipts] == quantity]
            parts = arrays["received_quantity"][alike]
            # Parts that never fall, and pass the quantity together, are running totals.
            is_running = parts.sum() > quantity and (np.diff(parts) >= 0).all()
            total = parts[-1] if is_running else parts.sum()
            rest[alike] = 0
            # Where the rest has a row of its own, it counts there.
            rest[alike[-1]] = 0 if is_undated[rows].any() else quantity - total
    return rest


def _is_too_old(arrays: Mapping[str, np.ndarray], today: int) -> np.ndarray:
    """An old remainder is taken to be written off, unless its status says that it is awaited."""
    ordered, received = arrays["ordered"], arrays["received"]
    is_dated = received < NO_DATE
    longest_wait = (received - ordered)[is_dated].max(initial=0)
    is_old = today - ordered > IMPORT.remainder_lead_times * longest_wait
    return is_dated & is_old & (arrays.get("status", Status.OPEN) != Status.AWAITED)


def written_off(arrays: Mapping[str, np.ndarray], today: int) -> np.ndarray:
    """Whether each row has a remainder that only its age keeps from being on order."""
    if "open_quantity" in arrays or "received_quantity" not in arrays:
        return np.zeros(len(arrays["row"]), bool)
    is_unsettled = arrays.get("status", Status.OPEN) != Status.DELIVERED
    return _is_too_old(arrays, today) & is_unsettled & (_remainders(arrays) > 0)
