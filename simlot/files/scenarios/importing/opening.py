"""What an import starts from, and the checks before it and after it."""

import datetime as dt
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from simlot.files.disk.documents import Document
from simlot.files.disk.inputs import guarded
from simlot.files.disk.source import naming
from simlot.files.scenarios.convert import form_of, tidied
from simlot.files.scenarios.importing.importer import Terms
from simlot.files.scenarios.importing.record import ImportRecord, read_record
from simlot.files.scenarios.load import folder_of, read_scenario
from simlot.files.scenarios.references import fitted_scenario
from simlot.files.tables.cells.spelling import Dialect
from simlot.model.calendar import Calendar, read_date
from simlot.model.errors import InputError, shown
from simlot.model.fields import explanations, number, plain
from simlot.model.limits import FORMAT, MAX_NUMBER
from simlot.model.scenario import Scenario

_MOST = {"carrying_rate": 10, "fill_rate": 1, "demand_cv": 10, "order_cost": MAX_NUMBER}


def opened(path: Path, is_new: bool) -> tuple[Document, Scenario | None, ImportRecord]:
    if is_new:
        return {"format": FORMAT}, None, ImportRecord()
    # It is read in order to update it, so it does not count as an input.
    with guarded(apart=True):
        document, scenario = read_scenario(path, Dialect())
    form_of(path)
    if scenario.retailers or scenario.calendar is None:
        lack = "has retailers" if scenario.retailers else "has no calendar"
        raise InputError(f"{path}: {lack}; update is for one stock point, planned by date")
    record = read_record(path)
    record.written = tidied(record.written)
    return tidied(document), scenario, record


def calendar_for(scenario: Scenario | None, today: Any, period: str | None) -> Calendar:
    """Periods count from today."""
    try:
        start = dt.date.today() if today is None else read_date(today)
    except ValueError as error:
        raise InputError(f"today: {error}") from None
    if scenario and scenario.calendar:
        if period not in (None, scenario.calendar.period):
            raise InputError(f"period: {shown(period)} is not the scenario's; start anew with init")
        if start < (earlier := scenario.calendar.start):
            raise InputError(
                f"today: {start} is before the scenario's start, {earlier}; give --today"
            )
        period = scenario.calendar.period
    try:
        calendar = Calendar.model_validate({"start": start, "period": period})
    except ValidationError as error:
        raise InputError(explanations(error)[0]) from None
    return calendar


def checked_terms(terms: Terms) -> Terms:
    if not isinstance(terms.lost_sales, bool | None):
        raise InputError(f"lost_sales: {shown(terms.lost_sales)} is not True or False")
    figures = {}
    for name, most in _MOST.items():
        value = getattr(terms, name)
        try:
            figures[name] = value and plain(number(value, 0, most))
        except ValueError as error:
            share = " (write 22% as 0.22)" * (name != "order_cost")
            raise InputError(f"{name}: {error}{share}") from None
    return terms._replace(**figures)


def validated(document: Document, path: Path) -> Scenario:
    if not document["suppliers"]:
        raise InputError(
            "no item with a forecast is in the history; check that both name the items alike, or "
            "name the history's column with --item"
        )
    if not document.get("open_orders"):
        document.pop("open_orders", None)
    with naming(f"{path} would be wrong, and is left as it was"):
        return fitted_scenario(document, folder_of(path))
