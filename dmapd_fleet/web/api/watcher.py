"""Follows the fleet, and keeps its recent events for clients that resume."""

from __future__ import annotations

import asyncio

from dmapd_fleet.core.model.order import Order
from dmapd_fleet.web.api.events import EventLog, encode
from dmapd_fleet.web.api.link import FleetLink, ServerDownError
from dmapd_fleet.web.api.views import FloorView, OrderView, RobotView

_POLL_SECONDS = 0.5


class Watcher:
    """Logs changes to orders and robots as events. It runs on the web server's event loop."""

    def __init__(self, link: FleetLink) -> None:
        self.link = link
        self.log = EventLog()
        self.streams = 0
        self.feed_positions: dict[str, int] = {}
        """How far each user has read the feed through this gateway."""
        self.closing = False
        """This is set when the gateway stops, so that open streams end instead of delaying it."""
        self._server = ""
        self._up = False
        self._robots: dict[str, tuple[str, str, str | None]] = {}
        self._frame: tuple[FloorView, bytes] | None = None

    async def run(self) -> None:
        """Watch until cancelled."""
        loop = asyncio.get_running_loop()

        def from_any_thread(order: Order) -> None:
            if not self.closing:
                loop.call_soon_threadsafe(
                    self.log.add, "order", OrderView.of(order, self.link.site.graph)
                )

        self.link.watch_orders(from_any_thread)
        try:
            while True:
                self._poll()
                await asyncio.sleep(_POLL_SECONDS)
        finally:
            self.closing = True

    def frame(self) -> bytes:
        """Return the floor as an event. It is encoded once, however many streams send it."""
        floor = self.link.floor()
        if self._frame is None or self._frame[0] is not floor:
            self._frame = floor, encode("floor", floor)
        return self._frame[1]

    def _poll(self) -> None:
        try:
            fleet, floor = self.link.fleet(), self.link.floor()
        except ServerDownError as error:
            if self._up:
                self.log.add("down", {"reason": str(error)})
            self._up = False
            return
        if not self._up or fleet.server != self._server:
            # Orders may have changed unseen while the server was away, so clients must reload.
            self.log.add("reset", {"reason": "the token server is up"})
        self._up, self._server = True, fleet.server
        self._note_robots(floor.robots)

    def _note_robots(self, robots: list[RobotView]) -> None:
        before, self._robots = self._robots, {r.id: (r.state, r.reason, r.order) for r in robots}
        gone = {name: ("removed", "", None) for name in before if name not in self._robots}
        for name, now in (self._robots | gone).items():
            if now != before.get(name):
                state, reason, order = now
                self.log.add(
                    "robot", {"id": name, "state": state, "reason": reason, "order": order}
                )
