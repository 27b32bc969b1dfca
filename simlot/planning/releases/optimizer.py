"""Every method of timing one group's given lots, sharing objectives and each other's answers."""

import math
from functools import cached_property
from typing import Literal

import numpy as np
from deap import tools

from simlot.costing.expected import expected_result
from simlot.costing.terms import ordering_cost, purchase_cost
from simlot.model.plan import Plan
from simlot.model.scenario import Scenario
from simlot.planning.evolve import Log
from simlot.planning.parameters import RELEASES
from simlot.planning.releases.analytic import AnalyticObjective
from simlot.planning.releases.exact import Proof, obstacle, prove
from simlot.planning.releases.genetic import STAGE, our_search, papers_search
from simlot.planning.releases.lots import Lots, Timing
from simlot.planning.releases.objective import Objective, Scored, cheapest
from simlot.planning.releases.rules import RULES
from simlot.runtime.budget import Budget
from simlot.runtime.effort import Effort


class ReleaseOptimizer:
    """Searches run on the `rough` objective, and their best timings are compared on the `fine`."""

    def __init__(self, scenario: Scenario, plan: Plan, seed: int, effort: Effort) -> None:
        self.lots, self.seed, self.effort = Lots(scenario, plan), seed, effort
        self.sampled = bool(scenario.needs_simulation or scenario.retailers)
        self.logbook = tools.Logbook()
        self._rules: dict[tuple[str, Objective], Scored] = {}

    @cached_property
    def rng(self) -> np.random.Generator:
        return np.random.default_rng(self.seed % 2**64)

    @cached_property
    def analytic(self) -> AnalyticObjective:
        """With independent lead times and certain demand, whatever the scenario says."""
        return AnalyticObjective(self.lots, self.effort.meter, RELEASES.coarse_points)

    @cached_property
    def rough(self) -> Objective:
        return self._sample("search") if self.sampled else self.analytic

    @cached_property
    def fine(self) -> Objective:
        if self.sampled:
            return self._sample("choice")
        if self.analytic.is_exact:
            return self.analytic
        return AnalyticObjective(self.lots, self.effort.meter, RELEASES.fine_points)

    def _sample(self, purpose: Literal["search", "choice"]) -> Objective:
        # Imported here, since the simulation is slow to load and most scenarios need none.
        from simlot.planning.releases.sampled import SampledObjective

        return SampledObjective(self.lots, self.effort, self.seed, purpose)

    @property
    def _log(self) -> Log:
        return Log(STAGE, self.logbook, self.fixed_cost)

    def plan(self, scored: Scored) -> Plan:
        return self.lots.plan(scored.timing)

    def rule(self, name: str, budget: Budget | None = None) -> Scored:
        return self._rule(name, self.fine, budget)

    def _rule(self, name: str, objective: Objective, budget: Budget | None = None) -> Scored:
        if (name, objective) not in self._rules:
            rough = None if objective is self.rough else self._rule(name, self.rough, budget).timing
            # Its own allowance, so that a rule's answer does not depend on what was asked before.
            seconds = max(1.0, RELEASES.rule_share * self.effort.seconds)
            share = (budget or self.effort.budget).share(RELEASES.rule_time)
            own = Effort(seconds, share, self.effort.meter)
            self._rules[name, objective] = RULES[name].timing(objective, own, rough)
        return self._rules[name, objective]

    def auto(self, effort: Effort) -> Scored | Proof:
        if obstacle(self.lots, most_pass_seconds=effort.seconds / RELEASES.auto_passes):
            return self.ga(effort)
        start = self.ga(effort.share(1 - RELEASES.auto_proof_share))
        return self._proven(start, effort.at_least(RELEASES.auto_proof_share * effort.seconds))

    def exact(self, effort: Effort) -> Scored | Proof:
        start = self.ga(effort.share(RELEASES.exact_start_share))
        return self._proven(start, Effort(RELEASES.exact_seconds, effort.budget))

    def _proven(self, start: Scored, effort: Effort) -> Scored | Proof:
        proof = prove(self.lots, start.timing, self.total(start) - self.fixed_cost, effort)
        # `uniform` may leave a law's range, where the proof does not reach.
        holds = np.array_equal(proof.timing.release, self.lots.clipped(proof.timing.release))
        return proof if holds else Scored(proof.cost, proof.timing)

    def ga(self, effort: Effort) -> Scored:
        """Our search. The rules and the lots' own releases are its seeds and its fallbacks."""
        # These rules run whatever the time: `mean` alone can be far from the best of them.
        rules = {e: self._rule(e, self.rough) for e in ("mean", "newsboy", "xmax", "uniform")}
        if effort.budget.expired:
            return self.rule(min(rules, key=lambda name: rules[name].cost))
        rules["xmin"] = self._rule("xmin", self.rough)
        given = self._given()
        seeds = [*(each.timing for each in rules.values()), given.timing]
        searching = effort.at_least(RELEASES.least_search_share * effort.seconds)
        if self.sampled and not self.lots.scenario.retailers:
            share = searching.share(RELEASES.independent_share)
            exact = our_search(self.analytic, self.analytic, seeds, self.rng, share)
            seeds.append(self.rough.with_best_safety(exact.timing).timing)
        found = our_search(self.rough, self.fine, seeds, self.rng, searching, self._log)
        # Only the seeds that come close to the best are evaluated precisely.
        doubt = (RELEASES.sampled_doubt if self.sampled else RELEASES.coarse_doubt) * found.cost
        if self.lots.may_merge or self.fine.allowed_unmet:
            doubt = math.inf
        rivals = [self.rule(name) for name, rough in rules.items() if rough.cost <= doubt]
        rivals += (
            [self.fine.with_best_safety(given.timing, effort.budget)] if given.cost <= doubt else []
        )
        return self.least([found, *rivals])

    def refined(self, effort: Effort) -> Scored:
        """`ga` from the lots' own releases alone, for lots that are timed well already."""
        seeds = [self._given().timing]
        return our_search(self.rough, self.fine, seeds, self.rng, effort, self._log)

    def _given(self) -> Scored:
        start = Timing(self.lots.clipped(self.lots.given), self.lots.given_safety)
        return self.rough.with_best_safety(start, self.effort.budget)

    def paper_ga(self, effort: Effort) -> Scored:
        most = self.rule("xmin").timing.safety
        found = papers_search(self.rough, most, self.rng, effort, self._log)
        # The paper has no service target; only more safety stock can then meet one.
        return self.fine.with_best_safety(found.timing) if self.fine.allowed_unmet else found

    def releases_only(self, effort: Effort) -> Scored:
        """The mean rule's safety stock with better releases: the saving from timing alone."""
        mean = self.rule("mean")
        prices = self.rough.unmet_prices(mean.timing)
        timing = mean.timing._replace(release=self.rough.descend(mean.timing, prices, effort, True))
        return self.least([mean, Scored(self.fine.cost(timing), timing)])

    def least(self, candidates: list[Scored]) -> Scored:
        """The cheapest, by the exact cost where the lattice leaves the order in doubt."""
        best = cheapest(candidates)
        doubt = math.inf if self.lots.may_merge else RELEASES.fine_doubt * best.cost
        close = {each.timing.key: each for each in candidates if each.cost <= doubt}
        if self.effort.budget.expired and not self.lots.may_merge:
            return best
        return best if len(close) == 1 else min(close.values(), key=self.total)

    @cached_property
    def fixed_cost(self) -> float:
        """Purchase, and the order costs that no release changes: the objectives leave them out."""
        scenario, lines, joined = self.lots.scenario, self.lots.lines, self.lots.consolidation
        apart = [line for line in lines if not joined.covers(line)]
        return purchase_cost(scenario, lines) + ordering_cost(scenario, apart)

    def total(self, scored: Scored) -> float:
        """The whole cost, by which timings and lots are finally compared."""
        trusted = self.fine.is_exact and not self.lots.may_merge
        if trusted or self.sampled or self._misses_target(scored):
            return self.fixed_cost + scored.cost
        return expected_result(self.lots.scenario, self.plan(scored), method="").cost

    def _misses_target(self, scored: Scored) -> bool:
        release, safety = scored.timing
        return any(
            self.fine.measure(item, release, safety[item]).unmet > allowed
            for item, allowed in self.fine.allowed_unmet.items()
        )
