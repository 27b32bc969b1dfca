"""The SimPy model of a buyer who reviews each period.

Period t lasts from time t to t + 1: orders are placed at its start, deliveries come a quarter of
the way in, and demand is met and costs are counted half way. The forecast and every other value
by period repeat past the scenario's end.
"""

import math
from collections import defaultdict
from collections.abc import Generator
from copy import copy
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeVar

import numpy as np
import simpy
from scipy.special import ndtr

from simlot.model.plan import Order
from simlot.model.scenario import Scenario
from simlot.problem.shortage import shortage_of
from simlot.runtime.budget import Budget
from simlot.simulation.books import invoiced_price, received_in
from simlot.simulation.rolling.environment import Environment
from simlot.simulation.rolling.policy import Figures, Policy, Review

T = TypeVar("T")
Process = Generator[simpy.Event, Any, None]


@dataclass
class State:
    """All that one period hands to the next, so that a run can go on in another process.

    `in_transit` has each order with its arrival period. `score` is that of each supplier's last
    shipment, and `latest` is the last arrival of all that it has been sent.
    """

    today: int
    stock: dict[str, float]
    in_transit: dict[int, tuple[Order, int]] = field(default_factory=dict)
    booked: dict[tuple[str, int], float] = field(default_factory=dict)
    score: dict[str, float] = field(default_factory=dict)
    latest: dict[str, int] = field(default_factory=dict)
    orders_placed: int = 0

    @classmethod
    def opening(cls, scenario: Scenario) -> "State":
        stock = {name: item.opening_stock for name, item in scenario.items.items()}
        return cls(scenario.first_period, stock)


class Stretch(NamedTuple):
    """Some periods of a run: their figures, their shipments, and the state after them.

    A shipment is a release period, a supplier and, unless that consolidates, a due period.
    """

    figures: np.ndarray
    shipments: set[tuple[int, str, int | None]]
    state: State


def follow(
    scenario: Scenario,
    policy: Policy,
    environment: Environment,
    state: State,
    periods: int,
    budget: Budget | None = None,
) -> Stretch:
    """Follow the policy from the state for that many periods, or until the budget ends."""
    chain = _Chain(scenario, environment, state, periods)
    chain.env.run(chain.env.process(chain.review(policy, budget)))
    return Stretch(
        chain.figures[:, : chain.state.today - state.today], chain.shipments, chain.state
    )


class _Chain:
    def __init__(
        self, scenario: Scenario, environment: Environment, state: State, periods: int
    ) -> None:
        self.scenario, self.environment = scenario, environment
        self.state = State(**{name: copy(value) for name, value in vars(state).items()})
        elapsed = state.today - scenario.first_period
        self.periods = range(elapsed, elapsed + periods)
        self.step = 0
        self.figures = np.zeros((len(Figures._fields), periods))
        self.books = Figures.of(self.figures)
        self.shipments: set[tuple[int, str, int | None]] = set()
        self.scores: dict[tuple[str, int], np.ndarray] = {}
        self.lowest_price = {item: scenario.lowest_price(item) for item in scenario.items}
        self.shortages = {name: shortage_of(item) for name, item in scenario.items.items()}
        self.env = simpy.Environment(state.today)
        for number in state.in_transit:
            self.env.process(self._deliver(number))

    def review(self, policy: Policy, budget: Budget | None) -> Process:
        state = self.state
        for demand in self.environment.demand(self.scenario, self.periods).T:
            if budget and budget.expired:
                return
            state.booked = {key: e for key, e in state.booked.items() if key[1] >= state.today}
            on_order = [order for order, _ in state.in_transit.values()]
            orders = policy(Review(state.today, dict(state.stock), on_order, dict(state.booked)))
            # Ctrl-C may have cut a planner short, and then these are not the policy's orders.
            if budget and budget.expired:
                return
            self._place(orders)
            yield self.env.timeout(0.5)
            self._trade(demand.tolist())
            yield self.env.timeout(0.5)
            state.today += 1
            self.step += 1

    def _place(self, orders: list[Order]) -> None:
        by_supplier: dict[str, dict[int | None, list[Order]]] = defaultdict(dict)
        for order in sorted(orders, key=lambda order: order.due):
            assert order.supplier is not None
            if order.quantity > 0:
                due = None if self.scenario.consolidates(order.supplier) else order.due
                by_supplier[order.supplier].setdefault(due, []).append(order)
        for name, shipments in by_supplier.items():
            queue = self.state.latest.get(name, self.state.today)
            earliest = self.state.today if self.scenario.suppliers[name].overtaking else queue
            for rank, (due, lines) in enumerate(shipments.items()):
                self.shipments.add((self.state.today, name, due))
                self._ship(name, lines, float(ndtr(self._score(name, rank))), earliest)

    def _score(self, supplier: str, rank: int) -> float:
        if (supplier, rank) not in self.scores:
            (self.scores[supplier, rank],) = self.environment.shipments(
                [(supplier, rank)], self.periods
            )
        score = float(self.scores[supplier, rank][self.step])
        if supplier in self.state.score:
            lean = self.scenario.suppliers[supplier].correlation
            score = lean * self.state.score[supplier] + math.sqrt(1 - lean**2) * score
        self.state.score[supplier] = score
        return score

    def _ship(self, name: str, lines: list[Order], quantile: float, earliest: int) -> None:
        state, supplier = self.state, self.scenario.suppliers[name]
        books, step = self.books, self.step
        books.ordering[step] += self._at(supplier.order_cost, lines[0].due)
        for order in lines:
            offer = supplier.offer(order.item)
            assert offer is not None
            price = self._at(offer.price, order.due)
            if offer.price_breaks:
                whole = sum(each.quantity for each in lines if each.item == order.item)
                price = invoiced_price(offer, price, whole)
            books.purchase[step] += order.quantity * (price - self.lowest_price[order.item])
            books.ordering[step] += self._at(offer.order_cost, order.due)
            if supplier.capacity is not None:
                slot = name, order.due
                state.booked[slot] = state.booked.get(slot, 0.0) + order.quantity
            law = self._at(supplier.lead_time_of(order.item), order.due)
            wait = self.environment.lead_time(
                (name, order.item), self.periods[self.step], law, quantile
            )
            if self.scenario.has_calendar(name):
                time = self.scenario.working_time(name)
                wait = received_in(time, state.today, wait) - state.today
            arrival = max(state.today + wait, earliest)
            state.latest[name] = max(arrival, state.latest.get(name, arrival))
            state.orders_placed += 1
            state.in_transit[state.orders_placed] = order, arrival
            self.env.process(self._deliver(state.orders_placed))

    def _deliver(self, number: int) -> Process:
        order, arrival = self.state.in_transit[number]
        yield self.env.timeout(arrival + 0.25 - self.env.now)
        del self.state.in_transit[number]
        self.state.stock[order.item] += order.quantity

    def _trade(self, demand: list[float]) -> None:
        stock, books, step = self.state.stock, self.books, self.step
        for (name, item), wanted in zip(self.scenario.items.items(), demand, strict=True):
            books.demand[step] += wanted
            books.unmet[step] += wanted - min(wanted, max(stock[name], 0.0))
            stock[name], charge = self.shortages[name].settle(stock[name], wanted)
            books.backlog[step] += charge
            if stock[name] > 0:
                books.stock[step] += stock[name]
                books.holding[step] += stock[name] * self._at(item.holding_cost, self.state.today)

    def _at(self, value: T | tuple[T, ...], period: int) -> T:
        if not isinstance(value, tuple):
            return value
        return value[(period - self.scenario.first_period) % len(value)]
