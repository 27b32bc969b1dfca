import os
import pickle
import time

import pytest

from simlot.runtime import budget
from simlot.runtime.budget import Budget
from simlot.runtime.incidents import collecting_incidents, report_incident
from simlot.runtime.workers import Workers, batches_of


def square_unless_killed(task):
    number, parent = task
    if number == 3 and os.getpid() != parent:
        os._exit(9)
    return number**2


def process_id(_):
    return os.getpid()


def test_only_work_that_is_worth_it_leaves_this_process():
    workers = Workers(2)
    assert set(workers.if_worth(0.1).map(process_id, [1, 2])) == {os.getpid()}
    assert os.getpid() not in set(workers.if_worth(60).map(process_id, [1, 2]))


def test_small_tasks_are_batched_in_their_order():
    assert batches_of([3, 1, 1, 1, 5, 1], float, 2) == [[3], [1, 1], [1, 5], [1]]


def test_results_come_in_order_even_when_a_worker_dies():
    tasks = [(number, os.getpid()) for number in range(6)]
    assert list(Workers(2).map(square_unless_killed, tasks)) == [0, 1, 4, 9, 16, 25]


def test_a_budget_without_a_limit_has_none_in_a_worker():
    assert not pickle.loads(pickle.dumps(Budget())).limited
    assert pickle.loads(pickle.dumps(Budget(1000))).limited


def test_a_worker_s_deadline_moves_only_by_what_it_compiles_meanwhile(monkeypatch):
    clock = [time.time() + 1000]
    monkeypatch.setattr(time, "time", lambda: clock[0])
    monkeypatch.setattr(budget._Process, "spells", [])
    monkeypatch.setattr(budget._Process, "start_up_seconds", 0.0)
    budget.discount(500)
    sent = pickle.dumps(Budget(100))
    clock[0] += 80
    budget.discount(50)
    assert pickle.loads(sent).seconds == pytest.approx(70, abs=10)


def test_a_worker_s_incidents_reach_the_caller():
    with collecting_incidents() as incidents:
        list(Workers(2).map(report_incident, ["a", "b", "a"]))
    assert incidents == ["a", "b"]


def test_workers_that_are_running_take_work_too_short_to_start_them_for():
    workers = Workers(2)
    assert workers.if_worth(2).count == 1
    list(workers.map(process_id, [1, 2]))
    assert workers.if_worth(2) is workers
    assert workers.if_worth(0.1).count == 1
