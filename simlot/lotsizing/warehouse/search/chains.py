"""The cheapest supply of each retailer, if it had the warehouse to itself at given fixed costs.

A *chain* is a retailer with a depot of its own: two stock points in series (Zangwill, 1969). An
*inflow* is a way into the depot: period * slots + slot, where a slot is a supplier, or stock that
is already paid for. A chain pays a fee for each inflow and each shipment that it uses, and

    supply[item, inflow] + onward[row, shipment]

for each unit. Some optimum serves each period's demand through one (inflow, shipment) pair, so the
programme walks forward in time with the pairs that may yet be the best. A pair is dropped once
another has cost no more so far and costs no more for each further unit, which leaves about the
square of an order cycle's length.

This is exact for a chain of one item. For several, the items must agree on which of two inflows,
and of two shipments, is the cheaper: they do where there is no speculative motive.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from simlot.runtime.compiled import compiled


class Paths(NamedTuple):
    """`cost` is infinite where some chain cannot be supplied. `work` counts the steps taken."""

    cost: float
    work: int
    inflows: np.ndarray  # [chain, inflow]: 1 where used
    shipments: np.ndarray  # [chain, period]: 1 where used
    inflow: np.ndarray  # [chain, period]: which inflow serves that demand; -1 without demand
    serving: np.ndarray  # [chain, period]: which shipment does


@dataclass(frozen=True, eq=False)
class Chains:
    first_row: np.ndarray  # [chain + 1]
    item: np.ndarray  # [row]
    demand: np.ndarray  # [row, period]
    onward: np.ndarray  # [row, period]
    departure: np.ndarray  # [chain, period], never falling
    supply: np.ndarray  # [item, inflow]; infinite where there is no such inflow

    @property
    def count(self) -> int:
        return len(self.departure)

    @property
    def slots(self) -> int:
        return self.supply.shape[1] // self.demand.shape[1]

    @cached_property
    def chain(self) -> np.ndarray:
        """[row]: its chain."""
        return np.repeat(np.arange(self.count), np.diff(self.first_row))

    @cached_property
    def _ranking(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """[item, inflow]: how dear each one is, their order from the dearest, and their ranks."""
        dearness = self.supply
        if self.count < len(self.item):
            dearness = np.tile(dearness.sum(axis=0), (len(dearness), 1))
        order = np.argsort(-dearness, axis=1, kind="stable")
        return dearness, order, np.argsort(order, axis=1)

    @cached_property
    def _slope(self) -> np.ndarray:
        """[chain, period]: how dear each shipment is."""
        return np.add.reduceat(self.onward, self.first_row[:-1])

    def cheapest(self, inflow_fee: np.ndarray, shipment_fee: np.ndarray) -> Paths:
        """The fees are by [chain, inflow] and [chain, period]; an infinite one forbids."""
        inflow, serving = np.full(shipment_fee.shape, -1), np.full(shipment_fee.shape, -1)
        used = np.zeros(inflow_fee.shape), np.zeros(shipment_fee.shape), inflow, serving
        tables = self.first_row, self.item, self.demand, self.onward, self.departure, self.supply
        cost, work = _walk(*tables, self._slope, *self._ranking, inflow_fee, shipment_fee, *used)
        return Paths(cost, work, *used)


def fits_in_memory(chains: int, periods: int, slots: int) -> bool:
    """Whether these chains' tables, and a bound's multipliers, stay within about 1.5 GB."""
    return chains * periods * slots <= 12_000_000 and periods**2 * slots <= 200_000_000


def stocked_chains(chains: Chains, onward: np.ndarray, order_cost: np.ndarray) -> Paths:
    """Each chain as a single stock point, where `onward` is all that a unit costs."""
    fee = np.full(order_cost.shape, np.inf)
    fee[:, 0] = 0.0
    supply = np.zeros((len(chains.supply), order_cost.shape[1]))
    return replace(chains, onward=onward, supply=supply).cheapest(fee, order_cost)


@compiled
def _walk(
    first_row: np.ndarray,
    item: np.ndarray,
    demand: np.ndarray,
    onward: np.ndarray,
    departure: np.ndarray,
    supply: np.ndarray,
    slope: np.ndarray,
    dearness: np.ndarray,
    order: np.ndarray,
    rank: np.ndarray,
    inflow_fee: np.ndarray,
    shipment_fee: np.ndarray,
    inflows: np.ndarray,
    shipments: np.ndarray,
    inflow_of: np.ndarray,
    serving: np.ndarray,
) -> tuple[float, int]:
    periods, count = demand.shape[1], supply.shape[1]
    slots = count // periods
    # Only a small part of these large tables is ever touched, and so takes memory.
    room = periods * count
    parent = np.empty(room, np.int64)
    pair_inflow, pair_shipment = np.empty(room, np.int64), np.empty(room, np.int64)
    value = np.empty(room)
    # For each inflow: its best pair's value and shipment, and the period in which they were found.
    held, held_by, seen = np.empty(count), np.empty(count, np.int64), np.empty(count, np.int64)
    inflow_cost, shipment_cost = np.empty(count), np.empty(periods)
    priced = np.empty(periods, np.int64)
    total, work = 0.0, 0

    for c in range(len(departure)):
        low, high = first_row[c], first_row[c + 1]
        j = item[low]
        for g in range(count):
            seen[g] = -2
        for t in range(periods):
            priced[t] = -1
        live = arrived = top = 0
        # The best path so far and its last pair; before the first demand, it has none.
        best, best_inflow, best_shipment = 0.0, -1, -1

        for t in range(periods):
            if shipment_fee[c, t] < np.inf:
                while arrived < (departure[c, t] + 1) * slots:
                    top = max(top, rank[j, arrived] + 1)
                    arrived += 1
                ceiling = np.inf if best_inflow < 0 else dearness[j, best_inflow]
                for place in range(0 if best_inflow < 0 else rank[j, best_inflow], top):
                    g = order[j, place]
                    if g >= arrived or (dearness[j, g] >= ceiling and g != best_inflow):
                        continue
                    start, before = best + inflow_fee[c, g], best_shipment * count + best_inflow
                    if seen[g] == t - 1 and held[g] < start:
                        start, before = held[g], held_by[g] * count + g
                    if start < np.inf:
                        parent[t * count + g] = before
                        pair_inflow[live], pair_shipment[live] = g, t
                        value[live] = start + shipment_fee[c, t]
                        live += 1

            least, leader = np.inf, -1
            for p in range(live):
                g, s = pair_inflow[p], pair_shipment[p]
                if seen[g] != t:
                    cost = 0.0
                    for row in range(low, high):
                        cost += demand[row, t] * supply[item[row], g]
                    seen[g], held[g], inflow_cost[g] = t, np.inf, cost
                if priced[s] != t:
                    cost = 0.0
                    for row in range(low, high):
                        cost += demand[row, t] * onward[row, s]
                    priced[s], shipment_cost[s] = t, cost
                value[p] += inflow_cost[g] + shipment_cost[s]
                if value[p] <= held[g]:
                    held[g], held_by[g] = value[p], s
                if value[p] <= least:
                    least, leader = value[p], p
            work += live + high - low

            for row in range(low, high):
                if demand[row, t] > 0:
                    serving[c, t] = 0
            if leader < 0:
                if serving[c, t] == 0:
                    return np.inf, work
                continue
            lead_inflow, lead_shipment = pair_inflow[leader], pair_shipment[leader]
            if serving[c, t] == 0 or best_inflow >= 0:
                best, best_inflow, best_shipment = least, lead_inflow, lead_shipment

            kept = 0
            for p in range(live):
                g, s = pair_inflow[p], pair_shipment[p]
                beaten = s != held_by[g] and slope[c, s] >= slope[c, held_by[g]]
                if dearness[j, g] >= dearness[j, lead_inflow] and p != leader:
                    beaten = beaten or slope[c, s] >= slope[c, lead_shipment]
                if not beaten:
                    pair_inflow[kept], pair_shipment[kept], value[kept] = g, s, value[p]
                    kept += 1
            live = kept

        total += best
        pair = best_shipment * count + best_inflow
        for t in range(periods - 1, -1, -1):
            if serving[c, t] == 0:
                while pair // count > t:
                    pair = parent[pair]
                s, g = pair // count, pair % count
                serving[c, t], inflow_of[c, t] = s, g
                shipments[c, s] = inflows[c, g] = 1.0
    return total, work
