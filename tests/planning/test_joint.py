import itertools

import numpy as np
import pytest
from hypothesis import given, reject, settings
from hypothesis import strategies as st

import simlot
from simlot.planning.catalogue import plan_catalogue
from simlot.planning.other_lots import _without_surplus
from simlot.planning.request import FOR_ERP, STEPS, Request
from simlot.runtime.budget import Budget
from simlot.runtime.workers import Workers
from tests.cases import one_item, random_case, random_law, seeds
from tests.planning.brute_force import least_cost


def exhaustive(document):
    """The least cost over all lots of whole periods, each from any supplier and due by its first
    period, with every release and safety stock."""
    demand = document["items"]["part"]["demand"]
    suppliers, costs = document["suppliers"], [np.inf]
    prices = {name: terms["offers"]["part"]["price"] for name, terms in suppliers.items()}
    for later in itertools.product([False, True], repeat=len(demand) - 1):
        starts = [0, *(t for t, new in enumerate(later, 1) if new), len(demand)]
        lots = [
            [
                {"item": "part", "supplier": supplier, "quantity": sum(demand[a:b]), "due": due}
                for supplier in document["suppliers"]
                for due in range(1, a + 2)
            ]
            for a, b in itertools.pairwise(starts)
        ]
        for orders in itertools.product(*lots):
            # Lots whose goods and first orders alone cost more than the best plan need no timing.
            goods = sum(order["quantity"] * prices[order["supplier"]] for order in orders)
            fees = sum(suppliers[name]["order_cost"] for name in {e["supplier"] for e in orders})
            if goods + fees < min(costs):
                costs.append(least_cost(document, orders))
    return min(costs)


@pytest.mark.usefixtures("brief")
@settings(max_examples=12)
@given(seeds, st.booleans())
def test_joint_equals_exhaustive_search(seed, consolidate):
    rng = np.random.default_rng(seed)
    document = one_item(rng.integers(1, 4, 3).tolist(), 0, backlog=int(rng.integers(2, 15)))
    document["suppliers"] = {
        name: {
            "order_cost": int(rng.integers(0, 6)),
            "consolidate": consolidate,
            "lead_time": random_law(rng, 2, 2),
            "offers": {"part": {"price": int(rng.integers(10, 20)) / 10}},
        }
        for name in ("x", "y")
    }
    assert simlot.optimize(document, "joint").cost == pytest.approx(exhaustive(document))


@pytest.mark.usefixtures("brief")
@settings(max_examples=15)
@given(seeds)
def test_joint_keeps_every_term_and_never_loses_to_timing_alone(effort, seed):
    effort(0.15)
    document, _ = random_case(seed)
    rng = np.random.default_rng(seed)
    document["suppliers"]["x"]["capacity"] = int(rng.integers(4, 15))
    for supplier in document["suppliers"].values():
        supplier["offers"]["a"] |= {
            "min_quantity": int(rng.integers(6)),
            "multiple": int(rng.integers(1, 4)),
        }
    if seed % 2:
        document.pop("safety_stock_from", None)
        document["earliest_release"] = document["first_period"] - int(rng.integers(4))
    try:
        joint = simlot.optimize(document, "joint")
    except simlot.InfeasibleError:
        reject()
    assert joint.cost <= simlot.optimize(document).cost + 1e-7
    # Evaluating refuses a plan that breaks a minimum, a multiple, a capacity or today.
    assert simlot.evaluate(document, joint).cost == pytest.approx(joint.cost)


def cheap_or_steady():
    document = one_item([50] * 8, 0, backlog=9)
    document["suppliers"] = {
        "cheap": {
            "order_cost": 90,
            "lead_time": {1: 0.6, 7: 0.4},
            "offers": {"part": {"price": 10}},
        },
        "steady": {"order_cost": 90, "lead_time": 3, "offers": {"part": {"price": 10.2}}},
    }
    return document


def test_joint_leaves_a_cheap_but_erratic_supplier():
    document = cheap_or_steady()
    assert {order.supplier for order in simlot.optimize(document).orders} == {"cheap"}
    assert {order.supplier for order in simlot.optimize(document, "joint").orders} == {"steady"}


@pytest.mark.usefixtures("brief")
def test_each_step_of_the_saving_adds_one_freedom():
    document = cheap_or_steady()
    document["items"]["part"]["demand"] = [50, 10, 80, 30, 70, 20, 60, 40]
    for supplier in document["suppliers"].values():
        supplier["order_cost"] = 150
    request = Request("joint", 0, 0.5, compare=True)
    planned = plan_catalogue(simlot.load(document), None, request, Budget(), Workers(1))
    _, stocked, resized, resourced = plans = [planned.others[step] for step in STEPS]
    costs = [simlot.evaluate(document, plan).cost for plan in plans]
    assert costs[0] >= costs[1] > costs[2] > costs[3] == pytest.approx(planned.result.cost)

    def lots(plan):
        return sorted((order.supplier, order.due, order.quantity) for order in plan.orders)

    assert lots(stocked) == lots(simlot.lotsize(document)) != lots(resized)
    assert {order.supplier for order in resized.orders} == {"cheap"}
    assert lots(planned.others[FOR_ERP]) == lots(resourced)


def test_lots_that_bought_safety_stock_lose_it_from_their_first_orders_in_whole_packs():
    document = one_item([40, 45], {1: 0.5, 2: 0.5})
    document["suppliers"]["acme"]["offers"] = {"part": {"multiple": 10, "min_quantity": 20}}
    orders = [
        {"item": "part", "supplier": "acme", "quantity": quantity, "due": 1, "release": release}
        for release, quantity in ((-2, 20), (-1, 30), (0, 100))
    ]
    lots = _without_surplus(simlot.load(document), simlot.Plan(orders=orders))
    assert [(order.release, order.quantity) for order in lots.orders] == [(0, 90)]
