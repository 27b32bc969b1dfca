"""How each item's next orders differ from the last plan's, and why."""

import datetime as dt
import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from simlot.buying.basis import settings_of
from simlot.buying.requests import arrival
from simlot.costing.cautions import listed
from simlot.files.results.previous import ItemThen, Previous
from simlot.model.parties import Item, OpenOrder
from simlot.model.plan import Order, Plan
from simlot.model.scenario import Scenario
from simlot.model.scenario.planned_demand import last_successor
from simlot.problem.demand import Demand
from simlot.problem.shortage import shortage_of
from simlot.studies.parameters import WEEK

# A price or a holding cost has changed from this share on.
_PRICE_CHANGE = 0.02


class Change(NamedTuple):
    """`change` is new, dropped, more, less, sooner or later. `reasons` are words for the causes."""

    item: str
    supplier: str
    change: str
    quantity: float
    previous_quantity: float
    release: int | None
    previous_release: int | None
    release_date: dt.date | None
    previous_release_date: dt.date | None
    reasons: list[str]
    why: str


def changes_since(scenario: Scenario, plan: Plan, previous: Previous) -> list[Change]:
    """For each item and supplier whose next order differs; today's first. Each has a reason."""
    new, old = (_next_orders(orders) for orders in (plan.orders, previous.ahead))
    causes, changes = _Causes(scenario, previous), []
    for item, supplier in dict.fromkeys([*new, *old]):
        now, before = new.get((item, supplier)), old.get((item, supplier))
        if (kind := _kind(scenario, now, before)) is None:
            continue
        reasons = causes.of(item)
        release, earlier = (None if order is None else order.release for order in (now, before))
        if not reasons:
            # With no clear cause, a later order has only drifted.
            if previous.items is not None and scenario.today not in (release, earlier):
                continue
            reasons = causes.indirect(item, supplier)
        change = Change(
            item=item,
            supplier=supplier,
            change=kind,
            quantity=now.quantity if now else 0.0,
            previous_quantity=before.quantity if before else 0.0,
            release=release,
            previous_release=earlier,
            release_date=None if release is None else scenario.date_of(release),
            previous_release_date=None if earlier is None else scenario.date_of(earlier),
            reasons=list(reasons),
            why="; ".join(reasons.values()),
        )
        changes.append(change)
    return sorted(
        changes, key=lambda c: min(t for t in (c.release, c.previous_release) if t is not None)
    )


class _Causes:
    """What has changed for each item: a word for each cause, and a clause that explains it."""

    def __init__(self, scenario: Scenario, previous: Previous) -> None:
        self.scenario, self.previous = scenario, previous
        self.placed = scenario.open_orders_by_item()
        self.newly_replaced = _newly_replaced(scenario, previous)
        self._clear: dict[str, dict[str, str]] = {}
        self._changed_items: dict[str, list[str]] = {}

    def of(self, item: str) -> dict[str, str]:
        if item not in self._clear:
            self._clear[item] = self._above(item, WEEK.noticeable)
        return self._clear[item]

    def indirect(self, item: str, supplier: str) -> dict[str, str]:
        """For an order that has changed, though nothing much about its item has."""
        if self.previous.items is None:
            return {"unknown": "the last plan does not record why; give a run's folder next time"}
        if others := self._changed_on_shipments(supplier):
            why = f"things changed for {listed(others)}, in the same shipments"
            return {"other item": why}
        if slight := self._above(item, WEEK.slight):
            first = next(iter(slight))
            return slight | {first: f"a small change tipped it ({slight[first]})"}
        then = self.previous.items[item]
        if then.settings is None:
            return {"unknown": "the last plan does not record its settings, which may have changed"}
        if len(then.demand) != self.scenario.periods:
            return {"horizon": "the forecast now ends on another date"}
        if then.sold > 0:
            why = "all went as forecast, which the last plan could not count on"
            return {"replanned": why}
        return {"replanned": "nothing near has changed; the search chose another plan"}

    def _above(self, item: str, share: float) -> dict[str, str]:
        arguments = self.placed[item], self.previous, self.newly_replaced, share
        return dict(_reasons(self.scenario, item, *arguments))

    def _changed_on_shipments(self, name: str) -> list[str]:
        """The items with a cause, where a fee or a limit ties a supplier's orders together."""
        if name not in self._changed_items:
            supplier = self.scenario.suppliers[name]
            has_limit = supplier.min_order_value or supplier.capacity is not None
            items = self.scenario.items if has_limit or np.any(supplier.order_cost) else ()
            self._changed_items[name] = [
                item for item in items if supplier.offer(item) is not None and self.of(item)
            ]
        return self._changed_items[name]


