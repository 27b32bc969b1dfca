"""What following the live planner costs, period by period, against MRP and optimal policies."""

import itertools

import numpy as np
from joblib import Parallel, delayed

import simlot
from benchmarks.common import Figure, live_case
from simlot.simulation.rolling.batches import batch_mean
from simlot.simulation.rolling.environment import Drawn
from simlot.simulation.rolling.fast import FastEngine
from simlot.simulation.rolling.mrp import Mrp, Setting
from simlot.simulation.rolling.policy import Figures
from simlot.simulation.rolling.terms import Terms
from simlot.studies.backtest.study import mrp_costs
from tests.planning.reorder_points import excess_over_best_policy

PERIODS = {"real-monthly": 96_000, "real-weekly": 10_400}
# Weekly lead times reach 64 periods, so their luck takes far longer to average out.
FILL_RATE_PERIODS = {"real-monthly": 3_000, "real-weekly": 26_000}
LIMITS = {"real-monthly": 0.97, "real-weekly": 0.85}
OTHER_LAWS = {
    "certain": {3: 1},
    "2 or 3 periods": {2: 0.7, 3: 0.3},
    "2 to 4 periods": {2: 0.25, 3: 0.5, 4: 0.25},
    "2 periods, but 8 one time in ten": {2: 0.9, 8: 0.1},
    "uniform on 1 to 12 periods": dict.fromkeys(range(1, 13), 1 / 12),
}
# Mean demand and order cost: slow movers, and then cases of Zheng and Federgruen (1991), Table 1.
OPTIMAL_POLICIES = ((0.2, 10), (0.2, 64), (1, 5), (5, 64), (21, 64), (25, 64), (64, 64))


def best_mrp(scenario, periods):
    """Each period's cost under the settings that are best in hindsight, on the same draws."""
    from scipy.optimize import minimize_scalar

    costs, ((item, terms),) = mrp_costs(scenario, periods), scenario.items.items()
    (supplier,) = scenario.suppliers
    law, best = scenario.law(supplier, item, 1), None

    def cost(lead_time, safety_stock):
        return costs({item: Setting(supplier, lead_time, safety_stock)})

    for lead_time in range(law.longest + 2):
        most = np.mean(terms.demand) * (law.longest + 3)
        found = minimize_scalar(lambda s, x=lead_time: cost(x, s).mean(), bounds=(0, most))
        for own in (cost(lead_time, found.x), cost(lead_time, 0.0)):
            best = own if best is None or own.mean() < best.mean() else best
    return best


def against_mrp(what, scenario, periods, limit):
    found = simlot.backtest(scenario, periods=periods, runs=1, policies=["simlot", "tuned"], jobs=1)
    (ours,), (tuned,), best = (
        found.costs("simlot"),
        found.costs("tuned"),
        best_mrp(scenario, periods),
    )
    if not best.any():
        return Figure(what, f"{ours.mean():.0f} against 0", "0", not ours.any())
    ratio = ours.mean() / best.mean()
    error = batch_mean([ours - best], 4 * scenario.periods, scenario.periods).standard_error
    measured = (
        f"{ratio:.4f} ± {1.96 * error / best.mean():.4f} ({ours.mean():.0f} against "
        f"{best.mean():.0f}; `tuned` {tuned.mean():.0f})"
    )
    return Figure(what, measured, f"{limit}", ratio <= limit)


def against_optimal_policy(mean, order_cost):
    excess = excess_over_best_policy(mean, order_cost, backlog_cost=9)
    what = f"Above the optimal (s, S) policy: Poisson demand of {mean}, order cost {order_cost}"
    return Figure(what, f"{excess:+.2%}", "0.5%", excess <= 0.005)


def long_run_fill_rate(scenario, periods):
    """simlot's, with its standard error and its stock.

    A sample's luck moves every policy's fill rate by a point or so. It is taken out by regression
    on `tuned` MRP's unmet demand in the same draws, whose true mean a far longer run gives.
    """
    run = simlot.backtest(scenario, periods=periods, runs=1, policies=["simlot", "tuned"], jobs=1)
    terms = Terms(run.scenario)
    engine = FastEngine(terms, Drawn(1, "replay", 0), range(1_000_000))
    orders = Mrp(terms, run.settings["tuned"]).roll(0, engine.demand)
    long_run = Figures.of(engine.figures(engine.deliver(orders)))

    def shares_unmet(policy):
        unmet = Figures.of(run.series[policy][0]).unmet
        return np.array([batch.mean() for batch in np.array_split(unmet, 30)]) / run.demand.mean()

    ours, tuned = shares_unmet("simlot"), shares_unmet("tuned")
    luck = tuned - long_run.unmet.sum() / long_run.demand.sum()
    adjusted = ours - np.polyfit(tuned, ours, 1)[0] * luck
    error = adjusted.std(ddof=2) / np.sqrt(len(adjusted))
    return 1 - adjusted.mean(), error, [run.policies[name]["stock"] for name in ("simlot", "tuned")]


def fill_rate(name, cv):
    scenario = live_case(name, fill_rate=0.95, demand_cv=cv)
    rate, error, (stock, tuned_stock) = long_run_fill_rate(scenario, FILL_RATE_PERIODS[name])
    return Figure(
        f"Fill rate for a target of 0.95, {name}, `demand_cv` {cv}",
        f"{rate:.3f} ± {error:.3f} with a stock of {stock:.0f} (`tuned`: {tuned_stock:.0f})",
        "0.945 to 0.955",
        0.945 <= rate <= 0.955,
    )


def measure():
    tasks, errors = [], (0, 0.3)
    for name, cv in itertools.product(PERIODS, errors):
        what = f"Cost over the best MRP's, {name}, `demand_cv` {cv}"
        scenario = live_case(name, demand_cv=cv)
        tasks.append(delayed(against_mrp)(what, scenario, PERIODS[name], LIMITS[name]))
    for (words, law), cv in itertools.product(OTHER_LAWS.items(), errors):
        what = f"The same, real-monthly's demand, lead time {words}, `demand_cv` {cv}"
        scenario = live_case("real-monthly", law, demand_cv=cv)
        tasks.append(delayed(against_mrp)(what, scenario, 6_000, 1.01))
    tasks += [delayed(fill_rate)(name, cv) for name, cv in itertools.product(PERIODS, errors)]
    tasks += [delayed(against_optimal_policy)(*policy) for policy in OPTIMAL_POLICIES]
    yield from Parallel(-1, return_as="generator")(tasks)
