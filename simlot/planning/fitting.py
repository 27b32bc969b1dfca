"""Given lots under terms: they are timed as if there were none, and then fitted to them.

Each planned lead time is scheduled backward on the supplier's calendar. Shipments move whole, so
that they keep their value and their breaks, and only as far as the stock bounds allow.
"""

from collections import defaultdict
from collections.abc import Callable

import numpy as np

from simlot.costing.expected import expected_stock_cost
from simlot.costing.terms import ordering_cost, purchase_cost
from simlot.costing.timeline import by_item
from simlot.model.lines import Shipment, lines_of, shipment_of
from simlot.model.plan import Order, Plan
from simlot.model.plan_checks import is_allowed
from simlot.model.scenario import Scenario
from simlot.model.terms.stock_bounds import units_outside
from simlot.runtime.effort import CALL, Effort


def loosened(scenario: Scenario, lots: Plan) -> Plan:
    """The lots as they would be released with no closed time."""
    today = -np.inf if scenario.earliest_release is None else scenario.earliest_release
    orders = (
        e.released(int(max(e.due - scenario.law(e.supplier or "", e.item, e.due).nominal, today)))
        if scenario.has_calendar(e.supplier or "")
        else e
        for e in lots.orders
    )
    return Plan(
        orders=tuple(orders), safety_stock={} if scenario.plans_from_today else lots.safety_stock
    )


def scheduled(scenario: Scenario, order: Order, lead_time: int) -> int:
    """The last release from which that lead time ends by the due period, but none before today."""
    today = scenario.earliest_release
    if not (order.supplier and scenario.has_calendar(order.supplier)):
        return order.due - lead_time if today is None else max(order.due - lead_time, today)
    time = scenario.working_time(order.supplier)
    release = time.latest_release(order.due, lead_time)
    return release if today is None else max(release, int(time.next_release(today)))


def fitted(scenario: Scenario, lots: Plan, timed: Plan, effort: Effort | None = None) -> Plan:
    """`timed` is for the `loosened` lots. With an effort, releases then move while that pays."""
    fit = _Fit(scenario, lots, timed)
    for number, wished in enumerate(fit.wished):
        fit.move_toward(number, wished)
    is_priced = all(item.shortage_cost is not None for item in scenario.items.values())
    if effort and is_priced and not scenario.needs_simulation:
        while not effort.spent and any([fit.improve(n, effort) for n in range(len(fit.wished))]):  # noqa: C419
            pass
    return plan if is_allowed(scenario, plan := fit.plan()) else lots


class _Fit:
    """Starts from the lots' own releases, which keep to the terms."""

    def __init__(self, scenario: Scenario, lots: Plan, timed: Plan) -> None:
        self.scenario = scenario
        sent = {(e.item, e.supplier, e.due): e for e in lots.orders}
        members: dict[Shipment, list[Order]] = defaultdict(list)
        wished: dict[Shipment, int] = {}
        self.safety = self._allowed_safety(lots, timed, sent)
        for order in timed.orders:
            own = sent[order.item, order.supplier, order.due]
            key = shipment_of(scenario, own)
            kept = order if order.item in self.safety else own
            members[key].append(kept.released(own.release))
            wished[key] = min(
                release := scheduled(scenario, order, max(order.planned_lead_time, 0)),
                wished.get(key, release),
            )
        self.shipments, self.wished = list(members.values()), list(wished.values())

    def _allowed_safety(
        self, lots: Plan, timed: Plan, sent: dict[tuple[str, str | None, int], Order]
    ) -> dict[str, float]:
        """That of the items whose bounds leave room for it."""
        orders = [e.released(sent[e.item, e.supplier, e.due].release) for e in timed.orders]
        stocked = timed.model_copy(update={"orders": tuple(orders)})

        def fits(item: str) -> bool:
            own = self.scenario.only([item])
            before, after = (units_outside(own, _of_items(e, {item})) for e in (lots, stocked))
            return after <= before

        if not is_allowed(self.scenario, stocked):
            return {}
        bounded = (name for name, item in self.scenario.items.items() if item.is_bounded)
        crowded = {item for item in bounded if not fits(item)}
        return {e: timed.safety_stock.get(e, 0.0) for e in self.scenario.items if e not in crowded}

    def plan(self) -> Plan:
        orders = sorted((e for own in self.shipments for e in own), key=lambda order: order.due)
        return Plan(orders=tuple(orders), safety_stock=self.safety)

    def move_toward(self, number: int, wished: int) -> None:
        own = self.shipments[number][0]
        releases = np.arange(wished, own.release, 1 if wished < own.release else -1)
        releases = releases[self.scenario.working_time(own.supplier or "").takes_orders(releases)]
        for release in releases.tolist():
            if self._move(number, release, lambda *_: 0.0):
                return

    def improve(self, number: int, effort: Effort) -> bool:
        own, today = self.shipments[number][0], self.scenario.earliest_release
        time = self.scenario.working_time(own.supplier or "")
        for release in (
            time.latest_release(own.release - 1, 0),
            time.next_release(own.release + 1),
        ):
            effort.spend(5 * CALL * len(self.shipments[number]) * len(self.shipments))
            is_open = not effort.spent and (today is None or release >= today)
            if is_open and self._move(number, int(release), _cost, strictly=True):
                return True
        return False

    def _move(
        self,
        number: int,
        release: int,
        cost: Callable[[Scenario, Plan], float],
        strictly: bool = False,
    ) -> bool:
        """Move the shipment, unless its items are then further from their bounds, or dearer."""
        old = self.shipments[number]
        items = dict.fromkeys(order.item for order in old)
        own = self.scenario.only(items)
        is_judged = strictly or any(item.is_bounded for item in own.items.values())

        def rank() -> tuple[float, float]:
            plan = _of_items(self.plan(), set(items)) if is_judged else None
            return (units_outside(own, plan), cost(own, plan)) if plan else (0.0, 0.0)

        before, self.shipments[number] = rank(), [order.released(release) for order in old]
        outside, after = rank()
        if outside <= before[0] and after + strictly * 1e-9 * (1 + abs(after)) <= before[1]:
            return True
        self.shipments[number] = old
        return False


def _of_items(plan: Plan, items: set[str]) -> Plan:
    orders = tuple(order for order in plan.orders if order.item in items)
    return plan.model_copy(update={"orders": orders})


def _cost(scenario: Scenario, plan: Plan) -> float:
    lines = lines_of(scenario, plan)
    stocks = (
        expected_stock_cost(scenario, item, own, plan.safety_stock.get(item, 0.0))
        for item, own in by_item(scenario, lines).items()
    )
    buying = purchase_cost(scenario, lines) + ordering_cost(scenario, lines)
    return buying + sum(each.holding + each.backlog for each in stocks)
