"""Bring a scenario's document up to today from any of the exports. `init` starts from none."""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from simlot.files.disk.documents import Document
from simlot.files.erp.facts import Facts
from simlot.files.erp.parameters import IMPORT
from simlot.files.erp.purchasing import Purchasing, written_law
from simlot.files.scenarios.importing.demand import put_demand
from simlot.files.scenarios.importing.merge import Change, Merge
from simlot.files.scenarios.importing.moving import move_to
from simlot.files.scenarios.importing.open_orders import Reconciled, reconcile
from simlot.files.scenarios.importing.record import ImportRecord
from simlot.files.scenarios.importing.sales.customer_orders import (
    ordered_between,
    orders_by_item,
    put_customer_orders,
)
from simlot.files.scenarios.importing.sales.forecasting import Learnt
from simlot.files.scenarios.importing.sales.successors import (
    inherit_offers,
    put_successors,
    successors_of,
)
from simlot.files.tables.cells.names import Names
from simlot.files.tables.cells.numbers import fits_currency
from simlot.model.calendar import PERIODS_A_YEAR, Calendar
from simlot.model.errors import InputError
from simlot.model.fields import plain
from simlot.model.parties import ERROR_FIELDS
from simlot.model.scenario import Scenario

# Why an item cannot be planned. Each reads on from its name.
_NO_DEMAND = "has no forecast and no sales, so it is not planned"
_NO_SUPPLIER = "is not in the purchase history, so no supplier is known and it cannot be ordered"


class Terms(NamedTuple):
    """What the user says that no export does."""

    carrying_rate: float | None
    fill_rate: float | None
    demand_cv: float | None
    order_cost: float | None
    lost_sales: bool | None = None


@dataclass
class Imported:
    """What was done. `lacking` lists items, or suppliers, by what they have none of."""

    changes: list[Change]
    orders: Reconciled = field(default_factory=lambda: Reconciled([], [], [], []))
    lacking: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))
    defaults: list[str] = field(default_factory=list)
    learnt: Learnt = field(default_factory=lambda: Learnt({}, {}, []))


