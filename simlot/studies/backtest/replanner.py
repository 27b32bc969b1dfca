"""simlot as a policy: plan afresh from today's stock, and release today's orders only."""

from typing import Any, TypeVar

from simlot.model.fields import Record
from simlot.model.parties import OpenOrder, Supplier
from simlot.model.plan import Order
from simlot.model.scenario import Scenario
from simlot.simulation.rolling.policy import Review

R = TypeVar("R", bound=Record)


def replan(scenario: Scenario, seed: int, review: Review) -> list[Order]:
    from simlot.planning.live.replan import todays_orders

    return todays_orders(as_of(scenario, review), seed)


def as_of(scenario: Scenario, review: Review) -> Scenario:
    """The scenario as a buyer would have it today: as long as before, the forecast repeating."""
    elapsed = review.today - scenario.first_period
    turn = elapsed % scenario.periods
    items = {
        name: _rolled(item, turn, opening_stock=review.stock[name])
        for name, item in scenario.items.items()
    }
    suppliers = {}
    for name, supplier in scenario.suppliers.items():
        offers = {item: _rolled(offer, turn) for item, offer in supplier.offers.items()}
        rolled = _rolled(supplier, turn, offers=offers)
        suppliers[name] = _less_booked(rolled, name, review, scenario.periods)
    on_order = tuple(
        OpenOrder.model_construct(
            item=e.item, supplier=e.supplier, quantity=e.quantity, release=e.release
        )
        for e in review.on_order
    )
    until = scenario.holding_until
    return scenario.model_copy(
        update={"items": items, "suppliers": suppliers, "open_orders": on_order, "calendar": None}
        | {"first_period": review.today, "earliest_release": review.today}
        | {"holding_until": None if until is None else until + elapsed}
    )


def _rolled(record: R, turn: int, **changes: Any) -> R:
    by_period = {key: e for key, e in vars(record).items() if isinstance(e, tuple)}
    changes |= {key: values[turn:] + values[:turn] for key, values in by_period.items()}
    return record.model_copy(update=changes) if changes else record


def _less_booked(supplier: Supplier, name: str, review: Review, periods: int) -> Supplier:
    """Open orders do not say what capacity they took, so it is taken off here."""
    if (capacity := supplier.capacity) is None:
        return supplier
    whole = capacity if isinstance(capacity, tuple) else (capacity,) * periods
    left = tuple(
        max(most - review.booked.get((name, due), 0.0), 0.0)
        for due, most in enumerate(whole, review.today)
    )
    return supplier.model_copy(update={"capacity": left})
