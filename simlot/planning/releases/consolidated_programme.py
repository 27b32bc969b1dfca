"""The programme where shipments that meet on a release period become one.

A period's cost still depends only on the releases of the shipments in flight, but is no longer a
product over them, so each state's outcomes are listed. The order costs of a release period depend
on all the shipments that could take it, and are added in a period when all are in the table.
"""

from typing import NamedTuple

import numpy as np

from simlot.costing.timeline import item_timeline
from simlot.planning.releases.consolidation import Consolidation
from simlot.planning.releases.lots import Lots
from simlot.planning.releases.programme import Programme, Stage
from simlot.runtime.compiled import compiled

_WORK_A_LINE, _WORK_AN_OUTCOME = 50, 12


class _Lines(NamedTuple):
    """An item's lines in the table. `carries` is 1 for the line that buys the safety stock.

    `chance` and `shipment` are by line and choice of release; equal shipments arrive nested.
    """

    axis: np.ndarray
    quantity: np.ndarray
    carries: np.ndarray
    chance: np.ndarray
    shipment: np.ndarray


class _Consolidated(NamedTuple):
    """`net` is the item's stock with none of `lines` there; `held` is 1 if its safety stock is."""

    net: float
    held: float
    lines: _Lines
    choices: np.ndarray
    holding_rate: float
    backlog_rate: float

    def deepest_shortage(self) -> float:
        return -self.net

    def expected(self, safety: float, about: float) -> np.ndarray:
        return _expected(*self, safety, about).reshape(self.choices)


class ConsolidatedProgramme(Programme):
    def __init__(self, lots: Lots, consolidation: Consolidation) -> None:
        self._source, self._fees = consolidation.source, consolidation.fees
        # By source: the periods from a release until its order costs are added.
        self._delay = np.full(len(self._source), lots.shortest.max())
        paying = self._fees.shipment
        np.minimum.at(self._delay, self._source[paying], lots.shortest[paying])
        super().__init__(lots)

    def _stays(self) -> tuple[np.ndarray, np.ndarray]:
        lots, (enters, leaves) = self.lots, super()._stays()
        paying = self._fees.shipment[self.choices[self._fees.shipment] > 1]
        delay = self._delay[self._source[paying]]
        enters[paying] = lots.earliest[paying] + delay
        leaves[paying] = np.maximum(leaves[paying], lots.latest[paying] + delay + 1)
        return enters, leaves

    def _work_a_state(self) -> np.ndarray:
        lots = self.lots
        counts = np.zeros((len(lots.items), len(self.choices)))
        np.add.at(counts, (lots.item_of, lots.shipment_of), 1)
        lines = np.minimum(self._in_table(counts.max(axis=0)), 200)
        # In most states about half of the shipments in the table are still in doubt.
        doubtful = lines - 0.4 * self._in_table((self.choices > 1) * 1.0)
        return _WORK_A_LINE * lines + _WORK_AN_OUTCOME * 2**doubtful

    def _with_ordering(self, table: np.ndarray, period: int, axes: list[int]) -> np.ndarray:
        lots, (payee, shipment, amount) = self.lots, self._fees
        choice = period - self._delay[self._source[shipment]] - lots.earliest[shipment]
        paid: dict[int, np.ndarray] = {}
        # Last to first, so that the earliest due period's fee replaces the others.
        for fee in np.flatnonzero((choice >= 0) & (choice < self.choices[shipment]))[::-1]:
            shape = [-1 if each == shipment[fee] else 1 for each in axes]
            chosen = (np.arange(self.choices[shipment[fee]]) == choice[fee]).reshape(shape)
            paid[payee[fee]] = np.where(chosen, amount[fee], paid.get(payee[fee], 0.0))
        return sum(paid.values(), table)

    def _item_stages(self, item: int) -> list[Stage]:
        lots, name = self.lots, self.lots.items[item]
        course = item_timeline(lots.scenario, name, self.periods)
        backlog_rate = lots.scenario.items[name].backlog_cost or 0.0
        own = np.flatnonzero(lots.item_of == item)
        carries = (own == (lots.carriers[item].line if item in lots.carriers else -1)) * 1.0
        free_from = lots.scenario.free_safety_stock_from
        stages: list[Stage] = []
        for period, need, rate in zip(self.periods, course.need, course.holding_rate, strict=True):
            axes = self._flying(period)
            arrived = self.leaves[lots.shipment_of[own]] <= period
            flying = np.isin(lots.shipment_of[own], axes)
            held = carries @ arrived if free_from is None else period >= free_from
            lines = self._lines(own[flying], carries[flying], period, axes)
            net = float(lots.quantity[own] @ arrived - need)
            stages.append(
                _Consolidated(net, float(held), lines, self.choices[axes], rate, backlog_rate)
            )
        return stages

    def _lines(self, own: np.ndarray, carries: np.ndarray, period: int, axes: list[int]) -> _Lines:
        lots, shipments = self.lots, self.lots.shipment_of[own]
        release = np.add.outer(lots.earliest[shipments], np.arange(self.choices.max()))
        chance = np.zeros(release.shape)
        for row, (line, age) in enumerate(zip(own, period - release, strict=True)):
            chance[row] = lots.lines[line].law.cdf.take(age, mode="clip") * (age >= 0)
        axis = np.array([axes.index(each) for each in shipments], dtype=np.int64)
        joined = (release << 32) + self._source[shipments, None]
        return _Lines(axis, lots.quantity[own], carries, chance, joined)


def programme_of(lots: Lots) -> Programme:
    joined = lots.consolidation
    return ConsolidatedProgramme(lots, joined) if joined else Programme(lots)


@compiled
def _expected(
    net: float,
    held: float,
    lines: _Lines,
    choices: np.ndarray,
    holding_rate: float,
    backlog_rate: float,
    safety: float,
    about: float,
) -> np.ndarray:
    """Each state's expected cost, with the last axis running fastest."""
    axis, quantity, carries, chance, shipment = lines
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
                holds[0] += carries[line]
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
                holds[outcomes] = holds[old] + carries[line]
                weight[outcomes] = weight[old] * own
                weight[old] *= 1 - own
                outcomes += 1
        cost = 0.0
        for k in range(outcomes):
            rate = holding_rate if stock[k] + about * holds[k] >= 0 else -backlog_rate
            cost += weight[k] * rate * (stock[k] + safety * holds[k])
        costs[number] = cost
        for k in range(len(choices) - 1, -1, -1):
            state[k] += 1
            if state[k] < choices[k]:
                break
            state[k] = 0
    return costs
