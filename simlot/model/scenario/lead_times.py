"""When a scenario's orders arrive: lead-time distributions, closed time and open orders."""

from collections.abc import Iterator, Mapping
from typing import Self

import numpy as np
from pydantic import PrivateAttr

from simlot.model.law import Law
from simlot.model.parties import OpenOrder
from simlot.model.scenario.sourcing import Sourcing
from simlot.model.terms.working_time import ALWAYS_OPEN, WorkingTime, working_time

# In a live plan, an order is overdue once it is later than this share of the supplier's deliveries.
# One very late delivery in the past must not excuse every order that is stuck now.
_USUAL_DELAY = 0.95


class LeadTimes(Sourcing):
    """Each order's lead-time distribution, with the supplier's closed time in it."""

    # By supplier: its working time, where that repeats with the horizon.
    _repeating: Mapping[str, WorkingTime] = PrivateAttr(default={})

    def has_calendar(self, supplier: str) -> bool:
        """Whether there may be periods in which the supplier takes no orders."""
        terms = self.suppliers[supplier]
        return bool(self.holidays.spells or terms.closed.spells or terms.order_days)

    def working_time(self, supplier: str) -> WorkingTime:
        if not self.has_calendar(supplier):
            return ALWAYS_OPEN
        terms = self.suppliers[supplier]
        return self._repeating.get(supplier) or working_time(
            self.calendar, self.first_period, self.holidays, terms.closed, terms.order_days
        )

    def with_repeating_time(self) -> Self:
        """For a run past the horizon, in which closed time comes round with the forecast."""
        repeating, horizon = dict(self._repeating), (self.first_period, self.periods)
        for name in filter(self.has_calendar, self.suppliers.keys() - repeating):
            repeating[name] = self.working_time(name).repeated(*horizon)
        copy = self.model_copy()
        copy._repeating = repeating
        return copy

    def law(self, supplier: str, item: str, due: int) -> Law:
        return self.at(self.suppliers[supplier].lead_time_of(item), due)

    def arrival_law(self, supplier: str, item: str, due: int, release: int) -> Law:
        """The law of the periods from this release to the receipt, closed time included."""
        law = self.law(supplier, item, due)
        return self.working_time(supplier).law(law, release) if self.has_calendar(supplier) else law

    def steady_law(self, supplier: str | None, item: str) -> Law | None:
        """`arrival_law`, where it is the same for all of an offer's orders."""
        if supplier is None or self.has_calendar(supplier):
            return None
        laws = self.suppliers[supplier].lead_time_of(item)
        return laws if isinstance(laws, Law) else None

    def first_due(self, supplier: str, item: str, release: int) -> int:
        """The first period that an order can reach at that period's own nominal lead time."""
        laws = self.suppliers[supplier].lead_time_of(item)
        if isinstance(laws, Law):
            return release + self.arrival_law(supplier, item, release, release).nominal
        nominal = np.array([law.nominal for law in laws])
        arrival = self.working_time(supplier).arrival(release, nominal)
        periods = np.arange(release, arrival.max() + 1)
        reached = arrival.take(periods - self.first_period, mode="clip") <= periods
        return int(periods[reached.argmax()])

    def open_order_law(self, order: OpenOrder) -> Law:
        """The law from release, given that the order had not arrived before `first_period`."""
        is_overdue = self.is_overdue(order)
        if is_overdue and self.earliest_release is not None:
            return self._overdue_law(order)
        is_confirmed = order.expected is not None and not is_overdue
        return self._arriving_from(order, self.first_period, is_confirmed)

    def _overdue_law(self, order: OpenOrder) -> Law:
        """A live plan does not count on an overdue order for today.

        It is taken to be as late again as it is already, but no later than a new order. Where the
        supplier's delay or its lead times point to a later arrival, they decide.
        """
        today, supplier = self.first_period, order.supplier
        due = order.expected
        if due is None:
            due = order.release + self.law(supplier, order.item, order.release).nominal
        new_order = self.arrival_law(supplier, order.item, today, today)
        waits = np.clip([*new_order.periods, new_order.nominal], 1, max(today - due, 1))
        receipts = self.working_time(supplier).next_receipt(today + waits)
        candidates = [
            new_order.moved(receipts - order.release),
            self._arriving_from(order, today + 1, is_confirmed=False),
        ]
        if order.expected is not None:
            candidates.append(self._arriving_from(order, today + 1, is_confirmed=True))
        return max(candidates, key=lambda law: law.mean)

    def _arriving_from(self, order: OpenOrder, period: int, is_confirmed: bool) -> Law:
        """Given that it comes no sooner than `period`: by its confirmed date, or else its age."""
        law = self.law(order.supplier, order.item, order.release)
        if is_confirmed:
            law = self.suppliers[order.supplier].delay.later((order.expected or 0) - order.release)
        if not self.has_calendar(order.supplier):
            return law.at_least(period - order.release)
        possible = self._receipts(order, law.periods, is_confirmed) >= period
        if not possible.any():
            receipt = self.working_time(order.supplier).next_receipt(period)
            return Law.certain(int(receipt) - order.release)
        law = law.at_least(law.periods[possible.argmax()])
        receipts = self._receipts(order, (*law.periods, law.nominal), is_confirmed)
        return law.moved(receipts - order.release)

    def _receipts(self, order: OpenOrder, waits: tuple[int, ...], is_confirmed: bool) -> np.ndarray:
        """A confirmed date allows for the supplier's own closed time already."""
        time = self.working_time(order.supplier)
        if is_confirmed:
            return time.next_receipt(order.release + np.array(waits))
        return time.arrival(order.release, np.array(waits))

    def is_overdue(self, order: OpenOrder) -> bool:
        """Whether it is past its confirmed date and the supplier's delay or, with no such date,
        past every lead time.
        """
        if order.expected is None:
            wait = self.law(order.supplier, order.item, order.release).longest
        else:
            delay = self.suppliers[order.supplier].delay
            is_live = self.earliest_release is not None
            allowed = delay.quantile(_USUAL_DELAY) if is_live else delay.longest
            wait = order.expected - order.release + allowed
        if not self.has_calendar(order.supplier):
            return order.release + wait < self.first_period
        (latest,) = self._receipts(order, (wait,), order.expected is not None)
        return bool(latest < self.first_period)

    @property
    def longest_wait(self) -> int:
        """The most periods from any order's release to its arrival."""
        placed = (
            self.open_order_law(order) for order in self.open_orders if order.expected is not None
        )
        longest = max((law.longest for law in self.laws()), default=0)
        if not longest and self.earliest_release is not None:
            # An overdue order waits a period, however fast its supplier is.
            longest = int(any(map(self.is_overdue, self.open_orders)))
        return max([self.with_closed_time(longest), *(law.longest for law in placed)])

    def with_closed_time(self, lead_time: int) -> int:
        """The most periods that this lead time can take, for a release about the horizon."""
        if not (timed := list(filter(self.has_calendar, self.suppliers))):
            return lead_time
        releases = np.arange(min(self.today, self.first_period) - lead_time, self.last_period + 2)
        times = set(map(self.working_time, timed))
        return max(int((time.arrival(releases, lead_time) - releases).max()) for time in times)

    def laws(self) -> Iterator[Law]:
        """Every law that an order can meet."""
        sources = [retailer.lead_time for retailer in self.retailers.values()]
        for supplier in self.suppliers.values():
            sources += map(supplier.lead_time_of, supplier.offers or [""])
        for source in sources:
            yield from source if isinstance(source, tuple) else (source,)

    def distinct_laws(self) -> list[Law]:
        """The same, each once. By identity, since hashing a wide law is slow."""
        return list({id(law): law for law in self.laws()}.values())

    @property
    def has_random_lead_times(self) -> bool:
        delays = (
            self.suppliers[order.supplier].delay
            for order in self.open_orders
            if order.expected is not None
        )
        return not all(law.is_certain for laws in (self.laws(), delays) for law in laws)
