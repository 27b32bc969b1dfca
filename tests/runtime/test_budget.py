"""The clock of a time limit."""

import time

import pytest

import simlot
from simlot.runtime.budget import Budget, off_the_clock
from tests.cases import lot_for_lot, one_item


def test_what_is_off_the_clock_spends_none_of_a_budget(monkeypatch):
    clock = [time.perf_counter()]
    monkeypatch.setattr(time, "perf_counter", lambda: clock[0])
    monkeypatch.setattr("simlot.runtime.budget._Process.start_up_seconds", 0.0)
    monkeypatch.setattr("simlot.runtime.budget._Process.spells", [])
    budget = Budget(10)
    with off_the_clock():
        clock[0] += 50
        with off_the_clock():
            clock[0] += 50
    clock[0] += 3
    assert round(budget.remaining, 6) == 7


SMALL = one_item([10, 20, 10, 20], {1: 0.5, 2: 0.5}, earliest_release=-2)
COMMANDS = {
    "lotsize": lambda **limit: simlot.lotsize(SMALL, **limit),
    "optimize": lambda **limit: simlot.optimize(SMALL, **limit),
    "run": lambda **limit: simlot.run(SMALL, **limit).result,
    "simulate": lambda **limit: simlot.simulate(SMALL, lot_for_lot(SMALL, 2), **limit),
    "sensitivity": lambda **limit: simlot.sensitivity(SMALL, lot_for_lot(SMALL, 2), **limit),
    "backtest": lambda **limit: simlot.backtest(SMALL, policies=["mrp"], **limit),
}


def has_been_running(monkeypatch, solving, starting_up=0):
    def budget(seconds):
        late = Budget(seconds)
        late._start -= solving
        late._began -= solving + starting_up
        return late

    monkeypatch.setattr("simlot.api.arguments.Budget", budget)


@pytest.mark.parametrize("command", COMMANDS)
def test_every_command_says_that_it_passed_its_limit(command, monkeypatch):
    has_been_running(monkeypatch, solving=12)
    warnings = COMMANDS[command](time_limit=6, jobs=1).warnings
    assert sum("past the time limit of 6 s" in warning for warning in warnings) == 1


def test_a_long_start_up_is_named_in_the_log_alone(monkeypatch, caplog):
    has_been_running(monkeypatch, solving=0, starting_up=2_000)
    assert not simlot.lotsize(SMALL, time_limit=1_000).warnings
    assert "time limit of 1000 s does not count" in caplog.text