def _newly_replaced(scenario: Scenario, previous: Previous) -> dict[str, str]:
    """By successor, an item that it has replaced since the last plan."""
    return {
        last_successor(scenario, name): name
        for name, then in (previous.items or {}).items()
        if name in scenario.items and scenario.items[name].replaced_by and not then.replaced_by
    }


def _next_orders(orders: tuple[Order, ...] | list[Order]) -> dict[tuple[str, str], Order]:
    latest_first = sorted(orders, key=lambda order: -order.release)
    return {(order.item, order.supplier or ""): order for order in latest_first}


def _kind(scenario: Scenario, now: Order | None, before: Order | None) -> str | None:
    """Only today's orders are commitments, so a later one must have changed by much."""
    if now is None or before is None:
        return "new" if before is None else "dropped"
    if now.release != before.release:
        return "sooner" if now.release < before.release else "later"
    share = 1e-9 if now.release == scenario.today else WEEK.later_change
    if abs(now.quantity - before.quantity) <= share * before.quantity:
        return None
    return "more" if now.quantity > before.quantity else "less"


def _reasons(
    scenario: Scenario,
    item: str,
    placed: list[OpenOrder],
    previous: Previous,
    newly_replaced: dict[str, str],
    share: float,
) -> Iterator[tuple[str, str]]:
    """The causes that amount to more than this `share` of a period, or of a period's demand."""
    if previous.items is None:
        return
    if (then := previous.items.get(item)) is None:
        yield "new item", "the item is new"
        return
    terms = scenario.items[item]
    # These move stock and demand, which would show as causes of their own.
    if terms.replaced_by and not then.replaced_by:
        yield "replaced", f"it is replaced by {terms.replaced_by}"
        return
    if item in newly_replaced:
        yield "replaced", f"it takes over the demand and stock of {newly_replaced[item]}"
        return
    if terms.stocked != then.stocked:
        yield "stocked", "it is now stocked" if terms.stocked else "it is no longer stocked"
        return
    demand = terms.demand or ()
    noticeable = share * sum(demand) / len(demand) + 1e-9
    still = [_same(order, then.open_orders) for order in placed]
    late = [
        e
        for e, old in zip(placed, still, strict=True)
        if old and arrival(scenario, e) > old["arrival"]
    ]
    if late:
        state = "overdue" if scenario.is_overdue(late[0]) else "later than expected"
        yield "late order", f"{late[0].number or 'an open order'} is {state}"
    yield from _open_order_reasons(scenario, list(zip(placed, still, strict=True)), then)

    added = sum(e.quantity for e, old in zip(placed, still, strict=True) if not old)
    came = sum(e["quantity"] for e in then.open_orders) - (sum(e.quantity for e in placed) - added)
    expected_stock = then.stock + came - then.sold
    surplus = terms.opening_stock - expected_stock
    if shortage_of(terms).is_lost and expected_stock < 0:
        # The sales that the stock could not meet were lost, and left nothing owing.
        surplus = terms.opening_stock - min(then.stock + came, 0)
    unplaced = previous.due_to_be_placed(item) - added
    # An order that was placed and received since is in the stock, and nowhere else.
    if unplaced > 0 and abs(surplus - unplaced) < abs(surplus):
        surplus, unplaced = surplus - unplaced, 0.0
    if abs(unplaced) > noticeable:
        yield "order", f"{added:,.10g} were ordered, not the {added + unplaced:,.10g} planned"
    if abs(surplus) > noticeable:
        yield "stock", f"stock is {_about(surplus)} than expected"

    waits = (scenario.law(supplier, item, scenario.today) for supplier in scenario.offers(item))
    reach = min(
        len(then.demand),
        WEEK.forecast_periods + max((e.quantile(WEEK.late_level) for e in waits), default=0),
    )
    yield from _demand_reasons(terms, then, reach, noticeable)
    if then.settings is not None:
        yield from _settings_reasons(settings_of(scenario, item), then.settings)
    if differing := sorted(scenario.offers(item).keys() ^ then.suppliers.keys()):
        state = "no longer" if differing[0] in then.suppliers else "now"
        yield "supplier", f"{differing[0]} {state} offers it"
    for supplier, offer in scenario.offers(item).items():
        mean, price = then.suppliers.get(supplier, (None, None))
        if (
            mean is not None
            and abs(longer := scenario.law(supplier, item, scenario.today).mean - mean) > share
        ):
            yield "lead time", f"{supplier} has become {'slower' if longer > 0 else 'faster'}"
        if (
            price is not None
            and abs(scenario.at(offer.price, scenario.today) - price) > _PRICE_CHANGE * price
        ):
            yield "price", f"the price from {supplier} has changed"


