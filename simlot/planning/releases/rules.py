"""The usual rules for planned lead times. Each gets the best safety stock for its releases."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from simlot.model.lines import Line
from simlot.model.scenario import Scenario
from simlot.planning.parameters import RELEASES
from simlot.planning.releases.lots import Lots, Timing, integers
from simlot.planning.releases.objective import Objective, Scored, cheapest
from simlot.runtime.effort import Effort


def _newsboy(scenario: Scenario, lines: list[Line]) -> int:
    """The least x with F(x) >= b / (b + h), with each line weighted by its quantity and costs."""
    longest = max(line.law.longest for line in lines)
    covered, wanted = np.zeros(longest + 1), 0.0
    for line in lines:
        holding, backlog = _rates(scenario, line)
        cdf = line.law.cdf.take(np.arange(longest + 1), mode="clip")
        covered += line.quantity * (holding + backlog) * cdf
        wanted += line.quantity * backlog
    shortest = min(line.law.shortest for line in lines)
    return min(max(shortest, int(np.searchsorted(covered, wanted * (1 - 1e-12)))), longest)


def _rates(scenario: Scenario, line: Line) -> tuple[float, float]:
    item, (_, site, due, release) = scenario.items[line.item], line.shipment
    point = scenario.retailers[site].items[line.item] if site else item
    holding = scenario.at(point.holding_cost, release if due is None else due)
    if item.fill_rate is not None:
        return 1 - item.fill_rate, item.fill_rate
    if site is None and scenario.retailers:
        # A late delivery to the warehouse makes its retailers short.
        sold = (each.items.get(line.item) for each in scenario.retailers.values())
        return holding, float(np.mean([each.backlog_cost or 0.0 for each in sold if each] or 0))
    return holding, point.shortage_cost or 0.0


def lanes(lots: Lots) -> list[np.ndarray]:
    """The shipments that an ERP gives one planned lead time: of one source and usual lead time."""
    scenario = lots.scenario
    found: dict[tuple[object, ...], list[int]] = {}
    for number, ((supplier, site, due, _), lines) in enumerate(
        zip(lots.shipments, lots.shipment_lines, strict=True)
    ):
        if due is not None:
            law = scenario.law(supplier, lines[0].item, scenario.first_period) if supplier else None
            found.setdefault((supplier, site, law and law.nominal), []).append(number)
    return [np.array(numbers) for numbers in found.values()]


def _same_by_lane(lots: Lots) -> np.ndarray:
    planned = lots.nominal.copy()
    for lane in lanes(lots):
        planned[lane] = math.ceil(lots.nominal[lane].mean())
    return planned


class Rule(NamedTuple):
    """Each shipment's planned lead time; with `is_tuned`, where the search by lane starts."""

    planned: Callable[[Lots], np.ndarray]
    is_tuned: bool = False

    def timing(self, objective: Objective, effort: Effort, rough: Timing | None = None) -> Scored:
        """The best of its kind on this objective, from scratch or from a rougher one's answer."""
        lots, starts = objective.lots, [rough] if rough else []
        if rough and effort.budget.expired and not objective.allowed_unmet:
            return Scored(objective.cost(rough), rough)
        if not rough:
            release = lots.released(self.planned(lots))
            # A warehouse fills orders whole, so its cost is not convex in safety stock.
            for cover in (0, 0.5, 1, 2) if lots.scenario.retailers else (0,):
                starts.append(Timing(release, cover * objective.demand / lots.scenario.periods))
        found = cheapest(objective.with_best_safety(start, effort.budget) for start in starts)
        return _vary_lanes(objective, found, effort, scan=not rough) if self.is_tuned else found


RULES = {
    "mean": Rule(lambda lots: lots.nominal),
    "uniform": Rule(_same_by_lane, is_tuned=True),
    "newsboy": Rule(
        lambda lots: integers([_newsboy(lots.scenario, e) for e in lots.shipment_lines])
    ),
    "xmin": Rule(lambda lots: lots.shortest),
    "xmax": Rule(lambda lots: lots.longest),
}


def _vary_lanes(objective: Objective, best: Scored, effort: Effort, scan: bool) -> Scored:
    """One lane at a time: scan its whole range if asked, then step to better neighbours."""
    lots, all_lanes = objective.lots, lanes(objective.lots)
    planned = lots.due - best.timing.release
    for lane in all_lanes:
        # Shipments held back to today show less than their lane's lead time.
        planned[lane] = planned[lane][~lots.fixed[lane]].max(initial=lots.least_lead[lane].min())
    tried = {best.timing.release.tobytes()}

    def attempt(lane: np.ndarray, values: range) -> bool:
        nonlocal planned, best
        before, safety = best, best.timing.safety
        for value in values:
            changed = planned.copy()
            changed[lane] = value
            release = lots.released(changed)
            if release.tobytes() in tried or effort.spent:
                continue
            tried.add(release.tobytes())
            found = objective.with_best_safety(Timing(release, safety), effort.budget)
            safety = found.timing.safety
            if found.cost < best.cost * (1 - 1e-12):
                planned, best = changed, found
        return best is not before

    improved = True
    while improved:
        improved = False
        for lane in all_lanes:
            least, most = int(lots.least_lead[lane].min()), int(lots.most_lead[lane].max())
            stride = math.ceil((most - least + 1) / RELEASES.scan_points) if scan else 1
            if scan:
                improved |= attempt(lane, range(most, least - 1, -stride))
            while stride:
                now = int(planned[lane[0]])
                around = range(max(least, now - stride), min(most, now + stride) + 1, stride)
                if attempt(lane, around):
                    improved = True
                else:
                    stride //= 2
        scan = scan and len(all_lanes) > 1
    return best
