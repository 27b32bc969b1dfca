"""The MRP settings that the user has today, from a table like erp.csv."""

import math
from typing import TYPE_CHECKING, Any

from simlot.costing.cautions import listed
from simlot.files.disk.source import Location, as_path, is_frame, naming
from simlot.files.tables.cells.names import Names
from simlot.files.tables.cells.spelling import Dialect
from simlot.files.tables.opening import open_sheets
from simlot.files.tables.records import Records
from simlot.files.tables.table import Sheet
from simlot.files.tables.thousands import warn_of_thousands
from simlot.files.tables.totals import trim
from simlot.model.calendar import DAYS
from simlot.model.errors import InputError, gathering, log, suggest
from simlot.model.limits import MAX_LEAD_TIME
from simlot.model.scenario import Scenario
from simlot.simulation.rolling.mrp import ANY_CYCLE, Setting

if TYPE_CHECKING:
    import pandas as pd

_TIMES = ("planned_lead_time", "safety_time", "order_cycle")
_AMOUNTS = (*_TIMES, *(f"{time}_days" for time in _TIMES), "safety_time_workdays", "safety_stock")
_UNUSED = ("rule_cost", "plan_cost", "extra_cost")


def read_settings(
    source: "Location | pd.DataFrame", scenario: Scenario, period: str | None
) -> dict[str, Setting]:
    """By item, from its first row. An item with no cycle given has `ANY_CYCLE`.

    Times in days need the length of a `period`.
    """
    if is_frame(source):
        from simlot.files.tables.frames import frame_sheet

        return _read("settings", [frame_sheet(source)], scenario, period)
    with naming(path := as_path(source, "give a path or a data frame")):
        sheets = open_sheets(path)
        return _read(path.name, [e for e in sheets if e.name == "erp"] or sheets, scenario, period)


def _read(
    name: str, sheets: list[Sheet], scenario: Scenario, period: str | None
) -> dict[str, Setting]:
    items, settings, unknown = Names(scenario.items), {}, {}
    with gathering() as faults:
        fields = ("item", "supplier", *_AMOUNTS, *_UNUSED)
        table = Records(name, sheets, fields, Dialect(), faults, needed=[("item",)])
        table.tell_of_guesses()
        trim(table, ["item"], ["item"], lambda _, written: bool(items.find(written)))
        if "planned_lead_time_days" not in table.columns:
            table.require("planned_lead_time")
        for number, row in table.read(dict.fromkeys(_UNUSED, str), ["item"]):
            if (item := items.find(row["item"])) is None:
                unknown[row["item"]] = number
            elif item not in settings and scenario.offers(item):
                with table.reporting(number):
                    settings[item] = _setting(row, item, scenario, period)
        lacking = [e for e in scenario.items if e not in settings and scenario.offers(e)]
        # An ERP lists more items than a scenario. But while one here has no row, suspect a typo.
        for written, number in unknown.items() if lacking and not faults else ():
            if (fix := suggest(written, lacking)).startswith("did you") or not settings:
                table.report(number, f"unknown item {written!r}; {fix}")
    if not settings:
        raise InputError("there is no row for any of the scenario's items; add one for each")
    warn_of_thousands(table)
    if unknown:
        log.warning(f"{name}: {listed(list(unknown))}: not in the scenario, so not used")
    return settings


def _setting(row: dict[str, Any], item: str, scenario: Scenario, period: str | None) -> Setting:
    for key in _AMOUNTS:
        if row.get(key, 0) < 0:
            raise InputError(f"{key} is {row[key]:g}, which is negative; use 0 or more")
    lead_time, safety_time, cycle = (_periods(row, time, period) for time in _TIMES)
    if lead_time is None:
        raise InputError("planned_lead_time is blank; fill it in")
    lead_time = math.ceil(lead_time + (safety_time or 0) - 1e-9)
    if max(lead_time, cycle or 0) > MAX_LEAD_TIME:
        raise InputError(f"a time is past the limit of {MAX_LEAD_TIME:,} periods; check its unit")
    every = ANY_CYCLE if cycle is None else max(1, round(cycle))
    return Setting(_supplier(row, item, scenario), lead_time, row.get("safety_stock", 0.0), every)


def _periods(row: dict[str, Any], time: str, period: str | None) -> float | None:
    """From its column in periods, or else from days or workdays, which erp.csv rounds up."""
    if time in row:
        return float(row[time])
    for position, unit in enumerate(("days", "workdays")):
        if (key := f"{time}_{unit}") in row:
            if period is None:
                raise InputError(f"{key} needs the scenario to have a calendar; or give {time}")
            return float(row[key] / DAYS[period][position])
    return None


def _supplier(row: dict[str, Any], item: str, scenario: Scenario) -> str:
    offers = scenario.offers(item)
    if "supplier" not in row and len(offers) == 1:
        return next(iter(offers))
    if "supplier" not in row:
        raise InputError(f"{item!r} has several suppliers; name one in a column supplier")
    if (supplier := Names(offers).find(row["supplier"])) is None:
        fix = suggest(row["supplier"], offers)
        raise InputError(f"supplier {row['supplier']!r} does not sell {item!r}; {fix}")
    return supplier
