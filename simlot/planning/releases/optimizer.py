"""Every method of timing one group's given lots, sharing objectives and each other's answers."""

import math
from functools import cached_property
from typing import Literal

import numpy as np

from simlot.costing.expected import expected_result
from simlot.costing.terms import ordering_cost, purchase_cost
from simlot.model.plan import Plan
from simlot.model.scenario import Scenario
from simlot.planning.releases.analytic import COARSE, FINE, AnalyticObjective
from simlot.planning.releases.exact import Proof, prove
from simlot.planning.releases.genetic import our_search, papers_search
from simlot.planning.releases.lots import Lots, Timing
from simlot.planning.releases.objective import Objective, Scored
from simlot.planning.releases.rules import by_rule, finished
from simlot.runtime.effort import Effort

# A sample's size in numbers, for each second of effort: to search on, and to choose a finalist.
_SEARCH_CELLS, _CHOICE_CELLS = 30_000, 300_000


class ReleaseOptimizer:
    def __init__(self, scenario: Scenario, plan: Plan, seed: int, effort: Effort) -> None:
        self.lots, self.seed, self.effort = Lots(scenario, plan), seed, effort
        self.sampled = bool(scenario.needs_simulation or scenario.retailers)
        self._rules: dict[str, Scored] = {}
        self._rough_rules: dict[str, Scored] = {}

    @cached_property
    def rng(self) -> np.random.Generator:
        return np.random.default_rng(self.seed % 2**64)

    @cached_property
    def analytic(self) -> AnalyticObjective:
        """With independent lead times and certain demand, whatever the scenario says."""
        return AnalyticObjective(self.lots, self.effort.meter, COARSE)

    @cached_property
    def rough(self) -> Objective:
        return self._sample("search", _SEARCH_CELLS) if self.sampled else self.analytic

    @cached_property
    def fine(self) -> Objective:
        if self.sampled:
            return self._sample("choice", _CHOICE_CELLS)
        if self.analytic.is_exact:
            return self.analytic
        return AnalyticObjective(self.lots, self.effort.meter, FINE)

    def _sample(self, purpose: Literal["search", "choice"], cells: int) -> Objective:
        from simlot.planning.releases.sampled import SampledObjective

        size = cells * min(self.effort.seconds, 12)
        return SampledObjective(self.lots, self.effort.meter, self.seed, purpose, size)

    def rule(self, name: str) -> Scored:
        if name not in self._rules:
            found = self._rough_rule(name)
            if self.fine is not self.rough:
                found = finished(name, found.timing, self.fine, self._rule_effort())
            self._rules[name] = found
        return self._rules[name]

    def _rough_rule(self, name: str) -> Scored:
        if name not in self._rough_rules:
            self._rough_rules[name] = by_rule(name, self.rough, self._rule_effort())
        return self._rough_rules[name]

    def _rule_effort(self) -> Effort:
        """Its own allowance, so that a rule's answer does not depend on what was asked before."""
        seconds, budget = max(1.0, 0.3 * self.effort.seconds), self.effort.budget.share(0.5)
        return Effort(seconds, budget, self.effort.meter)

    def ga(self, effort: Effort) -> Scored:
        """Our search. The rules and the lots' own releases are its seeds and its fallbacks."""
        # The quick rules run whatever the time: `mean` alone can be far from the best of them.
        rules = {name: self._rough_rule(name) for name in ("mean", "newsboy", "xmax", "uniform")}
        if effort.budget.expired:
            return self.rule(min(rules, key=lambda name: rules[name].cost))
        rules["xmin"] = self._rough_rule("xmin")
        given = self._given()
        seeds = [*(each.timing for each in rules.values()), given.timing]
        searching = effort.at_least(0.5 * effort.seconds)
        if self.sampled and not self.lots.scenario.retailers:
            exact = our_search(self.analytic, self.analytic, seeds, self.rng, searching.share(0.15))
            seeds.append(self.rough.with_best_safety(exact.timing).timing)
        found = our_search(self.rough, self.fine, seeds, self.rng, searching)
        # Finishing is dear, so only the seeds that the rough objective leaves a chance get it.
        doubt = (1.3 if self.sampled else 1.05) * found.cost
        if self.lots.may_merge or self.fine.allowed_unmet:
            doubt = math.inf
        rivals = [self.rule(name) for name, rough in rules.items() if rough.cost <= doubt]
        rivals += [self.fine.with_best_safety(given.timing)] if given.cost <= doubt else []
        return self.least([found, *rivals])

    def refined(self, effort: Effort) -> Scored:
        """A search from the lots' own releases alone, for lots that are timed well already."""
        return our_search(self.rough, self.fine, [self._given().timing], self.rng, effort)

    def _given(self) -> Scored:
        start = Timing(self.lots.clipped(self.lots.given), self.lots.given_safety)
        return self.rough.with_best_safety(start)

    def paper_ga(self, effort: Effort) -> Scored:
        most = self.rule("xmin").timing.safety
        found = papers_search(self.rough, most, self.rng, effort)
        # The paper has no service target; only more safety stock can then meet one.
        return self.fine.with_best_safety(found.timing) if self.fine.allowed_unmet else found

    def releases_only(self, effort: Effort) -> Scored:
        """The mean rule's safety stock with better releases: the saving from timing alone."""
        mean = self.rule("mean")
        prices = self.rough.unmet_prices(mean.timing)
        timing = mean.timing._replace(release=self.rough.descend(mean.timing, prices, effort, True))
        return self.least([mean, Scored(self.fine.cost(timing), timing)])

    def proof(self, start: Scored, effort: Effort) -> Proof:
        return prove(self.lots, start.timing, self.total(start) - self.fixed_cost, effort)

    def least(self, candidates: list[Scored]) -> Scored:
        """The cheapest, by the exact cost where the lattice leaves the order in doubt."""
        best = min(candidates, key=lambda each: each.cost)
        doubt = math.inf if self.lots.may_merge else 1.003 * best.cost
        close = {each.timing.key: each for each in candidates if each.cost <= doubt}
        return best if len(close) == 1 else min(close.values(), key=self.total)

    @cached_property
    def fixed_cost(self) -> float:
        """Purchase, and the order costs that no release changes: the objectives leave them out."""
        scenario, lines, joined = self.lots.scenario, self.lots.lines, self.lots.consolidation
        apart = [line for line in lines if not (joined and joined.covers(line))]
        return purchase_cost(scenario, lines) + ordering_cost(scenario, apart)

    def total(self, scored: Scored) -> float:
        """The whole cost, by which timings and lots are finally compared."""
        trusted = self.fine.is_exact and not self.lots.may_merge
        if trusted or self.sampled or self._misses_target(scored):
            return self.fixed_cost + scored.cost
        return expected_result(self.lots.scenario, self.lots.plan(scored.timing), method="").cost

    def _misses_target(self, scored: Scored) -> bool:
        release, safety = scored.timing
        return any(
            self.fine.measure(item, release, safety[item]).unmet > allowed
            for item, allowed in self.fine.allowed_unmet.items()
        )
