"""An import in words: what it assumed, what the exports lack, and what changed."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from simlot.costing.cautions import listed
from simlot.files.disk.documents import Document
from simlot.files.erp.facts import Facts
from simlot.files.erp.parameters import IMPORT
from simlot.files.scenarios.importing.imported import Imported
from simlot.files.scenarios.importing.merge import Change
from simlot.files.scenarios.importing.record import ImportRecord
from simlot.model.law import read_law
from simlot.model.scenario import Scenario

_LACKING = {
    "forecast": "has no forecast, so it is not planned; add it to the forecast, or give --sales",
    "demand": "has no sales and no forecast, so it is not planned; add it to either export",
    "new forecast": "is not in the new forecast, so its old one stands as far as it goes",
    "stock": "is not in the stock export, so its opening_stock is 0",
    "supplier": "is not in the history, so nobody sells it; add it to a supplier's offers",
    "price": "has no price, so a unit is taken to be worth 1; give its offers a price",
    "recent price": "looks cheapest from a supplier not used for months; check that offer's price",
    "purchases": (
        "was never bought, so it is offered as the item that it replaces was; check its supplier "
        "and price"
    ),
    "sales": "has no sales in this export, so nothing is learnt of its forecast or its error",
    "long sales": (
        "has far fewer periods in these sales than before, so its forecast stays as it was; export "
        "all past sales, not only the latest"
    ),
    "horizon": (
        "has customer orders after the horizon's end; they are remembered, and planned once an "
        "update's horizon reaches them"
    ),
    "currency": (
        "has a price with no currency in the history, which is taken to be in your own, not in the "
        "supplier's; check that line"
    ),
    "remainder": (
        "was received in part, so long ago that the rest no longer counts as on order; if it is "
        "still to come, export the open quantity or the status too"
    ),
    "name": (
        "has another name in this history, and is now in the scenario twice; move what you typed "
        "to the new name, and remove the old"
    ),
    "offer": "is on order from a supplier whose offer you removed; that order is not counted",
    "history": "has far fewer orders in this history than before, so its laws stay as they were",
}
_MOST_SHOWN = 6
# With more notes than the first figure, only the second figure's are shown of each kind.
_MOST_NOTES, _NOTES_A_KIND = 20, 3
_NOTE_KINDS = {
    "out_of_stock": "periods out of stock",
    "spike": "one-off sales",
    "new": "new items",
    "stopped": "items that stopped selling",
    "replaced": "replaced items",
    "inherited": "successors",
}
_LISTS = ("demand", "customer_orders")


def assumptions(scenario: Scenario, done: Imported, record: ImportRecord) -> Iterator[str]:
    """Each with where to change it."""
    for key in done.defaults:
        yield f"a {key} of {getattr(IMPORT, key):.0%}; give --{key.replace('_', '-')}, or set {key}"
    if "fill_rate" in done.defaults and not scenario.lost_sales_place:
        yield "that demand waits when stock runs out; if it is lost, give --lost-sales"
    packs: dict[int, list[str]] = defaultdict(list)
    for place, _, after, kept in done.changes:
        if place[-1] == "multiple" and not kept and (after or 0) > 1:
            _, supplier, _, item, _ = place
            if after != scenario.suppliers[supplier].offers[item].units_per_purchase_unit:
                packs[after].append(item)
    if packs:
        usual = sorted(packs.items(), key=lambda pair: -len(pair[1]))
        sizes = [f"{size:,} for {listed(list(dict.fromkeys(items)))}" for size, items in usual[:3]]
        sizes += ["and others"] * (len(usual) > 3)
        yield f"pack sizes as in the history: {'; '.join(sizes)}; set an offer's multiple"
    if not scenario.has_order_costs and any(
        c.place[-1] == "lead_time" and c.before is None for c in done.changes
    ):
        yield (
            "no order cost, so the plan will have many small orders; if placing one takes effort, "
            "give --order-cost, or set each supplier's order_cost"
        )
    from_sales = [item for item in record.from_sales if any(scenario.items[item].demand or ())]
    if from_sales and any(c.place[-1] == "demand" for c in done.changes):
        yield f"a forecast from the sales of {listed(from_sales)}; give --forecast"
    if booked := [item for item in done.learnt.sales if item in record.customer_orders]:
        yield (
            f"sales of {listed(booked)} that are dated from today on are customer orders; if they "
            "are past, check --today"
        )
    if reserved := [item for item in scenario.items if _is_reserved_today(item, record, scenario)]:
        yield (
            f"that the reserved stock of {listed(reserved)} is for customer orders that are due "
            "now; if it is not, name its column with --column stock.unused=HEADING"
        )
    if not any(item.error_field for item in scenario.items.values()):
        yield "the forecast is exact, which keeps too little stock; give --sales or --demand-cv"


def _is_reserved_today(item: str, record: ImportRecord, scenario: Scenario) -> bool:
    today = scenario.date_of(scenario.today)
    return any(order.first == today for order in record.reserved.get(item, ()))


def notes_in_words(done: Imported) -> Iterator[str]:
    """The forecaster's notes. Of a long list, the latest of each kind stand for the rest."""
    notes = [note for past in done.learnt.sales.values() for note in past.notes]
    if len(notes) <= _MOST_NOTES:
        yield from (note.text for note in notes)
        return
    for kind in dict.fromkeys(note.kind for note in notes):
        alike = [note for note in notes if note.kind == kind]
        alike.sort(key=lambda note: note.last, reverse=True)
        yield from (note.text for note in alike[:_NOTES_A_KIND])
        if rest := alike[_NOTES_A_KIND:]:
            items = listed(list(dict.fromkeys(note.item for note in rest)))
            yield (
                f"{len(rest):,} more on {_NOTE_KINDS.get(kind, kind)}, for {items}; "
                "simlot forecast lists them all."
            )


