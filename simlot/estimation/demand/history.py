"""From sales to demand: successors inherit, and what says nothing about demand is set aside.

A period that is set aside becomes NaN, which every later step skips.
"""

from dataclasses import dataclass

import numpy as np

from simlot.estimation.demand.arrays import ratio, runs
from simlot.estimation.demand.outliers import one_off_spikes, stock_outs
from simlot.estimation.demand.parameters import BY_PERIOD, CleaningParameters
from simlot.estimation.demand.results import Note, NoteKind
from simlot.estimation.demand.sales import Sales
from simlot.model.calendar import PERIODS_A_YEAR, Calendar
from simlot.model.errors import InputError


@dataclass
class History:
    """Demand by item and period, with the notes and warnings on how it differs from the sales."""

    items: list[str]
    demand: np.ndarray
    calendar: Calendar
    whole_units: np.ndarray
    notes: list[list[Note]]
    warnings: list[str]

    def note(self, row: int, kind: NoteKind, start: int, end: int, text: str) -> None:
        """Record a decision on the periods from `start` until before `end`.

        They are named in place of `{when}` in the text.
        """
        periods = self.demand.shape[1]
        first = self.calendar.date_after(int(start) - periods)
        last = self.calendar.date_after(int(end) - 1 - periods)
        unit = self.calendar.period
        if end - start > 1:
            when = f"in the {end - start} {unit}s from {first}"
        elif unit in ("week", "month"):
            when = f"in the {unit} of {first}"
        else:
            when = f"on {first}"
        item = self.items[row]
        sentence = f"{item} {text.replace('{when}', when, 1)}"
        self.notes[row].append(Note(item, kind, first, last, sentence))

    def set_aside(self, flags: np.ndarray, kind: NoteKind, text: str) -> None:
        for row, start, end in zip(*runs(flags), strict=True):
            self.note(row, kind, start, end, text)
        self.demand[flags] = np.nan


def last_successors(successors: dict[str, str]) -> dict[str, str]:
    """From each replaced item to the end of its chain of successors."""
    ends = {}
    for item in successors:
        chain = [item]
        while chain[-1] in successors:
            chain.append(successors[chain[-1]])
            if chain[-1] in chain[:-1]:
                raise InputError(
                    f"replaced_by goes in a circle: {', '.join(chain)}; "
                    "remove it from the item that is still bought"
                )
        ends[item] = chain[-1]
    return ends


def demand_history(sales: Sales, items: list[str], parameters: CleaningParameters) -> History:
    """The demand of `items`, which start with those of the sales and include every successor."""
    year = PERIODS_A_YEAR[sales.calendar.period]
    kept = min(sales.periods, BY_PERIOD[sales.calendar.period].longest_history)
    recent = slice(sales.periods - kept, None)
    demand = np.full((len(items), kept), np.nan)
    demand[: len(sales.items)] = sales.quantities[:, recent]
    unavailable = np.zeros(demand.shape, dtype=bool)
    if sales.in_stock is not None:
        unavailable[: len(sales.items)] = np.logical_not(sales.in_stock[:, recent])
    whole_units = np.ones(len(items), dtype=bool)
    history = History(items, demand, sales.calendar, whole_units, [[] for _ in items], [])

    _drop_impossible(history, parameters.largest_quantity)
    _inherit(history, unavailable, last_successors(sales.successors))
    history.whole_units = ~(np.abs(demand - np.round(demand)) > 1e-6).any(axis=1)
    _set_aside_returns(history)

    # An item that was not on the shelf before its first sale had not been launched.
    launched = np.logical_or.accumulate(demand > 0, axis=1)
    demand[unavailable & ~launched] = np.nan
    # A period in which it sold well and then ran out says that demand was high, and is kept.
    on_shelf = ~unavailable & ~np.isnan(demand)
    usual = ratio(np.where(on_shelf, demand, 0).sum(axis=1), on_shelf.sum(axis=1))
    sold_well = demand > usual[:, None]
    text = "was out of stock {when}, which is not counted as low demand."
    history.set_aside(unavailable & launched & ~sold_well, "out_of_stock", text)
    demand[_before_launch(demand, parameters)] = np.nan

    if sales.in_stock is None:
        _infer_stock_outs(history, sales, year, parameters)
    for row, period in zip(*one_off_spikes(demand, whole_units, year, parameters), strict=True):
        text = f"sold {demand[row, period]:,.10g} {{when}}, which is set aside as a one-off."
        history.note(row, "spike", period, period + 1, text)
        demand[row, period] = np.nan
    return history


