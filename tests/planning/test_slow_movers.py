"""Counted demand: today's order against optimal policies and SciPy's distributions."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import simlot
from simlot.planning.live.replan import todays_orders
from simlot.problem.demand import Demand
from tests.cases import one_item
from tests.planning.reorder_points import best_policy, excess_over_best_policy


def slow_mover(mean, lead_time, backlog=19, periods=20, offer=None, **fields):
    document = one_item([mean] * periods, lead_time, backlog=backlog, earliest_release=1)
    document["items"]["part"] |= {"dispersion": 1} | fields
    document["suppliers"]["acme"]["offers"] = {"part": offer or {}}
    return document


def ordered_today(document):
    return sum(order.quantity for order in todays_orders(simlot.load(document).as_planned(), 0))


def test_the_oracle_gives_zheng_and_federgruens_policy():
    assert best_policy(21, 64, 9) == (pytest.approx(50.406, abs=0.005), 15, 65)


@pytest.mark.parametrize(
    "case", [(0.05, 0, 19), (0.2, 10, 9), (0.2, 64, 9), (1, 5, 9), (3, 20, 19)]
)
def test_replanning_is_within_half_a_percent_of_the_optimal_policy(case):
    assert -1e-6 < excess_over_best_policy(*case) < 0.005


@given(st.floats(0.03, 2), st.sampled_from([1.5, 3]), st.integers(0, 3), st.integers(-2, 4))
def test_with_no_order_cost_it_orders_up_to_the_newsvendors_level(mean, dispersion, lead, stock):
    document = slow_mover(mean, lead, dispersion=dispersion, opening_stock=stock)
    level = stats.nbinom(mean * (lead + 1) / (dispersion - 1), 1 / dispersion).ppf(0.95)
    assert ordered_today(document) == max(level - stock, 0)


def test_open_orders_and_customer_orders_count_unit_for_unit():
    plain = ordered_today(slow_mover(0.5, 2))
    on_order = {"item": "part", "supplier": "acme", "quantity": 2, "release": 0}
    assert ordered_today(slow_mover(0.5, 2) | {"open_orders": [on_order]}) == plain - 2
    booked = slow_mover(0.5, 2, customer_orders=[0, 7] + [0] * 18)
    assert ordered_today(booked) == 7 + stats.poisson(1.0).ppf(0.95)


def test_a_level_that_may_turn_out_low_holds_an_order_below_the_newsvendors():
    document = slow_mover(0.5, 1, periods=30, level_cv=1.5)
    newsvendor = Demand.of(simlot.load(document).items["part"]).quantile(0, 2, 0.95)
    assert 0 < ordered_today(document) < newsvendor


@pytest.mark.parametrize(("mean", "target"), [(0.1, 0.95), (0.4, 0.9), (1.5, 0.98)])
def test_a_fill_rate_gets_the_least_level_that_meets_it(mean, target):
    def fill_rate(level):
        units = np.arange(60)
        short = [stats.poisson(n * mean).pmf(units) @ np.maximum(units - level, 0) for n in (2, 3)]
        return 1 - (short[1] - short[0]) / mean

    level = ordered_today(slow_mover(mean, 2, backlog=None, fill_rate=target))
    assert fill_rate(level - 1) < target <= fill_rate(level)


@settings(max_examples=12)
@given(
    st.floats(0.01, 3),
    st.sampled_from([{}, {"multiple": 4}, {"min_quantity": 6}, {"order_cost": 8}]),
    st.sampled_from([{}, {"capacity": 7}, {"min_order_value": 12}, {"order_cost": 20}]),
    st.integers(-3, 5),
)
def test_plans_are_whole_and_keep_to_the_terms(mean, offer, supplier, stock):
    offer = offer | {"price": 3}
    document = slow_mover(mean, {1: 0.6, 3: 0.4}, periods=11, offer=offer, opening_stock=stock)
    document["items"]["other"] = document["items"]["part"] | {"demand": [0.2] * 11}
    document["suppliers"]["acme"] |= supplier | {"offers": {"part": offer, "other": {"price": 2}}}
    result = simlot.optimize(document, jobs=1)
    assert not result.failed and all(order.quantity % 1 == 0 for order in result.orders)
    # `evaluate` refuses a plan that breaks a term, or leaves demand uncovered.
    assert simlot.evaluate(document, result).cost == pytest.approx(result.cost)
