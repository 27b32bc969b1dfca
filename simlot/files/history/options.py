"""How to read a history: the options of `fit` and of a scenario, and the tuning constants."""

from typing import NamedTuple

from simlot.files.tables.spelling import Dialect
from simlot.model.calendar import Date, PeriodLength
from simlot.model.fields import Checked, Flag, Name


class Options(Checked):
    """The first five name columns; those left out are found by their usual headings."""

    supplier: Name | None = None
    ordered: Name | None = None
    received: Name | None = None
    item: Name | None = None
    order_number: Name | None = None
    by_item: Flag = False
    period: PeriodLength = "week"
    as_of: Date | None = None
    smooth: Flag = True
    sheet: Name | None = None
    encoding: Name | None = None
    date_order: Name | None = None

    @property
    def dialect(self) -> Dialect:
        return Dialect(self.encoding, date_order=self.date_order)


class FitParameters(NamedTuple):
    # A law from n < `thin` receipts keeps the weight n / (n + prior); a smoother one gets the rest.
    thin: int = 30
    prior: int = 10
    # How many observations the other suppliers' spread counts for, against a supplier's own.
    pooled: int = 4
    # A smooth law's tail past this joins its last period, so that plans are not sized for it.
    tail: float = 0.002
    # A trend needs this many order dates, and this many standard errors to get a warning: with
    # dozens of suppliers, two would flag some by chance.
    fewest_dates: int = 10
    clear: int = 3


FIT = FitParameters()
