"""Today's actions, each with what it is expected to save."""

import datetime as dt
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from simlot.buying.requests import Asked, arrival, requests
from simlot.costing.terms import unbought_cost
from simlot.model.errors import SimlotError
from simlot.model.lines import lines_of
from simlot.model.plan import Plan
from simlot.model.scenario import Scenario
from simlot.planning.live.pricing import ItemPricer
from simlot.planning.request import Request
from simlot.planning.solve import plan_group
from simlot.runtime.budget import Budget
from simlot.runtime.progress import listening
from simlot.studies.erp.rules import service_level
from simlot.studies.parameters import WEEK


class Action(NamedTuple):
    """`period` is when the goods are wanted, and `arrival` when they are likely to come as it is.

    `value` is that of the goods. `number` and `release` tell which open order is meant.
    """

    action: str
    item: str
    supplier: str
    quantity: float
    saving: float
    value: float
    number: str | None
    release: int
    period: int | None
    arrival: int
    date: dt.date | None


def actions_for(scenario: Scenario, plan: Plan, seed: int, budget: Budget) -> list[Action]:
    """Largest saving first. Each is taken alone, and the plan assumes that none succeeds."""
    pricer, found = ItemPricer(scenario, plan.orders, seed), []
    concerned = {e.item for e in scenario.open_orders}
    concerned |= {order.item for order in plan.orders if order.release <= scenario.today}
    stake = {
        e: sum(own.demand or ()) * scenario.at(own.holding_cost, scenario.today)
        for e, own in scenario.items.items()
    }
    replans = iter(range(WEEK.most_replans))
    for item in sorted(concerned, key=lambda item: (-stake[item], item)):
        own = _Item(pricer, item, replans, budget)
        found += [*own.orders_today(), *own.on_open_orders()]
    return sorted(found, key=lambda action: -action.saving)


class _Item:
    def __init__(
        self, pricer: ItemPricer, item: str, replans: Iterator[int], budget: Budget
    ) -> None:
        self.pricer, self.item, self.replans, self.budget = pricer, item, replans, budget
        self.own, self.orders = pricer.alone(item), pricer.orders[item]
        self.as_planned = pricer.result(self.own, self.orders)

    def orders_today(self) -> Iterator[Action]:
        """An order saves what it would cost to place it at the next chance."""
        own = self.own
        for order in (order for order in self.orders if order.release <= own.today):
            later = own.working_time(order.supplier or "").next_release(order.release + 1)
            waiting = order.model_copy(update={"release": int(later)})
            cost = self.pricer.result(own, [waiting if e is order else e for e in self.orders]).cost
            saving, value = max(cost - self.as_planned.cost, 0.0), order.quantity * order.price(own)
            times = order.release, order.due, arrival(own, order), own.date_of(order.due)
            yield Action(
                "order",
                self.item,
                order.supplier or "",
                order.quantity,
                saving,
                value,
                None,
                *times,
            )

    def on_open_orders(self) -> Iterator[Action]:
        own, costs = self.own, self.as_planned.costs
        level = max(service_level(self.pricer.scenario.items[self.item]), 0.5)
        without: float | None = None
        is_replaced = bool(self.pricer.scenario.items[self.item].replaced_by)
        for asked in requests(own, self.orders, level):
            # A replaced item's demand is timed by its own open orders, so none is early or late.
            if is_replaced and asked.action != "cancel":
                continue
            order, agreed = own.open_orders[asked.position], asked.agreed(own)
            offer = own.suppliers[order.supplier].offer(self.item)
            assert offer is not None
            value = asked.quantity * offer.unit_price(
                own.at(offer.price, own.today), order.quantity
            )
            trifle = max(
                WEEK.trifle_of_cost * (costs.holding + costs.backlog),
                WEEK.trifle_of_value * value,
                1e-9,
            )
            refund = self._unbought(agreed) - self._unbought(own)
            cost = self.pricer.result(agreed, self.orders).cost
            saving = self.as_planned.cost - cost + refund
            if self._is_worth_replanning(asked, saving, trifle):
                without = self._without_action() if without is None else without
                saving = without - min(cost, self._replanned(agreed)) + refund
            # A small saving by an expedite may still be a customer who is served.
            if saving > (min(trifle, WEEK.least_saving) if asked.action == "expedite" else trifle):
                date = None if asked.period is None else own.date_of(asked.period)
                times = order.release, asked.period, arrival(own, order), date
                yield Action(
                    asked.action,
                    self.item,
                    order.supplier,
                    asked.quantity,
                    saving,
                    value,
                    order.number,
                    *times,
                )

    def _unbought(self, scenario: Scenario) -> float:
        """The plan pays for a lost sale's unit unless an open order has it. Cancelling that order
        then raises the plan's cost, though the buyer pays no more.
        """
        if not scenario.lost_sales_place:
            return 0.0
        return unbought_cost(scenario, lines_of(scenario, Plan(orders=tuple(self.orders))))

    def _is_worth_replanning(self, asked: Asked, saving: float, trifle: float) -> bool:
        matters = asked.action == "expedite" or saving > trifle / 2
        is_free = not self.budget.expired and bool(self.orders or asked.action == "defer")
        return matters and is_free and next(self.replans, None) is not None

    def _without_action(self) -> float:
        """A plan may aim at a target or at replanning. Dropping that is no saving."""
        terms = self.pricer.scenario.items[self.item]
        is_its_aim = terms.fill_rate is None and not (terms.error_field or terms.lost_sales_field)
        return min(self.as_planned.cost, float("inf") if is_its_aim else self._replanned(self.own))

    def _replanned(self, own: Scenario) -> float:
        request = Request("joint", self.pricer.seed, WEEK.replan_seconds)
        with suppress(SimlotError), listening(None):
            start = Plan(orders=tuple(self.orders)) if self.orders else None
            found = plan_group(self.pricer.beside_others(own), start, request, self.budget)
            return self.pricer.result(own, found.plan.orders).cost
        return float("inf")
