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
from simlot.planning.evolve import Breeding, Operators, evolve
from simlot.planning.joint.lot_moves import LOT_MOVES, SUPPLIER_MOVES, Move, to_supplier
from simlot.planning.joint.sourcing import ItemModel, ItemPlan, Slot, Sourcing
from simlot.planning.joint.working_plan import Change, WorkingPlan
from simlot.runtime.effort import CALL, Effort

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
    working = WorkingPlan(scenario, models, effort.meter)
    orders: dict[str, list[Order]] = defaultdict(list)
    for order in start.orders:
        orders[order.item].append(order)
    best = Sourcing(tuple(e.adopt(orders[e.name], start.safety_stock[e.name]) for e in models))

    stages = [LOT_MOVES]
    if any(len(model.offers) > 1 for model in models):
        stages.append(LOT_MOVES + SUPPLIER_MOVES)
    for moves in stages:
        share = effort.share(0.85 if moves is stages[-1] else 0.2)
        search = _Search(working, moves, random.Random(int(rng.integers(2**63))), share)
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
        self, working: WorkingPlan, moves: tuple[Move, ...], rng: random.Random, effort: Effort
    ) -> None:
        self.working, self.moves, self.rng, self.effort = working, moves, rng, effort

    def plan(self, sourcing: Sourcing) -> Plan:
        self.working.become(sourcing)
        return self.working.plan()

    def improve(self, sourcing: Sourcing) -> tuple[float, Sourcing]:
        """Try random moves, each with its shipments retimed, until many in a row have failed."""
        working = self.working
        working.become(sourcing)
        self._settle()
        failures = 0
        while (
            working.shipment_lines
            and failures < 6 + 3 * self._lot_count()
            and not self.effort.spent
        ):
            failures = 0 if self._attempt(self._random_change()) else failures + 1
        self._settle()
        return working.cost, working.sourcing

    def _lot_count(self) -> int:
        return sum(len(plan.lots) for plan in self.working.items)

    def _settle(self) -> None:
        for slot in sorted(self.working.shipment_lines):
            if not self.effort.spent:
                self.working.retime(slot)
        for item in range(len(self.working.items)):
            if not self.effort.spent:
                self.working.fit_safety(item)

    def _random_change(self) -> Change:
        rng, working = self.rng, self.working
        slot = rng.choice(sorted(working.shipment_lines))
        items = sorted(working.shipment_lines[slot])
        if rng.random() < 0.6:
            items = [rng.choice(items)]
        self.effort.spend(CALL * (2 + len(working.shipment_lines) / 20))
        change = rng.choice(self.moves)(working, slot, items, rng)
        return {item: plan for item, plan in change.items() if plan != working.items[item]}

    def _attempt(self, change: Change) -> bool:
        if not change:
            return False
        working = self.working
        before, sourcing = working.cost, working.sourcing
        resized = self._resized(change)
        working.apply(change)
        if math.isfinite(working.cost):
            for slot in resized:
                # Retiming a full shipment for one item's sake seldom pays, and costs the most.
                if len(working.shipment_lines.get(slot, ())) <= 2 * len(change):
                    working.retime(slot)
        if working.cost < before - 1e-10 * abs(working.cost):
            return True
        working.become(sourcing)
        return False

    def _resized(self, change: Change) -> list[Slot]:
        slots = set()
        for item, plan in change.items():
            model = self.working.models[item]
            old, new = model.priced(self.working.items[item]).loads, model.priced(plan).loads
            slots |= {slot for slot, quantity in new.items() if old.get(slot) != quantity}
        return sorted(slots)

    def kick(self, sourcing: Sourcing, rng: np.random.Generator) -> Sourcing:
        """A few moves, taken whatever they cost, and at times another safety stock."""
        working = self.working
        working.become(sourcing)
        for _ in range(rng.integers(1, 5) if working.shipment_lines else 0):
            undo = working.apply(self._random_change())
            if not math.isfinite(working.cost):
                working.apply(undo)
        if rng.random() < 0.3:
            item = int(rng.integers(len(working.items)))
            model, (lots, safety) = working.models[item], working.items[item]
            safety = max(0.0, safety + rng.normal() * model.total / working.scenario.periods)
            steps = round(safety / model.lattice.unit)
            undo = working.apply({item: ItemPlan(lots, steps * model.lattice.unit)})
            if not math.isfinite(working.cost):
                working.apply(undo)
        return working.sourcing

    def cross(self, first: Sourcing, second: Sourcing, rng: np.random.Generator) -> Sourcing:
        """The first plan up to a period, and the second from there on."""
        scenario = self.working.scenario
        cut = int(rng.integers(scenario.first_period, scenario.last_period + 1))
        items = []
        for model, early, late in zip(self.working.models, first.items, second.items, strict=True):
            start = model.before(cut)
            lots = [lot for lot in early.lots if lot.start < start]
            lots += [lot for lot in late.lots if lot.start >= start]
            items.append(ItemPlan(tuple(lots), early.safety))
        self.working.become(child := Sourcing(tuple(items)))
        return child if math.isfinite(self.working.cost) else first

    def single_sourced(self, sourcing: Sourcing) -> Iterator[Sourcing]:
        """The lots from one supplier alone, for each: one lot at a time might never get there."""
        working = self.working
        for supplier in list(working.scenario.suppliers)[: _BREEDING.size - 1]:
            if self.effort.progress > 0.4:
                return
            working.become(sourcing)
            for slot in sorted(working.shipment_lines):
                items = sorted(working.shipment_lines.get(slot, ()))
                working.apply(to_supplier(working, slot, supplier, items, self.rng))
            if math.isfinite(working.cost):
                yield working.sourcing
