"""A plan from a plan file, a result file or a table of orders."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from simlot.files.documents import read_document
from simlot.files.source import Location, as_path, naming
from simlot.files.tables.opening import TABLE_SUFFIXES
from simlot.model.plan import Plan, plan_from_document
from simlot.model.plan_checks import check_plan
from simlot.model.scenario import Scenario


def load_plan(source: Plan | Mapping[str, Any] | Location, scenario: Scenario) -> Plan:
    """The plan, once it is known that it can be carried out in the scenario."""
    if isinstance(source, Plan | Mapping):
        plan = source if isinstance(source, Plan) else plan_from_document(source, scenario)
        check_plan(scenario, plan)
        return plan
    path = as_path(source, "give a plan: a result, a run's .result, a dictionary or a path")
    with naming(path):
        plan = plan_from_document(_read(path, scenario), scenario)
        check_plan(scenario, plan)
        return plan


def _read(path: Path, scenario: Scenario) -> Any:
    if path.suffix.lower() not in TABLE_SUFFIXES:
        return read_document(path)
    from simlot.files.orders import read_orders

    return read_orders(path, scenario)
