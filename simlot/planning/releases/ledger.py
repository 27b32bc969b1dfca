"""One item's needs and rates on a lattice that is small enough to search on."""

import math

import numpy as np

from simlot.costing.lattice import SHORT, STOCK, UNMET, expect_periods
from simlot.costing.order_terms import common_unit
from simlot.costing.timeline import item_timeline
from simlot.model.scenario import Scenario
from simlot.planning.releases.objective import Measure
from simlot.runtime.effort import CALL, Meter


class ItemLattice:
    """The item's own unit where the most in flight, `peak`, is within `resolution` of them.

    Otherwise a multiple of it. Running totals are rounded, not single quantities, so that orders
    which exactly cover a period's needs still do.
    """

    def __init__(
        self,
        scenario: Scenario,
        item: str,
        periods: np.ndarray,
        quantities: np.ndarray,
        peak: float,
        resolution: int,
    ) -> None:
        terms = scenario.items[item]
        course = item_timeline(scenario, item, periods)
        own = common_unit(np.concatenate([quantities, course.demand, [terms.opening_stock]]))
        total = quantities.sum() + np.abs(course.need).max()
        wanted = max(peak / resolution, total / 2**40, 1e-300)
        self.is_exact = own is not None and own >= wanted
        self.unit = own * math.ceil(wanted / own) if own else wanted
        self.need = np.rint(course.need / self.unit)
        self.holding_rate = course.holding_rate * self.unit
        self.backlog_rate = (terms.backlog_cost or 0.0) * self.unit
        # Unmet demand takes a second sum, so it is counted only against a target.
        self.demand = np.zeros(len(periods))
        if terms.fill_rate is not None:
            self.demand = self.need - np.rint((course.need - course.demand) / self.unit)
        safety_from = scenario.free_safety_stock_from
        self.safety_held = (periods >= (math.inf if safety_from is None else safety_from)) * 1.0
        self._means = np.empty((len(periods), 3))
        self._weights = np.array([self.holding_rate, np.ones(len(periods))])

    def units(self, quantities: np.ndarray) -> np.ndarray:
        totals = np.rint(quantities.cumsum() / self.unit).astype(np.int64)
        totals[1:] -= totals[:-1].copy()
        return totals

    def need_after(self, safety: float) -> np.ndarray:
        """What must still arrive, given safety stock that appears unbought."""
        return self.need - round(safety / self.unit) * self.safety_held

    def measure(
        self,
        units: np.ndarray,
        release: np.ndarray,
        law_of: np.ndarray,
        source: np.ndarray,
        cdf: np.ndarray,
        safety: float,
        meter: Meter,
    ) -> Measure:
        need, means = self.need_after(safety), self._means
        work = expect_periods(
            units, release, law_of, source, cdf, need, self.demand, 0, len(need), means
        )
        meter.work += CALL + work
        # One product gives all the sums; each NumPy call costs as much as a small item's kernel.
        held, plain = (self._weights @ means).tolist()
        return Measure(held[STOCK], self.backlog_rate * plain[SHORT], self.unit * plain[UNMET])
