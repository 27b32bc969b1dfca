"""What a user should know before trusting a cost."""

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import islice

import numpy as np

from simlot.costing.netting import demand_and_receipts
from simlot.costing.reasons import order_reasons
from simlot.model.errors import InputError
from simlot.model.parties import OpenOrder
from simlot.model.plan import Order, Plan
from simlot.model.scenario import Scenario
from simlot.model.terms.stock_bounds import breaches, crowded_out
from simlot.model.terms.working_time import periods_of

_MOST_NAMED = 5


def listed(names: list[str]) -> str:
    more = f" and {len(names) - 3:,} more" if len(names) > 3 else ""
    return ", ".join(map(repr, names[:3])) + more


def unpriced_shortage(scenario: Scenario) -> list[str]:
    """The places, as a file names them, with demand but no backlog cost or service target."""
    return [
        f"retailers.{site}.items.{name}" if site else f"items.{name}"
        for site, name, point in scenario.demand_points()
        if point.shortage_cost is None
        and getattr(point, "fill_rate", None) is None
        and (any(point.demand or ()) or scenario.items[name].opening_stock < 0)
    ]


def risks_shortage(scenario: Scenario) -> bool:
    """Whether chance can leave a plan short, so that planning needs a price on shortage."""
    is_random = scenario.has_random_lead_times or scenario.has_uncertain_demand
    return is_random or bool(scenario.lost_sales_place)


def check_priced(scenario: Scenario) -> None:
    """For work that weighs stock against shortage."""
    if places := unpriced_shortage(scenario):
        if (item := scenario.items.get(places[0].removeprefix("items."))) and item.lost_sales:
            raise InputError(
                f"{places[0]}.lost_sale_cost: is missing, so losing a sale would cost nothing; "
                "give the margin and goodwill that a lost unit costs, or a fill_rate"
            )
        raise InputError(
            f"{places[0]}.backlog_cost: is missing, so being late would cost nothing; give "
            "the cost of a unit short for a period"
            + ("" if scenario.retailers else ", or a fill_rate")
        )


def unsold_cautions(scenario: Scenario) -> list[str]:
    """For the items that nobody sells: how far short their stock falls, and from when."""
    names = list(filter(scenario.runs_out, scenario.items))
    cautions = []
    for name in names[:_MOST_NAMED]:
        item = scenario.items[name]
        needed = np.cumsum(item.demand or ())
        first = scenario.first_period + int(np.argmax(needed * (1 - 1e-12) > item.opening_stock))
        charged = (
            "that is lost"
            if item.lost_sales_field
            else "its backlog is charged to the horizon's end"
        )
        cautions.append(
            f"{name!r} is {needed[-1] - item.opening_stock:,.10g} short from "
            f"{_in_words(scenario, first)}, and no supplier sells it; {charged}, "
            "so add an offer or cut its demand"
        )
    if rest := names[_MOST_NAMED:]:
        cautions.append(f"no supplier sells {listed(rest)} either, and the stock runs out")
    return cautions


def _in_words(scenario: Scenario, period: int) -> str:
    if scenario.calendar is None or (date := scenario.date_of(period)) is None:
        return f"period {period}"
    length = scenario.calendar.period
    opening = f"the {length} of " if length in ("week", "month") else ""
    return f"{opening}{date.day} {date:%B} ({date})"


def cost_cautions(scenario: Scenario, fill_rate: float) -> list[str]:
    cautions = unsold_cautions(scenario)
    if fill_rate < 1 - 1e-9 and (places := unpriced_shortage(scenario)):
        cautions.append(f"{listed(places)}: no backlog_cost, so shortages there cost nothing")
    cautions += _overdue_cautions(scenario)
    today = scenario.today
    if future := [order.item for order in scenario.open_orders if order.release > today]:
        cautions.append(
            f"open orders of {listed(list(dict.fromkeys(future)))} are released after "
            f"{scenario.label(today)}; release is when an order was placed, "
            "not when it is expected"
        )
    return cautions


def _overdue_cautions(scenario: Scenario) -> list[str]:
    overdue, cautions = list(filter(scenario.is_overdue, scenario.open_orders)), []
    is_live = scenario.earliest_release is not None
    not_today = "they are not counted on for today"
    if unconfirmed := [order for order in overdue if order.expected is None]:
        at_once = f"they are assumed to arrive in {scenario.label(scenario.first_period)}"
        cautions.append(
            f"open orders of {_named(unconfirmed)} are overdue even by their longest lead time; "
            f"{not_today if is_live else at_once}, so check them with the supplier"
        )
    if confirmed := [order for order in overdue if order.expected is not None]:
        cautions.append(
            f"open orders of {_named(confirmed)} are overdue against their confirmed dates; "
            f"{not_today if is_live else 'they are planned by their age'}, so ask the supplier "
            "for new dates"
        )
    return cautions


def _named(orders: list[OpenOrder]) -> str:
    numbers = list(dict.fromkeys(order.number for order in orders if order.number))
    items = listed(list(dict.fromkeys(order.item for order in orders)))
    return f"{items} (on {listed(numbers)})" if numbers else items


def rate_reached(fill_rate: float) -> float:
    """Rounded down to a tenth of a point, so that a miss never reads as the target itself."""
    return math.floor(1e3 * fill_rate + 1e-9) / 1e3


