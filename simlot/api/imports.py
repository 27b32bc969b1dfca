"""The functions that make a scenario from an ERP's exports, and keep it up to date."""

import datetime as dt
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from simlot.api.history_options import Reading, with_history_keywords
from simlot.files.disk.inputs import guarded
from simlot.files.disk.source import Location, as_path
from simlot.files.erp.history.checks import checked_options
from simlot.files.erp.history.options import IMPORT_DEFAULTS
from simlot.model.errors import InputError, log


@dataclass(frozen=True)
class Update:
    """What `update` did: `changes` and typed values `kept`, in words, and the order lines.

    `notes` say what the forecast from the sales set aside or assumed.
    """

    path: Path
    today: dt.date
    changes: list[str]
    kept: list[str]
    closed: list[dict[str, Any]]
    added: list[dict[str, Any]]
    assumed: list[str]
    warnings: list[str]
    notes: list[str] = field(default_factory=list)

    def to_dict(self) -> dict[str, Any]:
        from simlot.model.fields import plain

        return dict(plain(vars(self) | {"path": str(self.path)}))


@guarded()
@with_history_keywords(IMPORT_DEFAULTS)
def init(
    path: Location = "scenario.toml",
    *,
    history: Location | None = None,
    stock: Location | None = None,
    forecast: Location | None = None,
    sales: Location | None = None,
    today: dt.date | str | None = None,
    period: str = "week",
    carrying_rate: float | None = None,
    fill_rate: float | None = None,
    demand_cv: float | None = None,
    order_cost: float | None = None,
    in_stock: Location | None = None,
    lost_sales: bool | None = None,
    reading: Reading,
) -> Path:
    """Write a live scenario from an ERP's exports or, with none, a small one to start from.

    Nothing is overwritten. What was assumed is logged; see docs/weekly.md.

    Parameters
    ----------
    path : path
        A .toml, .json or .xlsx file, or a folder for CSV files.
    history, stock, forecast, sales : path, optional
        Purchase order lines; stock on hand; future and past quantities by item.
    today : date, optional
        The exports' date; by default the computer's.
    period : {"day", "workday", "week", "month"}
        The length of a period.
    carrying_rate, fill_rate : float, optional
        Holding cost as a yearly share of the price (0.25), and the service target (0.95).
    demand_cv, order_cost : float, optional
        Every item's forecast error, and every supplier's cost of a shipment.
    in_stock : path, optional
        Laid out as `sales`, with false or 0 where the item was not available.
    lost_sales : bool, optional
        Whether demand that stock cannot meet is lost, as in a shop. By default it waits.
    {columns} : as in `fit`
    {others} : as in `fit`
        How to read the history. The half-life is by default `auto`.

    Returns
    -------
    Path
        What was written.
    """
    given, target = dict(locals()), as_path(path)
    given |= given.pop("reading")
    from simlot.files.scenarios.convert import check_new, write_template

    if not (history or forecast or sales or stock):
        usual = {"path": path, "period": "week"}
        for name in (name for name, value in given.items() if value != usual.get(name)):
            raise InputError(
                f"{name}: is for a scenario from exports; give --history and --forecast"
            )
        write_template(target)
        return target
    if not history or not (forecast or sales):
        missing = "--history" if not history else "--forecast or --sales"
        raise InputError(f"{missing} is missing; a scenario needs suppliers and demand")
    check_new(target)
    done = _import(target, given, is_new=True)
    for line in done.assumed:
        log.info(f"assumed {line}")
    for line in done.notes:
        log.info(line)
    for line in done.warnings:
        log.warning(line)
    return target


@guarded()
@with_history_keywords(IMPORT_DEFAULTS)
def update(
    scenario: Location,
    *,
    history: Location | None = None,
    stock: Location | None = None,
    forecast: Location | None = None,
    sales: Location | None = None,
    today: dt.date | str | None = None,
    period: str | None = None,
    carrying_rate: float | None = None,
    fill_rate: float | None = None,
    demand_cv: float | None = None,
    order_cost: float | None = None,
    in_stock: Location | None = None,
    lost_sales: bool | None = None,
    reading: Reading,
) -> Update:
    """Move a scenario on to today, with any of the newer exports.

    Values that you typed stay. If anything fails, so does the scenario.

    Parameters
    ----------
    scenario : path
        The file or folder, which is changed in place.
    history, stock, forecast, sales, today, period : as in `init`
    carrying_rate, fill_rate, demand_cv, order_cost, in_stock, lost_sales : as in `init`
    {columns} : as in `init`
    {others} : as in `init`
        The way to read the history is remembered, so it need not be given again.

    Returns
    -------
    Update
        What changed, and what was kept.
    """
    given = locals() | reading
    return _import(as_path(scenario, "give the scenario's file"), given, is_new=False)


def _import(path: Path, given: dict[str, Any], is_new: bool) -> Update:
    from simlot.files.erp.facts import Exports, read_facts
    from simlot.files.scenarios.importing.account import (
        assumptions,
        cautions,
        changes_in_words,
        kept_in_words,
        notes_in_words,
    )
    from simlot.files.scenarios.importing.importer import Importer, Terms
    from simlot.files.scenarios.importing.opening import (
        calendar_for,
        checked_terms,
        opened,
        validated,
    )
    from simlot.files.scenarios.importing.saving import save

    exports = Exports(*(given[key] and as_path(given[key]) for key in Exports._fields))
    terms = checked_terms(Terms(*(given[key] for key in Terms._fields)))
    document, before, record = opened(path, is_new)
    calendar = calendar_for(before, given["today"], given["period"])
    record.reading |= {name: given[name] for name in IMPORT_DEFAULTS if given[name] is not None}
    timing = {"period": calendar.period, "as_of": calendar.start}
    options = checked_options({"half_life": "auto"} | record.reading | timing)
    facts = read_facts(exports, document.get("items", ()), calendar, options)
    for line in facts.purchasing.account() if facts.purchasing and exports.history else ():
        log.info(f"{exports.history and exports.history.name}: {line}")
    document.setdefault("calendar", dict(calendar))
    done = Importer(document, record, calendar).run(facts, terms, before)
    scenario = validated(document, path)
    save(path, document, scenario, record)
    earlier = before.date_of(before.today) if before else None
    moved = [f"today: {earlier} to {calendar.start}"] * (earlier != calendar.start)
    return Update(
        path,
        calendar.start,
        [*moved, *changes_in_words(done, calendar.period)],
        list(kept_in_words(done, calendar.period)),
        done.orders.closed,
        done.orders.added,
        list(assumptions(scenario, done, record)),
        list(cautions(scenario, done, facts, earlier)),
        list(notes_in_words(done)),
    )
