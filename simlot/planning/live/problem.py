"""A live scenario as arrays: for each item, a line for each supplier and release period."""

import math
from collections import Counter, defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from simlot.costing.lattice import cdf_table
from simlot.costing.order_terms import common_unit, is_counted, least_worth, rounded_up, tier_table
from simlot.costing.timeline import timeline
from simlot.model.law import Law
from simlot.model.parties import OpenOrder
from simlot.model.scenario import Scenario
from simlot.model.terms.working_time import ALWAYS_OPEN
from simlot.planning.live import stock_cost
from simlot.planning.live.parameters import PARAMETERS
from simlot.planning.live.service import order_cycles, shortage_price
from simlot.planning.live.stock_cost import Supply

NO_ARRIVALS = np.zeros((0, 0), np.int64)


@dataclass(eq=False)
class _Lines:
    """Arrays by line. A line that is not `orderable` is an open order alone."""

    supplier: np.ndarray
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
class ItemProblem(_Lines):
    """An item's lines in order of release. `supply` has them as the kernels take them."""

    name: str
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
    def nominal_arrival(self) -> np.ndarray:
        return self.supply.timing[stock_cost.RELEASE] + [law.nominal for law in self.laws]

    @property
    def unit_of_account(self) -> float:
        """The least quantity that matters."""
        return max(self.unit, 1e-3 * self.usual_demand)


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
    ) -> None:
        """`sources` keeps the items to these suppliers. `sent` has each supplier's shipments that
        other items pay for, and keeps the orders to those and its first.
        """
        assert scenario.earliest_release is not None
        self.scenario, self.today = scenario, scenario.earliest_release
        self.suppliers, self.sources = list(scenario.suppliers), sources
        self._offers = {item: _shortlist(scenario, item, sources) for item in scenario.items}
        self._placed = scenario.open_orders_by_item()
        self.items_of = [
            [number for number, names in enumerate(self._offers.values()) if supplier in names]
            for supplier in self.suppliers
        ]
        # Whether the lines, as priced here, are all that a plan could order.
        self.is_complete = all(len(e) == len(scenario.offers(i)) for i, e in self._offers.items())
        self.is_complete &= all(map(scenario.consolidates, self.suppliers))

        longest = scenario.with_closed_time(max((e.longest for e in scenario.laws()), default=0))
        limited = any(each.capacity is not None for each in scenario.suppliers.values())
        # Earlier than this, an order surely arrives before it is needed: only capacity asks for it.
        useful = scenario.first_period - longest - limited * scenario.periods
        self.releases, self.can_release = _releases(scenario, useful)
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
        values = [[supplier.min_order_value] for supplier in scenario.suppliers.values()]
        self.least_value = (self.can_release & self._unpaid) * values
        is_shared = np.array([[len(items) > 1] for items in self.items_of])
        self.is_chosen = (self.order_cost > 0) | (is_shared & (self.least_value > 0))
        self.is_free = self.can_release & ~self.is_chosen
        limits = (np.inf if e.capacity is None else e.capacity for e in scenario.suppliers.values())
        self.capacity = np.array([scenario.over(limit, self.periods) for limit in limits])
        self.is_limited = limited
        self.items = [self._item(name) for name in scenario.items]
        self.orders_today = self.releases[0] == self.today
        self.line_count = len(self.releases) * sum(map(len, self.items_of))

    @cached_property
    def cycles(self) -> dict[str, int]:
        return order_cycles(self.scenario)

    @property
    def purchases(self) -> float:
        """What must be bought, at the lowest prices. The planner's costs leave it out."""
        return sum(max(e.uncovered, 0) * self.scenario.lowest_price(e.name) for e in self.items)

    def is_today(self, item: ItemProblem) -> np.ndarray:
        """Which of the item's lines would be released today."""
        return item.orderable & (item.release == self.today)

    def open_column(self, supplier: int, column: int) -> int:
        """The last column up to this one in which the supplier takes orders, or else the first."""
        columns = np.flatnonzero(self.can_release[supplier])
        return int(columns[max(int(np.searchsorted(columns, column, side="right")) - 1, 0)])

    def is_dated(self, supplier: str, item: str) -> bool:
        """Whether the due period matters to the line's terms."""
        source = self.scenario.suppliers[supplier]
        offer = source.offer(item)
        assert offer is not None
        terms = source.order_cost, offer.price, offer.order_cost, source.lead_time_of(item)
        varying = (isinstance(each, tuple) and len(set(each)) > 1 for each in terms)
        return source.capacity is not None or any(varying)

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
        return self.scenario.over(source.order_cost, np.min(dues, axis=0))

    def _due(self, supplier: str, item: str) -> np.ndarray:
        """For each release, the first period that its own mean lead time can reach."""
        scenario, laws = self.scenario, self.scenario.suppliers[supplier].lead_time_of(item)
        if scenario.has_calendar(supplier):
            return np.array([scenario.first_due(supplier, item, e) for e in self.releases.tolist()])
        if isinstance(laws, Law):
            return self.releases + laws.nominal
        latest_release = self.periods - self.scenario.over(
            tuple(e.nominal for e in laws), self.periods
        )
        return self.periods[np.searchsorted(np.maximum.accumulate(latest_release), self.releases)]

    def _item(self, name: str) -> ItemProblem:
        scenario, terms = self.scenario, self.scenario.items[name]
        demand = np.array(terms.demand)
        usual = float(demand.mean() or max(-terms.opening_stock, 0) or 1)
        laws: list[Law] = []
        unit = _unit(scenario, name, demand, usual)
        parts = [self._offer_lines(name, supplier, unit, laws) for supplier in self._offers[name]]
        lines = _joined([*parts, *self._open_lines(name, parts, laws)])

        law_row, cdf = cdf_table(laws)
        release = lines.release - self.origin
        start, landed = release + np.array([(e.shortest, e.longest) for e in laws]).T[:, lines.law]
        timing = np.array([release, start, landed, law_row[lines.law], np.zeros_like(release)])
        premium = np.where(lines.orderable, lines.price - scenario.lowest_price(name), 0.0)
        course, by_period = self._course(name, lines, laws, premium)
        column = lines.release - self.releases[0]
        slot = np.where(lines.orderable, lines.supplier * len(self.releases) + column, -1)
        line_of = np.full(self.order_cost.size, -1)
        line_of[slot[lines.orderable]] = np.flatnonzero(lines.orderable)
        is_large = lines.minimum > max(unit, PARAMETERS.small_minimum * usual)
        return ItemProblem(
            **vars(lines),
            name=name,
            supply=Supply(timing, cdf, premium, lines.placed, course, NO_ARRIVALS),
            laws=[laws[number] for number in lines.law.tolist()],
            slot=slot,
            is_choice=(lines.line_cost > 0) | is_large,
            line_of=line_of,
            demand=by_period,
            usual_demand=usual,
            unit=unit,
            uncovered=float(demand.sum() - terms.opening_stock - lines.placed.sum()),
            tiers=self._tiers(name, lines),
        )

    def _tiers(self, name: str, lines: _Lines) -> np.ndarray:
        offers = self.scenario.offers(name)
        if not any(offer.price_breaks for offer in offers.values()):
            return np.pad(lines.price[:, None, None], ((0, 0), (0, 0), (2, 0)))
        quotes = list(zip(lines.supplier.tolist(), lines.price.tolist(), strict=True))
        tiers = {(s, price): offers[self.suppliers[s]].tiers(price) for s, price in set(quotes)}
        return tier_table([tiers[quote] for quote in quotes])

    def _offer_lines(self, name: str, supplier: str, unit: float, laws: list[Law]) -> _Lines:
        scenario, number = self.scenario, self.suppliers.index(supplier)
        source = scenario.suppliers[supplier]
        offer, own = source.offer(name), source.lead_time_of(name)
        assert offer is not None
        due, release = (
            e[self.can_release[number]] for e in (self._due(supplier, name), self.releases)
        )
        if scenario.has_calendar(supplier):
            law, times = (
                len(laws) + np.arange(len(due)),
                zip(due.tolist(), release.tolist(), strict=True),
            )
            laws += (scenario.arrival_law(supplier, name, *each) for each in times)
        else:
            own = own if isinstance(own, tuple) else (own,)
            law = len(laws) + np.clip(due - scenario.first_period, 0, len(own) - 1)
            laws += own
        line_cost, price = scenario.over(offer.order_cost, due), scenario.over(offer.price, due)
        step, ones = offer.multiple or unit, np.ones(len(due))
        minimum = rounded_up(offer.min_quantity, step, step) * ones
        if len(self.items_of[number]) < 2:
            unpaid = self._unpaid[number, self.can_release[number]]
            line_cost = line_cost + scenario.over(source.order_cost, due) * unpaid
            for each in np.unique(price).tolist() if source.min_order_value else ():
                least = least_worth(
                    offer.tiers(each), source.min_order_value, offer.min_quantity, step
                )
                minimum[unpaid & (price == each)] = least
        return _Lines(
            supplier=np.full(len(due), number),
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

    def _open_lines(self, name: str, offers: list[_Lines], laws: list[Law]) -> list[_Lines]:
        """Open orders, as lines of their own or on the new line that would share their shipment."""
        alike: dict[tuple[str, int, int | None], list[OpenOrder]] = defaultdict(list)
        for order in self._placed[name]:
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
            rows.append(
                (supplier, order.release, self.origin, len(laws), quantity, 0, 0, 0, 1, False)
            )
            laws.append(law)
        return [_Lines(*map(np.array, zip(*rows, strict=True)))] if rows else []

    def _course(
        self, name: str, lines: _Lines, laws: list[Law], premium: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """The periods, then two more in which all has arrived, and each one's demand.

        The first of the two charges a plan that buys too little, or more than it needs. The second
        withholds the credit for a surplus past the most that is credited.
        """
        scenario, terms = self.scenario, self.scenario.items[name]
        price = shortage_price(scenario, name, lambda: self.cycles)
        own = timeline(scenario, terms, self.periods)
        course = np.zeros((6, len(self.periods) + 2))
        credited = max(own.need[-1], lines.placed.sum()) + scenario.most_credited(name)
        course[stock_cost.NEED] = *own.need, own.need[-1], credited
        surplus = PARAMETERS.surplus_periods * max(own.holding_rate.max(), 1e-3 * price.backlog)
        course[stock_cost.HOLDING] = *own.holding_rate, surplus, scenario.lowest_price(name)
        course[stock_cost.BACKLOG, :-2] = price.backlog * self._charged(name, laws, lines.due.max())
        highest = premium.max() + own.holding_rate.sum() + price.backlog + surplus
        course[stock_cost.BACKLOG, -2] = 2 * highest or 1.0
        if cv := terms.demand_cv:
            course[stock_cost.VARIANCE, :-2] = np.cumsum((cv * own.demand) ** 2)
            course[stock_cost.THIRD_MOMENT, :-2] = np.cumsum((3 + cv**2) * cv**4 * own.demand**3)
        course[stock_cost.BLUR, :-2] = (price.blur * own.demand) ** 2
        return course, np.append(own.demand, [0.0, 0.0])

    def _charged(self, name: str, laws: list[Law], last_due: int) -> np.ndarray:
        """The share of each period's backlog that is charged."""
        terms, after = self.scenario.items[name], self.periods - self.scenario.last_period
        if terms.fill_rate is not None:
            return (after <= 0) * 1.0
        if not terms.demand_cv:
            return np.ones(len(after))
        # Past the horizon, demand above the forecast is charged only until the last arrival.
        law = max(laws, key=lambda each: each.mean)
        # Closed time may put that off, and must not make a late order look free.
        usual = (self.scenario.law(e, name, last_due).nominal for e in self._offers[name])
        if any(map(self.scenario.has_calendar, self._offers[name])):
            after = after - max(last_due - self.scenario.last_period - max(usual), 0)
        waiting = 1 - law.cdf.take(np.maximum(after, 0) + law.shortest, mode="clip")
        return np.where(after <= 0, 1.0, waiting)


def _releases(scenario: Scenario, useful: int) -> tuple[np.ndarray, np.ndarray]:
    """The release periods to choose from, and by supplier those in which it takes orders.

    Each supplier has one by the `useful` period, if today allows, and at least one in all.
    """
    today, times = scenario.today, list(map(scenario.working_time, scenario.suppliers))
    timed = [time for time in times if time is not ALWAYS_OPEN]
    first = max(today, min([useful, *(time.latest_release(useful, 0) for time in timed)]))
    last = max(today, scenario.last_period, *(int(time.next_release(first)) for time in timed))
    releases = np.arange(first, last + 1)
    always = np.ones(len(releases), bool)
    return releases, np.array([e.takes_orders(releases) if timed else always for e in times])


def _joined(parts: list[_Lines]) -> _Lines:
    rows = (vars(part).values() for part in parts)
    columns = [np.concatenate(column) for column in zip(*rows, strict=True)]
    order = np.argsort(columns[1], kind="stable")
    return _Lines(*(column[order] for column in columns))


def _shortlist(scenario: Scenario, item: str, sources: set[tuple[str, str]] | None) -> list[str]:
    offers, most = scenario.offers(item), PARAMETERS.most_offers
    if sources and (kept := [name for name in offers if (item, name) in sources]):
        return kept
    if len(offers) <= 2 * most:
        return list(offers)
    demand = sum(scenario.items[item].demand or ()) / scenario.periods

    def outlay(name: str) -> float:
        fixed = np.mean(offers[name].order_cost) + np.mean(scenario.suppliers[name].order_cost)
        sold = len(scenario.suppliers[name].offers or scenario.items)
        return float(np.mean(offers[name].price) * demand + fixed / sold)

    fastest = sorted(offers, key=lambda name: scenario.law(name, item, scenario.first_period).mean)
    best = {*sorted(offers, key=outlay)[:most], *fastest[:most]}
    return [name for name in offers if name in best]


def _unit(scenario: Scenario, item: str, demand: np.ndarray, usual: float) -> float:
    """1 where the item is counted. Else the demand's own unit, but a round one if it is fine."""
    if is_counted(scenario, item):
        return 1.0
    terms, digits = scenario.items[item], math.floor(math.log10(usual))
    certain = not (terms.demand_cv or scenario.has_random_lead_times)
    own = common_unit(np.array([*demand, 1.0, terms.opening_stock * certain])) or 0.0
    return max(own, min(1.0, 10.0 ** (digits - (9 if certain else 2))))
