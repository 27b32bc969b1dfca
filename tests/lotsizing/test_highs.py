"""The HiGHS wrapper, in this process and in one of its own."""

from itertools import combinations

import numpy as np
import pytest

import simlot
from simlot.lotsizing.mip import highs_process
from simlot.lotsizing.mip.highs import Answer
from simlot.lotsizing.mip.model import Model, minimise
from simlot.lotsizing.parameters import MIP
from simlot.planning import catalogue
from simlot.runtime.budget import Budget


def in_process_up_to(entries, monkeypatch):
    monkeypatch.setattr("simlot.lotsizing.mip.model.MIP", MIP._replace(entries_in_process=entries))


@pytest.fixture(params=["here", "apart"])
def where(request, monkeypatch):
    in_process_up_to(0 if request.param == "apart" else 10**9, monkeypatch)


def facilities(count, scale=1.0):
    rng = np.random.default_rng(0)
    fees, costs = (
        scale * rng.uniform(1000, 2000, count),
        scale * rng.uniform(1000, 2000, (40, count)),
    )
    model = Model()
    opened, served = model.columns(fees, integer=True), model.columns(costs)
    model.entries(model.rows((40, 1), 1, 1), served, 1)
    model.at_most(served, opened)
    return model, opened, fees, costs


@pytest.mark.parametrize("scale", [1, 1e-10])
def test_optimum_is_exact_and_silent(where, scale, capfd):
    model, _, fees, costs = facilities(8, scale)
    sets = (list(chosen) for size in range(1, 9) for chosen in combinations(range(8), size))
    best = min(fees[chosen].sum() + costs[:, chosen].min(axis=1).sum() for chosen in sets)
    answer = minimise(model, Budget())
    assert answer.optimal and answer.bound == answer.objective == pytest.approx(
        best, rel=1e-9, abs=0
    )
    assert capfd.readouterr() == ("", "")


def test_a_search_cut_short_keeps_its_start_and_claims_no_proof(where):
    model, opened, fees, costs = facilities(25)
    answer = minimise(model, Budget(), start=(opened, 1), steps=1)
    assert not answer.optimal
    assert answer.bound < answer.objective <= fees.sum() + costs.min(axis=1).sum() + 1e-6


def test_infeasible(where):
    model = Model()
    model.entries(model.rows(1, 1, 1), model.columns([1.0], integer=True), 2)
    assert minimise(model, Budget()).infeasible


def test_no_time_proves_nothing():
    assert minimise(facilities(8)[0], Budget(0)) == Answer()


@pytest.mark.parametrize(
    ("ending", "fate"),
    [("os.kill(os.getpid(), 9)", "killed by signal 9"), ("os._exit(3)", "exit status 3")],
)
def test_a_child_that_dies_is_in_the_result_s_warnings(monkeypatch, ending, fate):
    in_process_up_to(0, monkeypatch)
    monkeypatch.setattr(highs_process, "_CHILD", f"import os; {ending}")
    items = {name: {"demand": [7, 3, 9, 4], "holding_cost": 1} for name in "ab"}
    scenario = {"items": items, "suppliers": {"acme": {"order_cost": 20, "capacity": 25}}}
    found = simlot.lotsize(scenario, "mip", jobs=1)
    assert sum("HiGHS" in each and fate in each for each in found.warnings) == 1


@pytest.mark.parametrize("command", [simlot.optimize, simlot.run])
def test_a_child_that_dies_while_planning_is_in_the_plan_file(monkeypatch, tmp_path, command):
    def plan_group(*arguments, usual=catalogue.plan_group):
        minimise(facilities(8)[0], Budget())
        return usual(*arguments)

    monkeypatch.setattr(catalogue, "plan_group", plan_group)
    in_process_up_to(0, monkeypatch)
    monkeypatch.setattr(highs_process, "_CHILD", "raise SystemExit(1)")
    scenario = {"items": {"a": {"demand": [7], "holding_cost": 1}}, "suppliers": {"acme": {}}}
    path = tmp_path / "plan.json"
    found = command(scenario, out=tmp_path if command is simlot.run else path, jobs=1)
    assert "HiGHS" in found.warnings[-1] and "HiGHS" in path.read_text()


def test_a_child_that_ends_at_its_limit_is_no_incident(monkeypatch, caplog):
    in_process_up_to(0, monkeypatch)
    model = facilities(25)[0]
    assert not minimise(model, Budget(), steps=1).optimal
    monkeypatch.setattr(highs_process, "_CHILD", "import time; time.sleep(60)")
    assert minimise(model, Budget(0.1)) == Answer()
    assert not caplog.text