class Importer:
    """Changes the document and the record in place."""

    def __init__(self, document: Document, record: ImportRecord, calendar: Calendar) -> None:
        self.document, self.record, self.calendar = document, record, calendar
        earlier = Calendar(**document["calendar"])
        self.passed = move_to(document, calendar)
        # The record's dates show which orders of the period under way have passed too.
        under_way = earlier.date_after(earlier.periods_until(calendar.start))
        for item in self.passed.keys() & record.customer_orders.keys():
            orders = record.customer_orders[item]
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
        if facts.purchasing:
            self._put_purchasing(facts.purchasing, facts.stock or {})
        self._offer_successors(successors)
        self._put_stock(facts.stock)
        for name in self.suppliers if terms.order_cost is not None else ():
            self.merge.put(("suppliers", name, "order_cost"), terms.order_cost, always=True)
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
        if facts.sales:
            self.record.customer_orders = orders_by_item(facts.sales.later)
        self.done.lacking["horizon"] = put_customer_orders(
            self.merge, self.record.customer_orders, self.calendar, periods
        )

    def _offer_successors(self, successors: dict[str, str]) -> None:
        for old, new in successors.items():
            if not self._offers(new) and inherit_offers(self.merge, old, new):
                self.done.lacking["purchases"].append(new)
                self._put_holding_cost(new)

    def _put_stock(self, stock: dict[str, Document] | None) -> None:
        """Stock is a fact of the day, so the export's replaces even a typed one."""
        levels = {item: (stock or {}).get(item, {}).get("opening_stock", 0) for item in self.items}
        if stock is None:
            for name, item in self.items.items():
                levels[name] = item.get("opening_stock", 0) - self.passed.get(name, 0)
            for order in self.done.orders.closed:
                levels[order["item"]] += order["quantity"]
            for name in filter(self._loses_sales, self.items):
                # What the stock could not meet was lost, so no more is owed than before.
                levels[name] = max(levels[name], min(self.items[name].get("opening_stock", 0), 0))
        self._put_each("opening_stock", {e: round(level, 6) for e, level in levels.items()}, True)

    def _loses_sales(self, name: str) -> bool:
        item = self.items[name]
        if "lost_sale_cost" in item or "backlog_cost" in item:
            return "lost_sale_cost" in item
        return bool(item.get("lost_sales", self.document.get("lost_sales")))

    def _put_purchasing(self, purchasing: Purchasing, stock: dict[str, Document]) -> None:
        names = Names(self.suppliers)
        source = {
            written: names.find(written) or written for written in purchasing.fitted.suppliers
        }
        fresh = []
        for item in (item for item in self.items if item in purchasing.lines):
            offers = purchasing.offers(item)
            for written, offer in offers.items():
                offer["currency"] = self._code(offer["currency"], source[written])
                offer["price"] = offer["price"] and offer["price"] * self._rate(offer["currency"])
            # An offer with no price would win every order.
            usual = max(e["price"] or 0 for e in offers.values()) or stock.get(item, {}).get("cost")
            old_bargain = purchasing.old_bargain(item, offers)
            for written, offer in offers.items():
                route = {"item": item, "supplier": source[written]}
                orders = [route | each for each in purchasing.open_orders(item, written)]
                if self._put_offer(source[written], item, offer, usual):
                    fresh += orders
                    if written == old_bargain:
                        self.done.lacking["recent price"].append(item)
                elif orders:
                    self.done.lacking["offer"].append(item)
            self._put_holding_cost(item)
        for written in (written for written, name in source.items() if name in self.suppliers):
            self._put_laws(source[written], written, purchasing)
        self._put_orders(fresh, purchasing, {name: written for written, name in source.items()})

    def _put_offer(self, supplier: str, item: str, offer: Document, usual: float | None) -> bool:
        """Whether the scenario has the offer now."""
        place, typed = ("suppliers", supplier, "offers", item), self.suppliers.get(supplier)
        if self.merge.was_removed(*place[:2]) or self.merge.was_removed(*place):
            return False
        # A supplier that is typed with no offers sells everything, and must go on doing so.
        if typed is None or typed.get("offers"):
            known = self.suppliers.setdefault(supplier, {"offers": {}})["offers"].setdefault(
                item, {}
            )
            is_new = (
                "currency" not in self.suppliers[supplier] and self._rate(offer["currency"]) != 1
            )
            if is_new and not self._has_money(supplier):
                self.merge.put((*place[:2], "currency"), offer["currency"])
            price = offer["price"] or (None if known.get("price") else usual)
            # What was last paid may be a break's price, which says nothing of the full one.
            if price and not known.get("price_breaks"):
                rate = self._rate(self.suppliers[supplier].get("currency"))
                self.merge.put(
                    (*place, "price"),
                    price
                    if rate == 1 == self._rate(offer["currency"])
                    else plain(float(f"{price / rate:.10g}")),
                )
            # Orders that are all at a break show the discount, and no pack.
            if offer["multiple"] in map(float, known.get("price_breaks", ())):
                offer["multiple"] = 1
            # A pack size stands once it is seen, since a short history cannot show it.
            if offer["multiple"] != 1 or "multiple" not in known:
                self.merge.put((*place, "multiple"), offer["multiple"])
        return True

    def _has_money(self, supplier: str) -> bool:
        """Whether a figure that the user typed would change its meaning with a new currency."""
        own = self.suppliers[supplier]
        places = [
            ("suppliers", supplier, "offers", item, key)
            for item in own.get("offers", ())
            for key in ("price", "order_cost", "price_breaks")
        ]
        fixed = own.get("order_cost") or own.get("min_order_value")
        return bool(fixed) or any(map(self.merge.was_typed, places))

    def _code(self, shown: str | None, supplier: str) -> str | None:
        """A price with no code is in its supplier's currency, and a sign in the first it fits."""
        known = self.suppliers.get(supplier, {}).get("currency"), self.document.get("currency")
        codes = [code.strip().upper() for code in known if code]
        if not shown:
            return next(iter(codes), None)
        rated = (code.strip().upper() for code in self.document.get("exchange_rates", {}))
        others = [code for code in rated if fits_currency(shown, code)]
        fitting = [code for code in codes if fits_currency(shown, code)]
        return fitting[0] if fitting else others[0] if len(others) == 1 else shown

    def _rate(self, code: str | None) -> float:
        """What one unit costs in the scenario's currency; 1 if the scenario names none."""
        own, written = self.document.get("currency"), self.document.get("exchange_rates", {})
        rates = {name.strip().upper(): rate for name, rate in written.items()}
        if not (own and code) or code.upper() == own.upper():
            return 1
        if (rate := rates.get(code.upper())) is None:
            raise InputError(
                f"exchange_rates: the history has prices in {code}, for which there is no rate; "
                f"add what one {code} costs in {own}"
            )
        return float(rate)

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

    def _put_laws(self, name: str, written: str, purchasing: Purchasing) -> None:
        estimate, earlier = purchasing.fitted.suppliers[written], self.record.scorecards.get(name)
        assert estimate.scorecard is not None
        if earlier and estimate.scorecard.orders < IMPORT.least_history_share * earlier.orders:
            self.done.lacking["history"].append(name)
            return
        delay = estimate.promises.confirmed_delay
        self.merge.put(("suppliers", name, "lead_time"), written_law(estimate.law))
        self.merge.put(("suppliers", name, "delay"), (delay and written_law(delay)) or None)
        self.record.scorecards[name] = estimate.scorecard

    def _put_orders(
        self, fresh: list[Document], purchasing: Purchasing, as_written: dict[str, str]
    ) -> None:
        def history_of(order: Document) -> list[Document]:
            return purchasing.orders(order["item"], as_written.get(order["supplier"], ""))

        fresh.sort(key=lambda order: (order["release"], order.get("number", "")))
        present, written = (e.get("open_orders", []) for e in (self.document, self.record.written))
        self.done.orders = reconcile(present, written, fresh, history_of, purchasing.first_date)
        self.document["open_orders"] = self.done.orders.orders
        older = [order for order in written if order["release"] < purchasing.first_date]
        self.record.written["open_orders"] = older + fresh

    def _note_gaps(self, facts: Facts) -> None:
        lacking, from_sales = self.done.lacking, self.record.from_sales
        stocked = (item for item, own in (facts.stock or {}).items() if own["opening_stock"])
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
