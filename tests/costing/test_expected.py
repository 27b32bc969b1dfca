import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import simlot
from simlot.costing.atoms import bounded_shortages
from tests import oracles
from tests.cases import lot_for_lot, one_item, random_case, seeds


@settings(max_examples=150)
@given(seeds, st.sampled_from([1, 0.1, 123457, math.pi]), st.sampled_from(["auto", "recursion"]))
def test_compiled_path_and_recursion_equal_enumeration(seed, scale, method):
    document, plan = random_case(seed, scale)
    result, truth = simlot.evaluate(document, plan, method), oracles.expected(document, plan)
    assert [part for _, part in result.costs] == pytest.approx(truth["costs"], abs=1e-9 * scale)
    assert result.cost == pytest.approx(truth["cost"], abs=1e-9 * scale)
    assert result.fill_rate == pytest.approx(truth["fill_rate"], abs=1e-9)
    assert result.exact


def wide_case(demand):
    law = np.exp(-0.5 * ((np.arange(1, 41) - 12) / 8) ** 2)
    return one_item(demand, dict(enumerate((law / law.sum()).tolist(), 1)), backlog=9)


@pytest.mark.parametrize("planned_lead_time", [5, 14, 25])
def test_a_unit_without_a_lattice_stays_within_its_stated_bound(planned_lead_time):
    demand = np.random.default_rng(1).integers(500, 4000, 40).tolist()
    whole, scaled = wide_case(demand), wide_case([q * math.e * 100 for q in demand])
    exact = simlot.evaluate(whole, lot_for_lot(whole, planned_lead_time))
    bounded = simlot.evaluate(scaled, lot_for_lot(scaled, planned_lead_time))
    assert exact.exact and exact.error_bound is None
    assert not bounded.exact and 0 < bounded.error_bound <= 1e-5 * bounded.cost
    assert abs(bounded.cost - exact.cost * math.e * 100) <= bounded.error_bound
    assert bounded.fill_rate == pytest.approx(exact.fill_rate, abs=1e-5)


@given(seeds)
def test_the_bound_holds_however_few_the_atoms(seed):
    rng = np.random.default_rng(seed)
    quantities, chances = rng.uniform(1, 9, 11), rng.uniform(0.01, 0.99, 11)
    arrived = (np.arange(2**11)[:, None] >> np.arange(11)) & 1
    need = quantities @ arrived[rng.integers(2**11)]
    weights = np.where(arrived, chances, 1 - chances).prod(axis=1)
    truth = weights @ np.maximum(need - arrived @ quantities, 0)
    short, _, bound = bounded_shortages(quantities, chances, need, need, 12)
    assert short - 1e-9 <= truth <= short + bound + 1e-9


@pytest.mark.parametrize(
    ("demand", "law", "planned_lead_time", "cost", "fill_rate"),
    [
        ([10], {1: 0.5, 3: 0.5}, 2, 0.5 * 10 + 0.5 * 50, 0.5),
        ([0, 0, 0], {1: 0.5, 2: 0.5}, 1, 0, 1),
        ([4, 0, 6], 0, 0, 0, 1),
        ([4, 0, 6], 2, 5, 30, 1),
        ([4], 3, 0, 3 * 20, 0),
        ([4], {0: 0.9, 10: 0.1}, 0, 0.1 * 10 * 20, 0.9),
    ],
)
def test_edge_cases_by_hand(demand, law, planned_lead_time, cost, fill_rate):
    document = one_item(demand, law)
    result = simlot.evaluate(document, lot_for_lot(document, planned_lead_time))
    assert (result.cost, result.fill_rate) == pytest.approx((cost, fill_rate))


def test_the_recursion_refuses_what_it_could_not_finish():
    document = wide_case([5] * 40)
    plan = {"orders": [order | {"release": 0} for order in lot_for_lot(document, 12)["orders"]]}
    with pytest.raises(simlot.MethodError, match="use method auto"):
        simlot.evaluate(document, plan, "recursion")


def test_an_overdue_open_order_is_assumed_to_arrive_now():
    placed = [{"item": "part", "supplier": "acme", "quantity": 7, "release": -20}]
    result = simlot.evaluate(one_item([3, 4], {1: 0.5, 2: 0.5}, open_orders=placed), {"orders": []})
    assert (result.cost, result.fill_rate) == (4, 1)
    assert "assumed to arrive in period 1" in result.warnings[0]


@pytest.mark.parametrize(
    ("order", "message"),
    [
        ({"quantity": 6}, "would never clear; order 4 more"),
        ({"quantity": 11}, "not a multiple of 2"),
        ({"quantity": 2}, "below the min_quantity of 4"),
        ({"quantity": 22}, "past its capacity of 20"),
        ({"release": -1}, "before earliest_release"),
        ({"supplier": "acne"}, "did you mean 'acme'"),
        ({"release": 10**7}, "past the limit"),
    ],
)
def test_a_plan_that_cannot_be_carried_out_is_refused(order, message):
    document = one_item([10], 1, earliest_release=0)
    terms = {"capacity": 20, "offers": {"part": {"multiple": 2, "min_quantity": 4}}}
    document["suppliers"]["acme"] |= terms
    plan = lot_for_lot(document, 1)
    plan["orders"][0] |= order
    with pytest.raises(simlot.InputError, match=message):
        simlot.evaluate(document, plan)


def test_an_open_order_dated_in_the_future_is_queried():
    placed = [{"item": "part", "supplier": "acme", "quantity": 7, "release": 2}]
    result = simlot.evaluate(one_item([3, 4], 1, open_orders=placed), {"orders": []})
    assert "not when it is expected" in result.warnings[0]


def test_demand_that_no_order_could_hold_is_refused():
    with pytest.raises(simlot.InputError, match="use a larger unit"):
        simlot.load(one_item([1e15, 1e15], 1))


def test_only_what_the_plan_buys_is_credited_when_it_is_left_over():
    document = one_item([5], 0, holding=0)
    document["items"]["part"]["opening_stock"] = 20
    document["suppliers"]["acme"]["offers"] = {"part": {"price": 3}}
    order = {"item": "part", "supplier": "acme", "quantity": 4, "due": 1, "release": 1}
    assert simlot.evaluate(document, {"orders": [order]}).costs.purchase == 0
