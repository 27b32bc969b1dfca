import math

import numpy as np
import pytest

from simlot import InputError, Scenario
from simlot.model.law import Law

WEEKLY = {"start": "2027-01-04", "period": "week"}
OPEN = {"item": "a", "supplier": "s", "quantity": 1, "release": -1}


def scenario(item=(), supplier=(), **top):
    items = {"a": {"demand": [1, 2], "holding_cost": 1} | dict(item)}
    return Scenario(**{"items": items, "suppliers": {"s": dict(supplier)}} | top)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"item": {"demand": [1, math.nan]}}, "items.a.demand: entry 2: nan is not a number"),
        ({"item": {"demand": [-1]}}, "items.a.demand: entry 1: -1 is negative"),
        ({"item": {"demand": []}}, "items.a.demand: the list is empty"),
        ({"item": {"demand": None}}, "items.a.demand: is missing"),
        ({"item": {"demand": [0] * 5001}}, "limit of 5,000 periods"),
        ({"item": {"holding_cost": math.inf}}, "items.a.holding_cost: inf is too large"),
        ({"item": {"holding_cost": "1"}}, "items.a.holding_cost: '1' is not a number"),
        ({"item": {"holding_cost": [1]}}, "has 1 values, but the horizon has 2"),
        ({"item": {"holding": 1}}, "items.a: unknown key 'holding'; did you mean 'holding_cost'"),
        ({"item": {"fill_rate": 95}}, "use 1 or less"),
        ({"item": {"fill_rate": 0.9, "backlog_cost": 1}}, "both set"),
        ({"supplier": {"lead_time": {1: 0.5}}}, "suppliers.s.lead_time: the probabilities sum"),
        ({"supplier": {"correlation": 2}}, "suppliers.s.correlation"),
        ({"supplier": {"overtaking": "no"}}, "neither true nor false"),
        ({"supplier": {"offers": {"aa": {}}}}, "unknown item 'aa'; did you mean 'a'"),
        ({"supplier": {"offers": {"a": {"multiple": 0}}}}, "offers.a.multiple"),
        ({"format": 2}, "upgrade simlot"),
        ({"format": "1"}, "without quotes"),
        ({"suppliers": {}}, "suppliers: there is none"),
        ({"suppliers": {" ": {}}}, "a name is empty"),
        ({"items": dict.fromkeys(range(100_001))}, "limit of 100,000 items"),
        ({"first_period": 1.5}, "first_period: 1.5 is not a whole number"),
        ({"holding_until": 10**6}, "holding_until: 1000000 is past the limit"),
        ({"earliest_release": "2027-01-04"}, "has no calendar"),
        ({"earliest_release": 1, "safety_stock_from": 1}, "remove one of the two"),
        ({"calendar": WEEKLY | {"period": "year"}}, "calendar: period: 'year' does not fit"),
        ({"calendar": WEEKLY | {"start": "4 Jan"}}, "write it as 2027-01-31"),
        ({"open_orders": [OPEN | {"supplier": "t"}]}, "open_orders[1]: unknown supplier 't'"),
        ({"retailers": {"r": {"items": {}}}}, "describes the warehouse"),
    ],
)
def test_faults_name_the_place_and_the_fix(changes, message):
    with pytest.raises(InputError) as caught:
        scenario(**changes)
    assert message in str(caught.value)


def test_dates_become_periods_and_the_document_comes_back():
    orders = [OPEN | {"release": "2026-12-27"}]
    made = scenario(
        {"demand": np.array([1, 2.5])},
        {"lead_time": {"distribution": "gamma", "mean": 3, "sd": 1}},
        first_period=10,
        calendar=WEEKLY,
        earliest_release="2027-01-13",
        open_orders=orders,
    )
    assert (made.earliest_release, made.open_orders[0].release, made.last_period) == (11, 8, 11)
    assert Scenario(**made.to_dict()) == made


@pytest.mark.parametrize(
    ("release", "law"), [(0, Law((1, 3), (0.5, 0.5))), (-1, Law.certain(3)), (-9, Law.certain(10))]
)
def test_an_open_order_has_not_arrived_yet(release, law):
    made = scenario((), {"lead_time": {1: 0.5, 3: 0.5}}, open_orders=[OPEN | {"release": release}])
    assert made.open_order_law(made.open_orders[0]) == law
