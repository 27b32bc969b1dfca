"""The whole problem as one mixed-integer programme, in HiGHS."""

import math

import numpy as np

from simlot.lotsizing.mip.arcs import arcs_of
from simlot.lotsizing.mip.facility import solve_facility
from simlot.lotsizing.mip.feasibility import first_plan
from simlot.lotsizing.mip.flows import FlowModel, ShipmentFlowModel
from simlot.lotsizing.options import Run
from simlot.lotsizing.parameters import LIMITS, MIP
from simlot.lotsizing.problem.arrays import Lots, Problem
from simlot.lotsizing.problem.shipments import Shipments
from simlot.lotsizing.problem.solution import Solution
from simlot.model.errors import MethodError
from simlot.runtime.budget import Budget


def solve_group(problem: Problem, run: Run) -> Solution[Lots] | None:
    return solve_mip(problem, run.budget)


def solve_shipments(shipments: Shipments, run: Run) -> Solution[Lots] | None:
    return solve_mip(shipments.problem, run.budget, shipments=shipments)


def solve_mip(
    problem: Problem,
    budget: Budget,
    *,
    start: Lots | None = None,
    steps: float = math.inf,
    shipments: Shipments | None = None,
) -> Solution[Lots] | None:
    """The best lots found, even with no time at all; None with a proof that there are none.

    `start` must be lots that the problem allows; `steps` is as in `minimise`.
    """
    by_flows = problem.has_limits or shipments is not None
    arcs = None if by_flows else arcs_of(problem, LIMITS.arcs)
    if np.isfinite(problem.price).sum() > LIMITS.orders if by_flows else arcs is None:
        raise MethodError(
            f"method mip: {len(problem.item):,} offers over {problem.periods:,} periods make a "
            "programme too large for memory; use method auto"
        )
    if start is None and (start := first_plan(problem, budget)) is None:
        return None
    room = MIP.flow_arcs
    size = len(arcs.cost) if arcs else min(room, 10 * problem.price.size)
    if budget.remaining <= MIP.seconds_an_arc * size:
        return Solution(start)
    if arcs is not None:
        return solve_facility(problem, arcs, start, budget, steps)
    flows = ShipmentFlowModel(shipments, room) if shipments else FlowModel(problem, room)
    return flows.improved(start, budget, steps)
