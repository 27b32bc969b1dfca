"""Brute force on plain documents, from the cost's definition and none of simlot's code."""

import itertools
import math

import numpy as np


def at(document, value, period):
    if not isinstance(value, list):
        return value
    return value[min(max(period - document.get("first_period", 1), 0), len(value) - 1)]


def law_of(document, supplier, item, due):
    terms = document["suppliers"][supplier]
    own = terms.get("offers", {}).get(item, {})
    law = at(document, own.get("lead_time", terms.get("lead_time", 0)), due)
    return {law: 1.0} if isinstance(law, int) else {int(x): p for x, p in sorted(law.items())}


def stock_cost(document, item, arrivals, safety):
    """(holding, backlog, unmet) for known (period, quantity) arrivals."""
    terms, first = document["items"][item], document.get("first_period", 1)
    last = first + len(terms["demand"]) - 1
    until, free_from = document.get("holding_until", last), document.get("safety_stock_from", first)
    times = [period for period, _ in arrivals] + [first, last, until, free_from]
    stock = holding = backlog = unmet = 0.0
    for period in range(min(times), max(times) + 1):
        stock += sum(quantity for when, quantity in arrivals if when == period)
        stock += terms.get("opening_stock", 0) * (period == first)
        stock += safety * (period == free_from and "earliest_release" not in document)
        demand = terms["demand"][period - first] if first <= period <= last else 0
        unmet += demand - min(demand, max(stock, 0))
        stock -= demand
        holding += max(stock, 0) * at(document, terms["holding_cost"], period) * (period <= until)
        backlog += max(-stock, 0) * terms.get("backlog_cost", 0)
    return holding, backlog, unmet


def expected(document, plan):
    """The cost's parts, and the fill rate, by listing every combination of lead times."""
    totals, demand = np.zeros(3), 0.0
    for item, terms in document["items"].items():
        shipments = {}
        for order in plan["orders"] + document.get("open_orders", []):
            if order["item"] == item:
                key = order["supplier"], order.get("due"), order["release"]
                shipments[key] = shipments.get(key, 0) + order["quantity"]
        outcomes = [_arrivals(document, item, *key, q) for key, q in shipments.items()]
        safety = plan.get("safety_stock", {}).get(item, 0)
        for outcome in itertools.product(*outcomes):
            chance = math.prod(p for p, _ in outcome)
            totals += chance * np.array(stock_cost(document, item, [a for _, a in outcome], safety))
        demand += sum(terms["demand"])
    purchase, ordering = _buying(document, plan)
    return {
        "cost": purchase + ordering + totals[0] + totals[1],
        "costs": [purchase, ordering, totals[0], totals[1]],
        "fill_rate": 1 - totals[2] / demand if demand else 1.0,
    }


def _arrivals(document, item, supplier, due, release, quantity):
    law = law_of(document, supplier, item, release if due is None else due)
    if due is None:
        first = document.get("first_period", 1)
        law = {x: p for x, p in law.items() if release + x >= first} or {first - release: 1}
    return [(p / sum(law.values()), (release + x, quantity)) for x, p in law.items()]


def _buying(document, plan):
    def offer(supplier, item):
        return document["suppliers"][supplier].get("offers", {item: {}}).get(item)

    orders = plan["orders"]
    lines = {(o["supplier"], o["due"], o["release"], o["item"]) for o in orders}
    ordering = sum(at(document, offer(s, i).get("order_cost", 0), due) for s, due, _, i in lines)
    for supplier, due, _ in {line[:3] for line in lines}:
        ordering += at(document, document["suppliers"][supplier].get("order_cost", 0), due)
    purchase = sum(
        o["quantity"] * at(document, offer(o["supplier"], o["item"]).get("price", 0), o["due"])
        for o in orders
    )
    for item, terms in document["items"].items():
        bought = sum(o["quantity"] for o in orders if o["item"] == item)
        placed = sum(o["quantity"] for o in document.get("open_orders", []) if o["item"] == item)
        left = bought + placed + terms.get("opening_stock", 0) - sum(terms["demand"])
        offers = [offer(supplier, item) for supplier in document["suppliers"]]
        lowest = min(np.min(each.get("price", 0)) for each in offers if each is not None)
        purchase -= max(0, min(left, bought)) * lowest
    return purchase, ordering


def timings(document, orders, levels):
    """Every plan for one item's lots: each release in its law's range, each safety stock given."""
    today = document.get("earliest_release")
    (item,) = document["items"]
    choices = []
    for order in orders:
        law = law_of(document, order["supplier"], item, order["due"])
        releases = range(order["due"] - max(law), order["due"] - min(law) + 1)
        choices.append([r for r in releases if today is None or r >= today])
    for releases, level in itertools.product(itertools.product(*choices), levels):
        timed = [order | {"release": r} for order, r in zip(orders, releases, strict=True)]
        if today is not None and timed:
            timed[0]["quantity"] += level
        yield {"orders": timed, "safety_stock": {item: level}}
