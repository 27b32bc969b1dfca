"""How to read a history: the options of `fit` and of a scenario, and the tuning constants."""

import math
from typing import Annotated, Any, Literal, NamedTuple

from pydantic import PlainValidator

from simlot.files.tables.spelling import Dialect
from simlot.model.calendar import Date, PeriodLength
from simlot.model.errors import shown
from simlot.model.fields import Checked, Flag, Name, number

HalfLife = float | Literal["auto"] | None


def _half_life(value: Any) -> HalfLife:
    if value is None or value in ("auto", "none"):
        return "auto" if value == "auto" else None
    try:
        return number(float(value) if isinstance(value, str) else value, 1)
    except ValueError:
        raise ValueError(
            f"{shown(value)} does not fit; give 1 day or more, auto, or none"
        ) from None


class Options(Checked):
    """The first eight name columns; those left out are found by their usual headings."""

    supplier: Name | None = None
    ordered: Name | None = None
    received: Name | None = None
    item: Name | None = None
    order_number: Name | None = None
    quantity: Name | None = None
    status: Name | None = None
    promised: Name | None = None
    by_item: Flag = False
    period: PeriodLength = "week"
    as_of: Date | None = None
    half_life: Annotated[HalfLife, PlainValidator(_half_life)] = None
    smooth: Flag = True
    sheet: Name | None = None
    encoding: Name | None = None
    date_order: Name | None = None

    @property
    def dialect(self) -> Dialect:
        return Dialect(self.encoding, date_order=self.date_order)

    @property
    def fits_items(self) -> bool:
        return self.by_item or self.item is not None


class FitParameters(NamedTuple):
    # A law from n < `thin` orders keeps the weight n / (n + prior); a smoother one gets the rest.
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
    # The half-lives that `auto` tries, in days; the one it starts from; and on how many dates.
    half_lives: tuple[float, ...] = math.inf, 730, 365, 180, 90
    usual_half_life: float = 365
    trials: int = 24
    # The standard errors by which a longer half-life must gain, and a shorter one.
    evidence: tuple[float, float] = 1.0, 2.0
    # Promised dates follow a rule if this share of them do, over at least this many order dates.
    rule_share: float = 0.9
    rule_dates: int = 5
    # A scorecard keeps this many of the latest orders, for its plot.
    plotted: int = 400


FIT = FitParameters()
