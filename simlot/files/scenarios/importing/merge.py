"""New figures into a scenario, around whatever the user has typed.

A value is the user's if it differs from what the last import wrote. So is one that it never wrote,
and so is the absence of one that it did.
"""

import datetime as dt
import math
from collections.abc import Mapping
from typing import Any, NamedTuple

from simlot.files.disk.documents import Document


class Change(NamedTuple):
    """`place` names a value as the scenario's file does. If it is `kept`, `before` stays."""

    place: tuple[str, ...]
    before: Any
    after: Any
    kept: bool = False


def is_same(first: Any, second: Any) -> bool:
    """Whatever a file form does to a value: dates as text, 2 as 2.0, a law's keys."""
    if isinstance(first, Mapping) and isinstance(second, Mapping):
        first, second = (
            {str(k).removesuffix(".0"): v for k, v in e.items()} for e in (first, second)
        )
        return all(is_same(first.get(key), second.get(key)) for key in first.keys() | second.keys())
    if isinstance(first, list) and isinstance(second, list):
        return len(first) == len(second) and all(map(is_same, first, second))
    if isinstance(first, int | float) and isinstance(second, int | float):
        return math.isclose(first, second, rel_tol=1e-9, abs_tol=1e-12)
    if isinstance(first, dt.date) or isinstance(second, dt.date):
        return str(first) == str(second)
    return bool(first == second)


class Merge:
    """Changes `document` in place, and `written` to what this import wrote or would have."""

    def __init__(self, document: Document, written: Document) -> None:
        self.document, self.written = document, written
        self.changes: list[Change] = []

    def was_removed(self, *place: str) -> bool:
        return _at(self.written, place) is not None and _at(self.document, place) is None

    def was_typed(self, place: tuple[str, ...]) -> bool:
        present = _at(self.document, place)
        return present is not None and not is_same(present, _at(self.written, place))

    def put(self, place: tuple[str, ...], value: Any, always: bool = False) -> None:
        """None removes the value. `always` is for one that the user has just asked for."""
        present, last = _at(self.document, place), _at(self.written, place)
        _set(self.written, place, value)
        if is_same(present, value):
            return
        if always or is_same(present, last):
            _set(self.document, place, value)
            self.changes.append(Change(place, present, value))
        elif value is not None and not is_same(value, last):
            self.changes.append(Change(place, present, value, kept=True))

    def put_list(self, place: tuple[str, ...], values: list[float]) -> None:
        """Period by period. With no record of an import, the user asks for the new list whole."""
        present, last = _at(self.document, place) or [], _at(self.written, place) or []
        typed = {
            n: a for n, (a, b) in enumerate(zip(present, last, strict=False)) if not is_same(a, b)
        }
        merged = [typed.get(position, value) for position, value in enumerate(values)]
        self.put(place, merged, always=True)
        _set(self.written, place, values)
        if merged != values:
            self.changes.append(Change(place, merged, values, kept=True))

    def put_sparse_list(self, place: tuple[str, ...], values: list[float]) -> None:
        """Period by period, for a list whose absence means all zeros."""
        zeros = [0] * len(values)
        present, last = _at(self.document, place) or zeros, _at(self.written, place) or zeros
        merged = [
            value if is_same(now, written) else now
            for value, now, written in zip(values, present, last, strict=True)
        ]
        self.put(place, merged if any(merged) else None, always=True)
        _set(self.written, place, values if any(values) else None)
        if not is_same(merged, values) and not is_same(values, last):
            self.changes.append(Change(place, merged, values, kept=True))


def _at(document: Document, place: tuple[str, ...]) -> Any:
    found: Any = document
    for key in place:
        found = found.get(key) if found is not None else None
    return found


def _set(document: Document, place: tuple[str, ...], value: Any) -> None:
    for key in place[:-1]:
        document = document.setdefault(key, {})
    if value is None:
        document.pop(place[-1], None)
    else:
        document[place[-1]] = value
