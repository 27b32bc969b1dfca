"""MRP's safety stocks where sales are lost.

The search for settings takes shortages to wait, since one run then gives the cost of every safety
stock. A lost sale is not replaced, so less stock does. This sets each such item's again, on runs
that do lose their sales.
"""

import numpy as np

from simlot.model.scenario import Scenario
from simlot.simulation.rolling.environment import Drawn
from simlot.simulation.rolling.fast import FastEngine
from simlot.simulation.rolling.mrp import Mrp, Setting, Settings
from simlot.simulation.rolling.start import warm_up
from simlot.simulation.rolling.terms import Terms
from simlot.studies.parameters import ERP


def with_lost_sales(
    scenario: Scenario, settings: Settings, periods: int, seed: int
) -> dict[str, Setting]:
    """For a group from `long_run`. All items are bisected at once, each between 0 and its own."""
    terms, skipped = Terms(scenario), warm_up(scenario)
    periods = min(periods, ERP.lost_sales_periods)
    engine = FastEngine(terms, Drawn(seed, "search", 0), range(skipped + periods))
    holding_cost = terms.holding_cost.take(terms.column(engine.steps[skipped:]), axis=1)
    targets = np.array([item.shortage.fill_rate or np.nan for item in terms.items])
    allowed = (1 - targets) * engine.demand[:, skipped:].sum(axis=1)
    enough = np.array([np.mean(settings[item].safety_stock) for item in scenario.items])
    unit = np.where([item.is_counted for item in terms.items], 1.0, 1e-3 * enough + 1e-12)

    def with_stocks(stocks: np.ndarray) -> dict[str, Setting]:
        changed = zip(scenario.items, stocks.round(9).tolist(), terms.is_lost, strict=True)
        return dict(settings) | {
            item: settings[item]._replace(safety_stock=stock)
            for item, stock, is_lost in changed
            if is_lost
        }

    def lost_and_cost(stocks: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        stock = engine.follow(Mrp(terms, with_stocks(stocks))).stock[:, skipped:]
        lost = np.maximum(-stock, 0).sum(axis=1)
        return lost, (holding_cost * np.maximum(stock, 0)).sum(axis=1) + terms.shortage_cost * lost

    too_few = -unit
    for _ in range(ERP.lost_sales_bisections):
        is_open = terms.is_lost & (enough - too_few > 1.5 * unit)
        if not is_open.any():
            break
        middle = np.where(is_open, unit * np.floor((too_few + enough) / 2 / unit + 1e-9), enough)
        lost, cost = lost_and_cost(middle)
        is_cheaper = cost <= lost_and_cost(middle + unit)[1]
        suffices = np.where(np.isnan(targets), is_cheaper, lost <= allowed) | ~is_open
        too_few, enough = np.where(suffices, too_few, middle), np.where(suffices, middle, enough)
    return with_stocks(enough)
