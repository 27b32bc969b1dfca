"""Validated field types, and the base class that turns pydantic's errors into one plain message."""

import numbers
from collections.abc import Callable, Collection, Mapping
from functools import cache
from types import UnionType
from typing import Annotated, Any, Union, get_args, get_origin, get_type_hints

from pydantic import BaseModel, ConfigDict, PlainValidator, ValidationError, model_validator
from pydantic.fields import FieldInfo

from simlot.model.errors import SCREENFUL, one_error, shown, suggest
from simlot.model.limits import FORMAT, MAX_NUMBER, MAX_PERIODS


def number(value: Any, least: float = -MAX_NUMBER, most: float = MAX_NUMBER) -> float:
    """The value as a float, if it is a finite number in the range."""
    plain = type(value) in (int, float)
    if not plain and (isinstance(value, bool) or not isinstance(value, numbers.Real)):
        raise ValueError(f"{shown(value)} is not a number; write one without quotes or units")
    if value != value:
        raise ValueError("nan is not a number; write the value, or 0 for none")
    if value < least:
        problem = "negative" if least == 0 else "too small"
        raise ValueError(f"{shown(value)} is {problem}; use {least:g} or more")
    if value > most:
        raise ValueError(f"{shown(value)} is too large; use {most:g} or less")
    return float(value)


def whole(value: Any) -> int:
    if not number(value, -1e9, 1e9).is_integer():
        raise ValueError(f"{shown(value)} is not a whole number; round it to a period")
    return int(value)


def is_list(value: Any) -> bool:
    """Whether the value is a list, a tuple, a NumPy vector or a pandas series."""
    return isinstance(value, list | tuple) or getattr(value, "ndim", 0) == 1


def each_period(values: Any, read: Callable[[Any], Any]) -> tuple[Any, ...]:
    """A list with one entry for each period; an error names the entry."""
    if not is_list(values):
        raise ValueError(f"{shown(values)} is not a list; give one value for each period")
    if not len(values):
        raise ValueError("the list is empty; give one value for each period")
    if len(values) > MAX_PERIODS:
        raise ValueError(
            f"{len(values):,} periods is past the limit of {MAX_PERIODS:,} periods; "
            "use longer periods or a shorter horizon"
        )
    entries = []
    for position, value in enumerate(values, 1):
        try:
            entries.append(read(value))
        except ValueError as error:
            raise ValueError(f"entry {position}: {error}") from None
    return tuple(entries)


def _amount(value: Any) -> float:
    return number(value, 0)


def _amounts(value: Any) -> tuple[float, ...]:
    return each_period(value, _amount)


def _per_period(value: Any) -> float | tuple[float, ...]:
    return _amounts(value) if is_list(value) else _amount(value)


def _name(value: Any) -> str:
    if not isinstance(value, str):
        raise ValueError(f"{shown(value)} is not text; put the name in quotes")
    if not value.strip():
        raise ValueError("a name is empty; give it one")
    if not value.isascii() and any("\ud800" <= letter <= "\udfff" for letter in value):
        raise ValueError(f"{value!a} is not valid Unicode; retype the name")
    return value


def flag(value: Any) -> bool:
    if value not in (True, False):
        raise ValueError(f"{shown(value)} is neither true nor false; write one without quotes")
    return bool(value)


def _format(value: Any) -> int:
    if number(value) != FORMAT:
        raise ValueError(
            f"this release reads format {FORMAT}, not {shown(value)}; "
            "upgrade simlot if a newer release wrote the file"
        )
    return FORMAT


def between(least: float, most: float) -> PlainValidator:
    return PlainValidator(lambda value: number(value, least, most))


Number = Annotated[float, between(-MAX_NUMBER, MAX_NUMBER)]
Amount = Annotated[float, PlainValidator(_amount)]
Amounts = Annotated[tuple[float, ...], PlainValidator(_amounts)]
PerPeriod = Annotated[float | tuple[float, ...], PlainValidator(_per_period)]
Period = Annotated[int, PlainValidator(whole)]
Name = Annotated[str, PlainValidator(_name)]
Flag = Annotated[bool, PlainValidator(flag)]
Format = Annotated[int, PlainValidator(_format)]


def check_keys(table: Mapping[Any, Any], known: Collection[str]) -> None:
    for key in table:
        if key not in known:
            raise ValueError(f"unknown key {shown(key)}; {suggest(key, known)}")


class Record(BaseModel):
    """An immutable table of named fields, in which an unknown key is an error."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, data: Any) -> Any:
        if isinstance(data, Mapping):
            check_keys(data, _fields(cls))
        return data


@cache
def _fields(record: type[Record]) -> dict[str, FieldInfo]:
    """`model_fields` is slow for something that each of a plan's orders asks."""
    return record.model_fields


@cache
def types_of(record: type[Record], field: str) -> set[Any]:
    """What a field can hold: float and tuple for a `PerPeriod`. Tables read and write by this."""
    hint = get_type_hints(record)[field]
    choices = get_args(hint) if get_origin(hint) in (Union, UnionType) else (hint,)
    return {get_origin(choice) or choice for choice in choices}


class Checked(Record):
    """A whole document, whose faults are raised as one InputError."""

    @model_validator(mode="wrap")
    @classmethod
    def _explain(cls, data: Any, handler: Callable[[Any], Any]) -> Any:
        try:
            return handler(data)
        except ValidationError as error:
            raise one_error(explanations(error)) from None


def explanations(error: ValidationError) -> list[str]:
    """The first faults, each with its place written as it is in the file."""
    return [_explained(fault) for fault in error.errors(include_url=False)[: SCREENFUL + 1]]


def _explained(fault: Mapping[str, Any]) -> str:
    steps = [step for step in fault["loc"] if step != "[key]"]
    place = "".join(f"[{step + 1}]" if isinstance(step, int) else f".{step}" for step in steps)
    value = shown(fault["input"])
    match fault["type"]:
        case "value_error":
            problem = str(fault["ctx"]["error"])
        case "missing":
            problem = "is missing; add it"
        case "dict_type" | "model_type":
            problem = f"{value} is not a table; give keys with values"
        case "tuple_type" | "list_type":
            problem = f"{value} is not a list; put the entries in square brackets"
        case _:
            problem = f"{value} does not fit; {fault['msg'][0].lower()}{fault['msg'][1:]}"
    return f"{place.removeprefix('.')}: {problem}" if place else problem


def plain(value: Any) -> Any:
    """A model's value as JSON holds it, without the fields that are at their defaults."""
    if isinstance(value, float):
        return int(value) if value.is_integer() and abs(value) < MAX_NUMBER else value
    if isinstance(value, Record):
        fields = _fields(type(value))
        return {key: plain(entry) for key, entry in value if entry != fields[key].default}
    if isinstance(value, Mapping):
        return {
            str(plain(key)) if isinstance(key, float) else key: plain(entry)
            for key, entry in value.items()
        }
    if isinstance(value, tuple | list):
        return [plain(entry) for entry in value]
    if hasattr(value, "isoformat"):
        return value.isoformat()
    return value.to_plain() if hasattr(value, "to_plain") else value
