"""The mean of a figure by period, with a standard error from batch means."""

import math

import numpy as np

from simlot.simulation.parameters import REPLAY
from simlot.simulation.tally import Mean


def batch_mean(runs: list[np.ndarray], memory: int, season: int) -> Mean:
    """The mean over all the runs' periods, of which there are at least two.

    Periods within `memory` of each other are taken to be dependent, so a batch is no shorter
    unless that would leave fewer than two. Whole seasons keep the forecast's own swings out.
    """
    series, each = np.concatenate(runs), len(runs[0])
    length = min(max(memory, len(series) // REPLAY.batches), len(series) // 2)
    if length > season:
        length -= length % season
    if len(series) >= 2 * each and (len(runs) >= REPLAY.enough_runs or each < 2 * length):
        length = each
    count = len(series) // length
    batches = Mean.of(series[: count * length].reshape(count, length).mean(axis=1))
    scale = math.sqrt(count * length / len(series))
    return Mean(float(series.mean()), scale * batches.standard_error, scale * batches.half_width)
