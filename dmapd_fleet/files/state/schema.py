"""The store's tables, which are the same in SQLite and in PostgreSQL.

`migrations` brings the state files of earlier formats to this schema.
"""

from __future__ import annotations

import re

from dmapd_fleet.files.state import feed_log
from dmapd_fleet.files.state.database import Sql

FORMAT = 5

_SCHEMA = """
CREATE TABLE facts (name TEXT PRIMARY KEY, value TEXT NOT NULL) WITHOUT ROWID;
CREATE TABLE keys (
    key TEXT PRIMARY KEY, fingerprint TEXT NOT NULL, order_id TEXT, used REAL
) WITHOUT ROWID;
CREATE INDEX keys_by_order ON keys (order_id, used);
CREATE TABLE stock (sku TEXT, x INTEGER, y INTEGER, quantity INTEGER, PRIMARY KEY (sku, x, y));
CREATE TABLE robots (
    id TEXT PRIMARY KEY,
    record TEXT,               -- NULL once the robot has been removed
    position INTEGER           -- sorts the robots as they joined
);
CREATE TABLE orders (
    serial INTEGER PRIMARY KEY,
    id TEXT NOT NULL UNIQUE,
    state TEXT NOT NULL,
    archived BOOLEAN NOT NULL,
    late BOOLEAN NOT NULL,     -- this and flowtime are 0 until the order has been complete
    flowtime REAL NOT NULL,
    record TEXT NOT NULL,
    used REAL,                 -- the step of the last change
    released REAL,
    finished REAL
);
CREATE INDEX orders_by_state ON orders (state, serial);
CREATE INDEX orders_in_hand ON orders (serial) WHERE NOT archived;
CREATE INDEX orders_by_age ON orders (used) WHERE archived;
CREATE INDEX orders_by_release ON orders (released);
CREATE INDEX orders_by_finish ON orders (finished);
CREATE TABLE labels (          -- a hash of each condition that an order's metadata meets
    digest INTEGER, serial INTEGER, PRIMARY KEY (digest, serial)
) WITHOUT ROWID;
CREATE INDEX labels_by_order ON labels (serial);
CREATE TABLE totals (
    completed INTEGER, cancelled INTEGER, late INTEGER, flowtime REAL, with_deadline INTEGER,
    seconds REAL
);
CREATE TABLE faults (id TEXT PRIMARY KEY, record TEXT NOT NULL);
CREATE TABLE events (
    number INTEGER PRIMARY KEY,
    writer INTEGER NOT NULL,   -- a random id of the token server that wrote it
    step REAL NOT NULL,
    order_id TEXT,
    is_action BOOLEAN NOT NULL,
    record TEXT NOT NULL
);
CREATE INDEX events_that_are_actions ON events (number) WHERE is_action;
CREATE INDEX events_by_operators ON events (number) WHERE is_action AND order_id IS NULL;
CREATE TABLE tallies (
    step INTEGER PRIMARY KEY, open INTEGER, completed INTEGER, flowtime REAL, seconds REAL
);
CREATE TABLE chronicle (
    position INTEGER PRIMARY KEY, -- the characters ever written, up to the end of this row
    step REAL NOT NULL,
    entries TEXT NOT NULL         -- one a line
)
"""
_IN_POSTGRESQL = {"INTEGER": "BIGINT", "REAL": "DOUBLE PRECISION", "WITHOUT ROWID": ""}
"""SQLite's numbers have 64 bits, and PostgreSQL needs other names for that."""

TABLES: list[str] = re.findall(r"CREATE TABLE (\w+)", _SCHEMA)


def create_tables(database: Sql, in_postgresql: bool = False) -> None:
    """Create the tables with no rows, as a part of the caller's transaction."""
    schema = _SCHEMA
    for word, other in _IN_POSTGRESQL.items() if in_postgresql else ():
        schema = schema.replace(word, other)
    for statement in schema.split(";"):
        database.execute(statement)


def fill_new_tables(database: Sql) -> None:
    """Add the rows that a fleet has from its start."""
    database.execute("INSERT INTO totals VALUES (0, 0, 0, 0, 0, 0)")
    feed_log.begin(database, after=0)
