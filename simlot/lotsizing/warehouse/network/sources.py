"""Every way in which an item can enter the warehouse, in slots of one width for all items."""

from typing import NamedTuple

import numpy as np

from simlot.lotsizing.mip.orders import usable
from simlot.lotsizing.warehouse.network.arrays import Network


class Sources(NamedTuple):
    """An item's slots are its offers and then, where there are any, the receipts."""

    offer: np.ndarray  # [item, slot]; -1 for the receipts, and where there is none
    supply: np.ndarray  # [item, period, slot]: as `Network.bought`; infinite for nothing


def sources_of(network: Network) -> Sources:
    warehouse = network.upstream(network.just_in_time)
    offers = np.arange(len(warehouse.item))
    slot = offers - warehouse.first_offer[warehouse.item]
    stocked = bool(network.receipts.any())
    slots = int(np.diff(warehouse.first_offer).max()) + stocked
    offer = np.full((warehouse.items, slots), -1)
    offer[warehouse.item, slot] = offers
    supply = np.full((warehouse.items, network.periods, slots), np.inf)
    supply[warehouse.item, :, slot] = np.where(usable(warehouse), network.bought, np.inf)
    if stocked:
        supply[:, :, -1] = np.where(network.receipts > 0, -network.kept[:, None], np.inf)
    return Sources(offer, supply)
