"""An item that nobody sells needs no orders, and its backlog is charged to the horizon's end."""

import pytest

import simlot
from simlot.planning.releases.rules import RULES

# Short by 10 and then by 30, at 9 a period, after holding 30 and 10 at 0.1.
COST_OF_OLD = 40 * 9 + 40 * 0.1


def with_old_item(law, **top):
    item = {"holding_cost": 0.1, "backlog_cost": 9}
    items = {
        "a": item | {"demand": [0, 40, 40, 40]},
        "old": item | {"demand": [20] * 4, "opening_stock": 50},
    }
    suppliers = {"s": {"lead_time": law, "offers": {"a": {"price": 10}}}}
    return {"items": items, "suppliers": suppliers, "holding_until": 9, **top}


def without_it(document):
    return document | {"items": {"a": document["items"]["a"]}}


@pytest.mark.parametrize("law", [1, {1: 0.5, 12: 0.5}])
def test_every_way_of_costing_stops_its_backlog_with_the_horizon(law):
    document = with_old_item(law)
    plan = {"orders": [{"item": "a", "supplier": "s", "quantity": 120, "due": 2, "release": 6}]}
    for method in ("auto", "recursion"):
        rest = simlot.evaluate(without_it(document), plan, method).cost
        assert simlot.evaluate(document, plan, method).cost == pytest.approx(rest + COST_OF_OLD)
    for engine in ("simpy", "fast"):
        whole, rest = (
            simlot.simulate(each, plan, runs=5, engine=engine).plans[0].costs
            for each in (document, without_it(document))
        )
        assert whole == pytest.approx(rest + COST_OF_OLD)


@pytest.mark.parametrize("top", [{}, {"earliest_release": 1}])
@pytest.mark.parametrize("method", ["auto", "joint", "ga", "paper-ga", "exact", *RULES])
def test_timing_plans_the_rest_and_conjures_no_safety_stock(method, top):
    document = with_old_item({1: 0.5, 2: 0.5}, **top)
    result, rest = (simlot.optimize(each, method) for each in (document, without_it(document)))
    assert result.cost == pytest.approx(rest.cost + COST_OF_OLD)
    assert result.optimal == rest.optimal
    assert sum("'old' is 30 short from period 3" in line for line in result.warnings) == 1


@pytest.mark.parametrize("method", ["auto", "mip", "partition", "silver-meal", "enumerate", "h1"])
def test_lot_sizing_plans_the_rest_and_gives_the_date(method):
    document = with_old_item(1, calendar={"start": "2027-01-11", "period": "week"})
    result = simlot.lotsize(document, method)
    assert result.cost == pytest.approx(1200 + COST_OF_OLD)
    assert "'old' is 30 short from the week of 25 January" in result.warnings[0]


def test_a_warehouse_must_be_able_to_fill_its_retailers_orders():
    document = with_old_item(1)
    sold = {name: {"demand": [5], "holding_cost": 1} for name in document["items"]}
    document["items"] = {name: {"holding_cost": 1} for name in sold}
    with pytest.raises(simlot.InputError, match=r"items\.old: no supplier sells it.*need 5"):
        simlot.load(document | {"retailers": {"shop": {"items": sold}}})
