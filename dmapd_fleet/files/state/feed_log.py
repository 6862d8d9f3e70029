"""Stores the feed's events, and reads them from a cursor on.

One server writes at a time, and numbers the events without gaps in the transaction of the change.
A cursor is an event's number with a hash of two random ids: that of the server which wrote it, and
the feed's lineage, which each restore renews. So only the history that gave a cursor out accepts
it, even where a database was rolled back unnoticed and has since used its numbers again.
"""

from __future__ import annotations

import hashlib
import json
import re
import secrets
import time
from collections.abc import Sequence
from typing import Any, NamedTuple

from dmapd_fleet.core.model.feed_event import FLEET_RESTORED, FeedEvent
from dmapd_fleet.core.model.requests import Refusal, Reply
from dmapd_fleet.files.state import facts
from dmapd_fleet.files.state.database import Row, Sql
from dmapd_fleet.files.state.encoding import to_json

LATEST = "latest"
"""A reader who gives this as its cursor begins after the last event."""
_IN_RECORD = "type", "text", "data", "user", "revision", "time"
_BY_OPERATORS = "is_action AND order_id IS NULL"
_RESYNC = f"take the cursor of after={LATEST}, read the orders again, and go on from there"


class BadCursor(Exception):
    """Carries the refusal of a cursor."""

    def __init__(self, refusal: Refusal, reason: str) -> None:
        super().__init__(reason)
        self.reply = Reply(refusal, "after", reason)


class Page(NamedTuple):
    """Some events, and the cursor and the number of the place in the feed just before them."""

    cursor: str
    number: int
    events: list[FeedEvent]


class _Start(NamedTuple):
    """The feed's lineage, and the last event before those that are kept."""

    lineage: str
    number: int
    writer: int

    def cursor(self, number: int, writer: int) -> str:
        check = hashlib.sha256(f"{self.lineage} {writer}".encode()).hexdigest()[:12]
        return f"{number}-{check}"


def begin(database: Sql, after: int) -> None:
    """Begin the feed of a new or upgraded store. Its first event will follow this number."""
    facts.write(database, "feed", to_json(_Start(secrets.token_hex(8), after, 0)))


class FeedLog:
    """Reads and writes the table of events in its caller's transaction."""

    def __init__(self, database: Sql) -> None:
        self._database, self._writer = database, secrets.randbits(62)

    @property
    def lineage(self) -> str:
        return self._start().lineage

    def end(self) -> int:
        """Return the number of the last event."""
        ((last,),) = self._database.execute("SELECT max(number) FROM events")
        return max(last or 0, self._start().number)

    def add(self, events: Sequence[FeedEvent], after: int) -> None:
        """Append events to the one numbered `after`, which must be the last."""
        for number, each in enumerate(events, after + 1):
            each.number, each.time = number, round(each.time or time.time(), 3)
        self._database.executemany(
            "INSERT INTO events VALUES (?, ?, ?, ?, ?, ?)",
            [
                (e.number, self._writer, e.step, e.order or None, e.is_action, _record(e))
                for e in events
            ],
        )
        if any(each.type == FLEET_RESTORED for each in events):
            self._set_start(self._start()._replace(lineage=secrets.token_hex(8)))

    def read(self, cursor: str, limit: int) -> Page:
        """Return the events after a cursor, or after none the oldest. Raises `BadCursor`."""
        start = self._start()
        if cursor in ("", LATEST):
            number = self.end() if cursor else start.number
        elif found := re.fullmatch(r"([0-9]{1,18})-[0-9a-f]{12}", cursor):
            number = int(found[1])
        else:
            raise BadCursor(Refusal.INVALID, "it is not a cursor that the feed has given out")
        if number < start.number:
            cause = "the events after this cursor have been deleted, as retention_days asks"
            raise BadCursor(Refusal.CONFLICT, f"{cause}: {_RESYNC}")
        expected = self._cursor_at(start, number)
        if cursor not in ("", LATEST, expected):
            cause = "this cursor is from before the fleet was restored or started afresh"
            raise BadCursor(Refusal.CONFLICT, f"{cause}: {_RESYNC}")
        return Page(expected, number, self.after(number, limit))

    def after(self, number: int, limit: int) -> list[FeedEvent]:
        """Return the events that follow the one with this number."""
        start = self._start()
        rows = "number > ? ORDER BY number LIMIT ?"
        return self._events(start, rows, max(number, start.number), limit)

    def actions(self, before: int, limit: int, with_orders: bool = True) -> list[FeedEvent]:
        """Return the log of actions below a number, or below none if that is 0, latest first."""
        kind = "is_action" if with_orders else _BY_OPERATORS
        rows = f"{kind} AND number < ? ORDER BY number DESC LIMIT ?"
        return self._events(self._start(), rows, before or 2**62, limit)

    def last_to_prune(self, before: float, limit: int, up_to: int) -> tuple[int, int] | None:
        """Return the number and writer of the last of up to `limit` events before a step."""
        first = self._start().number
        rows = self._database.execute(
            "SELECT number, writer FROM events WHERE number > ? AND number <= ? AND step < ? "
            "ORDER BY number DESC LIMIT 1",
            (first, min(first + limit, up_to), before),
        )
        return next(((number, writer) for number, writer in rows), None)

    def prune(self, number: int, writer: int) -> None:
        """Have the feed start after this event. Operators' actions stay in the log of actions."""
        start = self._start()
        self._database.execute(
            f"DELETE FROM events WHERE number > ? AND number <= ? AND NOT ({_BY_OPERATORS})",
            (start.number, number),
        )
        self._set_start(start._replace(number=number, writer=writer))

    def _cursor_at(self, start: _Start, number: int) -> str:
        """Return the cursor of the event with this number, or "" if there is no such event yet."""
        if number == start.number:
            return start.cursor(number, start.writer)
        rows = self._database.execute("SELECT writer FROM events WHERE number = ?", (number,))
        return next((start.cursor(number, writer) for (writer,) in rows), "")

    def _events(self, start: _Start, where: str, *values: object) -> list[FeedEvent]:
        rows = self._database.execute(f"SELECT * FROM events WHERE {where}", values)
        return [_event(start, row) for row in rows]

    def _start(self) -> _Start:
        return _Start(*json.loads(facts.read(self._database, "feed") or ""))

    def _set_start(self, start: _Start) -> None:
        facts.write(self._database, "feed", to_json(start))


def _record(event: FeedEvent) -> str:
    return to_json({name: value for name in _IN_RECORD if (value := getattr(event, name))})


def _event(start: _Start, row: Row) -> FeedEvent:
    number, writer, step, order, is_action, record = row
    fields: dict[str, Any] = {"step": step, "order": order or "", "is_action": bool(is_action)}
    fields |= {"cursor": start.cursor(number, writer), "id": f"evt_{writer:x}_{number}"}
    return FeedEvent(**json.loads(record), **fields, number=number)
