"""One item as the live planner sees it: its lines, and what its stock costs in each period."""

import math
from dataclasses import dataclass

import numpy as np

from simlot.costing.lattice import cdf_table
from simlot.costing.order_terms import common_unit
from simlot.costing.timeline import timeline
from simlot.model.law import Law
from simlot.planning.live.parameters import PARAMETERS
from simlot.planning.live.service import ShortagePrice
from simlot.planning.live.stock_cost import Supply
from simlot.problem.item import ItemProblem

_NO_ARRIVALS = np.zeros((0, 0), np.int64)


@dataclass(eq=False)
class Lines:
    """Arrays by line. A line that is not `orderable` is an open order alone."""

    supplier: np.ndarray
    offer: np.ndarray
    release: np.ndarray
    due: np.ndarray  # the period whose terms apply
    law: np.ndarray
    placed: np.ndarray
    price: np.ndarray
    line_cost: np.ndarray
    minimum: np.ndarray  # the least positive quantity
    step: np.ndarray  # the pack, or the item's unit
    orderable: np.ndarray


@dataclass(eq=False)
class LiveItem(Lines):
    """An item's lines in order of release. `supply` has them as the kernels take them."""

    problem: ItemProblem
    supply: Supply
    laws: list[Law]
    # A supplier in a release period, numbered as in `LiveProblem.order_cost.flat`; -1 for none.
    slot: np.ndarray
    line_of: np.ndarray  # [slot]; -1 for none
    # Whether the line's own fixed cost or minimum makes using it a choice.
    is_choice: np.ndarray
    demand: np.ndarray  # [period]
    usual_demand: float
    unit: float
    uncovered: float  # what the plan must buy
    tiers: np.ndarray  # as from `tier_table`

    @property
    def name(self) -> str:
        return self.problem.name

    @property
    def nominal_arrival(self) -> np.ndarray:
        return self.supply.release + [law.nominal for law in self.laws]

    @property
    def unit_of_account(self) -> float:
        """The least quantity that matters."""
        return max(self.unit, 1e-3 * self.usual_demand)


def supply_of(
    problem: ItemProblem, lines: Lines, laws: list[Law], periods: np.ndarray, price: ShortagePrice
) -> Supply:
    """Over the periods, and then two more in which all has arrived.

    The first of the two charges a plan that buys too little, or more than it needs. The second
    withholds the credit for a surplus past the most that is credited.
    """
    scenario = problem.scenario
    law_row, cdf = cdf_table(laws)
    release = lines.release - periods[0]
    shortest, longest = np.array([(law.shortest, law.longest) for law in laws]).T[:, lines.law]
    premium = np.where(lines.orderable, lines.price - problem.lowest_price, 0.0)
    _, need, holding = timeline(scenario, scenario.items[problem.name], periods)
    credited = max(need[-1], lines.placed.sum()) + scenario.most_credited(problem.name)
    surplus = PARAMETERS.surplus_periods * max(holding.max(), 1e-3 * price.backlog)
    highest = premium.max() + holding.sum() + price.backlog + surplus
    if not scenario.items[problem.name].stocked:
        # No shortage that a spare unit could prevent may be worth buying it for.
        surplus += price.backlog * len(periods)
    backlog = price.backlog * _share_charged(problem, lines, laws, periods)

    def so_far(by_period: np.ndarray) -> np.ndarray:
        totals = np.cumsum(on_periods(problem, by_period, periods))
        totals[-2:] = 0.0
        return totals

    return Supply(
        release=release,
        start=release + shortest,
        landed=release + longest,
        law=law_row[lines.law].astype(np.int64),
        replenishes=np.zeros(len(release), bool),
        price=premium,
        placed=lines.placed,
        cdf=cdf,
        arrivals=_NO_ARRIVALS,
        need=np.append(need, [need[-1], credited]),
        holding=np.append(holding, [surplus, problem.lowest_price]),
        backlog=np.append(backlog, [2 * highest or 1.0, 0.0]),
        forecast=so_far(problem.demand.forecast),
        level_cv=float(problem.demand.level_cv),
        variance=so_far(problem.demand.variance),
        third_moment=so_far(problem.demand.third_moment),
        added_variance=(price.blur * on_periods(problem, problem.demand.mean, periods)) ** 2,
    )


def on_periods(problem: ItemProblem, by_period: np.ndarray, periods: np.ndarray) -> np.ndarray:
    """The horizon's values among a supply's periods, with zeros around them."""
    values, first = np.zeros(len(periods) + 2), problem.scenario.first_period - periods[0]
    values[first : first + len(by_period)] = by_period
    return values


def _share_charged(
    problem: ItemProblem, lines: Lines, laws: list[Law], periods: np.ndarray
) -> np.ndarray:
    """The share of each period's backlog that is charged."""
    scenario, after = problem.scenario, periods - problem.scenario.last_period
    if problem.shortage.fill_rate is not None:
        return (after <= 0) * 1.0
    if problem.demand.is_known:
        return np.ones(len(after))
    # Past the horizon, demand above the forecast is charged only until the last arrival.
    slowest = max(laws, key=lambda law: law.mean)
    offers = np.unique(lines.offer[lines.orderable]).tolist()
    suppliers, last_due = [problem.offers.suppliers[offer] for offer in offers], lines.due.max()
    # Closed time may put that off, and must not make a late order look free.
    if any(map(scenario.has_calendar, suppliers)):
        usual = max(scenario.law(name, problem.name, last_due).nominal for name in suppliers)
        after = after - max(last_due - scenario.last_period - usual, 0)
    waiting = 1 - slowest.cdf.take(np.maximum(after, 0) + slowest.shortest, mode="clip")
    return np.where(after <= 0, 1.0, waiting)


def unit_of(problem: ItemProblem, usual_demand: float) -> float:
    """1 where the item is counted. Else the demand's own unit, but a round one if it is fine."""
    if problem.is_counted:
        return 1.0
    scenario, digits = problem.scenario, math.floor(math.log10(usual_demand))
    is_certain = problem.demand.is_known and not scenario.has_random_lead_times
    stock = scenario.items[problem.name].opening_stock * is_certain
    demand_unit = common_unit(np.array([*problem.demand.mean, 1.0, stock])) or 0.0
    return max(demand_unit, min(1.0, 10.0 ** (digits - (9 if is_certain else 2))))
