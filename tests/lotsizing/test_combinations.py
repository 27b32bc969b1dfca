"""Fields that meet in unusual ways."""

import itertools

import pytest

import simlot


@pytest.mark.parametrize(
    "method", ["auto", "enumerate", "h1", "h2", "echelon-dp", "echelon-heuristic", "mip"]
)
def test_a_lone_items_own_order_cost_counts_in_every_method(method):
    document = {
        "items": {"valve": {"demand": [14, 15], "holding_cost": 1}},
        "suppliers": {"acme": {"offers": {"valve": {"price": 5, "order_cost": 20}}}},
    }
    assert simlot.lotsize(document, method).cost == 29 * 5 + 20 + 15


@pytest.mark.parametrize(("today", "onward"), list(itertools.product((1, 2), (0, 1, 3))))
def test_a_late_warehouse_takes_lead_times_by_period(today, onward):
    sold = {"valve": {"demand": [5, 5], "holding_cost": 1, "backlog_cost": 5}}
    for lead_times in itertools.product((0, 1, 4), repeat=2):
        scenario = simlot.Scenario(
            earliest_release=today,
            items={"valve": {"holding_cost": 1}},
            suppliers={"acme": {"lead_time": lead_times}},
            retailers={"shop": {"lead_time": onward, "items": sold}},
        )
        best, *others = (simlot.lotsize(scenario, e) for e in ("auto", "mip", "lot-for-lot"))
        assert best.cost == others[0].cost <= others[1].cost
        assert simlot.simulate(scenario, best, runs=2).plans[0].mean == best.cost
