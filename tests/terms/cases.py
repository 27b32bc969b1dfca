"""Random scenarios with suppliers' terms, as documents."""

import datetime as dt

import numpy as np

from tests.cases import random_law

MONDAY = dt.date(2027, 1, 4)
TERMS = (
    "all-units",
    "incremental",
    "currency",
    "min_order_value",
    "order_days",
    "closed",
    "holidays",
    "min_stock",
    "max_stock",
)


def with_terms(document, rng, terms, size):
    """`size` is about a period's demand."""
    periods = len(document["items"]["a"]["demand"])
    days = 1 if "order_days" in terms or rng.random() < 0.5 else 7
    document["calendar"] = {"start": MONDAY, "period": "day" if days == 1 else "week"}

    def spell():
        first = MONDAY + dt.timedelta(days * int(rng.integers(periods)))
        return [first, first + dt.timedelta(days * int(rng.integers(1, 2 + periods // 4)) - 1)]

    def amount(low, high):
        return int(rng.integers(low * size, high * size + 1))

    if "holidays" in terms:
        document["holidays"] = [spell()]
    if "currency" in terms:
        document |= {"currency": "EUR", "exchange_rates": {"USD": 0.75}}
        document["suppliers"]["x"]["currency"] = "USD"
    for supplier in document["suppliers"].values():
        if "min_order_value" in terms:
            supplier["min_order_value"] = 5 * amount(1, 2.5)
        if "closed" in terms:
            supplier["closed"] = [spell()]
        if "order_days" in terms:
            names = ["Monday", "Tuesday", "Wednesday", "Thursday"]
            supplier["order_days"] = rng.choice(names, 2, replace=False).tolist()
        kinds = [kind for kind in TERMS[:2] if kind in terms]
        for offer in supplier["offers"].values() if kinds else ():
            first, price = amount(1, 2), offer["price"]
            breaks = {first: price - 1, first + amount(0.5, 1): price - 2}
            offer |= {"price_breaks": breaks, "discount": str(rng.choice(kinds))}
    for item in document["items"].values():
        if "min_stock" in terms:
            item["min_stock"] = amount(0, 0.7)
        if "max_stock" in terms:
            item["max_stock"] = item.get("min_stock", 0) + amount(0, 2)
    return document


def some_terms(rng):
    return [term for term in TERMS if rng.random() < 0.4] or [str(rng.choice(TERMS))]


def tiny_case(seed, terms=None):
    """Three periods and certain lead times: two items, or two suppliers and two periods."""
    rng = np.random.default_rng(seed)
    names, sellers, periods = [("a", "x", 3), ("ab", "x", 3), ("a", "xy", 2)][rng.integers(3)]
    items = {
        name: {
            "demand": rng.integers(0, 3, periods).tolist(),
            "holding_cost": float(rng.choice([0.25, 1, 2])),
            "backlog_cost": int(rng.integers(1, 12)),
            "opening_stock": int(rng.integers(3)),
        }
        for name in names
    }
    suppliers = {}
    for name in sellers:
        offers = {item: {"price": int(rng.integers(4, 8))} for item in items}
        offers["a"] |= [{}, {}, {"min_quantity": 4}, {"multiple": 2}][rng.integers(4)]
        fee = int(rng.choice([0, 2, 9]))
        suppliers[name] = {"lead_time": int(rng.integers(2)), "order_cost": fee, "offers": offers}
    document = {"earliest_release": 1, "items": items, "suppliers": suppliers}
    return with_terms(document, rng, terms or some_terms(rng), 2)


def random_case(seed, periods=10, is_certain=False):
    """Live or not, with random lead times and any terms."""
    rng = np.random.default_rng(seed)

    def sometimes(chance, **terms):
        return terms if rng.random() < chance else {}

    items = {
        name: {"demand": rng.integers(0, 40, periods).tolist(), "holding_cost": 0.1}
        | (sometimes(0.25, fill_rate=0.9) or {"backlog_cost": int(rng.integers(1, 9))})
        | {"opening_stock": int(rng.integers(60))}
        for name in "abc"[: rng.integers(1, 4)]
    }
    suppliers = {}
    for name in "xy"[: rng.integers(1, 3)]:
        values = 1 if is_certain else 3
        offers = {
            item: {"price": int(rng.integers(5, 9))}
            | sometimes(0.25, min_quantity=int(rng.integers(5, 50)))
            | sometimes(0.25, multiple=int(rng.integers(2, 15)))
            | sometimes(0.15, order_cost=5)
            | sometimes(0.2, lead_time=random_law(rng, 3, values))
            for item in items
        }
        suppliers[name] = (
            {"lead_time": random_law(rng, 3, values), "offers": offers}
            | sometimes(0.5, order_cost=int(rng.integers(5, 60)))
            | sometimes(0.15, capacity=400)
            | sometimes(0.2, consolidate=bool(rng.integers(2)))
        )
    document = {"items": items, "suppliers": suppliers} | sometimes(0.7, earliest_release=1)
    return with_terms(document, rng, some_terms(rng), 20)
