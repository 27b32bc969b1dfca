"""A sensitivity study that can show itself."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from simlot.model.scenario import Scenario
from simlot.report.views.markup import heading, note, percent, table, view, warnings
from simlot.studies import sensitivity

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Sensitivity(sensitivity.Sensitivity):
    __doc__ = sensitivity.Sensitivity.__doc__

    _scenario: Scenario = field(kw_only=True, repr=False, compare=False)

    @classmethod
    def of(cls, found: sensitivity.Sensitivity, scenario: Scenario) -> "Sensitivity":
        return cls(**vars(found), _scenario=scenario)

    def to_dict(self) -> dict[str, Any]:
        return {key: value for key, value in super().to_dict().items() if key != "_scenario"}

    def plot(self) -> "Figure":
        """A panel for each factor: the cost of the plan kept, and of replanning, by level."""
        from simlot.report.plots.sensitivity import plot_factors

        return plot_factors(self._scenario, self)

    def _repr_html_(self) -> str:
        # A target's shortages have no price, so there the risk shows in service alone.
        by_service = any(item.fill_rate is not None for item in self._scenario.items.values())
        # Rows at another backlog cost cannot be ranked with the rest, so they come last.
        worst = sorted(
            self.rows,
            key=lambda e: (e.backlog_ratio or 0, e.kept_fill_rate if by_service else -e.kept_cost),
        )
        rows = [
            {"change": _change(self._scenario, row), "plan kept": row.kept_cost}
            | {"replanned": row.replanned_cost, "regret": row.regret}
            | {"fill rate kept": percent(row.kept_fill_rate)}
            for row in worst
        ]
        return view(
            heading(
                f"As modelled, the plan costs {self.cost:,.2f}",
                f"and meets {self.fill_rate:.1%} of demand on time.",
            ),
            table(rows, "to_frame()"),
            note("The worst changes come first. Regret is what replanning would save."),
            note("Shortages of items with a fill_rate are not in the costs." * by_service),
            warnings(self.warnings),
        )


def _change(scenario: Scenario, row: sensitivity.Row) -> str:
    from simlot.report.words import change_in_words

    if row.factor == "assumed_variance":
        return f"planned for {abs(row.level):.0%} {'more' if row.level > 0 else 'less'} variance"
    is_same = "variance" in row.factor and not row.level
    words = "lead times as modelled" if is_same else change_in_words(scenario, row)[0]
    return words if row.backlog_ratio is None else f"{words}, backlog ratio {row.backlog_ratio:g}"
