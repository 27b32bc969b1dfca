"""Random scenarios from the ranges of Basnet and Leung, which Lin, Huh and Wan also use."""

import numpy as np

from simlot.model.scenario import Scenario


def draw_scenario(
    rng: np.random.Generator,
    items: int,
    suppliers: int,
    periods: int,
    *,
    order_cost_factor: float = 1.0,
    whole_holding: bool = True,
) -> Scenario:
    """Order costs 1,000 to 2,000, prices 20 to 50, holding costs 1 to 5, demands 1 to 200."""
    demand = rng.integers(1, 201, (items, periods)).tolist()
    holding = (rng.integers(1, 6, items) if whole_holding else rng.uniform(1, 5, items)).tolist()
    order_cost = (rng.integers(1000, 2001, suppliers) * order_cost_factor).tolist()
    price = rng.integers(20, 51, (suppliers, items)).tolist()
    document = {
        "items": {f"i{i}": {"demand": demand[i], "holding_cost": holding[i]} for i in range(items)},
        "suppliers": {
            f"s{j}": {
                "order_cost": order_cost[j],
                "offers": {f"i{i}": {"price": price[j][i]} for i in range(items)},
            }
            for j in range(suppliers)
        },
    }
    return Scenario.model_validate(document)
