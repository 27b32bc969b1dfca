"""The genetic search for one group's MRP settings: suppliers, cycles and planned lead times."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from simlot.model.scenario import Scenario
from simlot.planning.evolve import Log, Operators, evolve
from simlot.planning.live.service import shortest_cycle
from simlot.planning.parameters import Breeding
from simlot.planning.variation import crossover, mutation, random
from simlot.runtime.effort import Effort
from simlot.simulation.rolling.mrp import Setting, Settings
from simlot.studies.erp.item_search import ItemSearch, descend, economic_cycle
from simlot.studies.erp.trial import Trial, trial_draws

# Small, since it starts from settings that no single change of a cycle improves.
_BREEDING = Breeding(size=8, crossover_rate=0.3, patience=5)


class Genome(NamedTuple):
    """Each item's setting, less its safety stock, and the cycle of each supplier that is tried."""

    settings: tuple[Setting, ...]
    cycles: dict[str, int]

    @property
    def key(self) -> tuple[Setting, ...]:
        return self.settings

    @property
    def used(self) -> list[str]:
        return list(dict.fromkeys(setting.supplier for setting in self.settings))


def search_settings(
    scenario: Scenario, rule: str | Settings, periods: int, seed: int, effort: Effort
) -> tuple[dict[str, Setting], float]:
    """The rule's best settings for a group from `long_run`, and their cost a period.

    They are judged over that many periods. Where the rule is itself settings, only their open
    cycles are searched.
    """
    search = _Search(scenario, rule, periods, seed, effort)
    seeds = [search.evaluate(genome) for genome in search.starts()]
    operators = Operators(search.mate, search.mutate, search.evaluate)
    rng = np.random.default_rng(seed % 2**64)
    (cost, best), *_ = evolve(seeds, operators, _BREEDING, rng, effort, Log("MRP settings"))
    return search.in_full(best), cost


