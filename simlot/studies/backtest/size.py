"""How long a backtest is. The scenario's size decides, not the clock, so that a seed repeats."""

from typing import NamedTuple

from simlot.model.errors import InputError
from simlot.model.scenario import Scenario

# One period of one group on a typical core: a fixed part, and a part for each item. A replan's
# also grows with the horizon.
_REPLAN_SECONDS, _REPLAN_SECONDS_AN_ITEM_PERIOD = 0.008, 0.000135
_MRP_SECONDS, _MRP_SECONDS_AN_ITEM = 1e-4, 1e-5
# By default, a backtest is about this much work for one core.
_SECONDS = 120.0
# Past this many periods in all, the interval is seldom wider than a few percent of the cost.
_ENOUGH_PERIODS = 4_000
_LEAST_PERIODS = 12
# Each run pays for a warm-up, so there are several only where that is a small part. Each pair is
# a number of runs, and how many warm-ups long each must be.
_RUNS = ((4, 10), (2, 1))
MOST_PERIODS = 10_000_000


class Size(NamedTuple):
    warm_up: int
    periods: int
    runs: int


def seconds_a_period(group: Scenario, policy: str) -> float:
    items = len(group.items)
    if policy == "simlot":
        return _REPLAN_SECONDS + _REPLAN_SECONDS_AN_ITEM_PERIOD * items * group.periods
    return _MRP_SECONDS + _MRP_SECONDS_AN_ITEM * items


def check_size(periods: int | None, runs: int | None) -> None:
    if periods is not None and periods < 2:
        raise InputError(f"periods: {periods} is too few for a standard error; use 2 or more")
    if runs is not None and runs < 1:
        raise InputError(f"runs: {runs} is too few; use 1 or more")
    if (total := (periods or _LEAST_PERIODS) * (runs or 1)) > MOST_PERIODS:
        raise InputError(
            f"periods and runs: {total:,} periods in all is past the limit of {MOST_PERIODS:,}; "
            "use fewer"
        )


def size_of(groups: list[Scenario], warm_up: int, periods: int | None, runs: int | None) -> Size:
    """What was asked for, and defaults for the rest that do not depend on the policies chosen."""
    affordable = int(_SECONDS / sum(seconds_a_period(group, "simlot") for group in groups))
    if runs is None and periods is not None:
        runs = max(1, min(affordable // (warm_up + periods), _ENOUGH_PERIODS // periods))
    if runs is None:
        runs = next((n for n, length in _RUNS if affordable >= n * warm_up * (1 + length)), 1)
    if periods is None:
        periods = max(_LEAST_PERIODS, min(affordable // runs - warm_up, _ENOUGH_PERIODS // runs))
        # Whole horizons give each season its due weight.
        if periods > (horizon := groups[0].periods):
            periods = horizon * round(periods / horizon)
    return Size(warm_up, periods, runs)
