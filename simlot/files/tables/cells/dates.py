"""Dates as people write them: 2019-12-31, 31-Dec-19, 12/31/19, 31.12.2019, 43830."""

import datetime as dt
import re
import unicodedata
from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import lru_cache
from statistics import fmean, median
from typing import Any

from simlot.files.tables.cells.numbers import number_readings

DATE_ORDERS = ("dmy", "mdy", "ymd")

# English, German, French, Spanish, Italian and Dutch; any first three letters or more will do.
_MONTHS = (
    "january januar janvier enero gennaio januari",
    "february februar février fevrier febrero febbraio februari",
    "march märz mrz mars marzo maart mrt",
    "april avril abril aprile",
    "may mai mayo maggio mei",
    "june juni juin junio giugno",
    "july juli juillet julio luglio",
    "august août aout agosto augustus",
    "september septembre septiembre settembre",
    "october oktober octobre octubre ottobre",
    "november novembre noviembre",
    "december dezember décembre decembre diciembre dicembre",
)
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_PARTS = re.compile(r"(\d+)(?:st|nd|rd|th)?|([^\W\d_]+)|[^-/.,\s]")
_WEEK = r"(?:w|wk|week|cw|kw)[ .]?(?P<week>\d\d?)"
_YEAR_WEEK = re.compile(rf"(?P<year>\d\d|\d{{4}})[-/._ ]?{_WEEK}")
_WEEK_YEAR = re.compile(rf"{_WEEK}[-/.,' ]+(?P<year>\d\d|\d{{4}})")
_YEAR_AND_NUMBER = (
    re.compile(r"(?P<year>(?:19|20)\d\d)(?:[-/_ ]|\.?(?=\d\d))(?P<number>\d\d?)"),
    re.compile(r"(?P<number>\d\d?)[-/.](?P<year>(?:19|20)\d\d)"),
    # 2027 is a year, not week 27 of 2020.
    re.compile(r"(?P<year>2[1-9]|[3-6]\d)(?P<number>\d\d)"),
)
_SERIAL_START = dt.date(1899, 12, 30)
# Smaller and larger numbers are more likely quantities than days from 1954 to 2119.
_SERIALS = (20_000, 80_000)

Readings = dict[str, dt.date]

# How many times closer together the dates are with the year first: to doubt, and to be sure.
_DOUBT, _SURE = 1.5, 5


class Month(dt.date):
    """The first day of a month that was written as a month, and so stands for all of its days."""


def date_readings(cell: Any) -> Readings:
    """The cell's date under each order of day, month and year with which it is one."""
    if isinstance(cell, dt.date):
        return _certain(cell.year, cell.month, cell.day)
    text = without_time(str(cell).strip())
    return _read(text) if len(text) < 40 else {}


def without_time(cell: Any) -> Any:
    """Text up to its time of day, if it has one; any other cell as it is."""
    if not isinstance(cell, str) or (colon := cell.find(":")) < 6:
        return cell
    timed = cell[colon - 3] in " T" or cell[colon - 2] in " T"
    return cell[: colon - 2].rstrip("T, ") if timed else cell


@lru_cache(maxsize=65536)
def _read(text: str) -> Readings:
    text = _WEEKDAY.sub("", unicodedata.normalize("NFKC", text).casefold())
    if found := re.fullmatch(r"(\d{4})(\d\d)(\d\d)(?:\.0)?", text):
        return _certain(*map(int, found.groups()))
    if found := re.fullmatch(r"(\d{5})(?:[.,]\d+)?", text):
        days = int(found[1])
        known = _SERIALS[0] <= days <= _SERIALS[1]
        return date_readings(_SERIAL_START + dt.timedelta(days)) if known else {}
    parts = _PARTS.findall(re.sub("[年月日]", " ", text))
    numbers = [digits for digits, _ in parts if digits]
    if len(numbers) == len(parts) == 3:
        return _from_numbers(*numbers)
    months = [_month(word) for _, word in parts if word]
    if len(months) == 1 and len(numbers) == 2 and len(parts) == 3:
        day, year = reversed(numbers) if len(numbers[0]) == 4 else numbers
        readings = _certain(_year(year), months[0], int(day))
        # 25-Jan-16 may start with the year too.
        if (
            readings
            and parts[1][1]
            and len(day) == len(year) == 2
            and text[:3].endswith(("-", "/"))
        ):
            readings["ymd"] = _date(_year(day), months[0], int(year)) or readings["ymd"]
        return readings
    return {}


