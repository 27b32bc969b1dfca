"""The genetic searches over planned lead times and safety stock: ours, and the paper's."""

from functools import partial

import numpy as np

from simlot.planning.evolve import Log, Operators, crossed, evolve
from simlot.planning.parameters import RELEASES
from simlot.planning.releases.lots import Lots, Timing, integers
from simlot.planning.releases.objective import Objective, Scored, cheapest
from simlot.planning.variation import crossover, mutation, random
from simlot.runtime.effort import Effort

STAGE = "planned lead times"
_UNRECORDED = Log(STAGE)


def our_search(
    rough: Objective,
    fine: Objective,
    seeds: list[Timing],
    rng: np.random.Generator,
    effort: Effort,
    log: Log = _UNRECORDED,
) -> Scored:
    """Evolve locally optimal timings on the rough objective, and finish the best on the fine."""
    searching = effort.share(RELEASES.rough_share)
    ranked = sorted(seeds, key=rough.cost)
    # On a large problem one descent can take all the effort, so the best seed goes first.
    starts = [rough.improve(ranked[0], searching, rng)]
    starts += [rough.improve(seed, searching, rng) for seed in ranked[1:] if not searching.spent]
    record = np.inf

    def evaluate(timing: Timing) -> Scored:
        nonlocal record
        found = rough.improve(timing, searching, rng)
        if found.cost < record * (1 - 1e-9):
            # Swaps take long to price, so only a new best gets them.
            found = cheapest([found, rough.improve(found.timing, searching, rng, swaps=True)])
            record = found.cost
        return found

    starts.append(evaluate(cheapest(starts).timing))
    operators = Operators(_mate, partial(_mutate, rough), evaluate)
    first, *rest = evolve(starts, operators, RELEASES.breeding, rng, searching, log)
    if fine is rough:
        return Scored(*first)
    finishing = effort.at_least(RELEASES.least_fine_share * effort.seconds)
    finalists = [fine.with_best_safety(first[1], effort.budget)]
    for _, timing in rest[: RELEASES.finalists - 1]:
        finalists += [] if finishing.spent else [fine.with_best_safety(timing)]
    best = cheapest(finalists)
    if effort.budget.expired:
        return best
    return cheapest([best, fine.improve(best.timing, finishing, rng, swaps=True)])


def papers_search(
    objective: Objective, most: np.ndarray, rng: np.random.Generator, effort: Effort, log: Log
) -> Scored:
    """Ben-Ammar et al. (2019, section 3): elitist, from a random start, with no local search.

    There is one run for each safety stock, from none up to `most`, for as long as the cost falls.
    """
    lots, breeding = objective.lots, RELEASES.papers_breeding
    found: list[Scored] = []
    shares = np.linspace(0, 1, RELEASES.papers_safety_levels)
    steps = np.unique(np.floor(np.outer(shares, most) / objective.step + 1e-9), axis=0)
    known: dict[bytes, float] = {}
    windows = lots.earliest.tolist(), lots.latest.tolist()

    def mutate(timing: Timing) -> Timing:
        (genes,) = mutation.mutUniformInt(
            timing.release.tolist(), *windows, 1 / max(1, len(lots.due))
        )
        return Timing(integers(genes), timing.safety)

    def evaluate(timing: Timing) -> Scored:
        if (key := timing.key) not in known:
            known[key] = objective.cost(timing)
        return Scored(known[key], timing)

    operators = Operators(_mate, mutate, evaluate)
    for level, safety in enumerate(steps * objective.step):
        known.clear()
        share = effort.share(1 / (len(steps) - level))
        count = 1 if share.spent else breeding.size
        releases = rng.integers(lots.earliest, lots.latest + 1, (count, len(lots.due)))
        starts = [evaluate(Timing(release, safety)) for release in releases]
        run = log._replace(stage=f"{STAGE}, run {level + 1}")
        best = Scored(*evolve(starts, operators, breeding, rng, share, run)[0])
        if found and best.cost >= found[-1].cost:
            break
        found.append(best)
    return found[-1]


def _mate(first: Timing, second: Timing) -> tuple[Timing, Timing]:
    """Two-point crossover, since neighbours in time depend on each other."""
    one, other = crossed(crossover.cxTwoPoint, first.release.tolist(), second.release.tolist())
    return Timing(integers(one), first.safety), Timing(integers(other), second.safety)


def _mutate(objective: Objective, timing: Timing) -> Timing:
    """Leave the local optimum by one of four moves, which the descent cannot undo at once."""
    if not len(timing.release):
        return timing
    (move,) = random.choices((_swap, _scatter, _shift, None), RELEASES.mutation_weights)
    if move is None:
        return _trade_time_for_stock(objective, timing)
    release = timing.release.copy()
    move(objective.lots, release, random.randrange(len(release)))
    return Timing(objective.lots.clipped(release), timing.safety)


def _swap(lots: Lots, release: np.ndarray, at: int) -> None:
    near = release[max(0, at + 1 - RELEASES.neighbours) : at + RELEASES.neighbours]
    if len(near) > 1:
        # Two genes that each swap for certain would end where they began.
        mutation.mutShuffleIndexes(near, indpb=min(0.5, 2 / len(near)))


def _scatter(lots: Lots, release: np.ndarray, at: int) -> None:
    near = slice(at, at + random.randint(2, RELEASES.neighbours))
    reach = 1 + (lots.latest[near] - lots.earliest[near]) // 6
    low, high = (release[near] - reach).tolist(), (release[near] + reach).tolist()
    mutation.mutUniformInt(release[near], low, high, indpb=1.0)


def _shift(lots: Lots, release: np.ndarray, at: int) -> None:
    release[at : at + random.randint(2, len(release) + 1)] += random.choice((-1, 1))


def _trade_time_for_stock(objective: Objective, timing: Timing) -> Timing:
    """Safety stock and safety time stand in for each other, so neither moves far alone."""
    lots = objective.lots
    if random.random() < 0.5:
        shifted = lots.clipped(timing.release + random.choice((-1, 1)))
        return objective.with_best_safety(Timing(shifted, timing.safety)).timing
    a_period = (objective.demand / lots.scenario.periods).tolist()
    (levels,) = mutation.mutGaussian(timing.safety.tolist(), 0.0, a_period, indpb=1.0)
    safety = np.clip(levels, 0, [lots.most_safety(item) for item in range(len(levels))])
    return Timing(timing.release, np.floor(safety / objective.step) * objective.step)
