"""Writes orders to the store, and searches them."""

from __future__ import annotations

import hashlib
from collections.abc import Iterable, Sequence

from dmapd_fleet.core.model.metadata import metadata_labels
from dmapd_fleet.core.model.order import Order
from dmapd_fleet.core.model.order_query import OrderQuery
from dmapd_fleet.core.model.timeline import Timeline
from dmapd_fleet.files.state.database import Sql
from dmapd_fleet.files.state.encoding import order_from_json, order_to_json

# The empty text keeps SQLite from using the index by state, which lists every finished order.
_IS_FINISHED = "state || '' IN ('completed', 'cancelled')"
_TIME_CONDITIONS = {
    "released_from": "released >= ?",
    "released_before": "released < ?",
    "finished_from": "finished >= ?",
    "finished_before": "finished < ?",
}


def write(database: Sql, orders: Iterable[Order], now: float, archived: bool) -> None:
    rows = []
    for order in orders:
        done = order.completion
        figures = (done.late, done.flowtime) if done else (False, 0.0)
        rest = order_to_json(order), now, order.release, order.finished
        rows.append((order.serial, order.id, order.state.value, archived, *figures, *rest))
    database.executemany(
        """INSERT INTO orders VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?) ON CONFLICT (serial) DO UPDATE
        SET state = excluded.state, archived = excluded.archived, late = excluded.late,
        flowtime = excluded.flowtime, record = excluded.record, used = excluded.used,
        released = excluded.released, finished = excluded.finished""",
        rows,
    )


def add_labels(database: Sql, metadata: Iterable[tuple[int, object]]) -> None:
    """Index the metadata of new orders, each of which is given with its serial."""
    rows = {
        (_digest(label), serial) for serial, each in metadata for label in metadata_labels(each)
    }
    database.executemany("INSERT INTO labels VALUES (?, ?) ON CONFLICT DO NOTHING", sorted(rows))


def delete(database: Sql, serials: Sequence[int]) -> None:
    for table in "orders", "labels":
        database.executemany(f"DELETE FROM {table} WHERE serial = ?", [(each,) for each in serials])


def select(database: Sql, where: str, *values: object) -> list[Order]:
    rows = database.execute(f"SELECT record FROM orders WHERE {where}", values)
    return [order_from_json(text) for (text,) in rows]


def search(database: Sql, query: OrderQuery, timeline: Timeline | None) -> list[Order]:
    """Return a page of orders. A query that has a clock time needs the timeline."""
    conditions, values = _conditions(query, timeline)
    if query.state == "finished":
        latest = " AND ".join([*conditions, "archived ORDER BY used DESC, serial DESC LIMIT ?"])
        orders = select(database, latest, *values, query.limit)
        in_hand = " AND ".join([*conditions, "NOT archived", _IS_FINISHED])
        orders += select(database, in_hand, *values)
        return sorted(orders, key=lambda each: each.finished or 0, reverse=True)[: query.limit]
    if query.state == "open":
        conditions.append(f"NOT archived AND NOT {_IS_FINISHED}")
    elif query.state:
        conditions.append("state = ?")
        values.append(str(query.state))
    # The serials are sorted first, so that only the records of one page are read.
    where = " AND ".join([*conditions, "serial > ?"])
    page = f"serial IN (SELECT serial FROM orders WHERE {where} ORDER BY serial LIMIT ?)"
    return select(database, f"{page} ORDER BY serial", *values, query.after, query.limit)


def _conditions(query: OrderQuery, timeline: Timeline | None) -> tuple[list[str], list[object]]:
    conditions = ["serial IN (SELECT serial FROM labels WHERE digest = ?)"] * len(query.metadata)
    values: list[object] = list(map(_digest, query.metadata))
    times = {
        test: time for name, test in _TIME_CONDITIONS.items() if (time := getattr(query, name))
    }
    if times:
        assert timeline
        # Without a query of their own, SQLite would read every order in the order of serials.
        conditions.append(f"serial IN (SELECT serial FROM orders WHERE {' AND '.join(times)})")
        values += map(timeline.first_step_at, times.values())
    return conditions, values


def _digest(label: str) -> int:
    """Hash a label, because PostgreSQL cannot index a long text."""
    return int.from_bytes(hashlib.sha256(label.encode()).digest()[:8], signed=True)
