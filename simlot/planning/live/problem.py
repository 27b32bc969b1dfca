"""A live scenario as arrays: for each item, a line for each supplier and release period."""

from collections import Counter, defaultdict
from collections.abc import Collection, Mapping
from functools import cached_property

import numpy as np

from simlot.costing.order_terms import least_worth, rounded_up
from simlot.model.law import Law
from simlot.model.parties import OpenOrder
from simlot.model.scenario import Scenario
from simlot.model.terms.idle import without_distant_breaks
from simlot.model.terms.working_time import ALWAYS_OPEN
from simlot.planning.live.item import Lines, LiveItem, on_periods, supply_of, unit_of
from simlot.planning.live.lost_sales.need import less_sure_losses
from simlot.planning.live.parameters import PARAMETERS
from simlot.planning.live.service import order_cycles, shortage_price
from simlot.problem.item import ItemProblem, item_problems
from simlot.problem.suppliers import SupplierTerms


class LiveProblem:
    """Periods count from `origin`, and a slot's column from `releases[0]`.

    A supplier that sells one of the items has its order cost on that item's lines, so
    `order_cost` holds only what several items share. A slot is `is_chosen` if they share an order
    cost or a least value there, and else `is_free`, unless the supplier takes no orders then.
    """

    def __init__(
        self,
        scenario: Scenario,
        sources: set[tuple[str, str]] | None = None,
        sent: Mapping[str, Collection[int]] | None = None,
        overtime: int = 0,
    ) -> None:
        """`sources` keeps the items to these suppliers. `sent` has each supplier's shipments that
        other items pay for, and keeps the orders to those and its first. Orders may be released for
        `overtime` periods past the horizon.
        """
        scenario = without_distant_breaks(scenario)
        assert scenario.earliest_release is not None
        self.scenario, self.today = scenario, scenario.earliest_release
        self.suppliers, self.sources = list(scenario.suppliers), sources
        self._terms = SupplierTerms.of(scenario)
        self._problems = {item.name: item for item in item_problems(scenario)}
        self._offers = {name: _shortlist(item, sources) for name, item in self._problems.items()}
        self.items_of = [
            [number for number, names in enumerate(self._offers.values()) if supplier in names]
            for supplier in self.suppliers
        ]
        # Whether the lines, as priced here, are all that a plan could order.
        self.is_complete = all(
            self._offers[name] == item.offers.suppliers for name, item in self._problems.items()
        )
        self.is_complete &= all(map(scenario.consolidates, self.suppliers)) and not overtime

        longest = scenario.with_closed_time(max((e.longest for e in scenario.laws()), default=0))
        limited = any(each.capacity is not None for each in scenario.suppliers.values())
        # Earlier than this, an order surely arrives before it is needed: only capacity asks for it.
        useful = scenario.first_period - longest - limited * scenario.periods
        self.releases, self.can_release = _releases(scenario, useful, overtime)
        self._unpaid = np.ones(self.can_release.shape, bool)
        if sent is not None:
            self._unpaid = np.array([~np.isin(self.releases, [*sent[e]]) for e in self.suppliers])
            self.can_release &= ~self._unpaid | (self.can_release.cumsum(axis=1) == 1)
            self.is_complete = False
        self.origin = min(int(self.releases[0]), scenario.first_period)
        placed = (e.release + scenario.open_order_law(e).longest for e in scenario.open_orders)
        end = max([self._latest_arrival(longest), *placed])
        self.periods = np.arange(self.origin, max(end, scenario.last_holding_period) + 1)

        self.order_cost = np.array([self._shared_cost(s) for s in range(len(self.suppliers))])
        self.order_cost *= self.can_release & self._unpaid
        self.least_value = (self.can_release & self._unpaid) * self._terms.least_value[:, None]
        is_shared = np.array([[len(items) > 1] for items in self.items_of])
        self.is_chosen = (self.order_cost > 0) | (is_shared & (self.least_value > 0))
        self.is_free = self.can_release & ~self.is_chosen
        self.capacity = self._in(self._terms.capacity, self.periods)
        self.is_limited = limited
        self.items = list(map(self._item, self._problems.values()))
        if scenario.lost_sales_place:
            first = scenario.first_period - self.origin
            self.items = [
                less_sure_losses(item, first) if item.problem.shortage.is_lost else item
                for item in self.items
            ]
        self.orders_today = self.releases[0] == self.today
        self.line_count = len(self.releases) * sum(map(len, self.items_of))

    @cached_property
    def cycles(self) -> dict[str, int]:
        return order_cycles(self.scenario)

    @property
    def purchases(self) -> float:
        """What must be bought, at the lowest prices. The planner's costs leave it out."""
        return sum(max(e.uncovered, 0) * e.problem.lowest_price for e in self.items)

    def is_today(self, item: LiveItem) -> np.ndarray:
        """Which of the item's lines would be released today."""
        return item.orderable & (item.release == self.today)

    def open_column(self, supplier: int, column: int) -> int:
        """The last column up to this one in which the supplier takes orders, or else the first."""
        columns = np.flatnonzero(self.can_release[supplier])
        return int(columns[max(int(np.searchsorted(columns, column, side="right")) - 1, 0)])

    def is_dated(self, supplier: str, item: str) -> bool:
        """Whether the due period matters to the line's terms."""
        number, offers = self.suppliers.index(supplier), self._problems[item].offers
        is_limited = self.scenario.suppliers[supplier].capacity is not None
        fee_varies = bool(np.ptp(self._terms.order_cost[number]))
        return is_limited or fee_varies or offers.varies(offers.number(supplier))

    def _in(self, by_period: np.ndarray, periods: np.ndarray) -> np.ndarray:
        return by_period.take(periods - self.scenario.first_period, axis=-1, mode="clip")

    def _latest_arrival(self, longest: int) -> int:
        scenario, last = self.scenario, int(self.releases[-1])
        timed = map(scenario.working_time, filter(scenario.has_calendar, self.suppliers))
        return max([last + longest, *(int(time.arrival(last, longest)) for time in timed)])

    def _shared_cost(self, supplier: int) -> np.ndarray:
        source, names = self.scenario.suppliers[self.suppliers[supplier]], list(self.scenario.items)
        if len(self.items_of[supplier]) < 2:
            return np.zeros(len(self.releases))
        if not isinstance(source.order_cost, tuple):
            return np.full(len(self.releases), source.order_cost)
        dues = [self._due(self.suppliers[supplier], names[e]) for e in self.items_of[supplier]]
        self.is_complete &= not np.ptp(dues, axis=0).any()
        return self._in(self._terms.order_cost[supplier], np.min(dues, axis=0))

    def _due(self, supplier: str, item: str) -> np.ndarray:
        """For each release, the first period that its own mean lead time can reach."""
        scenario, offers = self.scenario, self._problems[item].offers
        laws = offers.lead_times[offers.number(supplier)]
        if scenario.has_calendar(supplier):
            return np.array([scenario.first_due(supplier, item, e) for e in self.releases.tolist()])
        if len(laws) == 1:
            return self.releases + laws[0].nominal
        latest_release = self.periods - self.scenario.over(
            tuple(e.nominal for e in laws), self.periods
        )
        return self.periods[np.searchsorted(np.maximum.accumulate(latest_release), self.releases)]

    def _item(self, problem: ItemProblem) -> LiveItem:
        scenario, name, demand = self.scenario, problem.name, problem.demand.mean
        stock = scenario.items[name].opening_stock
        usual = float(demand.mean() or max(-stock, 0) or 1)
        laws: list[Law] = []
        unit = unit_of(problem, usual)
        parts = [self._offer_lines(problem, source, unit, laws) for source in self._offers[name]]
        lines = _joined([*parts, *self._open_lines(problem, parts, laws)])

        price = shortage_price(scenario, name, lambda: self.cycles)
        column = lines.release - self.releases[0]
        slot = np.where(lines.orderable, lines.supplier * len(self.releases) + column, -1)
        line_of = np.full(self.order_cost.size, -1)
        line_of[slot[lines.orderable]] = np.flatnonzero(lines.orderable)
        is_large = lines.minimum > max(unit, PARAMETERS.small_minimum * usual)
        return LiveItem(
            **vars(lines),
            problem=problem,
            supply=supply_of(problem, lines, laws, self.periods, price),
            laws=[laws[number] for number in lines.law.tolist()],
            slot=slot,
            is_choice=(lines.line_cost > 0) | is_large,
            line_of=line_of,
            demand=on_periods(problem, demand, self.periods),
            usual_demand=usual,
            unit=unit,
            uncovered=float(demand.sum() - stock - lines.placed.sum()),
            tiers=problem.offers.tiers(lines.offer, lines.price),
        )

    def _offer_lines(
        self, problem: ItemProblem, supplier: str, unit: float, laws: list[Law]
    ) -> Lines:
        scenario, name, offers = self.scenario, problem.name, problem.offers
        number, offer_number = self.suppliers.index(supplier), offers.number(supplier)
        is_open = self.can_release[number]
        due, release = self._due(supplier, name)[is_open], self.releases[is_open]
        if scenario.has_calendar(supplier):
            law = len(laws) + np.arange(len(due))
            times = zip(due.tolist(), release.tolist(), strict=True)
            laws += (scenario.arrival_law(supplier, name, *time) for time in times)
        else:
            lead_times = offers.lead_times[offer_number]
            law = len(laws) + self._in(np.arange(len(lead_times)), due)
            laws += lead_times
        offer, ones = np.full(len(due), offer_number), np.ones(len(due))
        price, line_cost, *_ = offers.options(offer, due)
        least, step = offers.minimum[offer_number], offers.multiple[offer_number] or unit
        minimum = rounded_up(least, step, step) * ones
        if len(self.items_of[number]) < 2:
            unpaid, least_value = self._unpaid[number, is_open], self._terms.least_value[number]
            line_cost = line_cost + self._in(self._terms.order_cost[number], due) * unpaid
            for quote in np.unique(price) if least_value else ():
                (tiers,) = offers.tiers(offer[:1], np.array([quote]))
                minimum[unpaid & (price == quote)] = least_worth(tiers, least_value, least, step)
        return Lines(
            supplier=np.full(len(due), number),
            offer=offer,
            release=release,
            due=due,
            law=law,
            placed=0 * ones,
            price=price,
            line_cost=line_cost,
            minimum=minimum,
            step=step * ones,
            orderable=ones > 0,
        )

    def _open_lines(
        self, problem: ItemProblem, offers: list[Lines], laws: list[Law]
    ) -> list[Lines]:
        """Open orders, as lines of their own or on the new line that would share their shipment."""
        alike: dict[tuple[str, int, int | None], list[OpenOrder]] = defaultdict(list)
        name = problem.name
        for order in problem.open_orders:
            alike[order.supplier, order.release, order.expected].append(order)
        rows, shipments = [], Counter(key[:2] for key in alike)
        for order, *others in alike.values():
            law = self.scenario.open_order_law(order)
            quantity = sum(each.quantity for each in (order, *others))
            supplier = self.suppliers.index(order.supplier)
            releases = self.releases[self.can_release[supplier]]
            column = np.searchsorted(releases, order.release)
            is_open = order.supplier in self._offers[name] and order.release in releases
            if order.expected is not None:
                # It keeps its own law, and so is taken to arrive apart from its shipment.
                alone = not is_open and shipments[order.supplier, order.release] == 1
                self.is_complete &= alone or law.is_certain
            elif is_open:
                new = offers[self._offers[name].index(order.supplier)]
                if self.scenario.consolidates(order.supplier):
                    new.placed[column] += quantity
                    self.is_complete &= laws[new.law[column]] == law
                    # A line has one law, so it takes the slower of the two.
                    if law.mean > laws[new.law[column]].mean:
                        new.law[column] = len(laws)
                        laws.append(law)
                    continue
            source = supplier, problem.offers.number(order.supplier)
            timing = order.release, self.origin, len(laws)
            rows.append((*source, *timing, quantity, 0, 0, 0, 1, False))
            laws.append(law)
        return [Lines(*map(np.array, zip(*rows, strict=True)))] if rows else []


