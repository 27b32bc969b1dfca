"""The least cost of one item's lots, by enumeration."""

import itertools
import math

from tests import oracles
from tests.cases import lot_for_lot


def least_cost(document, orders=None, fill_rate=0):
    """Over every release and safety stock that meets the fill rate; by default, lot for lot."""
    orders = lot_for_lot(document, 0)["orders"] if orders is None else orders
    levels = range(sum(document["items"]["part"]["demand"]) + 1)
    timings, least = oracles.timings(document, orders, levels), math.inf
    for _, plans in itertools.groupby(timings, lambda e: [o["release"] for o in e["orders"]]):
        last = math.inf
        for plan in plans:
            found = oracles.expected(document, plan)
            # Cost is convex in safety stock, so no higher level is better.
            if found["cost"] >= last:
                break
            if found["fill_rate"] >= fill_rate - 1e-9:
                last = found["cost"]
        least = min(least, last)
    return least
