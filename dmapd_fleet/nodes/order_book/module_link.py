"""Connects the order book to one module's token server."""

from __future__ import annotations

import contextlib
import json
import math
import time
from collections.abc import Callable, Mapping
from concurrent.futures import Future
from dataclasses import replace
from functools import partial
from itertools import chain, repeat
from typing import Any

from dmapd_fleet import msg
from dmapd_fleet.core.model.limits import MAX_PAGE
from dmapd_fleet.core.model.requests import Refusal, Reply, Request
from dmapd_fleet.core.model.robot import RobotHealth
from dmapd_fleet.core.model.site import Dispenser
from dmapd_fleet.core.warehouse.book import WarehouseBook
from dmapd_fleet.core.warehouse.sourcing import trouble_of
from dmapd_fleet.files.state.durable_book import DurableBook
from dmapd_fleet.files.state.feed_log import LATEST
from dmapd_fleet.nodes.common import services, topics
from dmapd_fleet.nodes.common.client import FleetClient, Found
from dmapd_fleet.nodes.common.convert.orders import order_from
from dmapd_fleet.nodes.common.convert.stock import stock_from
from dmapd_fleet.nodes.common.leadership import is_deposed
from dmapd_fleet.nodes.common.process import Process
from dmapd_fleet.nodes.order_book.clocks import in_clock_times, in_steps

_DOWN_AFTER = 3.0
"""A module counts as down after this many seconds without a heartbeat."""
_TIMEOUT = 3.0
_MAX_IN_FLIGHT = 32
_RETRY = 0.5
"""After a call has failed, the module is left alone for this many seconds."""
_AWAY = {health.value for health in RobotHealth}
_ORDER_SERVICES = [
    each.name for each in services.SERVICES.values() if each.name.startswith("orders/")
]


