"""Planning from today: stock, open orders, late demand, minimums and capacity."""

import pytest

from simlot.model.errors import InfeasibleError
from simlot.model.scenario import Scenario
from tests.lotsizing.cases import one_item, orders_of, solved

ROUNDING = ["auto", "mip", "wagner-whitin", "lot-for-lot", "period-order-quantity", "silver-meal"]


def placed(quantity, release):
    return {
        "open_orders": [{"item": "a", "supplier": "s", "quantity": quantity, "release": release}]
    }


@pytest.mark.parametrize("method", ROUNDING)
def test_minimum_and_multiple(method):
    result = solved(one_item([3, 3], offer={"min_quantity": 5, "multiple": 2}), method)
    assert orders_of(result) == [(1, 6)]


def test_leftovers_are_held_and_credited():
    scenario = one_item([3], offer={"price": 10, "multiple": 5}, top={"holding_until": 4})
    assert solved(scenario).cost == 3 * 10 + 2 * 4


@pytest.mark.parametrize(("stock", "orders"), [(7, [(2, 3)]), (-4, [(1, 9), (2, 5)]), (10, [])])
def test_opening_stock(stock, orders):
    assert orders_of(solved(one_item([5, 5], item={"opening_stock": stock}))) == orders


def test_rounding_forces_no_order():
    assert not solved(one_item([0.1, 0.2], item={"opening_stock": 0.3}, order_cost=9)).orders


def test_a_late_open_order_hides_no_shortage():
    demand = [10 * (t in (10, 95)) for t in range(1, 101)]
    result = solved(one_item(demand, lead_time=2, top=placed(50, 88)))
    assert (orders_of(result), result.fill_rate) == ([(10, 10)], 1)


@pytest.mark.parametrize("method", [*ROUNDING, "enumerate", "h1", "h2", "echelon-heuristic"])
@pytest.mark.parametrize(("lead", "first"), [(2, (3, 15)), (6, (7, 20))])
def test_what_cannot_be_reached_is_ordered_at_once(method, lead, first):
    result = solved(one_item([5] * 4, lead_time=lead, top={"earliest_release": 1}), method)
    order = result.orders[0]
    assert ((order.due, order.quantity), order.release, order.late) == (first, 1, True)
    assert not any(later.late for later in result.orders[1:])
    assert "runs short in period 1" in result.warnings[0]


def test_a_shortage_that_an_open_order_clears_needs_no_order():
    result = solved(
        one_item([5, 0, 0, 0], lead_time=3, top={"earliest_release": 1} | placed(5, -1))
    )
    assert not result.orders
    assert "open orders clear" in result.warnings[0]


def test_offers_with_different_lead_times_ship_apart_but_share_capacity():
    def cost(lead, capacity=None):
        items = {name: {"demand": [0, 5], "holding_cost": 1} for name in "ab"}
        offers = {"a": {"lead_time": 1}, "b": {"lead_time": lead}}
        supplier = {"order_cost": 100, "capacity": capacity, "offers": offers}
        return solved(Scenario(items=items, suppliers={"s": supplier})).cost

    assert (cost(1), cost(2), cost(2, capacity=5)) == (100, 200, 205)


@pytest.mark.parametrize("method", ["auto", "mip"])
def test_infeasible_names_the_first_period(method):
    with pytest.raises(InfeasibleError, match=r"period 3 is the first.*'a'.*'s'"):
        solved(one_item([5, 5, 21, 50], capacity=10), method)
    # The totals fit, but only one of the two minimums does.
    items = {name: {"demand": [0, 1, 0], "holding_cost": 1} for name in "ab"}
    supplier = {"capacity": [0, 10, 10], "offers": {name: {"min_quantity": 6} for name in "ab"}}
    with pytest.raises(InfeasibleError, match="period 2 is the first"):
        solved(Scenario(items=items, suppliers={"s": supplier}), method)


def test_a_plan_is_found_where_the_greedy_one_fails_even_with_no_time():
    items = {name: {"demand": [5], "holding_cost": 1} for name in "abc"}
    sells = {"s": {"a": 1, "c": 1}, "t": {"b": 1, "c": 1}, "u": {"a": 9, "b": 9}}
    suppliers = {
        name: {"capacity": 5, "offers": {item: {"price": price} for item, price in prices.items()}}
        for name, prices in sells.items()
    }
    assert solved(Scenario(items=items, suppliers=suppliers), seconds=0).cost == 55
