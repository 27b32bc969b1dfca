"""A scenario's files on disk, which change together with its import record."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path

from simlot.files.disk.source import is_folder
from simlot.files.disk.together import Contents, FileSet, contents_of, locked
from simlot.files.guard.write import writing
from simlot.files.tables.kinds import table_named
from simlot.files.tables.opening import table_files

RECORD = "imported.json"
# The role of a scenario's only file. In a folder, each file's role is its name.
MAIN = "scenario"


def companion_path(scenario: Path, name: str) -> Path:
    """A file that belongs to the scenario: in its folder, or beside its file and named after it."""
    return scenario / name if is_folder(scenario) else scenario.parent / f"{scenario.name}.{name}"


def record_path(scenario: Path) -> Path:
    return companion_path(scenario, RECORD)


class StoredScenario:
    """Its files go by role, so that they can be renamed together and still be restored."""

    def __init__(self, path: Path) -> None:
        self.path, self.is_folder = path, is_folder(path)
        self._files = FileSet(path, "simlot") if self.is_folder else FileSet(path.parent, path.name)

    def path_of(self, role: str) -> Path:
        if role == RECORD:
            return record_path(self.path)
        return self.path if role == MAIN else self._files.folder / role

    def contents(self, more: Iterable[str] = ()) -> dict[str, bytes]:
        """Those of its files, and of the `more` roles, that exist."""
        roles = [MAIN]
        if self.is_folder:
            roles = [file.name for file in table_files(self.path) if table_named(file.stem)]
        with writing(self.path):
            found = {role: contents_of(self.path_of(role)) for role in (*roles, *more, RECORD)}
        return {role: data for role, data in found.items() if data is not None}

    def finish_writing(self) -> None:
        """Complete an update that was cut off, or wait for one that is renaming its files."""
        if self._files.is_pending:
            with self.held():
                pass

    @contextmanager
    def held(self, makes_lock: bool = True) -> Iterator[None]:
        """Keep other commands from writing the scenario.

        The lock's file stays, so a command may choose to use one only where an import has made it.
        """
        folder, label = self._files
        lock_file = folder / f".{label}.lock"
        with writing(self.path):
            folder.mkdir(parents=True, exist_ok=True)
            with (
                locked(lock_file, self.path) if makes_lock or lock_file.exists() else nullcontext()
            ):
                self._files.finish()
                yield

    def replace(self, contents: Contents) -> None:
        """By role. The scenario must be `held`."""
        self._files.replace({self.path_of(role).name: data for role, data in contents.items()})
