"""An imported scenario into its files, and its earlier version into the journal."""

from pathlib import Path

from simlot.files.disk.documents import Document, toml_text
from simlot.files.disk.encoding import find_encoding
from simlot.files.disk.inputs import guarded
from simlot.files.disk.source import naming
from simlot.files.disk.together import digest, free_name
from simlot.files.guard.write import json_bytes, text_bytes, writing
from simlot.files.journal import Journal, Version, key_of
from simlot.files.scenarios.convert import form_of
from simlot.files.scenarios.importing.opening import Opened
from simlot.files.scenarios.importing.storing.tables import updated_folder, updated_workbook
from simlot.files.scenarios.write import write_new_folder
from simlot.files.stored import MAIN, RECORD, StoredScenario
from simlot.model.errors import InputError, log
from simlot.model.scenario import Scenario


@guarded(apart=True)
def save(path: Path, opened: Opened, scenario: Scenario, has_changes: bool) -> None:
    """Write the opened document and its record, or neither. `scenario` is what it now describes.

    An update that changes nothing writes the record alone, and is not one to undo.
    """
    form, record, earlier = form_of(path), opened.record, opened.files
    contents: dict[str, bytes | None] = {}
    is_lossy = is_update = False
    if has_changes or scenario != opened.scenario:
        with writing(path), naming(path):
            contents, is_whole = _contents(path, form, opened, scenario)
        is_lossy = MAIN in earlier and not is_whole and digest(earlier[MAIN]) != record.digest
        record.digest = digest(contents.get(MAIN) or b"")
        if is_update := opened.scenario is not None:
            record.earlier_version = key_of(earlier)
    contents[RECORD] = record.to_bytes()
    if not (form or path.exists()):
        write_new_folder(path, contents)
        return
    stored = StoredScenario(path)
    with stored.held():
        if stored.contents() != earlier:
            raise InputError(
                f"{path}: was changed meanwhile, as by another update, so this import is not "
                "saved; run it again"
            )
        if is_update:
            _keep_earlier_version(path, form, earlier, contents)
        copy = free_name(path, "before-update")
        stored.replace(contents | {copy.name: earlier[MAIN]} if is_lossy else contents)
    if is_lossy:
        log.warning(f"{path} is rewritten without its formatting; the old one is {copy.name}")


def _keep_earlier_version(
    path: Path, form: str, earlier: dict[str, bytes], contents: dict[str, bytes | None]
) -> None:
    """It is kept first. The record names it, so it counts only once the update has been made."""
    written = {role: digest(data) for role, data in contents.items() if data is not None}
    try:
        Journal(path).keep_version(Version(form, dict.fromkeys(contents) | earlier, written))
    except InputError as error:
        log.warning(f"{error}. This update cannot be undone")


def keep_forecast(path: Path, scenario: Scenario) -> None:
    """Today's forecast, so that it can be held against the sales that follow."""
    assert scenario.calendar is not None
    demand = {name: item.demand for name, item in scenario.items.items()}
    forecast = {"period": scenario.calendar.period, "demand": demand}
    try:
        Journal(path).keep_forecast(scenario.calendar.start, forecast)
    except InputError as error:
        log.warning(str(error))


def _contents(
    path: Path, form: str, opened: Opened, scenario: Scenario
) -> tuple[dict[str, bytes | None], bool]:
    """The scenario's files by role, and whether they keep all that the old had beside values."""
    document = opened.document
    if not form:
        return updated_folder(path, document, scenario), True
    if form == ".xlsx":
        return {MAIN: updated_workbook(path, document, scenario)}, False
    if form == ".json":
        return {MAIN: json_bytes(document)}, True
    text = _toml_with_comments(opened, document, scenario)
    is_whole = text is not None or b"#" not in opened.files.get(MAIN, b"")
    return {MAIN: text_bytes(text or toml_text(document))}, is_whole


def _toml_with_comments(opened: Opened, document: Document, scenario: Scenario) -> str | None:
    old, before = opened.files.get(MAIN, b""), opened.scenario
    if b"#" not in old or not (before and before.calendar and scenario.calendar):
        return None
    from simlot.files.scenarios.importing.storing.toml_edits import edited_toml

    text = old.decode(find_encoding(old, "the scenario", None)).replace("\r\n", "\n")
    return edited_toml(text, document, before.calendar.periods_until(scenario.calendar.start))
