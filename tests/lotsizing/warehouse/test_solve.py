"""What a user sees: orders, lateness, limits and refusals."""

import json
import tomllib

import pytest

from simlot.lotsizing.methods import METHODS
from simlot.model.errors import InfeasibleError, InputError, MethodError
from simlot.model.scenario import Scenario
from simlot.runtime.progress import listening
from tests.lotsizing.warehouse.cases import drawn, solve

WITH_RETAILERS = [name for name, method in METHODS.items() if method.warehouse]


def one_shop(demand, *, lead=0, item=None, supplier=None, **top):
    sold = {"part": {"demand": demand, "holding_cost": 2, "backlog_cost": 7}}
    return Scenario(
        items={"part": {"holding_cost": 1, **(item or {})}},
        suppliers={"plant": {"order_cost": 30, **(supplier or {})}},
        retailers={"shop": {"order_cost": 5, "lead_time": lead, "items": sold}},
        **top,
    )


def lines(result):
    return [(o.supplier or o.site, o.quantity, o.release, o.due, o.late) for o in result.orders]


def test_lead_times_move_the_warehouse_before_the_horizon():
    result = solve(one_shop([10, 10], lead={1: 0.5, 2: 0.5}, supplier={"lead_time": 3}))
    assert lines(result) == [
        ("plant", 20, -4, -1, False),
        ("shop", 10, -1, 1, False),
        ("shop", 10, 0, 2, False),
    ]
    assert result.cost == 30 + 2 * 5 + 10


def test_lot_for_lot_orders_each_period_at_both_levels():
    result = solve(one_shop([4, 0, 6], lead=1), "lot-for-lot")
    assert [(o.quantity, o.due) for o in result.orders] == [(4, 0), (6, 2), (4, 1), (6, 3)]
    assert (result.cost, result.lower_bound, result.optimal) == (70, None, False)


@pytest.mark.parametrize("method", ["auto", "mip", "lot-for-lot"])
def test_unreachable_demand_is_ordered_at_once_and_flagged(method):
    changes = {"item": {"opening_stock": 4}, "supplier": {"lead_time": 3}, "earliest_release": 1}
    result = solve(one_shop([10, 0], lead=1, **changes), method)
    assert lines(result) == [
        ("plant", 6, 1, 4, True),
        ("shop", 4, 1, 2, True),
        ("shop", 6, 4, 5, True),
    ]
    assert result.costs.backlog == 7 * (4 * 1 + 6 * 4)
    assert "'part' runs short at 'shop' in period 1" in result.warnings[0]


def test_scarce_stock_goes_to_the_dearer_backlog():
    def shop(backlog_cost):
        return {
            "items": {"part": {"demand": [5, 0], "holding_cost": 1, "backlog_cost": backlog_cost}}
        }

    scenario = Scenario(
        earliest_release=1,
        items={"part": {"holding_cost": 1, "opening_stock": 5}},
        suppliers={"plant": {"lead_time": 1}},
        retailers={"patient": shop(1), "urgent": shop(9)},
    )
    assert lines(solve(scenario))[1:] == [("urgent", 5, 1, 1, False), ("patient", 5, 2, 2, True)]


def test_an_item_that_nobody_sells_comes_from_stock():
    document = one_shop([3, 4], lead=1, item={"opening_stock": 9}).to_dict()
    document["items"]["other"] = {"holding_cost": 1}
    document["suppliers"]["plant"]["offers"] = {"other": {}}
    for method in ("auto", "mip", "lot-for-lot"):
        assert lines(solve(Scenario(**document), method)) == [("shop", 7, 1, 2, True)]


@pytest.mark.parametrize("method", WITH_RETAILERS)
def test_no_demand_needs_no_orders(method):
    result = solve(one_shop([0, 0], item={"opening_stock": 3}), method)
    assert (result.orders, result.cost, result.optimal) == ((), 6, True)


