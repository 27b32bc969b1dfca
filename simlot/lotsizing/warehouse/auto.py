"""The default: the sharing bound, the plans that it suggests, and an exact search for the rest.

In the paper's model that search is branch and bound on the warehouse's deliveries. With stock,
limits or several suppliers of several items, it is HiGHS, where the programme is small enough.
"""

from dataclasses import replace

import numpy as np

from simlot.lotsizing.options import Run
from simlot.lotsizing.parameters import MIP, WAREHOUSE
from simlot.lotsizing.problem.solution import Solution
from simlot.lotsizing.warehouse.baseline import first_flows
from simlot.lotsizing.warehouse.mip.solve import Programme
from simlot.lotsizing.warehouse.network.arrays import Flows, Network
from simlot.lotsizing.warehouse.network.layout import Layout
from simlot.lotsizing.warehouse.network.sources import sources_of
from simlot.lotsizing.warehouse.search.best_response import RetailerBestResponse
from simlot.lotsizing.warehouse.search.bounds import Lagrangian, Sharing
from simlot.lotsizing.warehouse.search.branching import branch_and_bound, most_disputed
from simlot.lotsizing.warehouse.search.chains import fits_in_memory
from simlot.lotsizing.warehouse.search.deliveries import DeliverySearch
from simlot.lotsizing.warehouse.search.polyak import PolyakAscent, first_multipliers
from simlot.lotsizing.warehouse.search.splitting import Splitting
from simlot.lotsizing.warehouse.search.two_level import best_flows, obstacle, two_level_of
from simlot.runtime.effort import Effort


def solve_auto(layout: Layout, run: Run) -> Solution[Flows]:
    network, budget = layout.network, run.budget
    if obstacle(network) is None:
        return _branch(network, Effort(WAREHOUSE.seconds, budget))
    # The other half of the allowance is left to HiGHS.
    found = _respond(network, first_flows(layout, budget), Effort(WAREHOUSE.seconds / 2, budget))
    if found.optimal or budget.expired:
        return found
    programme = Programme(network)
    most = min(budget.remaining * WAREHOUSE.columns_a_second, WAREHOUSE.highs_columns)
    if programme.columns > most / (MIP.limits_slowdown if network.warehouse.has_limits else 1):
        return found
    exact = programme.solve(found.plan, budget, WAREHOUSE.highs_work // programme.columns)
    return replace(exact, bound=max(found.bound, exact.bound))


def _branch(network: Network, effort: Effort) -> Solution[Flows]:
    two_level = two_level_of(network)
    search = DeliverySearch(two_level.price, effort)
    # The warehouse's own best plan for the whole system's demand is quick, and a fair start.
    alone = Lagrangian(two_level)
    search.consider(alone.solve(first_multipliers(alone)).wanted > 0)
    proof = branch_and_bound(two_level, Sharing(two_level), most_disputed, search)
    flows = best_flows(network, two_level, proof.plan)
    return Solution(flows, proof.bound, proof.optimal, proof.details)


def _respond(network: Network, start: Flows, effort: Effort) -> Solution[Flows]:
    warehouse, response = network.warehouse, RetailerBestResponse(network)
    search = DeliverySearch(response.price, effort.share(WAREHOUSE.bound_share))
    first = response.priced(start)
    search.keep(first, first.cost)
    search.consider(first.used)
    doubtful = np.ones(len(first.used), bool)
    slots = int(np.diff(warehouse.first_offer).max()) + 2
    if fits_in_memory(len(network.item), network.periods, slots):
        splitting = Splitting(network, sources_of(network))
        ascent = PolyakAscent(splitting, splitting.start(), search).run(WAREHOUSE.root_patience)
        search.prove(ascent.bound)
        if warehouse.items > 1 and not search.stops(effort.budget):
            response.suggested = splitting.trips > 0.5
            search.forget()
            search.consider(search.plan.used)
            search.consider_rounded(ascent.wanted)
        if not warehouse.has_limits:
            doubtful = (ascent.wanted > WAREHOUSE.doubtful_from) | search.plan.used
    if not search.optimal:
        search.effort = effort
        search.descend(doubtful & (warehouse.order_cost.T.ravel() > 0), len(warehouse.supplier))
    return Solution(search.plan.flows or start, search.bound, search.optimal)
