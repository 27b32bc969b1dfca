"""Plans in which each demand leaves the warehouse as late as it can."""

from dataclasses import replace

import numpy as np

from simlot.lotsizing.mip.feasibility import first_plan, infeasible
from simlot.lotsizing.options import Run
from simlot.lotsizing.problem.solution import Solution
from simlot.lotsizing.single_item.rules import by_rule, lot_for_lot
from simlot.lotsizing.warehouse.network.arrays import Flows, Network
from simlot.lotsizing.warehouse.network.layout import Layout
from simlot.model.errors import InfeasibleError
from simlot.runtime.budget import Budget


def obstacle(network: Network) -> str | None:
    return "capacity" if network.warehouse.has_capacity else None


def solve_lot_for_lot(layout: Layout, _: Run) -> Solution[Flows]:
    """Both levels order each period's own need. Capacity is not looked at."""
    shipped = layout.network.just_in_time
    return Solution(Flows(by_rule(layout.network.upstream(shipped), lot_for_lot), shipped))


def first_flows(layout: Layout, budget: Budget) -> Flows:
    """A plan within all limits. No shipments ask less of the warehouse, so else there is none."""
    network = layout.network
    shipped = network.just_in_time
    upstream = network.upstream(shipped)
    if (lots := first_plan(upstream, budget)) is None:
        netted = replace(layout.warehouse, problem=upstream)
        error = infeasible(netted, [np.arange(upstream.items)], budget)
        raise InfeasibleError(f"At the warehouse, {error}")
    return Flows(lots, shipped)