@pytest.mark.parametrize("method", WITH_RETAILERS)
def test_the_example_gets_a_plan_even_with_no_time(scenarios, method):
    scenario = Scenario(**tomllib.loads((scenarios / "warehouse.toml").read_text()))
    result, best = solve(scenario, method, seconds=0), solve(scenario)
    assert result.fill_rate == 1
    assert best.optimal
    assert (result.lower_bound or 0) <= best.cost <= result.cost + 1e-6
    assert json.loads(json.dumps(result.to_dict(), allow_nan=False))["method"] == method


def test_a_run_repeats_itself_and_reports_progress():
    scenario, heard = drawn(2, ["stock", "suppliers"], items=2, periods=8), []
    with listening(lambda _, fraction: heard.append(fraction)):
        first = solve(scenario)
    assert first.orders == solve(scenario).orders
    assert 0 <= heard[0] < heard[-1] <= 1


@pytest.mark.parametrize("method", ["auto", "mip"])
def test_too_little_capacity_names_the_first_period(method):
    scenario = one_shop(
        [5, 5, 30, 1], supplier={"capacity": 10}, calendar={"start": "2027-01-04", "period": "week"}
    )
    with pytest.raises(InfeasibleError, match=r"warehouse, period 3 \(2027-01-18\) is the first"):
        solve(scenario, method)


@pytest.mark.parametrize("method", ["branch-and-bound", "partition"])
@pytest.mark.parametrize("feature", ["speculation", "dear warehouse"])
def test_a_speculative_motive_with_several_items_goes_to_mip(method, feature):
    result = solve(drawn(1, [feature], items=3), method)
    assert (result.method, result.optimal) == ("mip", True)
    assert "speculative motive" in result.warnings[0]


@pytest.mark.parametrize(
    ("method", "features", "named"),
    [
        ("wagner-whitin", [], "has retailers; use method auto, mip"),
        ("partition", ["stock"], "opening_stock or open_orders"),
        ("partition", ["lot rules"], "min_quantity or multiple"),
        ("branch-and-bound", ["capacity"], "capacity"),
        ("branch-and-bound", ["line costs"], "an offer's own order_cost"),
        ("branch-and-bound", ["suppliers"], "one supplier"),
        ("lot-for-lot", ["capacity"], "capacity"),
    ],
)
def test_what_a_method_cannot_take_is_refused_by_name(method, features, named):
    with pytest.raises(MethodError, match=named):
        solve(drawn(1, features, items=3), method)


@pytest.mark.parametrize(
    ("method", "leads"), [("partition", [0, 1, 1]), ("branch-and-bound", [0, 0, 2])]
)
def test_changing_lead_times_are_refused_by_name(method, leads):
    with pytest.raises(MethodError, match="a retailer's lead_time"):
        solve(one_shop([1, 2, 3], lead=leads), method)


def test_branch_and_bound_needs_retailers():
    scenario = Scenario(items={"part": {"demand": [1], "holding_cost": 1}}, suppliers={"plant": {}})
    with pytest.raises(MethodError, match="no retailers; use method auto"):
        solve(scenario, "branch-and-bound")


def test_a_programme_too_large_for_memory_is_refused():
    with pytest.raises(MethodError, match="too many for memory; use method auto"):
        solve(one_shop([1] * 1500, item={"opening_stock": 1}), "mip")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"interval": 0}, "interval: 0 does not fit"),
        ({"interval": 2.5}, "interval: 2.5 does not fit"),
        ({"overlap": -1}, "overlap: -1 does not fit"),
        ({"interval": 4, "overlap": 4}, "overlap: 4 leaves nothing"),
        ({"gap": 0}, "gap: 0 does not fit"),
        ({"gap": float("nan")}, "gap: nan does not fit"),
        ({"gap": 0.1, "interval": 3}, "leave one of them out"),
        ({"gap": 0.1, "overlap": 3}, "do not overlap"),
        ({"bound": "lagrange"}, "did you mean 'lagrangian'"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(InputError, match=message):
        solve(one_shop([1, 2]), "partition", **options)
