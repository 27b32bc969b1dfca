"""What a plan costs when the world differs from the model, and what replanning would save."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

from simlot.model.plan import Plan, Result
from simlot.model.scenario import Scenario
from simlot.planning.catalogue import plan_catalogue
from simlot.planning.request import Request
from simlot.runtime.budget import Budget
from simlot.runtime.progress import listening
from simlot.runtime.workers import Workers
from simlot.simulation.parameters import REPLAY
from simlot.simulation.pricing import price
from simlot.studies.factors import Case, Study, cases, moments

if TYPE_CHECKING:
    import pandas as pd


class Row(NamedTuple):
    """`mean` and `variance` are those reached. `standard_error` is a simulated kept cost's.

    A delay can lower the model's cost, as stock then arrives after holding has stopped being
    charged, or runs short at no price. No buyer saves that, so it is `withheld` from the kept cost.
    """

    factor: str
    level: Any
    backlog_ratio: float | None
    mean: float
    variance: float
    kept_cost: float
    replanned_cost: float | None
    regret: float | None
    kept_fill_rate: float
    replanned_fill_rate: float | None
    standard_error: float | None
    withheld: float = 0.0

    def never_below(self, cost: float) -> "Row":
        kept = max(self.kept_cost, cost)
        replanned = None if self.replanned_cost is None else max(self.replanned_cost, cost)
        regret = None if replanned is None else kept - replanned
        raised = {"kept_cost": kept, "replanned_cost": replanned, "regret": regret}
        return self._replace(**raised, withheld=kept - self.kept_cost)  # type: ignore[arg-type]


@dataclass(frozen=True)
class Sensitivity:
    """What a plan costs in other worlds, as `sensitivity` returns it.

    Attributes
    ----------
    rows : list
        For each level of each factor: `kept_cost`, `replanned_cost`, `regret` and the fill rates.
    cost, fill_rate : float
        The plan's, as modelled.
    """

    rows: list[Row]
    cost: float
    fill_rate: float
    seed: int
    seconds: float
    warnings: tuple[str, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        return vars(self) | {"rows": [row._asdict() for row in self.rows]}

    def to_frame(self) -> "pd.DataFrame":
        import pandas as pd

        return pd.DataFrame(self.rows, columns=list(Row._fields))


class _Task(NamedTuple):
    """Cases that keep the same plan."""

    cases: list[Case]
    plan: Plan
    request: Request
    seconds: float
    budget: Budget


def study_sensitivity(
    scenario: Scenario,
    plan: Plan,
    study: Study,
    seed: int,
    seconds: float,
    budget: Budget,
    workers: Workers,
    runs: int = REPLAY.estimate[1],
) -> Sensitivity:
    """Each level is replanned from the plan in hand, with `seconds` of effort.

    A live plan may change in all. Any other keeps its lots and suppliers.
    """
    request = Request("joint" if scenario.plans_from_today else "ga", seed, seconds, most_runs=runs)
    base = _priced(scenario, plan, request)
    batches: dict[object, list[Case]] = {}
    for number, case in enumerate(cases(scenario, study)):
        shared = case.backlog_ratio is not None
        batches.setdefault(("ratio", case.backlog_ratio) if shared else number, []).append(case)
    count = sum(map(len, batches.values()))
    team = workers.if_worth(min(count * request.seconds, budget.remaining))
    each = 0.8 * budget.remaining * min(team.count, len(batches)) / count
    tasks = [_Task(own, plan, request, each * len(own), budget) for own in batches.values()]
    rows = [row for found in team.map(_rows, tasks, "Testing sensitivity") for row in found]

    rows = [e.never_below(base.cost) if e.factor == "mean" and e.level > 0 else e for e in rows]
    warnings = []
    if len(rows) < count:
        warnings.append(f"the sensitivity study stopped after {len(rows)} of {count} levels")
    if any(row.replanned_cost is None for row in rows):
        warnings.append("where replanned_cost is empty, replanning failed for some of the items")
    return Sensitivity(rows, base.cost, base.fill_rate, seed, budget.elapsed, tuple(warnings))


def _rows(task: _Task) -> list[Row]:
    budget, rows = task.budget.at_most(task.seconds), []
    kept, assumed = task.plan, task.cases[0].assumed
    if assumed is not None and not task.budget.expired:
        share = budget.share(1 / (1 + len(task.cases)))
        kept = _replanned(assumed, task.plan, task.request, share) or kept
    for position, case in enumerate(task.cases):
        if not task.budget.expired:
            rows.append(_row(case, kept, task, budget.share(1 / (len(task.cases) - position))))
    return rows


def _row(case: Case, kept_plan: Plan, task: _Task, budget: Budget) -> Row:
    kept = _priced(case.actual, kept_plan, task.request)
    misjudged = case.factor == "assumed_variance"
    better: Result | None
    if misjudged:
        better = _priced(case.actual, task.plan, task.request)
    else:
        better = _replanned(case.actual, kept_plan, task.request, budget)
    # Keeping the plan is one way to replan, unless it is cheaper only by missing a target.
    if (
        better
        and better.cost > kept.cost
        and (not kept.missed_targets or kept.fill_rate >= better.fill_rate)
    ):
        better = kept
    return Row(
        case.factor,
        case.level,
        case.backlog_ratio,
        *moments(case.assumed if misjudged and case.assumed else case.actual),
        kept_cost=kept.cost,
        replanned_cost=better.cost if better else None,
        regret=kept.cost - better.cost if better else None,
        kept_fill_rate=kept.fill_rate,
        replanned_fill_rate=better.fill_rate if better else None,
        standard_error=kept.standard_error,
    )


def _priced(scenario: Scenario, plan: Plan, request: Request) -> Result:
    return price(scenario, plan, method="kept", seed=request.seed, most_runs=request.most_runs)


def _replanned(scenario: Scenario, lots: Plan, request: Request, budget: Budget) -> Result | None:
    with listening(None):
        result = plan_catalogue(scenario, lots, request, budget, Workers(1)).result
    return None if result.failed else result
