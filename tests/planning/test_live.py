"""Planning from today's stock, service targets, and scenarios with no exact cost."""

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import simlot
from tests.cases import one_item, random_network, seeds
from tests.planning.brute_force import least_cost
from tests.planning.test_methods import WIDE, tiny

DEMAND = [30, 10, 25, 40, 5, 60, 20, 35, 45, 15, 30, 25]


def with_target(document, target):
    del document["items"]["part"]["backlog_cost"]
    document["items"]["part"]["fill_rate"] = target
    return document


@pytest.mark.usefixtures("brief")
@pytest.mark.parametrize("method", ["auto", "mean", "uniform", "xmin", "paper-ga", "joint"])
def test_orders_buy_the_safety_stock_and_none_leaves_before_today(method):
    document = one_item(DEMAND, WIDE, backlog=20, earliest_release=1)
    document["items"]["part"]["opening_stock"] = 45
    result = simlot.optimize(document, method)
    assert min(order.release for order in result.orders) >= 1
    surplus = sum(order.quantity for order in result.orders) - sum(DEMAND) + 45
    assert surplus >= result.safety_stock["part"] >= 0
    assert result.details["live_planner"] or surplus == result.safety_stock["part"]
    unbought = result.model_copy(update={"safety_stock": {"part": 500}})
    assert simlot.evaluate(document, unbought).cost == pytest.approx(result.cost)
    assert any(order.late for order in result.orders)


def test_timing_a_timed_plan_again_does_not_buy_its_safety_stock_twice():
    document = one_item(DEMAND, WIDE, backlog=20, earliest_release=-10)
    first = simlot.optimize(document, "xmin")
    assert first.safety_stock["part"] > 0
    again = simlot.optimize(document, "xmax", lots=first)
    assert (again.safety_stock["part"], sum(o.quantity for o in again.orders)) == (0, sum(DEMAND))


def test_safety_stock_respects_multiples_and_capacity():
    document = one_item(DEMAND, WIDE, backlog=50, earliest_release=-10)
    document["suppliers"]["acme"] |= {"capacity": 72, "offers": {"part": {"multiple": 12}}}
    result = simlot.optimize(document, "xmin")
    assert result.safety_stock["part"] > 0
    assert all(order.quantity % 12 == 0 and order.quantity <= 72 for order in result.orders)


@settings(max_examples=25)
@given(seeds, st.sampled_from([0.6, 0.9, 0.99, 1]), st.booleans())
@example(169, 0.9, False)  # Only a swap of its two releases leads to the optimum.
def test_timed_lots_meet_a_fill_rate_as_cheaply_as_by_enumeration(seed, target, live):
    document = with_target(tiny(seed, live), target)
    result = simlot.optimize(document, lots=simlot.lotsize(document))
    assert result.fill_rate >= target - 1e-9
    assert result.cost <= least_cost(document, fill_rate=target) + 1e-7


def test_a_target_out_of_reach_says_what_can_be_met():
    document = with_target(one_item([10] * 4, {1: 0.5, 2: 0.5}, earliest_release=1), 0.9)
    for method in ("auto", "ga", "mean"):
        result = simlot.optimize(document, method)
        assert result.missed_targets == {"part": result.fill_rate}
        assert 0.5 < result.fill_rate <= 0.625
        assert sum("misses its fill_rate of 90%" in line for line in result.warnings) == 1
    document["items"]["part"]["fill_rate"] = 0.625
    assert not simlot.optimize(document, "ga").missed_targets
    # The live planner would not raise today's order for that, but later ones can reach this.
    document["items"]["part"]["fill_rate"] = 0.5
    assert not simlot.optimize(document).missed_targets


def test_a_shortage_that_no_order_can_prevent_does_not_inflate_orders():
    def orders(unavoidable):
        document = one_item([unavoidable] + [10] * 15, {1: 0.3, 2: 0.4, 4: 0.3}, earliest_release=1)
        document["items"]["part"] |= {"demand_cv": 0.0, "opening_stock": 0}
        result = simlot.optimize(with_target(document, 0.95))
        assert result.missed_targets.keys() == {"part"}
        return [order.quantity for order in result.orders]

    small, large = orders(10), orders(40)
    assert sum(large) - sum(small) == pytest.approx(30, abs=3)
    assert sum(small) <= 160 + 30


