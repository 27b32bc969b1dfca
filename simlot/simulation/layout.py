"""A scenario and a plan as the flat arrays on which lead times are drawn and replayed."""

import hashlib
from collections import Counter
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import ndtri

from simlot.costing.lattice import cdf_table
from simlot.costing.timeline import span
from simlot.model.lines import Line, Shipment
from simlot.model.parties import Item, RetailerItem
from simlot.model.plan import Order
from simlot.model.scenario import Scenario
from simlot.problem.demand import Demand
from simlot.problem.shortage import shortage_of

Point = tuple[str | None, str]


def stock_points(scenario: Scenario) -> dict[Point, Item | RetailerItem]:
    """Each (site, item) that holds stock: an item's warehouse (site None), then its retailers."""
    points: dict[Point, Item | RetailerItem] = {}
    for name, item in scenario.items.items():
        points[None, name] = item
        for site, retailer in scenario.retailers.items():
            if name in retailer.items:
                points[site, name] = retailer.items[name]
    return points


def replay_periods(scenario: Scenario, lines: list[Line]) -> np.ndarray:
    """Every period that a replay can touch."""
    inbound = [line for line in lines if line.shipment.site is None]
    onward = max((line.law.longest for line in lines if line.shipment.site), default=0)
    ends = [line.shipment.release + line.law.longest for line in inbound]
    ends += [line.shipment.release for line in lines]
    periods = span(scenario, (line.shipment.release for line in lines), ends)
    return np.arange(periods[0], periods[-1] + onward + 1)


def key_of(*parts: object) -> int:
    """A number that names one stream of draws, the same in every process."""
    return int.from_bytes(hashlib.blake2b(ascii(parts).encode(), digest_size=8).digest())


def shipment_keys(scenario: Scenario, shipments: list[Shipment]) -> np.ndarray:
    """Each shipment's stream of draws, named so that plans use common random numbers.

    The name has the source and the due period; for a consolidating supplier, the release period.
    """
    seen: Counter[tuple[object, ...]] = Counter()
    keys = []
    for supplier, site, due, release in shipments:
        by_release = supplier is not None and scenario.consolidates(supplier)
        name = (supplier, site, "release", release) if by_release else (supplier, site, due)
        seen[name] += 1
        keys.append(key_of(*name, seen[name]))
    return np.array(keys, dtype=np.uint64)


@dataclass(frozen=True)
class Layout:
    """Shipments are numbered in the order of their first lines.

    `orders` are the plan's own, for the SimPy model, which does not take `lines` on trust.
    """

    scenario: Scenario
    lines: list[Line]
    safety_stock: dict[str, float]
    periods: np.ndarray
    orders: tuple[Order, ...] = ()

    @cached_property
    def points(self) -> dict[Point, Item | RetailerItem]:
        return stock_points(self.scenario)

    @cached_property
    def shipments(self) -> list[Shipment]:
        return list(dict.fromkeys(line.shipment for line in self.lines))

    @cached_property
    def shipment_of(self) -> np.ndarray:
        number = {shipment: position for position, shipment in enumerate(self.shipments)}
        return np.array([number[line.shipment] for line in self.lines], dtype=np.int64)

    @cached_property
    def release(self) -> np.ndarray:
        return np.array([shipment.release for shipment in self.shipments], dtype=np.int64)

    @cached_property
    def sequence(self) -> np.ndarray:
        """Each shipment's rank among those released in the same period."""
        due = [-np.inf if each.due is None else each.due for each in self.shipments]
        rank = {site: number for number, site in enumerate([None, *self.scenario.retailers])}
        order = np.lexsort(([rank[each.site] for each in self.shipments], due))
        return np.argsort(order)

    def turn(self, release: np.ndarray) -> np.ndarray:
        """The shipments, first released first."""
        return np.lexsort((self.sequence, release))

    @cached_property
    def supplier_of(self) -> np.ndarray:
        """Each shipment's supplier's number; the warehouse's own shipments take the last."""
        number = {name: n for n, name in enumerate([*self.scenario.suppliers, None])}
        return np.array([number[each.supplier] for each in self.shipments], dtype=np.int64)

    @cached_property
    def correlation(self) -> np.ndarray:
        return np.array([*(each.correlation for each in self.scenario.suppliers.values()), 0.0])

    @cached_property
    def overtaking(self) -> np.ndarray:
        return np.array([*(each.overtaking for each in self.scenario.suppliers.values()), True])

    @cached_property
    def thresholds(self) -> tuple[np.ndarray, np.ndarray]:
        """Each line's row, and the normal scores past which its lead time grows by a period."""
        rows, cdf = cdf_table(line.law for line in self.lines)
        return rows, ndtri(cdf)

    @cached_property
    def shipment_keys(self) -> np.ndarray:
        return shipment_keys(self.scenario, self.shipments)

    @cached_property
    def demand(self) -> Demand:
        """With a row for each stock point."""
        none = [0.0] * self.scenario.periods
        forecast = np.array([point.demand or none for point in self.points.values()])
        return Demand.of_all([self.scenario.items[item] for _, item in self.points], forecast)

    @cached_property
    def is_lost(self) -> np.ndarray:
        """By stock point: whether its unmet demand is lost."""
        return np.array([shortage_of(point).is_lost for point in self.points.values()])

    @property
    def cells(self) -> int:
        """The numbers that one run needs: a measure of both its memory and its time."""
        return len(self.points) * len(self.periods) + 2 * len(self.lines)
