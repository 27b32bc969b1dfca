"""What a consolidating supplier is sent in one period is one shipment."""

import math

import numpy as np
import pytest
from hypothesis import given

import simlot
from simlot.costing.atoms import bounded_shortages
from simlot.studies.item_costs import buying_costs
from tests.cases import one_item, random_case, seeds


def orders(*rows):
    keys = ("quantity", "due", "release")
    route = {"item": "part", "supplier": "acme"}
    return {"orders": [route | dict(zip(keys, row, strict=True)) for row in rows]}


def test_ten_orders_in_one_period_do_not_average_out_the_risk():
    law = {x: 0.2 * 0.8 ** (x - 1) for x in range(1, 50)} | {50: 0.8**49}
    document = one_item([10] * 20, law, backlog=9, earliest_release=1)
    document["items"]["part"]["opening_stock"] = 50
    releases = {14: 12, 15: 13, 17: 12, 18: 13, 19: 12}
    plan = orders((30, 6, 5), *((10, due, releases.get(due, 5)) for due in range(7, 21)))
    result = simlot.evaluate(document, plan)
    assert (round(result.cost), round(result.fill_rate, 2)) == (2266, 0.79)
    whole = orders((120, 6, 5), (30, 14, 12), (20, 15, 13))
    assert simlot.evaluate(document, whole).cost == pytest.approx(result.cost)
    document["suppliers"]["acme"]["consolidate"] = False
    assert round(simlot.evaluate(document, plan).cost) == 617


@pytest.mark.parametrize(
    ("top", "terms", "ordering"),
    [
        ({}, {}, 11 + 22),
        ({}, {"consolidate": True}, 11),
        ({"earliest_release": 0}, {}, 11),
        ({"earliest_release": 0}, {"consolidate": False}, 11 + 22),
    ],
)
def test_the_earliest_due_period_sets_the_order_costs_and_each_line_its_price(top, terms, ordering):
    document = one_item([1, 1], 1, **top)
    offer = {"price": [3, 5], "order_cost": [1, 2]}
    document["suppliers"]["acme"] |= {"order_cost": [10, 20], "offers": {"part": offer}, **terms}
    costs = simlot.evaluate(document, orders((1, 2, 0), (1, 1, 0))).costs
    assert (costs.ordering, costs.purchase) == (ordering, 8)


def test_terms_apply_to_the_whole_shipment_and_capacity_to_each_due_period():
    document = one_item([3, 3], 1, earliest_release=0)
    terms = {"capacity": 3, "offers": {"part": {"min_quantity": 6, "multiple": 2}}}
    document["suppliers"]["acme"] |= terms
    assert simlot.evaluate(document, orders((3, 1, 0), (3, 2, 0))).cost == 3
    with pytest.raises(simlot.InputError, match="below the min_quantity of 6"):
        simlot.evaluate(document, orders((3, 1, 0), (3, 2, 1)))
    with pytest.raises(simlot.InputError, match="past its capacity of 3"):
        simlot.evaluate(document, orders((2, 1, 0), (4, 2, 0)))


@given(seeds)
def test_the_bound_holds_for_nested_lines_however_few_the_atoms(seed):
    rng = np.random.default_rng(seed)
    shipments = rng.permutation(np.arange(15) % 5)
    quantities, chances = rng.uniform(1, 9, 15), rng.integers(1, 6, 15) / 6
    # Each shipment's quantile lies in one of six equal stretches.
    quantiles = (np.indices([6] * 5).reshape(5, -1).T + 0.5) / 6
    arrived = (quantiles[:, shipments] < chances) @ quantities
    need = rng.choice(arrived)
    truth = np.maximum(need - arrived, 0).mean()
    short, _, bound = bounded_shortages(quantities, chances, need, need, 12, shipments)
    assert short - 1e-9 <= truth <= short + bound + 1e-9


@given(seeds)
def test_the_items_shares_add_up_to_what_is_paid(seed):
    document, plan = random_case(seed, math.pi)
    result = simlot.evaluate(document, plan)
    shares = buying_costs(simlot.load(document), result).values()
    assert sum(shares) == pytest.approx(result.costs.purchase + result.costs.ordering)


def test_plans_share_a_draw_by_supplier_and_release_period():
    document = one_item([0, 0, 5], {1: 0.5, 4: 0.5}, earliest_release=1)
    plans = {"early": orders((5, 2, 1)), "late": orders((2, 3, 1), (3, 4, 1))}
    early, late = simlot.simulate(document, plans, runs=40).plans
    assert len(set(early.costs)) == 2 and early.costs.tolist() == late.costs.tolist()
