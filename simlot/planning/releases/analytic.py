"""The objective from the analytic expected cost."""

import numpy as np

from simlot.costing.expected import peak_in_flight
from simlot.costing.lattice import INDEPENDENT, cdf_table
from simlot.planning.releases.ledger import ItemLattice
from simlot.planning.releases.lots import Lots, Timing
from simlot.planning.releases.moves import Descent, Freedom, Grid
from simlot.planning.releases.objective import Measure, Objective
from simlot.planning.releases.regrouping import RegroupingDescent
from simlot.runtime.effort import CALL, Effort, Meter

# Lattice points for all that is in flight: a coarse lattice to search, and a fine one to finish.
COARSE, FINE = 500, 12_000
_POINTS_AN_ORDER = 8


class AnalyticObjective(Objective):
    def __init__(self, lots: Lots, meter: Meter, resolution: int) -> None:
        super().__init__(lots, meter)
        periods = lots.periods()
        self._origin = int(periods[0])
        order = np.argsort(lots.item_of, kind="stable")
        first_line = np.searchsorted(lots.item_of[order], np.arange(len(lots.items) + 1))
        self._lines = list(map(slice, first_line[:-1], first_line[1:]))
        self._carrier = {
            item: int(np.searchsorted(order[self._lines[item]], carrier.line))
            for item, carrier in lots.carriers.items()
        }
        self.lattices = [
            self._lattice(item, order[lines], periods, resolution)
            for item, lines in enumerate(self._lines)
        ]
        self.is_exact = all(lattice.is_exact for lattice in self.lattices)
        self.step = np.array([self._step(item) for item in range(len(lots.items))])
        for item in self.allowed_unmet:
            # Rounding to the lattice must not turn a met target into a missed one.
            self.allowed_unmet[item] *= 1 if self.lattices[item].is_exact else 0.998

        shipment_of = lots.shipment_of[order]
        law_of, cdf = cdf_table(lots.lines[line].law for line in order)
        units = [
            lattice.units(lots.quantity[order[lines]])
            for lattice, lines in zip(self.lattices, self._lines, strict=True)
        ]
        self._grid = Grid(
            first_line=first_line,
            shipment_of=shipment_of,
            law_of=law_of,
            source=lots.consolidation.source[shipment_of] if lots.consolidation else INDEPENDENT,
            cdf=cdf,
            units=np.concatenate(units),
            need=np.array([lattice.need for lattice in self.lattices]),
            demand=np.array([lattice.demand for lattice in self.lattices]),
            holding_rate=np.array([lattice.holding_rate for lattice in self.lattices]),
            backlog_rate=np.array([lattice.backlog_rate for lattice in self.lattices]),
            unmet_rate=np.zeros(len(lots.items)),
        )
        earliest, latest = lots.earliest - self._origin, lots.latest - self._origin
        reach = np.array([earliest, latest, earliest + lots.shortest, latest + lots.longest])
        by_shipment = lots.item_of[np.argsort(lots.shipment_of, kind="stable")]
        self._windows = Freedom(
            earliest.tolist(),
            latest.tolist(),
            lots.shortest.tolist(),
            lots.longest.tolist(),
            items=np.split(by_shipment, np.bincount(lots.shipment_of).cumsum()[:-1]),
            reach=[reach.take(shipment_of[lines], axis=1) for lines in self._lines],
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
        if (carrier := lots.carriers.get(item)) and carrier.multiple:
            quantity = np.append(quantity, carrier.multiple)
        resolution = max(resolution, int(_POINTS_AN_ORDER * crowd))
        return ItemLattice(lots.scenario, lots.items[item], periods, quantity, peak, resolution)

    def _step(self, item: int) -> float:
        unit, carrier = self.lattices[item].unit, self.lots.carriers.get(item)
        if carrier and carrier.multiple:
            return carrier.multiple * max(1, round(unit / carrier.multiple))
        return unit

    def _units(self, item: int, safety: float) -> np.ndarray:
        units = self._grid.units[self._lines[item]]
        if item in self._carrier:
            units = units.copy()
            units[self._carrier[item]] += round(safety / self.lattices[item].unit)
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
        if joined := self.lots.consolidation:
            return RegroupingDescent(grid, self._windows, release, effort, joined)
        return Descent(grid, self._windows, release, effort)

    def descend(
        self, timing: Timing, unmet_price: np.ndarray, effort: Effort, swaps: bool
    ) -> np.ndarray:
        if not len(timing.release):
            return timing.release
        descent = self.descent(timing, unmet_price, effort)
        descent.run(swaps)
        return descent.release + self._origin