def _open_order_reasons(
    scenario: Scenario, pairs: list[tuple[OpenOrder, dict[str, Any] | None]], then: ItemThen
) -> Iterator[tuple[str, str]]:
    """`pairs` has each open order with what it was in the last plan. Lateness is told apart."""
    for order, old in pairs:
        if old and arrival(scenario, order) < old["arrival"] - 2 * old["slack"]:
            yield "early order", f"{order.number or 'an open order'} is now expected sooner"
            return
    still_open = [old for _, old in pairs if old]
    for old in then.open_orders:
        if old not in still_open and old["arrival"] - old["slack"] > scenario.today:
            yield "early order", f"{old['number'] or 'an open order'} came early, or was closed"
            return


def _settings_reasons(now: dict[str, Any], before: dict[str, Any]) -> Iterator[tuple[str, str]]:
    def differs(key: str) -> bool:
        if key == "holding_cost":
            # It follows the price, which moves a little with every order.
            return not math.isclose(now.get(key, 0), before.get(key, 0), rel_tol=_PRICE_CHANGE)
        return bool(now.get(key) != before.get(key))

    if changed := list(filter(differs, now | before)):
        yield "settings", f"the {' and the '.join(changed[:2])} changed"


def _demand_reasons(
    item: Item, then: ItemThen, reach: int, noticeable: float
) -> Iterator[tuple[str, str]]:
    """The forecast and its error are compared over the first `reach` periods."""
    demand = Demand.of(item)
    periods = len(demand.mean)

    def by_period(quantities: Sequence[float] | None) -> np.ndarray:
        return np.append(quantities or (), np.zeros(periods))[:periods]

    newly_booked = by_period(item.customer_orders) - by_period(then.customer_orders)
    is_rebooked = np.abs(newly_booked) > noticeable
    if is_rebooked.any():
        more = float(newly_booked.sum())
        if abs(more) > noticeable:
            yield "customer orders", f"customer orders are {_about(more)}"
        else:
            yield "customer orders", "customer orders have moved to other dates"

    # Where customer orders changed, they are why the period's demand did.
    more = float(((demand.mean - by_period(then.demand)) * ~is_rebooked)[:reach].sum())
    if abs(more) > noticeable:
        yield "forecast", f"the forecast is {_about(more)} for the time that it covers"

    if then.errors is not None:
        earlier = Demand.of(item.model_copy(update=then.errors))
        now, before = (math.sqrt(version.moments(0, reach)[1]) for version in (demand, earlier))
        if abs(now - before) > max(noticeable, WEEK.noticeable * before):
            way = "less" if now > before else "more"
            yield "forecast error", f"the forecast has become {way} certain"


def _same(order: OpenOrder, earlier: list[dict[str, Any]]) -> dict[str, Any] | None:
    """The order as it was in the last plan, if it was open then."""

    def is_it(old: dict[str, Any]) -> bool:
        if order.number and old["number"]:
            return bool(order.number == old["number"])
        return bool(
            abs(order.release - old["release"])
            <= (order.quantity == old["quantity"]) * old["slack"]
        )

    own = [old for old in earlier if old["supplier"] == order.supplier and is_it(old)]
    return min(own, key=lambda old: abs(old["quantity"] - order.quantity), default=None)


def _about(difference: float) -> str:
    size = f"{abs(difference):,.0f}" if abs(difference) >= 10 else f"{abs(difference):.2g}"
    return f"{size} {'higher' if difference > 0 else 'lower'}"
