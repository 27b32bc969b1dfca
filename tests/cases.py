"""Small random scenarios and plans, as documents."""

import numpy as np
import pandas as pd
from hypothesis import strategies as st

seeds = st.integers(0, 2**32 - 1)


def random_law(rng, longest=4, values=3):
    periods = rng.choice(longest + 1, rng.integers(1, values + 1), replace=False)
    return dict(
        zip(map(int, periods), rng.dirichlet(np.full(len(periods), 2)).tolist(), strict=True)
    )


def random_consolidation(rng):
    return [{}, {"consolidate": True}, {"consolidate": False}][rng.integers(3)]


def per_period(rng, periods, draw):
    return [draw() for _ in range(periods)] if rng.random() < 0.4 else draw()


def one_item(demand, law, holding=1, backlog=5, **top):
    item = {"demand": demand, "holding_cost": holding, "backlog_cost": backlog}
    return {"items": {"part": item}, "suppliers": {"acme": {"lead_time": law}}, **top}


def lot_for_lot(document, planned_lead_time, safety=0):
    first = document.get("first_period", 1)
    orders = [
        {
            "item": "part",
            "supplier": "acme",
            "quantity": q,
            "due": t,
            "release": t - planned_lead_time,
        }
        for t, q in enumerate(document["items"]["part"]["demand"], first)
        if q
    ]
    return {"orders": orders, "safety_stock": {"part": safety}}


def random_case(seed, scale=1):
    """A scenario with most fields of one stock point, and any plan that covers its demand."""
    rng = np.random.default_rng(seed)
    periods, first = int(rng.integers(1, 5)), int(rng.integers(-2, 12))

    def amount(most):
        return int(rng.integers(0, most + 1))

    def varying(most):
        return per_period(rng, periods, lambda: amount(most))

    def laws():
        return per_period(rng, periods, lambda: random_law(rng))

    items = {
        name: {
            "demand": [amount(9) * (rng.random() < 0.8) * scale for _ in range(periods)],
            "holding_cost": varying(3),
            "backlog_cost": amount(12),
            "opening_stock": (amount(12) - 4) * (rng.random() < 0.4) * scale,
        }
        for name in ("a", "b")[: rng.integers(1, 3)]
    }
    suppliers = {
        name: {
            "order_cost": varying(20),
            "lead_time": laws(),
            "offers": {
                item: {"price": varying(6), "order_cost": varying(3)}
                | ({"lead_time": laws()} if rng.random() < 0.3 else {})
                for item in items
            },
        }
        | random_consolidation(rng)
        for name in ("x", "y")
    }
    document = {"first_period": first, "items": items, "suppliers": suppliers}
    if rng.random() < 0.3:
        document["earliest_release"] = first - 6
    elif rng.random() < 0.5:
        document["safety_stock_from"] = first + amount(6) - 3
    if rng.random() < 0.5:
        document["holding_until"] = first + amount(7) - 1
    if rng.random() < 0.4:
        placed = {"quantity": (1 + amount(5)) * scale, "release": first - amount(6)}
        document["open_orders"] = [{"item": "a", "supplier": "x", **placed}]
        if (confirming := np.random.default_rng(seed + 1)).random() < 0.6:
            suppliers["x"]["delay"] = random_law(confirming, 2)
            expected = placed["release"] + int(confirming.integers(9))
            document["open_orders"].append(document["open_orders"][0] | {"expected": expected})

    orders = []
    for item, terms in items.items():
        needed = round((sum(terms["demand"]) - terms["opening_stock"]) / scale) + amount(3)
        for quantity in rng.multinomial(max(needed, 0), [0.25] * 4).tolist():
            due = first + amount(periods)
            route = {"item": item, "supplier": str(rng.choice(["x", "y"]))}
            if quantity:
                times = {"due": due, "release": due + 1 - amount(6)}
                orders.append(route | {"quantity": quantity * scale} | times)
    if orders and rng.random() < 0.6:
        # Crowd the orders into one period, with the open order if there is one.
        crowded = document.get("open_orders", orders)[0]
        for order in orders:
            if rng.random() < 0.7:
                order |= {key: crowded[key] for key in ("supplier", "release")}
    return document, {"orders": orders, "safety_stock": {item: amount(4) * scale for item in items}}


