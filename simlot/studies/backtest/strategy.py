"""What a policy goes by in each period of a backtest."""

from collections.abc import Sequence
from typing import NamedTuple

from simlot.model.plan import Order
from simlot.model.scenario import Scenario
from simlot.simulation.rolling.mrp import Mrp, Settings
from simlot.simulation.rolling.policy import Policy, Review
from simlot.simulation.rolling.terms import Terms
from simlot.studies.backtest.past import Laws, with_fitted
from simlot.studies.backtest.replanner import replan


class Strategy(NamedTuple):
    """MRP has `settings`: one for all periods, or one for each.

    simlot has none. It plans with the scenario's laws, or with each period's `laws`.
    """

    settings: Sequence[Settings] = ()
    laws: Sequence[Laws] = ()

    def only(self, group: Scenario) -> "Strategy":
        """Less to send to a worker."""
        return Strategy(
            [{item: own[item] for item in group.items} for own in self.settings],
            [{e: law for e, law in own.items() if e[0] in group.suppliers} for own in self.laws],
        )

    def policy(self, group: Scenario, seed: int) -> Policy:
        terms = Terms(group) if self.settings else None
        if terms and len(self.settings) == 1:
            return Mrp(terms, self.settings[0])

        def orders(review: Review) -> list[Order]:
            period = review.today - group.first_period
            if terms:
                return Mrp(terms, self.settings[period])(review)
            return replan(
                with_fitted(group, self.laws[period]) if self.laws else group, seed, review
            )

        return orders
