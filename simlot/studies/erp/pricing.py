"""What MRP settings cost over a live scenario's own horizon, from today's stock."""

import numpy as np

from simlot.costing.outcome import estimated
from simlot.costing.terms import withheld_credit
from simlot.model.plan import Plan, Result
from simlot.model.scenario import Scenario
from simlot.simulation.pricing import price
from simlot.simulation.rolling.environment import Drawn
from simlot.simulation.rolling.fast import FastEngine
from simlot.simulation.rolling.mrp import Mrp, Settings
from simlot.simulation.rolling.terms import Terms
from simlot.simulation.tally import Mean
from simlot.studies.item_costs import buying_costs, stock_costs
from simlot.studies.parameters import ERP

METHOD = "erp"


def item_costs(scenario: Scenario, plan: Plan, seed: int) -> dict[str, float]:
    buying = buying_costs(scenario, plan)
    return {item: cost + buying[item] for item, cost in stock_costs(scenario, plan, seed).items()}


def price_settings(
    scenario: Scenario, settings: Settings, seed: int
) -> tuple[Result, dict[str, float]]:
    """MRP's orders if demand is as forecast, with the cost of following it, and each item's part.

    With an exact forecast and no lost sales those are its orders whatever happens, and they are
    priced as any plan.
    """
    terms = Terms(scenario, repeats=False)
    mrp, reviews = Mrp(terms, settings), _reviews(scenario)
    # Capacity can hold orders back until after the horizon.
    periods = np.arange(reviews.start, reviews.stop + scenario.periods)
    forecast = terms.forecast.take(terms.column(periods), axis=1)
    forecast *= (periods >= 0) & (periods < scenario.periods)
    orders = mrp.listed(mrp.roll(reviews.start, forecast))
    levels = {item: float(np.mean(setting.safety_stock)) for item, setting in settings.items()}
    plan = Plan(orders=tuple(orders), safety_stock=levels)
    if not (scenario.has_uncertain_demand or scenario.lost_sales_place):
        return price(scenario, plan, method=METHOD, seed=seed), item_costs(scenario, plan, seed)
    last = max((order.release - scenario.first_period for order in orders), default=0)
    return _simulated(mrp, plan, range(reviews.start, max(reviews.stop, last + 1)), seed)


def _reviews(scenario: Scenario) -> range:
    """From the first thing that happens to the last period with a review, as the arrays count."""
    assert scenario.earliest_release is not None
    known = [scenario.earliest_release, *(order.release for order in scenario.open_orders)]
    first, last = min(scenario.first_period, *known), max(scenario.last_period, *known)
    return range(first - scenario.first_period, last + 1 - scenario.first_period)


def _simulated(mrp: Mrp, plan: Plan, reviews: range, seed: int) -> tuple[Result, dict[str, float]]:
    scenario = mrp.terms.scenario
    end = max(reviews.stop, scenario.last_holding_period + 1 - scenario.first_period)
    periods = range(reviews.start, end + scenario.longest_wait + 1)
    cells = (len(scenario.items) + len(mrp.terms.offers)) * len(periods)
    runs = int(np.clip(ERP.pricing_cells // cells, *ERP.pricing_runs))
    figures = np.array(
        [
            _run(mrp, FastEngine(mrp.terms, Drawn(seed, "estimate", run), periods), len(reviews))
            for run in range(runs)
        ]
    )
    withheld = withheld_credit(scenario, plan.orders)
    figures[:, 0] += [withheld.get(item, 0.0) for item in scenario.items]
    *parts, unmet, demand = figures.mean(axis=0)
    result = estimated(
        scenario,
        plan,
        np.sum(parts, axis=1).tolist(),
        dict(zip(scenario.items, 1 - unmet / np.maximum(demand, 1e-300), strict=True)),
        runs,
        method=METHOD,
        seed=seed,
        standard_error=Mean.of(figures[:, : len(parts)].sum(axis=(1, 2))).standard_error,
        fill_rate=float(1 - unmet.sum() / demand.sum()) if demand.any() else 1.0,
    )
    return result, dict(zip(scenario.items, np.sum(parts, axis=0).tolist(), strict=True))


def _run(mrp: Mrp, engine: FastEngine, reviews: int) -> np.ndarray:
    """By item: purchase, ordering, holding and backlog cost, unmet demand and demand."""
    terms, scenario = mrp.terms, mrp.terms.scenario
    count, periods = len(scenario.items), engine.steps
    found = engine.follow(mrp, reviews)
    # As for any plan, what is left over is credited, and forecast errors average out.
    needed = np.maximum(terms.cumulative[:, -1] - terms.position, 0)
    held = periods <= scenario.last_holding_period - scenario.first_period
    rate = terms.holding_cost[:, terms.column(periods)] * held
    # Backlog is charged to the horizon's end or the last arrival, whichever is later.
    until = np.full(count, terms.horizon - engine.periods.start)
    np.maximum.at(until, found.item, found.arrival)
    short = np.maximum(-found.stock, 0)
    return np.array(
        [
            np.bincount(found.item, found.premium, count) + needed * terms.lowest_price,
            np.bincount(found.item, found.ordering, count),
            (rate * np.maximum(found.stock, 0)).sum(axis=1),
            terms.shortage_cost * (short * (np.arange(len(periods)) < until[:, None])).sum(axis=1),
            np.minimum(short, engine.demand).sum(axis=1),
            engine.demand.sum(axis=1),
        ]
    )
