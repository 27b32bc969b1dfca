import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import simlot
from simlot.planning.methods import METHODS
from simlot.planning.parameters import RELEASES
from simlot.planning.releases.analytic import AnalyticObjective
from simlot.planning.releases.exact import prove
from simlot.planning.releases.lots import Lots, Timing
from simlot.planning.releases.objective import convex_minimum
from simlot.planning.releases.optimizer import ReleaseOptimizer
from simlot.planning.releases.programme import Programme
from simlot.planning.releases.rules import RULES
from simlot.planning.releases.sampled import SampledObjective
from simlot.runtime.budget import Budget
from simlot.runtime.effort import Effort, Meter
from tests import oracles
from tests.cases import (
    lot_for_lot,
    one_item,
    per_period,
    random_case,
    random_law,
    random_network,
    seeds,
)
from tests.manual import methods_in_help, rows
from tests.planning.brute_force import least_cost

WIDE = dict(enumerate([0.05, 0.2, 0.25, 0.2, 0.1, 0.08, 0.05, 0.03, 0.02, 0.02], 1))
brief = pytest.mark.usefixtures("brief")


def tiny(seed, live=False):
    rng = np.random.default_rng(seed)
    laws = per_period(rng, 3, lambda: random_law(rng, 3, 2))
    top = {"earliest_release": -3} if live else {"holding_until": int(rng.integers(1, 5))}
    demand = rng.integers(0, 4, 3).tolist()
    return one_item(demand, laws, int(rng.integers(1, 4)), int(rng.integers(1, 15)), **top)


@settings(max_examples=30)
@given(seeds, st.booleans())
def test_the_exact_method_finds_the_optimum_unaided(seed, live):
    document = tiny(seed, live)
    lots = Lots(simlot.load(document), simlot.Plan(**lot_for_lot(document, 0)))
    proof = prove(lots, Timing(lots.latest, np.zeros(1)), 1e9, Effort(60, Budget()))
    best = least_cost(document)
    assert proof.complete and proof.bound == pytest.approx(best, abs=1e-7)
    assert simlot.evaluate(document, lots.plan(proof.timing)).cost == pytest.approx(best, abs=1e-7)
    assert simlot.optimize(document, "ga").cost <= best + 1e-7


def consolidating(seed):
    """Three lots at most, with order costs, laws by period and perhaps an open order."""
    document, rng = tiny(seed, live=seed % 3 > 0), np.random.default_rng(seed + 1)
    offer = {"order_cost": per_period(rng, 3, lambda: int(rng.integers(3)))}
    fee = per_period(rng, 3, lambda: int(rng.integers(8)))
    terms = {"consolidate": True, "order_cost": fee, "offers": {"part": offer}}
    document["suppliers"]["acme"] |= terms
    if rng.random() < 0.4:
        placed = {"item": "part", "supplier": "acme", "quantity": 2}
        document["open_orders"] = [placed | {"release": int(rng.integers(-2, 1))}]
    return document


@settings(max_examples=15)
@given(seeds)
def test_with_consolidation_the_searches_equal_brute_force(seed):
    document = consolidating(seed)
    given = lot_for_lot(document, 0)
    lots = Lots(simlot.load(document), simlot.Plan(**given))
    if lots.safety_orders:
        # The order that buys safety stock may go earlier still; brute force does not try that.
        first = lots.shipment_of[lots.safety_orders[0].line]
        lots.earliest[first] = lots.released(lots.longest)[first]
    proof = prove(lots, Timing(lots.latest, np.zeros(1)), 1e9, Effort(60, Budget()))
    best = least_cost(document)
    assert proof.complete
    assert oracles.expected(document, as_document(lots.plan(proof.timing)))[
        "cost"
    ] == pytest.approx(best)
    exact, ga = (simlot.optimize(document, method, lots=given) for method in ("exact", "ga"))
    assert exact.cost <= best + 1e-7 and ga.cost <= best + 1e-7
    # The given releases can lie outside the laws' ranges, and are kept if they are cheaper.
    assert exact.optimal or exact.cost < best


def as_document(plan):
    keys = ("item", "supplier", "quantity", "due", "release")
    orders = [{key: getattr(order, key) for key in keys} for order in plan.orders]
    return {"orders": orders, "safety_stock": plan.safety_stock}


