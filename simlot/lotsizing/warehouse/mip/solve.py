"""The multi-commodity programme in HiGHS, and a plan that holds without HiGHS's tolerances."""

import math

import numpy as np

from simlot.lotsizing.mip.fill import quick_lots
from simlot.lotsizing.mip.model import judged, minimise, polished
from simlot.lotsizing.options import Run
from simlot.lotsizing.parameters import LIMITS
from simlot.lotsizing.problem.solution import Solution, cheapest
from simlot.lotsizing.warehouse.baseline import first_flows
from simlot.lotsizing.warehouse.mip.commodities import Commodities
from simlot.lotsizing.warehouse.mip.windows import first_useful
from simlot.lotsizing.warehouse.network.arrays import Flows, Network
from simlot.lotsizing.warehouse.network.layout import Layout
from simlot.lotsizing.warehouse.network.sources import sources_of
from simlot.model.errors import MethodError
from simlot.runtime.budget import Budget


def solve_network(layout: Layout, run: Run) -> Solution[Flows]:
    programme = Programme(layout.network)
    if programme.columns > LIMITS.warehouse_columns:
        raise MethodError(
            f"method mip: would need about {programme.columns:,} variables, too many for memory; "
            "use method auto"
        )
    return programme.solve(first_flows(layout, run.budget), run.budget)


class Programme:
    """A network's programme, whose size is known before it is built."""

    def __init__(self, network: Network) -> None:
        self.network = network
        self._first = first_useful(network)
        spans = (network.deadline + 1 - self._first) * (network.demand > 0)
        offers = np.diff(network.warehouse.first_offer)[network.item]
        self.columns = int(spans.sum(axis=1) @ (2 + offers)) + 3 * network.bought.size

    def solve(self, start: Flows, budget: Budget, steps: float = math.inf) -> Solution[Flows]:
        """The better of `start` and what HiGHS finds, in `steps` as `minimise` counts them."""
        network = self.network
        if budget.expired:
            return Solution(start)
        commodities = Commodities(network, sources_of(network), self._first)
        model, given = commodities.model, commodities.start(start)
        answer = minimise(model, budget, start=given, steps=steps, mip_feasibility_tolerance=1e-8)
        slack = 1e-7 * abs(answer.objective) + 1e-9 * abs(commodities.constant)
        promised = answer.objective + commodities.constant + slack

        best = start
        if answer.values is not None:
            best = self._tidiest(commodities, answer.values, best, promised)
            if network.cost(best) > promised:
                exact = polished(model, given[0], answer.values, budget)
                if exact is not None:
                    best = self._tidiest(commodities, exact, best, promised)
        return judged(network, best, answer, commodities.constant)

    def _tidiest(
        self, commodities: Commodities, values: np.ndarray, best: Flows, promised: float
    ) -> Flows:
        """The values as a plan, with the fewest digits that keep the promise; or else `best`."""
        network = self.network
        for digits in (7, 11, 14):
            shipped = commodities.shipped(values, digits)
            upstream = network.upstream(shipped)
            lots = commodities.lots(values, upstream) if upstream.has_limits else None
            lots = lots or quick_lots(upstream, commodities.opened(values))
            best = cheapest(network, best, None if lots is None else Flows(lots, shipped))
            if network.cost(best) <= promised:
                break
        return best
