"""The whole problem as one mixed-integer programme, in HiGHS."""

import math

import numpy as np

from simlot.lotsizing.mip.arcs import arcs_of
from simlot.lotsizing.mip.facility import solve_facility
from simlot.lotsizing.mip.feasibility import first_plan
from simlot.lotsizing.mip.flows import Flows, ShipmentFlows
from simlot.lotsizing.mip.verdict import judged
from simlot.lotsizing.problem.arrays import Lots, Problem, Solution
from simlot.lotsizing.problem.shipments import Shipments
from simlot.model.errors import MethodError
from simlot.runtime.budget import Budget

# HiGHS needs a kilobyte or two for each arc, and several for each possible order.
MAX_ARCS = 4_000_000
MAX_ORDERS = 600_000
_FLOW_ARCS = 300_000
# Building the model cannot be interrupted, so it is not begun without time to finish.
_SECONDS_AN_ARC = 1.5e-6


def solve_mip(
    problem: Problem, budget: Budget, *, start: Lots | None = None, steps: float = math.inf
) -> Solution | None:
    """The best lots found, even with no time at all; None with a proof that there are none.

    For a sub-problem, see `Problem.between`, `Problem.with_deliveries` and `dataclasses.replace`.
    `start` must be lots that the problem allows; `steps` is as in `highs.minimise`.
    """
    arcs = None if problem.has_limits else arcs_of(problem, MAX_ARCS)
    if arcs is None and (not problem.has_limits or np.isfinite(problem.price).sum() > MAX_ORDERS):
        raise _too_large(problem)
    if start is None and (start := first_plan(problem, budget)) is None:
        return None
    size = len(arcs.cost) if arcs else min(_FLOW_ARCS, 10 * problem.price.size)
    if budget.remaining <= _SECONDS_AN_ARC * size:
        return Solution(start)
    if arcs is not None:
        return solve_facility(problem, arcs, start, budget, steps)
    return solve_flows(Flows(problem, _FLOW_ARCS), start, budget, steps)


def solve_flows(flows: Flows, start: Lots, budget: Budget, steps: float) -> Solution:
    """The better of `start` and what HiGHS finds."""
    found, answer = flows.solve(budget, start, steps)
    return judged(flows.problem.cost, flows.problem.cheapest(found, start), answer, flows.constant)


def solve_shipments_mip(shipments: Shipments, budget: Budget) -> Solution | None:
    """As `solve_mip`, where deliveries share shipments."""
    problem = shipments.problem
    if np.isfinite(problem.price).sum() > MAX_ORDERS:
        raise _too_large(problem)
    if (start := first_plan(problem, budget)) is None:
        return None
    if budget.remaining <= _SECONDS_AN_ARC * min(_FLOW_ARCS, 10 * problem.price.size):
        return Solution(start)
    flows = ShipmentFlows(shipments, _FLOW_ARCS)
    return solve_shipment_flows(shipments, flows, start, budget, math.inf)


def solve_shipment_flows(
    shipments: Shipments, flows: ShipmentFlows, start: Lots, budget: Budget, steps: float
) -> Solution:
    """The better of `start` and what HiGHS finds, with a bound on `Shipments.cost`."""
    found, answer = flows.solve(budget, start, steps)
    lots = shipments.cheapest(found if found and shipments.keeps_terms(found) else None, start)
    return judged(shipments.cost, lots, answer, flows.constant)


def _too_large(problem: Problem) -> MethodError:
    return MethodError(
        f"method mip: {len(problem.item):,} offers over {problem.periods:,} periods make a "
        "programme too large for memory; use method auto"
    )
