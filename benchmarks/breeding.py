"""What breeding gains over the local searches from which the genetic searches start."""

from unittest.mock import patch

import numpy as np

import simlot
from benchmarks.common import Figure, case_path
from simlot.planning import evolve
from simlot.runtime.budget import Budget
from simlot.runtime.workers import Workers
from simlot.studies.backtest.study import mrp_costs
from simlot.studies.erp.tuning import tune_settings

CASES = 30


def measure():
    for case in ("real-monthly", "real-weekly"):
        gain = _gain(_timed_cost, case_path(case))
        yield Figure(f"`ga` on {case}", f"{gain:.2%} cheaper")
    for what, cost, case in (
        ("`ga`, one item", _timed_cost, _one_item),
        ("ERP settings, one item, priced on other draws", _mrp_cost, _one_item),
        ("Live shipments, up to four items and suppliers", _live_cost, _live_group),
    ):
        gains = np.array([_gain(cost, case(np.random.default_rng(n))) for n in range(CASES)])
        yield Figure(
            what,
            f"cheaper in {(gains > 1e-6).sum()} of {CASES}, dearer in {(gains < -1e-6).sum()}; "
            f"{gains.mean():.2%} on average, {gains.max():.2%} at most",
        )


def _gain(cost, case):
    with patch.object(evolve, "_children", lambda *_: ()):
        unbred = cost(case)
    return 1 - cost(case) / unbred


def _timed_cost(case):
    return simlot.optimize(case, "ga", jobs=1).cost


def _live_cost(case):
    return simlot.optimize(case, jobs=1).cost


def _mrp_cost(case):
    scenario = simlot.load(case)
    settings = tune_settings(scenario, ["tuned"], 0, Budget(), Workers(1))["tuned"]
    return mrp_costs(scenario, 30_000)(settings).mean()


def _item(rng, periods):
    demand = 10 * rng.integers(1, 10, periods)
    return {"demand": demand.tolist(), "holding_cost": 1, "backlog_cost": int(rng.integers(4, 20))}


def _lead_time(rng):
    return {int(rng.integers(1, 3)): 0.7, int(rng.integers(3, 8)): 0.3}


def _one_item(rng):
    return {"items": {"part": _item(rng, 6)}, "suppliers": {"acme": {"lead_time": _lead_time(rng)}}}


def _live_group(rng):
    periods = rng.integers(10, 22)
    items = {f"part {n}": _item(rng, periods) for n in range(rng.integers(1, 5))}
    suppliers = {
        f"supplier {n}": {
            "order_cost": 10 * int(rng.integers(5, 60)),
            "lead_time": _lead_time(rng),
            "offers": {item: {"price": int(rng.integers(9, 12))} for item in items},
        }
        for n in range(rng.integers(1, 5))
    }
    return {"earliest_release": -4, "items": items, "suppliers": suppliers}