def _releases(scenario: Scenario, useful: int, overtime: int) -> tuple[np.ndarray, np.ndarray]:
    """The release periods to choose from, and by supplier those in which it takes orders.

    Each supplier has one by the `useful` period, if today allows, and at least one in all.
    """
    today, times = scenario.today, list(map(scenario.working_time, scenario.suppliers))
    timed = [time for time in times if time is not ALWAYS_OPEN]
    first = max(today, min([useful, *(time.latest_release(useful, 0) for time in timed)]))
    last = max(today, scenario.last_period, *(int(time.next_release(first)) for time in timed))
    releases = np.arange(first, last + overtime + 1)
    always = np.ones(len(releases), bool)
    return releases, np.array([e.takes_orders(releases) if timed else always for e in times])


def _joined(parts: list[Lines]) -> Lines:
    rows = (vars(part).values() for part in parts)
    columns = [np.concatenate(column) for column in zip(*rows, strict=True)]
    order = np.argsort(Lines(*columns).release, kind="stable")
    return Lines(*(column[order] for column in columns))


def _shortlist(problem: ItemProblem, sources: set[tuple[str, str]] | None) -> list[str]:
    scenario, offers, most = problem.scenario, problem.offers, PARAMETERS.most_offers
    if sources and (kept := [name for name in offers.suppliers if (problem.name, name) in sources]):
        return kept
    if len(offers.suppliers) <= 2 * most:
        return list(offers.suppliers)

    def outlay(offer: int) -> float:
        supplier = scenario.suppliers[offers.suppliers[offer]]
        fixed = offers.line_cost[offer].mean() + np.mean(supplier.order_cost)
        sold = len(supplier.offers or scenario.items)
        return float(offers.price[offer].mean() * problem.demand.mean.mean() + fixed / sold)

    numbers = range(len(offers.suppliers))
    fastest = sorted(numbers, key=lambda offer: offers.lead_times[offer][0].mean)
    best = {*sorted(numbers, key=outlay)[:most], *fastest[:most]}
    return [offers.suppliers[offer] for offer in sorted(best)]
