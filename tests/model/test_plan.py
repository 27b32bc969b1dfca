import pytest

from simlot import InputError, Plan, Scenario
from simlot.model.groups import independent_groups
from simlot.model.plan_checks import check_plan

ITEM = {"demand": [6, 4], "holding_cost": 1}
ORDER = {"item": "a", "supplier": "s", "quantity": 10, "due": 1, "release": 1}


def check(supplier, order):
    scenario = Scenario(items={"a": ITEM}, suppliers={"s": supplier})
    check_plan(scenario, Plan(orders=[ORDER | order]))


def test_a_plan_may_meet_each_limit_exactly():
    check({"capacity": 10, "offers": {"a": {"min_quantity": 10, "multiple": 0.1}}}, {})


@pytest.mark.parametrize(
    ("supplier", "order", "message"),
    [
        ({"offers": {"a": {"min_quantity": 11}}}, {}, "below the min_quantity of 11"),
        ({"offers": {"a": {"multiple": 4}}}, {}, "not a multiple of 4"),
        ({"capacity": [9, 99]}, {}, "past its capacity of 9"),
        ({}, {"quantity": 9}, "order 1 more"),
        ({}, {"supplier": "t"}, "unknown supplier 't'"),
        ({}, {"supplier": None, "site": "r"}, "unknown retailer 'r'"),
        ({}, {"release": -10_000}, "past the limit"),
    ],
)
def test_a_plan_that_breaks_a_rule_is_refused(supplier, order, message):
    with pytest.raises(InputError, match=message):
        check(supplier, order)


@pytest.mark.parametrize(
    "tie",
    [{}, {"order_cost": [0, 1]}, {"capacity": 9}, {"correlation": 0.5}, {"overtaking": False}],
)
def test_items_are_planned_together_if_their_supplier_ties_them(tie):
    suppliers = {"s": {"offers": {"a": {}, "c": {}}} | tie, "t": {}}
    groups = independent_groups(Scenario(items=dict.fromkeys("abc", ITEM), suppliers=suppliers))
    assert groups == ([["a", "c"], ["b"]] if tie else [["a"], ["b"], ["c"]])
