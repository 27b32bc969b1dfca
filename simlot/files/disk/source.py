"""A user's file as bytes, and its name in front of every error."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from simlot.files.disk.inputs import note_inputs
from simlot.model.errors import InputError, shown, suggest
from simlot.model.limits import MAX_FILE_BYTES

Location = str | os.PathLike[str]


@contextmanager
def naming(place: object) -> Iterator[None]:
    """Start the message of any InputError with the file's name, or with another place."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
    except MemoryError:
        raise InputError(f"{place}: is too large for the memory; split it") from None


def as_path(source: Any, fix: str = "give a path") -> Path:
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"got {type(source).__name__}, which does not fit here; {fix}")
    if "\0" in str(source):
        raise InputError(f"{shown(source)} is not a file's name; {fix}")
    return Path(os.path.expanduser(source))  # noqa: PTH111 (Path's raises for an unknown user)


def is_frame(source: Any) -> bool:
    """Told without importing pandas, which is slow."""
    return hasattr(source, "itertuples")


def is_folder(path: Path) -> bool:
    return os.path.isdir(path)  # noqa: PTH112 (Path's raises for a name that is too long)


def read_bytes(path: Path) -> bytes:
    """Every input is read here, so that no output can replace one."""
    note_inputs([path])
    try:
        with path.open("rb") as file:
            size = os.fstat(file.fileno()).st_size
            # A pipe reports no size, so the read has its own limit.
            data = file.read(size or MAX_FILE_BYTES + 1) if size <= MAX_FILE_BYTES else b""
    except FileNotFoundError:
        raise InputError(f"there is no such file; {_nearest_file(path)}") from None
    except (OSError, ValueError) as error:
        raise InputError(f"cannot be read: {reason(error)}; check the path") from None
    if max(size, len(data)) > MAX_FILE_BYTES:
        raise InputError(
            f"the file is past the limit of {MAX_FILE_BYTES // 10**6} MB; "
            "split it, or leave out what is not needed"
        )
    return data


def reason(error: Exception) -> str:
    return (getattr(error, "strerror", None) or str(error)).lower()


def _nearest_file(path: Path) -> str:
    try:
        fix = suggest(path.name, (entry.name for entry in path.parent.iterdir()))
    except OSError:
        return "check the folder's name"
    return fix if fix.startswith("did") else "check the path"
