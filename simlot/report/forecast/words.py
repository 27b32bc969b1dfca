"""A forecast in a buyer's words."""

from collections import Counter
from typing import Any

import numpy as np

from simlot.estimation.demand.results import HeldOutError, Note
from simlot.report.forecast.outcome import ItemOutcome, Outcome
from simlot.report.views.markup import Number
from simlot.report.words import counted, day, units

PATTERNS = {
    "steady": "It sells at about the same rate all year.",
    "seasonal": "It sells more at some times of the year, and the forecast follows that.",
    "rising": "Its sales are rising. The forecast rises too, and then levels off.",
    "falling": "Its sales are falling. The forecast falls too, and then levels off.",
    "slow": "It sells a few now and then, so the forecast is an average rate.",
    "lumpy": "It sells in occasional large lots, so the forecast is an average rate.",
    "new": "It has sold for only a short time, so the range is wide.",
    "stopped": "It has stopped selling.",
    "replaced": "Another item has taken over its demand.",
    "unsold": "It has no sales to learn from.",
    "given": "The forecast is the one that you gave. The sales only set its range.",
}
# A total that is off by less than this is called right.
_SMALL_BIAS = 0.005


def headline(outcome: Outcome) -> str:
    unit = outcome.calendar.period
    return (
        f"Forecast of {counted(len(outcome.items), 'item')} for {counted(outcome.periods, unit)} "
        f"from {day(outcome.calendar.start)}, on {counted(outcome.past_periods, unit)} of sales."
    )


def patterns_in_words(outcome: Outcome) -> str:
    counts = Counter(item.learnt.pattern for item in outcome.items.values())
    if len(outcome.items) == 1:
        (pattern,) = counts
        return PATTERNS[pattern]
    return f"Patterns: {', '.join(f'{count:,} {name}' for name, count in counts.most_common())}."


def held_out_in_words(outcome: Outcome) -> str:
    """The error of the one item that is shown, or else of all the sales."""
    error, unit = outcome.held_out, outcome.calendar.period
    subject = f"An item's {unit}"
    if len(outcome.items) == 1:
        (item,) = outcome.items.values()
        error, subject = item.learnt.held_out, f"A {unit}"
    if error is None:
        return "There are too few recent sales to test the forecast on."
    return (
        f"As a test, the last {counted(error.periods, unit)} of sales were hidden and forecast. "
        f"{subject} was off by {error.error:.0%} on average (the error), "
        f"and the total was {_bias(error)}."
    )


def _bias(error: HeldOutError) -> str:
    if abs(error.bias) < _SMALL_BIAS:
        return "right"
    return f"{abs(error.bias):.0%} too {'high' if error.bias > 0 else 'low'}"


def between(low: float, high: float) -> Number:
    ends = dict.fromkeys((units(low), units(high)))
    return Number(" to ".join(ends))


def item_row(outcome: Outcome, name: str) -> dict[str, Any]:
    """What was sold lately stands beside the forecast, so that a buyer can check it."""
    item, unit = outcome.items[name], outcome.calendar.period
    demand, error = item.demand, item.learnt.held_out
    recent = min(outcome.periods, outcome.past_periods)
    return {
        "item": name,
        "pattern": item.learnt.pattern,
        f"last {recent}": _sold_in_last(item, recent),
        f"next {outcome.periods}": Number(units(demand.total)),
        "range": between(demand.total_low, demand.total_high),
        f"a {unit}": Number(units(demand.total / outcome.periods)),
        "error": None if error is None else Number(f"{error.error:.0%}"),
    }


def _sold_in_last(item: ItemOutcome, periods: int) -> Number | None:
    sold = item.sold[len(item.sold) - periods :]
    if np.isnan(sold).all():
        return None
    return Number(units(float(np.nansum(sold))))


def columns_in_words(outcome: Outcome) -> str:
    unit = outcome.calendar.period
    return (
        f"Last is what was sold in that many {unit}s, and next what is forecast. "
        "Nine times in ten, the total to come will be within the range."
    )


def advice(outcome: Outcome) -> list[str]:
    """What a buyer might otherwise misread."""
    patterns = {item.learnt.pattern for item in outcome.items.values()}
    sentences = []
    if patterns & {"slow", "lumpy"}:
        sentences.append(
            f"Slow and lumpy items' errors are always large, since no {outcome.calendar.period} "
            "sells just the average."
        )
    if "stopped" in patterns and not outcome.knows_stock_outs:
        sentences.append("If an item stopped because it was out of stock, give --in-stock.")
    return sentences


def explanation(outcome: Outcome) -> str:
    return " ".join([columns_in_words(outcome), held_out_in_words(outcome), *advice(outcome)])


def period_rows(outcome: Outcome, name: str) -> list[dict[str, Any]]:
    demand = outcome.items[name].demand
    columns = outcome.dates, demand.mean, demand.low, demand.high, demand.customer_orders
    return [
        {
            outcome.calendar.period: str(date),
            "forecast": Number(units(mean)),
            "range": between(low, high),
            "customer orders": Number(units(booked)) if booked else None,
        }
        for date, mean, low, high, booked in zip(*columns, strict=True)
    ]


def customer_orders_in_words(outcome: Outcome) -> list[str]:
    sentences = []
    for name, item in outcome.items.items():
        booked = item.demand.customer_orders
        periods = np.flatnonzero(booked)
        if not len(periods):
            continue
        unit, first = outcome.calendar.period, outcome.calendar.date_after(int(periods[0]))
        time = f"in the {unit} of {first}" if unit in ("week", "month") else f"on {first}"
        if len(periods) > 1:
            time = f"over {len(periods)} {unit}s, the first {time}"
        sentences.append(
            f"{name} has customer orders for {units(booked.sum())} {time}, "
            "which the forecast includes."
        )
    return sentences


def notes_in_words(outcome: Outcome) -> list[str]:
    """Customer orders, then the decisions on the sales, the most recent first."""
    latest_first = sorted(outcome.notes, key=lambda note: note.last, reverse=True)
    return [*customer_orders_in_words(outcome), *(note.text for note in latest_first)]


def set_aside(notes: tuple[Note, ...]) -> list[Note]:
    """The notes on periods whose sales the forecast does not rest on."""
    return [note for note in notes if note.kind in ("out_of_stock", "spike", "returns")]
