"""What a sensitivity study varies, and at which levels."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from simlot.model.errors import InputError, shown, suggest
from simlot.model.fields import flag, is_list, number, whole
from simlot.model.law import DISTRIBUTIONS
from simlot.model.limits import FORMAT, MAX_LEAD_TIME
from simlot.model.scenario import Scenario
from simlot.studies.reshape import shifted, with_shape, with_variance
from simlot.studies.variants import with_backlog_ratio, with_items, with_laws, with_suppliers

Study = dict[str, list[Any]]
_MOST_LEVELS = 100
_VARIANCES = [-0.75, -0.5, -0.25, 0.0, 0.25, 0.5, 0.75]


class Case(NamedTuple):
    """One row's question. The kept plan was made for `assumed`, or else the given scenario."""

    factor: str
    level: Any
    actual: Scenario
    assumed: Scenario | None = None
    backlog_ratio: float | None = None


def _variance(scenario: Scenario, level: float) -> Scenario:
    return with_laws(scenario, lambda law: with_variance(law, 1 + level))


def _shape(level: Any) -> str:
    if level not in DISTRIBUTIONS:
        raise ValueError(f"unknown shape {shown(level)}; {suggest(level, DISTRIBUTIONS)}")
    return str(level)


def _level_error(scenario: Scenario, level: float) -> Scenario:
    if scenario.retailers:
        raise InputError("level_cv: cannot be planned with retailers; leave that factor out")
    return with_items(scenario, level_cv=level)


_CHANGES: dict[str, Callable[[Scenario, Any], Scenario]] = {
    "variance": _variance,
    "shape": lambda scenario, name: with_laws(scenario, lambda law: with_shape(law, name)),
    "mean": lambda scenario, periods: with_laws(scenario, lambda law: shifted(law, periods)),
    "correlation": lambda scenario, level: with_suppliers(scenario, correlation=level),
    "overtaking": lambda scenario, level: with_suppliers(scenario, overtaking=level),
    "demand_cv": lambda scenario, level: with_items(scenario, demand_cv=level),
    "level_cv": _level_error,
}
_READERS: dict[str, Callable[[Any], Any]] = {
    "variance": lambda level: number(level, -1, 10),
    "backlog_ratio": lambda level: number(level, 0, 1e6),
    "shape": _shape,
    "mean": lambda level: whole(number(level, -MAX_LEAD_TIME, MAX_LEAD_TIME)),
    "correlation": lambda level: number(level, -1, 1),
    "overtaking": flag,
    "demand_cv": lambda level: number(level, 0, 10),
    "assumed_variance": lambda level: number(level, -1, 10),
    "level_cv": lambda level: number(level, 0, 10),
}
FACTORS = tuple(_READERS)


def full_study(scenario: Scenario) -> Study:
    """The level's error is among the factors where the scenario has one."""
    study = usual_levels(scenario)
    if not any(item.level_cv for item in scenario.items.values()):
        del study["level_cv"]
    return study


def usual_levels(scenario: Scenario) -> Study:
    step = max(1, round(0.1 * moments(scenario)[0]))
    return {
        "variance": _VARIANCES,
        "backlog_ratio": [1, 3, 10],
        "shape": list(DISTRIBUTIONS),
        "mean": [-step, step, 2 * step],
        "correlation": [0.3, 0.6, 0.9],
        "overtaking": [False],
        "demand_cv": [0.1, 0.2, 0.3],
        "assumed_variance": [level for level in _VARIANCES if level],
        "level_cv": [0.1, 0.2, 0.4],
    }


def brief_study(scenario: Scenario) -> Study:
    """The report's: for each risk, a level that is no surprise in practice."""
    suppliers = scenario.suppliers.values()
    correlation = max(supplier.correlation for supplier in suppliers)
    error = max(item.demand_cv for item in scenario.items.values())
    study: Study = {"mean": full_study(scenario)["mean"][:2], "demand_cv": [round(error + 0.1, 6)]}
    if level_error := max(item.level_cv for item in scenario.items.values()):
        study["level_cv"] = [min(round(level_error + 0.1, 6), 10)]
    if scenario.has_random_lead_times:
        study["variance"] = [-0.5, 0.5]
        study["shape"] = ["lognormal"]
        study["correlation"] = [round(min(1.0, correlation + 0.3), 6)]
        study["overtaking"] = [not all(supplier.overtaking for supplier in suppliers)]
    return study


def read_study(document: Any) -> Study:
    """A study file's content: each factor with its list of levels."""
    if not isinstance(document, Mapping):
        raise InputError("a study is a table of factors, each with a list of levels")
    if (found := document.get("format", FORMAT)) != FORMAT:
        raise InputError(f"format: this release reads format {FORMAT}, not {shown(found)}")
    study = {}
    for factor, levels in document.items():
        if factor == "format":
            continue
        check_factor(factor)
        if not is_list(levels) or not 0 < len(levels) <= _MOST_LEVELS:
            raise InputError(f"{factor}: give a list of 1 to {_MOST_LEVELS} levels, as [0.3, 0.6]")
        try:
            study[factor] = [_READERS[factor](level) for level in levels]
        except ValueError as error:
            raise InputError(f"{factor}: {error}") from None
    if not study:
        raise InputError(f"the study names no factor; choose from {', '.join(FACTORS)}")
    return study


def check_factor(factor: str) -> None:
    if factor not in FACTORS:
        raise InputError(f"unknown factor {shown(factor)}; {suggest(factor, FACTORS)}")


def cases(scenario: Scenario, study: Study) -> Iterator[Case]:
    for factor, levels in study.items():
        for level in levels:
            if factor == "assumed_variance":
                yield Case(factor, level, scenario, _variance(scenario, level))
            elif factor == "backlog_ratio":
                priced = with_backlog_ratio(scenario, level)
                for change in study.get("variance", _VARIANCES):
                    yield Case(
                        "variance_at_ratio", change, _variance(priced, change), priced, level
                    )
            else:
                yield Case(factor, level, _CHANGES[factor](scenario, level))


def moments(scenario: Scenario) -> tuple[float, float]:
    """The lead times' mean and variance, averaged over the scenario's random laws."""
    laws = list(scenario.laws())
    laws = [law for law in laws if not law.is_certain] or laws
    return float(np.mean([e.mean for e in laws])), float(np.mean([e.variance for e in laws]))