def cautions(
    scenario: Scenario, done: Imported, facts: Facts, moved_from: dt.date | None
) -> Iterator[str]:
    """`moved_from` is the scenario's earlier day, and None for a new one."""
    assert scenario.calendar is not None
    today, purchasing = scenario.calendar.start, facts.purchasing
    for what, words in _LACKING.items():
        if names := list(dict.fromkeys(done.lacking[what])):
            yield f"{listed(names)}: {'each ' * (len(names) > 1)}{words}"
    yield from done.learnt.warnings
    yield from done.warnings
    yield from facts.units.warnings(scenario.items)
    if purchasing:
        yield from purchasing.fitted.warnings
        if (today - purchasing.last_date).days > IMPORT.stale_days:
            yield f"the history ends on {purchasing.last_date}, long before {today}; check --today"
    if moved_from is None:
        if facts.stock is None:
            yield "with no --stock, every item's opening_stock is 0"
        first, end = facts.forecast.spans[0] if facts.forecast else (today, today)
        if first > today and (end - first).days > 1:
            yield f"the forecast starts on {first}, so there is no demand until then"
    elif moved_from < today:
        if facts.stock is None:
            yield "with no --stock, it is worked out from the forecast and the receipts"
        if purchasing is None:
            yield (
                "with no --history, the open orders stay as they were; remove those received and "
                "add those placed, or they will count twice or be ordered again"
            )


def changes_in_words(done: Imported, unit: str) -> Iterator[str]:
    closed, added, changed = done.orders.closed, done.orders.added, done.orders.changed
    for verb, orders in (("closed", closed), ("added", added)):
        for name, lines in _by_order(orders).items():
            goods = ", ".join(f"{e['quantity']:,.10g} {e['item']}" for e in lines[:_MOST_SHOWN])
            yield f"{verb} {name}: {goods}" + ", ..." * (len(lines) > _MOST_SHOWN)
    for before, after in changed:
        (name,) = _by_order([after])
        for key in ("quantity", "expected"):
            if str(before.get(key)) != str(after.get(key)):
                was, now = _shown(before.get(key)), _shown(after.get(key))
                yield f"{name}, {after['item']}: {key} {was} to {now}"
    by_key: dict[str, list[Change]] = defaultdict(list)
    for change in (change for change in done.changes if not change.kept):
        is_rate = change.place[0] == "exchange_rates"
        by_key[change.place[0 if is_rate else -1]].append(change)
    for key, changes in by_key.items():
        if key in (*_LISTS, "description", "delay", "dispersion", "level_cv"):
            yield f"new {key} for {listed([change.place[1] for change in changes])}"
            continue
        if key == "opening_stock":
            key = "stock"
            changes.sort(key=lambda change: -abs(change.after - (change.before or 0)))
        more = f"; and {len(changes) - _MOST_SHOWN:,} more" * (len(changes) > _MOST_SHOWN)
        yield f"{key}: {'; '.join(_change(e, unit) for e in changes[:_MOST_SHOWN])}{more}"


def kept_in_words(done: Imported, unit: str) -> Iterator[str]:
    for change in (change for change in done.changes if change.kept):
        key = change.place[-1]
        theirs = (
            "" if key in _LISTS else f", against the exports' {_value(key, change.after, unit)}"
        )
        yield f"{key} of {_owner(change)}{theirs}"


def _by_order(orders: list[Document]) -> dict[str, list[Document]]:
    found: dict[str, list[Document]] = defaultdict(list)
    for order in orders:
        name = order.get("number") or f"the order of {order.get('release', order.get('expected'))}"
        found[f"{name} from {order['supplier']}"].append(order)
    return found


def _owner(change: Change) -> str:
    return " from ".join(reversed(change.place[1::2])) or "the scenario"


def _change(change: Change, unit: str) -> str:
    before, after = (_value(change.place[-1], e, unit) for e in (change.before, change.after))
    if change.before is None or before == after:
        return f"{_owner(change)} {after}"
    return f"{_owner(change)} {before} to {after}"


def _value(key: str, value: Any, unit: str) -> str:
    if key in ("lead_time", "delay") and value is not None:
        return f"{read_law(value).mean:.1f} {unit}s"
    return _shown(value)


def _shown(value: Any) -> str:
    return (
        "none"
        if value is None
        else f"{value:,.10g}"
        if isinstance(value, int | float)
        else str(value)
    )