def random_network(seed):
    """A warehouse with two retailers, and a plan in which it is sometimes short."""
    rng = np.random.default_rng(seed)
    items = {name: {"holding_cost": 0.5, "opening_stock": int(rng.integers(4))} for name in "ab"}
    retailers, orders = {}, []
    for site in ("north", "south"):
        sold = {
            item: {
                "demand": (rng.integers(0, 60, 4) / 10).tolist(),
                "holding_cost": per_period(rng, 4, lambda: int(rng.integers(3))),
                "backlog_cost": 7,
                "shipping_cost": per_period(rng, 4, lambda: int(rng.integers(3))),
            }
            for item in "ab"[: rng.integers(1, 3)]
        }
        retailers[site] = {"order_cost": 3, "lead_time": random_law(rng, 2), "items": sold}
        for item, terms in sold.items():
            for due in (1, 3):
                line = {
                    "item": item,
                    "quantity": sum(terms["demand"][due - 1 : due + 1]),
                    "due": due,
                }
                orders.append(line | {"site": site, "release": due - int(rng.integers(3))})
                orders.append(line | {"supplier": "mill", "release": due - int(rng.integers(5))})
    suppliers = {
        "mill": {"order_cost": 9, "lead_time": random_law(rng)} | random_consolidation(rng)
    }
    document = {"items": items, "suppliers": suppliers, "retailers": retailers}
    return document, {"orders": orders, "safety_stock": {"a": int(rng.integers(3))}}


def random_live(seed, periods=12):
    """A live scenario with any of the terms that a buyer meets, and room for its demand."""
    rng = np.random.default_rng(seed)

    def sometimes(chance, **terms):
        return terms if rng.random() < chance else {}

    items = {}
    for name in "abc"[: rng.integers(1, 4)]:
        demand = rng.integers(0, 40, periods) * (rng.random(periods) < 0.85)
        service = sometimes(0.3, fill_rate=0.9) or {"backlog_cost": int(rng.integers(2, 30))}
        stock = {"holding_cost": 1, "opening_stock": int(rng.integers(-10, 90))}
        items[name] = {"demand": demand.tolist()} | stock | service | sometimes(0.3, demand_cv=0.25)
    suppliers = {}
    for name in "xy"[: rng.integers(1, 3)]:
        offers = {
            item: {"price": per_period(rng, periods, lambda: int(rng.integers(5, 9)))}
            | sometimes(0.3, min_quantity=int(rng.integers(5, 70)))
            | sometimes(0.3, multiple=int(rng.integers(2, 25)))
            | sometimes(0.2, order_cost=20)
            | sometimes(0.2, lead_time=random_law(rng, 5, 4))
            for item in items
        }
        suppliers[name] = (
            {"lead_time": random_law(rng, 5, 4), "offers": offers}
            | sometimes(0.5, order_cost=int(rng.integers(10, 200)))
            | sometimes(0.25, capacity=100 * len(items))
            | sometimes(0.1, correlation=0.6)
            | sometimes(0.1, overtaking=False)
        )
    placed = [{"item": "a", "supplier": "x", "quantity": 30, "release": -int(rng.integers(3))}]
    if (confirming := np.random.default_rng(seed + 1)).random() < 0.5:
        suppliers["x"]["delay"] = random_law(confirming, 2)
        placed.append(placed[0] | {"expected": int(confirming.integers(periods + 6))})
    document = {
        "items": items,
        "suppliers": suppliers,
        "earliest_release": int(rng.integers(-1, 2)),
    }
    return document | sometimes(0.5, open_orders=placed)


def history_of(supplier, orders, start="2020-01-06"):
    """A purchase history from pairs of an order's day and its lead time in days."""
    ordered, days = np.transpose(orders)
    dates = np.datetime64(start) + ordered
    return pd.DataFrame({"Vendor": supplier, "Order Date": dates, "Receipt Date": dates + days})


def steady_history(supplier):
    return history_of(supplier, [(7 * week, 7 + 7 * (week % 2)) for week in range(40)])


def steady_sales(item):
    dates = pd.date_range(end="2026-12-28", periods=30, freq="7D")
    return pd.DataFrame({"Date": dates, "Item": item, "Quantity": [6, 8] * 15})
