"""The whole job: plan, compare with the usual rules, replay, and test sensitivity."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import pairwise
from typing import TYPE_CHECKING

from simlot.costing.cautions import unpriced_shortage
from simlot.estimation.lead_times.estimates import Scorecard
from simlot.model.plan import Plan, Result
from simlot.model.scenario import Scenario
from simlot.planning.catalogue import Planned
from simlot.planning.releases.rules import RULES
from simlot.planning.request import STEPS
from simlot.runtime.budget import Budget, interrupted
from simlot.runtime.progress import report_progress
from simlot.runtime.workers import Workers
from simlot.simulation.compare import simulate_layouts
from simlot.simulation.layout import Layout
from simlot.simulation.parameters import REPLAY
from simlot.simulation.pricing import price
from simlot.simulation.replay import Sampling, layouts_of, runs_within
from simlot.simulation.summary import Simulation
from simlot.studies.erp.settings import erp_settings
from simlot.studies.factors import brief_study
from simlot.studies.item_costs import buying_costs, stock_costs
from simlot.studies.parameters import STUDIES
from simlot.studies.reliability import supplier_reliability
from simlot.studies.sensitivity import Sensitivity, study_sensitivity
from simlot.studies.variants import part

if TYPE_CHECKING:
    import pandas as pd

PLAN = "simlot"
# The rules that are replayed and plotted beside it.
COMPARED_RULES = ("mean", "uniform", "newsboy")


@dataclass(frozen=True, repr=False)
class Analysis:
    """A plan, and what the studies of it found.

    `rules` are the usual rules' plans, and `savings` splits the saving against `mean` by source.
    `simulation` replays the plan beside those rules; `confirmation` replays it alone, in SimPy.
    `items` has each item's holding and backlog cost, largest first. `sensitivity` covers the
    `studied` items, and is None where shortages have no price or time ran out. `erp` has the
    settings for an ERP, and `erp_result` the orders that they give, with their cost.
    `scorecards` are of the suppliers whose laws came from a history.
    """

    scenario: Scenario
    result: Result
    rules: dict[str, Result]
    savings: dict[str, float]
    simulation: Simulation
    confirmation: Simulation
    sensitivity: Sensitivity | None
    studied: list[str]
    items: dict[str, float]
    erp: "pd.DataFrame"
    erp_result: Result
    suppliers: "pd.DataFrame"
    scorecards: dict[str, Scorecard]


class StudyClock:
    """Shares a run's time among its studies, and remembers those that the time cut short."""

    def __init__(self, budget: Budget) -> None:
        self.budget = budget
        self.cut_short: list[str] = []

    @contextmanager
    def study(self, name: str, share: float) -> Iterator[Budget]:
        study_budget = self.budget.share(share)
        yield study_budget
        if study_budget.expired:
            self.cut_short.append(name)


def planning_budget(scenario: Scenario, budget: Budget) -> Budget:
    """The plan's part of a time limit. Even the briefest studies take time by the plan's size."""
    needed = STUDIES.seconds_to_examine * len(scenario.items) * scenario.periods
    share = 1 - needed / (budget.remaining or 1)
    return budget.share(min(max(share, STUDIES.least_plan_share), STUDIES.plan_share))


