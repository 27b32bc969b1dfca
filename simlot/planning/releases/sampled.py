"""The objective from a simulated average on fixed draws, for scenarios with no exact cost."""

import numpy as np

from simlot.costing.order_terms import common_unit
from simlot.planning.parameters import RELEASES
from simlot.planning.releases.lots import Lots, Timing
from simlot.planning.releases.objective import Measure, Objective
from simlot.runtime.effort import CALL, Effort
from simlot.simulation import draws
from simlot.simulation.fast import Charges, FastEngine, Schedule
from simlot.simulation.layout import Layout, replay_periods

_WORK_A_CELL = 5


class SampledObjective(Objective):
    """The sample has as many runs as the effort affords for its `purpose`."""

    def __init__(self, lots: Lots, effort: Effort, seed: int, purpose: draws.Purpose) -> None:
        super().__init__(lots, effort.meter)
        reach = lots.periods()
        inner = replay_periods(lots.scenario, lots.lines)
        onward = max((line.law.longest for line in lots.lines if line.shipment.site), default=0)
        periods = np.arange(min(reach[0], inner[0]), max(reach[-1] + onward, inner[-1]) + 1)
        self._layout = layout = Layout(lots.scenario, lots.lines, {}, periods)
        self._engine = FastEngine(layout)
        cells = RELEASES.search_cells if purpose == "search" else RELEASES.choice_cells
        runs = cells * min(effort.seconds, RELEASES.most_sample_seconds) / layout.cells
        self.runs = int(np.clip(runs, *RELEASES.sample_runs))
        self._scores = draws.normal_scores(layout.shipment_keys, seed, purpose, range(self.runs))
        self._draws = draws.draw(layout, seed, purpose, range(self.runs))
        self._scheduled: tuple[bytes, Schedule] | None = None
        self.step = np.array([self._step(item) for item in range(len(lots.items))])

    def _step(self, item: int) -> float:
        """A round grain of about a hundredth of a period's demand, and whole for whole units."""
        lots = self.lots
        wanted = 0.01 * self.demand[item] / lots.scenario.periods or 1.0
        unit = common_unit(lots.quantity[lots.item_of == item]) or 0.0
        grain = max(min(unit, 1.0), 10.0 ** np.floor(np.log10(wanted)))
        return lots.in_packs(item, wanted) or grain

    def _schedule(self, release: np.ndarray) -> Schedule:
        if self._scheduled is None or self._scheduled[0] != release.tobytes():
            passes, joined = 1, self.lots.consolidation
            if joined.applies or self._layout.correlation.any():
                # Common random numbers: a shipment keeps its score as it moves.
                joins = joined.joins(release) if joined.applies else None
                lead_times = draws.lead_times(self._layout, self._scores, release, joins)
                self._draws, passes = self._draws._replace(lead_times=lead_times), 4
            schedule = self._engine.schedule(self._draws.lead_times, release)
            self._scheduled = release.tobytes(), schedule
            self.meter.work += 3 * CALL + passes * _WORK_A_CELL * schedule.arrives.size
        return self._scheduled[1]

    def _charges(self, items: range, timing: Timing) -> Charges:
        schedule = self._schedule(timing.release)
        quantity = self.lots.quantities(timing.safety)
        share = len(items) / len(self.step)
        self.meter.work += 2 * CALL + _WORK_A_CELL * share * self._layout.cells * self.runs
        return self._engine.charges(items, self._draws, schedule, quantity, timing.safety)

    def measure(self, item: int, release: np.ndarray, safety: float) -> Measure:
        levels = np.zeros(len(self.step))
        levels[item] = safety
        charges = self._charges(range(item, item + 1), Timing(release, levels))
        holding, backlog, unmet = np.mean(charges, axis=1).tolist()
        if item in self.allowed_unmet:
            unmet += RELEASES.spare_standard_errors * charges.unmet.std() / np.sqrt(self.runs)
        return Measure(holding, backlog, unmet)

    def _priced(self, timing: Timing, unmet_price: np.ndarray) -> float:
        count = len(self.step)
        parts = [range(i, i + 1) for i in range(count)] if unmet_price.any() else [range(count)]
        total = self.runs * self.lots.consolidation.ordering_cost(timing.release)
        for items in parts:
            holding, backlog, unmet = np.sum(self._charges(items, timing), axis=1)
            total += holding + backlog + unmet_price[items.start] * unmet
        return total

    def descend(
        self, timing: Timing, unmet_price: np.ndarray, effort: Effort, swaps: bool
    ) -> np.ndarray:
        """Step each shipment by a period while that pays. The search's mutations do the swaps."""
        lots, release = self.lots, self.lots.clipped(timing.release)
        best = self._priced(Timing(release, timing.safety), unmet_price)
        waiting = dict.fromkeys(np.flatnonzero(lots.earliest < lots.latest).tolist())
        while waiting and not effort.spent:
            shipment, before = next(iter(waiting)), best
            for direction, end in ((-1, lots.earliest[shipment]), (1, lots.latest[shipment])):
                while release[shipment] != end:
                    release[shipment] += direction
                    cost = self._priced(Timing(release, timing.safety), unmet_price)
                    if cost >= best * (1 - 1e-12):
                        release[shipment] -= direction
                        break
                    best = cost
                if best < before:
                    near = np.abs(release - release[shipment]) <= max(2, lots.nominal[shipment])
                    waiting.update(dict.fromkeys(np.flatnonzero(near).tolist()))
                    break
            del waiting[shipment]
        return release
