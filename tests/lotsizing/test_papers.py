"""The papers' methods, beyond agreeing with the optimum."""

from collections import Counter
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from simlot.lotsizing.parameters import LIMITS
from simlot.lotsizing.published.suppliers import echelon_heuristic
from simlot.lotsizing.published.suppliers.instances import draw_scenario
from simlot.lotsizing.published.suppliers.supplier_sets import Quotes
from simlot.model.scenario import Scenario
from tests.lotsizing.cases import solved

SEEDS = st.integers(0, 10**6)
PRICES = np.array([[30.0, 33, 32], [32, 35, 30], [45, 43, 45]])
FEES = np.array([110.0, 80, 102])


@given(SEEDS, st.booleans())
def test_echelon_dp_is_exact_for_additive_prices(seed, varying):
    rng, periods = np.random.default_rng(seed), 12

    def drawn(high):
        return rng.integers(0, high, periods if varying else 1) * np.ones(periods)

    own = {name: rng.integers(0, 9) / 10 for name in "abcd"}
    items = {
        name: {
            "demand": rng.integers(0, 20, periods) * (rng.random(periods) < 0.7),
            "holding_cost": rng.integers(0, 12) / 3,
        }
        for name in own
    }
    suppliers = {}
    for name in "stu":
        part = drawn(8)
        offers = {item: {"price": part + own[item]} for item in own}
        suppliers[name] = {
            "order_cost": 1 + drawn(80),
            "offers": offers,
            "lead_time": len(suppliers),
        }
    scenario = Scenario(items=items, suppliers=suppliers, earliest_release=1)
    assert solved(scenario, "echelon-dp").cost == pytest.approx(solved(scenario, "mip").cost)


@given(SEEDS)
def test_rules_2_to_5_find_the_cheapest_suppliers(seed):
    rng = np.random.default_rng(seed)
    price, fee = rng.integers(1, 6, (3, 4)).astype(float), rng.integers(0, 30, 4).astype(float)
    price[:, 1:][rng.random((3, 3)) < 0.3] = np.inf
    quantities = rng.integers(1, 25, (5, 3)).astype(float)

    def cost(row, lanes):
        return row @ price[range(3), lanes] + fee[list(set(lanes))].sum()

    for row, least, lanes in zip(
        quantities, *Quotes(price, fee).cheapest((0, 1, 2), quantities), strict=True
    ):
        assert (
            least == cost(row, lanes) == min(cost(row, way) for way in product(range(4), repeat=3))
        )


def test_basnet_and_leungs_own_examples_of_rules_2_and_4():
    quotes = Quotes(PRICES, FEES)
    assert quotes.sets((1, 2))[2].tolist() == [[1, 1], [2, 2]]
    assert quotes.cheapest((0,), np.array([[9.0], [11.0]]))[1].ravel().tolist() == [1, 0]


@pytest.mark.parametrize("method", ["h1", "h2"])
def test_construction_gives_each_item_one_supplier_and_improvement_saves(method):
    scenario = draw_scenario(np.random.default_rng(1), 12, 8, 25)
    built = solved(scenario, method, improve=False)
    assert len({(order.item, order.supplier) for order in built.orders}) == 12
    assert solved(scenario, method).cost < built.cost


def test_k_limits_the_suppliers_in_a_period():
    scenario, costs = draw_scenario(np.random.default_rng(2), 8, 6, 12), []
    for k in (1, 2, 3):
        result = solved(scenario, "echelon-heuristic", max_suppliers=k, improve=False)
        shipments = {(order.due, order.supplier) for order in result.orders}
        assert max(Counter(due for due, _ in shipments).values()) == k
        costs.append(result.cost)
    assert costs[0] > costs[1] > costs[2]


def test_large_problems_are_grouped(monkeypatch):
    monkeypatch.setattr(echelon_heuristic, "LIMITS", LIMITS._replace(group_steps=2e5))
    scenario = draw_scenario(np.random.default_rng(3), 12, 12, 20)
    result = solved(scenario, "echelon-heuristic")
    assert result.details["groups"] > 1
    assert result.cost < 1.03 * solved(scenario, "h1").cost
