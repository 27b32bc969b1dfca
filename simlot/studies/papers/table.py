"""What each paper's module returns."""

from dataclasses import dataclass

import pandas as pd


@dataclass(frozen=True)
class Table:
    """Our figures beside the printed ones. `name` is the file's stem; `notes` explain gaps."""

    name: str
    title: str
    frame: pd.DataFrame
    notes: str
