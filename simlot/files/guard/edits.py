"""What a run wrote in its folder, so that a file edited since is moved aside and not replaced."""

import hashlib
import itertools
import json
import os
import re
from pathlib import Path

from simlot.model.errors import log

DIGESTS = ".simlot-digests.json"
# A result's own key, and a report's last line. A table shows nothing of who wrote it.
_MARKS = {".json": rb'"seconds": ', ".html": rb">simlot \S+, method "}


def digests_in(folder: Path) -> dict[str, str]:
    try:
        return dict(json.loads((folder / DIGESTS).read_bytes()))
    except (OSError, TypeError, ValueError):
        return {}


def digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def keep_if_edited(path: Path, replacement: bytes, written: str | None) -> None:
    if path.is_file() and _is_edited(path, replacement, written):
        kept = path.rename(free_name(path, "edited"))
        log.warning(f"{path} is not as a run left it, so it is kept as {kept.name}")


def _is_edited(path: Path, replacement: bytes, written: str | None) -> bool:
    present = path.read_bytes()
    if written is None and path.suffix in _MARKS and re.search(_MARKS[path.suffix], present):
        return False
    return present != replacement and digest(present) != written


def free_name(path: Path, word: str) -> Path:
    marks = itertools.chain([word], (f"{word}-{number}" for number in itertools.count(2)))
    names = (path.with_name(f"{path.stem}.{mark}{path.suffix}") for mark in marks)
    return next(name for name in names if not os.path.lexists(name))