class ModuleLink:
    """Sends the book's outbox, and looks up each order that the module's feed names.

    A part has one call at a time, so a look-up always shows every request that has been answered.
    """

    def __init__(
        self, process: Process, name: str, store: DurableBook, changed: Callable[[], None]
    ) -> None:
        """`changed` is called when the book has something new to act on."""
        self.name, self._store, self._changed = name, store, changed
        used = [*_ORDER_SERVICES, services.FIND_ORDERS, services.READ_FEED]
        self._client = FleetClient(process, _TIMEOUT, f"{name}/", used)
        self.heartbeat: msg.Heartbeat | None = None
        self._heard = self._retry_at = -math.inf
        self._robots: int | None = None
        """The number of the module's robots that are in service, once it has been heard."""
        self._stock: Mapping[str, tuple[Dispenser, ...]] | None = None
        self._told: tuple[object, object] = None, None
        """The book that was last told of the stock, and that stock."""
        self._cursor, self._position, self._is_reading = "", 0, False
        self._outdated: dict[str, None] = {}
        self._in_flight: set[str] = set()
        for topic, hear in (
            (topics.HEARTBEAT, self._on_heartbeat),
            (topics.FLEET_STATE, self._on_state),
            (topics.STOCK, self._on_stock),
            (topics.ORDER_STATUS, self._on_status),
        ):
            replace(topic, name=f"{name}/{topic.name}").subscribe(process.node, hear)

    @property
    def is_up(self) -> bool:
        is_known = self._robots is not None and self._stock is not None
        return is_known and time.monotonic() - self._heard < _DOWN_AFTER

    @property
    def is_at_rest(self) -> bool:
        return bool(self.heartbeat and self.heartbeat.at_rest) and not self._in_flight

    @property
    def _book(self) -> WarehouseBook:
        return self._store.coordinator

    def inform(self) -> None:
        """Tells the book how the module is."""
        module, beat = self._book.modules[self.name], self.heartbeat
        if not (self.is_up and beat and self._robots is not None and self._stock is not None):
            module.trouble = "is not answering"
            return
        module.robots = self._robots
        module.trouble = trouble_of(beat.paused, beat.alarm, module.robots)
        if beat.trouble:
            module.trouble = f"takes no orders, as {beat.trouble}"
        if self._told[0] is not module or self._told[1] is not self._stock:
            self._told = module, self._stock
            module.set_stock(dict.fromkeys(module.skus, ()) | dict(self._stock))

    def call(self) -> None:
        """Makes the calls that are due. The book's outbox must have been stored."""
        book = self._book
        if not (self.is_up and self.heartbeat and book.timeline):
            return
        if time.monotonic() < self._retry_at:
            return
        if not self._is_reading and (not self._cursor or self.heartbeat.feed_end > self._position):
            self._is_reading = True
            query = {"after": self._cursor or LATEST, "limit": MAX_PAGE}
            self._client.look_up(services.READ_FEED, **query).add_done_callback(self._on_feed)
        for request in book.outbox(self.name):
            if self._begin(name := str(getattr(request, "order", ""))):
                answer = self._client.request(in_clock_times(request, book.timeline))
                answer.add_done_callback(partial(self._on_answer, name, request))
        for name in [*book.unseen(self.name), *self._outdated]:
            if self._begin(name):
                self._outdated.pop(name, None)
                self._client.order(name).add_done_callback(partial(self._on_found, book, name))

    def _begin(self, name: str) -> bool:
        may_begin = name not in self._in_flight and len(self._in_flight) < _MAX_IN_FLIGHT
        if may_begin:
            self._in_flight.add(name)
        return may_begin

    def _end(self, name: str, reply: Reply) -> None:
        self._in_flight.discard(name)
        if reply.refusal is Refusal.UNAVAILABLE:
            self._retry_at = time.monotonic() + _RETRY
        self._changed()

    def _on_answer(self, name: str, request: Request, answer: Future[Reply]) -> None:
        self._book.answered(self.name, request, answer.result())
        self._end(name, answer.result())

    def _on_found(self, book: WarehouseBook, name: str, answer: Future[Found]) -> None:
        found = answer.result()
        if found.orders and book.timeline:
            book.sighted(self.name, name, in_steps(found.orders[0], book.timeline))
        elif found.reply.refusal is Refusal.UNKNOWN:
            book.sighted(self.name, name, None)
        else:
            self._outdated[name] = None
        self._end(name, found.reply)

    def _on_feed(self, answer: Future[tuple[Reply, Any]]) -> None:
        (reply, page), parts = answer.result(), self._book.parts_in(self.name)
        self._is_reading = False
        if reply.accepted:
            # With no cursor, anything may have happened. The look-ups come after the new one.
            names = (json.loads(each)["order"] for each in page.events) if self._cursor else parts
            self._outdated |= {name: None for name in names if name in parts}
            self._cursor, self._position = page.next, page.position
        elif reply.refusal is not Refusal.UNAVAILABLE:
            self._cursor = ""
        self._end("", reply)

    def _on_heartbeat(self, heartbeat: msg.Heartbeat) -> None:
        last = self.heartbeat
        if not heartbeat.started or (self.is_up and is_deposed(heartbeat, last)):
            return
        self.heartbeat, self._heard = heartbeat, time.monotonic()
        if last and last.server != heartbeat.server:
            self._client.abandon_all()
            self._position = -1  # The new server's feed may be another, and shorter.

    def _on_state(self, floor: msg.FleetState) -> None:
        sent = (x >= 0 for x in floor.errand_cells[::2])
        robots = zip(floor.states, floor.draining, chain(sent, repeat(False)), strict=False)
        self._robots = sum(not (state in _AWAY or any(off_duty)) for state, *off_duty in robots)

    def _on_stock(self, message: msg.Stock) -> None:
        with contextlib.suppress(ValueError):
            self._stock = stock_from(message)

    def _on_status(self, status: msg.OrderStatus) -> None:
        book = self._book
        with contextlib.suppress(ValueError):
            if book.timeline and (order := order_from(status)):
                book.forecast(self.name, in_steps(order, book.timeline))
