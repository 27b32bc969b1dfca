"""What could be asked of a supplier for an open order: to bring it sooner, later, or not at all."""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtri

from simlot.costing.order_terms import is_counted, rounded_up, tidy
from simlot.model.calendar import DAYS
from simlot.model.parties import OpenOrder
from simlot.model.plan import Order
from simlot.model.scenario import Scenario
from simlot.problem.demand import Demand
from simlot.problem.shortage import shortage_of
from simlot.studies.parameters import WEEK


class Asked(NamedTuple):
    """That `quantity` of the open order at this `position` come in the `period`, or never."""

    action: str
    position: int
    quantity: float
    period: int | None

    def agreed(self, own: Scenario) -> Scenario:
        """The scenario once the supplier has agreed. A new date is a confirmed one."""
        order, orders = own.open_orders[self.position], list(own.open_orders)
        rest = order.model_copy(update={"quantity": tidy(order.quantity - self.quantity)})
        parts = [rest] * (rest.quantity > 0)
        if self.period is not None:
            parts.append(
                order.model_copy(update={"quantity": self.quantity, "expected": self.period})
            )
        orders[self.position : self.position + 1] = parts
        return own.model_copy(update={"open_orders": tuple(orders)})


def arrival(scenario: Scenario, order: OpenOrder | Order, level: float = 0.5) -> int:
    """The period by which it has come with that chance. The median is its likely arrival."""
    law = scenario.open_order_law(order) if isinstance(order, OpenOrder) else order.law(scenario)
    return order.release + law.quantile(level)


def particulars(scenario: Scenario, order: OpenOrder) -> dict[str, Any]:
    """What tells a buyer which open order is meant, and its likely arrival."""
    known = {key: getattr(order, key) for key in ("number", "supplier", "quantity", "release")}
    return known | {"arrival": arrival(scenario, order)}


def requests(own: Scenario, planned: list[Order], level: float) -> Iterator[Asked]:
    """For a scenario of one item, with the plan's orders for it and a service `level` from 0.5."""
    (item,) = own.items.values()
    demand = Demand.of(item)
    need = np.cumsum(demand.mean) - item.opening_stock
    # What should stay in hand for the forecast's error, or as the least stock.
    _, variance = demand.moments(0, np.arange(own.periods) + 1)
    spare = float(ndtri(level)) * np.sqrt(variance)
    spare = np.maximum(spare, item.min_stock or 0.0)
    turn = sorted(range(len(own.open_orders)), key=lambda n: arrival(own, own.open_orders[n]))
    lost = _lost_sales(own, planned)
    yield from _expedites(own, planned, turn, need, lost)
    # A sale that is lost is not owed later.
    need = need - lost.cumsum()
    yield from _deferrals(own, turn, need + spare, level)
    yield from _cancellations(own, turn, need[-1] + spare[-1])


def _lost_sales(scenario: Scenario, planned: list[Order]) -> np.ndarray:
    """By period, for one item: what is lost if demand is as forecast and each order comes when it
    is likely to.
    """
    (item,) = scenario.items.values()
    shortage, lost = shortage_of(item), np.zeros(scenario.periods)
    if not shortage.is_lost:
        return lost
    receipts: dict[int, float] = defaultdict(float)
    orders: list[OpenOrder | Order] = [*scenario.open_orders, *planned]
    for order in orders:
        receipts[max(arrival(scenario, order) - scenario.first_period, 0)] += order.quantity
    stock = item.opening_stock
    for position, demand in enumerate(item.demand or ()):
        available = stock + receipts[position]
        stock, _ = shortage.settle(available, demand)
        lost[position] = demand - (available - stock)
    return lost


def _expedites(
    own: Scenario, planned: list[Order], turn: list[int], need: np.ndarray, lost: np.ndarray
) -> Iterator[Asked]:
    periods, uncovered = np.arange(own.first_period, own.last_period + 1), need.copy()
    bridged = 0.0
    for position in turn:
        order = own.open_orders[position]
        comes = arrival(own, order)
        law = own.arrival_law(order.supplier, order.item, order.release, order.release)
        soonest = max(order.release + law.shortest, own.today)
        # Sales that are lost before the order could be there are no reason to hurry it.
        short = uncovered - np.cumsum(lost * (periods < min(soonest, comes - 1)))
        lacking = (short > 1e-9 * (1 + abs(need[-1]))) & (periods < comes)
        sooner = [e for e in planned if arrival(own, e) < min(comes, own.last_period + 1)]
        part, wanted = 0.0, comes
        if lacking.any():
            part, wanted = float(short[lacking].max()), int(periods[lacking.argmax()])
        elif sooner:
            part = sum(each.quantity for each in sooner) - bridged
            wanted = min(max(arrival(own, each), each.due) for each in sooner)
        period = min(max(wanted, soonest), comes - 1)
        period = max(period, own.today, own.first_period, order.release)
        period = int(own.working_time(order.supplier).next_receipt(period))
        part = (
            min(_in_packs(own, order, part), order.quantity) if part > 0 and period < comes else 0
        )
        if part:
            yield Asked("expedite", position, part, period)
        # What is asked of this order need not be asked of the next too.
        uncovered -= np.where(periods < comes, part, order.quantity)
        bridged += part


def _deferrals(own: Scenario, turn: list[int], need: np.ndarray, level: float) -> Iterator[Asked]:
    days = DAYS[own.calendar.period][0] if own.calendar else 7
    long, ahead = math.ceil(WEEK.long_before_days / days), 0.0
    for position in turn:
        order = own.open_orders[position]
        if (needed := need > ahead + 1e-9 * (1 + abs(need[-1]))).any():
            period = own.first_period + int(needed.argmax())
            period -= own.suppliers[order.supplier].delay.quantile(level)
            while own.working_time(order.supplier).next_receipt(period) != period:
                period -= 1
            # What is likely to come today has left already.
            is_early = period - arrival(own, order, WEEK.late_level) >= long
            if is_early and arrival(own, order) > own.today:
                yield Asked("defer", position, order.quantity, period)
        ahead += order.quantity


def _cancellations(own: Scenario, turn: list[int], needed: float) -> Iterator[Asked]:
    """The last to arrive goes first. What is left of it keeps to the offer's terms."""
    surplus = sum(order.quantity for order in own.open_orders) - needed
    for position in reversed(turn):
        order = own.open_orders[position]
        rest = order.quantity - surplus
        rest = (
            _in_packs(own, order, rest, whole_order=True) if rest > 1e-9 * order.quantity else 0.0
        )
        if rest < order.quantity:
            yield Asked("cancel", position, tidy(order.quantity - rest), None)
            surplus -= order.quantity - rest


def _in_packs(own: Scenario, order: OpenOrder, quantity: float, whole_order: bool = False) -> float:
    offer = own.suppliers[order.supplier].offer(order.item)
    assert offer is not None
    step = offer.multiple or float(is_counted(own, order.item))
    return tidy(rounded_up(quantity * (1 - 1e-12), offer.min_quantity * whole_order, step))
