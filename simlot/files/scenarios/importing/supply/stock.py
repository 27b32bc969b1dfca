"""Each item's stock in an import, and whether the other exports bear it out."""

import datetime as dt
from collections import Counter
from collections.abc import Iterator, Mapping

import numpy as np

from simlot.costing.cautions import listed
from simlot.estimation.demand.sales import Sales
from simlot.estimation.lead_times.days import day_of
from simlot.files.disk.documents import Document
from simlot.files.erp.facts import Facts
from simlot.files.erp.parameters import IMPORT
from simlot.files.erp.stock.usable import ItemStock
from simlot.files.scenarios.importing.supply.open_orders import Reconciled
from simlot.model.calendar import Calendar
from simlot.model.scenario import Scenario

_MOST_NAMED = 3


def worked_out_stock(
    document: Document, passed: Mapping[str, float], closed: list[Document]
) -> dict[str, float]:
    """With no export: the last stock, less the demand that has passed, plus the receipts."""
    received, levels = _by_item(closed), {}
    for name, item in document["items"].items():
        before = item.get("opening_stock", 0)
        levels[name] = before - passed.get(name, 0) + received[name]
        if _loses_sales(item, document):
            # What the stock could not meet was lost, so no more is owed than before.
            levels[name] = max(levels[name], min(before, 0))
    return levels


def _by_item(orders: list[Document]) -> Counter[str]:
    totals = Counter[str]()
    for order in orders:
        totals[order["item"]] += order["quantity"]
    return totals


def _loses_sales(item: Document, document: Document) -> bool:
    if "lost_sale_cost" in item or "backlog_cost" in item:
        return "lost_sale_cost" in item
    return bool(item.get("lost_sales", document.get("lost_sales")))


def unexplained_moves(
    before: Scenario, facts: Facts, passed: Mapping[str, float], orders: Reconciled
) -> Iterator[str]:
    """A warning for stock that is far outside what receipts and sales could have made of it."""
    since = before.date_of(before.today)
    assert since is not None and facts.stock is not None
    closed, on_order = _by_item(orders.closed), _by_item(list(map(dict, before.open_orders)))
    sold = _sold_since(facts.sales.history, since) if facts.sales else {}
    share, units = IMPORT.stock_tolerance
    moves = []
    for item in (item for item in before.items if item in facts.stock):
        was, now = before.items[item].opening_stock, facts.stock[item].usable
        least_in, most_in = 0.0, float(on_order[item])
        if facts.purchasing:
            # What came on the day of the last count may or may not have been in it.
            most_in = facts.purchasing.received_since(item, day_of(since))
            least_in = min(closed[item], facts.purchasing.received_since(item, day_of(since) + 1))
        most_out = sold.get(item, IMPORT.most_sales_over_forecast * passed.get(item, 0))
        slack = share * (abs(was) + most_in) + units
        if not was + least_in - most_out - slack <= now <= max(was, 0) + most_in + slack:
            moves.append((abs(now - was) / slack, f"{item!r} from {was:,.10g} to {now:,.10g}"))
    if moves:
        named = ", ".join(words for _, words in sorted(moves, reverse=True)[:_MOST_NAMED])
        more = f", and {len(moves) - _MOST_NAMED:,} more" if len(moves) > _MOST_NAMED else ""
        yield (
            f"stock moved far more than receipts and sales explain: {named}{more}; check the "
            "export's column, units and locations, and if it is wrong, give update --undo"
        )


def _sold_since(sales: Sales, day: dt.date) -> dict[str, float]:
    """In the periods from that day's on, for the items of which they are all known."""
    periods = -sales.calendar.periods_until(day)
    if not 0 < periods <= sales.periods:
        return {}
    totals = np.maximum(sales.quantities[:, -periods:], 0).sum(axis=1)
    return {item: total for item, total in zip(sales.items, totals, strict=True) if total >= 0}


def expiring_unsold(
    items: Document, stock: Mapping[str, ItemStock], calendar: Calendar
) -> Iterator[str]:
    """A warning for stock that expires within the horizon, before the forecast has used it up."""
    at_risk = []
    for item in (item for item in items if item in stock and stock[item].expiring):
        demand, earliest_first = items[item]["demand"], 0.0
        for date, quantity in sorted(stock[item].expiring.items()):
            earliest_first += quantity
            periods = calendar.periods_until(date) + 1
            if periods <= len(demand) and earliest_first > sum(demand[:periods]):
                at_risk.append(item)
                break
    if at_risk:
        yield (
            f"{listed(at_risk)}: some of the stock expires before the forecast has used it. It "
            "counts as usable until then, so the orders that replace it may come late"
        )
