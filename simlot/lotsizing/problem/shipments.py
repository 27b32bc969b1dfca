"""Deliveries that are one shipment: a consolidating supplier's lanes, released in one period.

`Problem` charges each delivery its own order cost. Where lanes share shipments its plans stay valid
and can only cost less, but its bounds and proofs no longer hold.
"""

from dataclasses import dataclass, replace

import numpy as np

from simlot.costing.order_terms import ROUNDING, each_rounded_up
from simlot.lotsizing.problem.arrays import Lots, Problem


@dataclass(frozen=True, eq=False)
class Shipments:
    """A supplier's lanes are in order of lead time, so a shipment's first lane is due first."""

    problem: Problem
    # [lane, period]; the shipment that a supplier is sent one period later has the next number.
    number: np.ndarray
    # [lane, period]: the least order cost of any shipment that has this delivery.
    least_fee: np.ndarray
    # [offer, period]: whether the same item could be in the shipment by another lead time too.
    twinned: np.ndarray
    # [supplier]: whether sharing shipments can change any cost or term.
    shared: np.ndarray

    @classmethod
    def of(cls, problem: Problem, lead: np.ndarray, consolidates: np.ndarray) -> "Shipments | None":
        """None where every delivery pays for itself. `consolidates` is by supplier."""
        supplier, joins = problem.supplier, consolidates[problem.supplier]
        if not (joins[1:] & (supplier[1:] == supplier[:-1])).any():
            return None
        source = np.where(joins, np.searchsorted(supplier, supplier), np.arange(len(supplier)))
        # One spare number keeps each source's shipments from running on into the next one's.
        width = problem.periods + lead.max() + 1
        number = np.add.outer(source * width + lead.max() - lead, np.arange(problem.periods))

        offered = np.isfinite(problem.price)
        fee = np.where(problem.deliveries(Lots.of(offered)), problem.order_cost, np.inf)
        least_fee, least = problem.order_cost.copy(), np.full(number.max() + 1, np.inf)
        shared = np.zeros(len(consolidates), bool)
        for lane, own in enumerate(number):
            after = (least[own] < np.inf) & (fee[lane] < np.inf)
            shared[supplier[lane]] |= fee[lane, after].any()
            least[own] = np.minimum(least[own], fee[lane])
            least_fee[lane] = np.minimum(least_fee[lane], least[own])

        twinned = np.zeros(offered.shape, bool)
        lines = _lines(problem, number, Lots.of(offered))
        _, line, counts = np.unique(lines, return_inverse=True, return_counts=True)
        twinned[offered] = counts[line] > 1
        terms = (twinned & ((problem.line_cost > 0) | (problem.minimum > 0)[:, None])).any(axis=1)
        shared[supplier[problem.lane[terms]]] = True
        return cls(problem, number, least_fee, twinned, shared) if shared.any() else None

    def only(self, part: Problem, offers: np.ndarray) -> "Shipments | None":
        """For what `Problem.only` returns; None if the part has no supplier that is `shared`."""
        lanes = np.unique(self.problem.lane[offers])
        shared = self.shared[np.unique(self.problem.supplier[lanes])]
        tables = self.number[lanes], self.least_fee[lanes], self.twinned[offers]
        return Shipments(part, *tables, shared) if shared.any() else None

    def saving(self, lots: Lots) -> float:
        """The order costs that `Problem.cost` counts and the lots do not pay."""
        problem, used = self.problem, self.problem.deliveries(lots)
        lots = lots.where(np.argsort(lots.period, kind="stable"))
        own = problem.line_cost[lots.offer, lots.period]
        repeats = _repeated(self.number[used], problem.order_cost[used])
        return repeats + _repeated(_lines(problem, self.number, lots), own)

    def cost(self, lots: Lots) -> float:
        return self.problem.cost(lots) - self.saving(lots)

    def opened(self, lots: Lots) -> np.ndarray:
        """[shipment]: whether the lots use it."""
        opened = np.zeros(self.number.max() + 2, bool)
        opened[self.number[self.problem.deliveries(lots)]] = True
        return opened

    def keeps_terms(self, lots: Lots) -> bool:
        """Whether each item's quantity in each shipment meets its minimum and multiple."""
        lines = _lines(self.problem, self.number, lots)
        _, first, line = np.unique(lines, return_index=True, return_inverse=True)
        quantity, offer = np.bincount(line, lots.quantity), lots.offer[first]
        terms = quantity * (1 - ROUNDING), self.problem.minimum[offer], self.problem.multiple[offer]
        return bool((each_rounded_up(*terms) <= quantity * (1 + ROUNDING)).all())

    def loosened(self) -> Problem:
        """The problem at the least fees, and without the terms that two lines can meet together."""
        problem, alone = self.problem, ~self.twinned.any(axis=1)
        return replace(
            problem,
            order_cost=self.least_fee,
            line_cost=problem.line_cost * ~self.twinned,
            minimum=problem.minimum * alone,
            multiple=problem.multiple * alone,
        )

    def shared_out(self) -> Problem:
        """A relaxation: each delivery pays an equal share of its shipment's order cost."""
        offered = self.problem.deliveries(Lots.of(np.isfinite(self.problem.price)))
        lanes = np.bincount(self.number.ravel(), offered.ravel())[self.number]
        return replace(self.loosened(), order_cost=self.least_fee / np.maximum(lanes, 1))


def _lines(problem: Problem, number: np.ndarray, lots: Lots) -> np.ndarray:
    """A number for each lot, the same for one item in one shipment."""
    return number[problem.lane[lots.offer], lots.period] * problem.items + problem.item[lots.offer]


def _repeated(keys: np.ndarray, fees: np.ndarray) -> float:
    """The sum of all fees but each key's first."""
    return float(np.delete(fees, np.unique(keys, return_index=True)[1]).sum())
