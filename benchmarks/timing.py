"""The expected cost and the searches, on real demand and real lead times."""

import json
import time

import numpy as np

import simlot
from benchmarks.common import Figure, best_seconds, case_path, command, expected_cost
from simlot.costing.expected import expected_result


def measure():
    for case, method, seconds, gap in (
        ("real-monthly", "auto", 5, 0.003),
        ("real-weekly", "auto", 20, 0.01),
        ("real-sourcing", "joint", 20, 0.0075),
    ):
        yield from _search(case, method, seconds, gap)
    for case in ("real-monthly", "real-weekly"):
        yield _against_paper_ga(case)
    yield from _evaluation()


def _search(case, method, seconds, gap):
    command("optimize", case_path(case), "--method", method, "--time-limit", 0.5)
    options = ("optimize", case_path(case), "--method", method)
    runs = [command(*options, "--time-limit", seconds, "--seed", seed) for seed in range(3)]
    worst = max(run.output["cost"] for run in runs) / expected_cost(case) - 1
    slowest, memory = max(e.output["seconds"] for e in runs), max(e.megabytes for e in runs)
    yield Figure(
        f"`{method}` on {case} against the best known, worst of 3 seeds",
        f"{worst:+.3%} in {slowest:.1f} s, {memory:.0f} MB",
        f"{gap:.2%} in {seconds} s, 1 GB",
        worst <= gap and slowest <= seconds and memory < 1000,
    )
    wall = command(*options).wall
    yield Figure(f"{case} with no time limit, start to end", f"{wall:.1f} s", "60 s", wall < 60)


def _against_paper_ga(case):
    """The paper's GA restarts until it has had as long as ours took."""
    scenario = simlot.load(case_path(case))
    ours = simlot.optimize(scenario, "ga")
    deadline, costs = time.perf_counter() + ours.seconds, []
    while (left := deadline - time.perf_counter()) > 0:
        costs.append(simlot.optimize(scenario, "paper-ga", seed=len(costs), time_limit=left).cost)
    return Figure(
        f"`paper-ga` above `ga` on {case}, at equal time",
        f"{min(costs) / ours.cost - 1:+.1%} in {ours.seconds:.1f} s",
    )


def _evaluation():
    scenario = simlot.load(case_path("real-weekly"))
    plan = simlot.optimize(scenario, "uniform")
    ours = best_seconds(lambda: expected_result(scenario, plan, method=""), 50)
    for name, step in (("`numpy.convolve`", _convolved), ("NumPy shift-and-add", _shifted)):
        assert np.isclose(_plain_cost(scenario, plan, step), plan.cost)
        ratio = best_seconds(lambda step=step: _plain_cost(scenario, plan, step), 3) / ours
        measured = f"{ratio:.0f} times faster ({1e3 * ours:.2f} ms)"
        yield Figure(f"One evaluation of real-weekly against {name}", measured, "10", ratio >= 10)

    document = json.loads(case_path("real-weekly").read_text())
    demand, rng = np.array(document["items"]["part"]["demand"]), np.random.default_rng(0)
    for scale in (1e3, 1e9):
        document["items"]["part"]["demand"] = (
            (scale * (demand + rng.random(len(demand)))).round(2).tolist()
        )
        large = simlot.load(document)
        timed = simlot.optimize(large, "mean")
        seconds = best_seconds(lambda a=large, b=timed: expected_result(a, b, method=""))
        bound = timed.error_bound / timed.cost
        measured = f"{1e3 * seconds:.0f} ms, within {bound:.1e}"
        yield Figure(f"The same with decimals, times {scale:.0e}", measured, "1e-5", bound <= 1e-5)


def _plain_cost(scenario, plan, add_order):
    """The expectation as one would first write it: a full distribution for each period."""
    item, cdf = scenario.items["part"], scenario.suppliers["acme"].lead_time.cdf
    demand, releases = np.cumsum(item.demand), [order.release for order in plan.orders]
    cost = 0.0
    for period in range(min(releases), max(releases) + len(cdf)):
        masses, arrived = np.ones(1), 0
        for order in plan.orders:
            age = period - order.release
            if age >= len(cdf) - 1:
                arrived += order.quantity
            elif age >= 0 and cdf[age] > 0:
                masses = add_order(masses, int(order.quantity), cdf[age])
        stock = arrived + np.arange(len(masses))
        if period >= 1:
            stock = stock + plan.safety_stock["part"] - demand[min(period, len(demand)) - 1]
        cost += item.backlog_cost * masses @ np.maximum(-stock, 0)
        cost += item.holding_cost * masses @ np.maximum(stock, 0) * (period <= len(demand))
    return cost


def _convolved(masses, quantity, chance):
    order = np.zeros(quantity + 1)
    order[[0, quantity]] = 1 - chance, chance
    return np.convolve(masses, order)


def _shifted(masses, quantity, chance):
    added = np.zeros(len(masses) + quantity)
    added[: len(masses)] = (1 - chance) * masses
    added[quantity:] += chance * masses
    return added
