"""How long before it is needed a demand can be worth buying.

Without limits, some optimum sends each demand whole along one route. That route costs no more for
each unit than any other does with all of its fixed costs, or the demand would switch.
"""

import numpy as np

from simlot.lotsizing.warehouse.network.arrays import Network, running_best


def first_useful(network: Network) -> np.ndarray:
    """[row, period]: no optimum brings that demand into the warehouse earlier."""
    warehouse = network.warehouse
    first = np.zeros(network.demand.shape, int)
    if warehouse.has_capacity:
        return first
    setups = warehouse.setups()
    for row, item in enumerate(network.item.tolist()):
        offers = warehouse.offers_of(item)
        # A demand may be split between stock, or a lot's surplus, and a purchase.
        if not (network.receipts[item].any() or warehouse.minimum[offers].any()):
            periods = np.flatnonzero(network.demand[row])
            first[row, periods] = _of_row(
                network, row, periods, network.bought[offers], setups[offers]
            )
    return first


def _of_row(
    network: Network, row: int, periods: np.ndarray, bought: np.ndarray, setups: np.ndarray
) -> np.ndarray:
    demand, retailer = network.demand[row, periods], network.retailer[row]
    onward = np.where(network.departure[retailer] < 0, np.inf, network.onward[row])

    # The other route: the latest shipment, from the order that suits a usual demand best.
    usual = bought * demand.mean() + setups
    due = running_best(usual.min(axis=0, keepdims=True))[0, network.deadline[row, periods]]
    order, shipment = (usual.argmin(axis=0)[due], due), network.latest[row, periods]
    fixed = setups[order] + network.order_cost[retailer, shipment]
    ceiling = bought[order] + onward[shipment] + fixed / demand
    ceiling += 1e-9 * (np.abs(bought[order]) + np.abs(onward[shipment]) + fixed / demand)

    # A purchase is shipped after it arrives, and before it is needed: each gives a least cost.
    price = bought.min(axis=0)
    after = np.full(len(price), np.inf)
    np.minimum.at(after, network.leaves[row], onward)
    after = price + np.minimum.accumulate(after[::-1])[::-1]
    before = np.minimum.accumulate(onward)[periods]
    return np.maximum(_first_within(after, ceiling), _first_within(price, ceiling - before))


def _first_within(costs: np.ndarray, ceilings: np.ndarray) -> np.ndarray:
    return np.searchsorted(-np.minimum.accumulate(costs), -ceilings)
