"""Random live scenarios with a mixture of terms, and the promises that their plans must keep.

Each promise returns how it is broken, or None.
"""

import copy
import itertools

import numpy as np

import simlot

TARGETS = (0.8, 0.9, 0.95, 0.98)
# Where a target is out of reach, a plan may stay this far from the best service.
NEAR_BEST = 0.002


def mixed_case(seed, target=None):
    """Without a `target`, its items have backlog costs."""
    rng = np.random.default_rng(seed)
    periods, names = int(rng.integers(6, 15)), "ab"[: 1 + (rng.random() < 0.2)]
    usual = int(rng.choice([3, 10, 40, 100]))
    items = {name: _item(rng, periods, usual, target) for name in names}
    suppliers = {name: _supplier(rng, names, usual) for name in "st"[: 1 + (rng.random() < 0.3)]}
    document = {"earliest_release": 1, "items": items, "suppliers": suppliers}
    document["calendar"] = {"start": "2027-01-04", "period": "day"}
    if rng.random() < 0.3:
        quantity = usual * int(rng.integers(1, 4))
        document["open_orders"] = [
            {"item": "a", "supplier": "s", "quantity": quantity, "release": 0}
        ]
    return document


def _item(rng, periods, usual, target):
    demand = np.full(periods, usual)
    if rng.random() < 0.5:
        demand = rng.integers(1, 2 * usual, periods) * (rng.random(periods) < 0.8)
        demand[-1] = usual
    holding, ratio = round(rng.uniform(0.05, 1), 2), int(rng.choice([4, 9, 19]))
    item = {"demand": demand.tolist(), "holding_cost": holding}
    item["opening_stock"] = int(usual * rng.uniform(0, 5))
    item |= {"backlog_cost": ratio * holding} if target is None else {"fill_rate": target}
    return item | [{}, {}, {"demand_cv": 0.3}, {"dispersion": 2}][rng.integers(4)]


def _supplier(rng, items, usual):
    shortest, chance = int(rng.integers(0, 4)), round(rng.uniform(0.3, 0.9), 2)
    supplier = {"lead_time": shortest, "offers": {item: _offer(rng, usual) for item in items}}
    if rng.random() < 0.7:
        supplier["lead_time"] = {shortest: chance, shortest + int(rng.integers(1, 4)): 1 - chance}
    closes = int(rng.integers(1, 8))
    terms = {
        "order_cost": (0.5, usual * int(rng.choice([1, 5]))),
        "capacity": (0.2, usual * int(rng.integers(3, 6))),
        "min_order_value": (0.15, 25 * usual),
        "order_days": (0.15, ["Monday", "Thursday"]),
        "closed": (0.15, [[closes, closes + 2]]),
    }
    return supplier | {key: value for key, (odds, value) in terms.items() if rng.random() < odds}


def _offer(rng, usual):
    price = round(rng.uniform(10, 12), 2)
    terms = {
        "multiple": (0.25, max(2, usual // 2)),
        "min_quantity": (0.2, 2 * usual),
        "price_breaks": (0.25, {usual * int(rng.integers(3, 9)): round(0.93 * price, 2)}),
    }
    chosen = {key: value for key, (odds, value) in terms.items() if rng.random() < odds}
    return {"price": price} | chosen


def noise(result):
    """How far a simulated fill rate may be off."""
    return 1e-9 if result.exact else 0.003


def less_service_for_a_higher_target(results):
    """`results` are by target. Whole lots may overshoot a target, which promises no more."""
    for (low, lower), (high, higher) in itertools.combinations(sorted(results.items()), 2):
        if higher.fill_rate < min(lower.fill_rate, high) - NEAR_BEST - noise(higher):
            return f"{lower.fill_rate:.4f} for {low}, but {higher.fill_rate:.4f} for {high}"
    return None


def by_mean_rule(document):
    """None where no lots arrive in time, which the rule needs, or its arrivals pass a capacity."""
    try:
        result = simlot.optimize(document, "mean")
    except simlot.InfeasibleError:
        return None
    return None if passes_a_capacity(result) else result


def passes_a_capacity(result):
    return any("arrive together" in warning for warning in result.warnings)


def missed_where_the_rule_meets(result, by_rule):
    if result.missed_targets.keys() - by_rule.missed_targets.keys():
        return f"{result.missed_targets}, but the rule reaches {by_rule.fill_rate:.4f}"
    return None


def dearer_and_worse(result, by_rule):
    is_dearer = result.cost > by_rule.cost + (result.standard_error or 1e-6)
    if is_dearer and result.fill_rate < by_rule.fill_rate - 1e-9:
        return (
            f"{result.cost:.2f} at {result.fill_rate:.4f}, "
            f"against {by_rule.cost:.2f} at {by_rule.fill_rate:.4f}"
        )
    return None


def with_idle_terms(document):
    """With each kind of term that the scenario lacks, far from where it could bind."""
    document = copy.deepcopy(document)
    for item in document["items"].values():
        item["max_stock"] = 1e6
    for supplier in document["suppliers"].values():
        supplier.setdefault("capacity", 1e6)
        supplier.setdefault("min_order_value", 1)
        supplier.setdefault("closed", [[200, 210]])
        for offer in supplier["offers"].values():
            offer["price_breaks"] = offer.get("price_breaks", {}) | {100_000: 0.9 * offer["price"]}
    return document


def changed_by_idle_terms(document, result):
    other = simlot.optimize(with_idle_terms(document))
    if other.orders != result.orders or abs(other.cost - result.cost) > 1e-6:
        return f"{result.cost:.2f} becomes {other.cost:.2f}"
    return None


def with_scant_capacity(document):
    """Each supplier can still send any one lot, so some plan clears the backlog in the end."""
    document = copy.deepcopy(document)
    for supplier in document["suppliers"].values():
        offers = supplier["offers"].values()
        least = max(offer.get("min_quantity", 1) for offer in offers)
        least = max(least, supplier.get("min_order_value", 0) / 10)
        supplier["capacity"] = int(least + max(offer.get("multiple", 1) for offer in offers))
        usual = np.mean(document["items"]["a"]["demand"])
        supplier["capacity"] = max(supplier["capacity"], int(usual / 2))
    return document
