from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from simlot.lotsizing.warehouse.search.chains import Chains


def brute_force(demand, onward, supply, inflow_fee, shipment_fee, slots):
    """Every set of inflows and shipments, with each demand on its cheapest route through them."""
    periods, best = len(demand), np.inf
    for inflows, shipments in product(
        product([False, True], repeat=len(supply)), product([False, True], repeat=periods)
    ):
        prices = np.minimum.accumulate(np.where(inflows, supply, np.inf))[slots - 1 :: slots]
        unit = np.minimum.accumulate(np.where(shipments, prices + onward, np.inf))
        fees = inflow_fee[list(inflows)].sum() + shipment_fee[list(shipments)].sum()
        best = min(best, fees + unit[demand > 0] @ demand[demand > 0])
    return best


@given(st.integers(0, 10**6), st.sampled_from([(5, 1), (3, 2), (2, 3), (1, 2)]))
def test_a_chain_of_one_item_is_exact_whatever_the_costs(seed, shape):
    rng, (periods, slots) = np.random.default_rng(seed), shape

    def costs(count, most):
        return np.where(rng.random(count) < 0.1, np.inf, rng.integers(0, most, count))

    demand = rng.integers(0, 4, periods).astype(float)
    onward, supply = rng.integers(-4, 5, periods).astype(float), costs(periods * slots, 6)
    inflow_fee, shipment_fee = costs(periods * slots, 12), costs(periods, 8)
    tables = demand[None], onward[None], np.arange(periods)[None], supply[None]
    paths = Chains(np.array([0, 1]), np.array([0]), *tables).cheapest(
        inflow_fee[None], shipment_fee[None]
    )

    assert paths.cost == brute_force(demand, onward, supply, inflow_fee, shipment_fee, slots)
    if paths.cost < np.inf:
        served = demand > 0
        unit = supply[paths.inflow[0, served]] + onward[paths.serving[0, served]]
        fees = inflow_fee[paths.inflows[0] > 0].sum() + shipment_fee[paths.shipments[0] > 0].sum()
        assert unit @ demand[served] + fees == pytest.approx(paths.cost)
