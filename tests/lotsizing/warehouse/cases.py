"""Small random scenarios with retailers, and a way to solve them as a user would."""

import random

from simlot.lotsizing.options import Options
from simlot.lotsizing.solve import size_lots
from simlot.model.plan_checks import check_plan
from simlot.model.scenario import Scenario
from simlot.runtime.budget import Budget

FEATURES = (
    "speculation",
    "dear warehouse",
    "leads",
    "changing leads",
    "suppliers",
    "line costs",
    "stock",
    "today",
    "capacity",
    "lot rules",
    "holding_until",
    "fractions",
)


def solve(scenario, method="auto", seconds=None, **options):
    result = size_lots(scenario, method, budget=Budget(seconds), options=Options(**options))
    check_plan(scenario, result)
    return result


def drawn(seed, features=(), *, items=1, retailers=3, periods=6):
    """A scenario with zero demands, retailers that sell only some items, and the features named."""
    rng, names = random.Random(seed), [f"item{j}" for j in range(items)]

    def has(feature, chance=1.0):
        return feature in features and rng.random() < chance

    def series(low, high, varying=True):
        return (
            [rng.randint(low, high) for _ in range(periods)] if varying else rng.randint(low, high)
        )

    def lead():
        if has("changing leads", 0.6):
            return series(0, 2)
        return rng.choice([0, 1, {1: 0.5, 2: 0.5}]) if has("leads") else 0

    def offer():
        return {
            "price": series(1, 9, has("speculation")),
            "order_cost": series(0, 25) if has("line costs") else 0,
            "min_quantity": rng.randint(5, 25) if has("lot rules", 0.6) else 0,
            "multiple": rng.randint(2, 7) if has("lot rules", 0.5) else None,
            "lead_time": lead() if has("suppliers", 0.3) else None,
        }

    def supplier(sold):
        return {
            "order_cost": series(0, 90),
            "lead_time": lead(),
            "capacity": series(8 * items, 14 * items * retailers) if has("capacity") else None,
            "offers": {name: offer() for name in sold},
            "consolidate": has("shipments"),
        }

    def sale():
        scale = 0.37 if has("fractions") else 1
        return {
            "demand": [rng.choice([0, 1, 1]) * rng.randint(1, 12) * scale for _ in range(periods)],
            "holding_cost": series(0, 3) if has("dear warehouse") else series(2, 4),
            "backlog_cost": rng.randint(0, 20),
            "shipping_cost": series(0, 6, has("speculation")),
        }

    def some():
        return rng.sample(names, rng.randint(1, items))

    def stored():
        return {
            "holding_cost": series(1, 4) if has("dear warehouse") else series(0, 2),
            "opening_stock": rng.randint(0, 15 * retailers) if has("stock", 0.8) else 0,
        }

    def placed():
        quantity, release = rng.randint(1, 20), rng.randint(1, 4)
        return {
            "item": rng.choice(names),
            "supplier": "main",
            "quantity": quantity,
            "release": release,
        }

    return Scenario(
        first_period=3,
        earliest_release=rng.randint(1, 4) if has("today") else None,
        holding_until=rng.randint(2, periods + 5) if has("holding_until") else None,
        items={name: stored() for name in names},
        suppliers={"main": supplier(names)}
        | ({"other": supplier(some())} if has("suppliers") else {}),
        retailers={
            f"shop{i}": {
                "order_cost": series(0, 30),
                "lead_time": lead(),
                "items": {name: sale() for name in some()},
            }
            for i in range(retailers)
        },
        open_orders=[placed() for _ in range(2) if has("stock", 0.5)],
    )
