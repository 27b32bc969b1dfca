"""Price breaks, order values and stock bounds in a live plan.

These make the cost jump, so Newton's method cannot see them. Its quantities show what safety stock
pays. Lot sizing's programme then finds quantities that keep that stock, and keep to the terms.
"""

from dataclasses import replace

import numpy as np

from simlot.costing.order_terms import each_rounded_up, tiers_at
from simlot.lotsizing.terms.arrays import (
    ItemLines,
    OrderProblem,
    StockRates,
)
from simlot.lotsizing.terms.item import Limits, best_quantities, limits_of
from simlot.model.terms.stock_bounds import stock_limits
from simlot.planning.live.item import LiveItem
from simlot.planning.live.parameters import PARAMETERS
from simlot.planning.live.problem import LiveProblem
from simlot.planning.live.stock_cost import Supply
from simlot.runtime.effort import CALL, Meter


class ItemTerms:
    """An item's orderable lines as lot sizing takes them. `order` has their places in the item."""

    def __init__(self, problem: LiveProblem, item: LiveItem) -> None:
        scenario, self.item = problem.scenario, item
        arrival, own = item.nominal_arrival, np.flatnonzero(item.orderable)
        self.order = order = own[np.argsort(arrival[own], kind="stable")]
        self.has_breaks = item.tiers.shape[1] > 1
        self.is_bounded = scenario.items[item.name].is_bounded
        self._is_certain = not (scenario.has_random_lead_times or scenario.needs_simulation)
        supply = item.supply
        need, holding, backlog = supply.need[:-2], supply.holding[:-2], supply.backlog[:-2]
        need = need - np.bincount(arrival, item.placed, len(need)).cumsum()
        lowest = float(scenario.lowest_price(item.name))
        bounds = need + stock_limits(scenario, item.name, problem.periods)
        rates = StockRates(need, holding, backlog, *bounds)
        self.lines = ItemLines(
            arrival=arrival[order],
            shipment=item.slot[order],
            cell=(item.supplier * len(problem.periods) + item.due - problem.origin)[order],
            tiers=item.tiers[order],
            line_cost=item.line_cost[order],
            minimum=item.minimum[order],
            step=item.step[order],
            lowest_price=lowest,
            **rates.closed(item.uncovered, scenario.most_credited(item.name), lowest),
        ).weighed(problem.order_cost.max(), problem.least_value.max(), item.unit_of_account)
        self.is_overfull = scenario.items[item.name].max_stock is not None and self._overfills()
        if self.is_overfull:
            # The bound must give way, so there is no point in running short for it.
            low, reached = self.lines.low[:-2], self.lines.high[:-2] < np.inf
            low[reached] = np.maximum(low, need)[reached]
            self.lines = self.lines._replace(low_weight=2.0 * len(low))

    def _overfills(self) -> bool:
        """Whether `max_stock` cannot be kept, or only by a long shortage."""
        lines, limits = self.lines, limits_of(np.full(len(self.order), np.inf))
        lenient = _with_shortage_rate(lines, lines.penalty / (10 * len(lines.under)))
        arrived = lines.arrived(best_quantities(lenient, limits).quantity)
        noise = 1e-9 * arrived[-1]
        is_short = ((arrived < lines.target - noise) & (lines.high < np.inf))[:-2]
        spells = np.convolve(is_short, np.ones(PARAMETERS.most_periods_crowded_out + 1))
        is_long = spells.max() > PARAMETERS.most_periods_crowded_out
        return bool(is_long or (arrived > np.maximum(lines.high, 0) + noise).any())

    def spread(self, quantity: np.ndarray) -> np.ndarray:
        """Lot sizing's quantities on all of the item's lines."""
        return np.bincount(self.order, quantity, len(self.item.slot)).astype(float)

    def units_outside(self, quantity: np.ndarray) -> float:
        return self.lines.units_outside(quantity[self.order]) if self.is_bounded else 0.0

    def premium(self, quantity: np.ndarray) -> float:
        """What the goods cost above the lowest price."""
        own = quantity[self.order]
        return float(self.lines.values(own).sum() - self.lines.lowest_price * own.sum())

    def at_tiers(self, quantity: np.ndarray) -> LiveItem:
        """The item with each line held to the price break that it has reached."""
        if not self.has_breaks:
            return self.item
        item, tiers = self.item, tiers_at(self.item.tiers, quantity)
        premium = np.where(item.orderable, tiers["price"] - self.lines.lowest_price, 0.0)
        minimum, raised = item.minimum.copy(), tiers["least"] > item.minimum
        if raised.any():
            minimum[raised] = each_rounded_up(tiers["least"][raised], 0.0, item.step[raised])
        own = {"minimum": minimum, "line_cost": item.line_cost + tiers["fixed"]}
        return replace(
            item,
            **own,
            is_choice=item.is_choice | raised,
            supply=item.supply._replace(price=premium),
        )

    def keeping(self, quantity: np.ndarray) -> ItemLines:
        """The lines, with the stock that these quantities have in hand before each arrival as the
        safety stock until then.
        """
        lines, own = self.lines, quantity[self.order]
        target, ends = lines.target.copy(), np.append(lines.arrival[own > 0], len(lines.target))
        ends = np.unique(ends.clip(max=len(target) - 2))
        ends = ends[ends > 0]
        spare = lines.arrived(own) - lines.target
        least = np.minimum.reduceat(spare[:-2], np.append(0, ends[:-1]))
        target[:-2] += np.repeat(least, np.diff(ends, prepend=0))
        return lines._replace(target=target)

    def never_less(self, quantity: np.ndarray) -> ItemLines:
        """The same, where no stock may be given up."""
        return _with_shortage_rate(self.keeping(quantity), np.inf)

    def limits(self, most: np.ndarray, pinned: np.ndarray | None) -> Limits:
        limits = limits_of(most[self.order])
        if pinned is not None:
            limits.kept[:] = ~np.isnan(pinned[self.order])
            np.copyto(limits.most, pinned[self.order], where=limits.kept)
        return limits

    def fitted(
        self, supply: Supply, quantity: np.ndarray, limits: Limits, meter: Meter
    ) -> np.ndarray:
        """Whole quantities that keep to the breaks and bounds, with the safety stock of these."""
        lines = self.lines if self._is_certain else self.keeping(quantity)
        found = best_quantities(_with_shortage_rate(lines, supply.backlog[:-2]), limits)
        meter.work += found.work + 10 * CALL
        return self.spread(found.quantity)


def _with_shortage_rate(lines: ItemLines, rate: np.ndarray | float) -> ItemLines:
    under = lines.under.copy()
    under[:-2] = rate
    return lines._replace(under=under)


def order_problem(problem: LiveProblem, items: list[ItemLines]) -> OrderProblem:
    """A shipment is a slot."""
    supplier, release = np.divmod(np.arange(problem.order_cost.size), len(problem.releases))
    shipments = problem.order_cost.ravel(), problem.least_value.ravel(), supplier, release
    return OrderProblem(items, *shipments, problem.capacity.ravel())
