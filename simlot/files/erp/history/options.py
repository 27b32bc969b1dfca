"""How to read a history: the options of `fit` and of a scenario, and the tuning constants."""

from typing import Annotated, Any

from pydantic import PlainValidator

from simlot.estimation.lead_times.parameters import FitSettings, HalfLife
from simlot.files.tables.cells.spelling import Dialect
from simlot.model.calendar import Date, PeriodLength
from simlot.model.errors import shown
from simlot.model.fields import Checked, Flag, Name, number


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
    def fit_settings(self) -> FitSettings:
        return FitSettings(self.period, self.half_life, self.smooth)

    @property
    def fits_items(self) -> bool:
        return self.by_item or self.item is not None
