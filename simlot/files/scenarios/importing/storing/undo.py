"""A scenario put back as its last update found it."""

from pathlib import Path

from simlot.files.disk.together import digest, free_name, is_plain_name
from simlot.files.journal import Journal, Version
from simlot.files.scenarios.importing.record import read_record
from simlot.files.stored import RECORD, StoredScenario
from simlot.model.errors import InputError


def undo_update(path: Path) -> list[str]:
    """Give the warnings. Whatever was edited since the update is first copied beside it."""
    stored = StoredScenario(path)
    if not path.exists():
        raise InputError(f"{path}: there is no such scenario; check the path")
    stored.finish_writing()
    _earlier_version(stored)
    with stored.held():
        # It is read again, since another command may have come first.
        version = _earlier_version(stored)
        present = stored.contents(version.files)
        copies = {
            _name_of_copy(stored, role): data
            for role, data in present.items()
            if role != RECORD and digest(data) != version.replaced_by.get(role)
        }
        stored.replace({**copies, **dict.fromkeys(present), **version.files})
    return [
        f"{path} was edited after the update; that version is kept as {name}" for name in copies
    ]


def _name_of_copy(stored: StoredScenario, role: str) -> str:
    """In a folder, it starts with the # that marks a table as the user's own."""
    path = stored.path / f"#{role}" if stored.is_folder else stored.path
    return free_name(path, "before-undo").name


def _earlier_version(stored: StoredScenario) -> Version:
    path, journal = stored.path, Journal(stored.path)
    if (key := read_record(path).earlier_version) is None:
        raise InputError(f"{path}: has no update to undo")
    version = journal.version(key) if journal.path.is_file() else None
    form = "" if stored.is_folder else path.suffix.lower()
    if version is None or version.form != form or not all(map(is_plain_name, version.files)):
        raise InputError(
            f"{path}: its earlier version is not in {journal.path.name}; if the scenario was moved "
            "or converted, undo the update where its journal is"
        )
    return version
