"""The terms as a buyer would check them, on plain documents and with none of simlot's code.

Calendars are of days or weeks. Quantities may be arrays, so that all plans can be priced at once.
"""

import datetime as dt
import itertools
import math

import numpy as np

from tests.oracles import at, law_of, shipment_of


def _days(document, period):
    start, length = document["calendar"]["start"], document["calendar"]["period"]
    if length == "day":
        return [start + dt.timedelta(period - 1)]
    return [start + dt.timedelta(7 * (period - 1) + day) for day in range(5)]


def _is_in(day, spells):
    pairs = (each if isinstance(each, list) else [each, each] for each in spells)
    return any(first <= day <= last for first, last in pairs)


def _all_in(document, period, spells):
    return bool(spells) and all(_is_in(day, spells) for day in _days(document, period))


def takes_orders(document, supplier, period):
    terms = document["suppliers"][supplier]
    shut = document.get("holidays", []) + terms.get("closed", [])
    if not (shut or "order_days" in terms):
        return True
    return any(
        not _is_in(day, shut) and f"{day:%A}" in terms.get("order_days", [f"{day:%A}"])
        for day in _days(document, period)
    )


def arrival(document, supplier, release, lead_time):
    closed, period = document["suppliers"][supplier].get("closed", []), release
    for _ in range(lead_time):
        while _all_in(document, period, closed):
            period += 1
        period += 1
    while _all_in(document, period, document.get("holidays", [])):
        period += 1
    return period


def usual_arrival(document, supplier, item, release, due=1):
    mean = sum(x * p for x, p in law_of(document, supplier, item, due).items())
    return arrival(document, supplier, release, math.ceil(mean - 1e-9))


def rate(document, supplier):
    code = document["suppliers"][supplier].get("currency")
    return document.get("exchange_rates", {}).get(code, 1)


def goods(offer, quantity):
    """In the supplier's currency."""
    steps = [(0, offer["price"]), *sorted(offer.get("price_breaks", {}).items()), (np.inf, 0)]
    value = 0.0 * quantity
    for (least, price), (end, _) in itertools.pairwise(steps):
        if offer.get("discount") == "incremental":
            value = value + price * (np.clip(quantity, least, end) - least)
        else:
            value = np.where(quantity >= least - 1e-9, price * quantity, value)
    return value


def offers_of(document, item):
    suppliers = document["suppliers"].items()
    return {name: own["offers"][item] for name, own in suppliers if item in own["offers"]}


def credit(document, item, bought):
    terms, offers = document["items"][item], offers_of(document, item)
    if any("price_breaks" in offer for offer in offers.values()):
        return 0.0 * bought
    demand = sum(terms["demand"])
    units = np.clip(terms.get("opening_stock", 0) + bought - demand, 0, bought)
    units = np.minimum(units, demand) if "earliest_release" in document else units
    return units * min(offer["price"] * rate(document, name) for name, offer in offers.items())


def first_reach(document, item):
    if "earliest_release" not in document:
        return 1
    releases = range(document["earliest_release"], 99)
    firsts = (
        usual_arrival(
            document, name, item, next(r for r in releases if takes_orders(document, name, r))
        )
        for name in offers_of(document, item)
    )
    return max(1, min(firsts))


def stock_at(document, item, period, receipts):
    terms = document["items"][item]
    arrived = sum(quantity for when, quantity in receipts if when <= period)
    opening = terms.get("opening_stock", 0) * (period >= 1)
    return opening + arrived - sum(terms["demand"][: max(period, 0)])


def units_outside(document, item, receipts):
    terms, total = document["items"][item], 0.0
    for period in range(first_reach(document, item), len(terms["demand"]) + 1):
        stock = stock_at(document, item, period, receipts)
        total = total + np.maximum(terms.get("min_stock", -np.inf) - stock, 0)
        total = total + np.maximum(stock - terms.get("max_stock", np.inf), 0)
    if first_reach(document, item) <= len(terms["demand"]):
        left = stock_at(document, item, 999, receipts)
        total = total + np.maximum(left - terms.get("max_stock", np.inf), 0)
    return total