def examine(
    planned: Planned, scorecards: dict[str, Scorecard], clock: StudyClock, workers: Workers
) -> Analysis:
    scenario, result, seed = planned.scenario, planned.result, planned.result.seed
    budget, study, cut_short = clock.budget, clock.study, clock.cut_short
    report_progress("Comparing with the usual rules", 0)
    priced = _priced(planned)
    rules = {name: priced[name] for name in RULES}
    path = [rules["mean"].cost, *(priced[step].cost for step in STEPS)]
    savings = {step: a - b for step, (a, b) in zip(STEPS, pairwise(path), strict=True)}
    items = stock_costs(scenario, result, seed, known=planned.stock_costs)
    plan_costs = {item: cost + items[item] for item, cost in buying_costs(scenario, result).items()}
    items = dict(sorted(items.items(), key=lambda entry: -entry[1]))
    compared = {PLAN: result, **{name: rules[name] for name in COMPARED_RULES}}
    layouts = layouts_of(scenario, list(compared.values()))
    if scenario.plans_from_today:
        with study("the search for ERP settings", STUDIES.erp_share) as own:
            erp, erp_result = erp_settings(planned, plan_costs, own, workers)
    else:
        erp, erp_result = erp_settings(planned, plan_costs, budget, workers)
    with study("the replay", STUDIES.replay_share) as own:
        simulation = _replayed(layouts, compared, "fast", STUDIES.fast_runs, own)
    with study("the check by SimPy", STUDIES.replay_share) as own:
        confirmation = _replayed(layouts[:1], {PLAN: result}, "simpy", STUDIES.simpy_runs, own)
    count = min(STUDIES.studied_items, max(1, STUDIES.studied_periods // scenario.periods))
    studied = list(items)[:count]
    with study("the sensitivity study", STUDIES.sensitivity_share) as own:
        sensitivity = _sensitivity(scenario, result, studied, own, workers)
    with study("the cost of unreliability", 1.0) as own:
        suppliers = supplier_reliability(scenario, result, scorecards, seed, own, workers)
    if cut_short:
        cause = "Ctrl-C" if interrupted() else "the time limit"
        warning = f"{cause} cut short {', '.join(cut_short)}; the plan itself is complete"
        details = result.details | {"cut_short": cut_short}
        result = result.model_copy(
            update={"warnings": (*result.warnings, warning), "details": details}
        )
    return Analysis(
        scenario,
        result,
        rules,
        savings,
        simulation,
        confirmation,
        sensitivity,
        studied,
        items,
        erp,
        erp_result,
        suppliers,
        scorecards,
    )


def _sensitivity(
    scenario: Scenario, result: Result, studied: list[str], budget: Budget, workers: Workers
) -> Sensitivity | None:
    if unpriced_shortage(scenario) or budget.expired:
        return None
    own, plan = part(scenario, result, [item for item in scenario.items if item in studied])
    seconds = STUDIES.live_replan_seconds if scenario.plans_from_today else STUDIES.replan_seconds
    return study_sensitivity(
        own, plan, brief_study(own), result.seed, seconds, budget, workers, STUDIES.brief_runs
    )


def _priced(planned: Planned) -> dict[str, Result]:
    """The other plans as results; several are often one and the same plan."""
    result, found = planned.result, {}
    known = [result]
    for name in (*RULES, *STEPS):
        plan = planned.others[name]
        same = next((each for each in known if _same(each, plan)), None)
        if same is None:
            known.append(same := price(planned.scenario, plan, method=name, seed=result.seed))
        plain: dict[str, object] = {
            "lower_bound": None,
            "optimal": False,
            "warnings": (),
            "failed": {},
        }
        found[name] = same.model_copy(update={"method": name, **plain})
    return found


def _same(first: Plan, second: Plan) -> bool:
    def essence(plan: Plan) -> list[tuple[object, ...]]:
        return [(o.item, o.supplier, o.site, o.quantity, o.due, o.release) for o in plan.orders]

    stocks = ({item: s for item, s in plan.safety_stock.items() if s} for plan in (first, second))
    return next(stocks) == next(stocks) and essence(first) == essence(second)


def _replayed(
    layouts: list[Layout], results: dict[str, Result], engine: str, most_runs: int, budget: Budget
) -> Simulation:
    scenario = layouts[0].scenario
    if not (scenario.has_random_lead_times or scenario.needs_simulation):
        most_runs = 2
    # SimPy takes seconds over one run of a large catalogue, whose costs scatter little anyway.
    least = STUDIES.least_simpy_runs if engine == "simpy" else REPLAY.least_runs
    runs = runs_within(layouts, engine, STUDIES.replay_seconds, most_runs, least)
    sampling = Sampling(runs, engine=engine, seed=results[PLAN].seed)
    costs = {name: None if scenario.needs_simulation else e.cost for name, e in results.items()}
    return simulate_layouts(layouts, costs, sampling, budget, Workers(1))
