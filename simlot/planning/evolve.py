"""The one genetic search loop, on DEAP's toolbox, fitness and selection.

Operators are handed a generator: DEAP's own would draw on the caller's global `random`.
"""

from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass
from typing import Generic, NamedTuple, Protocol, TypeVar

import numpy as np
from deap import base, tools

from simlot.runtime.effort import CALL, Effort
from simlot.runtime.progress import report_progress


class Keyed(Protocol):
    @property
    def key(self) -> Hashable: ...


G = TypeVar("G", bound=Keyed)


class Cost(base.Fitness):
    weights = (-1.0,)


class Individual(Generic[G]):
    """A module-level class, since those of `creator.create` do not pickle across processes."""

    def __init__(self, cost: float, genome: G) -> None:
        self.cost, self.genome, self.fitness = cost, genome, Cost((cost,))


@dataclass(frozen=True)
class Operators(Generic[G]):
    """`evaluate` returns a genome's cost, and the genome, which it may have improved."""

    mate: Callable[[G, G, np.random.Generator], G]
    mutate: Callable[[G, np.random.Generator], G]
    evaluate: Callable[[G], tuple[float, G]]


class Breeding(NamedTuple):
    """Each generation has `size` children and keeps its `elite`; `patience` of them may stall."""

    size: int
    elite: int
    crossover_rate: float
    patience: int


def evolve(
    seeds: Iterable[tuple[float, G]],
    operators: Operators[G],
    breeding: Breeding,
    rng: np.random.Generator,
    effort: Effort,
    stage: str,
) -> list[Individual[G]]:
    """The last population, best first. It holds nothing worse than the best seed at its head."""
    toolbox = base.Toolbox()
    toolbox.register("select", _tournament, rng=rng)
    toolbox.register("mate", operators.mate, rng=rng)
    toolbox.register("mutate", operators.mutate, rng=rng)
    toolbox.register("evaluate", operators.evaluate)

    population = _survivors([Individual(*seed) for seed in seeds], breeding.size)
    stalled = 0
    while stalled < breeding.patience and not effort.spent:
        children: list[Individual[G]] = []
        while len(children) < breeding.size and not effort.spent:
            genome = toolbox.select(population).genome
            if rng.random() < breeding.crossover_rate:
                genome = toolbox.mate(genome, toolbox.select(population).genome)
            children.append(Individual(*toolbox.evaluate(toolbox.mutate(genome))))
            effort.spend(4 * CALL)
        best = population[0].cost
        population = _survivors(population[: breeding.elite] + children, breeding.size)
        stalled = 0 if population[0].cost < best - 1e-9 * abs(best) else stalled + 1
        report_progress(stage, max(effort.progress, stalled / breeding.patience))
    return population


def _tournament(ranked: list[Individual[G]], rng: np.random.Generator) -> Individual[G]:
    return ranked[int(min(rng.random(), rng.random()) * len(ranked))]


def _survivors(candidates: list[Individual[G]], size: int) -> list[Individual[G]]:
    """The best, each only once, so that copies of one plan do not crowd out the rest."""
    return tools.selBest(list({each.genome.key: each for each in candidates}.values()), size)
