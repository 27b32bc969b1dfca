"""What `level_cv`, `customer_orders`, `stocked` and `replaced_by` do to a plan."""

import numpy as np
import pytest
from scipy import stats

import simlot
from simlot import InputError
from tests.cases import one_item

PERIODS = 12


def live(lead_time=2, **fields):
    document = one_item([50] * PERIODS, lead_time, backlog=19, earliest_release=1)
    document["items"]["part"] |= fields
    return document


def in_period(period, quantity):
    return [quantity * (number == period) for number in range(1, PERIODS + 1)]


def ordered(result, item="part", release=None):
    orders = [order for order in result.orders if order.item == item]
    return sum(order.quantity for order in orders if release in (None, order.release))


def test_todays_order_covers_the_error_of_the_level_over_one_lead_time():
    sigma = np.sqrt(np.log1p(0.2**2))
    level = 150 * stats.lognorm(sigma, scale=np.exp(-(sigma**2) / 2)).ppf(0.95)
    result = simlot.optimize(live(level_cv=0.2, opening_stock=120))
    assert ordered(result, release=1) == pytest.approx(level - 120, abs=1.5)
    assert not result.exact


def test_a_customer_order_consumes_its_periods_forecast():
    within = simlot.optimize(live(opening_stock=100, customer_orders=in_period(3, 30)))
    beyond = simlot.optimize(live(opening_stock=100, customer_orders=in_period(3, 400)))
    assert (ordered(within, release=1), ordered(beyond, release=1)) == (50, 400)


def test_what_is_on_the_books_needs_no_safety_stock():
    booked = simlot.optimize(live(opening_stock=100, demand_cv=0.5, customer_orders=[50] * PERIODS))
    assert (ordered(booked, release=1), booked.fill_rate) == (50, 1)


def test_an_item_that_is_not_stocked_is_bought_for_orders_and_backlog_alone():
    fields = {"stocked": False, "demand_cv": 0.4, "min_stock": 20, "opening_stock": -5}
    document = live({1: 0.5, 2: 0.2, 6: 0.3}, customer_orders=in_period(4, 30), **fields)
    run = simlot.run(document, jobs=1)
    assert ordered(run.result) == 35 and run.erp["safety_stock"].tolist() == [0]
    assert not simlot.optimize(live(stocked=False)).orders


def succession(**old):
    document = live(opening_stock=100)
    part = document["items"]["part"]
    document["items"]["old"] = part | {"demand": [0] * PERIODS, "replaced_by": "part"} | old
    return document


def test_a_replaced_item_is_not_bought_and_its_stock_is_used_first():
    result = simlot.optimize(succession(opening_stock=130, demand=in_period(6, 40), min_stock=200))
    assert (ordered(result, "old"), ordered(result)) == (0, 600 + 40 - 230)
    assert min(order.release for order in result.orders) == 3 and result.fill_rate == 1


def test_its_open_orders_are_used_too():
    document = succession(opening_stock=0)
    document["open_orders"] = [{"item": "old", "supplier": "acme", "quantity": 120, "release": 0}]
    result = simlot.optimize(document)
    assert (ordered(result, "old"), ordered(result), result.fill_rate) == (0, 600 - 220, 1)
    planned = simlot.load(document).as_planned()
    assert planned.as_planned() == planned
    backtest = simlot.backtest(document, periods=4, runs=1, policies=["simlot", "mrp"], jobs=1)
    assert backtest.policies["simlot"]["fill_rate"] == 1


def test_a_chain_of_successors_ends_with_the_newest():
    document = succession(opening_stock=10)
    document["items"]["oldest"] = document["items"]["old"] | {"replaced_by": "old"}
    assert ordered(simlot.optimize(document)) == 600 - 120


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"replaced_by": "nothing"}, "items.part.replaced_by.*nothing"),
        ({"replaced_by": "part"}, "goes in a circle"),
        ({"dispersion": 0.5}, "dispersion.*use 1 or more"),
        ({"customer_orders": [1, 2]}, "customer_orders: has 2 values"),
    ],
)
def test_bad_values_are_named(fields, message):
    with pytest.raises(InputError, match=message):
        simlot.load(live(**fields))


@pytest.mark.parametrize("field", [{"dispersion": 2}, {"level_cv": 0.1}, {"stocked": False}])
def test_the_warehouse_refuses_them_by_name(field):
    shop = {"items": {"part": {"demand": [1, 2], "holding_cost": 1, "backlog_cost": 5}}}
    document = {"items": {"part": {"holding_cost": 1} | field}, "suppliers": {"acme": {}}}
    with pytest.raises(InputError, match=f"{next(iter(field))}: cannot be planned with retailers"):
        simlot.load(document | {"retailers": {"shop": shop}})


def test_both_simulators_agree_on_every_kind_at_once():
    fields = {"dispersion": 3, "level_cv": 0.2, "demand_cv": 0.1, "opening_stock": 150}
    document = live({1: 0.5, 3: 0.5}, customer_orders=in_period(2, 80), **fields)
    result = simlot.optimize(document)
    simpy, fast = (
        simlot.simulate(document, result, runs=60, engine=engine, jobs=1).plans[0]
        for engine in ("simpy", "fast")
    )
    assert simpy.costs == pytest.approx(fast.costs) and simpy.costs.std() > 100
