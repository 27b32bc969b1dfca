"""Suppliers, their lead times, their offers and the open orders, from a purchase history."""

import math
from collections.abc import Mapping

from simlot.files.disk.documents import Document
from simlot.files.erp.history.prices import OWN_CURRENCY
from simlot.files.erp.parameters import IMPORT
from simlot.files.erp.purchasing.offers import LastBought, Purchasing, written_law
from simlot.files.erp.stock.usable import ItemStock
from simlot.files.scenarios.importing.imported import Imported
from simlot.files.scenarios.importing.merge import Merge
from simlot.files.scenarios.importing.record import ImportRecord
from simlot.files.scenarios.importing.supply.money import Money
from simlot.files.scenarios.importing.supply.open_orders import count_rows, reconcile
from simlot.files.tables.cells.names import Names
from simlot.model.fields import plain

# By item, and then by the scenario's name for the supplier.
Offers = dict[str, dict[str, LastBought]]
_MONEY = {"price", "order_cost", "price_breaks"}


class Sourcing:
    """Changes the merge's document and the record in place, and tells `done` of it."""

    def __init__(
        self, merge: Merge, record: ImportRecord, done: Imported, purchasing: Purchasing
    ) -> None:
        self.merge, self.record, self.done, self.purchasing = merge, record, done, purchasing
        self.suppliers: Document = merge.document["suppliers"]
        self.money = Money(merge.document)
        known = Names(self.suppliers)
        self.names = {written: known.find(written) or written for written in purchasing.suppliers}
        self.as_written = {name: written for written, name in self.names.items()}

    def put(self, stock: Mapping[str, ItemStock]) -> None:
        purchasing = self.purchasing
        offers: Offers = {
            item: {self.names[written]: offer for written, offer in purchasing.offers(item).items()}
            for item in self.merge.document["items"]
            if item in purchasing.lines
        }
        codes = self._currencies_of_suppliers(offers)
        open_orders = []
        for item, by_supplier in offers.items():
            cost = stock[item].cost if item in stock else None
            open_orders += self._put_offers(item, by_supplier, codes, cost)
        for written in purchasing.fitted.suppliers:
            if self.names[written] in self.suppliers:
                self._put_lead_times(self.names[written], written)
        self._put_orders(open_orders)
        for sign, code in self.money.doubts.items():
            self.done.warnings.append(
                f"prices in {sign} are taken to be in {code}; where they are not, set that "
                "supplier's currency, and update again"
            )

    def _currencies_of_suppliers(self, offers: Offers) -> dict[str, str | None]:
        """The code of each supplier's latest price."""
        priced = [
            (supplier, offer)
            for item, by_supplier in offers.items()
            for supplier, offer in by_supplier.items()
            if offer.price and not self._was_removed(supplier, item)
        ]
        priced.sort(key=lambda pair: pair[1].priced_on)
        shown = [(supplier, offer.currency) for supplier, offer in priced]
        # With no currency of its own, a scenario cannot follow a price from one into another.
        for item, by_supplier in offers.items() if self.money.own is None else ():
            for supplier in by_supplier:
                signs = self.purchasing.currencies(item, self.as_written[supplier])
                shown += [(supplier, sign) for sign in sorted(signs)]
        self.money.check(dict.fromkeys(shown))
        for supplier, offer in priced:
            quoted = self.suppliers.get(supplier, {}).get("currency")
            if offer.currency == OWN_CURRENCY and self.money.rate(quoted) != 1:
                self.done.lacking["currency"].append(supplier)
        return {supplier: self.money.code(offer.currency, supplier) for supplier, offer in priced}

    def _was_removed(self, supplier: str, item: str) -> bool:
        place = ("suppliers", supplier, "offers", item)
        return self.merge.was_removed(*place[:2]) or self.merge.was_removed(*place)

    def _put_offers(
        self,
        item: str,
        offers: Mapping[str, LastBought],
        codes: Mapping[str, str | None],
        stock_cost: float | None,
    ) -> list[Document]:
        """Give the item's open orders. Prices are compared in the scenario's currency."""
        prices = {
            supplier: offer.price * self.money.rate(self.money.code(offer.currency, supplier))
            for supplier, offer in offers.items()
            if offer.price
        }
        # An offer with no price would win every order.
        usual_price = max(prices.values(), default=None) or stock_cost
        cheapest = min(offers, key=lambda supplier: prices.get(supplier, math.inf))
        open_orders = []
        for supplier, offer in offers.items():
            written, route = self.as_written[supplier], {"item": item, "supplier": supplier}
            orders = [route | order for order in self.purchasing.open_orders(item, written)]
            if self._was_removed(supplier, item):
                self.done.lacking["offer"] += [item] if orders else []
                continue
            open_orders += orders
            if supplier == cheapest and self.purchasing.is_old_source(item, written):
                self.done.lacking["recent price"].append(item)
            # A supplier that is typed with no offers sells everything, and must go on doing so.
            if supplier in self.suppliers and not self.suppliers[supplier].get("offers"):
                continue
            present = self.suppliers.setdefault(supplier, {"offers": {}})["offers"]
            is_priced = present.setdefault(item, {}).get("price")
            self._put_currency(supplier, codes.get(supplier))
            self._put_price(
                supplier, item, prices.get(supplier, None if is_priced else usual_price)
            )
            self._put_pack(supplier, item, offer)
        return open_orders

    def _put_currency(self, supplier: str, code: str | None) -> None:
        is_new = "currency" not in self.suppliers[supplier] and self.money.rate(code) != 1
        if is_new and not self._has_money(supplier):
            self.merge.put(("suppliers", supplier, "currency"), code)

    def _has_money(self, supplier: str) -> bool:
        """Whether a figure that stays would change its meaning with a new currency."""
        terms, written = self.suppliers[supplier], self.as_written[supplier]
        if terms.get("order_cost") or terms.get("min_order_value"):
            return True
        for item, offer in terms.get("offers", {}).items():
            places = [("suppliers", supplier, "offers", item, key) for key in offer.keys() & _MONEY]
            is_priced_anew = written in self.purchasing.lines.get(item, ())
            if any(map(self.merge.was_typed, places)) or (places and not is_priced_anew):
                return True
        return False

    def _put_price(self, supplier: str, item: str, price: float | None) -> None:
        terms = self.suppliers[supplier]
        # What was last paid may be a break's price, which says nothing of the full one.
        if price and not terms["offers"][item].get("price_breaks"):
            quoted = price / self.money.rate(terms.get("currency"))
            place = ("suppliers", supplier, "offers", item, "price")
            self.merge.put(place, plain(float(f"{quoted:.12g}")))

    def _put_pack(self, supplier: str, item: str, offer: LastBought) -> None:
        place, present = ("suppliers", supplier, "offers", item), self.suppliers[supplier]["offers"]
        multiple = offer.multiple
        # Orders that are all at a break show the discount, and no pack.
        if multiple in [float(least) for least in present[item].get("price_breaks", ())]:
            multiple = offer.units_per_purchase_unit or 1
        had_purchase_unit = "units_per_purchase_unit" in present[item]
        self.merge.put((*place, "purchase_unit"), offer.purchase_unit)
        self.merge.put((*place, "units_per_purchase_unit"), offer.units_per_purchase_unit)
        # A pack size stands once it is seen, since a short history cannot show it.
        if multiple != 1 or had_purchase_unit or "multiple" not in present[item]:
            self.merge.put((*place, "multiple"), multiple)

    def _put_lead_times(self, name: str, written: str) -> None:
        estimate = self.purchasing.fitted.suppliers[written]
        earlier = self.record.scorecards.get(name)
        assert estimate.scorecard is not None
        if earlier and estimate.scorecard.orders < IMPORT.least_history_share * earlier.orders:
            self.done.lacking["history"].append(name)
            return
        delay = estimate.promises.confirmed_delay
        self.merge.put(("suppliers", name, "lead_time"), written_law(estimate.law))
        self.merge.put(("suppliers", name, "delay"), (delay and written_law(delay)) or None)
        self.record.scorecards[name] = estimate.scorecard

    def _put_orders(self, fresh: list[Document]) -> None:
        document, since = self.merge.document, self.purchasing.first_date

        def history_of(order: Document) -> list[Document]:
            return self.purchasing.orders(order["item"], self.as_written.get(order["supplier"], ""))

        fresh.sort(key=lambda order: (order["release"], order.get("number", "")))
        present, written = (
            document.get("open_orders", []),
            self.record.written.get("open_orders", []),
        )
        self.done.orders = reconcile(present, written, fresh, history_of, since)
        document["open_orders"] = self.done.orders.orders
        older = [order for order in written if order["release"] < since]
        counted = [order | {"rows": count_rows(order, history_of(order))} for order in fresh]
        self.record.written["open_orders"] = older + counted
        self._explain_closed_orders(fresh)

    def _explain_closed_orders(self, fresh: list[Document]) -> None:
        orders, lacking = self.done.orders, self.done.lacking
        for order in orders.closed:
            given_up = self.purchasing.written_off(
                order["item"], self.as_written.get(order["supplier"], "")
            )
            if count_rows(order, given_up):
                lacking["remainder"].append(order.get("number") or order["item"])
        # The same numbered order under another name shows that the supplier was renamed.
        numbered = {(order["item"], order["number"]) for order in fresh if "number" in order}
        for order in [e for e in orders.vanished if (e["item"], e.get("number")) in numbered]:
            if order["supplier"] not in self.as_written:
                orders.vanished.remove(order)
                lacking["name"].append(order["supplier"])
