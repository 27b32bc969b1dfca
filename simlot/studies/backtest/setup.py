"""What a backtest follows, and on which lead times: drawn ones, or a history's."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from simlot.costing.cautions import listed
from simlot.model.errors import InputError
from simlot.model.groups import independent_groups
from simlot.model.scenario import Scenario
from simlot.runtime.budget import Budget
from simlot.runtime.workers import Workers
from simlot.simulation.rolling.environment import Drawn, Environment
from simlot.simulation.rolling.historical import with_fitted
from simlot.simulation.rolling.mrp import Settings
from simlot.simulation.rolling.policy import Review
from simlot.simulation.rolling.start import long_run, warm_up
from simlot.studies.backtest.past import History, Past, past_of
from simlot.studies.backtest.replanner import as_of
from simlot.studies.backtest.retuning import settings_by_period
from simlot.studies.backtest.size import Size, size_of, size_on_history
from simlot.studies.backtest.strategy import MrpRule, Replanning, Strategy
from simlot.studies.erp.tuning import tune_settings
from simlot.studies.parameters import HISTORY


class Wanted(NamedTuple):
    """The policies in their order, the user's own settings, and any size that was asked for."""

    policies: Sequence[str]
    settings: Settings
    periods: int | None
    runs: int | None
    seed: int

    @property
    def rules(self) -> list[str]:
        return [name for name in self.policies if name != "simlot"]


class Setup(NamedTuple):
    """With a `past`, each run's real environment is followed by its predicted one."""

    steady: Scenario
    strategies: dict[str, Strategy]
    size: Size
    environments: Sequence[Environment]
    past: Past | None = None
    warnings: Sequence[str] = ()


def groups_of(scenario: Scenario) -> list[Scenario]:
    return [scenario.only(items) for items in independent_groups(scenario)]


def on_draws(steady: Scenario, wanted: Wanted, tuning: Budget, workers: Workers) -> Setup:
    size = size_of(groups_of(steady), warm_up(steady), wanted.periods, wanted.runs)
    tuned = tune_settings(steady, wanted.rules, wanted.seed, tuning, workers, wanted.settings)
    strategies = _strategies(wanted, {rule: [settings] for rule, settings in tuned.items()})
    draws = [Drawn(wanted.seed, "replay", run) for run in range(size.runs)]
    return Setup(steady, strategies, size, draws)


def on_history(
    steady: Scenario, history: History, wanted: Wanted, tuning: Budget, workers: Workers
) -> Setup:
    past = past_of(steady, history)
    tested = [e for e in steady.items if steady.offers(e).keys() & set(past.suppliers)]
    if not tested:
        raise InputError(f"history: {listed(past.suppliers)} supplies none of the items tested")
    warnings = list(_cautions(steady, tested, past))
    # The forecast's seasons line up with the history's dates.
    stock = dict.fromkeys(steady.items, 0.0)
    start = as_of(steady.only(tested), Review(steady.first_period + past.offset, stock, [], {}))
    steady = long_run(with_fitted(start, past.laws(0)))
    skipped = 1 + max(law.quantile(HISTORY.arrived_in_warm_up) for law in steady.laws())
    size = size_on_history(groups_of(steady), skipped, past, wanted.periods, wanted.runs)
    laws = [past.laws(period) for period in range(size.warm_up + size.periods)]
    known = [with_fitted(steady, each) for each in laws]
    period, seed = past.options.period, wanted.seed
    tuned = settings_by_period(known, period, wanted.rules, wanted.settings, seed, tuning, workers)
    strategies = _strategies(wanted, tuned)
    draws = [e for run in range(size.runs) for e in past.replays(Drawn(seed, "replay", run), laws)]
    return Setup(steady, strategies, size, draws, past, warnings)


def _strategies(wanted: Wanted, settings: Mapping[str, Sequence[Settings]]) -> dict[str, Strategy]:
    return {
        name: MrpRule(settings[name]) if name in settings else Replanning()
        for name in wanted.policies
    }


def _cautions(steady: Scenario, tested: list[str], past: Past) -> Iterable[str]:
    if left := [item for item in steady.items if item not in tested]:
        yield f"{listed(left)}: left out, since no supplier has enough deliveries in the history"
    suppliers = steady.only(tested).suppliers
    if drawn := [name for name in suppliers if name not in past.suppliers]:
        yield (
            f"{listed(drawn)}: too few deliveries in the history, so lead times are drawn from "
            "the scenario's own law"
        )
    real = {name: each for name, each in suppliers.items() if name in past.suppliers}
    if tied := [name for name, each in real.items() if each.correlation or not each.overtaking]:
        yield f"{listed(tied)}: correlation and overtaking are as in the history, not the scenario"
