"""Random small scenarios, and an optimum for them that shares no code with the methods."""

import csv
import json
from collections import defaultdict

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

from simlot.costing.nominal import nominal_result
from simlot.lotsizing.options import Options
from simlot.lotsizing.solve import size_lots
from simlot.model.plan import Order, Plan
from simlot.model.plan_checks import check_plan
from simlot.model.scenario import Scenario
from simlot.runtime.budget import Budget

COSTS = ("varying", "sparse", "leads", "stock")
LIMITS = ("lines", "minimums", "capacity", "fractions")


def solved(scenario, method="auto", seconds=None, seed=0, **options):
    """The method's result, which must be a valid plan."""
    budget = Budget(seconds)
    result = size_lots(scenario, method, budget=budget, seed=seed, options=Options(**options))
    check_plan(scenario, result)
    return result


def one_item(demand, holding_cost=1, *, offer=None, item=None, top=None, **supplier):
    items = {"a": {"demand": demand, "holding_cost": holding_cost, **(item or {})}}
    suppliers = {"s": {"offers": {"a": offer or {}}, **supplier}}
    return Scenario(items=items, suppliers=suppliers, **(top or {}))


def orders_of(result):
    return [(order.due, order.quantity) for order in result.orders]


def shared_case(shared, name):
    """An outside case, and its expected cost."""
    with (shared / "cases" / "expected.csv").open() as file:
        costs = {row["file"]: float(row["cost"]) for row in csv.DictReader(file)}
    document = json.loads((shared / "cases" / f"{name}.json").read_text())
    return Scenario(**document), costs[f"{name}.json"]


def random_scenario(seed, features=(), items=3, suppliers=3, periods=5):
    """A scenario of at most that size, with the named features here and there."""
    rng = np.random.default_rng(seed)
    items, suppliers, periods = (
        max(rng.integers(1, n + 1, 2)) for n in (items, suppliers, periods)
    )

    def has(feature, chance=0.5):
        return feature in features and rng.random() < chance

    def whole(low, high):
        return int(rng.integers(low, high + 1))

    def value(low, high):
        return [whole(low, high) for _ in range(periods)] if has("varying") else whole(low, high)

    def lead_time():
        return [whole(0, 2) for _ in range(periods)] if has("varying", 0.3) else whole(0, 3)

    names = [f"i{i}" for i in range(items)]
    document = {"first_period": 3, "items": {}, "suppliers": {}}
    for name in names:
        demand = rng.integers(1, 15, periods) * (rng.random(periods) < 0.75)
        item = {"demand": demand / (3 if has("fractions") else 1), "holding_cost": value(0, 3)}
        document["items"][name] = item | {"opening_stock": whole(-5, 15) if has("stock") else 0}
    for j in range(suppliers):
        offers = {}
        for name in [name for name in names if j == 0 or not has("sparse", 0.4)] or names:
            offers[name] = {
                "price": value(3, 8),
                "order_cost": value(0, 15) if has("lines") else 0,
                "lead_time": lead_time() if has("leads", 0.2) or has("shipments") else None,
                "min_quantity": whole(1, 18) if has("minimums") else 0,
                "multiple": whole(1, 12) / 2 if has("minimums") else None,
            }
        document["suppliers"][f"s{j}"] = {
            "offers": offers,
            "order_cost": value(0, 40),
            "lead_time": lead_time() if has("leads") else 0,
            "capacity": value(3 * items, 14 * items) if has("capacity", 0.8) else None,
        }
    if has("leads", 0.7):
        document["earliest_release"] = whole(1, 4)
    for supplier in document["suppliers"].values():
        supplier["consolidate"] = "shipments" in features
    if has("stock"):
        document["holding_until"] = whole(2, periods + 6)
        order = {"item": "i0", "supplier": "s0", "quantity": whole(1, 25)}
        document["open_orders"] = [order | {"release": whole(0, periods + 4)}]
    return Scenario(**document)


def optimum(scenario):
    """The least nominal cost by the textbook programme on gross demand; None if infeasible.

    Where shipments meet costs or lead times that vary by period, it is only some plan's cost.
    """
    first, last = scenario.first_period, scenario.last_period
    end = max(last, scenario.last_holding_period) + 12
    costs, whole, rows, lines, shipments = [], [], [], [], {}
    loads = defaultdict(dict)

    def column(cost, integer=True):
        costs.append(cost)
        whole.append(integer)
        return len(costs) - 1

    for name, item in scenario.items.items():
        sources = [
            (supplier, due, due - scenario.law(supplier, name, due).nominal)
            for supplier in scenario.offers(name)
            for due in range(first, end)
        ]
        today = scenario.earliest_release
        sources = [source for source in sources if today is None or source[2] >= today]
        soonest = min(due for _, due, _ in sources)
        steps = {}
        for supplier, due, release in sources:
            if due > max(last, soonest):
                continue
            seller, offer = scenario.suppliers[supplier], scenario.offers(name)[supplier]
            step, charged = offer.multiple or 1.0, range(due, scenario.last_holding_period + 1)
            unit = scenario.at(offer.price, due) - scenario.lowest_price(name)
            unit += sum(scenario.at(item.holding_cost, t) for t in charged)
            count = column(unit * step, bool(offer.multiple))
            placed = column(scenario.at(offer.order_cost, due))
            shipment = supplier, release, None if seller.consolidate else due
            if shipment not in shipments:
                shipments[shipment] = column(scenario.at(seller.order_cost, due))
            rows.append(({count: -step, placed: sum(item.demand) + 40}, 0))
            rows.append(({count: step, placed: -offer.min_quantity}, 0))
            rows.append(({shipments[shipment]: 1, placed: -1}, 0))
            rows.append(({placed: -1}, -1))
            if seller.capacity is not None:
                loads[supplier, due][count] = -step
            steps[count] = step, due
            lines.append((count, step, name, supplier, due, release))
        if today is not None:
            placed = sum(order.quantity for order in scenario.open_orders if order.item == name)
            credited = sum(item.demand) + max(sum(item.demand) - item.opening_stock - placed, 0)
            uncredited = {column(scenario.lowest_price(name), False): 1}
            rows.append((uncredited | {c: -step for c, (step, _) in steps.items()}, -credited))
        for t in range(soonest, max(last, soonest) + 1):
            arrived = sum(
                order.quantity
                for order in scenario.open_orders
                if order.item == name
                and order.release + scenario.open_order_law(order).nominal <= t
            )
            short = sum(item.demand[: t - first + 1]) - item.opening_stock - arrived
            rows.append(({c: step for c, (step, due) in steps.items() if due <= t}, short))
    for (supplier, due), entries in loads.items():
        rows.append((entries, -scenario.at(scenario.suppliers[supplier].capacity, due)))

    matrix = np.zeros((len(rows), len(costs)))
    for row, (entries, _) in enumerate(rows):
        matrix[row, list(entries)] = list(entries.values())
    constraints = LinearConstraint(matrix, [least for _, least in rows])
    exact = {"mip_rel_gap": 0}
    found = milp(costs, constraints=constraints, integrality=whole, bounds=Bounds(0), options=exact)
    if found.x is None:
        return None
    orders = [
        Order(item=name, supplier=supplier, quantity=quantity, due=due, release=release)
        for count, step, name, supplier, due, release in lines
        if (quantity := found.x[count] * step) > 1e-3
    ]
    return nominal_result(scenario, Plan(orders=orders), method="oracle").cost
