"""Today's order, for the items whose smooth cost is too rough to set it."""

import numpy as np

from simlot.planning.live.item import LiveItem
from simlot.planning.live.lost_sales.today import first_order
from simlot.planning.live.parameters import PARAMETERS
from simlot.planning.live.quantities.schedule import ItemPlan, QuantitySolver
from simlot.planning.live.quantities.slow_movers import SlowMover
from simlot.planning.live.stock_cost import Supply
from simlot.runtime.effort import CALL


def has_exact_order(item: LiveItem) -> bool:
    """Whether today's order may be set here, so that a smooth plan without one proves nothing."""
    return item.problem.demand.is_counted or item.problem.shortage.is_lost


def todays_lines(
    solver: QuantitySolver,
    number: int,
    plan: ItemPlan,
    opened: np.ndarray,
    room: np.ndarray | float,
) -> np.ndarray | None:
    """The quantity for each of today's lines, and NaN for the others.

    `plan` has the item's smooth quantities, which say from whom it is bought and in what lots.
    None means that those should be rounded as they are.
    """
    item, supply = solver.problem.items[number], solver.supplies[number]
    if number in solver.pinned or not has_exact_order(item):
        return None
    # Price breaks, stock bounds and dependent lead times have their own ways to set quantities.
    if solver.special(number) or supply.arrivals.size:
        return None
    lines, is_today = _lines_in_use(item, plan, opened), solver.problem.is_today(item)
    if not (len(lines) and is_today[lines[0]]):
        return None
    first = item.problem.scenario.first_period - solver.problem.origin
    most = float(np.broadcast_to(room, len(is_today))[lines[0]])
    quantity = _first_order(item, supply, lines, first, plan, most)
    if quantity is None:
        return None
    solver.meter.work += 10 * CALL * len(lines)
    quantities = np.where(is_today, 0.0, np.nan)
    quantities[lines[0]] = quantity
    return quantities


def _first_order(
    item: LiveItem, supply: Supply, lines: np.ndarray, first: int, plan: ItemPlan, room: float
) -> float | None:
    is_lost = item.problem.shortage.is_lost
    in_lots = bool(item.line_cost[lines].any() or item.minimum[lines].max() > item.unit)
    if item.problem.demand.is_counted and (in_lots or not is_lost):
        programme = SlowMover(item, supply, lines, first, plan.quantity.max())
        if programme.is_slow:
            return programme.first_order(room)
    if not is_lost:
        return None
    # Where a line is a choice, the search for shipments has said whether it is ordered.
    planned = lines[~item.is_choice[lines] | (plan.quantity[lines] > 0)]
    if not len(planned) or planned[0] != lines[0]:
        return None
    return first_order(item, supply, planned, first, plan.quantity[lines[0]], room)


def _lines_in_use(item: LiveItem, plan: ItemPlan, opened: np.ndarray) -> np.ndarray:
    """The lines that may be ordered from the item's supplier; none, if the plan uses several."""
    flow = np.bincount(item.supplier, plan.quantity)
    if not flow.any():
        flow = np.bincount(item.supplier, item.orderable)
    if flow.max() < (1 - PARAMETERS.small_flow) * flow.sum():
        return np.zeros(0, np.int64)
    return np.flatnonzero(item.orderable & opened[item.slot] & (item.supplier == flow.argmax()))
