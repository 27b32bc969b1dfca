"""Laws written as `{history = "purchases.csv"}`, fitted when the scenario is loaded."""

import os
import weakref
from collections.abc import Callable, Mapping
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from simlot.estimation.lead_times.estimates import Scorecard
from simlot.files.disk.source import as_path, naming
from simlot.files.erp.history.checks import checked_options
from simlot.files.erp.history.fit import fit_history
from simlot.files.erp.history.fitted import Fitted
from simlot.files.erp.history.options import Options
from simlot.files.scenarios.importing.past_sales import PastSales
from simlot.files.scenarios.layout import parts_of
from simlot.files.tables.cells.names import Names
from simlot.model.errors import InputError, log, shown, suggest
from simlot.model.fields import is_list
from simlot.model.law import Law
from simlot.model.scenario import Scenario

Reference = Mapping[str, Any]


class Background(NamedTuple):
    """What the histories and exports say about a scenario, which is no part of it."""

    scorecards: Mapping[str, Scorecard] = {}
    sales: Mapping[str, PastSales] = {}
    left_out: Mapping[str, str] = {}


# By the scenario's id, since it cannot be hashed.
_backgrounds: dict[int, Background] = {}


def fitted_scenario(document: Mapping[str, Any], folder: Path) -> Scenario:
    """The scenario with a law for each reference. Files are relative to the folder."""
    histories = _Histories(document, folder)
    scenario = Scenario.model_validate(_replaced(document, histories.law))
    remember_background(scenario, Background(histories.scorecards))
    return scenario


def remember_background(scenario: Scenario, background: Background) -> None:
    """The scorecards of a history that the scenario itself names come before these."""
    scorecards = {**background.scorecards, **scorecards_of(scenario)}
    _backgrounds[id(scenario)] = background._replace(scorecards=scorecards)
    weakref.finalize(scenario, _backgrounds.pop, id(scenario), None)


def background_of(scenario: Scenario) -> Background:
    return _backgrounds.get(id(scenario), Background())


def scorecards_of(scenario: Scenario) -> dict[str, Scorecard]:
    """By supplier, for those whose laws came from a history."""
    return dict(background_of(scenario).scorecards)


def sales_of(scenario: Scenario) -> Mapping[str, PastSales]:
    """By item, for those whose sales were imported."""
    return background_of(scenario).sales


def left_out_of(scenario: Scenario) -> Mapping[str, str]:
    """The items of the exports that cannot be planned, each with the reason.

    A reason reads on from the item's name. One that no supplier sells is in the scenario even so.
    """
    return background_of(scenario).left_out


def period_of(given: Any, calendar: str | None, how: str) -> Any:
    """The period in which a history is to be counted. `how` tells the way to give one."""
    if (given or calendar) is None:
        raise InputError(
            "a history is in days, but the scenario does not say how long a period is; "
            f"add a calendar, or {how}"
        )
    if given and calendar not in (None, given):
        raise InputError(f"period {shown(given)} is not the calendar's; remove it")
    return given or calendar


def moved(document: Mapping[str, Any], source: Path, target: Path) -> dict[str, Any]:
    """The document of one folder, with its references as they are written in another."""

    def seen_from_target(reference: Reference, _: Mapping[str, str]) -> Reference:
        file = as_path(reference["history"])
        if file.is_absolute():
            return reference
        file = (source / file).parent.resolve() / file.name
        if file.drive == target.resolve().drive:
            file = Path(os.path.relpath(file, target.resolve()))
        return {**reference, "history": file.as_posix()}

    return _replaced(document, seen_from_target)


def _replaced(
    document: Mapping[str, Any], change: Callable[[Reference, Mapping[str, str]], Any]
) -> dict[str, Any]:
    """A copy with each reference changed; the parts that have none are shared."""
    changed = dict(document)
    for table, names, part in parts_of(document):
        given = part.get("lead_time")
        laws = given if isinstance(given, list | tuple) else [given]
        if table in ("items", "retailer_items") or not any(map(_is_reference, laws)):
            continue
        owner = next(iter(names))
        path = [f"{owner}s", names[owner], *(("offers", names["item"]) if "item" in names else ())]
        with naming(".".join(map(str, [*path, "lead_time"]))):
            laws = [change(law, names) if _is_reference(law) else law for law in laws]
        original, copy = document, changed
        for key in path:
            if copy[key] is (original := original[key]):
                copy[key] = dict(original)
            copy = copy[key]
        copy["lead_time"] = laws if is_list(given) else laws[0]
    return changed


def _is_reference(law: Any) -> bool:
    return isinstance(law, Mapping) and "history" in law


class _Histories:
    """Fits each file once for each set of options, and says what it assumed."""

    def __init__(self, document: Mapping[str, Any], folder: Path) -> None:
        calendar = document.get("calendar")
        self.period = getattr(calendar, "period", None)
        if isinstance(calendar, Mapping):
            self.period = calendar.get("period")
        self.folder = folder
        self.scorecards: dict[str, Scorecard] = {}
        self._fit = cache(_fitted)

    def law(self, reference: Reference, names: Mapping[str, str]) -> Law:
        given = dict(reference)
        path = self.folder / as_path(given.pop("history"))
        written = str(given.pop("name", next(iter(names.values()))))
        options = self._options({"by_item": "item" in names} | given)
        fitted, found = self._fit(path, options)
        if (supplier := found.find(written)) is None:
            raise InputError(
                f"{path}: no usable row is for {shown(written)}; {suggest(written, found.known)}"
                ' (name = "..." gives the name that the file uses)'
            )
        estimate, about = fitted.suppliers[supplier], repr(supplier)
        if estimate.scorecard and "supplier" in names:
            self.scorecards.setdefault(names["supplier"], estimate.scorecard)
        if "item" in names:
            item = Names(estimate.items).find(str(names["item"]))
            estimate = estimate if item is None else estimate.items[item]
            about += f" for {item!r}" if item else f" for all items (none is {names['item']!r})"
        log.info(
            f"{path.name}: {about} takes {estimate.law.mean:.1f} {options.period}s on average "
            f"({estimate.observations:,} orders, {estimate.method})"
        )
        return estimate.law

    def _options(self, given: dict[str, Any]) -> Options:
        how = 'period = "week" (or day, workday, month) beside history'
        period = period_of(given.get("period"), self.period, how)
        return checked_options(given | {"period": period})


def _fitted(path: Path, options: Options) -> tuple[Fitted, Names]:
    fitted = fit_history(path, options)
    for line in fitted.account():
        log.info(f"{path.name}: {line}")
    for warning in fitted.warnings:
        log.warning(f"{path.name}: {warning}")
    return fitted, Names(fitted.suppliers)
