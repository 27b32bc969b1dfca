"""A history's options as a user gave them, checked by their kinds."""

from collections.abc import Mapping
from functools import cache
from typing import Annotated, Any

from pydantic import PlainValidator, create_model

from simlot.estimation.lead_times.parameters import HalfLife
from simlot.files.erp.history.options import ABOUT, DEFAULTS, Kind, Options
from simlot.files.erp.named_columns import NamedColumns
from simlot.model.calendar import Date, PeriodLength
from simlot.model.errors import InputError, shown
from simlot.model.fields import Checked, Flag, Name, number


def checked_options(given: Mapping[str, Any]) -> Options:
    """Raises one InputError for all unknown keys and unfit values."""
    return Options(**dict(_model().model_validate(given)))


def _half_life(value: Any) -> HalfLife:
    if value is None or value in ("auto", "none"):
        return "auto" if value == "auto" else None
    try:
        return number(float(value) if isinstance(value, str) else value, 1)
    except ValueError:
        raise ValueError(
            f"{shown(value)} does not fit; give 1 day or more, auto, or none"
        ) from None


def _named_columns(value: Any) -> NamedColumns | None:
    try:
        return None if value is None else NamedColumns.read(value)
    except InputError as error:
        raise ValueError(str(error)) from None


@cache
def _model() -> type[Checked]:
    types = {
        Kind.COLUMN: Name | None,
        Kind.NAME: Name | None,
        Kind.FLAG: Flag,
        Kind.PERIOD: PeriodLength,
        Kind.DATE: Date | None,
        Kind.HALF_LIFE: Annotated[HalfLife, PlainValidator(_half_life)],
        Kind.NAMED_COLUMNS: Annotated[Any, PlainValidator(_named_columns)],
    }
    fields: dict[str, Any] = {
        name: (types[about.kind], DEFAULTS[name]) for name, about in ABOUT.items()
    }
    return create_model("Options", __base__=Checked, **fields)
