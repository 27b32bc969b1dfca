"""What a run wrote in its folder, so that a file edited since is moved aside and not replaced."""

import json
import re
from pathlib import Path

from simlot.files.disk.together import contents_of, digest, free_name
from simlot.model.errors import log

DIGESTS = ".simlot-digests.json"
# A result's own key, and a report's last line. A table shows nothing of who wrote it.
_MARKS = {".json": rb'"seconds": ', ".html": rb">simlot \S+, method "}


def digests_in(folder: Path) -> dict[str, str]:
    try:
        return dict(json.loads((folder / DIGESTS).read_bytes()))
    except (OSError, TypeError, ValueError):
        return {}


def keep_if_edited(path: Path, replacement: bytes, written: str | None) -> None:
    if is_edited(path, replacement, written):
        tell_of_edit(path, path.rename(free_name(path, "edited")))


def tell_of_edit(path: Path, kept: Path) -> None:
    log.warning(f"{path} is not as a run left it, so it is kept as {kept.name}")


def is_edited(path: Path, replacement: bytes, written: str | None) -> bool:
    """`written` is the digest of what a run last wrote there, if that is known."""
    if (present := contents_of(path)) is None:
        return False
    if written is None and path.suffix in _MARKS and re.search(_MARKS[path.suffix], present):
        return False
    return present != replacement and digest(present) != written
