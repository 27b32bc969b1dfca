"""Days as a scenario lists them: spells of closed time, and weekdays."""

import datetime as dt
import re
from dataclasses import dataclass
from typing import Annotated, Any, NamedTuple

from pydantic import PlainValidator

from simlot.model.calendar import read_date
from simlot.model.errors import shown, suggest
from simlot.model.fields import is_list, plain, whole

WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")


class Spell(NamedTuple):
    """Two dates or two periods' numbers. Both are included."""

    first: Any
    last: Any

    @property
    def is_dated(self) -> bool:
        return isinstance(self.first, dt.date)


@dataclass(frozen=True)
class Spells:
    """Not a tuple itself, since a tuple in a scenario has one value for each period."""

    spells: tuple[Spell, ...] = ()

    def __bool__(self) -> bool:
        return bool(self.spells)

    def to_plain(self) -> list[Any]:
        return [plain(each.first if each.first == each.last else each) for each in self.spells]


@dataclass(frozen=True)
class Weekdays:
    """Monday is 0."""

    days: tuple[int, ...]

    def to_plain(self) -> list[str]:
        return [WEEKDAYS[day] for day in self.days]


def read_spells(value: Any) -> Spells:
    if isinstance(value, Spells):
        return value
    spells = []
    for position, entry in enumerate(value if is_list(value) else [value], 1):
        try:
            spells.append(_spell(entry))
        except ValueError as error:
            raise ValueError(f"entry {position}: {error}") from None
    return Spells(tuple(spells))


def _spell(entry: Any) -> Spell:
    ends = list(entry) if is_list(entry) else [entry, entry]
    if len(ends) != 2:
        raise ValueError(f"{shown(entry)} is not a pair; write a date, or [from, to]")
    spell = Spell(*(read_date(e) if isinstance(e, str | dt.date) else whole(e) for e in ends))
    if spell.is_dated != isinstance(spell.last, dt.date):
        raise ValueError("it has a date and a period's number; give two of the same kind")
    if spell.last < spell.first:
        raise ValueError(f"{spell.last} is before {spell.first}; write [from, to]")
    return spell


def read_weekdays(value: Any) -> Weekdays:
    """From a list of names, or text such as `Mon, Thu` or `Mon-Fri`."""
    if isinstance(value, Weekdays):
        return value
    days: set[int] = set()
    for entry in value if is_list(value) else [value]:
        if not isinstance(entry, str):
            raise ValueError(f'{shown(entry)} is not a weekday; give its name, such as "Monday"')
        joined = re.sub(
            r"\.?\s?[-\u2013]\s?|\.?\sto\s", "-", " ".join(entry.split()), flags=re.IGNORECASE
        )
        for word in filter(None, re.split(r"(?:[\s,;/&+.]|\band\b)+", joined)):
            named = list(map(_weekday, word.split("-")))
            # Mon-Fri is a range, but Mon-Wed-Fri is a list.
            steps = range((named[1] - named[0]) % 7) if len(named) == 2 else ()
            days.update(named, ((named[0] + step) % 7 for step in steps))
    if not days:
        raise ValueError("there is no weekday; name one, or leave the field out for all")
    return Weekdays(tuple(sorted(days)))


def _weekday(word: str) -> int:
    for day, name in enumerate(WEEKDAYS):
        if len(word) > 1 and f"{name}s".lower().startswith(word.lower()):
            return day
    raise ValueError(f"{shown(word)} is not a weekday; {suggest(word.title(), WEEKDAYS)}")


ClosedTime = Annotated[Spells, PlainValidator(read_spells)]
OrderDays = Annotated[Weekdays, PlainValidator(read_weekdays)]
