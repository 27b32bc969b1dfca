"""Small cases whose answers can be worked out by hand."""

import datetime as dt

import pytest

import simlot
from simlot import InputError, MethodError
from tests.terms.cases import MONDAY


def weekly(demand=(0, 40, 40, 40), item=None, offer=None, top=None, **supplier):
    terms = {"demand": list(demand), "holding_cost": 0.1, "backlog_cost": 9} | (item or {})
    return {
        "calendar": {"start": MONDAY, "period": "week"},
        "earliest_release": 1,
        "items": {"a": terms},
        "suppliers": {
            "s": {"lead_time": 1, "offers": {"a": {"price": 10} | (offer or {})}} | supplier
        },
    } | (top or {})


def plan(*orders):
    lines = [{"quantity": quantity, "release": t, "due": t + 1} for quantity, t in orders]
    return {"orders": [line | {"item": "a", "supplier": "s"} for line in lines]}


def releases(result):
    return [(order.quantity, order.release) for order in result.orders]


@pytest.mark.parametrize("solve", [simlot.lotsize, simlot.optimize])
@pytest.mark.parametrize(
    ("name", "orders", "spend"),
    [
        ("price-rows", [(120, "2027-01-04")], 960),
        ("break-as-supplier", [(30, "2027-01-04"), (30, "2027-01-11"), (30, "2027-01-18")], 900),
        ("min-order-value", [(120, "2027-01-04")], 1200),
        ("min-stock", [(48, "2027-01-04"), (40, "2027-01-11"), (40, "2027-01-18")], 0),
        ("order-days", [(10, "2027-03-01"), (10, "2027-03-08")], 0),
        ("holiday", [(10, "2026-12-31")], 0),
    ],
)
def test_the_known_inputs(shared, solve, name, orders, spend):
    result = solve(shared / "inputs" / "terms" / name)
    assert [(order.quantity, str(order.release_date)) for order in result.orders] == orders
    assert result.spend.total == spend


@pytest.mark.parametrize(("discount", "cost"), [("all-units", 960), ("incremental", 1160)])
def test_a_break_goes_by_the_whole_shipment(discount, cost):
    document = weekly(offer={"price_breaks": {100: 8}, "discount": discount})
    lines = plan((60, 1), (60, 1))
    lines["orders"][1]["due"] = 3
    assert simlot.evaluate(document, lines).costs.purchase == pytest.approx(cost)
    assert simlot.simulate(document, lines, runs=2).plans[0].mean == pytest.approx(cost + 12)


def test_surplus_for_a_break_earns_no_credit_and_gets_a_warning():
    result = simlot.optimize(weekly((0, 30, 30, 30), offer={"price_breaks": {100: 8}}))
    assert releases(result) == [(100, 1)] and result.costs.purchase == 800
    assert "to reach the price break at 100, and 10 are left" in result.warnings[0]


@pytest.mark.parametrize("method", ["auto", "mip", "wagner-whitin", "silver-meal"])
def test_a_live_credit_stops_at_the_horizons_demand(method):
    document = weekly((0, 30, 30, 30), item={"holding_cost": 0.04})
    bulk = {"lead_time": 1, "offers": {"a": {"price": 8, "min_quantity": 1000}}}
    document["suppliers"]["bulk"] = bulk
    assert simlot.lotsize(document, method).cost == 900
    order = {"item": "a", "supplier": "bulk", "quantity": 1000, "due": 2, "release": 1}
    result = simlot.evaluate(document, {"orders": [order]})
    assert (result.spend.total, result.costs.purchase) == (8000, 8000 - 90 * 8)
    assert "910 are left at the horizon's end" in result.warnings[0]


def test_costs_are_compared_in_one_currency_and_orders_show_both(tmp_path):
    document = weekly(top={"currency": "usd", "exchange_rates": {"JPY": 0.007}})
    terms = {"lead_time": 1, "currency": "JPY", "order_cost": 100}
    document["suppliers"]["tokyo"] = terms | {"offers": {"a": {"price": 1000}}}
    run = simlot.run(document, out=tmp_path)
    assert run.result.spend.total == pytest.approx(120 * 7 + 3 * 0.7)
    row = run.orders.iloc[0]
    assert (row.price, row.supplier_currency, row.supplier_value) == (7, "JPY", 40_000)
    assert "40,100.00" in run.html()
    for scenario in (document, run.scenario):
        assert simlot.evaluate(scenario, tmp_path / "orders.csv").cost == run.result.cost


