"""The objective from the analytic expected cost, on a lattice small enough to search on."""

import math

import numpy as np

from simlot.costing.expected import peak_in_flight
from simlot.costing.lattice import INDEPENDENT, SHORT, STOCK, UNMET, cdf_table, expect_periods
from simlot.costing.order_terms import common_unit
from simlot.costing.timeline import item_timeline
from simlot.model.scenario import Scenario
from simlot.planning.parameters import RELEASES
from simlot.planning.releases.descent import Descent, ReleaseWindows
from simlot.planning.releases.lots import Lots, Timing
from simlot.planning.releases.move_prices import LatticeLots
from simlot.planning.releases.objective import Measure, Objective
from simlot.runtime.effort import CALL, Effort, Meter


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
        self.backlog_rate = (terms.shortage_cost or 0.0) * self.unit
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


class AnalyticObjective(Objective):
    def __init__(self, lots: Lots, meter: Meter, resolution: int) -> None:
        super().__init__(lots, meter)
        periods = lots.periods()
        self._origin = int(periods[0])
        order = np.argsort(lots.item_of, kind="stable")
        first_line = np.searchsorted(lots.item_of[order], np.arange(len(lots.items) + 1))
        self._lines = list(map(slice, first_line[:-1], first_line[1:]))
        self._safety_line = {
            item: int(np.searchsorted(order[self._lines[item]], buying.line))
            for item, buying in lots.safety_orders.items()
        }
        self.lattices = [
            self._lattice(item, order[lines], periods, resolution)
            for item, lines in enumerate(self._lines)
        ]
        self.is_exact = all(lattice.is_exact for lattice in self.lattices)
        units = [lattice.unit for lattice in self.lattices]
        self.step = np.array([lots.in_packs(*each) or each[1] for each in enumerate(units)])
        for item in self.allowed_unmet:
            # Rounding to the lattice must not turn a met target into a missed one.
            self.allowed_unmet[item] *= (
                1 if self.lattices[item].is_exact else RELEASES.lattice_unmet_factor
            )
        self._grid = self._on_lattice(order, first_line)
        self._windows = ReleaseWindows.of(lots, self._origin, [order[e] for e in self._lines])

    def _on_lattice(self, order: np.ndarray, first_line: np.ndarray) -> LatticeLots:
        lots, shipment_of = self.lots, self.lots.shipment_of[order]
        joined = lots.consolidation
        law_of, cdf = cdf_table(lots.lines[line].law for line in order)
        units = [
            lattice.units(lots.quantity[order[lines]])
            for lattice, lines in zip(self.lattices, self._lines, strict=True)
        ]
        return LatticeLots(
            first_line=first_line,
            shipment_of=shipment_of,
            law_of=law_of,
            source=joined.source[shipment_of] if joined.applies else INDEPENDENT,
            cdf=cdf,
            units=np.concatenate(units),
            need=np.array([lattice.need for lattice in self.lattices]),
            demand=np.array([lattice.demand for lattice in self.lattices]),
            holding_rate=np.array([lattice.holding_rate for lattice in self.lattices]),
            backlog_rate=np.array([lattice.backlog_rate for lattice in self.lattices]),
            unmet_rate=np.zeros(len(lots.items)),
        )

    def _lattice(
        self, item: int, lines: np.ndarray, periods: np.ndarray, resolution: int
    ) -> ItemLattice:
        lots = self.lots
        shipments, quantity = lots.shipment_of[lines], lots.quantity[lines]
        release = lots.released(lots.nominal)[shipments] - self._origin
        flight = release + lots.shortest[shipments], release + lots.longest[shipments] + 1
        crowd = peak_in_flight(np.ones(len(lines)), *flight)
        peak = peak_in_flight(quantity, *flight)
        if (buying := lots.safety_orders.get(item)) and buying.multiple:
            quantity = np.append(quantity, buying.multiple)
        resolution = max(resolution, int(RELEASES.points_an_order * crowd))
        return ItemLattice(lots.scenario, lots.items[item], periods, quantity, peak, resolution)

    def _units(self, item: int, safety: float) -> np.ndarray:
        units = self._grid.units[self._lines[item]]
        if item in self._safety_line:
            units = units.copy()
            units[self._safety_line[item]] += round(safety / self.lattices[item].unit)
        return units

    def measure(self, item: int, release: np.ndarray, safety: float) -> Measure:
        grid, lines = self._grid, self._lines[item]
        own = release[grid.shipment_of[lines]] - self._origin
        units = self._units(item, safety)
        return self.lattices[item].measure(
            units, own, grid.law_of[lines], grid.source[lines], grid.cdf, safety, self.meter
        )

    def descent(self, timing: Timing, unmet_price: np.ndarray, effort: Effort) -> Descent:
        grid = self._grid._replace(
            units=np.concatenate([self._units(*each) for each in enumerate(timing.safety)]),
            need=np.array(list(map(ItemLattice.need_after, self.lattices, timing.safety))),
            unmet_rate=unmet_price * [lattice.unit for lattice in self.lattices],
        )
        self.meter.work += 3 * CALL
        release = self.lots.clipped(timing.release) - self._origin
        return Descent(grid, self._windows, self.lots.consolidation, release, effort)

    def descend(
        self, timing: Timing, unmet_price: np.ndarray, effort: Effort, swaps: bool
    ) -> np.ndarray:
        if not len(timing.release):
            return timing.release
        descent = self.descent(timing, unmet_price, effort)
        descent.run(swaps)
        return descent.release + self._origin
