"""What an import starts from, and the checks before it and after it."""

import datetime as dt
from pathlib import Path
from typing import Any, NamedTuple

from pydantic import ValidationError

from simlot.files.disk.documents import Document
from simlot.files.disk.inputs import guarded
from simlot.files.disk.source import naming
from simlot.files.erp.history.checks import checked_options
from simlot.files.erp.history.options import ROLES
from simlot.files.erp.named_columns import NamedColumns
from simlot.files.erp.units import ItemUnits
from simlot.files.scenarios.convert import form_of, tidied
from simlot.files.scenarios.importing.imported import Terms
from simlot.files.scenarios.importing.record import ImportRecord, read_record
from simlot.files.scenarios.importing.supply.money import checked_currency, checked_rates
from simlot.files.scenarios.load import folder_of, read_scenario
from simlot.files.scenarios.references import fitted_scenario
from simlot.files.stored import StoredScenario
from simlot.files.tables.cells.spelling import Dialect
from simlot.model.calendar import Calendar, read_date
from simlot.model.errors import InputError, shown
from simlot.model.fields import explanations, number, plain
from simlot.model.limits import FORMAT, MAX_NUMBER
from simlot.model.scenario import Scenario

_MOST = {"carrying_rate": 10, "fill_rate": 1, "demand_cv": 10, "order_cost": MAX_NUMBER}


class Opened(NamedTuple):
    """`scenario` is None for a new one. `files` are its files as they were read, by role."""

    document: Document
    scenario: Scenario | None
    record: ImportRecord
    files: dict[str, bytes]


def opened(path: Path, is_new: bool) -> Opened:
    stored = StoredScenario(path)
    stored.finish_writing()
    # They are taken first, so that any change from here on shows when the import is saved.
    files = stored.contents()
    if is_new:
        return Opened({"format": FORMAT}, None, ImportRecord(), files)
    # It is read in order to update it, so it does not count as an input.
    with guarded(apart=True):
        document, scenario = read_scenario(path, Dialect())
    form_of(path)
    if scenario.retailers or scenario.calendar is None:
        lack = "has retailers" if scenario.retailers else "has no calendar"
        raise InputError(f"{path}: {lack}; update is for one stock point, planned by date")
    record = read_record(path)
    record.written = tidied(record.written)
    return Opened(tidied(document), scenario, record, files)


def units_in(scenario: Scenario | None) -> ItemUnits:
    units = ItemUnits()
    for name, item in scenario.items.items() if scenario else ():
        if item.stock_unit:
            units.set_stock_unit(name, item.stock_unit)
    for supplier in scenario.suppliers.values() if scenario else ():
        for name, offer in supplier.offers.items():
            if offer.purchase_unit and offer.units_per_purchase_unit:
                units.set_size(name, offer.purchase_unit, offer.units_per_purchase_unit)
    return units


def remembered_reading(remembered: dict[str, Any], given: dict[str, Any]) -> dict[str, Any]:
    """The options for reading exports, with those given now in place of earlier ones."""
    given = {name: value for name, value in given.items() if value is not None}
    # A column's own flag replaces whatever was named for its field before.
    taken_back = [f"history.{role}=" for role in ROLES if role in given]
    new = checked_options({"columns": given.pop("columns", None)}).named_columns
    columns = [*remembered.get("columns", ()), *taken_back, *map(str, new.entries)]
    renamed = {entry.field for entry in new.entries if entry.export == "history"}
    reading = {
        name: value for name, value in remembered.items() if name not in {*renamed, "columns"}
    }
    if texts := NamedColumns.read(columns).texts():
        reading["columns"] = texts
    return reading | given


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
    currency = None if terms.currency is None else checked_currency(terms.currency)
    rates = checked_rates(terms.rates) if terms.rates else None
    return terms._replace(**figures, currency=currency, rates=rates)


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
