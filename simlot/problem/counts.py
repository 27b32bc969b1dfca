"""The negative binomial distribution, by its mean and its dispersion (variance over mean).

At a dispersion of 1 it is Poisson. Each probability follows from the one before:

    P(k + 1) = P(k) * (mean + k * (dispersion - 1)) / ((k + 1) * dispersion)
"""

import math

import numpy as np

from simlot.runtime.compiled import compiled, inner

# Above this many independent lumps of demand, counting up from 0 is slow and not needed.
_MANY_LUMPS = 200.0
# Nor is it for a count this large, against which a whole unit is nothing.
_MANY_UNITS = 2_000.0


def count_masses(mean: np.ndarray, dispersion: np.ndarray, size: int) -> np.ndarray:
    """For each mean, the chances of 0 to `size` - 1 units, along a new last axis."""
    mean, excess = mean[..., None], np.maximum(dispersion, 1 + 1e-9)[..., None] - 1
    units = np.arange(size - 1)
    none = np.exp(-mean * np.log1p(excess) / excess)
    ratios = (mean + units * excess) / ((units + 1) * (1 + excess))
    return np.concatenate([none, ratios], axis=-1).cumprod(axis=-1)


def count_quantiles(
    mean: np.ndarray, dispersion: np.ndarray | float, scores: np.ndarray
) -> np.ndarray:
    """The counts at these standard normal scores. The three arguments broadcast.

    SciPy's quantile function takes some fifty times as long, which a replay cannot afford.
    """
    from scipy.special import gammaincinv, ndtr

    mean, dispersion, scores = np.broadcast_arrays(mean, np.maximum(dispersion, 1.0), scores)
    counts = _quantiles(*(np.array(values, float).ravel() for values in (mean, dispersion, scores)))
    counts = counts.reshape(mean.shape)
    if (is_large := np.isnan(counts)).any():
        # A few very large lumps: the distribution is a gamma, to within a unit.
        scale = dispersion[is_large]
        counts[is_large] = np.rint(
            scale * gammaincinv(mean[is_large] / scale, ndtr(scores[is_large]))
        )
    return counts


@compiled
def _quantiles(mean: np.ndarray, dispersion: np.ndarray, scores: np.ndarray) -> np.ndarray:
    counts = np.empty(len(mean))
    for cell in range(len(mean)):
        if mean[cell] > _MANY_LUMPS * dispersion[cell]:
            counts[cell] = _nearly_normal(mean[cell], dispersion[cell], scores[cell])
        elif mean[cell] + dispersion[cell] > _MANY_UNITS:
            counts[cell] = np.nan
        else:
            counts[cell] = _counted_up(mean[cell], dispersion[cell], scores[cell])
    return counts


@inner
def _nearly_normal(mean: float, dispersion: float, score: float) -> float:
    """The Cornish-Fisher expansion, which keeps the first three moments."""
    skew_term = (2 * dispersion - 1) * (score * score - 1) / 6
    return max(np.rint(mean + math.sqrt(mean * dispersion) * score + skew_term), 0.0)


@inner
def _counted_up(mean: float, dispersion: float, score: float) -> float:
    excess = max(dispersion - 1, 1e-9)
    chance = math.exp(-mean * math.log1p(excess) / excess)
    left, count = 0.5 * math.erfc(-score / math.sqrt(2.0)) - chance, 0.0
    # Far out in the tail, rounding may leave a speck that no further count takes away.
    while left > 0 and (count < mean or chance > 1e-17):
        chance *= (mean + count * excess) / ((count + 1) * (1 + excess))
        left, count = left - chance, count + 1
    return count
