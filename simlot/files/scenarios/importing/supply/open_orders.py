"""A scenario's open orders brought up to date, around those that the user typed or changed."""

import datetime as dt
from collections.abc import Callable
from typing import NamedTuple

from simlot.files.disk.documents import Document
from simlot.files.scenarios.importing.merge import is_same
from simlot.files.tables.cells.names import loose_name

# An order that the user typed with no number may be dated this much apart from the ERP's.
_NEAR = dt.timedelta(7)
_FIELDS = ("quantity", "expected")


class Reconciled(NamedTuple):
    """The orders now open; those closed and added; and those changed, with what they were.

    `vanished` are the closed ones of which the history has lost a row.
    """

    orders: list[Document]
    closed: list[Document]
    added: list[Document]
    changed: list[tuple[Document, Document]]
    vanished: list[Document]


def reconcile(
    present: list[Document],
    written: list[Document],
    fresh: list[Document],
    history_of: Callable[[Document], list[Document]],
    since: dt.date,
) -> Reconciled:
    """`written` are those of the last import, and `fresh` the history's, which starts at `since`.

    `history_of` gives all the lines, open or not, of an order's item and supplier. A written order
    may have `rows`: how many of those lines were its own then.
    """
    found = Reconciled([], [], [], [], [])
    pairs = _paired(written, fresh)
    unseen = list(fresh)
    for order, last in zip(present, _paired(present, written), strict=True):
        if last is None:
            now = _take(order, unseen)
        elif (now := pairs[next(n for n, e in enumerate(written) if e is last)]) is not None:
            now = _take(now, unseen)
        if now is not None:
            merged = _merged(order, last, now)
            found.orders.append(merged)
            if not all(is_same(order.get(key), merged.get(key)) for key in _FIELDS):
                found.changed.append((order, merged))
        elif rows := count_rows(last or order, history_of(order)):
            found.closed.append(order)
            # An order's other lines must not stand in for one that was cut off.
            if last and rows < last.get("rows", 0):
                found.vanished.append(last)
        elif last and last["release"] >= since:
            found.closed.append(order)
            found.vanished.append(last)
        else:
            found.orders.append(order)
    # One that was written before and is not there now, the user has removed.
    found.added.extend(order for order in unseen if not any(order is e for e in pairs))
    found.orders.extend(found.added)
    return found


def count_rows(order: Document, lines: list[Document]) -> int:
    """How many of an offer's lines are this order's."""
    return sum(_is_one(order, line) for line in lines)


def _merged(order: Document, last: Document | None, now: Document) -> Document:
    merged = now | order
    for key in _FIELDS if last else ():
        if last and is_same(order.get(key), last.get(key)):
            merged[key] = now.get(key)
        elif key not in order:
            merged[key] = None
    return {key: value for key, value in merged.items() if value is not None}


def _paired(orders: list[Document], others: list[Document]) -> list[Document | None]:
    """Each order's counterpart. Lines of one order pair up by their dates and quantities first."""
    left = list(others)
    exact = [_take(order, left, exactly=True) for order in orders]
    return [own or _take(order, left) for order, own in zip(orders, exact, strict=True)]


def _take(order: Document, others: list[Document], exactly: bool = False) -> Document | None:
    route = order["item"], order["supplier"]
    same = [
        n for n, e in enumerate(others) if (e["item"], e["supplier"]) == route and _is_one(order, e)
    ]
    equal = [
        n
        for n in same
        if all(is_same(order.get(key), others[n].get(key)) for key in (*_FIELDS, "release"))
    ]
    chosen = equal or ([] if exactly else same)
    return others.pop(chosen[0]) if chosen else None


def _is_one(order: Document, other: Document) -> bool:
    """For two lines of one item and supplier."""
    if order.get("number") and other.get("number"):
        return loose_name(str(order["number"])) == loose_name(str(other["number"]))
    if "release" not in order or "release" not in other:
        return is_same(order.get("expected"), other.get("expected"))
    apart = abs(order["release"] - other["release"])
    return not apart or (apart < _NEAR and is_same(order["quantity"], other["quantity"]))