@settings(max_examples=40)
@given(seeds)
def test_every_objective_prices_shipments_that_meet(seed):
    document, plan = random_case(seed)
    for supplier in document["suppliers"].values():
        supplier["consolidate"] = True
    optimizer = ReleaseOptimizer(
        simlot.load(document), simlot.Plan(**plan), 0, Effort(12, Budget())
    )
    lots, rng = optimizer.lots, np.random.default_rng(seed)
    release = lots.clipped(np.full(len(lots.due), document["first_period"] - rng.integers(3)))
    timing = Timing(release, np.zeros(len(lots.items)))
    truth = (
        oracles.expected(document, as_document(lots.plan(timing)))["cost"] - optimizer.fixed_cost
    )
    assert optimizer.analytic.cost(timing) == pytest.approx(truth, abs=1e-7)
    sampled = SampledObjective(lots, Effort(12, Budget()), 0, "choice")
    assert sampled.cost(timing) == pytest.approx(truth, rel=0.03, abs=0.3)
    lots.earliest = lots.latest = release
    assert Programme(lots).solve(timing.safety, timing.safety)[0] == pytest.approx(truth, abs=1e-7)


def test_lines_that_meet_a_minimum_only_together_are_not_parted():
    document = one_item([3, 0, 0, 3], {1: 0.5, 4: 0.5}, holding=9, earliest_release=-5)
    document["suppliers"]["acme"]["offers"] = {"part": {"min_quantity": 6}}
    given = lot_for_lot(document, 0)
    given["orders"][1]["release"] = given["orders"][0]["release"]
    for method in ("ga", "exact", "mean"):
        timed = simlot.optimize(document, method, lots=given)
        assert len({order.release for order in timed.orders}) == 1
        assert [order.due for order in timed.orders] == [1, 4]


@brief
@settings(max_examples=25)
@given(seeds, st.sampled_from([1, math.pi]))
def test_searches_never_lose_to_a_rule_and_price_their_plan_truly(effort, seed, scale):
    effort(0.3)
    document, _ = random_case(seed, scale)
    rules = [simlot.optimize(document, rule).cost for rule in RULES]
    ga, auto = simlot.optimize(document, "ga"), simlot.optimize(document)
    assert max(ga.cost, auto.cost) <= min(rules) + 1e-7
    assert (auto.lower_bound or 0) <= ga.cost + 1e-7
    assert auto.cost == pytest.approx(oracles.expected(document, as_document(auto))["cost"])


@settings(max_examples=15)
@given(seeds)
def test_mean_and_uniform_are_the_best_of_their_kind(seed):
    rng = np.random.default_rng(seed)
    law = random_law(rng, 5)
    document = one_item(rng.integers(1, 5, 4).tolist(), law, backlog=int(rng.integers(2, 20)))
    best = {
        x: min(oracles.expected(document, lot_for_lot(document, x, s))["cost"] for s in range(17))
        for x in range(min(law), max(law) + 1)
    }
    mean = math.ceil(sum(x * p for x, p in law.items()) - 1e-9)
    assert simlot.optimize(document, "mean").cost == pytest.approx(best[mean])
    uniform = simlot.optimize(document, "uniform")
    assert uniform.cost == pytest.approx(min(best.values()))
    assert len({order.planned_lead_time for order in uniform.orders}) == 1


@given(seeds)
def test_one_pass_prices_every_single_move_exactly(seed):
    rng = np.random.default_rng(seed)
    document = one_item(rng.integers(1, 60, 9).tolist(), WIDE if seed % 2 else {1: 0.5, 3: 0.5})
    lots = Lots(simlot.load(document), simlot.Plan(**lot_for_lot(document, 1)))
    objective = AnalyticObjective(lots, Meter(), RELEASES.fine_points)
    release, safety = rng.integers(lots.earliest, lots.latest + 1), rng.integers(40, size=1) * 1.0
    change = objective.descent(Timing(release, safety), np.zeros(1), Effort(1, Budget())).changes()

    def cost(shipment, to):
        return objective.cost(Timing(np.where(np.arange(9) == shipment, to, release), safety))

    for k in range(9):
        costs = np.array([cost(k, to) for to in range(lots.earliest[k], lots.latest[k] + 1)])
        assert change[k] == pytest.approx(costs - cost(k, release[k]), abs=1e-6)


@given(st.integers(-5, 60), st.integers(0, 9), st.integers(0, 70), st.integers(0, 50))
def test_the_line_search_finds_the_first_least_point(centre, flat, start, most):
    values = [1 + max(centre - x, 0, 2 * (x - centre - flat)) for x in range(most + 1)]
    assert convex_minimum(values.__getitem__, start, most) == (np.argmin(values), min(values))


