"""A scenario's journal: one SQLite file with each update's earlier version, and each week's plan.

A scenario and its import record are complete without it.
"""

import datetime as dt
import json
import sqlite3
import zlib
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from simlot.files.disk.together import Contents, digest
from simlot.files.stored import companion_path
from simlot.model.errors import InputError

NAME = "journal.sqlite"
FORMAT = 1
_TABLES = f"""
BEGIN IMMEDIATE;
CREATE TABLE IF NOT EXISTS versions (
    key TEXT PRIMARY KEY, form TEXT NOT NULL, replaced_at TEXT NOT NULL
);
CREATE TABLE IF NOT EXISTS files (
    version TEXT NOT NULL REFERENCES versions, role TEXT NOT NULL, content BLOB, replaced_by TEXT,
    PRIMARY KEY (version, role)
);
CREATE TABLE IF NOT EXISTS weeks (today TEXT PRIMARY KEY, forecast BLOB, first_screen BLOB);
PRAGMA user_version = {FORMAT};
COMMIT;
"""


class Version(NamedTuple):
    """A scenario as an update found it.

    Attributes:
        form: The suffix of its file, or "" for a folder.
        files: By role, each file's contents, or None for one that the update added.
        replaced_by: By role, the digest of what the update wrote.
    """

    form: str
    files: Contents
    replaced_by: Mapping[str, str]


class Week(NamedTuple):
    """What was forecast on a day, and what the buyer was shown. Either may be None."""

    today: dt.date
    forecast: Any
    first_screen: Any


def key_of(files: Contents) -> str:
    """A version's name follows from its files, so the same update always gives the same record."""
    digests = {role: digest(data) for role, data in files.items() if data is not None}
    return digest(json.dumps(digests, sort_keys=True).encode())[:32]


class Journal:
    """Each method raises an InputError if the file cannot be used."""

    def __init__(self, scenario: Path) -> None:
        self.path = companion_path(scenario, NAME)

    def keep_version(self, version: Version) -> None:
        key, now = key_of(version.files), dt.datetime.now(dt.UTC).isoformat(timespec="seconds")
        rows = [
            (
                key,
                role,
                None if data is None else zlib.compress(data),
                version.replaced_by.get(role),
            )
            for role, data in version.files.items()
        ]
        with self._open() as database:
            database.execute("DELETE FROM files WHERE version = ?", [key])
            database.execute("REPLACE INTO versions VALUES (?, ?, ?)", [key, version.form, now])
            database.executemany("INSERT INTO files VALUES (?, ?, ?, ?)", rows)

    def version(self, key: str) -> Version | None:
        with self._open() as database:
            found = database.execute("SELECT form FROM versions WHERE key = ?", [key]).fetchone()
            query = "SELECT role, content, replaced_by FROM files WHERE version = ?"
            rows = database.execute(query, [key]).fetchall()
            files = {role: content and zlib.decompress(content) for role, content, _ in rows}
        replaced_by = {role: written for role, _, written in rows if written}
        return Version(found[0], files, replaced_by) if found else None

    def keep_forecast(self, today: dt.date, forecast: Any) -> None:
        """Today is the latest day, so any later week was undone, and is forgotten."""
        with self._open() as database:
            database.execute("DELETE FROM weeks WHERE today > ?", [str(today)])
            self._keep(database, today, "forecast", forecast)

    def keep_first_screen(self, today: dt.date, first_screen: Any) -> None:
        with self._open() as database:
            self._keep(database, today, "first_screen", first_screen)

    def weeks(self) -> list[Week]:
        with self._open() as database:
            rows = database.execute(
                "SELECT today, forecast, first_screen FROM weeks ORDER BY today"
            )
            return [
                Week(dt.date.fromisoformat(today), *map(_unpacked, parts)) for today, *parts in rows
            ]

    @staticmethod
    def _keep(database: sqlite3.Connection, today: dt.date, column: str, document: Any) -> None:
        packed = zlib.compress(json.dumps(document, default=str).encode())
        database.execute("INSERT OR IGNORE INTO weeks (today) VALUES (?)", [str(today)])
        database.execute(f"UPDATE weeks SET {column} = ? WHERE today = ?", [packed, str(today)])

    @contextmanager
    def _open(self) -> Iterator[sqlite3.Connection]:
        """For one transaction."""
        try:
            with closing(sqlite3.connect(self.path, timeout=30)) as database:
                (stored_format,) = database.execute("PRAGMA user_version").fetchone()
                if stored_format > FORMAT:
                    raise InputError(f"{self.path}: is from a later release; upgrade simlot")
                if not stored_format:
                    database.executescript(_TABLES)
                with database:
                    yield database
        except (sqlite3.Error, zlib.error) as error:
            raise InputError(
                f"{self.path}: cannot be used ({error}); if it is damaged, move it away, and the "
                "next update starts a new one"
            ) from None


def _unpacked(packed: bytes | None) -> Any:
    return packed and json.loads(zlib.decompress(packed))
