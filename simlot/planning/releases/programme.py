"""Dynamic programming over the orders in flight: the best releases at a given safety stock.

A period's expected cost depends only on the shipments that may be in flight then. Going through the
periods, a table holds the least cost so far for each choice of their releases; a shipment that has
surely arrived is minimised out.

Where a supplier consolidates, the order costs of a release period depend on all the shipments that
could take it. They are added in a period when all of those are in the table.
"""

from collections.abc import Callable
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from simlot.costing.timeline import item_timeline
from simlot.planning.releases.lots import Lots
from simlot.runtime.compiled import compiled
from simlot.runtime.effort import CALL

_WORK_A_STATE, _WORK_A_LINE, _WORK_AN_OUTCOME = 40, 50, 12

# From (safety, about): each state's expected cost, on its tangent at the safety stock `about`.
_Expectation = Callable[[float, float], np.ndarray]


class _Stage(NamedTuple):
    """One item in one period. `choices` is by axis of the table, and the other arrays by line.

    `net` is the stock with none of those lines there, and `held` is 1 if the safety stock is.
    `buys` is 1 for the line that buys it. `chance` and `shipment` are also by choice of release.
    """

    net: float
    held: float
    choices: np.ndarray
    axis: np.ndarray
    quantity: np.ndarray
    buys: np.ndarray
    chance: np.ndarray
    shipment: np.ndarray
    holding_rate: float
    backlog_rate: float


class Programme:
    def __init__(self, lots: Lots) -> None:
        self.lots, self.periods = lots, lots.periods()
        self.choices = lots.latest - lots.earliest + 1
        self.enters, self.leaves = lots.earliest + lots.shortest, lots.latest + lots.longest
        source, paying = lots.consolidation.source, lots.consolidation.fees.shipment
        # The periods from a release until its order costs are added: the least of its source's.
        delay = np.full(len(source), lots.shortest.max(initial=0))
        np.minimum.at(delay, source[paying], lots.shortest[paying])
        self._delay, paying = delay[source], paying[self.choices[paying] > 1]
        self.enters[paying] = (lots.earliest + self._delay)[paying]
        self.leaves[paying] = np.maximum(self.leaves, lots.latest + self._delay + 1)[paying]
        # In order of entry, so that a newcomer's axis goes last.
        self._order = np.argsort(self.enters, kind="stable")

    def size(self) -> tuple[float, float]:
        """The most states in any period, and the work of one pass."""
        lots, shipments = self.lots, self._in_table(np.ones(len(self.choices)))
        states = 2 ** np.minimum(self._in_table(np.log2(np.maximum(self.choices, 2))), 200)
        a_state: np.ndarray | float = _WORK_A_STATE
        if lots.consolidation.applies:
            counts = np.zeros((len(lots.items), len(self.choices)))
            np.add.at(counts, (lots.item_of, lots.shipment_of), 1)
            lines = np.minimum(self._in_table(counts.max(axis=0)), 200)
            # In most states about half of the shipments in the table are still in doubt.
            doubtful = lines - 0.4 * self._in_table((self.choices > 1) * 1.0)
            a_state = _WORK_A_LINE * lines + _WORK_AN_OUTCOME * 2**doubtful
        work = len(lots.items) * (a_state * states + CALL * (2 + shipments)).sum()
        return float(states.max()), float(work)

    def _in_table(self, weights: np.ndarray) -> np.ndarray:
        """By period: the sum of the weights of the shipments in the table."""
        origin, length = self.periods[0], len(self.periods) + 1
        rises, falls = (
            np.bincount(t - origin, weights, length) for t in (self.enters, self.leaves)
        )
        return np.cumsum(rises - falls)

    def most_useful_safety(self) -> np.ndarray:
        """By item: the safety stock past which no shortage is left to prevent."""
        return np.array([max(0.0, *(-stage.net for stage in own)) for own in self._stages])

    def solve(self, safety: np.ndarray, about: np.ndarray) -> tuple[float, np.ndarray]:
        """The least cost and its releases, with cost taken on its tangent at safety stock `about`.

        Where the two levels are equal that is the cost itself. Elsewhere it is a lower bound,
        because each outcome's cost is convex in the safety stock.
        """
        table, decisions = np.zeros(()), []
        axes: list[int] = []
        for period, (expectations, fees) in enumerate(self._costs, self.periods[0]):
            for gone in [each for each in axes if self.leaves[each] <= period]:
                axis = axes.index(gone)
                axes.remove(gone)
                decisions.append((gone, list(axes), table.argmin(axis)))
                table = table.min(axis)
            axes = self._flying(period)
            table = table.reshape(table.shape + (1,) * (len(axes) - table.ndim))
            for expected, level, touch in zip(expectations, safety, about, strict=False):
                table = table + expected(level, touch).reshape(self.choices[axes])
            table = sum(fees, table)
        chosen = np.zeros(len(self.choices), dtype=np.int64)
        for shipment, others, best in reversed(decisions):
            chosen[shipment] = best[tuple(chosen[others])]
        premium = sum(e.cost(safety[n], about[n]) for n, e in self.lots.safety_orders.items())
        return float(table) + premium, self.lots.earliest + chosen

    def _flying(self, period: int) -> list[int]:
        order = self._order
        return order[(self.enters[order] <= period) & (period < self.leaves[order])].tolist()

    @cached_property
    def _costs(self) -> list[tuple[list[_Expectation], list[np.ndarray]]]:
        """Each period's stock costs by item, and its fees. In one more, the last shipments go."""
        joins = self.lots.consolidation.applies
        stock = [
            [partial(_by_outcomes, stage) if joins else _by_factors(stage) for stage in stages]
            for stages in [*zip(*self._stages, strict=True), ()]
        ]
        return [(own, self._fees(t)) for t, own in enumerate(stock, self.periods[0])]

    def _fees(self, period: int) -> list[np.ndarray]:
        (payee, shipment, amount), axes = self.lots.consolidation.fees, self._flying(period)
        choice = period - self._delay[shipment] - self.lots.earliest[shipment]
        paid: dict[int, np.ndarray] = {}
        # Last to first, so that the earliest due period's fee replaces the others.
        for fee in np.flatnonzero((choice >= 0) & (choice < self.choices[shipment]))[::-1]:
            shape = [-1 if each == shipment[fee] else 1 for each in axes]
            chosen = (np.arange(self.choices[shipment[fee]]) == choice[fee]).reshape(shape)
            paid[payee[fee]] = np.where(chosen, amount[fee], paid.get(payee[fee], 0.0))
        return list(paid.values())

    @cached_property
    def _stages(self) -> list[list[_Stage]]:
        return [self._item_stages(item) for item in range(len(self.lots.items))]

    def _item_stages(self, item: int) -> list[_Stage]:
        lots, name, stages = self.lots, self.lots.items[item], []
        timeline = item_timeline(lots.scenario, name, self.periods)
        backlog_rate = lots.scenario.items[name].backlog_cost or 0.0
        own = np.flatnonzero(lots.item_of == item)
        shipments, quantity = lots.shipment_of[own], lots.quantity[own]
        buys = (own == (lots.safety_orders[item].line if item in lots.safety_orders else -1)) * 1.0
        release = np.add.outer(lots.earliest[shipments], np.arange(self.choices.max(initial=0)))
        joined = (release << 32) + lots.consolidation.source[shipments, None]
        free_from = lots.scenario.free_safety_stock_from
        for period, _, need, rate in zip(self.periods, *timeline, strict=True):
            axes, arrived = self._flying(period), self.leaves[shipments] <= period
            rows = np.flatnonzero((self.enters[shipments] <= period) & ~arrived)
            chance = np.zeros(release[rows].shape)
            for row, (line, age) in enumerate(zip(own[rows], period - release[rows], strict=True)):
                chance[row] = lots.lines[line].law.cdf.take(age, mode="clip") * (age >= 0)
            net = float(quantity @ arrived - need)
            held = float(buys @ arrived if free_from is None else period >= free_from)
            axis = np.array([axes.index(each) for each in shipments[rows]], dtype=np.int64)
            lines = axis, quantity[rows], buys[rows], chance, joined[rows]
            stages.append(_Stage(net, held, self.choices[axes], *lines, rate, backlog_rate))
        return stages


