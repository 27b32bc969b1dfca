"""Lots, suppliers and release dates together, on the full expected cost.

The genetic search runs on whole plans, each improved by local search. Its first stage keeps the
suppliers as they are, which is what tells the saving from lot sizes apart from that from suppliers.
"""

import math
import random
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from simlot.model.plan import Order, Plan
from simlot.model.scenario import Scenario
from simlot.planning.effort import CALL, Effort
from simlot.planning.evolve import Breeding, Operators, evolve
from simlot.planning.joint.draft import Change, Draft
from simlot.planning.joint.lot_moves import LOT_MOVES, SUPPLIER_MOVES, Move, to_supplier
from simlot.planning.joint.sourcing import ItemModel, ItemPlan, Slot, Sourcing

_BREEDING = Breeding(size=10, elite=10, crossover_rate=0.5, patience=12)
_FINALISTS = 3
_STAGE = "Choosing lots and suppliers"


def has_choice(scenario: Scenario) -> bool:
    """Whether other lots than lot-for-lot from one supplier could pay."""
    for item in scenario.items:
        offers = scenario.offers(item)
        if len(offers) > 1:
            return True
        for name, offer in offers.items():
            supplier = scenario.suppliers[name]
            fees = np.any(supplier.order_cost) or np.any(offer.order_cost) or np.ptp(offer.price)
            if fees or offer.min_quantity or offer.multiple or supplier.capacity is not None:
                return True
    return False


def better_lots(
    scenario: Scenario,
    start: Plan,
    backlog_costs: dict[str, float],
    rng: np.random.Generator,
    effort: Effort,
) -> Iterator[list[Plan]]:
    """The best few lots found with the start's suppliers, and then with any.

    `backlog_costs` stand in for fill-rate targets.
    """
    models = [ItemModel(scenario, e, backlog_costs.get(e), effort.meter) for e in scenario.items]
    draft = Draft(scenario, models, effort.meter)
    orders: dict[str, list[Order]] = defaultdict(list)
    for order in start.orders:
        orders[order.item].append(order)
    best = Sourcing(tuple(e.adopt(orders[e.name], start.safety_stock[e.name]) for e in models))

    stages = [LOT_MOVES]
    if any(len(model.offers) > 1 for model in models):
        stages.append(LOT_MOVES + SUPPLIER_MOVES)
    for moves in stages:
        share = effort.share(0.85 if moves is stages[-1] else 0.2)
        search = _Search(draft, moves, random.Random(int(rng.integers(2**63))), share)
        seeds = [search.improve(best)]
        if moves is not LOT_MOVES:
            seeds += map(search.improve, search.single_sourced(best))
        operators = Operators(search.cross, search.kick, search.improve)
        population = evolve(seeds, operators, _BREEDING, rng, share, _STAGE)
        best = population[0].genome
        yield [search.plan(e.genome) for e in population[:_FINALISTS] if math.isfinite(e.cost)]


class _Search:
    """The operators. Moves draw single numbers, for which `random.Random` is far the quicker."""

    def __init__(
        self, draft: Draft, moves: tuple[Move, ...], rng: random.Random, effort: Effort
    ) -> None:
        self.draft, self.moves, self.rng, self.effort = draft, moves, rng, effort

    def plan(self, sourcing: Sourcing) -> Plan:
        self.draft.become(sourcing)
        return self.draft.plan()

    def improve(self, sourcing: Sourcing) -> tuple[float, Sourcing]:
        """Try random moves, each with its shipments retimed, until many in a row have failed."""
        draft = self.draft
        draft.become(sourcing)
        self._settle()
        failures = 0
        while draft.riders and failures < 6 + 3 * self._lot_count() and not self.effort.spent:
            failures = 0 if self._attempt(self._random_change()) else failures + 1
        self._settle()
        return draft.cost, draft.sourcing

    def _lot_count(self) -> int:
        return sum(len(plan.lots) for plan in self.draft.items)

    def _settle(self) -> None:
        for slot in sorted(self.draft.riders):
            if not self.effort.spent:
                self.draft.retime(slot)
        for item in range(len(self.draft.items)):
            if not self.effort.spent:
                self.draft.fit_safety(item)

    def _random_change(self) -> Change:
        rng, draft = self.rng, self.draft
        slot = rng.choice(sorted(draft.riders))
        items = sorted(draft.riders[slot])
        if rng.random() < 0.6:
            items = [rng.choice(items)]
        self.effort.spend(CALL * (2 + len(draft.riders) / 20))
        change = rng.choice(self.moves)(draft, slot, items, rng)
        return {item: plan for item, plan in change.items() if plan != draft.items[item]}

    def _attempt(self, change: Change) -> bool:
        if not change:
            return False
        draft = self.draft
        before, sourcing = draft.cost, draft.sourcing
        resized = self._resized(change)
        draft.apply(change)
        if math.isfinite(draft.cost):
            for slot in resized:
                # Retiming a full shipment for one item's sake seldom pays, and costs the most.
                if len(draft.riders.get(slot, ())) <= 2 * len(change):
                    draft.retime(slot)
        if draft.cost < before - 1e-10 * abs(draft.cost):
            return True
        draft.become(sourcing)
        return False

    def _resized(self, change: Change) -> list[Slot]:
        slots = set()
        for item, plan in change.items():
            model = self.draft.models[item]
            old, new = model.priced(self.draft.items[item]).loads, model.priced(plan).loads
            slots |= {slot for slot, quantity in new.items() if old.get(slot) != quantity}
        return sorted(slots)

    def kick(self, sourcing: Sourcing, rng: np.random.Generator) -> Sourcing:
        """A few moves, taken whatever they cost, and at times another safety stock."""
        draft = self.draft
        draft.become(sourcing)
        for _ in range(rng.integers(1, 5) if draft.riders else 0):
            undo = draft.apply(self._random_change())
            if not math.isfinite(draft.cost):
                draft.apply(undo)
        if rng.random() < 0.3:
            item = int(rng.integers(len(draft.items)))
            model, (lots, safety) = draft.models[item], draft.items[item]
            safety = max(0.0, safety + rng.normal() * model.total / draft.scenario.periods)
            steps = round(safety / model.ledger.unit)
            undo = draft.apply({item: ItemPlan(lots, steps * model.ledger.unit)})
            if not math.isfinite(draft.cost):
                draft.apply(undo)
        return draft.sourcing

    def cross(self, first: Sourcing, second: Sourcing, rng: np.random.Generator) -> Sourcing:
        """The first plan up to a period, and the second from there on."""
        scenario = self.draft.scenario
        cut = int(rng.integers(scenario.first_period, scenario.last_period + 1))
        items = []
        for model, early, late in zip(self.draft.models, first.items, second.items, strict=True):
            start = model.before(cut)
            lots = [lot for lot in early.lots if lot.start < start]
            lots += [lot for lot in late.lots if lot.start >= start]
            items.append(ItemPlan(tuple(lots), early.safety))
        self.draft.become(child := Sourcing(tuple(items)))
        return child if math.isfinite(self.draft.cost) else first

    def single_sourced(self, sourcing: Sourcing) -> Iterator[Sourcing]:
        """The lots from one supplier alone, for each: one lot at a time might never get there."""
        draft = self.draft
        for supplier in list(draft.scenario.suppliers)[: _BREEDING.size - 1]:
            if self.effort.progress > 0.4:
                return
            draft.become(sourcing)
            for slot in sorted(draft.riders):
                items = sorted(draft.riders.get(slot, ()))
                draft.apply(to_supplier(draft, slot, supplier, items, self.rng))
            if math.isfinite(draft.cost):
                yield draft.sourcing
