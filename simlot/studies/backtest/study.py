"""A backtest from start to end: check, tune the MRP rules, follow, and drop the warm-up."""

from collections.abc import Callable, Sequence

import numpy as np

from simlot.costing.cautions import check_priced, listed, risks_shortage
from simlot.estimation.demand.sales import Sales
from simlot.model.errors import InputError, shown, suggest
from simlot.model.scenario import Scenario
from simlot.runtime.budget import Budget
from simlot.runtime.workers import Workers
from simlot.simulation.rolling.environment import Drawn
from simlot.simulation.rolling.fast import FastEngine
from simlot.simulation.rolling.historical import with_fitted
from simlot.simulation.rolling.mrp import Mrp, Setting, Settings
from simlot.simulation.rolling.start import long_run, warm_up
from simlot.simulation.rolling.terms import Terms
from simlot.studies.backtest.on_history import on_history
from simlot.studies.backtest.outcome import Outcome, TestedHistory
from simlot.studies.backtest.past import History
from simlot.studies.backtest.real_sales import RealSales
from simlot.studies.backtest.setup import Setup, Wanted, groups_of, on_draws
from simlot.studies.backtest.size import Size, check_size
from simlot.studies.backtest.stages import follow_all
from simlot.studies.backtest.strategy import MrpRule
from simlot.studies.erp.rules import MRP_RULES, usual_law
from simlot.studies.parameters import BACKTEST

POLICIES = ("simlot", *MRP_RULES, "settings", "spreadsheet")


def study_backtest(
    scenario: Scenario,
    wanted: Wanted,
    history: History | None,
    sales: Sales | None,
    budget: Budget,
    workers: Workers,
) -> Outcome:
    wanted = wanted._replace(policies=_policies(wanted, has_sales=sales is not None))
    check_size(wanted.periods, wanted.runs)
    steady, warnings = _checked(scenario), []
    if unsold := [item for item in scenario.items if item not in steady.items]:
        warnings.append(f"{listed(unsold)}: sold by no supplier, so left out of the backtest")
    if wanted.settings and (unset := [e for e in steady.items if e not in wanted.settings]):
        warnings.append(f"{listed(unset)}: not in the settings, so left out for every policy")
        steady = steady.only(item for item in steady.items if item in wanted.settings)
    timed = filter(steady.has_calendar, steady.suppliers)
    if shut := [name for name in timed if not steady.working_time(name).repeats]:
        warnings.append(
            f"{listed(shut)}: closed for the whole horizon, so that happens only once, at the "
            "start; extend the forecast to test it"
        )
    tuning = budget.share(BACKTEST.tuning_share)
    if history or sales:
        real_sales = RealSales.of(scenario, sales) if sales else None
        setup = on_history(steady, history, real_sales, wanted, tuning, workers)
    else:
        setup = on_draws(steady, wanted, tuning, workers)
    warnings += [*setup.warnings, *_cautions(setup.steady, wanted.policies)]
    if wanted.rules and tuning.expired:
        warnings.append(
            "tuning the MRP rules was cut short, so they may cost more than they need to"
        )
    length, together = setup.size.warm_up + setup.size.periods, 2 if history else 1
    groups = groups_of(setup.steady)
    found = follow_all(
        groups, setup.strategies, setup.environments, length, together, budget, workers
    )
    return _outcome(scenario, setup, found, warnings, budget)


def _policies(wanted: Wanted, has_sales: bool) -> list[str]:
    for name in wanted.policies:
        if name not in POLICIES:
            raise InputError(f"policy: unknown {shown(name)}; {suggest(name, POLICIES)}")
    if "settings" in wanted.policies and not wanted.settings:
        raise InputError("policy: settings needs your own; give their table with --settings")
    if "spreadsheet" in wanted.policies and not has_sales:
        raise InputError("policy: spreadsheet forecasts from real sales; give them with --sales")
    chosen = set(wanted.policies or ("simlot", *MRP_RULES))
    if wanted.settings:
        chosen.add("settings")
    if has_sales and not wanted.policies:
        chosen.add("spreadsheet")
    return [name for name in POLICIES if name in chosen]


def _outcome(
    scenario: Scenario,
    setup: Setup,
    found: dict[str, list[np.ndarray]],
    warnings: list[str],
    budget: Budget,
) -> Outcome:
    size, past, length = setup.size, setup.past, next(iter(found.values()))[0].shape[1]
    # Stopped within the warm-up, the later half of it is the best that there is to show.
    skipped = size.warm_up if length >= size.warm_up + 2 else (length - 2) // 2
    # A history's periods differ, so its runs count only if they are equally long.
    least = length if past or setup.sales else skipped + 1
    series = {
        name: [run[:, skipped:] for run in found[name] if run.shape[1] >= least]
        for name in setup.strategies
    }
    replayed = None
    if past:
        periods = range(skipped, length)
        predicted = {name: runs[1::2] for name, runs in series.items()}
        series = {name: runs[::2] for name, runs in series.items()}
        replayed = TestedHistory(
            past.options.period,
            past.dates(periods),
            past.deliveries(periods),
            predicted,
            past.spread_error(periods),
        )
    warnings += _stopped(size, skipped, sum(run.shape[1] for run in next(iter(series.values()))))
    last = {
        name: dict(strategy.settings_in(length - 1))
        for name, strategy in setup.strategies.items()
        if isinstance(strategy, MrpRule)
    }
    known = with_fitted(setup.steady, past.laws(length - 1)) if past else scenario
    seed, memory = setup.environments[0].seed, _memory(known, last)
    if past:
        memory = max(memory, past.reach(range(skipped, length)))
    sales = setup.sales.within(range(skipped, length)) if setup.sales else None
    seconds, left_out = budget.elapsed, frozenset(scenario.items.keys() - setup.steady.items.keys())
    return Outcome(
        scenario,
        last,
        skipped,
        memory,
        seed,
        seconds,
        tuple(warnings),
        series,
        replayed,
        sales,
        left_out,
    )


def _memory(scenario: Scenario, settings: dict[str, dict[str, Setting]]) -> int:
    spreads = [1 + law.quantile(0.99) - law.quantile(0.01) for law in scenario.distinct_laws()]
    return max(spreads + [2 * each.cycle for own in settings.values() for each in own.values()])


def mrp_costs(
    scenario: Scenario, periods: int, seed: int = 0, run: int = 0
) -> Callable[[Settings], np.ndarray]:
    """A quick function from any MRP settings to their cost in each period of a backtest's run."""
    steady = _checked(scenario)
    terms, skipped = Terms(steady), warm_up(steady)
    engine = FastEngine(terms, Drawn(seed, "replay", run), range(skipped + periods))

    def costs(settings: Settings) -> np.ndarray:
        found = engine.follow(Mrp(terms, settings))
        return engine.figures(found).cost[skipped:]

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


def _cautions(steady: Scenario, policies: Sequence[str]) -> list[str]:
    cautions, beyond, starved = [], [], []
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
