"""The half-life under which a supplier's earlier orders predicted its later ones best.

On each of some dates, a law is fitted to what was known then, and scored on the orders placed
until the next date. The score is the ranked probability score, the sum over days t of
(P(L <= t) - [L <= t])^2. For an order it covers only the days that have passed since it was
placed, so that open orders count as well as quick ones.
"""

import numpy as np

from simlot.estimation.lead_times.orders import Orders
from simlot.estimation.lead_times.parameters import FIT, HalfLife

# Lead times are scored in at most this many steps.
_STEPS = 40


def chosen_half_life(wanted: HalfLife, orders: Orders, today: int) -> float | None:
    return _best_half_life(orders, today) if wanted == "auto" else wanted


def _best_half_life(orders: Orders, today: int) -> float | None:
    dates = np.unique(orders.ordered[orders.ordered > orders.delivered_by(FIT.prior)])
    if len(dates) < FIT.fewest_dates:
        return None
    starts = np.unique(dates[np.arange(FIT.trials) * len(dates) // FIT.trials])
    step = 1 + int(np.quantile(orders.lengths(today), 0.99)) // _STEPS
    scores = []
    for start, end in zip(starts, [*starts[1:], today + 1], strict=True):
        later = orders.where((orders.ordered >= start) & (orders.ordered < end))
        scores.append(_scores(_cdfs(orders, start - 1, step), later, today, step))
    half_life = FIT.half_lives[_clearly_best(np.array(scores))]
    return None if half_life == np.inf else float(half_life)


def _clearly_best(scores: np.ndarray) -> int:
    """From the usual half-life, the steps that gain more than chance would; scores are by date.

    The lowest score alone predicts worse than no half-life at all, since it follows the noise.
    """

    def gains(here: int, there: int, errors: float) -> bool:
        gain = scores[:, here] - scores[:, there]
        return bool(
            gain.mean() > errors * gain.std(ddof=1) / np.sqrt(len(gain)) - 1e-9 * (there < here)
        )

    best = usual = FIT.half_lives.index(FIT.usual_half_life)
    while best > 0 and gains(best, best - 1, FIT.evidence[0]):
        best -= 1
    while usual <= best < len(FIT.half_lives) - 1 and gains(best, best + 1, FIT.evidence[1]):
        best += 1
    return best


def _cdfs(orders: Orders, today: int, step: int) -> np.ndarray:
    """By half-life and by step: Kaplan and Meier's P(L <= t) as of that day."""
    known = orders.known_on(today)
    steps = np.minimum(-(-known.lengths(today) // step), _STEPS + 1)
    weights = known.share * known.recency(np.array(FIT.half_lives)[:, None])
    cells = (steps + (_STEPS + 2) * np.arange(len(weights))[:, None]).ravel()
    leaving, arriving = (
        np.bincount(cells, counted.ravel(), (_STEPS + 2) * len(weights)).reshape(len(weights), -1)
        for counted in (weights, weights * ~known.open)
    )
    at_risk = np.cumsum(leaving[:, ::-1], axis=1)[:, ::-1]
    hazard = np.divide(arriving, at_risk, out=np.ones(at_risk.shape), where=at_risk > 0)
    return 1 - np.cumprod(1 - hazard, axis=1)[:, :-1]


def _scores(cdfs: np.ndarray, later: Orders, today: int, step: int) -> np.ndarray:
    """By half-life, less a term that is the same for all."""
    ends = later.ordered[:, None] + step * np.arange(_STEPS + 1)
    passed = later.share @ (ends <= today)
    arrived = later.share @ ((ends <= today) & (later.received[:, None] <= ends))
    return cdfs**2 @ passed - 2 * cdfs @ arrived
