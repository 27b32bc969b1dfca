"""What `run` promises of its time and its studies."""

import pytest

import simlot
from simlot.planning import catalogue
from tests.cases import one_item

LAW = {1: 0.5, 2: 0.3, 4: 0.2}


def test_a_time_limit_names_the_studies_that_it_cut_short():
    run = simlot.run(one_item([9, 4, 7], LAW), time_limit=0)
    assert "the sensitivity study" in run.to_dict()["details"]["cut_short"]
    assert any("the time limit cut short the replay" in warning for warning in run.warnings)
    assert simlot.evaluate(run.scenario, run.result).cost == pytest.approx(run.result.cost)


def test_more_search_never_gives_a_dearer_plan(monkeypatch):
    monkeypatch.setattr(catalogue, "FULL_EFFORT", 0.05)
    document = one_item([50, 9, 80, 31, 7, 66, 20, 45, 12, 70, 5, 38], LAW)
    document["suppliers"]["acme"]["order_cost"] = 40
    auto, joint = (simlot.optimize(document, method).cost for method in ("auto", "joint"))
    run = simlot.run(document)
    assert run.result.cost == joint <= auto and "cut_short" not in run.result.details


def test_longer_lead_times_are_no_saving():
    document = one_item([10] * 4, {1: 0.5, 2: 0.5}, earliest_release=1)
    document["items"]["part"]["opening_stock"] = 40
    document["open_orders"] = [{"item": "part", "supplier": "acme", "quantity": 99, "release": 1}]
    study = simlot.sensitivity(document, study={"mean": [-1, 2]})
    shorter, longer = study.rows
    assert longer.kept_cost == longer.replanned_cost == study.cost < shorter.kept_cost
    assert longer.withheld == pytest.approx(2 * 99) and not shorter.withheld