def _by_factors(stage: _Stage) -> _Expectation:
    """For independent shipments, whose outcomes can be averaged out one shipment at a time."""
    net, held, factors = np.array(stage.net), np.array(stage.held), []
    for axis, count in enumerate(stage.choices):
        own = stage.axis == axis
        chance = own @ stage.chance[:, :count]
        factors.append(np.array([1 - chance, chance]))
        net = np.add.outer(net, [0.0, own @ stage.quantity])
        held = np.add.outer(held, [0.0, own @ stage.buys])

    def expected(safety: float, about: float) -> np.ndarray:
        rate = np.where(net + about * held >= 0, stage.holding_rate, -stage.backlog_rate)
        cost = rate * (net + safety * held)
        for chances in factors:
            # Averages over the first outcome axis, and appends that shipment's choices as the last.
            cost = cost.reshape(2, -1).T @ chances
        return cost

    return expected


@compiled
def _by_outcomes(stage: _Stage, safety: float, about: float) -> np.ndarray:
    """For shipments that can become one, whose lines then arrive nested: all outcomes, listed."""
    net, held, choices, axis, quantity, buys, chance, shipment, holding, backlog = stage
    count = len(axis)
    costs, state = np.empty(np.prod(choices)), np.zeros(len(choices), np.int64)
    listed, odds, keys = np.empty(count, np.int64), np.empty(count), np.empty(count, np.int64)
    stock, holds, weight = np.empty(2**count), np.empty(2**count), np.empty(2**count)
    for number in range(len(costs)):
        stock[0], holds[0], weight[0], doubtful = net, held, 1.0, 0
        for line in range(count):
            own, key = chance[line, state[axis[line]]], shipment[line, state[axis[line]]]
            if own >= 1:
                stock[0] += quantity[line]
                holds[0] += buys[line]
            elif own > 0:
                # By shipment, likeliest first.
                at = doubtful
                while at and (keys[at - 1] > key or (keys[at - 1] == key and odds[at - 1] < own)):
                    listed[at], odds[at], keys[at] = listed[at - 1], odds[at - 1], keys[at - 1]
                    at -= 1
                listed[at], odds[at], keys[at] = line, own, key
                doubtful += 1
        outcomes, start = 1, 0
        for k in range(doubtful):
            # A nested line splits only the outcomes in which the line before it has arrived.
            nested = k > 0 and keys[k] == keys[k - 1]
            own, line = odds[k] / odds[k - 1] if nested else odds[k], listed[k]
            first, start = start if nested else 0, outcomes
            for old in range(first, start):
                stock[outcomes] = stock[old] + quantity[line]
                holds[outcomes] = holds[old] + buys[line]
                weight[outcomes] = weight[old] * own
                weight[old] *= 1 - own
                outcomes += 1
        cost = 0.0
        for k in range(outcomes):
            rate = holding if stock[k] + about * holds[k] >= 0 else -backlog
            cost += weight[k] * rate * (stock[k] + safety * holds[k])
        costs[number] = cost
        for k in range(len(choices) - 1, -1, -1):
            state[k] += 1
            if state[k] < choices[k]:
                break
            state[k] = 0
    return costs
