import itertools

import numpy as np
import pytest
from hypothesis import given, reject, settings
from hypothesis import strategies as st

import simlot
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


def test_joint_leaves_a_cheap_but_erratic_supplier():
    document = one_item([50] * 8, 0, backlog=9)
    document["suppliers"] = {
        "cheap": {
            "order_cost": 90,
            "lead_time": {1: 0.6, 7: 0.4},
            "offers": {"part": {"price": 10}},
        },
        "steady": {"order_cost": 90, "lead_time": 3, "offers": {"part": {"price": 10.2}}},
    }
    assert {order.supplier for order in simlot.optimize(document).orders} == {"cheap"}
    assert {order.supplier for order in simlot.optimize(document, "joint").orders} == {"steady"}
