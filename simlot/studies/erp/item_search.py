"""One item's best lead time and cycle, given how often its supplier is ordered from."""

import math
from collections.abc import Callable
from functools import cache

import numpy as np

from simlot.model.scenario import Scenario
from simlot.problem.demand import Demand
from simlot.runtime.effort import Effort
from simlot.simulation.rolling.environment import Drawn
from simlot.simulation.rolling.mrp import ANY_CYCLE, Setting, Settings
from simlot.studies.erp.rules import service_level, textbook_stock, usual_law
from simlot.studies.erp.trial import Trial
from simlot.studies.parameters import ERP

# With a steady forecast, safety time and safety stock are the same thing. This share of the cost
# for each period settles such ties for the lead time that a lone order would be planned with.
_TIE = 1e-9


def descend(cost: Callable[[int], float], start: int, least: int, most: int, effort: Effort) -> int:
    """A whole number that costs no more than its neighbours, by steps that shrink."""
    best = min(max(start, least), most)
    step = max(1, best // 4)
    while step and not effort.spent:
        better = (e for e in (best + step, best - step) if least <= e <= most)
        moved = next((each for each in better if cost(each) < cost(best)), None)
        best, step = (best, step // 2) if moved is None else (moved, step)
    return best


def economic_cycle(order_cost: float, holding: float, most: int) -> int:
    """The periods that an economic order quantity lasts; `holding` is for a period's demand."""
    if not order_cost:
        return 1
    return min(most, max(1, round(math.sqrt(2 * order_cost / holding)))) if holding else most


class ItemSearch:
    """The item is tried alone, and pays nothing of its suppliers' own order costs."""

    def __init__(
        self,
        scenario: Scenario,
        name: str,
        rule: str | Settings,
        periods: int,
        draws: Drawn,
        effort: Effort,
    ) -> None:
        self.name, self.rule, self.effort = name, rule, effort
        self.item = item = scenario.items[name]
        self._level = service_level(item)
        self.offers = scenario.offers(name)
        self.laws = {supplier: usual_law(scenario, supplier, name) for supplier in self.offers}
        self.demand = float(np.mean(item.demand or 0.0))
        self.holding = self.demand * float(np.mean(item.holding_cost))
        self.longest_cycle = max(1, periods // ERP.least_orders)
        self.given = None if isinstance(rule, str) else rule[name]
        tried = sorted(self.offers, key=self._on_paper)[: ERP.suppliers_tried]
        self.suppliers = [self.given.supplier] if self.given else tried
        self._scenario, self._periods, self._draws = scenario, periods, draws
        self._trial: Trial | None = None
        self._lead_time: dict[str, int] = {}
        self._safety_stock: dict[Setting, float] = {}
        self.cost, self.best = cache(self._cost), cache(self._best)
        self._textbook = cache(lambda supplier: textbook_stock(item, self.laws[supplier]))

    def _on_paper(self, supplier: str) -> float:
        offer = self.offers[supplier]
        ordering = math.sqrt(2 * float(np.mean(offer.order_cost)) * self.holding)
        safety = 2 * self.holding * math.sqrt(self.laws[supplier].variance)
        return self.demand * float(np.mean(offer.price)) + ordering + safety

    def in_full(self, setting: Setting) -> Setting:
        """With the safety stock that the rule prescribes."""
        if self.given:
            return setting._replace(safety_stock=self.given.safety_stock)
        if self.rule != "textbook":
            return setting
        return setting._replace(safety_stock=self._textbook(setting.supplier))

    def lead_times(self, supplier: str) -> tuple[int, int]:
        """The least and the most that the rule may plan with."""
        law = self.laws[supplier]
        if self.given:
            return self.given.lead_time, self.given.lead_time
        if self.rule != "tuned":
            return law.nominal, law.nominal
        # Safety time also covers forecast errors, in proportion to demand.
        variance = float(Demand.of(self.item).usual_period.variance(law.longest + 1))
        errors = 3 * math.sqrt(min(variance, law.longest + 1))
        # A far shorter lead time with more safety stock can cost a little less. But an ERP would
        # then ask for dates that the supplier cannot keep, and show nearly every order as overdue.
        # Only where a shortage is cheaper than stock is it right to expect most orders late.
        least = min(law.nominal, law.quantile(min(self._level, 0.5)))
        return least, law.longest + math.ceil(errors)

    def tie_break(self, setting: Setting) -> float:
        return _TIE * abs(setting.lead_time - self._newsboy(setting.supplier))

    def _newsboy(self, supplier: str) -> int:
        return self.laws[supplier].quantile(self._level)

    def _cost(self, setting: Setting) -> float:
        if self._trial is None:
            alone = self._scenario.only([self.name])
            shared = {"order_cost": 0.0, "min_order_value": 0.0}
            free = {name: each.model_copy(update=shared) for name, each in alone.suppliers.items()}
            alone = alone.model_copy(update={"suppliers": free})
            self._trial = Trial(alone, self._periods, self._draws, self.rule == "tuned")
        cost, added = self._trial.cost({self.name: self.in_full(setting)}, self.effort)
        self._safety_stock[setting] = float(added[0])
        return cost * (1 + self.tie_break(setting))

    def _best(self, supplier: str, base: int) -> Setting:
        """An offer with breaks or its own order cost may join only every so many orders."""
        if self.given and self.given.cycle != ANY_CYCLE:
            return self.given._replace(safety_stock=0.0)
        most = max(1, self.longest_cycle // base)
        own = float(np.mean(self.offers[supplier].order_cost))
        every = economic_cycle(own / base**2, self.holding, most)
        found = self._with_best_lead_time(supplier, base * every)
        if (breaks := self.offers[supplier].price_breaks) or own:

            def cost(each: int) -> float:
                return self.cost(self._with_best_lead_time(supplier, base * each))

            lots = (math.ceil(e / (base * (self.demand or e))) for e in breaks if e)
            every = min([every, *(min(each, most) for each in lots)], key=cost)
            found = self._with_best_lead_time(
                supplier, base * descend(cost, every, 1, most, self.effort)
            )
        return found

    def _with_best_lead_time(self, supplier: str, cycle: int) -> Setting:
        least, most = self.lead_times(supplier)

        def cost(lead_time: int) -> float:
            return self.cost(Setting(supplier, lead_time, 0.0, cycle))

        if least == most or self.effort.spent:
            return Setting(supplier, min(max(self.laws[supplier].nominal, least), most), 0.0, cycle)
        # Frequent orders cover for each other and rare ones do not, so the first search starts
        # from both the mean and a high quantile. Later ones start where the last ended.
        known = self._lead_time.get(supplier)
        starts = (
            (self.laws[supplier].nominal, self._newsboy(supplier)) if known is None else (known,)
        )
        found = min((descend(cost, each, least, most, self.effort) for each in starts), key=cost)
        # Safety time may do the safety stock's work, however many periods' demand that is.
        cover = self._safety_stock[Setting(supplier, found, 0.0, cycle)] / (self.demand or 1)
        if cost(longer := min(found + round(cover), most)) < cost(found):
            found = descend(cost, longer, least, most, self.effort)
        self._lead_time[supplier] = found
        return Setting(supplier, found, 0.0, cycle)
