"""The clock of a time limit."""

import time

from simlot.runtime.budget import Budget, off_the_clock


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
