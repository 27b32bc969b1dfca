"""How long a backtest is. The scenario's size decides, not the clock, so that a seed repeats."""

from typing import NamedTuple

from simlot.model.errors import InputError
from simlot.model.scenario import Scenario
from simlot.studies.backtest.past import Past
from simlot.studies.backtest.real_sales import RealSales
from simlot.studies.parameters import BACKTEST, HISTORY, SALES

MOST_PERIODS = 10_000_000


class Size(NamedTuple):
    warm_up: int
    periods: int
    runs: int


def seconds_a_period(group: Scenario, policy: str) -> float:
    items = len(group.items)
    if policy == "simlot":
        return BACKTEST.replan_seconds[0] + BACKTEST.replan_seconds[1] * items * group.periods
    return BACKTEST.mrp_seconds[0] + BACKTEST.mrp_seconds[1] * items


def check_size(periods: int | None, runs: int | None) -> None:
    if periods is not None and periods < 2:
        raise InputError(f"periods: {periods} is too few for a standard error; use 2 or more")
    if runs is not None and runs < 1:
        raise InputError(f"runs: {runs} is too few; use 1 or more")
    if (total := (periods or BACKTEST.least_periods) * (runs or 1)) > MOST_PERIODS:
        raise InputError(
            f"periods and runs: {total:,} periods in all is past the limit of {MOST_PERIODS:,}; "
            "use fewer"
        )


def size_of(groups: list[Scenario], warm_up: int, periods: int | None, runs: int | None) -> Size:
    """What was asked for, and defaults for the rest that do not depend on the policies chosen."""
    affordable = int(BACKTEST.seconds / sum(seconds_a_period(group, "simlot") for group in groups))
    if runs is None and periods is not None:
        runs = max(1, min(affordable // (warm_up + periods), BACKTEST.enough_periods // periods))
    if runs is None:
        runs = next(
            (n for n, length in BACKTEST.runs if affordable >= n * warm_up * (1 + length)), 1
        )
    if periods is None:
        periods = min(affordable // runs - warm_up, BACKTEST.enough_periods // runs)
        periods = max(BACKTEST.least_periods, periods)
        # Whole horizons give each season its due weight.
        if periods > (horizon := groups[0].periods):
            periods = horizon * round(periods / horizon)
    return Size(warm_up, periods, runs)


def periods_on_history(past: Past, warm_up: int, periods: int | None) -> int:
    """All the periods that the history has after the warm-up, or the first of them."""
    if (most := past.periods - warm_up) < 2:
        raise InputError(
            f"history: it is too short to tell: the first laws can be fitted on "
            f"{past.dates(range(1))[0]}, which leaves {past.periods:,} {past.options.period}s, and "
            f"the warm-up takes {warm_up:,}; export more years"
        )
    return min(periods or most, most)


def periods_on_sales(sales: RealSales, testable: range, warm_up: int, periods: int | None) -> range:
    """The last of the testable periods, the warm-up among them."""
    if len(testable) < warm_up + 2:
        raise InputError(
            f"sales: they are too short to tell: of their {sales.history.periods:,} "
            f"{sales.period}s, {len(testable):,} can be replayed after a first forecast, and the "
            f"first orders take {warm_up:,} to come; export more sales"
        )
    usual = max(round(SALES.tested_share * sales.history.periods), warm_up + BACKTEST.least_periods)
    return testable[-(warm_up + periods if periods else usual) :]


def runs_on_history(groups: list[Scenario], periods: int) -> int:
    """The default, where a run follows that many periods in all."""
    seconds = periods * sum(
        seconds_a_period(group, "simlot")
        * (HISTORY.order_cost_slowness if group.has_order_costs else 1)
        for group in groups
    )
    return max(1, min(int(HISTORY.seconds / seconds), HISTORY.runs))
