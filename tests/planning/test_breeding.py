"""Cases in which the local searches stop short, so that only breeding finds the better plan."""

import pytest

import simlot
from simlot.planning.live.shipments import search
from tests.cases import one_item
from tests.planning.brute_force import least_cost


@pytest.mark.parametrize(
    ("demand", "backlog"),
    [([8, 4, 4], 16), ([9, 5, 3], 15)],
    ids=["needs less safety stock", "needs more safety stock"],
)
def test_breeding_finds_the_best_planned_lead_times_and_safety_stock(demand, backlog):
    """Releases and safety stock must move together: the local search ends over 7% too high."""
    document = one_item(demand, {1: 0.4, 3: 0.3, 4: 0.3}, backlog=backlog)
    result, optimum = simlot.optimize(document, "ga"), least_cost(document)
    assert result.cost == pytest.approx(optimum)
    assert result.details["logbook"][0]["best"] > 1.07 * optimum


def test_breeding_finds_shipments_that_the_local_search_misses(monkeypatch):
    costs = {"holding_cost": 1, "backlog_cost": 9}
    document = {
        "earliest_release": -4,
        "items": {
            "a": costs | {"demand": [0, 0, 10, 70, 10, 20, 0, 50, 0, 40, 20]},
            "b": costs | {"demand": [70, 0, 70, 30, 80, 40, 40, 50, 80, 10, 80]},
        },
        "suppliers": {"acme": {"order_cost": 400, "lead_time": {1: 0.7, 5: 0.3}}},
    }

    def best_of_three_seeds():
        return min(simlot.optimize(document, seed=seed).cost for seed in range(3))

    bred = best_of_three_seeds()
    no_generations = search.PARAMETERS.breeding._replace(patience=0)
    monkeypatch.setattr(search, "PARAMETERS", search.PARAMETERS._replace(breeding=no_generations))
    assert bred < 0.99 * best_of_three_seeds()