class _Search:
    def __init__(
        self, scenario: Scenario, rule: str | Settings, periods: int, seed: int, effort: Effort
    ) -> None:
        self.effort = effort
        draws = trial_draws(scenario, periods, seed)
        self.trial = Trial(scenario, periods, draws, rule == "tuned")
        self.items = [ItemSearch(scenario, e, rule, periods, draws, effort) for e in scenario.items]
        self.longest_cycle = self.items[0].longest_cycle
        self.order_costs = {
            supplier: self._order_cost(scenario, supplier)
            for supplier in dict.fromkeys(e for item in self.items for e in item.suppliers)
        }
        self.tried: dict[tuple[Setting, ...], tuple[float, np.ndarray]] = {}

    def _order_cost(self, scenario: Scenario, supplier: str) -> float:
        """Or, if that is more, the one at which an economic order has the least value."""
        source = scenario.suppliers[supplier]
        own = [item for item in self.items if source.min_order_value and supplier in item.suppliers]
        cycle = shortest_cycle(scenario, supplier, (item.name for item in own))
        return max(float(np.mean(source.order_cost)), sum(e.holding for e in own) * cycle**2 / 2)

    def evaluate(self, genome: Genome) -> tuple[float, Genome]:
        if genome.key not in self.tried:
            pairs = list(zip(self.items, genome.settings, strict=True))
            cost, added = self.trial.cost({e.name: e.in_full(own) for e, own in pairs}, self.effort)
            ties = sum(item.tie_break(own) for item, own in pairs)
            self.tried[genome.key] = cost * (1 + ties), added
        return self.tried[genome.key][0], genome

    def in_full(self, genome: Genome) -> dict[str, Setting]:
        added = self.tried[genome.key][1].tolist()
        return {
            item.name: item.in_full(setting._replace(safety_stock=level))
            for item, setting, level in zip(self.items, genome.settings, added, strict=True)
        }

    def _cost(self, genome: Genome) -> float:
        return self.evaluate(genome)[0]

    def starts(self) -> list[Genome]:
        """Each item at its own best supplier; and that with better cycles and fewer suppliers."""
        holding = dict.fromkeys(self.order_costs, 0.0)
        for item in self.items:
            for supplier in item.suppliers:
                holding[supplier] += item.holding / (len(item.suppliers) if self.items[1:] else 1)
        cycles = {
            supplier: economic_cycle(cost, holding[supplier], self.longest_cycle)
            for supplier, cost in self.order_costs.items()
        }
        first = self._assigned(cycles, list(cycles))
        best = self._with_best_cycles(first)
        for supplier in best.used:
            if not self.effort.spent:
                others = [each for each in best.used if each != supplier]
                best = min(best, self._assigned(best.cycles, others), key=self._cost)
        return [first, self._with_best_cycles(best)]

    def _assigned(self, cycles: dict[str, int], allowed: list[str]) -> Genome:
        """Each item with the best of its allowed suppliers or, if none is, of them all."""
        settings = []
        for item in self.items:
            sources = [each for each in item.suppliers if each in allowed] or item.suppliers
            found = [item.best(each, cycles[each]) for each in sources]
            settings.append(min(found, key=item.cost) if found[1:] else found[0])
        return Genome(tuple(settings), cycles)

    def _with_cycle(self, genome: Genome, supplier: str, cycle: int) -> Genome:
        settings = tuple(
            item.best(supplier, cycle) if own.supplier == supplier else own
            for item, own in zip(self.items, genome.settings, strict=True)
        )
        return Genome(settings, genome.cycles | {supplier: cycle})

    def _with_best_cycles(self, genome: Genome) -> Genome:
        for supplier in genome.used:
            if self.order_costs[supplier]:
                genome = self._with_best_cycle(genome, supplier)
        return genome

    def _with_best_cycle(self, genome: Genome, supplier: str) -> Genome:
        def cost(cycle: int) -> float:
            return self._cost(self._with_cycle(genome, supplier, cycle))

        cycle = descend(cost, genome.cycles[supplier], 1, self.longest_cycle, self.effort)
        return self._with_cycle(genome, supplier, cycle)

    def mate(self, first: Genome, second: Genome) -> Iterator[Genome]:
        """A gene is a supplier: its cycle, and the settings of the items that it supplies."""
        count = len(self.order_costs)
        children = crossover.cxUniform([first] * count, [second] * count, indpb=0.5)
        for parent, donors in zip((first, second), children, strict=True):
            child = parent
            for name, donor in zip(self.order_costs, donors, strict=True):
                if donor is not parent and name in donor.used:
                    settings, cycles = self._with_cycle(child, name, donor.cycles[name])
                    pairs = zip(settings, donor.settings, strict=True)
                    child = Genome(tuple(b if b.supplier == name else a for a, b in pairs), cycles)
            yield child

    def mutate(self, genome: Genome) -> Genome:
        number = random.randrange(len(self.items))
        item, own = self.items[number], genome.settings[number]
        moves = [self._other_lead_time]
        if self.order_costs[own.supplier]:
            moves.append(self._other_cycle)
            if self.items[1:] and not self.trial.terms.scenario.consolidates(own.supplier):
                moves.append(self._one_lead_time)
        if item.suppliers[1:]:
            moves += [self._other_supplier, self._other_suppliers]
        return random.choice(moves)(genome, number)

    def _other_lead_time(self, genome: Genome, number: int) -> Genome:
        own = genome.settings[number]
        least, most = self.items[number].lead_times(own.supplier)
        return _with(genome, number, own._replace(lead_time=_near(own.lead_time, least, most)))

    def _other_cycle(self, genome: Genome, number: int) -> Genome:
        supplier = genome.settings[number].supplier
        cycle = _near(genome.cycles[supplier], 1, self.longest_cycle)
        return self._with_cycle(genome, supplier, cycle)

    def _one_lead_time(self, genome: Genome, number: int) -> Genome:
        """Without consolidation, only lines that are due together share an order cost."""
        supplier, lead_time, *_ = genome.settings[number]
        settings = tuple(
            own._replace(lead_time=int(np.clip(lead_time, *item.lead_times(supplier))))
            if own.supplier == supplier
            else own
            for item, own in zip(self.items, genome.settings, strict=True)
        )
        return Genome(settings, genome.cycles)

    def _other_supplier(self, genome: Genome, number: int) -> Genome:
        item = self.items[number]
        supplier = random.choice(item.suppliers)
        return _with(genome, number, item.best(supplier, genome.cycles[supplier]))

    def _other_suppliers(self, genome: Genome, number: int) -> Genome:
        """Take on one of the item's suppliers, drop the one that it has, or both."""
        item, own = self.items[number], genome.settings[number]
        kept = [each for each in genome.used if each != own.supplier or random.random() < 0.5]
        taken = random.choice(item.suppliers)
        return self._assigned(genome.cycles, [*kept, taken])


def _with(genome: Genome, number: int, setting: Setting) -> Genome:
    settings = genome.settings
    return Genome((*settings[:number], setting, *settings[number + 1 :]), genome.cycles)


def _near(value: int, least: int, most: int) -> int:
    """Another whole number, further off the larger it is."""
    ((change,),) = mutation.mutGaussian([0.0], 0.0, 2 + value / 4, indpb=1.0)
    step = math.ceil(change) if change > 0 else math.floor(change)
    return min(max(value + step, least), most)
