"""The files that a command reads and writes. None may be both.

Every read and every write is noted here, and outputs are noted before the work starts. So the
clash shows as soon as the file is opened, even if only a scenario names it.
"""

import os
import weakref
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path

from simlot.model.errors import InputError


@dataclass
class _FilesInUse:
    """Real paths. Each output has the name that the user gave it."""

    inputs: set[Path] = field(default_factory=set)
    outputs: dict[Path, Path] = field(default_factory=dict)


_current: ContextVar[_FilesInUse | None] = ContextVar("files in use", default=None)
# By id, since a scenario cannot be hashed.
_sources: dict[int, frozenset[Path]] = {}


@contextmanager
def guarded(apart: bool = False) -> Iterator[None]:
    """Note the files of one command; also a decorator.

    A command within another shares its notes. A file that is read in order to update it is read
    `apart`, so that it does not count as an input.
    """
    token = _current.set(_FilesInUse() if apart else _in_use())
    try:
        yield
    finally:
        _current.reset(token)


def _in_use() -> _FilesInUse:
    return _current.get() or _FilesInUse()


def real_path(path: Path) -> Path:
    """Where a write lands. Unlike the system, this also follows `missing/../name`."""
    return Path(os.path.realpath(path))


def note_inputs(paths: Iterable[Path]) -> None:
    files = _in_use()
    for path in map(real_path, paths):
        files.inputs.add(path)
        for output, name in files.outputs.items():
            _check_distinct(path, output, name)


def note_output(name: Path) -> None:
    files, output = _in_use(), real_path(name)
    files.outputs[output] = name
    for path in files.inputs:
        _check_distinct(path, output, name)


def _check_distinct(source: Path, output: Path, name: Path) -> None:
    try:
        # A terminal or a pipe may be read and then written.
        same = source.samefile(output) and (source.is_file() or source.is_dir())
    except OSError:
        return
    if same:
        kind = "folder" if source.is_dir() else "file"
        raise InputError(f"the output {name} is the {kind} being read; write it somewhere else")


def files_read() -> frozenset[Path]:
    return frozenset(_in_use().inputs)


def remember_sources(loaded: object) -> None:
    """Tie the files read so far to an object that later commands may be given in their place."""
    _sources[id(loaded)] = _sources.get(id(loaded), frozenset()) | files_read()
    weakref.finalize(loaded, _sources.pop, id(loaded), None)


def note_sources(loaded: object) -> None:
    note_inputs(_sources.get(id(loaded), ()))
