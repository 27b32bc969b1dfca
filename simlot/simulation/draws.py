"""The random numbers that both engines replay.

A draw is a pure function of the seed, the purpose, what it is for and the run's number. So any run
can be made alone, on any core, and a plan's draws do not depend on what it is compared with.
"""

from typing import Literal, NamedTuple

import numpy as np
from scipy.special import ndtri

from simlot.runtime.compiled import compiled, inner
from simlot.simulation.layout import Layout, key_of

# Each purpose has its own numbers, so that a cost is never reported from those that chose the plan.
Purpose = Literal["replay", "search", "choice", "estimate"]


class Draws(NamedTuple):
    """Lead times by line and run; demand by stock point, period and run (one, if it is certain).

    `origin` is the seed, purpose and runs, with which the SimPy model draws for its own shipments.
    """

    lead_times: np.ndarray
    demand: np.ndarray
    origin: tuple[int, Purpose, range]


def draw(layout: Layout, seed: int, purpose: Purpose, runs: range) -> Draws:
    origin = seed, purpose, runs
    scores = normal_scores(layout.shipment_keys, *origin)
    return Draws(lead_times(layout, scores, layout.release), demand(layout, *origin), origin)


def normal_scores(keys: np.ndarray, seed: int, purpose: Purpose, runs: range) -> np.ndarray:
    """Independent standard normal numbers, by key and run."""
    salt = np.uint64(key_of(int(seed), purpose))
    uniforms = _uniforms(keys ^ salt, runs.start, len(runs))
    return ndtri(uniforms, out=uniforms)


def scores_by_step(
    streams: list[int], steps: range, seed: int, purpose: Purpose, runs: range
) -> np.ndarray:
    """Independent standard normal numbers, by stream, step and run."""
    offsets = np.arange(steps.start, steps.stop).astype(np.uint64)
    keys = np.array(streams, dtype=np.uint64)[:, None] + offsets
    return normal_scores(keys.ravel(), seed, purpose, runs).reshape(*keys.shape, len(runs))


def lead_times(
    layout: Layout, scores: np.ndarray, release: np.ndarray, joins: np.ndarray | None = None
) -> np.ndarray:
    """Each line's lead time: its law's quantile at its shipment's score (a Gaussian copula).

    Where these releases make shipments one, `joins` has the shipment whose score each one takes.
    """
    if layout.correlation.any():
        turn = layout.turn(release)
        if joins is not None:
            turn = turn[joins[turn] == turn]
        scores = chained(scores, turn, layout.supplier_of, layout.correlation)
    shipment_of = layout.shipment_of if joins is None else joins[layout.shipment_of]
    return _quantiles(scores, shipment_of, *layout.thresholds)


def demand(layout: Layout, seed: int, purpose: Purpose, runs: range) -> np.ndarray:
    """By stock point, period and run."""
    if layout.demand.is_known:
        return layout.demand.mean[:, :, None].copy()

    def scores(stream: str, steps: range) -> np.ndarray:
        streams = [key_of(stream, *point) for point in layout.points]
        return np.moveaxis(scores_by_step(streams, steps, seed, purpose, runs), 2, 0)

    by_run = layout.demand.draw(scores, range(layout.scenario.periods))
    return np.ascontiguousarray(np.moveaxis(by_run, 0, 2))


@inner
def _mixed(bits: np.uint64) -> np.uint64:
    """SplitMix64's output function."""
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@compiled
def _uniforms(keys: np.ndarray, first_run: int, runs: int) -> np.ndarray:
    """One SplitMix64 stream for each key; NumPy's generators cost too much to start so many."""
    uniforms = np.empty((len(keys), runs))
    for row in range(len(keys)):
        start = _mixed(keys[row])
        for run in range(runs):
            bits = _mixed(start + np.uint64(first_run + run) * np.uint64(0x9E3779B97F4A7C15))
            uniforms[row, run] = (np.int64(bits >> np.uint64(12)) + 0.5) * 2.0**-52
    return uniforms


@compiled
def chained(
    scores: np.ndarray, turn: np.ndarray, supplier_of: np.ndarray, correlation: np.ndarray
) -> np.ndarray:
    """Make each score lean on that of its supplier's previous shipment."""
    leaning = np.empty(scores.shape)
    previous = np.empty(len(correlation), np.int64)
    previous[:] = -1
    for shipment in turn:
        supplier = supplier_of[shipment]
        before, previous[supplier] = previous[supplier], shipment
        lean = correlation[supplier]
        own = np.sqrt(1 - lean * lean)
        for run in range(scores.shape[1]):
            score = scores[shipment, run]
            leaning[shipment, run] = (
                score if before < 0 else lean * leaning[before, run] + own * score
            )
    return leaning


@compiled
def _quantiles(
    scores: np.ndarray, shipment_of: np.ndarray, law_of: np.ndarray, thresholds: np.ndarray
) -> np.ndarray:
    periods = np.zeros((len(law_of), scores.shape[1]), np.int64)
    for line in range(len(law_of)):
        own, found = scores[shipment_of[line]], periods[line]
        # Counting has no branch to mispredict, so it beats a search on all but the widest laws.
        for threshold in thresholds[law_of[line]]:
            if threshold == np.inf:
                break
            for run in range(len(own)):
                found[run] += own[run] > threshold
    return periods
