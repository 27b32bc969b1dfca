"""A model's checks on single cells, so that a value out of range is reported with its cell."""

from collections.abc import Mapping
from functools import cache, partial
from typing import Any

from pydantic import TypeAdapter, ValidationError

from simlot.files.tables.records import NAME_FIELDS, Reader, Records
from simlot.model.errors import InputError
from simlot.model.fields import Record, explanations


def checked_readers(
    table: Records, model: type[Record], readers: Mapping[str, Reader]
) -> dict[str, Reader]:
    """The readers, and one for each other number in the table, with the model's checks added."""
    fields = (table.columns.keys() & model.model_fields.keys()) - {*NAME_FIELDS}
    return {**readers} | {
        field: partial(_checked, readers.get(field, table.spelling.number), model, field)
        for field in fields
    }


def _checked(read: Reader, model: type[Record], field: str, cell: Any) -> Any:
    value = read(cell)
    try:
        # A history's law is not fitted yet.
        if not (isinstance(value, dict) and "history" in value):
            _adapter(model, field).validate_python(value)
    except ValidationError as error:
        raise InputError(explanations(error)[0]) from None
    return value


@cache
def _adapter(model: type[Record], field: str) -> TypeAdapter[Any]:
    return TypeAdapter(model.model_fields[field].rebuild_annotation())
