"""The forecaster on real later sales: its ranges, its mean beside statsforecast's, and its speed.

statsforecast holds pandas below 3, so it needs an environment of its own. Name that environment's
Python in SIMLOT_PEER_PYTHON; without it, the comparison is left out.
"""

import json
import os
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.common import ROOT, Figure
from benchmarks.real_sales import ITEMS, LIMITS, MONTHLY, SAMPLES, SETTINGS, sales_table
from simlot.estimation.demand.forecast import forecast_demand
from simlot.estimation.demand.sales import Sales
from simlot.model.calendar import PERIODS_A_YEAR, Calendar
from simlot.model.parties import Item
from simlot.problem.demand import Demand

INTERMITTENT = {"carparts", "vn2_sales"}
LEAD_TIME = {"week": 5, "month": 3}
PEER_ORIGINS = 6
# AutoETS takes minutes on a sample, so one serves, but for the set whose best models are so close
# that their order changes from sample to sample.
PEER_SAMPLES = {"carparts": SAMPLES}


def real_sales(name: str, seed: int) -> Sales:
    """Random items that sold in four or more periods before the test."""
    period = "month" if name in MONTHLY else "week"
    table = sales_table(name)
    quantities, last = table.to_numpy(float), table.columns[-1]
    start = Calendar(start=pd.Timestamp(last).date(), period=period).date_after(1)
    eligible = np.flatnonzero((quantities[:, : -SETTINGS[period][0]] > 0).sum(axis=1) >= 4)
    rows = np.random.default_rng(seed).choice(eligible, ITEMS, replace=False)
    return Sales([str(row) for row in rows], quantities[rows], Calendar(start=start, period=period))


def replayed_origins(sales: Sales) -> range:
    period = sales.calendar.period
    return range(sales.periods - SETTINGS[period][0], sales.periods - LEAD_TIME[period] + 1)


def forecasts_from(sales: Sales, origin: int) -> list:
    lead_time = LEAD_TIME[sales.calendar.period]
    lead_times = dict.fromkeys(sales.items, lead_time)
    forecasts = forecast_demand(sales.until(origin), lead_time, lead_times, hold_out=False)
    return list(forecasts.items.values())


def coverage(name: str) -> Figure:
    outside = []
    for seed in range(SAMPLES):
        sales = real_sales(name, seed)
        lead_time = LEAD_TIME[sales.calendar.period]
        for origin in replayed_origins(sales):
            totals = sales.quantities[:, origin : origin + lead_time].sum(axis=1)
            for forecast, total in zip(forecasts_from(sales, origin), totals, strict=True):
                item = Item.model_construct(
                    demand=tuple(forecast.mean),
                    dispersion=forecast.dispersion,
                    demand_cv=forecast.demand_cv,
                    level_cv=forecast.level_cv,
                )
                demand = Demand.of(item)
                low, high = (demand.quantile(0, lead_time, level) for level in (0.05, 0.95))
                outside.append((total < low, total > high))
    below, above = np.mean(outside, axis=0)
    if name in INTERMITTENT:
        what = f"{name}: demand over a lead time passes its 95th percentile"
        return Figure(what, f"{above:.1%}", "at most 7%", above <= 0.07)
    inside = 1 - below - above
    return Figure(
        f"{name}: demand over a lead time is in its 90% range",
        f"{inside:.1%} ({below:.1%} below, {above:.1%} above)",
        "86% to 94%",
        0.86 <= inside <= 0.94,
    )


def errors_and_seconds(sales: Sales, peer_python: str) -> pd.DataFrame:
    """By model. An item's error is its root mean square over its mean past sales."""
    period = sales.calendar.period
    lead_time, every_origin = LEAD_TIME[period], replayed_origins(sales)
    origins = np.linspace(every_origin[0], every_origin[-1], PEER_ORIGINS).astype(int).tolist()
    request = {
        "series": sales.quantities.tolist(),
        "origins": origins,
        "season": PERIODS_A_YEAR[period],
        "horizon": lead_time,
    }
    command = [peer_python, "-I", Path(__file__).with_name("forecasting_peer.py")]
    results = json.loads(subprocess.check_output(command, input=json.dumps(request).encode()))

    start = time.process_time()
    means = [[forecast.mean for forecast in forecasts_from(sales, origin)] for origin in origins]
    results["simlot"] = {"means": means, "seconds": time.process_time() - start}

    actual = np.array([sales.quantities[:, origin : origin + lead_time] for origin in origins])
    past_mean = sales.quantities[:, : origins[0]].mean(axis=1)
    for result in results.values():
        squares = (np.maximum(result.pop("means"), 0) - actual) ** 2
        result["error"] = (np.sqrt(squares.mean(axis=(0, 2))) / past_mean).mean()
    return pd.DataFrame(results).T


def beside_peer(name: str, peer_python: str) -> Iterator[Figure]:
    seeds = range(PEER_SAMPLES.get(name, 1))
    samples = [errors_and_seconds(real_sales(name, seed), peer_python) for seed in seeds]
    models = sum(samples) / len(samples)
    error, peers = models.error["simlot"], models.error.drop("simlot")
    yield Figure(
        f"{name}: error of the mean",
        f"{error:.3f}",
        f"{peers.min():.3f} ({peers.idxmin()})",
        bool(error <= peers.min()),
    )
    speed = models.seconds["AutoETS"] / models.seconds["simlot"]
    yield Figure(f"{name}: speed over AutoETS's", f"{speed:.0f} times", "10 times", speed >= 10)


def forecast_large_catalogue() -> None:
    """Print the CPU seconds and the peak megabytes of 10,000 made-up items of 156 weeks."""
    import resource

    random = np.random.default_rng(0)
    season = 1 + 0.4 * np.sin(2 * np.pi * np.arange(156) / 52.18)
    means = random.lognormal(1, 1.5, (10_000, 1)) * season * random.gamma(4, 0.25, (10_000, 156))
    sales = Sales(
        items=[f"item {number}" for number in range(10_000)],
        quantities=random.poisson(means).astype(float),
        calendar=Calendar(start="2027-01-04", period="week"),
        categories={f"item {number}": str(number % 50) for number in range(10_000)},
    )
    start = time.process_time()
    forecast_demand(sales, 26)
    kilobytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    print(time.process_time() - start, kilobytes / (1024**2 if sys.platform == "darwin" else 1024))


def measure() -> Iterator[Figure]:
    code = "from benchmarks.forecasting import forecast_large_catalogue as run; run()"
    printed = subprocess.check_output([sys.executable, "-c", code], cwd=ROOT)
    seconds, megabytes = map(float, printed.split())
    yield Figure(
        "10,000 items of 156 weeks",
        f"{seconds:.1f} s of CPU, {megabytes:.0f} MB",
        "30 s, 1 GB",
        seconds <= 30 and megabytes <= 1000,
    )
    peer_python = os.environ.get("SIMLOT_PEER_PYTHON")
    for name in LIMITS:
        yield coverage(name)
        if peer_python:
            yield from beside_peer(name, peer_python)
    if not peer_python:
        yield Figure("Beside statsforecast", "not measured: set SIMLOT_PEER_PYTHON")
