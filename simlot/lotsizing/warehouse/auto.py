"""The default: the sharing bound, the plans that it suggests, and an exact search for the rest.

In the paper's model that search is branch and bound on the warehouse's deliveries. With stock,
limits or several suppliers of several items, it is HiGHS, where the programme is small enough.
"""

import math

import numpy as np

from simlot.lotsizing.warehouse.baseline import first_flows
from simlot.lotsizing.warehouse.mip.solve import Programme
from simlot.lotsizing.warehouse.network.arrays import Flows, Found, Network
from simlot.lotsizing.warehouse.network.layout import Layout
from simlot.lotsizing.warehouse.network.sources import sources_of
from simlot.lotsizing.warehouse.search.ascent import ascend, first_multipliers
from simlot.lotsizing.warehouse.search.best_response import RetailerBestResponse
from simlot.lotsizing.warehouse.search.bounds import Lagrangian, Sharing
from simlot.lotsizing.warehouse.search.branching import branch_and_bound, most_disputed
from simlot.lotsizing.warehouse.search.chains import fits_in_memory
from simlot.lotsizing.warehouse.search.deliveries import DeliverySearch
from simlot.lotsizing.warehouse.search.splitting import Splitting
from simlot.lotsizing.warehouse.search.two_level import best_flows, obstacle, two_level_of
from simlot.runtime.budget import Budget

# About half a minute of searching, and as much again of HiGHS.
_WORK = 2e9
_HIGHS_COLUMNS, _HIGHS_WORK = 50_000, 2_000_000
# HiGHS seldom gets through its first linear programme faster than this.
_COLUMNS_A_SECOND = 25_000


def solve_auto(layout: Layout, budget: Budget) -> Found:
    network = layout.network
    if obstacle(network) is None:
        return _branch(network, budget)
    found = _reply(network, first_flows(layout, budget), budget, _WORK / 2)
    if found.optimal or budget.expired:
        return found
    programme = Programme(network)
    most = min(budget.remaining * _COLUMNS_A_SECOND, _HIGHS_COLUMNS)
    if network.warehouse.has_limits:
        # These programmes are several times as slow.
        most /= 3
    if programme.columns > most:
        return found
    exact = programme.solve(found.flows, budget, _HIGHS_WORK // programme.columns)
    return Found(exact.flows, max(found.bound, exact.bound), exact.optimal)


def _branch(network: Network, budget: Budget) -> Found:
    two_level = two_level_of(network)
    search = DeliverySearch(two_level.price, budget, _WORK)
    # The warehouse's own best plan for the whole system's demand is quick, and a fair start.
    alone = Lagrangian(two_level)
    search.consider(alone.solve(first_multipliers(alone)).wanted > 0)
    proof = branch_and_bound(two_level, Sharing(two_level), most_disputed, search)
    flows = best_flows(network, two_level, search.opened)
    return Found(flows, proof.bound, proof.optimal, {"nodes": proof.nodes})


def _reply(network: Network, start: Flows, budget: Budget, work: float) -> Found:
    warehouse, replies = network.warehouse, RetailerBestResponse(network, start)
    # The bound may take most of the effort, but must leave some for improving the plan.
    search = DeliverySearch(replies.price, budget.share(0.7), 0.7 * work)
    search.cost, search.opened = network.cost(start), warehouse.deliveries(start.lots).T.ravel()
    search.consider(search.opened)
    bound, doubtful = -math.inf, np.ones(len(search.opened), bool)
    slots = int(np.diff(warehouse.first_offer).max()) + 2
    if fits_in_memory(len(network.item), network.periods, slots):
        splitting = Splitting(network, sources_of(network))
        ascent = ascend(splitting, splitting.start(), search, patience=20)
        bound = ascent.bound
        if warehouse.items > 1 and not (search.proves(bound) or budget.expired):
            replies.suggested = splitting.trips > 0.5
            search.forget()
            search.consider(search.opened)
            search.consider_rounded(ascent.wanted)
        doubtful = doubtful if warehouse.has_limits else (ascent.wanted > 0.02) | search.opened
    if not search.proves(bound):
        search.budget, search.work = budget, work
        search.descend(doubtful & (warehouse.order_cost.T.ravel() > 0), len(warehouse.supplier))
    return Found(replies.best, bound, search.proves(bound))