def test_a_shipments_lines_stay_together():
    document = one_item([30, 10, 25, 40], WIDE, backlog=30)
    document["items"]["bolt"] = {"demand": [5, 50, 5, 50], "holding_cost": 4, "backlog_cost": 1}
    document["suppliers"]["acme"]["order_cost"] = 60
    lots, timed = simlot.lotsize(document), simlot.optimize(document)
    assert timed.costs.ordering == lots.costs.ordering
    assert {(o.item, o.due, o.quantity) for o in timed.orders} == {
        (o.item, o.due, o.quantity) for o in lots.orders
    }


def test_the_help_and_the_docs_list_the_methods_of_the_table():
    assert sorted(methods_in_help("optimize")) == sorted(METHODS)
    listed = [(name, does) for name, does, *_ in rows("timing.md", "| Method |")]
    assert listed == [(f"`{name}`", method.summary) for name, method in METHODS.items()]


@brief
@pytest.mark.parametrize("method", METHODS.values(), ids=list(METHODS))
def test_a_method_does_what_the_table_says(method):
    document = one_item([3, 1, 2], {1: 0.5, 2: 0.5})
    assert simlot.optimize(document, method.name).optimal == method.proves
    live = simlot.optimize(document | {"earliest_release": -2}, method.name)
    assert live.details["live_planner"] == method.plans_live
    document["suppliers"]["acme"]["order_cost"] = 100
    timed = simlot.optimize(document, method.name, lots=lot_for_lot(document, 1))
    assert (len(timed.orders) < 3) == method.changes_lots


@brief
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("demand", "law"), [([0, 0], {1: 0.5, 2: 0.5}), ([5], 0), ([0, 5, 0], 3)])
def test_with_nothing_at_risk_nothing_is_paid(method, demand, law):
    result = simlot.optimize(one_item(demand, law), method)
    assert (result.cost, result.fill_rate) == (0, 1)
    assert sum(order.quantity for order in result.orders) == sum(demand)


@pytest.mark.parametrize("method", ["auto", "paper-ga", "joint", "uniform"])
def test_no_time_at_all_still_gives_a_plan(method):
    document = one_item([30, 10, 25, 40] * 5, WIDE)
    result = simlot.optimize(document, method, time_limit=0)
    assert sum(order.quantity for order in result.orders) == 525
    assert all(order.planned_lead_time in WIDE for order in result.orders)
    replayed = simlot.simulate(document, result, runs=4000, engine="fast").plans[0]
    assert result.cost == pytest.approx(replayed.mean, abs=4 * replayed.standard_error)


def test_refusals_say_what_to_do():
    with pytest.raises(simlot.MethodError, match=r"too wide.*use one of auto, ga"):
        simlot.optimize(one_item([30] * 20, WIDE), "exact")
    with pytest.raises(simlot.MethodError, match="did you mean 'newsboy'"):
        simlot.optimize(one_item([30], WIDE), "newsboi")
    unpriced = one_item([30], WIDE)
    del unpriced["items"]["part"]["backlog_cost"]
    with pytest.raises(simlot.InputError, match=r"items\.part\.backlog_cost: is missing"):
        simlot.optimize(unpriced)


def test_exact_refuses_what_it_cannot_prove():
    def refusal(document, lots=None):
        with pytest.raises(simlot.MethodError) as raised:
            simlot.optimize(document, "exact", lots=lots)
        return str(raised.value)

    document = one_item([3, 2], {1: 0.5, 2: 0.5})
    part, acme = document["items"]["part"], document["suppliers"]["acme"]
    assert "demand_cv" in refusal(document | {"items": {"part": part | {"demand_cv": 0.1}}})
    target = {"demand": [3, 2], "holding_cost": 1, "fill_rate": 0.9}
    assert "fill_rate" in refusal(document | {"items": {"part": target}})
    five = {"items": dict.fromkeys("abcde", part), "suppliers": {"acme": acme | {"order_cost": 5}}}
    assert "5 items" in refusal(five)
    assert "retailers" in refusal(random_network(3)[0])
    twice = lot_for_lot(document, 1)
    twice["orders"][1] |= {"due": 1, "release": -1}
    assert "two shipments due in one period" in refusal(document, twice)
