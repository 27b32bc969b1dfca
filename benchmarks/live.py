"""The live planner's speed, against timing given lots, and its plan for a hundred items."""

import simlot
from benchmarks.common import Figure, best_seconds, case_path, command, expected_cost, live_case


def measure():
    scenario = live_case("real-monthly", opening_stock=800)
    baseline = best_seconds(lambda: simlot.optimize(case_path("real-monthly")), 3)
    yield Figure("The baseline: timing real-monthly's 24 lots", f"{baseline:.2f} s")

    def faster(what, seconds, times):
        measured = f"{baseline / seconds:.1f} times as fast ({1e3 * seconds:.3g} ms)"
        return Figure(what, measured, f"{times}", baseline / seconds >= times)

    periods = 1_000
    seconds = best_seconds(
        lambda: simlot.backtest(scenario, periods=periods, runs=1, policies=["simlot"], jobs=1), 1
    )
    yield faster("A period of `backtest`, with its replan", seconds / periods, 20)
    seconds = best_seconds(lambda: simlot.optimize(scenario))
    yield faster("`optimize`, with its exact cost and bound", seconds, 4)
    result = simlot.optimize(scenario)
    gap = 1 - result.lower_bound / result.cost
    yield Figure("Its proven gap", f"{gap:.2%}", "1%", gap <= 0.01)

    demand = (list(scenario.items["part"].demand) * 4)[:78]
    longer = live_case("real-monthly", opening_stock=800, demand=demand, demand_cv=0.3)
    seconds = best_seconds(lambda: simlot.optimize(longer))
    yield faster("`optimize` over 78 periods, with `demand_cv` 0.3", seconds, 1)

    firm = command("optimize", case_path("real-firm"))
    excess = firm.output["cost"] / expected_cost("real-firm") - 1
    yield Figure(
        "real-firm (100 items, 3 suppliers) against the best known, start to end",
        f"{excess:+.3%} in {firm.wall:.1f} s",
        "0% in 30 s",
        excess <= 0 and firm.wall <= 30,
    )
