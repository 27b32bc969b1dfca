"""A user's file as bytes or text, whatever saved it."""

import codecs
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from simlot.model.errors import InputError, shown, suggest
from simlot.model.limits import MAX_FILE_BYTES

Location = str | os.PathLike[str]

# UTF-32's marks come first, since one of them starts with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


@contextmanager
def naming(place: object) -> Iterator[None]:
    """Start the message of any InputError with the file's name, or with another place."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def as_path(source: Any) -> Path:
    if not isinstance(source, str | os.PathLike) or "\0" in str(source):
        raise InputError(f"{shown(source)} is not a file's name; give a path")
    return Path(os.path.expanduser(source))  # noqa: PTH111 (Path's raises for an unknown user)


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            size = os.fstat(file.fileno()).st_size
            # A pipe reports no size, so the read has its own limit.
            data = file.read(MAX_FILE_BYTES + 1) if size <= MAX_FILE_BYTES else b""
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


def decode(data: bytes, encoding: str | None = None) -> str:
    """The text. A byte-order mark decides; then `encoding`; then UTF-8, or else Windows-1252."""
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    name = marked or encoding or "utf-8"
    try:
        return data.decode(name)
    except LookupError:
        raise InputError(f"unknown encoding {name!r}; try utf-8, cp1252 or cp1250") from None
    except UnicodeError as error:
        raise InputError(f"is not {name} text ({error}); save it as UTF-8") from None
