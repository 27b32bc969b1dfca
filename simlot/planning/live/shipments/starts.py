"""Schedules to search from: order every period as if that were free, then gather the orders."""

from collections.abc import Iterator

import numpy as np

from simlot.lotsizing.single_item.wagner_whitin import order_periods
from simlot.model.plan import Plan
from simlot.planning.live.item import LiveItem
from simlot.planning.live.parameters import PARAMETERS
from simlot.planning.live.problem import LiveProblem
from simlot.planning.live.quantities.schedule import ItemPlan, QuantitySolver, Schedule
from simlot.planning.live.service import main_supplier
from simlot.planning.live.shipments.moves import gathered


def gathered_flows(solver: QuantitySolver) -> Iterator[Schedule]:
    """The starts, likeliest first."""
    for sourcing in _sourcings(solver.problem):
        flows = every_period(solver, sourcing)
        yield from (_in_lots(solver, flows, weight) for weight in PARAMETERS.order_cost_weights)


def _sourcings(problem: LiveProblem) -> Iterator[list[int | None]]:
    """Each item's supplier, or None for any: the likeliest best, then any, then each in turn."""
    scenario, number = problem.scenario, {name: n for n, name in enumerate(problem.suppliers)}
    main = [number[main_supplier(scenario, item.name)] for item in problem.items]
    if all(len(np.unique(item.supplier[item.orderable])) == 1 for item in problem.items):
        yield [None] * len(main)
        return
    usual = [each if n in problem.items_of[each] else None for n, each in enumerate(main)]
    yield usual
    yield [None] * len(main)
    for supplier, sold in enumerate(problem.items_of):
        preferred = [supplier if n in sold else each for n, each in enumerate(usual)]
        if preferred != usual:
            yield preferred


def every_period(solver: QuantitySolver, sourcing: list[int | None]) -> Schedule:
    """The best quantities from these suppliers, with no regard to fixed costs or minimums."""
    items = []
    for item, supplier in zip(solver.problem.items, sourcing, strict=True):
        allowed = (
            item.orderable if supplier is None else item.orderable & (item.supplier == supplier)
        )
        items.append(ItemPlan(_lot_for_lot(solver.problem, item, allowed), allowed, 0.0))
    opened = solver.problem.can_release.ravel()
    return solver.resolve(solver.schedule(opened, items), PARAMETERS.start, relaxed=True)


def _lot_for_lot(problem: LiveProblem, item: LiveItem, allowed: np.ndarray) -> np.ndarray:
    """MRP's orders from the cheapest of the allowed suppliers."""
    cheapest = item.supplier[np.argmin(np.where(allowed, item.supply.price, np.inf))]
    lines = np.flatnonzero(allowed & (item.supplier == cheapest))
    need = item.supply.need[item.due[lines] - problem.origin] - item.placed.sum()
    quantity = np.zeros(len(allowed))
    quantity[lines] = np.diff(np.maximum.accumulate(np.maximum(need, 0)), prepend=0)
    return quantity


def _in_lots(solver: QuantitySolver, flows: Schedule, weight: float) -> Schedule:
    """The flows gathered by Wagner and Whitin's programme, at `weight` times the fixed costs."""
    problem, shape = solver.problem, solver.problem.order_cost.shape
    units, held, values = np.zeros((3, problem.order_cost.size))
    for item, plan, times in zip(problem.items, flows.items, solver.weights, strict=True):
        own = np.bincount(np.maximum(item.slot, 0), plan.quantity, len(units))
        units, held = units + own, held + own * _holding(item) * times
        values += own * item.price.max()
    opened = problem.is_free.copy()
    for supplier, costs in enumerate(problem.order_cost):
        if problem.is_chosen[supplier].any():
            most = problem.capacity[supplier].mean()
            flow = held.reshape(shape)[supplier], units.reshape(shape)[supplier]
            if least := problem.least_value[supplier].max():
                # The order cost at which the least value is that of an economic order.
                cycle = least / (values.reshape(shape)[supplier].mean() or least)
                costs = np.maximum(costs, flow[0].mean() * cycle**2 / 2)
            costs = np.where(problem.can_release[supplier], weight * costs, np.inf)
            opened[supplier] |= _ordering(*flow, costs, most) & problem.can_release[supplier]
    items = [
        _item_in_lots(problem, item, plan.quantity, opened.ravel(), weight)
        for item, plan in zip(problem.items, flows.items, strict=True)
    ]
    return solver.resolve(solver.schedule(opened.ravel(), items), PARAMETERS.search)


