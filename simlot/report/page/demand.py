"""What an item's view shows of its demand: past sales, the forecast, its range and the notes."""

import datetime as dt
from collections import defaultdict
from typing import Any

import numpy as np

from simlot.buying.findings import Findings
from simlot.files.scenarios.importing.past_sales import PastSales
from simlot.model.calendar import PERIODS_A_YEAR, Calendar
from simlot.model.parties import Item
from simlot.model.scenario.planned_demand import last_successor
from simlot.report.forecast.ranges import demand_range
from simlot.report.forecast.words import PATTERNS, set_aside
from simlot.report.page.columns import short
from simlot.report.page.outlook import Outlook
from simlot.report.words import counted

# Past sales are the bulk of a large page, so all items together get about this many periods.
_PAST_CELLS = 60_000
# No item has less, so that the forecast can be checked against earlier times.
_LEAST_PAST_PERIODS = {"day": 91, "workday": 65, "week": 52, "month": 24}
_MOST_PAST_YEARS = 2
# An item that is often out of stock has a note for each time.
_MOST_NOTES = 4


def demand_data(findings: Findings, outlook: Outlook) -> dict[str, Any]:
    """`points` has an entry for each stock point. Its `past` is a position in `pasts`."""
    scenario, remarks = findings.scenario, _remarks(findings)
    pasts = _Pasts(scenario.calendar, len(findings.past_sales))
    points = []
    for (_, name), point in outlook.points.items():
        item = scenario.items[name]
        if scenario.retailers:
            item = item.model_copy(update={"demand": point.demand, "customer_orders": None})
        entry, notes = _forecast(item), remarks[name]
        if past_sales := findings.past_sales.get(name):
            entry |= {"pattern": past_sales.pattern, **pasts.entry(past_sales)}
            notes = [*notes, *_latest_notes(past_sales)]
        if notes:
            entry["notes"] = notes
        points.append(entry)
    return {"pasts": pasts.to_list(), "patterns": PATTERNS, "points": points}


class _Pasts:
    """The periods of past sales, stored once for all the items that share them."""

    def __init__(self, calendar: Calendar | None, items: int) -> None:
        self._calendar, self._items = calendar, items
        self._places: dict[tuple[Calendar, int, int], int] = {}

    def entry(self, sales: PastSales) -> dict[str, Any]:
        """An item's latest sales, and the positions among them of those that were set aside."""
        if self._calendar is None or not sales.quantities:
            return {}
        unit, end = sales.calendar.period, len(sales.quantities)
        room = min(_PAST_CELLS // self._items, _MOST_PAST_YEARS * PERIODS_A_YEAR[unit])
        first = max(end - max(room, _LEAST_PAST_PERIODS[unit]), 0)
        entry: dict[str, Any] = {
            "past": self._places.setdefault((sales.calendar, first, end), len(self._places)),
            "sold": [sold and short(round(sold, 4)) for sold in sales.quantities[first:]],
        }
        aside: list[int] = []
        for note in set_aside(sales.notes):
            start, last = map(sales.calendar.periods_until, (note.first, note.last))
            aside += range(max(start - first, 0), min(last + 1, end) - first)
        if aside:
            entry["aside"] = aside
        return entry

    def to_list(self) -> list[dict[str, Any]]:
        """Sales may be by month in a plan by week, so `edges` places them among its periods."""
        pasts = []
        for calendar, first, end in self._places:
            dates = [calendar.date_after(period) for period in range(first, end + 1)]
            edges = [short(round(self._position(date), 3)) for date in dates]
            pasts.append({"unit": calendar.period, "dates": [*map(str, dates)], "edges": edges})
        return pasts

    def _position(self, date: dt.date) -> float:
        """In periods from the start of the plan's first."""
        assert self._calendar is not None
        period = self._calendar.periods_until(date)
        first, end = self._calendar.date_after(period), self._calendar.date_after(period + 1)
        return period + max((date - first) / (end - first), 0)


def _latest_notes(sales: PastSales) -> list[str]:
    # The scenario says what replaces an item, and its remark has more than the import's note.
    notes = [note for note in sales.notes if note.kind != "replaced"]
    notes.sort(key=lambda note: note.last, reverse=True)
    sentences = [note.text for note in notes[:_MOST_NOTES]]
    if earlier := len(notes) - len(sentences):
        sentences.append(f"And {counted(earlier, 'earlier note')}; simlot forecast gives them all.")
    return sentences


def _forecast(item: Item) -> dict[str, Any]:
    demand = demand_range(item)
    entry = {"mean": _series(demand.mean)}
    if (demand.low < demand.high).any():
        entry |= {"low": _series(demand.low), "high": _series(demand.high)}
    if demand.customer_orders.any():
        entry["booked"] = _series(demand.customer_orders)
    return entry


def _series(quantities: np.ndarray) -> list[float | None]:
    """To three digits, or else whole. The last value stands for any that repeat it."""
    values = list(map(_rounded, quantities.tolist()))
    while len(values) > 1 and values[-1] == values[-2]:
        values.pop()
    return values


def _rounded(quantity: float) -> float | None:
    if abs(quantity) >= 100:
        return round(quantity)
    return short(float(f"{quantity:.3g}"))


def _remarks(findings: Findings) -> dict[str, list[str]]:
    """By item, as sentences: why it is not bought as usual, or whose stock it counts."""
    scenario = findings.scenario
    remarks: dict[str, list[str]] = defaultdict(list)
    for item, reason in findings.unplanned:
        remarks[item].append(f"{item} {reason}.")
    for item, reason in findings.not_stocked:
        sentence = f"{item} {reason}."
        remarks[item].append(sentence)
        if item in scenario.items and scenario.items[item].replaced_by:
            remarks[last_successor(scenario, item)].append(sentence)
    return remarks
