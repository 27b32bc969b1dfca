"""A folder of results that people edit. An edited file is moved aside before it is replaced."""

from pathlib import Path

from simlot.files.guard.digests import DIGESTS
from simlot.files.write import write_bytes

__all__ = ["DIGESTS", "write_keeping_edits"]


def write_keeping_edits(path: Path, data: bytes) -> None:
    write_bytes(path, data, keep_edits=True)
