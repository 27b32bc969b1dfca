"""What a backtest follows, and in which environments. By default those are drawn."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from simlot.model.groups import independent_groups
from simlot.model.scenario import Scenario
from simlot.runtime.budget import Budget
from simlot.runtime.workers import Workers
from simlot.simulation.rolling.environment import Drawn, Environment
from simlot.simulation.rolling.mrp import Settings
from simlot.simulation.rolling.start import warm_up
from simlot.studies.backtest.outcome import TestedSales
from simlot.studies.backtest.past import Past
from simlot.studies.backtest.size import Size, size_of
from simlot.studies.backtest.strategy import MrpRule, Replanning, Strategy
from simlot.studies.erp.tuning import tune_settings


class Wanted(NamedTuple):
    """The policies in their order, the user's own settings, and any size that was asked for."""

    policies: Sequence[str]
    settings: Settings
    periods: int | None
    runs: int | None
    seed: int

    @property
    def rules(self) -> list[str]:
        return [name for name in self.policies if name not in ("simlot", "spreadsheet")]


class Setup(NamedTuple):
    """With a `past`, each run's real environment is followed by its predicted one."""

    steady: Scenario
    strategies: dict[str, Strategy]
    size: Size
    environments: Sequence[Environment]
    past: Past | None = None
    warnings: Sequence[str] = ()
    sales: TestedSales | None = None


def groups_of(scenario: Scenario) -> list[Scenario]:
    return [scenario.only(items) for items in independent_groups(scenario)]


def on_draws(steady: Scenario, wanted: Wanted, tuning: Budget, workers: Workers) -> Setup:
    size = size_of(groups_of(steady), warm_up(steady), wanted.periods, wanted.runs)
    tuned = tune_settings(steady, wanted.rules, wanted.seed, tuning, workers, wanted.settings)
    strategies = strategies_of(wanted, {rule: [settings] for rule, settings in tuned.items()})
    draws = [Drawn(wanted.seed, "replay", run) for run in range(size.runs)]
    return Setup(steady, strategies, size, draws)


def strategies_of(
    wanted: Wanted, settings: Mapping[str, Sequence[Settings]]
) -> dict[str, Strategy]:
    return {
        name: MrpRule(settings[name]) if name in settings else Replanning()
        for name in wanted.policies
    }
