"""A backtest from start to end: check, tune the MRP rules, follow, and drop the warm-up."""

from collections.abc import Callable, Sequence

import numpy as np

from simlot.costing.cautions import check_priced, listed, risks_shortage
from simlot.model.errors import InputError, shown, suggest
from simlot.model.groups import independent_groups
from simlot.model.scenario import Scenario
from simlot.runtime.budget import Budget
from simlot.runtime.workers import Workers
from simlot.simulation.rolling.draws import Draws
from simlot.simulation.rolling.fast import FastEngine
from simlot.simulation.rolling.mrp import Mrp, Settings
from simlot.simulation.rolling.policy import COSTS
from simlot.simulation.rolling.start import long_run, warm_up
from simlot.simulation.rolling.terms import Terms
from simlot.studies.backtest.outcome import Outcome
from simlot.studies.backtest.size import Size, check_size, size_of
from simlot.studies.backtest.stages import follow_all
from simlot.studies.erp.rules import MRP_RULES, usual_law
from simlot.studies.erp.tuning import tune_settings
from simlot.studies.parameters import BACKTEST

POLICIES = ("simlot", *MRP_RULES)


def study_backtest(
    scenario: Scenario,
    policies: Sequence[str],
    periods: int | None,
    runs: int | None,
    seed: int,
    budget: Budget,
    workers: Workers,
) -> Outcome:
    for name in policies:
        if name not in POLICIES:
            raise InputError(f"policy: unknown {shown(name)}; {suggest(name, POLICIES)}")
    check_size(periods, runs)
    steady = _checked(scenario)
    groups = [steady.only(items) for items in independent_groups(steady)]
    size = size_of(groups, warm_up(steady), periods, runs)
    names = [name for name in POLICIES if name in policies]
    rules, tuning = (
        [name for name in names if name in MRP_RULES],
        budget.share(BACKTEST.tuning_share),
    )
    settings = tune_settings(scenario, rules, seed, tuning, workers)
    hurried = ["tuning the MRP rules was cut short, so they may cost more than they need to"]
    warnings = _cautions(scenario, steady, names) + hurried * bool(rules and tuning.expired)
    found = follow_all(groups, {e: settings.get(e) for e in names}, size, seed, budget, workers)

    lengths = [run.shape[1] for run in found[names[0]]]
    # Stopped within the warm-up, the later half of it is the best that there is to show.
    skipped = size.warm_up if lengths[0] >= size.warm_up + 2 else (lengths[0] - 2) // 2
    series = {e: [run[:, skipped:] for run in found[e] if run.shape[1] > skipped] for e in names}
    warnings += _stopped(size, skipped, sum(run.shape[1] for run in series[names[0]]))
    return Outcome(scenario, settings, skipped, seed, budget.elapsed, tuple(warnings), series)


def mrp_costs(
    scenario: Scenario, periods: int, seed: int = 0, run: int = 0
) -> Callable[[Settings], np.ndarray]:
    """A quick function from any MRP settings to their cost in each period of a backtest's run."""
    steady = _checked(scenario)
    terms, skipped = Terms(steady), warm_up(steady)
    engine = FastEngine(terms, Draws(seed, "replay", run), range(skipped + periods))

    def costs(settings: Settings) -> np.ndarray:
        found = engine.deliver(Mrp(terms, settings).roll(0, engine.demand))
        return engine.figures(found)[COSTS, skipped:].sum(axis=0)

    return costs


def _checked(scenario: Scenario) -> Scenario:
    if scenario.retailers:
        raise InputError(
            f"retailers: a backtest is of one stock point, and this scenario has "
            f"{listed(list(scenario.retailers))}; use simulate to replay its plan"
        )
    steady = long_run(scenario)
    if not steady.items:
        raise InputError("suppliers: none sells any of the items, so there is nothing to order")
    if risks_shortage(steady):
        check_priced(steady)
    return steady


def _cautions(scenario: Scenario, steady: Scenario, policies: list[str]) -> list[str]:
    cautions = []
    if unsold := [item for item in scenario.items if item not in steady.items]:
        cautions.append(f"{listed(unsold)}: sold by no supplier, so left out of the backtest")
    beyond, starved = [], []
    for name, item in steady.items.items():
        offers = steady.offers(name)
        if min(usual_law(steady, each, name).quantile(0.9) for each in offers) >= steady.periods:
            beyond.append(name)
        limits = [steady.suppliers[each].capacity for each in offers]
        most = sum(np.inf if limit is None else np.mean(limit) for limit in limits)
        if most < np.mean(item.demand or 0.0):
            starved.append(name)
    if beyond and "simlot" in policies:
        cautions.append(
            f"{listed(beyond)}: deliveries can take longer than the horizon of {steady.periods} "
            "periods, which is as far as a replan looks; extend the forecast"
        )
    if starved:
        cautions.append(
            f"{listed(starved)}: demand passes the suppliers' capacity, so the backlog and its "
            "cost grow for as long as the backtest runs"
        )
    return cautions


def _stopped(size: Size, skipped: int, measured: int) -> list[str]:
    if skipped < size.warm_up:
        return [
            f"stopped within the warm-up of {size.warm_up:,} periods, so these figures mostly show "
            "how the policies start; give it more time"
        ]
    if measured < size.periods * size.runs:
        return [f"stopped after {measured:,} of {size.periods * size.runs:,} periods"]
    return []
