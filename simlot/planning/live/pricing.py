"""One item's part of a live plan's cost, beside the other items' orders."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import cached_property

from simlot.costing.terms import shipment_cost, unbought_cost
from simlot.model.lines import Shipment, lines_of, shipment_key, shipment_of
from simlot.model.plan import Order, Plan, Result
from simlot.model.scenario import Scenario
from simlot.planning.live.parameters import PARAMETERS
from simlot.planning.live.service import order_cycles, shortage_price
from simlot.problem.shortage import shortage_of
from simlot.simulation.pricing import price


class ItemPricer:
    """Two of an item's costs differ as the whole plan's would, with all other orders held."""

    def __init__(self, scenario: Scenario, orders: Sequence[Order], seed: int) -> None:
        self.scenario, self.seed = scenario, seed
        self.orders: dict[str, list[Order]] = defaultdict(list)
        self._aboard: dict[Shipment, set[str]] = defaultdict(set)
        for order in sorted(orders, key=lambda order: order.release):
            self.orders[order.item].append(order)
            self._aboard[shipment_of(self.scenario, order)].add(order.item)

    def put(self, item: str, orders: Sequence[Order]) -> None:
        """In place of the item's present orders."""
        for order in self.orders[item]:
            self._aboard[shipment_of(self.scenario, order)].discard(item)
        self.orders[item] = sorted(orders, key=lambda order: order.release)
        for order in orders:
            self._aboard[shipment_of(self.scenario, order)].add(item)

    def alone(self, item: str) -> Scenario:
        """The item's own scenario, in which a fill rate is the price on shortage that meets it."""
        own, terms = self.scenario.only([item]), self.scenario.items[item]
        if terms.fill_rate is None or not own.suppliers:
            return own
        backlog = shortage_price(self.scenario, item, lambda: self._cycles).backlog
        priced = terms.model_copy(update=shortage_of(terms).at_cost(backlog))
        return own.model_copy(update={"items": {item: priced}})

    @cached_property
    def _cycles(self) -> dict[str, int]:
        return order_cycles(self.scenario.only(filter(self.scenario.is_sold, self.scenario.items)))

    def result(self, own: Scenario, orders: Sequence[Order]) -> Result:
        """For a scenario of one item. A shipment that goes anyway costs it nothing."""
        plan, (item,) = Plan(orders=tuple(orders)), own.items
        priced = price(own, plan, method="", seed=self.seed, most_runs=PARAMETERS.item_runs)
        shipments = {line.shipment for line in lines_of(own, plan)} if own.has_order_costs else ()
        shared = (
            shipment
            for shipment in shipments
            if not self._aboard[shipment_key(own, shipment)] <= {item}
        )
        cost = priced.cost - sum(shipment_cost(own, shipment) for shipment in shared)
        if self.scenario.most_left_short(item):
            # With a price in place of its target, the units left short would go unpaid for.
            lines = lines_of(own, plan)
            targeted = own.model_copy(update={"items": {item: self.scenario.items[item]}})
            cost += unbought_cost(targeted, lines) - unbought_cost(own, lines)
        return priced.model_copy(update={"cost": cost})

    def beside_others(self, own: Scenario) -> Scenario:
        """For planning the item again: less the fees, value and capacity of others' orders."""
        (item,), suppliers = own.items, dict(own.suppliers)
        dues = range(own.first_period, own.last_period + 1)
        for name, supplier in own.suppliers.items():
            others = [
                e
                for key, orders in self.orders.items()
                if key != item
                for e in orders
                if e.supplier == name
            ]
            if not others:
                continue
            paid = {
                e.release + own.arrival_law(name, item, e.due, e.release).nominal for e in others
            }
            terms: dict[str, object] = {
                "min_order_value": 0.0,
                "order_cost": tuple(own.at(supplier.order_cost, t) * (t not in paid) for t in dues),
            }
            if (capacity := supplier.capacity) is not None:
                loads = Counter[int]()
                for order in others:
                    loads[order.due] += order.quantity  # type: ignore[assignment]
                terms["capacity"] = tuple(max(own.at(capacity, t) - loads[t], 0.0) for t in dues)
            suppliers[name] = supplier.model_copy(update=terms)
        return own.model_copy(update={"suppliers": suppliers})
