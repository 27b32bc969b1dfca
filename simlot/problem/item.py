"""All that the engines need to know of one item at one stock point."""

from dataclasses import dataclass
from functools import cached_property

from simlot.costing.order_terms import is_counted
from simlot.model.parties import OpenOrder
from simlot.model.scenario import Scenario
from simlot.problem.demand import Demand
from simlot.problem.offers import Offers
from simlot.problem.shortage import Shortage, shortage_of


@dataclass(frozen=True, eq=False)
class ItemProblem:
    """An item's demand, its shortage rule, what is on order and what can be ordered.

    Each engine chooses the periods in which it may order, and takes their terms from `offers`.
    """

    scenario: Scenario
    name: str
    demand: Demand
    shortage: Shortage
    open_orders: list[OpenOrder]
    offers: Offers

    @cached_property
    def lowest_price(self) -> float:
        return float(self.scenario.lowest_price(self.name))

    @cached_property
    def is_counted(self) -> bool:
        return is_counted(self.scenario, self.name)


def item_problems(scenario: Scenario) -> list[ItemProblem]:
    """In the items' order."""
    open_orders = scenario.open_orders_by_item()
    return [
        ItemProblem(
            scenario=scenario,
            name=name,
            demand=Demand.of(item),
            shortage=shortage_of(item),
            open_orders=open_orders[name],
            offers=Offers.of(scenario, name),
        )
        for name, item in scenario.items.items()
    ]