def test_the_item_needed_soonest_fills_the_order():
    document = weekly((0, 60, 0, 0, 0, 0), min_order_value=1000)
    for name, week in (("soon", 2), ("later", 5)):
        demand = [40 * (each == week) for each in range(6)]
        document["items"][name] = {"demand": demand, "holding_cost": 1, "backlog_cost": 9}
        document["suppliers"]["s"]["offers"][name] = {"price": 10}
    document["items"]["a"]["demand"][5] = 60
    today = {e.item: e.quantity for e in simlot.optimize(document).orders if e.release == 1}
    assert today == {"a": 60, "soon": 40}


def test_it_waits_for_the_least_value_where_that_costs_less():
    document = weekly((0, 1, 0, 100), item={"holding_cost": 1}, min_order_value=1000)
    assert releases(simlot.optimize(document)) == [(101, 3)]


def test_a_shutdown_is_bridged_and_explained():
    closed = [[dt.date(2027, 1, 18), dt.date(2027, 2, 5)]]
    run = simlot.run(weekly([0] + [10] * 8, closed=closed))
    assert releases(run.result) == [(10, 1), (40, 2), (10, 6), (10, 7), (10, 8)]
    assert "is closed from 2027-01-18 to 2027-02-05, so the plan orders" in run.html()


@pytest.mark.parametrize(("last", "arrives"), [(15, 4), (14, 3)])
def test_a_week_is_closed_only_if_all_its_working_days_are(last, arrives):
    days = [[dt.date(2027, 1, 11), dt.date(2027, 1, last)]]
    scenario = simlot.load(weekly(lead_time=2, closed=days))
    assert 1 + scenario.arrival_law("s", "a", 3, 1).nominal == arrives


def test_an_open_order_waits_for_a_closure_but_a_confirmed_one_only_for_a_holiday():
    placed = {"item": "a", "supplier": "s", "quantity": 5, "release": 0}
    top = {"open_orders": [placed, placed | {"expected": 2}], "holidays": [2]}
    scenario = simlot.load(weekly(lead_time=2, closed=[[1, 3]], top=top))
    assert [scenario.open_order_law(order).nominal for order in scenario.open_orders] == [5, 3]


def test_a_bound_that_cannot_be_kept_gets_the_nearest_plan_and_no_shortage():
    document = weekly((0, 10, 10, 10), item={"max_stock": 50}, offer={"min_quantity": 100})
    for solve in (simlot.lotsize, simlot.optimize):
        result = solve(document)
        assert releases(result) == [(100, 1)]
        assert "above its max_stock of 50 from period 2 (2027-01-11)" in result.warnings[0]


def test_a_shortage_for_want_of_room_gets_a_warning():
    result = simlot.optimize(weekly(item={"max_stock": 30}, offer={"min_quantity": 100}))
    assert result.fill_rate < 1 and "max_stock leaves no room" in " ".join(result.warnings)


def test_evaluate_names_every_term_that_a_plan_breaks():
    top = {"holidays": [2]}
    document = weekly(item={"min_stock": 5}, top=top, min_order_value=500, closed=[3])
    with pytest.raises(InputError) as caught:
        simlot.evaluate(document, plan((40, 1), (60, 2), (60, 3)))
    assert all(
        e in str(caught.value) for e in ("min_order_value", "holidays", "closed", "min_stock")
    )
    (warning,) = simlot.evaluate(weekly(item={"min_stock": 5}), plan((120, 1))).warnings
    assert "'a' is below its min_stock of 5 from period 4" in warning


