"""A scenario from any of its forms."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from simlot.files.disk.documents import read_document
from simlot.files.disk.inputs import note_sources
from simlot.files.disk.source import Location, as_path, is_folder, is_frame, naming
from simlot.files.scenarios.importing.record import ImportRecord, read_record
from simlot.files.scenarios.references import Background, fitted_scenario, remember_background
from simlot.files.stored import StoredScenario
from simlot.files.tables.cells.spelling import Dialect
from simlot.files.tables.opening import TEXT_SUFFIXES, WORKBOOK_SUFFIXES
from simlot.model.errors import InputError
from simlot.model.scenario import Scenario

ScenarioLike = Scenario | Mapping[str, Any] | Location


def load_scenario(source: ScenarioLike) -> Scenario:
    if isinstance(source, Scenario):
        note_sources(source)
        return source
    if isinstance(source, Mapping):
        if any(map(is_frame, source.values())):
            from simlot.files.scenarios.frames import read_frames

            source = read_frames(source)
        return fitted_scenario(source, Path())
    if is_frame(source):
        raise InputError(
            "one frame is not a scenario; give a dictionary with frames for items, demand and "
            "suppliers (for a purchase history, use fit)"
        )
    path = as_path(source, "give a scenario: a Scenario, a dictionary or a path")
    scenario = read_scenario(path, Dialect())[1]
    remember_background(scenario, _background(scenario, read_record(path)))
    return scenario


def _background(scenario: Scenario, record: ImportRecord) -> Background:
    """What still holds of the last import, since the user may have edited the scenario."""
    return Background(
        {name: card for name, card in record.scorecards.items() if name in scenario.suppliers},
        {item: past for item, past in record.sales.items() if item in scenario.items},
        {
            item: reason
            for item, reason in record.left_out.items()
            if not (item in scenario.items and scenario.offers(item))
        },
    )


def read_scenario(path: Path, dialect: Dialect) -> tuple[dict[str, Any], Scenario]:
    """The document as it is written, and the scenario that it describes."""
    StoredScenario(path).finish_writing()
    with naming(path):
        document = _read(path, dialect)
        if not isinstance(document, dict):
            raise InputError("is not a scenario, which is a table with items and suppliers")
        if "orders" in document and "items" not in document:
            raise InputError("this is a plan, not a scenario; give the scenario first")
        return document, fitted_scenario(document, folder_of(path))


def folder_of(path: Path) -> Path:
    """The folder that a scenario's history files are relative to."""
    return path if is_folder(path) else path.parent


def _read(path: Path, dialect: Dialect) -> Any:
    suffix = path.suffix.lower()
    if is_folder(path) or suffix in WORKBOOK_SUFFIXES:
        from simlot.files.scenarios.read import read_tables

        return read_tables(path, dialect)
    if suffix in TEXT_SUFFIXES[:2]:
        raise InputError(
            "one table is not a scenario; give the folder that holds items.csv, demand.csv and "
            "suppliers.csv (for a purchase history, use simlot fit)"
        )
    return read_document(path, dialect.encoding)