def period_start(text: str) -> dt.date | None:
    """The first day of a month or an ISO week written as 2027-01, Jan-27, 2027-W05 or W5 2027."""
    text = text.strip().casefold()
    if found := _YEAR_WEEK.fullmatch(text) or _WEEK_YEAR.fullmatch(text):
        with suppress(ValueError):
            return dt.date.fromisocalendar(_year(found["year"]), int(found["week"]), 1)
    if found := re.fullmatch(r"(\d{4})(?:[-/]|[- ]?m)(\d\d)", text):
        return _month_of(int(found[1]), int(found[2]))
    if found := re.fullmatch(r"([^\W\d_]+)\.?(?:[- /](\d{4})|-(\d\d))", text):
        return _month_of(_year(found[2] or found[3]), _month(found[1]))
    return None


def _month_of(year: int, month: int) -> Month | None:
    return _date(year, month, 1) and Month(year, month, 1)  # type: ignore[return-value]


def year_and_number(text: str) -> tuple[int, int] | None:
    """A year, and a week or a month in it, written as 2027-05, 05/2027, 202705 or 2705."""
    found = next(filter(None, (form.fullmatch(text) for form in _YEAR_AND_NUMBER)), None)
    if found and 1 <= int(found["number"]) <= 53:
        return _year(found["year"]), int(found["number"])
    return None


def _from_numbers(first: str, second: str, third: str) -> Readings:
    if len(first) == 4:
        return _certain(int(first), int(second), int(third))
    dates = {
        "dmy": _date(_year(third), int(second), int(first)),
        "mdy": _date(_year(third), int(first), int(second)),
        "ymd": _date(_year(first), int(second), int(third)),
    }
    return {order: date for order, date in dates.items() if date}


def _month(word: str) -> int:
    """The month's number, or 0."""
    found = [
        number
        for number, names in enumerate(_MONTHS, 1)
        if len(word) >= 3 and any(name.startswith(word) for name in names.split())
    ]
    return found[0] if len(found) == 1 else 0


def _year(digits: str) -> int:
    """The year, or 0. Two digits mean 1970 to 2069."""
    if len(digits) == 2:
        return int(digits) + (2000 if int(digits) < 70 else 1900)
    return int(digits) if len(digits) == 4 else 0


def _date(year: int, month: int, day: int) -> dt.date | None:
    try:
        return dt.date(year, month, day)
    except (ValueError, OverflowError):
        return None


def _certain(year: int, month: int, day: int) -> Readings:
    date = _date(year, month, day)
    return dict.fromkeys(DATE_ORDERS, date) if date else {}


def year_comes_first(cells: Iterable[Any], usual: str) -> bool | None:
    """Whether two-digit years come first and not as in the `usual` order; None if unclear."""
    dates = {c: date_readings(c) for c in cells if not number_readings(str(c))}
    texts = [str(cell) for cell, each in dates.items() if each.get("ymd") != each.get(usual)]
    first = _by_scatter(list(dates.values()), usual)
    if all(re.search(r"[^\W\d]{3}", text) for text in texts):
        # Beside a month's name the year nearly always comes last.
        return bool(first)
    # Alone, 27-01-04 shows nothing, and dashes suggest the year first as much as last.
    alone = sum(map(bool, dates.values())) == 1 and "ymd" in date_readings(texts[0])
    return None if alone and "-" in texts[0] and not first else first


def _by_scatter(readings: Sequence[Readings], usual: str) -> bool | None:
    """A day taken for a year scatters the dates over three decades."""
    certain = [each["ymd"] for each in readings if len({*each.values()}) == 1 and len(each) == 3]
    short = [each for each in readings if each.get("ymd") != each.get(usual)]
    first, last = (
        [each[order].toordinal() for each in short if order in each] for order in ("ymd", usual)
    )
    # A few cells may be mistyped.
    if not first or len(first) < 0.9 * len(last):
        return False
    if len(last) < 0.9 * len(first) and not any(len({*each} - {"ymd"}) for each in short):
        return True
    anchors = [date.toordinal() for date in certain if 1970 <= date.year < 2070]

    def scatter(days: list[int]) -> float:
        middle = median(days + anchors)
        return fmean(abs(day - middle) for day in days)

    if not last or scatter(last) <= _DOUBT * scatter(first):
        return None if len(last) < 0.9 * len(first) else False
    # The first days of many years' months would look like dates in 2001.
    plain = len(first + anchors) > 2 and min(first) >= median(last)
    return True if plain and scatter(last) >= _SURE * scatter(first) else None
