"""A folder of results that people edit. An edited file is moved aside before it is replaced."""

import hashlib
import itertools
import json
import logging
import os
from pathlib import Path

from simlot.files.tables.opening import TABLE_SUFFIXES
from simlot.files.write import check_output, write_bytes, write_json, writing

log = logging.getLogger("simlot")

DIGESTS = ".simlot-digests.json"


def write_keeping_edits(path: Path, data: bytes) -> None:
    check_output(path)
    digests = _digests(path.parent)
    with writing(path):
        if _is_edited(path, data, digests.get(path.name)):
            kept = path.rename(_free_name(path))
            log.warning(f"{path} is not as a run left it, so it is kept as {kept.name}")
    write_bytes(path, data)
    write_json(path.with_name(DIGESTS), digests | {path.name: _digest(data)})


def _is_edited(path: Path, replacement: bytes, written: str | None) -> bool:
    if not path.is_file():
        return False
    if written is None and path.suffix not in TABLE_SUFFIXES:
        # With no record, only a table is taken for someone's work.
        return False
    present = path.read_bytes()
    return present != replacement and _digest(present) != written


def _free_name(path: Path) -> Path:
    marks = itertools.chain(["edited"], (f"edited-{number}" for number in itertools.count(2)))
    names = (path.with_name(f"{path.stem}.{mark}{path.suffix}") for mark in marks)
    return next(name for name in names if not os.path.lexists(name))


def _digests(folder: Path) -> dict[str, str]:
    try:
        return dict(json.loads((folder / DIGESTS).read_bytes()))
    except (OSError, TypeError, ValueError):
        return {}


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()
