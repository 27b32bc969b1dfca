"""A sample of a large group's items, on which its shipments can be searched.

Each move of the search plans every item again, yet a few dozen tell when shipments should go.
"""

from collections import Counter

import numpy as np

from simlot.model.scenario import Scenario
from simlot.planning.live.parameters import PARAMETERS
from simlot.planning.live.service import by_main_supplier


def sample_of(scenario: Scenario) -> tuple[Scenario, list[float]]:
    """The sample, and how many times each of its items counts.

    Each supplier's items are taken in proportion to their stakes, evenly from short cover to long.
    """
    weights: dict[str, float] = {}
    suppliers, stakes = dict(scenario.suppliers), scenario.stakes()
    placed = scenario.open_orders_by_item()

    def cover(item: str) -> float:
        own = scenario.items[item]
        position = own.opening_stock + sum(order.quantity for order in placed[item])
        return position / (sum(own.demand or ()) or 1e-9)

    for name, items in by_main_supplier(scenario).items():
        items = sorted(items, key=cover)
        total = np.cumsum([stakes[item] for item in items])
        count = min(PARAMETERS.sampled_items, len(items))
        taken = Counter(
            np.searchsorted(total, (np.arange(count) + 0.5) / count * total[-1]).tolist()
        )
        own = {items[n]: times * total[-1] / count / stakes[items[n]] for n, times in taken.items()}
        weights |= own
        # The sample's goods are worth less than the whole's, and a least value shrinks with them.
        share = sum(stakes[item] for item in own) / total[-1]
        least = share * suppliers[name].min_order_value
        suppliers[name] = suppliers[name].model_copy(update={"min_order_value": least})
    sample = scenario.model_copy(update={"suppliers": suppliers}).only(weights)
    return sample, list(weights.values())
