"""Reads and writes a fleet's records, in SQL that both SQLite and PostgreSQL take."""

from __future__ import annotations

import json
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import astuple
from itertools import count

from dmapd_fleet.core.coordinator.recovery.records import Records
from dmapd_fleet.core.model.closure import Closure
from dmapd_fleet.core.model.fault import Fault
from dmapd_fleet.core.model.order import Order
from dmapd_fleet.core.model.order_query import OrderQuery
from dmapd_fleet.core.model.timeline import Timeline
from dmapd_fleet.core.model.totals import Totals
from dmapd_fleet.files.state import facts, old_records, order_table
from dmapd_fleet.files.state.database import Database, DatabaseError, LeadershipLost
from dmapd_fleet.files.state.encoding import (
    fault_from_json,
    fault_to_json,
    layout_from_json,
    layout_to_json,
    robot_from_json,
    robot_to_json,
    rules_from_json,
    rules_to_json,
    to_json,
)
from dmapd_fleet.files.state.feed_log import FeedLog
from dmapd_fleet.files.state.past import Past

_TIME_SAVE_INTERVAL = 10
"""While orders are open, the time is stored every so many steps, to tell how long an outage was."""
_EVENTS_AN_ORDER = 10
"""Pruning deletes this many events for each order that it may delete, so that both keep pace."""
_DAMAGE = DatabaseError, ValueError, LookupError, TypeError, AttributeError


class CorruptRecord(Exception):
    """A part of the store cannot be read."""


@contextmanager
def reading() -> Iterator[None]:
    """Turn any error that damaged data can raise into `CorruptRecord`."""
    try:
        yield
    except _DAMAGE as error:
        raise CorruptRecord(str(error)) from error


