"""How a target becomes orders, and what a live plan promises under mixed terms."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import simlot
from simlot.planning import catalogue, from_today
from simlot.planning.live import solve
from tests.planning import mixed_terms
from tests.planning.mixed_terms import TARGETS, mixed_case

WEEKDAYS = {"calendar": {"start": "2027-01-04", "period": "day"}}
seeds = st.integers(0, 10_000)
quick = settings(max_examples=5, deadline=None, derandomize=True)


@pytest.fixture(autouse=True, scope="module")
def short_searches():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(catalogue, "FULL_EFFORT", 0.2)
        yield


@pytest.fixture
def search_alone(monkeypatch):
    """The planner's own plan, as in a large catalogue, where no rule's is held against it."""
    monkeypatch.setattr(from_today, "_or_mean_rule", lambda scenario, plan, *rest: plan)


def case(demand, item, supplier, offer=None, **top):
    supplier = supplier | {"offers": {"a": {"price": 10} | (offer or {})}}
    items = {"a": {"demand": demand, "holding_cost": 1} | item}
    return {"earliest_release": 1, "items": items, "suppliers": {"s": supplier}} | top


def releases(result):
    return [(order.release, order.quantity) for order in result.orders]


def test_a_target_out_of_reach_gets_the_best_service_and_todays_usual_order(search_alone):
    # Four times in ten, nothing can arrive in time for the second of 15 periods.
    best, rates = 1 - 0.4 / 15, []
    for target in (0.9, 0.96, 0.98, 0.995):
        item = {"fill_rate": target, "opening_stock": 50}
        document = case([50] * 15, item, {"lead_time": {1: 0.6, 2: 0.4}, "order_cost": 80})
        result = simlot.optimize(document)
        assert result.fill_rate >= min(target, best - 0.002) - 1e-9
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(solve, "meeting_targets", lambda solver, schedule, effort: schedule)
            assert releases(result)[0] == releases(simlot.optimize(document))[0]
        rates.append(result.fill_rate)
    assert rates == pytest.approx(sorted(rates), abs=0.002)


def test_a_target_is_met_by_a_shipment_that_the_steady_price_would_not_pay_for(search_alone):
    item = {"fill_rate": 0.85, "opening_stock": 25}
    supplier = {"lead_time": {0: 0.5, 1: 0.5}, "order_cost": 500, "order_days": ["Mon", "Thu"]}
    result = simlot.optimize(case([15, 0, 0, 0, 0, 0, 14, 11], item, supplier, **WEEKDAYS))
    assert releases(result) == [(4, 15)] and result.fill_rate == 1


def test_a_target_is_met_from_the_dearer_supplier_if_only_that_is_in_time(search_alone):
    document = case([6] * 10, {"fill_rate": 0.85}, {"lead_time": {3: 0.5, 4: 0.5}})
    document["suppliers"]["near"] = {
        "lead_time": 1,
        "order_cost": 90,
        "offers": {"a": {"price": 30}},
    }
    result = simlot.optimize(document)
    assert result.fill_rate >= 0.85 - 1e-9 and "near" in {order.supplier for order in result.orders}


def test_later_orders_add_to_the_service_once_todays_has_been_raised(search_alone):
    supplier = {"lead_time": {3: 0.48, 5: 0.52}, "closed": [[4, 6]]}
    reached, missed = (
        simlot.optimize(case([3] * 12, {"fill_rate": target, "opening_stock": 9}, supplier))
        for target in (0.8, 0.9)
    )
    assert missed.missed_targets and missed.fill_rate >= reached.fill_rate >= 0.8


def test_a_shipment_that_a_target_needs_is_kept_beside_a_price_break(search_alone):
    supplier = {"lead_time": {3: 0.84, 6: 0.16}, "order_cost": 15}
    offer = {"price": 11.32, "min_quantity": 6, "price_breaks": {24: 10.53}}
    item = {"holding_cost": 0.11, "opening_stock": 10, "dispersion": 2}
    results = {
        target: simlot.optimize(case([3] * 8, item | {"fill_rate": target}, supplier, offer))
        for target in (0.9, 0.95)
    }
    assert not mixed_terms.less_service_for_a_higher_target(results)


@pytest.mark.parametrize("target", [0.9, 0.95])
def test_raising_one_items_order_today_leaves_anothers_service(search_alone, target):
    a = {"demand": [40] * 8, "holding_cost": 0.61, "opening_stock": 8, "demand_cv": 0.3}
    b = {"demand": [0, 70, 57, 57, 52, 0, 78, 40], "holding_cost": 0.37, "opening_stock": 74}
    supplier = {"lead_time": {3: 0.77, 6: 0.23}, "order_cost": 40}
    supplier["offers"] = {"a": {"price": 11.53}, "b": {"price": 10.72}}
    items = {"a": a | {"fill_rate": target}, "b": b | {"fill_rate": target}}
    result = simlot.optimize({"earliest_release": 1, "items": items, "suppliers": {"s": supplier}})
    # With ample orders, b lacks 53 units in period 3, and is then short only while all are late.
    best = 1 - (53 + 57 * 0.23 + 52 * 0.23**2) / 354
    assert result.missed_targets["b"] >= best - 0.012
    # One line can serve no more than the horizon's demand with its error.
    assert max(order.quantity for order in result.orders) < 400


@pytest.mark.parametrize("service", [{"fill_rate": 0.9}, {"backlog_cost": 2}])
def test_a_price_break_keeps_the_safety_stock(service):
    def planned(breaks):
        item = service | {"holding_cost": 0.1, "demand_cv": 0.4, "opening_stock": 120}
        return simlot.optimize(case([60] * 9, item, {"lead_time": 1}, {"price_breaks": breaks}))

    plain, distant, near = map(planned, ({}, {4000: 9.5}, {500: 9.999}))
    assert distant.orders == plain.orders and distant.cost == plain.cost
    assert near.fill_rate >= plain.fill_rate - 0.005
    assert near.cost == pytest.approx(plain.cost, rel=0.002)


def test_a_break_far_past_the_demand_is_taken_if_its_lot_costs_less():
    document = case([0, 10], {"backlog_cost": 9, "holding_cost": 0.01}, {"lead_time": 1})
    document["suppliers"]["s"]["offers"]["a"]["price_breaks"] = {100: 0.5}
    assert releases(simlot.optimize(document)) == [(1, 100)]


def test_the_last_order_is_not_left_until_after_the_horizon(search_alone):
    item = {"holding_cost": 0.05, "backlog_cost": 0.3, "demand_cv": 0.25, "opening_stock": 16}
    document = case([8] * 16, item, {"lead_time": 2, "order_cost": 90, "capacity": 24})
    result = simlot.optimize(document)
    assert max(order.release for order in result.orders) + 2 <= 16


def test_what_a_target_spares_is_left_to_the_next_plan_at_its_price():
    item = {"fill_rate": 0.9, "opening_stock": 98}
    document = case([20] * 5, item, {"lead_time": 1, "min_order_value": 3000})
    result = simlot.optimize(document)
    assert not result.orders and result.fill_rate == pytest.approx(0.98)
    assert result.costs.purchase == 2 * 10 and result.spend.total == 0
    for engine in ("fast", "simpy"):
        replay = simlot.simulate(document, result, runs=2, engine=engine)
        assert replay.to_dict()["plans"][0]["mean"] == pytest.approx(result.cost)
    document["items"]["a"]["opening_stock"] = 89
    with pytest.raises(simlot.InputError, match="order 11 more"):
        simlot.evaluate(document, {"orders": []})


def test_a_capacity_that_the_horizon_outruns_gives_a_late_plan():
    supplier = {"lead_time": 1, "capacity": 8, "order_days": ["Monday", "Friday"]}
    result = simlot.optimize(case([0, 8, 8, 8], {"backlog_cost": 2}, supplier, **WEEKDAYS))
    assert releases(result) == [(1, 8), (5, 8), (8, 8)]
    # One lot waits from period 3 until 6, and the next from 4 until 9.
    assert result.cost == 24 * 10 + 2 * 8 * (3 + 5)


def test_a_target_is_not_met_by_a_rules_plan_that_arrives_past_the_capacity():
    supplier = {"lead_time": 3, "capacity": 12, "order_days": ["Mon", "Thu"], "closed": [[6, 8]]}
    item = {"fill_rate": 0.8, "holding_cost": 0.45, "opening_stock": 4}
    document = case([3] * 12, item, supplier, {"min_quantity": 6}, **WEEKDAYS)
    assert mixed_terms.passes_a_capacity(simlot.optimize(document, "mean"))
    result = simlot.optimize(document)
    assert releases(result)[0] == (1, 12) and not mixed_terms.passes_a_capacity(result)
    assert result.missed_targets


@pytest.mark.parametrize("shortage", [{"backlog_cost": 9}, {}])
def test_a_forecast_that_was_spread_is_bought_in_whole_units(shortage):
    item = shortage | {"opening_stock": 100}
    result = simlot.optimize(case([300 / 7] * 8, item, {"lead_time": 1}))
    assert all(order.quantity % 1 == 0 for order in result.orders)
    assert sum(order.quantity for order in result.orders) == 243 and result.fill_rate == 1


@quick
@given(seeds)
def test_a_higher_target_never_gives_less_service(seed):
    results = {target: simlot.optimize(mixed_case(seed, target)) for target in TARGETS}
    assert not mixed_terms.less_service_for_a_higher_target(results)


@quick
@given(seeds, st.sampled_from(TARGETS))
def test_the_mean_rule_neither_meets_more_nor_does_better_for_less(seed, target):
    document = mixed_case(seed, target)
    result, by_rule = simlot.optimize(document), mixed_terms.by_mean_rule(document)
    assert not mixed_terms.missed_where_the_rule_meets(result, by_rule or result)
    assert not mixed_terms.dearer_and_worse(result, by_rule or result)


@quick
@given(seeds, st.sampled_from([None, 0.95]))
def test_terms_that_cannot_bind_change_nothing(seed, target):
    document = mixed_case(seed, target)
    assert not mixed_terms.changed_by_idle_terms(document, simlot.optimize(document))


@quick
@given(seeds, st.sampled_from([None, 0.95]))
def test_scant_capacity_still_gives_a_plan(seed, target):
    document = mixed_terms.with_scant_capacity(mixed_case(seed, target))
    result = simlot.optimize(document)
    assert simlot.evaluate(document, result).cost == pytest.approx(result.cost, rel=0.02)


def thirteen_weeks(weekly, target, offer, **fields):
    item = {"demand": [weekly] * 13, "holding_cost": 0.024, "fill_rate": target, "dispersion": 1}
    supplier = {"lead_time": {2: 0.5, 3: 0.3, 5: 0.2}, "offers": {"a": {"price": 5} | offer}}
    return {"earliest_release": 1, "items": {"a": item | fields}, "suppliers": {"s": supplier}}


def test_a_target_does_not_buy_many_times_the_demand_against_an_error_in_the_level():
    result = simlot.optimize(thirteen_weeks(60, 0.95, {}, level_cv=0.8, opening_stock=150))
    assert sum(order.quantity for order in result.orders) < 2 * 780 and result.fill_rate > 0.8


@pytest.mark.parametrize("target", [0.9, 0.95, 0.98])
def test_a_pack_that_lasts_for_years_is_bought_sooner_and_not_twice(target):
    result = simlot.optimize(thirteen_weeks(0.3, target, {"multiple": 40}, opening_stock=1))
    assert [(order.release, order.quantity) for order in result.orders] == [(1, 40)]


@pytest.mark.parametrize("seed", [66, 83])
def test_a_higher_target_gives_no_less_service_where_sales_are_lost(seed):
    documents = {target: mixed_case(seed, target) | {"lost_sales": True} for target in TARGETS}
    results = {target: simlot.optimize(document) for target, document in documents.items()}
    assert not mixed_terms.less_service_for_a_higher_target(results)
