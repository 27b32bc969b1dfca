"""Plan a scenario group by group, in parallel, and put the groups' plans together."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Protocol

from simlot.costing.cautions import (
    bound_cautions,
    closure_cautions,
    cost_cautions,
    horizon_cautions,
    listed,
    target_cautions,
)
from simlot.costing.expected import expected_result, expected_stock_costs
from simlot.costing.outcome import StockCost
from simlot.model.errors import SimlotError, log
from simlot.model.groups import independent_groups
from simlot.model.plan import Order, Plan, Result
from simlot.model.plan_checks import capacity_cautions
from simlot.model.scenario import Scenario
from simlot.planning.evolve import summed
from simlot.planning.methods import METHODS, method_for, uses_live_planner
from simlot.planning.parameters import PLANNING
from simlot.planning.request import STEPS, GroupPlans, Request
from simlot.planning.second_sources import is_split, with_second_sources
from simlot.planning.solve import plan_group
from simlot.problem.cautions import late_cautions, surplus_cautions
from simlot.runtime.budget import Budget, interrupted
from simlot.runtime.workers import Workers, batches_of
from simlot.simulation.pricing import price

# The searches' effort for a whole scenario, in seconds of a typical core.
FULL_EFFORT = 12.0


class Group(NamedTuple):
    scenario: Scenario
    lots: Plan | None
    request: Request


class Checkpoint(Protocol):
    """Where finished groups are kept, so that an interrupted run can resume."""

    def recall(self, group: Group) -> GroupPlans | None: ...

    def keep(self, group: Group, plans: GroupPlans) -> None: ...


@dataclass(frozen=True)
class Planned:
    """The best plan, the part of the scenario that it covers, and the plans to compare it with."""

    result: Result
    scenario: Scenario
    others: dict[str, Plan]
    # The best plan's, for the items that were priced with their group.
    stock_costs: dict[str, StockCost]


class _Batch(NamedTuple):
    groups: list[Group]
    seconds: float
    budget: Budget
    prices: bool


# A group's plans or its error, and whether it was given all its time.
_Outcome = tuple[GroupPlans | SimlotError, bool]


def plan_catalogue(
    scenario: Scenario,
    lots: Plan | None,
    request: Request,
    budget: Budget,
    workers: Workers,
    checkpoint: Checkpoint | None = None,
    previous: Sequence[Order] | None = None,
) -> Planned:
    """A group that fails is named in the result's `failed`. If all fail, the error is raised.

    A live plan keeps to the `previous` one's orders, where a change would gain only a trifle.
    """
    method = METHODS.get(request.method)
    if method and not method.takes_terms and (place := next(scenario.terms(), None)):
        raise method.refusal(f"it cannot plan with {place}")
    groups = _groups(scenario, lots, request)
    if len(groups) == 1:
        checkpoint = None
    found = [checkpoint.recall(group) if checkpoint else None for group in groups]
    resumed = sum(plans is not None for plans in found)
    if resumed:
        log.info("Resuming: %d of %d groups are done.", resumed, len(groups))
    waiting = [number for number, plans in enumerate(found) if plans is None]
    # Largest first: the cores then finish together, and an interrupted run has what matters most.
    waiting.sort(key=lambda number: -groups[number].request.seconds)
    errors: dict[int, SimlotError] = {}
    share = PLANNING.groups_time - PLANNING.second_source_time * any(
        e.request.supplier for e in groups
    )
    outcomes = _solve([groups[n] for n in waiting], budget.share(share), workers)
    for number, (outcome, finished) in zip(waiting, outcomes, strict=True):
        if isinstance(outcome, SimlotError):
            errors[number] = outcome
            continue
        found[number] = outcome
        if checkpoint and finished:
            checkpoint.keep(groups[number], outcome)
    if len(errors) == len(groups):
        raise errors[0]

    _second_sources(scenario, groups, found, budget.share(PLANNING.groups_time), workers)
    is_live = uses_live_planner(scenario, lots, request.method)
    if previous is not None and is_live:
        _keep_steady(groups, found, previous)
    failed = {
        item: str(e) for number, e in errors.items() for item in groups[number].scenario.items
    }
    covered = scenario.only(e for e in scenario.items if e not in failed) if failed else scenario
    planned = _assemble(covered, [plans for plans in found if plans], request, is_live)
    details = planned.result.details | {"groups": len(groups), "resumed": resumed}
    details["live_planner"] = is_live
    details["logbook"] = summed((e.logbook for e in found if e), PLANNING.most_generations)
    update = {"failed": failed, "details": details, "seconds": budget.elapsed}
    return replace(planned, result=planned.result.model_copy(update=update))


def _keep_steady(
    groups: list[Group], found: list[GroupPlans | None], previous: Sequence[Order]
) -> None:
    from simlot.planning.live.steady import steadied

    by_item = _by_item(previous)
    for (scenario, _, request), plans in zip(groups, found, strict=True):
        own = [order for item in scenario.items for order in by_item[item]]
        # Other parts of a split group may count on this one's shipments for their least value.
        if request.supplier and any(each.min_order_value for each in scenario.suppliers.values()):
            continue
        if plans and (plan := steadied(scenario, plans.plan, own, request.seed)) is not plans.plan:
            plans.others = {
                name: plan if e is plans.plan else e for name, e in plans.others.items()
            }
            plans.plan, plans.optimal, plans.stock_costs = plan, False, {}


def _groups(scenario: Scenario, lots: Plan | None, request: Request) -> list[Group]:
    members = independent_groups(scenario)
    parts: list[tuple[Scenario, str | None]] = []
    may_split = lots is None and uses_live_planner(scenario, lots, request.method)
    for group in map(scenario.only, members) if members[1:] else [scenario]:
        if may_split and is_split(group):
            from simlot.planning.live.service import by_main_supplier

            parts += [(group.only(own), name) for name, own in by_main_supplier(group).items()]
        else:
            parts.append((group, None))
    if len(parts) == 1:
        return [Group(scenario, lots, request)]
    orders = _by_item(lots.orders if lots else ())
    groups, efforts = [], _efforts(scenario, [list(e.items) for e, _ in parts], request.seconds)
    for (part, supplier), seconds in zip(parts, efforts, strict=True):
        own = lots and Plan.unchecked(
            (order for item in part.items for order in orders[item]),
            {item: lots.safety_stock.get(item, 0.0) for item in part.items},
        )
        groups.append(Group(part, own, replace(request, seconds=seconds, supplier=supplier)))
    return groups


def _efforts(scenario: Scenario, members: list[list[str]], seconds: float) -> list[float]:
    """Half the effort goes by items, and half by the cost of holding their demand: in a catalogue,
    a few items hold most of what can be saved.
    """
    stakes, least = scenario.stakes(), PLANNING.least_seconds
    ample = min(PLANNING.ample_seconds * len(members), PLANNING.catalogue_seconds)
    whole = max(seconds, ample, least * len(members), PLANNING.least_seconds_an_item * len(stakes))
    total = sum(stakes.values())
    efforts = (
        whole / 2 * sum(1 / len(stakes) + stakes[e] / total for e in items) for items in members
    )
    # In steps, so that a small change elsewhere leaves a group's plan, and its checkpoint, alone.
    return [min(seconds, max(least / 2, 2 ** (round(3 * math.log2(e)) / 3))) for e in efforts]


def _second_sources(
    scenario: Scenario,
    groups: list[Group],
    found: list[GroupPlans | None],
    budget: Budget,
    workers: Workers,
) -> None:
    """Plan again the items that a split kept to one of their suppliers."""
    split = [
        (e.scenario, own)
        for e, own in zip(groups, found, strict=True)
        if own and e.request.supplier
    ]
    items = [item for part, _ in split for item in part.items if len(part.offers(item)) > 1]
    if not items:
        return
    first = _joined([plans.plan for _, plans in split])
    plan = with_second_sources(scenario, first, items, groups[0].request.seed, budget, workers)
    orders = _by_item(plan.orders)
    for part, plans in split:
        safety_stock = {item: plan.safety_stock[item] for item in part.items}
        plans.plan = Plan.unchecked((e for item in part.items for e in orders[item]), safety_stock)
        plans.others |= {STEPS[-1]: plans.plan} if plans.others else {}
        for item in part.items.keys() & items:
            plans.stock_costs.pop(item, None)


def _solve(groups: list[Group], budget: Budget, workers: Workers) -> Iterator[_Outcome]:
    """Each group's outcome, in order. Small groups travel in batches, to spare the messages."""
    batches = batches_of(groups, lambda group: group.request.seconds, PLANNING.batch_seconds)
    total = sum(group.request.seconds for group in groups)
    quick = all(method_for(each.scenario, each.request.method).is_quick for each in groups)
    seconds = len(groups) / PLANNING.quick_groups_a_second if quick else sum(map(_likely, groups))
    team = workers.if_worth(min(seconds, budget.remaining))
    lanes = min(team.count, len(batches)) if len(batches) > 1 else 1
    # With few batches the last round leaves cores idle, and each batch gets less of the limit.
    busy = len(batches) / math.ceil(len(batches) / lanes) if batches else 1
    prices = not any(each.scenario.needs_simulation for each in groups)
    tasks = [
        _Batch(
            own,
            budget.remaining * busy * sum(g.request.seconds for g in own) / total,
            budget,
            prices,
        )
        for own in batches
    ]
    for outcomes in team.map(_solve_batch, tasks, "Planning the catalogue"):
        yield from outcomes


