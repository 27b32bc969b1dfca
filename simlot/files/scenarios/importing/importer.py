"""Bring a scenario's document up to today from any of the exports. `init` starts from none."""

from typing import Any

from simlot.files.disk.documents import Document
from simlot.files.erp.facts import Facts
from simlot.files.erp.parameters import IMPORT
from simlot.files.scenarios.importing.demand import put_demand
from simlot.files.scenarios.importing.imported import Imported, Terms
from simlot.files.scenarios.importing.merge import Merge
from simlot.files.scenarios.importing.moving import move_to
from simlot.files.scenarios.importing.record import ImportRecord
from simlot.files.scenarios.importing.sales.customer_orders import (
    ordered_between,
    orders_by_item,
    put_customer_orders,
    reserved_orders,
)
from simlot.files.scenarios.importing.sales.successors import (
    inherit_offers,
    put_successors,
    successors_of,
)
from simlot.files.scenarios.importing.supply.money import Money, put_currencies
from simlot.files.scenarios.importing.supply.sourcing import Sourcing
from simlot.files.scenarios.importing.supply.stock import (
    expiring_unsold,
    unexplained_moves,
    worked_out_stock,
)
from simlot.model.calendar import PERIODS_A_YEAR, Calendar
from simlot.model.fields import plain
from simlot.model.parties import ERROR_FIELDS
from simlot.model.scenario import Scenario

# Why an item cannot be planned. Each reads on from its name.
_NO_DEMAND = "has no forecast and no sales, so it is not planned"
_NO_SUPPLIER = "is not in the purchase history, so no supplier is known and it cannot be ordered"


