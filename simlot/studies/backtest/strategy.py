"""What a policy goes by in each period of a backtest."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol, Self

from simlot.model.plan import Order
from simlot.model.scenario import Scenario
from simlot.simulation.rolling.environment import Environment
from simlot.simulation.rolling.mrp import Mrp, Settings
from simlot.simulation.rolling.policy import Policy, Review
from simlot.simulation.rolling.terms import Terms
from simlot.studies.backtest.replanner import replan
from simlot.studies.variants import with_items


class Strategy(Protocol):
    def policy(self, group: Scenario, environment: Environment) -> Policy: ...

    def only(self, group: Scenario) -> "Strategy":
        """The part that concerns a group of items, which is less to send to a worker."""


class Replanning:
    """simlot, which plans afresh from all that is known in each period."""

    def policy(self, group: Scenario, environment: Environment) -> Policy:
        def orders(review: Review) -> list[Order]:
            period = review.today - group.first_period
            known = environment.with_lead_times(environment.with_forecast(group, period), period)
            return replan(known, environment.seed, review)

        return orders

    def only(self, group: Scenario) -> "Replanning":
        return self


class MrpRule(NamedTuple):
    """MRP on each period's forecast. It has `settings` for each period, or one for them all."""

    settings: Sequence[Settings]

    def settings_in(self, period: int) -> Settings:
        return self.settings[min(period, len(self.settings) - 1)]

    def policy(self, group: Scenario, environment: Environment) -> Policy:
        mrp = Mrp(Terms(group), self.settings[0])

        def orders(review: Review) -> list[Order]:
            period = review.today - group.first_period
            known = environment.with_forecast(group, period)
            if known is group and len(self.settings) == 1:
                return mrp(review)
            terms = mrp.terms if known is group else Terms(known)
            return Mrp(terms, self.settings_in(period))(review)

        return orders

    def only(self, group: Scenario) -> Self:
        return type(self)([{item: whole[item] for item in group.items} for whole in self.settings])


class OrderUpTo(MrpRule):
    """Each period's safety stock is the whole level to order up to, so there is no forecast."""

    def policy(self, group: Scenario, environment: Environment) -> Policy:
        terms = Terms(with_items(group, demand=(0.0,) * group.periods, customer_orders=None))

        def orders(review: Review) -> list[Order]:
            return Mrp(terms, self.settings_in(review.today - group.first_period))(review)

        return orders
