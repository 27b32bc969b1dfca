import os
import pickle

from simlot.runtime.budget import Budget
from simlot.runtime.workers import Workers


def square_unless_killed(task):
    number, parent = task
    if number == 3 and os.getpid() != parent:
        os._exit(9)
    return number**2


def test_results_come_in_order_even_when_a_worker_dies():
    tasks = [(number, os.getpid()) for number in range(6)]
    assert list(Workers(2).map(square_unless_killed, tasks)) == [0, 1, 4, 9, 16, 25]


def test_a_budget_without_a_limit_has_none_in_a_worker():
    assert not pickle.loads(pickle.dumps(Budget())).limited
    assert pickle.loads(pickle.dumps(Budget(1000))).limited