def target_cautions(scenario: Scenario, missed: dict[str, float]) -> list[str]:
    """For the items that miss their fill rates, the furthest off first."""
    targets = {name: scenario.items[name].fill_rate or 0.0 for name in missed}
    names = sorted(missed, key=lambda name: missed[name] - targets[name])
    cautions = [
        f"{name!r} misses its fill_rate of {100 * targets[name]:.4g}%: this plan meets "
        f"{100 * rate_reached(missed[name]):g}% of its demand on time"
        for name in names[:_MOST_NAMED]
    ]
    if rest := names[_MOST_NAMED:]:
        cautions.append(f"the fill_rate is also missed by {listed(rest)}; see missed_targets")
    return cautions


def bound_cautions(scenario: Scenario, plan: Plan, is_nearest: bool = True) -> list[str]:
    """For the stock bounds that the plan breaks, the worst first."""
    found = sorted(breaches(scenario, plan), key=lambda breach: -breach.units)
    ending = "; no plan was found that comes nearer" * is_nearest
    cautions = [
        f"at mean lead times, {breach.in_words(scenario)}{ending}" for breach in found[:_MOST_NAMED]
    ]
    if rest := list(dict.fromkeys(breach.item for breach in found[_MOST_NAMED:])):
        cautions.append(f"min_stock or max_stock is also broken for {listed(rest)}")
    if short := dict(crowded_out(scenario, plan)):
        cautions.append(
            f"{listed(list(short))}: max_stock leaves no room for an order in time, so the plan "
            f"runs short, first in {scenario.label(min(short.values()))}; raise it, or ask for "
            "smaller or more frequent deliveries"
        )
    return cautions


def closure_cautions(scenario: Scenario, plan: Plan) -> list[str]:
    """What closed time does to the plan, or that it does nothing."""
    if not any(map(scenario.has_calendar, scenario.suppliers)):
        return []
    kinds = _waiting(scenario, plan), _ordered_ahead(scenario, plan), _idle_closures(scenario)
    return [caution for kind in kinds for caution in islice(kind, _MOST_NAMED)]


def _waiting(scenario: Scenario, plan: Plan) -> Iterator[str]:
    """Items that run short while their supplier takes no order, so that none goes today."""
    if (today := scenario.earliest_release) is None:
        return
    first = {e.item: e for e in sorted(plan.orders, key=lambda order: -order.release)}
    for name in filter(scenario.has_calendar, scenario.suppliers):
        opens = int(scenario.working_time(name).next_release(today))
        own = (e for e in first.values() if e.supplier == name and e.release == opens > today)
        if short := sorted(order.item for order in own if _comes_too_late(scenario, order)):
            yield (
                f"{name!r} takes no order before {_in_words(scenario, opens)}, too late for "
                f"{listed(short)}; expect a shortage, or find another supplier"
            )


def _comes_too_late(scenario: Scenario, order: Order) -> bool:
    arrival = scenario.first_due(order.supplier or "", order.item, order.release)
    demand, receipts = demand_and_receipts(scenario, [order.item], scenario.periods)
    is_short = demand.cumsum() * (1 - 1e-9) > receipts.cumsum()
    return bool(is_short[: max(arrival - scenario.first_period, 0)].any())


def _idle_closures(scenario: Scenario) -> Iterator[str]:
    """Closed days that close no period. Two are most likely a pair that lacks its brackets."""
    length = scenario.calendar.period if scenario.calendar else None
    for name, supplier in scenario.suppliers.items() if length in ("week", "month") else ():
        spells, timing = supplier.closed.spells, (scenario.calendar, scenario.first_period)
        periods = np.array([t for spell in spells for t in periods_of(spell, *timing)])
        is_ahead = ((periods >= scenario.today) & (periods <= scenario.last_period)).any()
        if is_ahead and scenario.working_time(name).takes_orders(periods).all():
            days = [spell.first for spell in spells if spell.first == spell.last]
            fix = "plan in shorter periods, or close the whole of one"
            if len(days) == len(spells) == 2:
                fix = f"for all the days between, write [[{days[0]}, {days[1]}]]"
            yield f"{name!r} is closed for no whole {length}, so the plan takes it as open; {fix}"


def _ordered_ahead(scenario: Scenario, plan: Plan) -> list[str]:
    """Why orders are larger or earlier than usual: one line for each closure that they bridge."""
    if not any(each.closed for each in scenario.suppliers.values()):
        return []
    ahead: dict[tuple[str, str], list[Order]] = defaultdict(list)
    for order, reason in zip(plan.orders, order_reasons(scenario, plan.orders), strict=True):
        if reason.closure:
            ahead[order.supplier or "", reason.closure].append(order)
    return [
        f"{name!r} is closed {closure}, so the plan orders "
        f"{listed(list(dict.fromkeys(order.item for order in orders)))} ahead, by "
        f"{_in_words(scenario, max(order.release for order in orders))}"
        for (name, closure), orders in sorted(ahead.items(), key=lambda e: e[1][0].release)
    ]


def horizon_cautions(scenario: Scenario) -> list[str]:
    """Orders near the horizon's ends have no neighbours to cover for them, or to cover for."""
    laws = scenario.distinct_laws()
    spread = max((law.quantile(0.95) - law.quantile(0.05) for law in laws), default=0)
    if scenario.periods >= 3 * spread:
        return []
    return [
        f"the horizon ({scenario.periods} periods) is short against the lead times' spread "
        f"({spread} periods from the 5th to the 95th percentile), so its ends drive the answer; "
        f"extend the forecast to {3 * spread} periods before relying on the safety stock"
    ]
