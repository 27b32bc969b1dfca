"""A run's folder, which holds all of one run's files or all of another's."""

import getpass
import os
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from simlot.files.disk.exchange import exchange_folder
from simlot.files.disk.inputs import real_path
from simlot.files.disk.together import FileSet, digest, free_name, locked
from simlot.files.guard.edits import DIGESTS, digests_in, is_edited, tell_of_edit
from simlot.files.guard.write import check_output, json_bytes, write_bytes, writing

# The plan alone, while the rest of a run is still being worked out.
UNFINISHED = "plan.unfinished.json"


def write_run_folder(folder: Path, files: Mapping[str, bytes]) -> None:
    """A file that was edited since a run wrote it is kept under another name."""
    with writing(folder):
        folder.mkdir(parents=True, exist_ok=True)
    for name, data in files.items():
        check_output(folder / name, data)
    # A link or a pipe leads out of the folder, so it cannot change with the rest.
    for name in (name for name in files if _leads_elsewhere(folder / name)):
        write_bytes(folder / name, files[name], keep_edits=True)
    files = {name: data for name, data in files.items() if not _leads_elsewhere(folder / name)}
    with _settled(folder) as file_set:
        digests = digests_in(folder)
        edited = {
            folder / name: free_name(folder / name, "edited")
            for name, data in files.items()
            if is_edited(folder / name, data, digests.get(name))
        }
        digests |= {name: digest(data) for name, data in files.items()}
        contents: dict[str, bytes | None] = {
            **{kept.name: path.read_bytes() for path, kept in edited.items()},
            **files,
            DIGESTS: json_bytes(digests),
            UNFINISHED: None,
        }
        if not exchange_folder(folder, contents):
            file_set.replace(contents, clear_first=True)
    for path, kept in edited.items():
        tell_of_edit(path, kept)


def finish_run_folder(folder: Path) -> None:
    """Complete the files of a run that was cut off while it put them in place."""
    if FileSet(folder, "simlot-run").is_pending:
        with _settled(folder):
            pass


def _leads_elsewhere(path: Path) -> bool:
    return path.is_symlink() or (path.exists() and not path.is_file())


@contextmanager
def _settled(folder: Path) -> Iterator[FileSet]:
    """Locked, and with nothing pending. The lock is not in the folder, which may be exchanged."""
    user = ""
    with suppress(OSError, KeyError):
        user = getpass.getuser()
    name = digest(os.fsencode(f"{user} {real_path(folder)}"))[:16]
    with writing(folder), locked(Path(tempfile.gettempdir()) / f"simlot-{name}.lock", folder):
        file_set = FileSet(folder, "simlot-run")
        file_set.finish()
        yield file_set
