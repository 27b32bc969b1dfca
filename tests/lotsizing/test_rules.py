"""The planners' rules, against plans worked by hand."""

from simlot.model.scenario import Scenario
from tests.lotsizing.cases import one_item, orders_of, solved

DEMAND = [10, 62, 12, 130, 154, 129]


def test_lot_for_lot():
    result = solved(one_item([4, 0, 6], order_cost=500), "lot-for-lot")
    assert (orders_of(result), result.lower_bound, result.optimal) == (
        [(1, 4), (3, 6)],
        None,
        False,
    )


def test_period_order_quantity():
    # The economic interval is the root of 2 * 54 / (0.4 * 82.8), which rounds to 2.
    result = solved(one_item(DEMAND, 0.4, order_cost=54), "period-order-quantity")
    assert orders_of(result) == [(1, 72), (3, 142), (5, 283)]


def test_silver_meal():
    # From period 1 the cost per period goes 54, 39.4, 29.5, 61.1; from period 4, 54, 57.8.
    result = solved(one_item(DEMAND, 0.4, order_cost=54), "silver-meal")
    assert orders_of(result) == [(1, 84), (4, 130), (5, 283)]


def test_each_order_goes_to_the_cheapest_offer_for_its_size():
    suppliers = {
        "bulk": {"order_cost": 50, "offers": {"a": {"price": 1}}},
        "shop": {"offers": {"a": {"price": 2}}},
    }
    scenario = Scenario(items={"a": {"demand": [10, 100], "holding_cost": 1}}, suppliers=suppliers)
    assert [order.supplier for order in solved(scenario, "lot-for-lot").orders] == ["shop", "bulk"]


def test_a_period_that_nothing_can_reach_is_served_earlier():
    scenario = one_item([1, 2, 3], lead_time=[0, 5, 0], top={"earliest_release": 1})
    assert orders_of(solved(scenario, "lot-for-lot")) == [(1, 3), (3, 3)]