class Importer:
    """Changes the document and the record in place."""

    def __init__(self, document: Document, record: ImportRecord, calendar: Calendar) -> None:
        self.document, self.record, self.calendar = document, record, calendar
        earlier = Calendar(**document["calendar"])
        self.passed = move_to(document, calendar)
        # The record's dates show which orders of the period under way have passed too.
        under_way = earlier.date_after(earlier.periods_until(calendar.start))
        for item, orders in record.all_customer_orders().items():
            if item in self.passed:
                self.passed[item] += ordered_between(orders, under_way, calendar.start)
        record.written.setdefault("calendar", dict(calendar))
        move_to(record.written, calendar)
        self.merge = Merge(document, record.written)
        self.done = Imported(self.merge.changes)
        self.items: Document = document.setdefault("items", {})
        self.suppliers: Document = document.setdefault("suppliers", {})

    def run(self, facts: Facts, terms: Terms, before: Scenario | None) -> Imported:
        """`before` is the scenario as it was, if there was one."""
        earlier_items, successors = set(self.items), successors_of(self.merge, facts)
        demand = put_demand(self.merge, self.record, facts, successors, before)
        self.done.learnt, self.done.lacking["long sales"] = demand.learnt, demand.excerpts
        self._put_each("description", facts.descriptions)
        self._put_errors(terms.demand_cv)
        self._put_customer_orders(facts, demand.periods)
        put_successors(self.merge, facts, successors)
        self._put_terms(terms, self.items.keys() - earlier_items)
        if purchasing := facts.purchasing:
            Sourcing(self.merge, self.record, self.done, purchasing).put(facts.stock or {})
            for item in (item for item in self.items if item in purchasing.lines):
                self._put_holding_cost(item)
        self._offer_successors(successors)
        self._put_stock(facts, before)
        if terms.order_cost is not None:
            self._put_order_cost(terms.order_cost)
        self._note_gaps(facts)
        self._note_left_out(facts)
        return self.done

    def _put_each(self, key: str, values: dict[str, Any], always: bool = False) -> None:
        for item in (item for item in self.items if item in values):
            self.merge.put(("items", item, key), values[item], always)

    def _put_terms(self, terms: Terms, new_items: set[str]) -> None:
        for key in ("carrying_rate", "fill_rate"):
            if (value := getattr(terms, key)) is not None:
                self.merge.put((key,), value, always=True)
            elif new_items and key not in self.document:
                self.merge.put((key,), getattr(IMPORT, key), always=True)
                self.done.defaults.append(key)
        if terms.lost_sales is not None:
            self.merge.put(("lost_sales",), terms.lost_sales, always=True)
        put_currencies(self.merge, terms.currency, terms.rates)

    def _put_errors(self, by_hand: float | None) -> None:
        """A figure given by hand is the whole error, also for later items and with later sales."""
        if by_hand is not None:
            self.record.demand_cv = by_hand
        errors = self.done.learnt.errors
        if self.record.demand_cv is not None:
            only_cv = dict.fromkeys(ERROR_FIELDS) | {"demand_cv": self.record.demand_cv}
            errors = dict.fromkeys(self.items, only_cv)
        for name, item in self.items.items():
            # A typed error of a period is not added to by a kind that the item did not have.
            is_typed = self.record.demand_cv is None and any(
                self.merge.was_typed(("items", name, key)) for key in ("demand_cv", "dispersion")
            )
            for key, value in errors.get(name, {}).items():
                if key in item or not is_typed:
                    self.merge.put(("items", name, key), value)

    def _put_customer_orders(self, facts: Facts, periods: int) -> None:
        record = self.record
        if facts.sales:
            record.customer_orders = orders_by_item(facts.sales.later)
        if facts.stock is not None:
            record.reserved = reserved_orders(
                facts.stock, record.customer_orders, self.calendar.start
            )
        self.done.lacking["horizon"] = put_customer_orders(
            self.merge, record.all_customer_orders(), self.calendar, periods
        )

    def _offer_successors(self, successors: dict[str, str]) -> None:
        for old, new in successors.items():
            if not self._offers(new) and inherit_offers(self.merge, old, new):
                self.done.lacking["purchases"].append(new)
                self._put_holding_cost(new)

    def _put_stock(self, facts: Facts, before: Scenario | None) -> None:
        """Stock is a fact of the day, so the export's replaces even a typed one."""
        orders = self.done.orders
        if (stock := facts.stock) is None:
            levels = worked_out_stock(self.document, self.passed, orders.closed)
        else:
            levels = {item: stock[item].usable if item in stock else 0 for item in self.items}
            self.done.warnings += expiring_unsold(self.items, stock, self.calendar)
            if before:
                self.done.warnings += unexplained_moves(before, facts, self.passed, orders)
        rounded = {item: plain(round(level, 6)) for item, level in levels.items()}
        self._put_each("opening_stock", rounded, always=True)
        units = {item: facts.units.stock_unit(item) for item in self.items}
        self._put_each("stock_unit", {item: unit for item, unit in units.items() if unit})

    def _put_order_cost(self, cost: float) -> None:
        """It is given in the scenario's currency, and kept in each supplier's."""
        money = Money(self.document)
        for name, supplier in self.suppliers.items():
            quoted = plain(float(f"{cost / money.rate(supplier.get('currency')):.10g}"))
            self.merge.put(("suppliers", name, "order_cost"), quoted, always=True)

    def _offers(self, item: str) -> list[Document]:
        offers = (each.get("offers") or {item: {}} for each in self.suppliers.values())
        return [own[item] for own in offers if item in own]

    def _put_holding_cost(self, item: str) -> None:
        """With no price for the carrying rate to work on, a unit is taken to be worth 1."""
        cost = None
        if not all(e.get("price") or e.get("price_breaks") for e in self._offers(item)):
            rate = self.document.get("carrying_rate", IMPORT.carrying_rate)
            cost = round(rate / PERIODS_A_YEAR[self.calendar.period], 6)
        self.merge.put(("items", item, "holding_cost"), cost)
        if cost is not None and self.items[item].get("holding_cost") == cost:
            self.done.lacking["price"].append(item)

    def _note_gaps(self, facts: Facts) -> None:
        lacking, from_sales = self.done.lacking, self.record.from_sales
        stocked = (item for item, stock in (facts.stock or {}).items() if stock.usable)
        bought = facts.purchasing.recent_items() if facts.purchasing else ()
        lacking["demand" if facts.sales else "forecast"] = [
            item
            for item in dict.fromkeys([*stocked, *bought])
            if item not in self.items and not self.merge.was_removed("items", item)
        ]
        lacking["supplier"] = [
            name
            for name, item in self.items.items()
            if not self._offers(name) and "replaced_by" not in item
        ]
        # An item that is forecast from its sales has been named if it has none.
        with_error = {*self.done.learnt.errors, *lacking["long sales"]}
        with_error.update(self.done.learnt.sales.keys() & from_sales)
        given = {
            "stock": facts.stock,
            "sales": with_error if facts.sales and self.record.demand_cv is None else None,
            "new forecast": facts.forecast and {*facts.forecast.quantities, *from_sales},
        }
        for what, items in given.items():
            lacking[what] = [] if items is None else [e for e in self.items if e not in items]

    def _note_left_out(self, facts: Facts) -> None:
        """An item stays on the list until the exports that named it are given again."""
        lacking = self.done.lacking
        earlier = {} if facts.purchasing and facts.stock is not None else self.record.left_out
        unplanned = [item for item, reason in earlier.items() if reason == _NO_DEMAND]
        unplanned += lacking["forecast"] + lacking["demand"]
        successors = {item.get("replaced_by") for item in self.items.values()}

        def is_needed(name: str) -> bool:
            item = self.items[name]
            return name in successors or any(item["demand"]) or "customer_orders" in item

        self.record.left_out = dict.fromkeys(filter(is_needed, lacking["supplier"]), _NO_SUPPLIER)
        self.record.left_out |= {item: _NO_DEMAND for item in unplanned if item not in self.items}
