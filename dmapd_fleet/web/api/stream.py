"""Produces one client's stream of server-sent events."""

from __future__ import annotations

import contextlib
import time
from collections.abc import AsyncIterator, Iterator

from dmapd_fleet.web.api.events import encode
from dmapd_fleet.web.api.link import ServerDownError
from dmapd_fleet.web.api.views import StockView
from dmapd_fleet.web.api.watcher import Watcher

_EVENTS_PER_CHUNK = 200
_HEARTBEAT_SECONDS = 1.0
"""The time between two `fleet` or `down` events, which show a client that the stream is alive."""
_FRAME_SECONDS = 0.1
"""The shortest time between two `floor` events."""
_FRAME_BYTES_A_SECOND = 1_000_000
"""`floor` events are spaced out to stay under this rate, so a large floor is sent less often."""


class Stream:
    """Sends the event log from a client's position on, with snapshots of the fleet in between.

    It keeps only a position in the shared log, so a slow client costs no memory.
    """

    def __init__(self, watcher: Watcher, last_event_id: str, floor: bool) -> None:
        self._watcher, self._log, self._floor = watcher, watcher.log, floor
        self._position = self._log.position_of(last_event_id)
        self._reset_reason = (
            "those events are no longer kept" if last_event_id else "the stream is new"
        )
        self._heartbeat_due = self._frame_due = 0.0
        self._frame = b""
        self._stock: object = None
        self._faults: object = None
        self._rules: object = None

    async def chunks(self, seconds: float | None) -> AsyncIterator[bytes]:
        """Yield the bytes to send, until `seconds` have passed or the gateway stops."""
        began = time.monotonic()
        while not self._watcher.closing:
            position, events = self._catch_up()
            if chunk := b"".join((*events, *self._snapshots(time.monotonic()))):
                yield chunk
            overdue = seconds is not None and time.monotonic() - began >= seconds
            if overdue and len(events) < _EVENTS_PER_CHUNK:
                return
            await self._log.wait(
                position, _FRAME_SECONDS / 2 if self._floor else _HEARTBEAT_SECONDS / 4
            )

    def _catch_up(self) -> tuple[int, list[bytes]]:
        """Return the new position and the events up to it, or a `reset` if some were missed."""
        if self._position is not None and self._log.holds(self._position):
            events = self._log.read(self._position, _EVENTS_PER_CHUNK)
            self._position += len(events)
        else:
            self._position = self._log.end
            events = [
                encode("reset", {"reason": self._reset_reason}, self._log.id_at(self._position))
            ]
        self._reset_reason = "the client fell too far behind"
        return self._position, events

    def _snapshots(self, now: float) -> Iterator[bytes]:
        if now >= self._heartbeat_due:
            self._heartbeat_due = now + _HEARTBEAT_SECONDS
            try:
                yield from self._fleet_event(is_due=True)
            except ServerDownError as error:
                yield encode("down", {"reason": str(error)})
        if self._floor and now >= self._frame_due:
            with contextlib.suppress(ServerDownError):
                yield from self._floor_events(now)

    def _fleet_event(self, is_due: bool) -> Iterator[bytes]:
        fleet = self._watcher.link.fleet()
        before, self._rules = self._rules, (fleet.alarm, fleet.zones, fleet.doors, fleet.lifts)
        if is_due or self._rules != before:
            yield encode("fleet", fleet)

    def _floor_events(self, now: float) -> Iterator[bytes]:
        if (stock := self._watcher.link.stock()) is not self._stock:
            self._stock = stock
            yield encode("stock", StockView.all_of(stock, self._watcher.link.site.graph))
        if (faults := self._watcher.link.faults()) is not self._faults:
            self._faults = faults
            yield encode("faults", faults)
        if (frame := self._watcher.frame()) is not self._frame:
            self._frame = frame
            self._frame_due = now + max(_FRAME_SECONDS, len(frame) / _FRAME_BYTES_A_SECOND)
            # Otherwise a robot could be drawn in a doorway whose door is still shown as closed.
            yield from self._fleet_event(is_due=False)
            yield frame
