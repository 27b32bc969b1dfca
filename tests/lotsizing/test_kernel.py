"""Small jobs run the kernels in Python, and must not be able to tell."""

import math

import numpy as np
import pytest

from simlot.lotsizing.mip.arcs import arcs_of
from simlot.lotsizing.mip.fill import fill
from simlot.lotsizing.multi_item.lagrangian import CapacityLagrangian, Lagrangian
from simlot.lotsizing.problem.layout import net
from simlot.lotsizing.single_item.grid import coarsened, grid_lots
from simlot.lotsizing.single_item.wagner_whitin import wagner_whitin
from simlot.runtime.budget import Budget
from simlot.runtime.kernel import Kernel
from tests.lotsizing.cases import COSTS, LIMITS, random_scenario


def test_a_kernel_is_compiled_for_a_large_task_or_many_small_ones(monkeypatch):
    monkeypatch.setattr(Kernel, "_compiled", math.floor)
    once, often = Kernel(math.ceil, small=10), Kernel(math.ceil, small=10)
    assert [once.for_size(size)(0.5) for size in (10, 11, 1)] == [1, 0, 0]
    assert [often.for_size(10)(0.5) for _ in range(102)] == [1] * 100 + [0] * 2


@pytest.mark.parametrize("seed", range(8))
def test_both_forms_give_the_same_numbers(seed, monkeypatch):
    problem = net(random_scenario(seed, COSTS + LIMITS)).problem
    problem = problem.only(np.flatnonzero(problem.demand.any(axis=1)))[0]

    def outcome(form):
        monkeypatch.setattr(Kernel, "for_size", lambda self, _: getattr(self, form))
        wished, arcs = wagner_whitin(problem), arcs_of(problem, 1000)
        (free := Lagrangian(problem, arcs)).ascend(1e9, 20, Budget())
        (priced := CapacityLagrangian(problem, free)).ascend(1e9, 20, Budget())
        item = coarsened(problem.only(np.array([0]))[0], 1, looser=True)
        return wished, arcs, free.bound, priced.bound, fill(problem, wished), grid_lots(item, 9999)

    np.testing.assert_equal(outcome("_interpreted"), outcome("_compiled"))
