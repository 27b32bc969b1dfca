"""Several files of one folder replaced together, so that not even a kill leaves some of each.

The new contents go to hidden drafts, and a manifest lists them. Only then is each renamed into
place. Whoever finds a manifest later finishes the renames, or drops the drafts if none was made.
"""

import hashlib
import itertools
import json
import os
import secrets
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from simlot.files.disk.inputs import real_path
from simlot.model.errors import InputError, log

# By a file's name, its new contents. None deletes it.
Contents = Mapping[str, bytes | None]
_LOCK_SECONDS = 60


def digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def contents_of(path: Path) -> bytes | None:
    return path.read_bytes() if path.is_file() else None


def free_name(path: Path, word: str) -> Path:
    marks = itertools.chain([word], (f"{word}-{number}" for number in itertools.count(2)))
    names = (path.with_name(f"{path.stem}.{mark}{path.suffix}") for mark in marks)
    return next(name for name in names if not os.path.lexists(name))


def write_durably(path: Path, data: bytes, like: Path) -> None:
    """A new file, with the permissions of the one that it is to replace."""
    with path.open("wb") as file:
        file.write(data)
        file.flush()
        os.fsync(file.fileno())
    with suppress(FileNotFoundError):
        path.chmod(like.stat().st_mode & 0o777)


@contextmanager
def locked(lock_file: Path, what: Path) -> Iterator[None]:
    """Wait until no other process is writing `what`. The system frees a dead process's lock."""
    from filelock import FileLock, Timeout

    try:
        with FileLock(lock_file, timeout=_LOCK_SECONDS, mode=0o666):
            yield
    except Timeout:
        raise InputError(f"{what}: another command is writing it; try again later") from None


class _Step(NamedTuple):
    """`draft` is None where the file is deleted. `before` is its digest, if it existed."""

    name: str
    draft: str | None
    before: str | None


class FileSet(NamedTuple):
    """Files of a `folder` that change together. `label` tells them from any other such set there.

    The caller holds a lock for the set while it calls `replace` or `finish`.
    """

    folder: Path
    label: str

    @property
    def _manifest(self) -> Path:
        return self.folder / f".{self.label}.pending"

    @property
    def is_pending(self) -> bool:
        return os.path.lexists(self._manifest)

    def replace(self, contents: Contents, clear_first: bool = False) -> None:
        """All of the files or, on any error, none.

        With `clear_first`, the old files all go before a new one comes. That is for files that
        people open themselves, and so may see before anything has finished the renames.
        """
        earlier = {name: contents_of(self.folder / name) for name in contents}
        try:
            self._apply(self._stage(contents, earlier, must_finish=clear_first), clear_first)
        except BaseException:
            now = {name: contents_of(self.folder / name) for name in contents}
            changed = {name: data for name, data in earlier.items() if data != now[name]}
            self._apply(self._stage(changed, now, must_finish=True))
            raise

    def finish(self) -> None:
        """Complete a replacement that was cut off, or drop one that had not begun."""
        steps, must_finish = self._read_manifest()
        waiting = [step for step in steps if not step.draft or self._draft_of(step).exists()]
        if not (must_finish or len(waiting) < len(steps)):
            waiting = []
        for step in waiting:
            present = contents_of(path := self.folder / step.name)
            if present is not None and digest(present) != step.before:
                kept = path.rename(free_name(path, "edited"))
                log.warning(f"{path} was edited while it was half written; it is now {kept.name}")
        self._apply(waiting)
        if waiting:
            log.info(f"{self.folder / waiting[0].name}: finished a write that had been cut off")

    def _stage(self, contents: Contents, earlier: Contents, must_finish: bool) -> list[_Step]:
        token = secrets.token_hex(4)
        steps: list[_Step] = []
        # Deletions go last, so that the first rename shows that the work has begun.
        for name in sorted(contents, key=lambda name: contents[name] is None):
            data, old = contents[name], earlier[name]
            draft = None if data is None else f".{self.label}.{token}-{len(steps)}.draft"
            steps.append(_Step(name, draft, None if old is None else digest(old)))
            if data is not None:
                write_durably(self._draft_of(steps[-1]), data, self.folder / name)
        listing = self.folder / f".{self.label}.{token}.draft"
        manifest = {"must_finish": must_finish, "steps": steps}
        write_durably(listing, json.dumps(manifest).encode(), self._manifest)
        listing.replace(self._manifest)
        return steps

    def _apply(self, steps: list[_Step], clear_first: bool = False) -> None:
        for step in steps if clear_first else ():
            real_path(self.folder / step.name).unlink(missing_ok=True)
        for step in steps:
            if step.draft:
                self._draft_of(step).replace(real_path(self.folder / step.name))
            else:
                (self.folder / step.name).unlink(missing_ok=True)
        self._manifest.unlink(missing_ok=True)
        for file in self.folder.iterdir():
            if file.name.startswith(f".{self.label}.") and file.suffix == ".draft":
                file.unlink(missing_ok=True)

    def _draft_of(self, step: _Step) -> Path:
        """Beside the file that a link leads to, since a rename cannot cross disks."""
        return real_path(self.folder / step.name).with_name(str(step.draft))

    def _read_manifest(self) -> tuple[list[_Step], bool]:
        try:
            manifest = json.loads(self._manifest.read_bytes())
            steps = [_Step(*step) for step in manifest["steps"]]
            # A manifest that came with someone else's folder must not reach outside it.
            if all(is_plain_name(step.name) and is_plain_name(step.draft or "-") for step in steps):
                return steps, bool(manifest["must_finish"])
        except (FileNotFoundError, ValueError, TypeError, KeyError):
            pass
        return [], False


def is_plain_name(name: str) -> bool:
    return name not in ("", "..") and Path(name).name == name
