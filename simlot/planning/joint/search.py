"""Lots, suppliers and release dates together, on the full expected cost.

The genetic search runs on whole plans, each improved by local search. Its first stage keeps the
suppliers as they are, which is what tells the saving from lot sizes apart from that from suppliers.
"""

import math
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator
from random import Random

from simlot.model.plan import Order, Plan
from simlot.planning.evolve import Log, Operators, crossed, evolve
from simlot.planning.joint.lot_moves import LOT_MOVES, SUPPLIER_MOVES, Move, to_supplier
from simlot.planning.joint.sourcing import ItemModel, ItemPlan, Lot, Slot, Sourcing
from simlot.planning.joint.working_plan import Change, WorkingPlan
from simlot.planning.parameters import JOINT, RELEASES
from simlot.planning.releases.objective import Scored
from simlot.planning.releases.optimizer import ReleaseOptimizer
from simlot.planning.variation import crossover, mutation, random
from simlot.runtime.effort import CALL, Effort


def better_lots(
    optimizer: ReleaseOptimizer, best: Scored, effort: Effort
) -> Iterator[tuple[ReleaseOptimizer, Scored]]:
    """After each stage, the cheapest lots so far and their timing, starting from the given ones."""
    scenario, total, sampled = optimizer.lots.scenario, optimizer.total(best), optimizer.sampled
    searching = effort.share(JOINT.sampled_search_share if sampled else JOINT.search_share)
    searching.budget = effort.budget.share(JOINT.search_time)
    seconds = (JOINT.sampled_finalist_share if sampled else JOINT.finalist_share) * effort.seconds
    is_large = len(scenario.items) > RELEASES.least_items_fitted
    for proposals in _proposals(optimizer, best, searching):
        for lots in proposals[:1] if sampled else proposals:
            if effort.budget.expired and (lots is not proposals[0] or is_large):
                break
            rival = ReleaseOptimizer(scenario, lots, optimizer.seed, optimizer.effort)
            timing = Effort(seconds, effort.budget.share(JOINT.finalist_time), effort.meter)
            if (cost := rival.total(scored := rival.refined(timing))) < total - 1e-9 * abs(total):
                optimizer, best, total = rival, scored, cost
        yield optimizer, best


def _proposals(optimizer: ReleaseOptimizer, timed: Scored, effort: Effort) -> Iterator[list[Plan]]:
    """The best few lots found with the start's suppliers, and then with any."""
    scenario, start, rng = optimizer.lots.scenario, optimizer.plan(timed), optimizer.rng
    # Under a fill rate, a unit short for a period is priced like a unit not met in its period.
    prices, targets = optimizer.rough.unmet_prices(timed.timing), optimizer.rough.allowed_unmet
    models = [
        ItemModel(scenario, name, prices[item] if item in targets else None, effort.meter)
        for item, name in enumerate(scenario.items)
    ]
    working = WorkingPlan(scenario, models, effort.meter)
    orders: dict[str, list[Order]] = defaultdict(list)
    for order in start.orders:
        orders[order.item].append(order)
    best = tuple(e.adopt(orders[e.name], start.safety_stock[e.name]) for e in models)

    stages = [("lots", LOT_MOVES)]
    if any(len(model.offers) > 1 for model in models):
        stages.append(("lots and suppliers", LOT_MOVES + SUPPLIER_MOVES))
    for stage, moves in stages:
        if effort.budget.expired and moves is not LOT_MOVES:
            return
        is_last = moves is stages[-1][1]
        share = effort.share(JOINT.last_stage_share if is_last else JOINT.first_stage_share)
        search = _Search(working, moves, Random(int(rng.integers(2**63))), share)
        seeds = [search.improve(best)]
        if moves is not LOT_MOVES:
            seeds += map(search.improve, search.single_sourced(best))
        operators = Operators(search.mate, search.mutate, search.improve, key=tuple)
        found = evolve(seeds, operators, JOINT.breeding, rng, share, Log(stage, optimizer.logbook))
        best = found[0][1]
        yield [working.plan(each) for cost, each in found[: JOINT.finalists] if math.isfinite(cost)]


class _Search:
    """The operators. Moves draw single numbers, for which `Random` is far quicker."""

    def __init__(
        self, working: WorkingPlan, moves: tuple[Move, ...], rng: Random, effort: Effort
    ) -> None:
        self.working, self.moves, self.rng, self.effort = working, moves, rng, effort

    def improve(self, sourcing: Sourcing) -> tuple[float, Sourcing]:
        """Try random moves, each with its shipments retimed, until many in a row have failed."""
        working = self.working
        working.become(sourcing)
        self._settle()
        failures = 0
        while working.shipment_lines and not self.effort.spent:
            lots = sum(len(plan.lots) for plan in working.items)
            if failures >= JOINT.failures + JOINT.failures_a_lot * lots:
                break
            failures = 0 if self._attempt(self._random_change()) else failures + 1
        self._settle()
        return working.cost, working.sourcing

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
        if rng.random() < JOINT.one_item_rate:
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

    def mutate(self, sourcing: Sourcing) -> Sourcing:
        """A few moves, taken whatever they cost, and at times another safety stock."""
        working = self.working
        working.become(sourcing)
        for _ in range(random.randint(1, JOINT.mutation_moves) if working.shipment_lines else 0):
            working.attempt(self._random_change(), below=math.inf)
        a_period = [model.total / working.scenario.periods for model in working.models]
        levels, rate = [plan.safety for plan in sourcing], JOINT.safety_mutation_rate
        mutation.mutGaussian(levels, 0.0, a_period, indpb=rate / len(levels))
        for item, (level, (lots, safety)) in enumerate(zip(levels, working.sourcing, strict=True)):
            if level != safety:
                unit = working.models[item].lattice.unit
                level = unit * round(max(level, 0.0) / unit)
                working.attempt({item: ItemPlan(lots, level)}, below=math.inf)
        return working.sourcing

    def mate(self, *parents: Sourcing) -> Iterator[Sourcing]:
        """One plan up to a period, and the other from there on, where that fits the capacity."""
        children = crossed(crossover.cxOnePoint, *map(self._by_period, parents))
        for parent, genes in zip(parents, children, strict=True):
            lots: list[list[Lot]] = [[] for _ in parent]
            for item, lot in (entry for gene in genes for entry in gene):
                lots[item].append(lot)
            child = tuple(ItemPlan(tuple(lots[n]), own.safety) for n, own in enumerate(parent))
            self.working.become(child)
            yield child if math.isfinite(self.working.cost) else parent

    def _by_period(self, sourcing: Sourcing) -> list[list[tuple[int, Lot]]]:
        """A gene for each period: the lots that it first needs, each with its item."""
        genes: list[list[tuple[int, Lot]]] = [[] for _ in range(self.working.scenario.periods)]
        for item, (model, plan) in enumerate(zip(self.working.models, sourcing, strict=True)):
            for lot in plan.lots:
                genes[bisect_right(model.requirement, lot.start)].append((item, lot))
        return genes

    def single_sourced(self, sourcing: Sourcing) -> Iterator[Sourcing]:
        """The lots from one supplier alone, for each: one lot at a time might never get there."""
        working = self.working
        for supplier in list(working.scenario.suppliers)[: JOINT.breeding.size - 1]:
            if self.effort.progress > JOINT.starts_share:
                return
            working.become(sourcing)
            for slot in sorted(working.shipment_lines):
                items = sorted(working.shipment_lines.get(slot, ()))
                working.apply(to_supplier(working, slot, supplier, items, self.rng))
            if math.isfinite(working.cost):
                yield working.sourcing
