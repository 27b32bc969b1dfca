"""Lot sizing for the groups of items that have terms, beside the others' usual lots."""

import math
from functools import partial
from typing import NamedTuple

from simlot.costing.cautions import listed
from simlot.costing.nominal import nominal_result
from simlot.costing.terms import withheld_credit
from simlot.lotsizing.methods import METHODS, Method
from simlot.lotsizing.options import Run
from simlot.lotsizing.parameters import TERMS
from simlot.lotsizing.problem.results import first_shortages
from simlot.lotsizing.stock_point import solve_stock_point
from simlot.lotsizing.terms.layout import lay_out, lay_out_with_shortages
from simlot.lotsizing.terms.mip import Proven
from simlot.lotsizing.terms.solvers import by_search
from simlot.model.errors import InfeasibleError, MethodError
from simlot.model.groups import independent_groups
from simlot.model.plan import Order, Plan, Result
from simlot.model.scenario import Scenario
from simlot.runtime.progress import listening
from simlot.runtime.workers import Workers


class _Sized(NamedTuple):
    """`gap` is the most that any plan can save on these orders."""

    orders: list[Order]
    gap: float
    shortages: list[str]


def size_with_terms(scenario: Scenario, method: Method, run: Run, workers: Workers) -> Result:
    limited = (name for name, each in scenario.suppliers.items() if each.capacity is not None)
    if method.with_terms is None or (method.at_once and (name := next(limited, None))):
        place = f"suppliers.{name}.capacity" if method.with_terms else next(scenario.terms())
        raise MethodError(
            f"{place}: method {method.name} cannot plan with {place.rpartition('.')[2]}; "
            "use auto or mip"
        )
    groups = [scenario.only(items) for items in independent_groups(scenario)]
    termed = [group for group in groups if group.suppliers and group.has_terms]
    taken = {item for group in termed for item in group.items}
    rest = scenario.only(item for item in scenario.items if item not in taken).without_terms()
    share = len(rest.items) / len(scenario.items)
    plain = None
    if rest.items:
        own = run.share(share, share)
        plain = with_capped_credit(
            rest, solve_stock_point(rest, method, own, workers), method, own, workers
        )
    return _joined(scenario, method, plain, _size_all(termed, None, method, run, workers))


def with_capped_credit(
    scenario: Scenario, found: Result, method: Method, run: Run, workers: Workers
) -> Result:
    """Lots for a scenario with no terms. The searches there credit all leftovers, so where that is
    more than a live plan gets, the group is sized again.
    """
    if method.at_once or not (withheld := withheld_credit(scenario, found.orders)):
        return found
    solver = method if method.with_terms else METHODS["auto"]
    members = [items for items in independent_groups(scenario) if withheld.keys() & set(items)]
    again = _size_all(list(map(scenario.only, members)), found, solver, run, workers)
    resized = {item for items in members for item in items}
    kept = tuple(order for order in found.orders if order.item not in resized)
    gap = math.inf if found.lower_bound is None else found.cost - found.lower_bound
    sized = [_Sized(list(kept), gap, []), *(each._replace(shortages=[]) for each in again)]
    result = _joined(scenario, method, None, sized)
    # With the credit in full, no plan costs more; so the first bound still holds.
    bounds = [result.lower_bound, found.lower_bound and found.lower_bound - sum(withheld.values())]
    bound = max((each for each in bounds if each is not None), default=None)
    return result.model_copy(update={"warnings": found.warnings, "lower_bound": bound})


