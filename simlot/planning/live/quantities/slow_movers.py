"""Today's order for a slow mover, from the discrete distribution of its demand.

At a fifth of a unit a week no smooth distribution fits, and the next order depends on whether
anything sells. So today's quantity comes from a dynamic programme over the stock position z:

    V_k(z) = min over q of  cost of ordering q  +  G_k(z + q)  +  E V_k+1(z + q - demand until k+1)

where k counts the lines that may be ordered. G_k is the holding and shortage cost of the periods in
which line k is the latest to have arrived. With a certain lead time this is the optimal policy.
"""

import math
from functools import cached_property

import numpy as np

from simlot.planning.live.item import LiveItem
from simlot.planning.live.parameters import PARAMETERS
from simlot.planning.live.stock_cost import Supply
from simlot.problem.demand import Demand

# The positions reach this far into the tail of the demand that one order must cover.
_TAIL_LEVEL = 0.999
_NEGLIGIBLE_CHANCE = 1e-4


class SlowMover:
    """The programme for these lines of an item, which is worth solving if it `is_slow`.

    Periods are the supply's, and the horizon starts at its `first`. A position is what is in stock
    and on order, before customer orders.
    """

    def __init__(
        self, item: LiveItem, supply: Supply, lines: np.ndarray, first: int, largest_lot: float
    ) -> None:
        scenario = item.problem.scenario
        self.item, self.supply, self.lines = item, supply, lines
        self.demand, self.offset = item.problem.demand, -first
        self.periods = np.arange(len(supply.need) - 2)
        # Today's order knows of no demand yet, and a later one of all before its release.
        self.known_until = np.append(0, supply.release[lines[1:]]) + self.offset
        # Sales that are sure to be lost take nothing from the position.
        self.position = math.floor(item.demand.sum() - item.uncovered + 1e-6)

        next_comes = np.append(item.nominal_arrival[lines[1:]] + self.offset, scenario.periods)
        mean, _ = self.demand.moments(self.known_until, next_comes)
        most = self.demand.quantile(self.known_until, next_comes, _TAIL_LEVEL)
        most -= self.demand.booked(self.known_until, next_comes)
        lot = max(largest_lot, item.minimum[lines].max())
        self.lowest = min(self.position, 0) - int(most.max() + lot) - 1
        booked = float(self.demand.booked(0, scenario.periods))
        self.size = int(max(booked + most.max(), self.position) + 2 * lot) + 2 - self.lowest
        is_whole = not (item.step[lines] % 1).any()
        self.is_slow = is_whole and (
            mean.max() <= PARAMETERS.slow_units and self.size <= PARAMETERS.most_positions
        )

    def first_order(self, room: float) -> float:
        stock_costs = self._stock_costs(self.demand)
        # A fill rate's price is that of a steady state, in which no level is ever learnt.
        if self.demand.level_cv and self.item.problem.shortage.fill_rate is None:
            # Later orders will know the level better. If it turns out low, a unit bought today
            # stays for long, which matters most for a part that may be dying.
            later = sum(
                chance * self._later_cost(demand, self._stock_costs(demand))
                for chance, demand in self.demand.by_level()
            )
        else:
            later = self._later_cost(self.demand, stock_costs)
        cost = stock_costs[0] + later
        line, now = self.lines[0], self.position - self.lowest
        least, step = int(self.item.minimum[line]), int(self.item.step[line])
        lots = np.arange(least, int(min(self.size - now - 1, room)) + 1, step)
        ordering = self.item.line_cost[line] + self.supply.price[line] * lots
        lots, costs = np.append(0, lots), np.append(cost[now], ordering + cost[now + lots])
        # In a tie, the smaller order leaves more open.
        return float(lots[np.argmax(costs <= costs.min() * (1 + 1e-9))])

    def _later_cost(self, demand: Demand, stock_costs: np.ndarray) -> np.ndarray:
        """By position after today's order: the least cost of all later lines."""
        sold = demand.masses(self.known_until[:-1], self.known_until[1:], self.size)
        later = np.zeros(self.size)
        for stage in range(len(self.lines) - 1, 0, -1):
            best = self._with_best_order(self.lines[stage], stock_costs[stage] + later)
            # Below the lowest position an order is certain, so the cost hardly changes there.
            later = np.convolve(best - best[0], sold[stage - 1])[: self.size] + best[0]
        return later

    def _with_best_order(self, line: int, cost: np.ndarray) -> np.ndarray:
        """From the cost by position after the line is ordered, that by position before."""
        least, step = int(self.item.minimum[line]), int(self.item.step[line])
        goods = self.supply.price[line] * np.arange(self.size)
        raised = np.full(-(-(self.size + least) // step) * step, np.inf)
        raised[: self.size] = cost + goods
        # Each column holds the positions that are whole packs apart.
        cheapest = np.minimum.accumulate(raised.reshape(-1, step)[::-1])[::-1].ravel()
        ordered = self.item.line_cost[line] + cheapest[least : least + self.size] - goods
        return np.minimum(cost, ordered)

    def _stock_costs(self, demand: Demand) -> np.ndarray:
        """G, by line and position."""
        supply, is_latest = self.supply, self._latest_to_arrive
        stage, period = np.nonzero(is_latest > _NEGLIGIBLE_CHANCE)
        first, end = self.known_until[stage], period + 1 + self.offset
        taken, mean = demand.masses(first, end, self.size), demand.moments(first, end)[0]
        # An open order that is still out takes from the position just as demand does.
        placed = np.flatnonzero(supply.placed)
        for line, chances in zip(placed, self._arrived(placed)[:, period, None], strict=True):
            units = min(round(supply.placed[line]), self.size)
            later = np.pad(taken, ((0, 0), (units, 0)))[:, : self.size]
            taken, mean = (
                chances * taken + (1 - chances) * later,
                mean + (1 - chances[:, 0]) * units,
            )
        booked = np.rint(self.demand.booked(0, end)).astype(np.int64)
        free = self.lowest + np.arange(self.size) - booked[:, None]
        left_by_level = np.pad(taken.cumsum(axis=1).cumsum(axis=1), ((0, 0), (1, 0)))
        left = np.take_along_axis(left_by_level, np.maximum(free, 0), axis=1)
        short = left + mean[:, None] - free
        costs = supply.holding[period, None] * left + supply.backlog[period, None] * short
        weights = np.zeros((len(self.lines), len(stage)))
        weights[stage, np.arange(len(stage))] = is_latest[stage, period]
        return weights @ costs

    @cached_property
    def _latest_to_arrive(self) -> np.ndarray:
        """By line and period: the chance that the position after this line is what has arrived."""
        arrived = self._arrived(self.lines)
        if self.item.line_cost[self.lines].any() or self.item.minimum[self.lines].max() > 1:
            # A fixed cost or a minimum makes orders rare, so they seldom overtake each other.
            return -np.diff(np.minimum.accumulate(arrived), axis=0, append=0)
        # Any order may stand in for an earlier one, so it only matters how many have arrived.
        by_count = np.zeros((len(arrived) + 1, len(self.periods)))
        by_count[0] = 1.0
        for chance in arrived:
            one_more = by_count[:-1] * chance
            by_count *= 1 - chance
            by_count[1:] += one_more
        return by_count[1:]

    def _arrived(self, lines: np.ndarray) -> np.ndarray:
        """By line and period: the chance that it has arrived."""
        supply = self.supply
        age = self.periods - supply.release[lines, None]
        chances = supply.cdf[supply.law[lines, None], age.clip(0, supply.cdf.shape[1] - 1)]
        return chances * (age >= 0)
