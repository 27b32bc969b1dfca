"""An export of sales: the whole periods before today, and the lines dated from today on."""

import datetime as dt
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from simlot.costing.cautions import listed
from simlot.estimation.demand.sales import Sales
from simlot.files.erp.demand.quantities import Quantities, Source, read_quantities
from simlot.files.erp.export_table import Context
from simlot.files.erp.outline import Outline
from simlot.files.erp.parameters import IMPORT
from simlot.files.tables.by_time.flows import Flows
from simlot.files.tables.by_time.periods import When
from simlot.files.tables.by_time.spans import Span, spans_of
from simlot.files.tables.cells.names import Names
from simlot.files.tables.vocabulary import kind_of
from simlot.model.calendar import Calendar
from simlot.model.errors import log
from simlot.model.limits import MAX_PERIODS

_DAY = dt.timedelta(1)


class SalesExport(NamedTuple):
    """Items are named as the export spells them.

    Attributes:
        history: Its calendar is that of the sales where they come by month or by week, unless
            that is finer than the caller's. It then starts with the period that today lies in.
        later: The lines dated from today on, for the items that have any.
        descriptions: By item.
    """

    history: Sales
    later: Flows
    descriptions: dict[str, str]
    outline: Outline


def read_sales(
    source: Source,
    calendar: Calendar,
    context: Context,
    in_stock: "Source | None" = None,
    *,
    to_end: bool = False,
) -> SalesExport:
    """Read past sales, for the forecaster.

    A period that the export covers only in part is left out at the start. At the end it is
    unknown (NaN), as are the periods from there until today.

    Args:
        source: A file or a data frame.
        calendar: Its start is today. Numbered periods are its own, and end just before today.
        context: What the user and the other exports say.
        in_stock: Laid out as sales, with false or 0 where an item was not available.
        to_end: Take today to be the day after the export's last whole period.
    """
    sales = read_quantities(source, "sales", calendar, context)
    return sales_export(sales, calendar, context, in_stock, to_end=to_end)


def sales_export(
    sales: Quantities,
    calendar: Calendar,
    context: Context,
    in_stock: "Source | None",
    to_end: bool,
) -> SalesExport:
    """As `read_sales`, for sales that are read already."""
    spans = spans_of(sales.times(), calendar, past=True)
    later = {time: span for time, span in spans.items() if span[0] >= calendar.start}
    if to_end:
        later = {}
    # A customer's order may be for any day, which must not hide that the past is by week.
    past = spans_of(spans.keys() - later.keys(), calendar, past=True)
    sold = sales.flows(past)

    steps, quantities = calendar, np.zeros((len(sold.quantities), 0))
    if past:
        is_numbered = all(isinstance(time, int) for time in past)
        if to_end and not is_numbered:
            calendar = _calendar_after(sold.spans, calendar)
        steps = calendar if is_numbered else _steps(sold.spans, calendar)
        quantities = _whole_periods(sold, steps, calendar.start)
        _warn_of_gap(sales.name, sold.spans, steps, calendar.start)
    items = list(sold.quantities)
    available = None
    if in_stock is not None:
        outages = read_quantities(
            in_stock, "in_stock", calendar, context._replace(known=Names(items))
        )
        available = _availability(outages, items, past, steps, quantities.shape[1])
    descriptions, categories = (_filled(sales.labels[key]) for key in ("description", "category"))
    successors = _filled(
        successors_named(sales.labels["replaced_by"], Names([*items, *context.known.known]))
    )
    history = Sales(items, quantities, steps, available, categories, successors)

    booked = sales.flows(later) if later else Flows([], {})
    by_item = {item: ordered for item, ordered in booked.quantities.items() if ordered.any()}
    return SalesExport(history, Flows(booked.spans, by_item), descriptions, sales.outline)


def successors_named(cells: dict[str, str], known: Names) -> dict[str, str]:
    """By item, the successor that its cell names, or "" if that is blank or stands for none."""
    successors = {}
    for item, cell in cells.items():
        successor = known.find(cell) or ("" if kind_of("successor", cell) == "none" else cell)
        successors[item] = "" if successor in (item, known.find(item)) else successor
    return successors


def _filled(labels: dict[str, str]) -> dict[str, str]:
    return {item: label for item, label in labels.items() if label}


def _longest(spans: list[Span]) -> int:
    return max((end - first).days for first, end in spans)


def _usual_pause(spans: list[Span]) -> dt.timedelta:
    """How long a ledger may go without a line, as over a weekend, and still be complete."""
    pauses = [(later[0] - span[1]).days for span, later in pairwise(spans)]
    if not pauses or _longest(spans) > 1:
        return dt.timedelta(0)
    return dt.timedelta(int(np.quantile(pauses, IMPORT.ledger_pause_quantile)))


