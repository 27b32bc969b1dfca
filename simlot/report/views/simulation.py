"""A simulation that can show itself."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from simlot.model.scenario import Scenario
from simlot.report.views.markup import give_or_take, heading, note, percent, table, view, warnings
from simlot.report.views.points import chosen_point
from simlot.simulation import summary

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_VERDICTS = {True: "agrees", False: "DISAGREES", None: None}


@dataclass(frozen=True)
class Simulation(summary.Simulation):
    __doc__ = summary.Simulation.__doc__

    _scenario: Scenario = field(kw_only=True, repr=False, compare=False)

    @classmethod
    def of(cls, found: summary.Simulation, scenario: Scenario) -> "Simulation":
        return cls(**vars(found), _scenario=scenario)

    def plot(self, item: str | None = None, site: str | None = None) -> "Figure":
        """The first six plans' costs over the runs, and one item's stock and chance of a shortage.

        By default it is the item whose demand is worth most, at the warehouse if there is one.
        """
        from simlot.report.plots.replays import plot_replays

        return plot_replays(self._scenario, self, chosen_point(self._scenario, item, site))

    def _repr_html_(self) -> str:
        above = {
            each["plan"]: give_or_take(each["mean"], each["interval"], signed=True)
            for each in self.differences
        }
        rows = [
            {"plan": plan.name, "mean cost": give_or_take(plan.mean, plan.interval)}
            | {"above the first": above.get(plan.name), "95th percentile": plan.p95}
            | {"worst 5%": plan.cvar95, "fill rate": percent(plan.fill_rate)}
            | {"exact cost": plan.expected_cost, "check": _VERDICTS[plan.agrees]}
            for plan in self.plans
        ]
        return view(
            heading(f"Costs over {self.runs:,} runs"),
            table(rows, "to_frame()"),
            note(f"The {self.engine} engine took {self.seconds:.2f} s; intervals are 95%."),
            warnings(self.warnings),
        )
