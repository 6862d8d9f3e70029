"""Tells a state file that was restored from a copy from one whose server was only restarted.

A copy cannot know that it is old, so the evidence lies outside it. The state file counts its
writes. After each write, the count goes into the name of an empty file, the witness, in a hidden
folder beside it. A crash or a power cut can leave the witness behind the state file, but never
ahead of it. So a state file that is behind its witness, or has lost it, is a copy.

The count is in the witness's name and not in its content, so that copying a whole folder back does
not overwrite it.
"""

from __future__ import annotations

import os
import re
import secrets
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from dmapd_fleet.files.state import disk, facts

_WAL_MODE = b"\2\2"
"""Bytes 18 and 19 of an SQLite file have this value if it uses a write-ahead log."""


class _WitnessName(NamedTuple):
    """The numbers that make up the name of a witness file."""

    lineage: int
    """A random id that the state file and its witness share. Each restore makes a new one."""
    born: int = 0
    """The witness's own creation time in nanoseconds. A copy of the witness has another."""
    writes: int = 0
    salt: int = 0
    """SQLite's random id of the write-ahead log, which changes whenever the log starts over."""
    base: int = 0
    """The count of writes that the state file held when that log began, or 0 if it is not known."""

    @property
    def name(self) -> str:
        return "-".join(map(str, self))


class Witness:
    """Keeps the witness file up to date. A server makes every write through `transaction`."""

    def __init__(self, path: Path, database: sqlite3.Connection) -> None:
        """Mark the file as restored if its witness shows that. Call this before an upgrade."""
        self._database, self._folder = database, _folder(path)
        self._log = disk.beside(path, "-wal")
        entries, row = _entries(path), _row(database)
        if row and entries and all(self._matches(each, *row) for each in entries):
            self._entry, self._writes = max(entries), row[1]
        else:
            was_seen = row or any(each.writes for each in entries)
            if facts.read(database, "now") and (was_seen or _is_sqlite_backup(database)):
                mark_restored(database)
            self._entry, self._writes = self._begin_lineage(entries), 0
        self._salt = self._entry.salt

    def begin(self) -> None:
        """Checkpoint the write-ahead log, so that the next begins at a known count of writes."""
        with suppress(sqlite3.OperationalError):  # The disk may be full.
            self._database.execute("PRAGMA wal_checkpoint(PASSIVE)")
        self._salt = _salt(self._log)

    @contextmanager
    def transaction(self) -> Iterator[None]:
        with self._database:
            yield
            self._database.execute("UPDATE witness SET writes = ?", (self._writes + 1,))
        self._writes += 1
        # The write is committed, so a failed rename can be ignored: only a witness that is ahead of
        # the state file makes the file look restored.
        with suppress(OSError):
            entry = self._entry._replace(writes=self._writes)
            if (salt := _salt(self._log)) != self._salt:
                entry, self._salt = entry._replace(salt=salt, base=self._writes - 1), salt
            os.rename(self._folder / self._entry.name, self._folder / entry.name)
            self._entry = entry

    def _matches(self, entry: _WitnessName, lineage: int, writes: int) -> bool:
        born = disk.birth_time(self._folder / entry.name)
        is_copy = born and entry.born and born != entry.born
        return entry.lineage == lineage and entry.writes <= writes and not is_copy

    def _begin_lineage(self, earlier: list[_WitnessName]) -> _WitnessName:
        """Make a new witness. It is flushed to the disk before the state file refers to it."""
        self._folder.mkdir(0o700, exist_ok=True)
        for each in earlier:
            (self._folder / each.name).unlink()
        entry = _WitnessName(secrets.randbits(62))
        (file := self._folder / entry.name).touch(0o600)
        entry = entry._replace(born=disk.birth_time(file))
        file.rename(self._folder / entry.name)
        disk.sync(self._folder)
        disk.sync(self._folder.parent)
        # The count of writes has its own table, and so its own SQLite page. It can then be read
        # even if other pages are half written.
        self._database.executescript(
            f"""BEGIN; CREATE TABLE IF NOT EXISTS witness (lineage INTEGER, writes INTEGER);
            DELETE FROM witness; INSERT INTO witness VALUES ({entry.lineage}, 0);
            DELETE FROM facts WHERE name = 'schema_cookie'; COMMIT;"""
        )
        return entry


def mark_restored(database: sqlite3.Connection) -> None:
    """Mark a file, so that a server which starts on it knows that it may be out of date."""
    with database:
        facts.write(database, facts.RESTORED, "1")


def has_foreign_log(path: Path, header: bytes) -> bool:
    """Whether the `-wal` file belongs to a state file that has since been overwritten by a copy.

    SQLite would apply that log to the copy and corrupt it. Call this before SQLite opens the file.
    """
    if not (salt := _salt(disk.beside(path, "-wal"))):
        return False
    if header[18:20] != _WAL_MODE:
        return True
    entry = next((each for each in _entries(path) if each.salt == salt), None)
    if not entry:
        return False
    without_log = f"{path.resolve().as_uri()}?immutable=1"
    try:
        with closing(sqlite3.connect(without_log, uri=True)) as database:
            row = _row(database)
    except sqlite3.DatabaseError:
        return False  # A crash left the file half written, and the log completes it.
    return not row or row[0] != entry.lineage or row[1] < entry.base


def _folder(path: Path) -> Path:
    path = path.resolve()
    return path.with_name(f".{path.name}-witness")


def _entries(path: Path) -> list[_WitnessName]:
    names = os.listdir(folder) if (folder := _folder(path)).exists() else ()
    ours = (name for name in names if re.fullmatch(r"\d+(-\d+){4}", name))
    return [_WitnessName(*map(int, name.split("-"))) for name in ours]


def _row(database: sqlite3.Connection) -> tuple[int, int] | None:
    """Return the state file's lineage and count of writes, or None if it never had a witness."""
    if not database.execute("SELECT 1 FROM sqlite_master WHERE name = 'witness'").fetchone():
        return None
    row: tuple[int, int] | None = database.execute("SELECT * FROM witness").fetchone()
    return row


def _salt(log: Path) -> int:
    """Return a write-ahead log's salt, or 0 if there is no log.

    SQLite holds no lock on the log, so it is safe to open and close it here.
    """
    try:
        with log.open("rb", buffering=0) as file:
            return int.from_bytes(file.read(24)[16:])
    except FileNotFoundError:
        return 0


def _is_sqlite_backup(database: sqlite3.Connection) -> bool:
    """Detect a backup of a format 3 file, which has no witness.

    Such a file stored its own `PRAGMA schema_version`, and SQLite changes that number in a backup.
    """
    (cookie,) = database.execute("PRAGMA schema_version").fetchone()
    return facts.read(database, "schema_cookie") not in (None, str(cookie))
