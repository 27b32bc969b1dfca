"""The entry point: known optima, every method against an independent programme, and refusals."""

import subprocess
import sys
import tomllib

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from simlot.lotsizing.methods import METHODS
from simlot.lotsizing.published.suppliers.instances import draw_scenario
from simlot.lotsizing.solve import size_lots
from simlot.model.errors import InfeasibleError, InputError, MethodError
from simlot.model.scenario import Scenario
from simlot.runtime.budget import Budget
from simlot.runtime.workers import Workers
from tests.lotsizing.cases import (
    COSTS,
    LIMITS,
    one_item,
    optimum,
    orders_of,
    random_scenario,
    shared_case,
    solved,
)

OWN = [method for method in METHODS if method not in ("branch-and-bound", "partition")]
EXACT = ["auto", "wagner-whitin", "enumerate", "echelon-dp", "mip"]
SEEDS = st.integers(0, 10**6)


def example(scenarios, name):
    return Scenario(**tomllib.loads((scenarios / f"{name}.toml").read_text()))


@pytest.mark.parametrize("method", ["auto", "enumerate", "mip"])
@pytest.mark.parametrize(
    ("name", "cost"), [("moqri", 455), ("basnet-leung", 10313), ("lin-huh-wan", 28)]
)
def test_the_papers_examples(scenarios, name, cost, method):
    result = solved(example(scenarios, name), method)
    assert (result.cost, result.lower_bound, result.optimal) == (cost, cost, True)


def test_moqri_plan(scenarios):
    result = solved(example(scenarios, "moqri"), "wagner-whitin")
    plan = [(order.supplier, order.due, order.quantity) for order in result.orders]
    assert plan == [("one", 1, 30), ("two", 2, 95)]


@pytest.mark.parametrize(
    "name",
    [f"uls-{name}" for name in ("21.1", "60.1", "60.2", "90.1", "90.2")]
    + [f"orlib-cap{name}" for name in ("71", "74", "101", "104", "a")],
)
def test_published_optima(shared, name):
    scenario, cost = shared_case(shared, name)
    result = solved(scenario)
    assert result.optimal
    assert result.cost == pytest.approx(cost, abs=2e-3)


@pytest.mark.parametrize("name", ["suppliers-10x10x50", "suppliers-15x15x100"])
def test_auto_on_the_supplier_cases(shared, name):
    scenario, cost = shared_case(shared, name)
    result = solved(scenario)
    assert result.cost <= 1.0002 * cost
    assert 0.9925 * result.cost <= result.lower_bound <= cost


@pytest.mark.parametrize("method", EXACT)
def test_periods_without_demand_force_no_order(method):
    result = solved(one_item([0] * 5 + [7], order_cost=[110, 108, 110, 120, 125, 134]), method)
    assert (result.cost, orders_of(result)) == (131, [(3, 7)])
    assert solved(one_item([10, 0, 10], [1, 100, 1], order_cost=50), method).cost == 100


@pytest.mark.parametrize("method", OWN)
def test_no_demand_gives_no_order(method):
    result = solved(one_item([0, 0], order_cost=5), method)
    assert (result.orders, result.cost) == ((), 0)


@pytest.mark.parametrize("holding", [0, 0.1])
@pytest.mark.parametrize("periods", [1, 150])
def test_free_orders_come_lot_for_lot(holding, periods):
    demand = [0.1, 0.7, 0, 1 / 3] * periods
    result = solved(one_item(demand, holding, offer={"price": 0.3}))
    assert [order.due for order in result.orders] == [t for t, d in enumerate(demand, 1) if d]


def agrees_with_the_programme(scenario):
    best = optimum(scenario)
    for method, seconds in [*((method, None) for method in OWN), ("auto", 0), ("enumerate", 0)]:
        try:
            result = solved(scenario, method, seconds)
        except MethodError:
            assert method not in ("auto", "mip")
            continue
        except InfeasibleError:
            assert best is None
            continue
        assert (result.lower_bound or 0) - 1e-4 <= best <= result.cost + 1e-4
        if result.optimal or (method in EXACT and seconds is None):
            assert result.optimal and result.cost == pytest.approx(best, abs=1e-4)
        assert result.warnings or result.fill_rate == pytest.approx(1)


