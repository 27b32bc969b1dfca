"""The genetic searches over planned lead times and safety stock: ours, and the paper's."""

from functools import partial

import numpy as np

from simlot.planning.evolve import Breeding, Operators, evolve
from simlot.planning.releases.lots import Lots, Timing
from simlot.planning.releases.objective import Objective, Scored
from simlot.runtime.effort import Effort

_OURS = Breeding(size=16, elite=16, crossover_rate=0.6, patience=40)
# The paper gives no settings. With no local search, only a large population finds what it prints.
_PAPERS = Breeding(size=250, elite=250, crossover_rate=0.9, patience=15)
_PAPERS_SAFETY_LEVELS = 5
_STAGE = "Searching planned lead times"


def our_search(
    rough: Objective, fine: Objective, seeds: list[Timing], rng: np.random.Generator, effort: Effort
) -> Scored:
    """Evolve locally optimal timings on the rough objective, and finish the best on the fine."""
    searching = effort.share(0.85)
    ranked = sorted(seeds, key=rough.cost)
    # On a large problem one descent can take all the effort, so the best seed goes first.
    starts = [rough.improve(ranked[0], searching, rng)]
    starts += [rough.improve(seed, searching, rng) for seed in ranked[1:] if not searching.spent]
    record = np.inf

    def evaluate(timing: Timing) -> Scored:
        nonlocal record
        found = rough.improve(timing, searching, rng)
        if found.cost < record * (1 - 1e-9):
            # Swaps are dear to price, so only a new best gets them.
            found = min(found, rough.improve(found.timing, searching, rng, swaps=True), key=_cost)
            record = found.cost
        return found

    starts.append(evaluate(min(starts, key=_cost).timing))
    operators = Operators(_cut_and_join, partial(_kick, rough), evaluate)
    population = evolve(starts, operators, _OURS, rng, searching, _STAGE)
    if fine is rough:
        return Scored(population[0].cost, population[0].genome)
    finishing = effort.at_least(0.1 * effort.seconds)
    finalists = [fine.with_best_safety(population[0].genome)]
    finalists += [fine.with_best_safety(e.genome) for e in population[1:4] if not finishing.spent]
    best = min(finalists, key=_cost)
    return min(best, fine.improve(best.timing, finishing, rng, swaps=True), key=_cost)


def papers_search(
    objective: Objective, most_safety: np.ndarray, rng: np.random.Generator, effort: Effort
) -> Scored:
    """Ben-Ammar et al. (2019, section 3): elitist, from a random start.

    There is one run for each safety stock, from none upwards, for as long as the cost falls.
    """
    lots = objective.lots
    found: list[Scored] = []
    shares = np.linspace(0, 1, _PAPERS_SAFETY_LEVELS)
    steps = np.unique(np.floor(np.outer(shares, most_safety) / objective.step + 1e-9), axis=0)
    known: dict[bytes, float] = {}

    def evaluate(timing: Timing) -> Scored:
        if timing.key not in known:
            known[timing.key] = objective.cost(timing)
        return Scored(known[timing.key], timing)

    operators = Operators(_cut_and_join, partial(_reset_genes, lots), evaluate)
    for level, safety in enumerate(steps * objective.step):
        known.clear()
        share = effort.share(1 / (len(steps) - level))
        count = 1 if share.spent else _PAPERS.size
        releases = rng.integers(lots.earliest, lots.latest + 1, (count, len(lots.due)))
        starts = [evaluate(Timing(release, safety)) for release in releases]
        best = evolve(starts, operators, _PAPERS, rng, share, _STAGE)[0]
        if found and best.cost >= found[-1].cost:
            break
        found.append(Scored(best.cost, best.genome))
    return found[-1]


def _cost(scored: Scored) -> float:
    return scored.cost


def _cut_and_join(first: Timing, second: Timing, rng: np.random.Generator) -> Timing:
    """Two-point crossover: neighbours in time depend on each other, so they travel together."""
    genes = len(first.release) + 1
    start, stop = sorted((int(rng.random() * genes), int(rng.random() * genes)))
    release = first.release.copy()
    release[start:stop] = second.release[start:stop]
    return Timing(release, first.safety)


def _reset_genes(lots: Lots, timing: Timing, rng: np.random.Generator) -> Timing:
    """Give each shipment a random release, with a chance of one in their number."""
    release = timing.release.copy()
    for _ in range(rng.binomial(len(release), 1 / max(1, len(release)))):
        gene = int(rng.random() * len(release))
        choices = lots.latest[gene] - lots.earliest[gene] + 1
        release[gene] = lots.earliest[gene] + int(rng.random() * choices)
    return Timing(release, timing.safety)


def _kick(objective: Objective, timing: Timing, rng: np.random.Generator) -> Timing:
    """Leave the local optimum by one of four moves, which the descent cannot undo at once."""
    lots, release, count = objective.lots, timing.release.copy(), len(timing.release)
    if not count:
        return timing
    kind, centre = rng.random(), int(rng.integers(count))
    if kind < 0.4:
        for _ in range(rng.integers(1, 4)):
            a, b = np.clip(centre + rng.integers(-5, 6, 2), 0, count - 1)
            release[a], release[b] = release[b], release[a]
    elif kind < 0.7:
        near = slice(centre, centre + int(rng.integers(2, 7)))
        reach = 1 + (lots.latest[near] - lots.earliest[near]) // 6
        release[near] += rng.integers(-reach, reach + 1)
    elif kind < 0.85:
        release[centre : centre + int(rng.integers(2, count + 2))] += rng.choice((-1, 1))
    else:
        return _trade_time_for_stock(objective, timing, rng)
    return Timing(lots.clipped(release), timing.safety)


def _trade_time_for_stock(objective: Objective, timing: Timing, rng: np.random.Generator) -> Timing:
    """Safety stock and safety time stand in for each other, so neither moves far alone."""
    lots = objective.lots
    if rng.random() < 0.5:
        shifted = lots.clipped(timing.release + rng.choice((-1, 1)))
        return objective.with_best_safety(Timing(shifted, timing.safety)).timing
    a_period = objective.demand / lots.scenario.periods
    most = np.array([lots.most_safety(item) for item in range(len(a_period))])
    safety = np.clip(timing.safety + rng.normal() * a_period, 0, most)
    return Timing(timing.release, np.floor(safety / objective.step) * objective.step)
