"""Upgrades the tables of a state file of an earlier format to those of `schema`.

No format before 5 could be kept in PostgreSQL, so these steps are written for SQLite alone.
"""

from __future__ import annotations

import json
import sqlite3

from dmapd_fleet.files.state import feed_log, order_table
from dmapd_fleet.files.state.schema import FORMAT

# Format 2 has the coordinator keep the totals, where format 1 had triggers. An order's record has
# more keys, which `old_records` fills in where they are missing. For pruning, each order and each
# idempotency key gets the step of its last use, and a key gets the id of its order. Format 1 shows
# that id only for the keys that placed an order.
_TO_FORMAT_2 = """
DROP TRIGGER IF EXISTS count_new;
DROP TRIGGER IF EXISTS count_changed;
ALTER TABLE totals ADD with_deadline INTEGER;
UPDATE totals SET with_deadline = (
    SELECT count(*) FROM orders
    WHERE state = 'completed' AND json_extract(record, '$.deadline') IS NOT NULL
);
ALTER TABLE orders ADD used REAL;
UPDATE orders SET used = json_extract(record, '$.history[#-1][0]') WHERE json_valid(record);
CREATE INDEX orders_by_age ON orders (used) WHERE archived;
ALTER TABLE keys ADD order_id TEXT;
ALTER TABLE keys ADD used REAL;
CREATE INDEX keys_by_content ON keys (fingerprint);
UPDATE keys SET
    used = coalesce((SELECT CAST(value AS REAL) FROM facts WHERE name = 'now'), 0),
    order_id = (
        SELECT substr(placing.key, 7) FROM keys AS placing
        WHERE placing.fingerprint = keys.fingerprint AND substr(placing.key, 1, 6) = 'order:'
    );
DROP INDEX keys_by_content;
CREATE INDEX keys_by_order ON keys (order_id, used);
"""

# Format 3 adds faults and the fleet's past. An order's record also gains its hold-ups.
_TO_FORMAT_3 = """
CREATE TABLE faults (id TEXT PRIMARY KEY, record TEXT NOT NULL);
CREATE TABLE actions (number INTEGER PRIMARY KEY, step REAL NOT NULL, text TEXT NOT NULL);
CREATE TABLE tallies (step INTEGER PRIMARY KEY, open INTEGER, completed INTEGER, flowtime REAL);
CREATE TABLE chronicle (
    position INTEGER PRIMARY KEY, -- the characters ever written, up to the end of this row
    step REAL NOT NULL,
    entries TEXT NOT NULL         -- one a line
);
"""

# Format 4 stores closures in place of closed cells, and robots, items and faults have new keys and
# states. Flowtime is also summed in seconds. The upgrade converts the sum of steps at the first
# step length, and then corrects it by the timeline for each order that has not been pruned.
_TO_FORMAT_4 = """
CREATE TEMP TABLE legs AS SELECT
    json_extract(value, '$[0]') AS step, json_extract(value, '$[1]') AS time,
    json_extract(value, '$[2]') AS pace
FROM json_each((SELECT value FROM facts WHERE name = 'host:timeline'));
CREATE TEMP TABLE first AS SELECT coalesce(
    (SELECT pace FROM legs ORDER BY step),
    (SELECT 1.0 / json_extract(value, '$[1]') FROM facts WHERE name = 'host:clock'),
    1
) AS pace;
ALTER TABLE totals ADD seconds REAL;
UPDATE totals SET seconds = flowtime * (SELECT pace FROM first) + (
    SELECT total(
        (SELECT time + (placed + took - step) * pace FROM legs WHERE step <= placed + took
         ORDER BY step DESC)
        - (SELECT time + (placed - step) * pace FROM legs WHERE step <= placed ORDER BY step DESC)
        - took * (SELECT pace FROM first)
    ) FROM (
        SELECT json_extract(record, '$.release') AS placed, flowtime AS took FROM orders
        WHERE (SELECT count(*) FROM legs) > 1 AND flowtime > 0 AND json_valid(record)
    )
);
ALTER TABLE tallies ADD seconds REAL;
UPDATE tallies SET seconds = flowtime * coalesce((SELECT seconds / flowtime FROM totals), 0);
DROP TABLE legs;
DROP TABLE first;
"""

# Format 5 adds the feed, whose table takes over the operators' actions, and the indexes by which
# orders are searched. Robots were listed in the order of SQLite's own row ids.
_TO_FORMAT_5 = """
ALTER TABLE robots ADD position INTEGER;
UPDATE robots SET position = rowid;
ALTER TABLE orders ADD released REAL;
ALTER TABLE orders ADD finished REAL;
UPDATE orders SET
    released = json_extract(record, '$.release'), finished = json_extract(record, '$.finished')
WHERE json_valid(record);
CREATE INDEX orders_by_release ON orders (released);
CREATE INDEX orders_by_finish ON orders (finished);
CREATE TABLE labels (digest INTEGER, serial INTEGER, PRIMARY KEY (digest, serial)) WITHOUT ROWID;
CREATE INDEX labels_by_order ON labels (serial);
CREATE TABLE events (
    number INTEGER PRIMARY KEY, writer INTEGER NOT NULL, step REAL NOT NULL, order_id TEXT,
    is_action BOOLEAN NOT NULL, record TEXT NOT NULL
);
CREATE INDEX events_that_are_actions ON events (number) WHERE is_action;
CREATE INDEX events_by_operators ON events (number) WHERE is_action AND order_id IS NULL;
INSERT INTO events
SELECT number, 0, step, NULL, 1, json_object('type', 'action', 'text', text) FROM actions;
DROP TABLE actions;
"""

_STEPS = {2: _TO_FORMAT_2, 3: _TO_FORMAT_3, 4: _TO_FORMAT_4, 5: _TO_FORMAT_5}


def upgrade(file: sqlite3.Connection, version: int) -> None:
    """Upgrade a file of this format, in one transaction."""
    with file:
        file.executescript("BEGIN;" + "".join(_STEPS[n] for n in range(version + 1, FORMAT + 1)))
        if version < 5:
            _fill_format_5(file)
        file.execute(f"PRAGMA user_version = {FORMAT}")


def _fill_format_5(file: sqlite3.Connection) -> None:
    rows = file.execute(
        "SELECT serial, json_extract(record, '$.metadata') FROM orders WHERE json_valid(record)"
    )
    while some := rows.fetchmany(10_000):
        order_table.add_labels(file, ((serial, json.loads(text)) for serial, text in some if text))
    # The earlier actions have no types, so they stay in the log and the feed begins after them.
    (last,) = file.execute("SELECT coalesce(max(number), 0) FROM events").fetchone()
    feed_log.begin(file, after=last)
