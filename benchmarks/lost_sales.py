"""Lost sales: against Zipkin's optimal costs, and in the game of the VN2 challenge."""

import datetime as dt
import itertools

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

import simlot
from benchmarks.common import SHARED, Figure
from simlot.estimation.demand.sales import Sales
from simlot.model.calendar import Calendar
from simlot.model.plan import Order
from simlot.simulation.rolling.historical import with_forecasts
from simlot.simulation.rolling.policy import Review
from simlot.studies.backtest.real_sales import RealSales
from simlot.studies.backtest.replanner import replan
from tests.planning.lost_sales_optimum import excess_over_optimum

# Zipkin (2008), by dispersion and cost of a lost sale: the optimal costs for lead times 1 to 4.
OPTIMAL_COSTS = {
    (1, 4): (4.04, 4.40, 4.60, 4.73),
    (1, 9): (5.44, 6.09, 6.53, 6.84),
    (1, 19): (6.68, 7.66, 8.36, 8.89),
    (1, 39): (7.84, 9.11, 10.04, 10.79),
    (6, 4): (9.82, 10.24, 10.47, 10.61),
    (6, 9): (14.51, 15.50, 16.14, 16.58),
    (6, 19): (19.22, 20.89, 22.06, 22.95),
    (6, 39): (23.87, 26.21, 27.96, 29.36),
}
LEAD_TIME, LOST_SALE_COST, HOLDING_COST = 2, 1.0, 0.2
# A game has six orders and eight weeks. These are its first weeks, counted back from the end.
ORDERS, WINDOWS = 6, (8, 16, 24, 32, 40, 48)


def against_zipkin(dispersion, lost_sale_cost):
    excesses = []
    for lead_time, published in enumerate(OPTIMAL_COSTS[dispersion, lost_sale_cost], 1):
        least, excess = excess_over_optimum(dispersion, lost_sale_cost, lead_time, periods=300)
        excesses.append(least * (1 + excess) / published - 1)
    kind = "Poisson" if dispersion == 1 else "geometric"
    return Figure(
        f"Above Zipkin's optimal costs: {kind}, a lost sale costs {lost_sale_cost}",
        ", ".join(f"{excess:+.2%}" for excess in excesses),
        "1%",
        max(excesses) <= 0.01,
    )


def vn2_sales():
    sold, in_stock = (
        pd.read_csv(SHARED / "data" / f"vn2_{name}.csv", index_col=0)
        for name in ("sales", "in_stock")
    )
    start = dt.date.fromisoformat(sold.columns[-1]) + dt.timedelta(7)
    available = in_stock.loc[sold.index, sold.columns].to_numpy(bool)
    return Sales(
        list(sold.index), sold.to_numpy(float), Calendar(start=start, period="week"), available
    )


def organisers_orders(sales, week, stock, coming):
    """Up to four weeks of a 13-week average, adjusted by one season for all items."""
    weeks = np.array([sales.date_of(period).isocalendar().week for period in range(week + 4)])
    sold = pd.DataFrame(np.where(sales.in_stock, sales.quantities, np.nan)[:, :week])
    season = sold.mean().groupby(weeks[:week]).mean()
    season = (season / season.mean()).reindex(weeks).to_numpy()
    level = (sold / season[:week]).iloc[:, -13:].mean(axis=1).fillna(0).to_numpy()
    return np.maximum(np.rint(level * season[week:].sum() - stock - sum(coming)), 0)


def simlots_orders(sales, week, stock, coming):
    item = {"demand": [1] * 16, "holding_cost": HOLDING_COST, "lost_sale_cost": LOST_SALE_COST}
    scenario = simlot.load(
        {
            "earliest_release": 1,
            "items": dict.fromkeys(sales.items, item),
            "suppliers": {"vendor": {"lead_time": LEAD_TIME}},
        }
    )
    scenario = with_forecasts(scenario, RealSales(sales).forecast(scenario, week))
    quantities = np.zeros(len(sales.items))
    for row, name in enumerate(sales.items):
        placed = [
            Order(item=name, supplier="vendor", quantity=units[row], due=1, release=release)
            for release, units in enumerate(coming, 1 - LEAD_TIME)
        ]
        review = Review(1, {name: stock[row]}, placed, {})
        quantities[row] = sum(order.quantity for order in replan(scenario.only([name]), 0, review))
    return quantities


def game(policy, weeks_from_end):
    """The cost of the six weeks that the orders reach, from where the organiser's rule left off."""
    sales = vn2_sales()
    first, nothing = sales.periods - weeks_from_end, np.zeros(len(sales.items))
    stock, coming, cost = nothing, [nothing] * LEAD_TIME, 0.0
    for week in range(first - 12, first + ORDERS + LEAD_TIME):
        rule = policy if first <= week < first + ORDERS else organisers_orders
        arriving, *coming = *coming, rule(sales, week, stock, coming)
        left = stock + arriving - sales.quantities[:, week]
        stock = np.maximum(left, 0)
        if week >= first + LEAD_TIME:
            cost += np.maximum(HOLDING_COST * left, -LOST_SALE_COST * left).sum()
    return cost


def in_vn2():
    games = itertools.product((simlots_orders, organisers_orders), WINDOWS)
    ours, theirs = np.reshape(Parallel(-1)(delayed(game)(*one) for one in games), (2, -1))
    saving, by_window = 1 - ours.sum() / theirs.sum(), 1 - ours / theirs
    measured = f"{saving:.1%} (windows: {', '.join(f'{share:.1%}' for share in by_window)})"
    return Figure("VN2's game: cost below the organiser's rule", measured, "15%", saving >= 0.15)


def measure():
    tasks = (delayed(against_zipkin)(*case) for case in OPTIMAL_COSTS)
    yield from Parallel(-1, return_as="generator")(tasks)
    yield in_vn2()
