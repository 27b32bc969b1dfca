"""The one genetic search: DEAP selects, varies and ranks; each search brings its operators."""

import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import count
from operator import attrgetter, is_
from typing import Any, Generic, NamedTuple, Self, TypeVar

import numpy as np
from deap import base, tools

from simlot.planning.parameters import Breeding
from simlot.planning.variation import algorithms, random, selection
from simlot.runtime.effort import CALL, Effort
from simlot.runtime.progress import report_progress

G = TypeVar("G")
Records = list[dict[str, Any]]


@dataclass(frozen=True)
class Operators(Generic[G]):
    """None of them changes a genome in place. `mate` and `mutate` draw on `variation.random`.

    `evaluate` returns a cost and the genome, which it may have improved by local search.
    """

    mate: Callable[[G, G], Iterable[G]]
    mutate: Callable[[G], G]
    evaluate: Callable[[G], tuple[float, G]]
    key: Callable[[G], Hashable] = attrgetter("key")


class Log(NamedTuple):
    """Where a search's generations are recorded, with the `fixed_cost` that it leaves out."""

    stage: str
    book: tools.Logbook | None = None
    fixed_cost: float = 0.0

    def record(self, generation: int, evaluations: int, costs: list[float]) -> None:
        if self.book is not None and (feasible := list(filter(math.isfinite, costs))):
            best, mean = (float(self.fixed_cost + e) for e in (feasible[0], np.mean(feasible)))
            counts = {"generation": generation, "evaluations": evaluations}
            self.book.record(stage=self.stage, **counts, best=best, mean=mean)


class _Fitness(base.Fitness):
    """The cost, then the order of birth: a child that only ties never displaces a seed."""

    weights = (-1.0, -1.0)


class _Individual:
    """A module-level class, since those of `creator.create` do not pickle across processes."""

    def __init__(self, genome: Any, key: Hashable = None, fitness: tuple[float, ...] = ()) -> None:
        self.genome, self.key, self.fitness = genome, key, _Fitness(fitness)

    def __deepcopy__(self, memo: object) -> Self:
        """The hall of fame copies what it admits, but nothing changes that afterwards."""
        return self


def evolve(
    seeds: Sequence[tuple[float, G]],
    operators: Operators[G],
    breeding: Breeding,
    rng: np.random.Generator,
    effort: Effort,
    log: Log,
) -> list[tuple[float, G]]:
    """The best distinct genomes met, with their costs, best first. They are also the parents."""
    hall = tools.HallOfFame(breeding.size, similar=is_)
    children, evaluations, stalled, best = seeds, 0, 0, math.inf
    for generation in count():
        # By a set, since the hall's own test for copies is slow in a large population.
        known = {each.key for each in hall}
        for birth, (cost, genome) in enumerate(children, evaluations):
            if (key := operators.key(genome)) not in known:
                known.add(key)
                hall.update([_Individual(genome, key, (cost, birth))])
        evaluations += len(children)
        costs = [each.fitness.values[0] for each in hall]
        log.record(generation, evaluations, costs)
        stalled, best = 0 if costs[0] + 1e-9 * abs(costs[0]) < best else stalled + 1, costs[0]
        if stalled >= breeding.patience or effort.spent:
            break
        report_progress(f"Searching {log.stage}", max(effort.progress, stalled / breeding.patience))
        children = list(_children(list(hall), operators, breeding, rng, effort))
    return [(cost, each.genome) for cost, each in zip(costs, hall, strict=True)]


def _children(
    parents: list[_Individual],
    operators: Operators[G],
    breeding: Breeding,
    rng: np.random.Generator,
    effort: Effort,
) -> Iterator[tuple[float, G]]:
    toolbox = base.Toolbox()
    toolbox.register("clone", lambda each: _Individual(each.genome))
    toolbox.register("select", selection.selTournament, k=breeding.batch, tournsize=2)
    toolbox.register("mate", lambda a, b: map(_Individual, operators.mate(a.genome, b.genome)))
    toolbox.register("mutate", lambda each: [_Individual(operators.mutate(each.genome))])
    for _ in range(breeding.size // breeding.batch):
        random.seed(rng.random())
        chosen = toolbox.select(parents)
        for child in algorithms.varAnd(chosen, toolbox, breeding.crossover_rate, mutpb=1.0):
            yield operators.evaluate(child.genome)
            effort.spend(4 * CALL)
            if effort.spent:
                return


def crossed(crossover: Callable[..., Any], first: list[G], second: list[G]) -> Iterable[list[G]]:
    """Two lists of genes after one of DEAP's crossovers by cuts, which fail on a single gene."""
    return crossover(first, second) if len(first) > 1 else (first, second)


def summed(logbooks: Iterable[Records], most: int) -> Records:
    """The groups' logbooks as one, with at most this many generations for each stage.

    A stage adds up the groups that had it. A group that has stopped counts with its last figures.
    """
    stages: dict[str, dict[int, Records]] = defaultdict(lambda: defaultdict(list))
    for group, logbook in enumerate(logbooks):
        for record in logbook:
            stages[record["stage"]][group].append(record)
    found = []
    for stage, groups in stages.items():
        length = max(map(len, groups.values()))
        for generation in np.linspace(0, length - 1, min(length, most), dtype=int).tolist():
            now = [own[min(generation, len(own) - 1)] for own in groups.values()]
            sums = {key: sum(each[key] for each in now) for key in ("evaluations", "best", "mean")}
            found.append({"stage": stage, "generation": generation} | sums)
    return found