@given(SEEDS, st.sets(st.sampled_from(COSTS)))
def test_methods_agree_on_plain_cases(seed, features):
    agrees_with_the_programme(random_scenario(seed, features))


@settings(max_examples=25)
@given(SEEDS, st.sets(st.sampled_from(COSTS)), st.sets(st.sampled_from(LIMITS), min_size=1))
def test_methods_agree_with_limits(seed, features, limits):
    agrees_with_the_programme(random_scenario(seed, features | limits, periods=4))


@settings(max_examples=60)
@given(SEEDS, st.sets(st.sampled_from(COSTS + LIMITS)), st.integers(1, 2))
def test_one_item_with_minimums(seed, features, suppliers):
    scenario = random_scenario(seed, features | {"minimums"}, 1, suppliers, periods=7)
    if (best := optimum(scenario)) is None:
        with pytest.raises(InfeasibleError):
            solved(scenario)
    else:
        assert solved(scenario).cost == pytest.approx(best, abs=1e-4)


def test_refusals_name_the_field_and_the_methods_that_fit(scenarios):
    several = example(scenarios, "basnet-leung")
    with pytest.raises(MethodError, match=r"price: .*not additive.*use auto, mip.*enumerate"):
        solved(several, "echelon-dp")
    with pytest.raises(MethodError, match=r"share a supplier's order_cost.*h1"):
        solved(several, "wagner-whitin")
    with pytest.raises(MethodError, match=r"capacity: .*use auto, mip, partition$"):
        solved(one_item([1], capacity=5), "silver-meal")
    with pytest.raises(MethodError, match="min_quantity"):
        solved(one_item([1], offer={"min_quantity": 5}), "h1")
    with pytest.raises(MethodError, match="did you mean 'silver-meal'"):
        solved(several, "silvermeal")
    with pytest.raises(MethodError, match=r"max_suppliers: .*echelon-heuristic"):
        solved(several, "h1", max_suppliers=2)
    with pytest.raises(InputError, match="max_suppliers: 0"):
        solved(several, "echelon-heuristic", max_suppliers=0)
    with pytest.raises(MethodError, match="too many"):
        solved(draw_scenario(np.random.default_rng(0), 10, 10, 50), "enumerate")


def test_groups_are_planned_apart_whatever_the_workers():
    class Batched(Workers):
        def if_worth(self, seconds):
            return self

        def map(self, function, tasks, stage=""):
            return map(function, tasks)

    parts = [draw_scenario(np.random.default_rng(k), 1 + k, 2, 6) for k in range(4)]
    items, suppliers = {}, {}
    for k, part in enumerate(parts):
        items |= {f"{k}{name}": item for name, item in part.items.items()}
        for name, supplier in part.suppliers.items():
            offers = {f"{k}{item}": offer for item, offer in supplier.offers.items()}
            suppliers[f"{k}{name}"] = {"order_cost": supplier.order_cost, "offers": offers}
    whole = Scenario(items=items, suppliers=suppliers)
    result = solved(whole)
    assert result.optimal and result.cost == pytest.approx(sum(map(optimum, parts)))
    assert size_lots(whole, budget=Budget(), workers=Batched(2)).orders == result.orders


def test_a_small_call_loads_nothing_heavy():
    code = """
import sys
from simlot.lotsizing.solve import Budget, Scenario, size_lots
for offer in ({}, {"min_quantity": 5}):
    items = {"a": {"demand": [3.5] * 52, "holding_cost": 1}}
    scenario = Scenario(items=items, suppliers={"s": {"order_cost": 9, "offers": {"a": offer}}})
    size_lots(scenario, budget=Budget())
print(*{"highspy", "pandas", "scipy", "numba"} & set(sys.modules), end="")
"""
    assert subprocess.check_output([sys.executable, "-c", code]) == b""