@pytest.mark.parametrize(
    ("solve", "method"),
    [(simlot.lotsize, e) for e in ("wagner-whitin", "enumerate", "h1", "echelon-dp", "partition")]
    + [(simlot.optimize, e) for e in ("exact", "paper-ga")],
)
def test_a_papers_method_refuses_by_name(solve, method):
    with pytest.raises(MethodError, match=f"(?=.*{method}).*min_order_value"):
        solve(weekly(min_order_value=5), method)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"currency": "JPY", "top": {"currency": "EUR"}}, "there is no rate for JPY"),
        ({"currency": "JPY"}, "give the scenario's own currency"),
        ({"offer": {"price_breaks": {8: 100}}}, "100 from 8 units is above the price of 10"),
        ({"offer": {"price_breaks": {10: 8, 20: 9}}}, "the price rises from 8 to 9"),
        ({"offer": {"price": 0}, "min_order_value": 9}, "no order can reach it"),
        ({"item": {"min_stock": 9, "max_stock": 8}}, "min_stock 9 is above max_stock 8"),
        ({"order_days": ["Mnday"]}, "did you mean 'Monday'"),
        ({"order_days": ["Mon"], "top": {"calendar": None}}, "weekdays need a calendar"),
        ({"closed": [["2027-02-01", "2027-01-01"]]}, "2027-01-01 is before 2027-02-01"),
        ({"closed": [["2027-02-01", "2207-02-01"]]}, "too long or too far off"),
        (
            {
                "closed": [2],
                "item": {"demand": None, "backlog_cost": None},
                "top": {"retailers": {"r": {"items": {"a": {"demand": [1], "holding_cost": 1}}}}},
            },
            "suppliers.s.closed: cannot be planned with retailers",
        ),
    ],
)
def test_bad_terms_are_refused_with_the_cause(changes, message):
    with pytest.raises(InputError, match=message):
        simlot.load(weekly(**changes))


@pytest.mark.parametrize("solve", [simlot.lotsize, simlot.optimize])
def test_a_shortage_while_the_supplier_is_closed_today_is_explained(solve):
    warnings = " ".join(solve(weekly(closed=[[1, 2]])).warnings)
    assert "'s' takes no order before the week of 18 January" in warnings
    assert "today's" not in warnings
    stocked = solve(weekly(item={"opening_stock": 80}, closed=[[1, 2]]))
    assert not stocked.warnings


def test_closed_days_that_close_no_week_get_a_warning():
    (warning,) = simlot.optimize(weekly(closed=["2027-01-11", "2027-01-22"])).warnings
    assert "no whole week" in warning and "[[2027-01-11, 2027-01-22]]" in warning


def test_no_plan_names_only_the_terms_that_can_be_the_cause():
    document = weekly(item={"min_stock": 5}, capacity=45, min_order_value=500)
    with pytest.raises(simlot.InfeasibleError, match=r"with min_order_value; .* lower a min_order"):
        simlot.lotsize(document)


@pytest.mark.parametrize("how", [{"method": "lot-for-lot"}, {"time_limit": 0}])
def test_small_shipments_are_joined_rather_than_each_topped_up(how):
    document = weekly([0] + [40] * 10, min_order_value=4000)
    document["items"]["b"] = document["items"]["a"]
    document["suppliers"]["s"]["offers"]["b"] = {"price": 10}
    assert releases(simlot.lotsize(document, **how)) == [(200, 1), (200, 1), (200, 6), (200, 6)]


def test_max_stock_gives_way_where_only_a_long_shortage_would_keep_it():
    document = weekly([0] + [40] * 10, item={"max_stock": 50}, offer={"min_quantity": 200})
    result = simlot.optimize(document)
    assert result.fill_rate == 1 and "above its max_stock" in result.warnings[0]


@pytest.mark.parametrize("method", ["auto", "mip"])
def test_demand_that_a_closure_leaves_no_capacity_for_is_met_late(method):
    """Orders can go in weeks 1, 4 and 5, and each brings at most 10."""
    document = weekly([0, 0, 0, 25, 0], capacity=10, closed=[[2, 3]])
    result = simlot.lotsize(document, method)
    assert releases(result) == [(10, 1), (10, 4), (5, 5)]
    assert [order.late for order in result.orders] == [False, True, True]
    assert result.costs.backlog == pytest.approx(9 * (15 + 5))
    assert any("runs short" in warning and "capacity" in warning for warning in result.warnings)
    assert simlot.evaluate(document, result).cost == pytest.approx(result.cost)


def test_a_capacity_that_is_too_small_without_the_closure_is_still_an_error():
    with pytest.raises(simlot.InfeasibleError, match="capacity of 's'"):
        simlot.lotsize(weekly([0, 0, 0, 35, 0], capacity=10, closed=[[2, 3]]))


def test_lines_that_arrive_together_past_a_capacity_get_a_warning():
    document, spread = weekly([0, 0, 30, 0], capacity=15), plan((15, 1), (15, 2))
    assert not simlot.evaluate(document, spread).warnings
    spread["orders"][1]["release"] = 1
    (warning,) = simlot.evaluate(document, spread).warnings
    assert "30 units from 's'" in warning and "capacity of 15" in warning
