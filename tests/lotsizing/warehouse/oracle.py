"""The least cost by the paper's own programme (P), written straight from the scenario.

It shares nothing with the solvers: stock balances and big-M links, in SciPy. It knows no lateness.
"""

import numpy as np
from scipy.optimize import LinearConstraint, milp

BIG = 2_000


class Programme:
    def __init__(self):
        self.cost, self.upper, self.whole, self.rows = [], [], [], []

    def variable(self, cost, upper=np.inf, whole=False):
        self.cost.append(cost)
        self.upper.append(upper)
        self.whole.append(whole)
        return len(self.cost) - 1

    def require(self, terms, low, high):
        self.rows.append((terms, low, high))

    def switched(self, cost, switch):
        quantity = self.variable(cost)
        self.require([(quantity, 1), (switch, -BIG)], -np.inf, 0)
        return quantity

    def least(self):
        matrix = np.zeros((len(self.rows), len(self.cost)))
        for row, (terms, _, _) in enumerate(self.rows):
            for column, value in terms:
                matrix[row, column] += value
        _, low, high = zip(*self.rows, strict=True)
        answer = milp(
            self.cost,
            constraints=LinearConstraint(matrix, low, high),
            integrality=self.whole,
            bounds=(0, self.upper),
            options={"mip_rel_gap": 0},
        )
        return answer.fun if answer.success else None


def least_cost(scenario):
    """None where there is no plan without shortage."""
    laws = [
        scenario.at(r.lead_time, t)
        for r in scenario.retailers.values()
        if _sells(r)
        for t in _horizon(scenario)
    ]
    start = scenario.first_period - max((law.nominal for law in laws), default=0)
    today = start - 99 if scenario.earliest_release is None else scenario.earliest_release
    programme = Programme()
    flows = {}
    _add_shipments(programme, scenario, start, today, flows)
    _add_purchases(programme, scenario, start, today, flows)

    given = {
        (None, name, scenario.first_period): item.opening_stock
        for name, item in scenario.items.items()
    }
    for order in scenario.open_orders:
        key = None, order.item, order.release + scenario.open_order_law(order).nominal
        given[key] = given.get(key, 0) + order.quantity
    needed = dict.fromkeys(scenario.items, 0.0)
    for (_, name, _), quantity in given.items():
        needed[name] -= quantity
    for site, name, point in scenario.demand_points():
        needed[name] += sum(point.demand)
        given |= {
            (site, name, t): -d for t, d in zip(_horizon(scenario), point.demand, strict=True)
        }

    end = max(scenario.last_period, scenario.last_holding_period)
    points = [(None, name, item) for name, item in scenario.items.items()]
    for site, name, point in [*points, *scenario.demand_points()]:
        before = []
        for t in range(start, end + 1):
            rate = scenario.at(point.holding_cost, t) * (t <= scenario.last_holding_period)
            stock = programme.variable(rate, 0 if site and t == end else np.inf)
            change = -given.get((site, name, t), 0)
            programme.require(
                [*before, *flows.get((site, name, t), []), (stock, -1)], change, change
            )
            before = [(stock, 1)]
    least = programme.least()
    owed = sum(max(0, quantity) * scenario.lowest_price(name) for name, quantity in needed.items())
    return None if least is None else least + owed


def _horizon(scenario):
    return range(scenario.first_period, scenario.last_period + 1)


def _sells(retailer):
    return any(any(point.demand) for point in retailer.items.values())


def _add_shipments(programme, scenario, start, today, flows):
    for site, retailer in scenario.retailers.items():
        for due in range(start, scenario.last_period + 1):
            release = due - scenario.at(retailer.lead_time, due).nominal
            if release >= max(start, today):
                trip = programme.variable(scenario.at(retailer.order_cost, due), 1, True)
                for name, point in retailer.items.items():
                    quantity = programme.switched(scenario.at(point.shipping_cost, due), trip)
                    flows.setdefault((site, name, due), []).append((quantity, 1))
                    flows.setdefault((None, name, release), []).append((quantity, -1))


def _add_purchases(programme, scenario, start, today, flows):
    for seller, supplier in scenario.suppliers.items():
        shipments = {}
        for due in range(start, scenario.last_period + 1):
            shipments, load = shipments if supplier.consolidate else {}, []
            for name, offer in supplier.offers.items():
                release = due - scenario.law(seller, name, due).nominal
                if release < today:
                    continue
                if release not in shipments:
                    shipments[release] = programme.variable(
                        scenario.at(supplier.order_cost, due), 1, True
                    )
                line = programme.variable(scenario.at(offer.order_cost, due), 1, True)
                programme.require([(line, 1), (shipments[release], -1)], -np.inf, 0)
                premium = scenario.at(offer.price, due) - scenario.lowest_price(name)
                quantity = programme.switched(premium, line)
                programme.require([(quantity, 1), (line, -offer.min_quantity)], 0, np.inf)
                if offer.multiple:
                    packs = programme.variable(0, whole=True)
                    programme.require([(quantity, 1), (packs, -offer.multiple)], 0, 0)
                flows.setdefault((None, name, due), []).append((quantity, 1))
                load.append((quantity, 1))
            if supplier.capacity is not None:
                programme.require(load, 0, scenario.at(supplier.capacity, due))