def _size_all(
    groups: list[Scenario], start: Plan | None, method: Method, run: Run, workers: Workers
) -> list[_Sized]:
    items = sum(len(group.items) for group in groups)
    workers = workers.if_worth(min(TERMS.seconds_an_item * items, run.budget.remaining / 2))
    count = max(min(workers.count, len(groups)), 1)
    batches = [groups[k::count] for k in range(count)]
    size = partial(_size_batch, method, run._replace(effort=run.effort / max(items, 1)), start)
    found = list(workers.map(size, batches, "lot sizing"))
    return [found[number % count][number // count] for number in range(len(groups))]


def _size_batch(
    method: Method, run: Run, start: Plan | None, groups: list[Scenario]
) -> list[_Sized]:
    """`run` has the effort for one item."""
    left, found = sum(len(group.items) for group in groups), []
    for group in groups:
        count = len(group.items)
        with listening(None):
            found.append(_size(group, method, run.share(count / left, count), start))
        left -= count
    return found


def _size(group: Scenario, method: Method, run: Run, start: Plan | None) -> _Sized:
    assert method.with_terms is not None
    layout = lay_out(group)
    own = start and Plan(orders=tuple(e for e in start.orders if e.item in group.items))
    found: Proven = method.with_terms(layout, [layout.nearest(own)] if own else [], run)
    if not layout.problem.allows(found.quantities):
        if found.infeasible and (sized := _size_after_closures(group, run)):
            return sized
        raise _no_plan(group, found.infeasible and layout.is_complete)
    gap = 0.0 if found.optimal else layout.problem.cost(found.quantities) - found.bound
    gap = gap if layout.is_complete else math.inf
    return _Sized(layout.orders(found.quantities), gap, layout.shortages)


def _size_after_closures(group: Scenario, run: Run) -> _Sized | None:
    """Lots that run short as little as they can, if closed time alone is in the way.

    A capacity that is too small is a fault in the scenario. One that a closure takes away for a
    while only delays the goods, as a long lead time does.
    """
    if not any(map(group.has_calendar, group.suppliers)):
        return None
    always_open = lay_out(group.without_closed_time())
    if not always_open.problem.allows(by_search(always_open, [], run).quantities):
        return None
    layout = lay_out_with_shortages(group)
    quantities = by_search(layout, [], run).quantities
    if not layout.problem.allows(quantities):
        return None
    orders = layout.orders(quantities)
    last_late_due = {order.item: order.due for order in orders if order.late}
    shortages = [
        f"{item!r} runs short, as the suppliers' capacity is too small around their closed time: "
        f"its late orders are due up to {group.label(due)}."
        for item, due in last_late_due.items()
    ]
    return _Sized(orders, math.inf, shortages)


def _no_plan(group: Scenario, is_proven: bool) -> Exception:
    limited = [name for name, each in group.suppliers.items() if each.capacity is not None]
    # Stock bounds give way, so they are never the cause.
    places = (place for place in group.terms() if not place.startswith("items."))
    fields = ", ".join(dict.fromkeys(place.rpartition(".")[2] for place in places))
    capacity = f"the capacity of {listed(limited)}" if limited else ""
    limits = " with ".join(filter(None, [capacity, fields])) or "the offers' terms"
    if is_proven:
        fixes = ["raise a capacity"] * bool(limited)
        fixes += ["lower a min_order_value"] * ("min_order_value" in fields)
        fixes += ["add a supplier or opening_stock", "or move demand later"]
        return InfeasibleError(
            f"the demand for {listed(list(group.items))} cannot be met within {limits}; "
            + ", ".join(fixes)
        )
    return MethodError(
        f"no plan was found for {listed(list(group.items))} within {limits}, nor a proof that "
        "there is none; use method mip, allow a longer time limit, or raise a capacity"
    )


def _joined(
    scenario: Scenario, method: Method, plain: Result | None, sized: list[_Sized]
) -> Result:
    orders = [order for each in sized for order in each.orders]
    gap, warnings = sum(each.gap for each in sized), list[str]()
    if plain is not None:
        orders += plain.orders
        gap += math.inf if plain.lower_bound is None else plain.cost - plain.lower_bound
        warnings += plain.warnings
    plan = Plan(orders=tuple(sorted(orders, key=lambda order: order.due)))
    warnings += first_shortages([line for each in sized for line in each.shortages], "items")
    result = nominal_result(scenario, plan, method=method.name, warnings=tuple(warnings))
    bound = max(0.0, result.cost - gap) if gap < math.inf else None
    return result.model_copy(update={"lower_bound": bound, "optimal": not gap})