@pytest.mark.parametrize("cv", [0, 0.3])
def test_replanned_for_a_fill_rate_it_delivers_that_rate(cv):
    document = with_target(one_item(DEMAND, {1: 0.3, 2: 0.4, 4: 0.3}, earliest_release=1), 0.95)
    document["items"]["part"]["demand_cv"] = cv
    found = simlot.backtest(document, periods=800, runs=1, policies=["simlot"], jobs=1)
    assert 0.935 <= found.policies["simlot"]["fill_rate"] <= 0.97


def test_a_target_holds_where_a_new_line_joins_an_open_orders_shipment():
    placed = [{"item": "part", "supplier": "acme", "quantity": 30, "release": 0}]
    document = one_item([30] * 12, {0: 0.27, 2: 0.37, 3: 0.28, 5: 0.08}, earliest_release=-1)
    result = simlot.optimize(with_target(document | {"open_orders": placed}, 0.9))
    assert result.fill_rate >= 0.9 and not result.missed_targets


def test_under_correlation_the_plan_beats_the_independent_one_on_fresh_draws(effort):
    effort(1)
    document = one_item(DEMAND, WIDE, backlog=9)
    independent = simlot.optimize(document)
    document["suppliers"]["acme"]["correlation"] = 0.9
    result = simlot.optimize(document)
    assert not result.exact and result.standard_error > 0 and result.lower_bound is None
    found = simlot.simulate(document, independent, result, runs=50_000, engine="fast", seed=9)
    assert found.plans[0].mean > 1.1 * independent.cost
    assert found.differences[0]["interval"][1] < 0
    assert abs(found.plans[1].mean - result.cost) < 4 * found.plans[1].standard_error


def test_a_target_under_simulation_holds_on_fresh_draws(effort):
    effort(2)
    document = with_target(one_item(DEMAND[:6], {1: 0.5, 2: 0.3, 4: 0.2}), 0.95)
    document["suppliers"]["acme"]["correlation"] = 0.5
    document["items"]["part"]["demand_cv"] = 0.2
    assert 0.95 <= simlot.optimize(document).fill_rate < 0.96


def test_two_levels_are_timed_together(effort):
    effort(0.5)
    document, _ = random_network(3)
    document["suppliers"]["mill"]["lead_time"] = {1: 0.5, 2: 0.3, 5: 0.2}
    for retailer in document["retailers"].values():
        retailer["lead_time"] = {0: 0.5, 1: 0.3, 3: 0.2}
    lots, result = simlot.lotsize(document), simlot.optimize(document)
    found = simlot.simulate(document, lots, result, runs=20_000, engine="fast", seed=5)
    assert found.differences[0]["interval"][1] < 0
    assert {(o.site, o.due, o.release) for o in result.orders if o.site} != {
        (o.site, o.due, o.release) for o in lots.orders if o.site
    }
    with pytest.raises(simlot.MethodError, match="retailers"):
        simlot.optimize(document, "joint")


def test_a_target_that_an_open_order_endangers_is_met_by_ordering_more():
    placed = [{"item": "part", "supplier": "acme", "quantity": 20, "release": 0}]
    document = one_item([0, 0, 0, 10, 10], {1: 0.8, 9: 0.2}, earliest_release=1, open_orders=placed)
    document["suppliers"]["quick"] = {"lead_time": 1}
    assert not simlot.lotsize(document).orders
    result = simlot.optimize(with_target(document, 0.95))
    assert result.fill_rate >= 0.95 - 1e-9
    assert {order.supplier for order in result.orders} == {"quick"}
    assert 15 <= sum(order.quantity for order in result.orders) <= 20


def test_a_late_order_goes_today_even_where_a_later_periods_law_is_shorter():
    document = one_item([5, 5, 5], [4, 4, {0: 0.5, 2: 0.5}], earliest_release=1)
    for method in ("auto", "ga"):
        assert [e.release for e in simlot.optimize(document, method).orders if e.late] == [1]
