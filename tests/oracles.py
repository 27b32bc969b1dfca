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
        if period <= last or is_sold(document, item):
            backlog += max(-stock, 0) * terms.get("backlog_cost", 0)
    return holding, backlog, unmet


def expected(document, plan):
    """The cost's parts, and the fill rate, by listing every combination of lead times."""
    totals, demand = np.zeros(3), 0.0
    for item, terms in document["items"].items():
        shipments = {}
        for order in plan["orders"] + document.get("open_orders", []):
            if order["item"] == item:
                shipments.setdefault(shipment_of(document, order), []).append(order)
        outcomes = [_arrivals(document, orders) for orders in shipments.values()]
        safety = plan.get("safety_stock", {}).get(item, 0)
        for outcome in itertools.product(*outcomes):
            chance = math.prod(p for p, _ in outcome)
            arrivals = [arrival for _, each in outcome for arrival in each]
            totals += chance * np.array(stock_cost(document, item, arrivals, safety))
        demand += sum(terms["demand"])
    purchase, ordering = _buying(document, plan)
    return {
        "cost": purchase + ordering + totals[0] + totals[1],
        "costs": [purchase, ordering, totals[0], totals[1]],
        "fill_rate": 1 - totals[2] / demand if demand else 1.0,
    }


def shipment_of(document, order):
    terms = document["suppliers"][order["supplier"]]
    consolidates = terms.get("consolidate", "earliest_release" in document)
    return order["supplier"], order["release"], "any" if consolidates else order.get("due")


def _if_overdue(document, order):
    """The lead times of an open order that a live plan cannot count on for today, or None."""
    first, release = document.get("first_period", 1), order["release"]
    usual = law_of(document, order["supplier"], order["item"], release)

    def mean(law):
        return sum(x * p for x, p in law.items()) / sum(law.values())

    records = [usual]
    if "expected" in order:
        due, delay = (
            order["expected"],
            document["suppliers"][order["supplier"]].get("delay", {0: 1}),
        )
        if sum(p for x, p in delay.items() if due + x >= first) > 0.05 + 1e-12:
            return None
        records.append({due - release + x: delay[x] for x in sorted(delay)})
    elif release + max(usual) >= first:
        return None
    else:
        due = release + math.ceil(mean(usual) - 1e-9)
    again = {}
    for x, p in sorted(law_of(document, order["supplier"], order["item"], first).items()):
        lead_time = first + max(1, min(x, first - due)) - release
        again[lead_time] = again.get(lead_time, 0) + p
    later = [{x: p for x, p in law.items() if release + x > first} for law in records]
    return max([again, *filter(None, later)], key=mean)


def _arrivals(document, orders):
    """A shipment's outcomes: one for each stretch of quantiles in which no lead time changes."""
    steps = []
    for order in orders:
        release = order["release"]
        law = law_of(document, order["supplier"], order["item"], order.get("due", release))
        if "due" not in order:
            first = document.get("first_period", 1)
            delay = document["suppliers"][order["supplier"]].get("delay", {0: 1})
            if "expected" in order and order["expected"] + max(delay) >= first:
                law = {order["expected"] - release + x: delay[x] for x in sorted(delay)}
            law = {x: p for x, p in law.items() if release + x >= first} or {first - release: 1}
            if "earliest_release" in document:
                law = _if_overdue(document, order) or law
        tops = list(itertools.accumulate(law.values()))
        steps.append([(top / tops[-1], release + x) for top, x in zip(tops, law, strict=True)])
    outcomes = []
    for low, high in itertools.pairwise(sorted({0, *(top for own in steps for top, _ in own)})):
        periods = [next(period for top, period in own if top >= high) for own in steps]
        outcomes.append(
            (high - low, [(t, o["quantity"]) for t, o in zip(periods, orders, strict=True)])
        )
    return outcomes


def is_sold(document, item):
    return any(item in terms.get("offers", [item]) for terms in document["suppliers"].values())


def _buying(document, plan):
    def offer(supplier, item):
        return document["suppliers"][supplier].get("offers", {item: {}}).get(item)

    orders, fees = plan["orders"], {}
    for order in sorted(orders, key=lambda order: order["due"]):
        shipment, supplier, item = shipment_of(document, order), order["supplier"], order["item"]
        payers = {
            shipment: document["suppliers"][supplier],
            (shipment, item): offer(supplier, item),
        }
        for payer, terms in payers.items():
            fees.setdefault(payer, at(document, terms.get("order_cost", 0), order["due"]))
    ordering = sum(fees.values())
    purchase = sum(
        o["quantity"] * at(document, offer(o["supplier"], o["item"]).get("price", 0), o["due"])
        for o in orders
    )
    for item, terms in document["items"].items():
        bought = sum(o["quantity"] for o in orders if o["item"] == item)
        placed = sum(o["quantity"] for o in document.get("open_orders", []) if o["item"] == item)
        left = bought + placed + terms.get("opening_stock", 0) - sum(terms["demand"])
        offers = [offer(supplier, item) for supplier in document["suppliers"]]
        lowest = min((np.min(e.get("price", 0)) for e in offers if e is not None), default=0)
        most = sum(terms["demand"]) if "earliest_release" in document else left
        purchase -= max(0, min(left, bought, most)) * lowest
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
