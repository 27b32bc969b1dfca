"""The functions that make a scenario from an ERP's exports, and keep it up to date."""

import datetime as dt
from collections.abc import Mapping, Sequence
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
    currency: str | None = None,
    rates: Sequence[str] | Mapping[str, float] | None = None,
    force: bool = False,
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
    currency : str, optional
        The code of your own currency, such as EUR.
    rates : list of str or dict, optional
        What one unit of each other currency costs in it, as `["USD=0.9"]` or `{"USD": 0.9}`.
    force : bool
        Accept exports that look wrong. The reasons are then warnings.
    {columns} : as in `fit`
    {others} : as in `fit`
        How to read the exports. The half-life is by default `auto`.

    Returns
    -------
    Path
        What was written.
    """
    given, target = dict(locals()), as_path(path)
    given |= given.pop("reading")
    from simlot.files.scenarios.convert import check_new, write_template

    if not (history or forecast or sales or stock):
        usual = {"path": path, "period": "week", "force": False}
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
    currency: str | None = None,
    rates: Sequence[str] | Mapping[str, float] | None = None,
    force: bool = False,
    undo: bool = False,
    reading: Reading,
) -> Update:
    """Move a scenario on to today, with any of the newer exports.

    Values that you typed stay. So does the whole scenario, if anything fails or if the exports
    look wrong beside the last ones.

    Parameters
    ----------
    scenario : path
        The file or folder, which is changed in place.
    history, stock, forecast, sales, today, period : as in `init`
    carrying_rate, fill_rate, demand_cv, order_cost, in_stock, lost_sales : as in `init`
    currency, rates, force : as in `init`
    undo : bool
        Go back to before the last update, and take nothing else.
    {columns} : as in `init`
    {others} : as in `init`
        The way to read the exports is remembered, so it need not be given again.

    Returns
    -------
    Update
        What changed, and what was kept.
    """
    given, path = locals() | reading, as_path(scenario, "give the scenario's file")
    if not undo:
        return _import(path, given, is_new=False)
    for name in given.keys() - {"scenario", "undo", "reading", "force"}:
        if given[name] is not None:
            raise InputError(f"undo: goes back, so it takes no {name}; undo first, and then update")
    return _undo(path)


def _undo(path: Path) -> Update:
    from simlot.files.scenarios.importing.opening import opened
    from simlot.files.scenarios.importing.storing.saving import keep_forecast
    from simlot.files.scenarios.importing.storing.undo import undo_update

    warnings = undo_update(path)
    scenario = opened(path, is_new=False).scenario
    assert scenario and scenario.calendar
    today = scenario.date_of(scenario.today) or scenario.calendar.start
    keep_forecast(path, scenario)
    change = f"back to before the last update, with today {today}"
    return Update(path, today, [change], [], [], [], [], warnings)


def _import(path: Path, given: dict[str, Any], is_new: bool) -> Update:
    from simlot.files.erp.facts import Exports, read_facts
    from simlot.files.scenarios.importing import account, opening
    from simlot.files.scenarios.importing.imported import Terms
    from simlot.files.scenarios.importing.importer import Importer
    from simlot.files.scenarios.importing.objections import Comparison, refusal
    from simlot.files.scenarios.importing.storing.saving import keep_forecast, save

    exports = Exports(*(given[key] and as_path(given[key]) for key in Exports._fields))
    terms = opening.checked_terms(Terms(*(given[key] for key in Terms._fields)))
    opened = opening.opened(path, is_new)
    document, before, record, _ = opened
    calendar = opening.calendar_for(before, given["today"], given["period"])
    reading = {name: given[name] for name in IMPORT_DEFAULTS}
    record.reading = opening.remembered_reading(record.reading, reading)
    timing = {"period": calendar.period, "as_of": calendar.start}
    options = checked_options({"half_life": "auto"} | record.reading | timing)
    items, units = document.get("items", ()), opening.units_in(before)
    facts = read_facts(exports, items, units, calendar, options)
    for line in facts.purchasing.account() if facts.purchasing and exports.history else ():
        log.info(f"{exports.history and exports.history.name}: {line}")

    comparison = Comparison(exports, facts, record.exports, before)
    objections = comparison.of_files()
    document.setdefault("calendar", dict(calendar))
    try:
        done = Importer(document, record, calendar).run(facts, terms, before)
        scenario = opening.validated(document, path)
    except InputError:
        # A file that looks wrong is the likelier cause, and the one to mend.
        if objections and not given["force"]:
            raise refusal(path, objections, is_new) from None
        raise
    objections += comparison.of_import(done, calendar.start)
    if objections and not given["force"]:
        raise refusal(path, objections, is_new)

    earlier = before.date_of(before.today) if before else None
    changes = [f"today: {earlier} to {calendar.start}"] * (earlier != calendar.start)
    changes += account.changes_in_words(done, calendar.period)
    warnings = [*objections, *account.cautions(scenario, done, facts, earlier)]
    warnings += comparison.warnings()
    record.exports = record.exports | comparison.marks
    save(path, opened, scenario, has_changes=bool(changes))
    keep_forecast(path, scenario)
    return Update(
        path,
        calendar.start,
        changes,
        list(account.kept_in_words(done, calendar.period)),
        done.orders.closed,
        done.orders.added,
        list(account.assumptions(scenario, done, record)),
        warnings,
        list(account.notes_in_words(done)),
    )
