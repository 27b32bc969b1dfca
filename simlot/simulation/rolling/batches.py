"""The mean of a figure by period, with a standard error from batch means."""

import math

import numpy as np

from simlot.simulation.tally import Mean

# More batches than this narrow the interval little, and longer ones are nearer to independent.
_BATCHES = 20
# With this many runs, the runs themselves are batches enough.
_ENOUGH_RUNS = 10


def batch_mean(runs: list[np.ndarray], memory: int, season: int) -> Mean:
    """The mean over all the runs' periods, of which there are at least two.

    Periods within `memory` of each other are taken to be dependent, so a batch is no shorter
    unless that would leave fewer than two. Whole seasons keep the forecast's own swings out.
    """
    series, each = np.concatenate(runs), len(runs[0])
    length = min(max(memory, len(series) // _BATCHES), len(series) // 2)
    if length > season:
        length -= length % season
    if len(series) >= 2 * each and (len(runs) >= _ENOUGH_RUNS or each < 2 * length):
        length = each
    count = len(series) // length
    batches = Mean.of(series[: count * length].reshape(count, length).mean(axis=1))
    scale = math.sqrt(count * length / len(series))
    return Mean(float(series.mean()), scale * batches.standard_error, scale * batches.half_width)