def _calendar_after(spans: list[Span], calendar: Calendar) -> Calendar:
    """One that starts where the export ends: on a Monday or a month's first, for finer lines."""
    end = spans[-1][1]
    if _longest(spans) >= 28 or (_longest(spans) == 7 and calendar.period != "month"):
        return Calendar(start=end, period=calendar.period)
    first_days = {"month": end.replace(day=1), "week": end - end.weekday() * _DAY}
    aligned = Calendar(start=first_days.get(calendar.period, end), period=calendar.period)
    if aligned.start < end and aligned.date_after(1) <= end + _usual_pause(spans):
        return Calendar(start=aligned.date_after(1), period=calendar.period)
    return aligned


def _steps(spans: list[Span], calendar: Calendar) -> Calendar:
    """The periods of the history. The first to forecast is the one that today lies in."""
    if _longest(spans) >= 28:
        return Calendar(start=calendar.start.replace(day=1), period="month")
    if _longest(spans) == 7 and calendar.period != "month":
        days_into_week = (calendar.start - spans[-1][0]).days % 7
        return Calendar(start=calendar.start - days_into_week * _DAY, period="week")
    return calendar


def _whole_periods(sold: Flows, steps: Calendar, today: dt.date) -> np.ndarray:
    """By item and period, from the export's first whole period until the start of `steps`."""
    pause, first_day, end = _usual_pause(sold.spans), sold.spans[0][0], sold.spans[-1][1]
    first = steps.periods_until(first_day)
    if steps.date_after(first) < first_day - pause:
        first += 1
    first = min(max(first, -MAX_PERIODS), 0)
    known_until = steps.periods_until(end)
    if end + pause >= today:
        known_until = 0
    elif steps.date_after(known_until) < end and steps.date_after(known_until + 1) <= end + pause:
        known_until += 1
    quantities = sold.between(steps, first, 0)
    # A week that lies in two months must not turn sales in whole units into fractions.
    is_whole = [not (by_span % 1).any() for by_span in sold.quantities.values()]
    quantities[is_whole] = np.diff(quantities[is_whole].cumsum(axis=1).round(), prepend=0)
    quantities[:, max(known_until - first, 0) :] = np.nan
    return quantities


def _warn_of_gap(name: str, spans: list[Span], steps: Calendar, today: dt.date) -> None:
    end = spans[-1][1]
    missing_days = (steps.start - end - _usual_pause(spans)).days
    if missing_days > IMPORT.stale_sales_days:
        log.warning(
            f"{name}: the sales end on {end - _DAY}, long before {today}. What was sold since is "
            "taken as unknown, not as nothing; export them again, or check --today"
        )


def _availability(
    outages: Quantities,
    items: list[str],
    sales_spans: dict[When, Span],
    steps: Calendar,
    periods: int,
) -> np.ndarray:
    """By item and period. Whatever the file does not cover counts as available."""
    times = outages.times()
    spans = spans_of(times, steps, past=True)
    is_numbered = all(isinstance(time, int) for time in times | sales_spans.keys())
    # A list of only the weeks out of stock does not show by itself that its dates are weeks.
    if is_numbered or (times <= sales_spans.keys() and _longest([*sales_spans.values()]) > 1):
        spans = {time: sales_spans[time] for time in times & sales_spans.keys()}
    flags = outages.flows(spans)
    # An item with a row for each of several sites is out of stock for a share of its sales.
    counted = [run._replace(values=[1.0] * len(run.values)) for run in outages.runs]
    rows_told = outages._replace(runs=counted).flows(spans).quantities
    days = np.array([(end - first).days for first, end in flags.spans], float)
    days_out = {
        item: days * flagged / np.maximum(rows_told[item], 1)
        for item, flagged in flags.quantities.items()
    }
    by_period = Flows(flags.spans, days_out).between(steps, -periods, 0)
    lengths = np.diff([steps.date_after(period).toordinal() for period in range(-periods, 1)])
    is_available = by_period <= IMPORT.out_of_stock_share * lengths

    available = np.ones((len(items), periods), dtype=bool)
    names, rows = Names(items), {item: row for row, item in enumerate(items)}
    strangers = []
    for written, item_available in zip(days_out, is_available, strict=True):
        if (item := names.find(written)) is None:
            strangers.append(written)
        else:
            available[rows[item]] = item_available
    start = steps.date_after(-periods)
    if len(strangers) == len(days_out):
        log.warning(f"{outages.name}: names no item of the sales, so it is not used")
    elif not any(first < steps.start and end > start for first, end in flags.spans):
        log.warning(f"{outages.name}: has no period of the sales, so it is not used")
    elif strangers:
        log.info(f"{outages.name}: there are no sales of {listed(strangers)}")
    return available
