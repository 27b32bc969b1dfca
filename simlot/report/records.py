"""A frame as plain rows, for JSON and for the page."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd


def records(frame: "pd.DataFrame") -> list[dict[str, Any]]:
    """Python's own types, with None where a cell is empty."""
    return frame.astype(object).where(frame.notna(), None).to_dict("records")
