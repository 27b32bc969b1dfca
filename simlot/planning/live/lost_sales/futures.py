"""Sampled futures of one item that loses its unmet demand, and what ordering costs in them."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from simlot.problem.demand import Demand
from simlot.runtime.compiled import compiled
from simlot.simulation.layout import key_of

# Points are made for this many steps at a time, so that horizons of about one length share them.
_STEPS = 32


class Futures(NamedTuple):
    """`demand` is by run and period, and `arrival` by run and line. Lines are in order of release.

    `placed` is on order on a line already, and `price` is what a unit of it costs above the lowest.
    """

    demand: np.ndarray
    arrival: np.ndarray
    release: np.ndarray
    placed: np.ndarray
    price: np.ndarray
    holding: np.ndarray
    stock: float
    lost_sale_cost: float


class Rule(NamedTuple):
    """By line: order up to the `level`, but no less than `least` and no more than `most`.

    Quantities are whole steps. With the last two equal, the line has that quantity in every run.
    """

    level: np.ndarray
    least: np.ndarray
    most: np.ndarray
    step: np.ndarray

    @classmethod
    def fixed(cls, quantity: np.ndarray) -> "Rule":
        return cls(np.zeros(len(quantity)), quantity, quantity, np.ones(len(quantity)))


class Outcome(NamedTuple):
    """Means over the runs: the whole cost and, by period, the units lost and the stock left."""

    cost: float
    lost: np.ndarray
    stock: np.ndarray


def outcome_of(futures: Futures, rule: Rule, runs: int | None = None) -> Outcome:
    """On the first so many runs, or on all."""
    return Outcome(*_followed(futures, rule, runs or len(futures.demand)))


def sampled_demand(demand: Demand, periods: int, runs: int) -> np.ndarray:
    """By run, for the horizon's first so many periods."""
    drawn = demand.draw(
        lambda stream, steps: ndtri(_even_levels(stream, len(steps), runs)), range(periods)
    )
    return np.broadcast_to(drawn, (runs, periods))


def blurred(demand: np.ndarray, deviation: np.ndarray | float) -> np.ndarray:
    """Sampled demand with a normal error added, of this size by period."""
    runs, periods = demand.shape
    return np.maximum(demand + deviation * ndtri(_even_levels("blur", periods, runs)), 0.0)


def sampled_lead_times(cdfs: Sequence[np.ndarray], runs: int) -> np.ndarray:
    """By run, a lead time from each of these distribution functions."""
    levels = _even_levels("lead time", len(cdfs), runs).T
    return np.column_stack([np.searchsorted(*pair) for pair in zip(cdfs, levels, strict=True)])


def _even_levels(stream: str, steps: int, runs: int) -> np.ndarray:
    return _sobol_points(stream, _STEPS * (1 + steps // _STEPS), runs)[:, :steps]


@lru_cache(maxsize=32)
def _sobol_points(stream: str, steps: int, runs: int) -> np.ndarray:
    """They cover the futures far more evenly than random numbers do.

    They are the same for every plan, so that one situation always gives one order.
    """
    from scipy.stats import qmc

    generator = np.random.default_rng(key_of(stream))
    points = qmc.Sobol(steps, seed=generator).random(runs).clip(1e-9, 1 - 1e-9)
    # Two streams' points would otherwise rise and fall together. Shuffling within halves keeps the
    # first half, quarter and so on as even as the whole.
    halves = np.split(np.arange(runs), 2 ** np.arange(6, runs.bit_length() - 1))
    return points[np.concatenate([generator.permutation(half) for half in halves])]


@compiled
def _followed(futures: Futures, rule: Rule, runs: int) -> tuple[float, np.ndarray, np.ndarray]:
    periods, lines = futures.demand.shape[1], len(futures.release)
    lost, left, arriving, cost = np.zeros(periods), np.zeros(periods), np.zeros(periods + 1), 0.0
    for run in range(runs):
        arriving[:] = 0.0
        stock = position = futures.stock
        for line in range(lines):
            arriving[min(futures.arrival[run, line], periods)] += futures.placed[line]
            position += futures.placed[line]
        line = 0
        for period in range(periods):
            while line < lines and futures.release[line] <= period:
                wanted = rule.step[line] * np.rint((rule.level[line] - position) / rule.step[line])
                quantity = min(max(wanted, rule.least[line]), rule.most[line])
                arriving[min(futures.arrival[run, line], periods)] += quantity
                position, cost = position + quantity, cost + futures.price[line] * quantity
                line += 1
            stock += arriving[period]
            sold = min(futures.demand[run, period], max(stock, 0.0))
            stock, position = stock - sold, position - sold
            lost[period] += futures.demand[run, period] - sold
            left[period] += max(stock, 0.0)
    for period in range(periods):
        cost += futures.holding[period] * left[period] + futures.lost_sale_cost * lost[period]
    return cost / runs, lost / runs, left / runs