def _item_in_lots(
    problem: LiveProblem, item: LiveItem, flow: np.ndarray, opened: np.ndarray, weight: float
) -> ItemPlan:
    allowed, quantity = item.orderable & opened[item.slot], np.zeros(len(flow))
    for supplier in np.unique(item.supplier[item.orderable]):
        own = np.flatnonzero(item.orderable & (item.supplier == supplier))
        quantity[own] = gathered(flow[own], allowed[own])
        if item.is_choice[own].any():
            # The order cost at which the minimum is the economic order quantity.
            implied = _holding(item) * item.minimum[own] ** 2 / (2 * item.usual_demand)
            costs = np.where(
                allowed[own], weight * np.maximum(item.line_cost[own], implied), np.inf
            )
            most = problem.capacity[supplier].mean()
            allowed[own] &= _ordering(_holding(item) * quantity[own], quantity[own], costs, most)
            quantity[own] = gathered(quantity[own], allowed[own])
    return ItemPlan(quantity, allowed, 0.0)


def _holding(item: LiveItem) -> float:
    return float(item.supply.holding[:-2].max()) + 1e-12


def _ordering(held: np.ndarray, units: np.ndarray, costs: np.ndarray, most: float) -> np.ndarray:
    """Whether each period orders, where `held` is the cost of ordering its flow a period early."""
    ordering = np.zeros(len(held), dtype=bool)
    if not held.any():
        return ordering
    held = np.where(np.cumsum(held) > PARAMETERS.small_flow * held[held > 0].mean(), held, 0.0)
    ordering[order_periods(held, costs)] = True
    load = 0.0
    for period, flow in enumerate(units.tolist() if most < np.inf else ()):
        ordering[period] |= load + flow > most
        load = flow if ordering[period] else load + flow
    return ordering


def on_shipments(solver: QuantitySolver, opened: np.ndarray) -> Schedule:
    """Every item's best quantities in these slots, and in one more for an item that has none."""
    problem, items = solver.problem, []
    for item in problem.items:
        flow = _lot_for_lot(problem, item, item.orderable)
        if flow.any() and not (item.orderable & opened[item.slot]).any():
            opened[item.slot[np.argmax(flow > 0)]] = True
        items.append(_item_in_lots(problem, item, flow, opened, 1.0))
    return solver.resolve(solver.schedule(opened, items), PARAMETERS.search)


def with_more_lines(
    solver: QuantitySolver, schedule: Schedule, numbers: list[int]
) -> Iterator[Schedule]:
    """The schedule with lines that these items would use if ordering were free: the first of them,
    and then all. Its quantities are still to be set.
    """
    wanted = {}
    for number, plan, room in solver.in_turn(list(schedule.items), numbers):
        item = solver.problem.items[number]
        flow = solver.solve(
            number, plan.quantity, item.orderable, PARAMETERS.search, room, relaxed=True
        ).quantity
        lines = np.flatnonzero((flow > PARAMETERS.small_flow * item.usual_demand) & ~plan.allowed)
        wanted[number] = lines[np.argsort(item.supply.start[lines], kind="stable")]
    for most in (1, None):
        opened, items = schedule.opened.copy(), list(schedule.items)
        for number, lines in wanted.items():
            allowed = items[number].allowed.copy()
            allowed[lines[:most]] = True
            opened[solver.problem.items[number].slot[lines[:most]]] = True
            items[number] = items[number]._replace(allowed=allowed)
        yield solver.schedule(opened, items)


def adopted(solver: QuantitySolver, plan: Plan, level: float | None = None) -> Schedule:
    """A plan's shipments, with their best quantities.

    With a `level`, each goes as much earlier as that quantile of its lead time is past the mean.
    """
    problem, width = solver.problem, len(solver.problem.releases)
    number = {item.name: n for n, item in enumerate(problem.items)}
    quantities = [np.zeros(len(item.slot)) for item in problem.items]
    opened, firsts = problem.is_free.flatten(), dict[tuple[str, int], str]()
    for order in plan.orders:
        supplier, column = problem.suppliers.index(name := order.supplier or ""), order.release
        if level:
            law = problem.scenario.law(
                name, firsts.setdefault((name, column), order.item), order.due
            )
            column -= law.quantile(level) - law.nominal
        slot = supplier * width + problem.open_column(supplier, column - int(problem.releases[0]))
        if (line := problem.items[number[order.item]].line_of[slot]) >= 0:
            quantities[number[order.item]][line] += order.quantity
            opened[slot] = True
    items = [
        ItemPlan(own, item.orderable & opened[item.slot] & (~item.is_choice | (own > 0)), 0.0)
        for item, own in zip(problem.items, quantities, strict=True)
    ]
    return solver.resolve(solver.schedule(opened, items), PARAMETERS.search)