def _likely(group: Group) -> float:
    """The seconds that it will take: a small live problem has no use for all of its effort."""
    scenario, lots, request = group
    if not uses_live_planner(scenario, lots, request.method):
        return request.seconds
    lines = scenario.periods * sum(len(scenario.offers(item)) for item in scenario.items)
    return min(request.seconds, PLANNING.live_seconds_a_line * lines * len(scenario.suppliers))


def _solve_batch(batch: _Batch) -> list[_Outcome]:
    budget = batch.budget.at_most(batch.seconds)
    outcomes: list[_Outcome] = []
    for position, group in enumerate(batch.groups):
        share = group.request.seconds / sum(e.request.seconds for e in batch.groups[position:])
        try:
            plans = plan_group(*group, budget.share(share))
            if batch.prices and group.scenario.has_random_lead_times:
                plans.stock_costs = expected_stock_costs(group.scenario, plans.plan)
            outcomes.append((plans, not (interrupted() or batch.budget.expired)))
        except SimlotError as error:
            outcomes.append((error, True))
        except (ArithmeticError, MemoryError) as error:
            names = listed(list(group.scenario.items))
            outcomes.append((SimlotError(f"planning {names}: {error!r}"), True))
    return outcomes


def _assemble(
    scenario: Scenario, groups: list[GroupPlans], request: Request, is_live: bool
) -> Planned:
    method = max((each.method for each in groups), key=lambda name: METHODS[name].changes_lots)
    plan = _joined([each.plan for each in groups])
    known = {item: cost for each in groups for item, cost in each.stock_costs.items()}
    if known and not scenario.needs_simulation:
        result = expected_result(scenario, plan, known=known, method=method, seed=request.seed)
    else:
        result = price(
            scenario, plan, method=method, seed=request.seed, most_runs=request.most_runs
        )
    warnings = [warning for each in groups for warning in each.warnings]
    if len(warnings) > (most := PLANNING.most_warnings):
        warnings[most:] = [f"... and {len(warnings) - most:,} more like these"]
    warnings += late_cautions(scenario, plan) if is_live else []
    warnings += capacity_cautions(scenario, plan) if scenario.plans_from_today else []
    warnings += bound_cautions(scenario, plan) + closure_cautions(scenario, plan)
    warnings += target_cautions(scenario, result.missed_targets) + surplus_cautions(scenario, plan)
    warnings += cost_cautions(scenario, result.fill_rate) + horizon_cautions(scenario)
    if interrupted():
        warnings.append("interrupted: this is the best plan found so far")
    bounds = [each.bound for each in groups if each.bound is not None]
    update: dict[str, object] = {"warnings": tuple(dict.fromkeys(warnings))}
    if len(bounds) == len(groups):
        optimal = all(each.optimal for each in groups)
        bound = result.cost if optimal else min(result.cost, sum(bounds))
        update |= {"lower_bound": bound, "optimal": optimal}
    others = {name: _joined([each.others[name] for each in groups]) for name in groups[0].others}
    return Planned(result.model_copy(update=update), scenario, others, known)


def _by_item(orders: Sequence[Order]) -> dict[str, list[Order]]:
    grouped: dict[str, list[Order]] = defaultdict(list)
    for order in orders:
        grouped[order.item].append(order)
    return grouped


def _joined(plans: list[Plan]) -> Plan:
    return Plan.unchecked(
        (order for plan in plans for order in plan.orders),
        {item: level for plan in plans for item, level in plan.safety_stock.items()},
    )