class Store:
    """A fleet's tables, as its leader uses them. It also serves as the coordinator's `Archive`.

    Orders and keys that are given to the archive wait in memory until the next `save`.

    Its first write begins a term above the stored one. Each write checks, in its own transaction,
    that the stored term is still this one, and raises `LeadershipLost` if it is not.
    """

    def __init__(self, database: Database) -> None:
        """Raises `CorruptRecord`."""
        self._database = database
        self.past, self.feed = Past(database), FeedLog(database)
        with reading():
            self.term = int(self.fact("term") or 0)
            """The term that is stored. Robots may be told of no other."""
            self.feed_end = self.feed.end()
            """The number of the last event that is stored."""
            self._first_new_serial = self._next_serial()
            ((last,),) = database.execute("SELECT coalesce(max(position), 0) FROM robots")
        self._positions, self._wanted_term = count(last + 1), self.term + 1
        self._finished: dict[str, Order] = {}
        self._keys: dict[str, tuple[str, str | None]] = {}
        """Maps each unsaved idempotency key to its request's fingerprint and its order's id."""
        self._floor: object = None
        self._saved_at = 0.0

    def outrank(self, term: int) -> None:
        """Have the next `save` begin a term above this one, if the present one is below it."""
        if term > self._wanted_term:
            self._wanted_term = term + 1

    def keep(self, order: Order) -> None:
        self._finished[order.id] = order

    def find(self, order: str) -> Order | None:
        if order in self._finished:
            return self._finished[order]
        with reading():
            return next(iter(order_table.select(self._database, "id = ?", order)), None)

    def note_key(self, key: str, fingerprint: str, order: str = "") -> None:
        self._keys[key] = fingerprint, order or None

    def fingerprint(self, key: str) -> str | None:
        if key in self._keys:
            return self._keys[key][0]
        with reading():
            rows = self._database.execute("SELECT fingerprint FROM keys WHERE key = ?", (key,))
        return rows[0][0] if rows else None

    def fact(self, name: str) -> str | None:
        """Return the value stored under this name in the key-value table `facts`, if any."""
        with reading():
            return facts.read(self._database, name)

    def set_fact(self, name: str, value: str) -> None:
        """Store a value in the key-value table `facts` at once, in a transaction of its own."""
        with self._transaction():
            facts.write(self._database, name, value)

    def page(self, query: OrderQuery, timeline: Timeline | None = None) -> list[Order]:
        """Return the orders that a query selects. It needs the timeline if it has a clock time."""
        with reading():
            return order_table.search(self._database, query, timeline)

    def load(self) -> Records:
        """Read everything but the archived orders. Anything that was not yet saved is dropped."""
        query = self._database.execute
        with reading():
            floor, layout = json.loads(self.fact("floor") or "{}"), self.fact("layout")
            old_records.upgrade_floor(floor)
            closures = [
                Closure(name, [(x, y) for x, y in cells], reason)
                for name, cells, reason in floor["closures"]
            ]
            # Python sorts texts, because a database's order of them depends on its locale.
            faults, stock = sorted(query("SELECT * FROM faults")), query("SELECT * FROM stock")
            robots = query("SELECT id, record FROM robots ORDER BY position")
            records = Records(
                float(self.fact("now") or 0),
                self._next_serial(),
                floor.get("paused", False),
                closures,
                {(x, y): retry_at for (x, y), retry_at in floor.get("jammed", ())},
                {(sku, (x, y)): quantity for sku, x, y, quantity in sorted(stock)},
                {name: robot_from_json(text) if text else None for name, text in robots},
                order_table.select(self._database, "NOT archived ORDER BY serial"),
                Totals(*query("SELECT * FROM totals")[0]),
                removed={(sku, (x, y)) for sku, (x, y) in floor.get("removed", ())},
                unlocated=set(floor.get("unlocated", ())),
                is_backup=bool(self.fact(facts.RESTORED)),
                layout=layout_from_json(layout) if layout else None,
                faults={name: fault_from_json(text) for name, text in faults},
                rules=rules_from_json(floor.get("rules", {})),
            )
            self.feed_end, self._first_new_serial = self.feed.end(), records.next_serial
        self._finished, self._keys, self._floor = {}, {}, None
        return records

    def save(self, changes: Records, chronicle: Sequence[str] = (), kept_steps: float = 0) -> None:
        """Write the changes in one transaction, or raise `DatabaseError` and write nothing."""
        floor = (
            changes.paused,
            changes.closures,
            changes.jammed,
            {*changes.removed},
            {*changes.unlocated},
            changes.rules,
        )
        stock_news = changes.stock or changes.dropped or changes.layout
        news = changes.orders or changes.robots or stock_news or self._finished or self._keys
        records = changes.faults or changes.events or chronicle or floor != self._floor
        is_due = changes.open_orders and changes.now >= self._saved_at + _TIME_SAVE_INTERVAL
        if not (news or records or is_due or self._wanted_term != self.term):
            return
        database = self._database
        with self._transaction():
            facts.write(database, "now", repr(changes.now))
            if floor != self._floor:
                facts.write(database, "floor", _floor_to_json(changes))
            if changes.layout:
                facts.write(database, "layout", layout_to_json(changes.layout))
                # Only a coordinator's first save has a layout. After a restore, that save also
                # stores the fleet's pause and faults, so the store need no longer be marked.
                database.execute("DELETE FROM facts WHERE name = ?", (facts.RESTORED,))
            if self._finished or changes.orders:
                self._write_orders(changes)
            self._write_robots_and_stock(changes)
            database.executemany(
                """INSERT INTO keys VALUES (?, ?, ?, ?) ON CONFLICT (key) DO UPDATE SET
                fingerprint = excluded.fingerprint, order_id = excluded.order_id,
                used = excluded.used""",
                [(key, *its, changes.now) for key, its in self._keys.items()],
            )
            self._write_faults(changes.faults)
            self.feed.add(changes.events, self.feed_end)
            if chronicle:
                self.past.add_entries(chronicle, changes.now, kept_steps)
        self._finished, self._keys, self._floor, self._saved_at = {}, {}, floor, changes.now
        self.feed_end += len(changes.events)
        self._first_new_serial = max(self._first_new_serial, changes.next_serial)

    def prune(self, before: float, limit: int, last_event: int) -> int:
        """Delete the orders archived before a step, their keys, other old keys, and old events.

        Call it only when everything is saved. It deletes at most `limit` orders and `limit` other
        keys, and returns how many. It deletes no event after the one numbered `last_event`.
        """
        query, write = self._database.execute, self._database.executemany
        archived = "SELECT serial, id FROM orders WHERE archived AND used < ? LIMIT ?"
        orders = query(archived, (before, limit))
        keys = query(
            "SELECT key FROM keys WHERE order_id IS NULL AND used < ? LIMIT ?", (before, limit)
        )
        with reading():
            event = self.feed.last_to_prune(before, _EVENTS_AN_ORDER * limit, last_event)
        if orders or keys or event:
            with self._transaction():
                facts.write(self._database, "next_serial", str(self._next_serial()))
                order_table.delete(self._database, [serial for serial, _ in orders])
                write("DELETE FROM keys WHERE order_id = ?", [(name,) for _, name in orders])
                write("DELETE FROM keys WHERE key = ?", keys)
                if event:
                    self.feed.prune(*event)
        return len(orders) + len(keys)

    def _next_serial(self) -> int:
        """Return the next unused serial. The order with the highest one may have been pruned."""
        ((unused,),) = self._database.execute("SELECT coalesce(max(serial) + 1, 0) FROM orders")
        return max(int(unused), int(self.fact("next_serial") or 0))

    @contextmanager
    def _transaction(self) -> Iterator[None]:
        with self._database.transaction():
            # This locks the term's row, so no other server can change it before we commit.
            if not self._database.execute(
                """INSERT INTO facts VALUES ('term', ?) ON CONFLICT (name) DO UPDATE
                SET value = excluded.value WHERE facts.value = ? RETURNING name""",
                (str(self._wanted_term), str(self.term)),
            ):
                raise LeadershipLost("another token server has begun a later term")
            yield
        self.term = self._wanted_term

    def _write_orders(self, changes: Records) -> None:
        order_table.write(self._database, self._finished.values(), changes.now, archived=True)
        # These are written second, because an archived order may have been reopened since.
        order_table.write(self._database, changes.orders, changes.now, archived=False)
        written = *self._finished.values(), *changes.orders
        new = (each for each in written if each.serial >= self._first_new_serial and each.metadata)
        order_table.add_labels(self._database, ((each.serial, each.metadata) for each in new))
        self._database.execute(
            "UPDATE totals SET (completed, cancelled, late, flowtime, with_deadline, seconds) "
            "= (?, ?, ?, ?, ?, ?)",
            astuple(changes.totals),
        )
        self.past.add_tally(changes)

    def _write_robots_and_stock(self, changes: Records) -> None:
        write = self._database.executemany
        write(
            "INSERT INTO robots VALUES (?, ?, ?) "
            "ON CONFLICT (id) DO UPDATE SET record = excluded.record",
            [
                (name, each and robot_to_json(each), next(self._positions))
                for name, each in changes.robots.items()
            ],
        )
        write(
            "INSERT INTO stock VALUES (?, ?, ?, ?) "
            "ON CONFLICT (sku, x, y) DO UPDATE SET quantity = excluded.quantity",
            [(sku, *cell, quantity) for (sku, cell), quantity in changes.stock.items()],
        )
        dropped = [(sku, *cell) for sku, cell in changes.dropped]
        write("DELETE FROM stock WHERE sku = ? AND x = ? AND y = ?", dropped)

    def _write_faults(self, faults: Mapping[str, Fault | None]) -> None:
        write = self._database.executemany
        write("DELETE FROM faults WHERE id = ?", [(name,) for name in faults])
        still_open = [(name, fault_to_json(each)) for name, each in faults.items() if each]
        write("INSERT INTO faults VALUES (?, ?)", still_open)


def _floor_to_json(records: Records) -> str:
    return to_json(
        {
            "paused": records.paused,
            "closures": [(each.id, each.cells, each.reason) for each in records.closures],
            "jammed": list(records.jammed.items()),
            "removed": sorted(records.removed),
            "unlocated": sorted(records.unlocated),
            "rules": rules_to_json(records.rules),
        }
    )