def plan_outside(document, plan):
    total = 0.0
    for item in document["items"]:
        receipts = [
            (usual_arrival(document, e["supplier"], item, e["release"], e["due"]), e["quantity"])
            for e in plan["orders"]
            if e["item"] == item
        ]
        if "earliest_release" not in document:
            receipts.append((1, plan["safety_stock"].get(item, 0)))
        total += units_outside(document, item, receipts)
    return total


def broken(document, orders):
    """The fields of the suppliers' terms that the orders break."""
    found, bought, values, loads = set(), {}, {}, {}
    for order in orders:
        name, key = order["supplier"], (shipment_of(document, order), order["item"])
        bought[key] = bought.get(key, 0) + order["quantity"]
        loads[name, order["due"]] = loads.get((name, order["due"]), 0) + order["quantity"]
        if order["release"] < document.get("earliest_release", -np.inf):
            found.add("earliest_release")
        if not takes_orders(document, name, order["release"]):
            found.add("calendar")
    for (shipment, item), quantity in bought.items():
        offer = document["suppliers"][shipment[0]]["offers"][item]
        values[shipment] = values.get(shipment, 0) + goods(offer, quantity)
        packs = quantity / offer.get("multiple", quantity)
        if quantity < offer.get("min_quantity", 0) - 1e-6 or abs(packs - round(packs)) > 1e-6:
            found.add("min_quantity or multiple")
    for (name, *_), value in values.items():
        if value < document["suppliers"][name].get("min_order_value", 0) - 1e-6:
            found.add("min_order_value")
    for (name, due), load in loads.items():
        if load > at(document, document["suppliers"][name].get("capacity", np.inf), due) + 1e-6:
            found.add("capacity")
    return found


def _item_plans(document, item, shipments, most, may_run_short):
    """For every choice of whole quantities: units outside, cost, and value by shipment."""
    terms, offers = document["items"][item], offers_of(document, item)
    lines = [each for each in shipments if each[0] in offers]
    table = np.indices([most + 1] * len(lines)).reshape(len(lines), -1)
    bought, values = table.sum(axis=0), np.zeros((len(shipments), table.shape[1]))
    cost = -credit(document, item, bought)
    fits, receipts = bought + terms.get("opening_stock", 0) >= sum(terms["demand"]), []
    for (name, release), quantity in zip(lines, table, strict=True):
        offer = offers[name]
        fits &= (quantity == 0) | (quantity >= offer.get("min_quantity", 0))
        fits &= quantity % offer.get("multiple", 1) == 0
        values[shipments.index((name, release))] = goods(offer, quantity)
        cost = cost + rate(document, name) * goods(offer, quantity)
        receipts.append((usual_arrival(document, name, item, release), quantity))
    last = len(terms["demand"])
    for period in range(
        min(1, *(e for e, _ in receipts)), max(last, *(e for e, _ in receipts)) + 1
    ):
        stock = stock_at(document, item, period, receipts)
        cost = cost + terms["holding_cost"] * np.maximum(stock, 0) * (period <= last)
        cost = cost + terms["backlog_cost"] * np.maximum(-stock, 0)
        fits &= may_run_short | (period < first_reach(document, item)) | (stock >= 0)
    outside = units_outside(document, item, receipts) + 0 * cost
    return outside[fits], cost[fits], values[:, fits]


def optimum(document, releases, most, may_run_short):
    """The least units outside the bounds, and then the least cost. Lead times are certain."""
    shipments = [
        (name, release)
        for name in document["suppliers"]
        for release in releases
        if takes_orders(document, name, release)
    ]
    outside, cost, values = np.zeros(1), np.zeros(1), np.zeros((len(shipments), 1))
    for item in document["items"]:
        own = _item_plans(document, item, shipments, most, may_run_short)
        outside, cost = (
            np.add.outer(a, b).ravel() for a, b in zip((outside, cost), own, strict=False)
        )
        values = (values[:, :, None] + own[2][:, None]).reshape(len(shipments), -1)
    for (name, _), value in zip(shipments, values, strict=True):
        terms = document["suppliers"][name]
        cost = cost + rate(document, name) * terms.get("order_cost", 0) * (value > 0)
        outside[(value > 0) & (value < terms.get("min_order_value", 0))] = np.inf
    return outside.min(), cost[outside == outside.min()].min()