def _drop_impossible(history: History, largest: float) -> None:
    impossible = np.abs(history.demand) > largest
    for row in np.flatnonzero(impossible.any(axis=1)):
        history.warnings.append(
            f"{history.items[row]} has sales of more than {largest:.0e} in a period, which cannot "
            "be right. Those periods are left out of its forecast."
        )
    history.demand[impossible] = np.nan


def _inherit(history: History, unavailable: np.ndarray, successors: dict[str, str]) -> None:
    """Move each replaced item's sales to its successor."""
    demand = history.demand
    periods = demand.shape[1]
    rows = {item: row for row, item in enumerate(history.items)}
    for item, successor in successors.items():
        old, new = rows[item], rows[successor]
        text = f"is replaced by {successor}, which takes over its demand."
        history.note(old, "replaced", periods, periods + 1, text)
        sold = np.flatnonzero(demand[old] > 0)
        if len(sold):
            text = f"inherits the sales {{when}} of {item}, which it replaces."
            history.note(new, "inherited", sold[0], sold[-1] + 1, text)
        # Customers could buy wherever one of the two was on the shelf.
        missing = np.isnan(demand[[old, new]])
        unavailable[new] = (unavailable[[old, new]] | missing).all(axis=0) & ~missing.all(axis=0)
        demand[new] = np.where(missing.all(axis=0), np.nan, np.nansum(demand[[old, new]], axis=0))
        demand[old] = np.nan
        unavailable[old] = False


def _set_aside_returns(history: History) -> None:
    """Returns hide what a period sold, and are no demand to come."""
    negative = history.demand < 0
    for row in np.flatnonzero(negative.sum(axis=1) > (history.demand > 0).sum(axis=1)):
        history.warnings.append(
            f"{history.items[row]} has negative sales in more periods than positive ones. They "
            "are taken as returns and left out; check their sign."
        )
    history.set_aside(
        negative, "returns", "had more returns than sales {when}, which is set aside."
    )


def _before_launch(demand: np.ndarray, parameters: CleaningParameters) -> np.ndarray:
    """The periods before a new item's first sale.

    A slow item's first zeros are evidence like any others, so they go only where it is too
    unlikely that all its sales would have come after them.
    """
    sold = demand > 0
    known = ~np.isnan(demand)
    launched = np.logical_or.accumulate(sold, axis=1)
    late_share = ratio((known & launched).sum(axis=1), known.sum(axis=1), 1.0)
    selling_periods = sold.sum(axis=1)
    chances = late_share**selling_periods
    can_tell = selling_periods > 1
    is_new = can_tell & (chances <= _new_item_chance(chances[can_tell], parameters))
    return is_new[:, None] & ~launched


def _new_item_chance(chances: np.ndarray, parameters: CleaningParameters) -> float:
    """The largest of the items' chances of so late a start that still marks a new item.

    Where far more items start late than chance would give, the catalogue has many launches, and
    each item needs less evidence of its own. This is Benjamini and Hochberg's rule.
    """
    ordered = np.sort(chances)
    expected_by_chance = ordered * (len(ordered) + parameters.old_items_assumed)
    late_starters = np.arange(1, len(ordered) + 1)
    accepted = ordered[expected_by_chance <= parameters.false_launch_share * late_starters]
    return float(accepted.max(initial=parameters.new_item_chance))


def _infer_stock_outs(
    history: History, sales: Sales, year: int, parameters: CleaningParameters
) -> None:
    without_stock = np.array([item in sales.without_stock for item in history.items], dtype=bool)
    current, past = stock_outs(history.demand, without_stock, year, parameters)
    text = "sold nothing {when} and has no stock, so it is taken to have been out of stock."
    history.set_aside(current, "out_of_stock", text)
    text = "sold nothing {when}, between steady sales, so it is taken to have been out of stock."
    history.set_aside(past, "out_of_stock", text)
