"""Dynamic programming over the orders in flight: the best releases at a given safety stock.

A period's expected cost depends only on the shipments that may be in flight then. Going through the
periods, a table holds the least cost so far for each choice of their releases; a shipment that has
surely arrived is minimised out.
"""

import math
from typing import NamedTuple, Protocol

import numpy as np

from simlot.costing.timeline import item_timeline
from simlot.planning.releases.lots import Lots
from simlot.runtime.effort import CALL

_WORK_A_STATE = 40


class Stage(Protocol):
    """One item in one period."""

    def deepest_shortage(self) -> float: ...

    def expected(self, safety: float, about: float) -> np.ndarray:
        """The expected cost for each choice of releases, on its tangent at safety stock `about`."""


class _Independent(NamedTuple):
    """`net` is the item's stock for each outcome of the shipments in flight.

    `held` is 1 in the outcomes where its safety stock is on hand. `chances` has, for each of those
    shipments, the chances of (not arrived, arrived) for each release.
    """

    net: np.ndarray
    held: np.ndarray
    chances: list[np.ndarray]
    holding_rate: float
    backlog_rate: float

    def deepest_shortage(self) -> float:
        return -self.net.min()

    def expected(self, safety: float, about: float) -> np.ndarray:
        rate = np.where(self.net + about * self.held >= 0, self.holding_rate, -self.backlog_rate)
        cost = rate * (self.net + safety * self.held)
        for chances in self.chances:
            # Averages over the first outcome axis, and appends that shipment's choices as the last.
            cost = cost.reshape(2, -1).T @ chances
        return cost.reshape([chances.shape[1] for chances in self.chances])


class Programme:
    def __init__(self, lots: Lots) -> None:
        self.lots = lots
        self.periods = lots.periods()
        self.choices = lots.latest - lots.earliest + 1
        self.enters, self.leaves = self._stays()
        # In order of entry, so that a newcomer's axis goes last.
        self._order = np.argsort(self.enters, kind="stable")
        self._stages: list[list[Stage]] = []

    def _stays(self) -> tuple[np.ndarray, np.ndarray]:
        """The periods in which each shipment enters and leaves the table."""
        lots = self.lots
        return lots.earliest + lots.shortest, lots.latest + lots.longest

    def size(self) -> tuple[float, float]:
        """The most states in any period, and the work of one pass."""
        shipments = self._in_table(np.ones(len(self.choices)))
        states = 2 ** np.minimum(self._in_table(np.log2(np.maximum(self.choices, 2))), 200)
        work = len(self.lots.items) * (self._work_a_state() * states + CALL * (2 + shipments)).sum()
        return float(states.max()), float(work)

    def _work_a_state(self) -> float | np.ndarray:
        return _WORK_A_STATE

    def _in_table(self, weights: np.ndarray) -> np.ndarray:
        """By period: the sum of the weights of the shipments in the table."""
        origin, length = self.periods[0], len(self.periods) + 1
        rises, falls = (
            np.bincount(t - origin, weights, length) for t in (self.enters, self.leaves)
        )
        return np.cumsum(rises - falls)

    def most_useful_safety(self) -> np.ndarray:
        """By item: the safety stock past which no shortage is left to prevent."""
        most = np.zeros(len(self.lots.items))
        for stages in self.stages():
            most = np.maximum(most, [stage.deepest_shortage() for stage in stages])
        return most

    def solve(self, safety: np.ndarray, about: np.ndarray) -> tuple[float, np.ndarray]:
        """The least cost and its releases, with cost taken on its tangent at safety stock `about`.

        Where the two levels are equal that is the cost itself. Elsewhere it is a lower bound,
        because each outcome's cost is convex in the safety stock.
        """
        table, decisions = np.zeros(()), []
        axes: list[int] = []
        # One period more, in which the last shipments leave.
        periods = range(self.periods[0], self.periods[-1] + 2)
        for period, stages in zip(periods, [*self.stages(), []], strict=True):
            for gone in [each for each in axes if self.leaves[each] <= period]:
                axis = axes.index(gone)
                axes.remove(gone)
                decisions.append((gone, list(axes), table.argmin(axis)))
                table = table.min(axis)
            axes = self._flying(period)
            table = table.reshape(table.shape + (1,) * (len(axes) - table.ndim))
            for stage, level, touch in zip(stages, safety, about, strict=False):
                table = table + stage.expected(level, touch)
            table = self._with_ordering(table, period, axes)
        chosen = np.zeros(len(self.choices), dtype=np.int64)
        for shipment, others, best in reversed(decisions):
            chosen[shipment] = best[tuple(chosen[others])]
        premium = sum(each.premium * safety[item] for item, each in self.lots.carriers.items())
        return float(table) + premium, self.lots.earliest + chosen

    def _with_ordering(self, table: np.ndarray, period: int, axes: list[int]) -> np.ndarray:
        """Independent shipments pay the same order costs whatever their releases."""
        return table

    def stages(self) -> list[list[Stage]]:
        if not self._stages:
            by_item = [self._item_stages(item) for item in range(len(self.lots.items))]
            self._stages = [list(stages) for stages in zip(*by_item, strict=True)]
        return self._stages

    def _flying(self, period: int) -> list[int]:
        order = self._order
        return order[(self.enters[order] <= period) & (period < self.leaves[order])].tolist()

    def _item_stages(self, item: int) -> list[Stage]:
        lots, scenario = self.lots, self.lots.scenario
        terms = scenario.items[lots.items[item]]
        course = item_timeline(scenario, lots.items[item], self.periods)
        own = np.flatnonzero(lots.item_of == item)
        lines = {int(lots.shipment_of[line]): lots.lines[line] for line in own}
        carrier = lots.shipment_of[lots.carriers[item].line] if item in lots.carriers else None
        free_from = scenario.free_safety_stock_from
        stages: list[Stage] = []
        for period, need, rate in zip(self.periods, course.need, course.holding_rate, strict=True):
            arrived = lots.quantity[own] @ (self.leaves[lots.shipment_of[own]] <= period)
            held_from = free_from if carrier is None else self.leaves[carrier]
            net = np.array(arrived - need)
            held = np.array(float(period >= (math.inf if held_from is None else held_from)))
            chances = []
            for shipment in self._flying(period):
                line, chance = lines.get(shipment), np.zeros(self.choices[shipment])
                if line:
                    age = period - lots.earliest[shipment] - np.arange(self.choices[shipment])
                    chance = line.law.cdf.take(age, mode="clip") * (age >= 0)
                chances.append(np.array([1 - chance, chance]))
                net = np.add.outer(net, [0.0, line.quantity if line else 0.0])
                held = np.add.outer(held, [0.0, float(shipment == carrier)])
            stages.append(_Independent(net, held, chances, rate, terms.backlog_cost or 0.0))
        return stages
