"""Opens the state file: its lock, its format version and its tables."""

from __future__ import annotations

import fcntl
import os
import sqlite3
from contextlib import ExitStack
from pathlib import Path

from dmapd_fleet.formats.errors import InputError

FORMAT = 1
_APPLICATION_ID = int.from_bytes(b"DMPD")

_SCHEMA = f"""
BEGIN;
PRAGMA application_id = {_APPLICATION_ID};
PRAGMA user_version = {FORMAT};
CREATE TABLE facts (name TEXT PRIMARY KEY, value TEXT NOT NULL) WITHOUT ROWID;
CREATE TABLE keys (key TEXT PRIMARY KEY, fingerprint TEXT NOT NULL) WITHOUT ROWID;
CREATE TABLE stock (sku TEXT, x INTEGER, y INTEGER, quantity INTEGER, PRIMARY KEY (sku, x, y));
CREATE TABLE robots (id TEXT PRIMARY KEY, record TEXT); -- NULL once the robot has been removed
CREATE TABLE orders (
    serial INTEGER PRIMARY KEY,
    id TEXT NOT NULL UNIQUE,
    state TEXT NOT NULL,
    archived INTEGER NOT NULL,
    late INTEGER NOT NULL,     -- these two are 0 unless the order is completed
    flowtime REAL NOT NULL,
    record TEXT NOT NULL
);
CREATE INDEX orders_by_state ON orders (state, serial);
CREATE INDEX orders_in_hand ON orders (serial) WHERE NOT archived;
CREATE TABLE totals (completed INTEGER, cancelled INTEGER, late INTEGER, flowtime REAL);
INSERT INTO totals VALUES (0, 0, 0, 0);
CREATE TRIGGER count_new AFTER INSERT ON orders BEGIN
    UPDATE totals SET
        completed = completed + (new.state = 'completed'),
        cancelled = cancelled + (new.state = 'cancelled'),
        late = late + new.late,
        flowtime = flowtime + new.flowtime;
END;
CREATE TRIGGER count_changed AFTER UPDATE ON orders BEGIN
    UPDATE totals SET
        completed = completed + (new.state = 'completed') - (old.state = 'completed'),
        cancelled = cancelled + (new.state = 'cancelled') - (old.state = 'cancelled'),
        late = late + new.late - old.late,
        flowtime = flowtime + new.flowtime - old.flowtime;
END;
COMMIT;
"""


def connect(path: Path | None, cleanup: ExitStack) -> sqlite3.Connection:
    """A connection to the file, which is made if need be, or to a temporary one.

    The file stays locked until `cleanup` is closed, or the process dies.
    """
    try:
        if path:
            _claim(path, cleanup)
        database = sqlite3.connect(path or "")
        cleanup.callback(database.close)
        if not database.execute("SELECT count(*) FROM sqlite_master").fetchone()[0]:
            database.executescript(_SCHEMA)
        _check_format(path, database.execute("PRAGMA user_version").fetchone()[0])
        database.execute("PRAGMA journal_mode = " + ("WAL" if path else "MEMORY"))
        database.execute("PRAGMA synchronous = " + ("FULL" if path else "OFF"))
    except OSError as error:
        raise InputError(path, "", f"the state file cannot be opened: {error.strerror}") from None
    except sqlite3.Error as error:
        raise InputError(path, "", f"the state file cannot be opened: {error}") from None
    return database


def _claim(path: Path, cleanup: ExitStack) -> None:
    """Lock the file, and refuse a foreign one by its header, before SQLite can change it."""
    path.parent.mkdir(parents=True, exist_ok=True)
    file = os.open(path, os.O_RDWR | os.O_CREAT, 0o644)
    cleanup.callback(os.close, file)
    try:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        raise InputError(path, "", "another token server is using this state file") from None
    if header := os.read(file, 100):
        if not header.startswith(b"SQLite") or int.from_bytes(header[68:72]) != _APPLICATION_ID:
            raise InputError(path, "", "this is not a dmapd_fleet state file")
        _check_format(path, int.from_bytes(header[60:64]))


def _check_format(path: Path | None, version: int) -> None:
    if version > FORMAT:
        cause = f"it has format {version}, and this version reads up to {FORMAT}: upgrade"
        raise InputError(path, "", cause)
