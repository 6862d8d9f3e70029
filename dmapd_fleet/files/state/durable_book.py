"""Wraps a warehouse's order book, so that its outbox is stored before anything is sent."""

from __future__ import annotations

import time
from collections.abc import Sequence
from pathlib import Path

from dmapd_fleet.core.coordinator.orders.order_feed import OrderFeed
from dmapd_fleet.core.coordinator.recovery.records import Records, SiteListing
from dmapd_fleet.core.model.feed_event import FLEET_RESTORED, FeedEvent
from dmapd_fleet.core.model.warehouse import Warehouse
from dmapd_fleet.core.warehouse.book import WarehouseBook
from dmapd_fleet.core.warehouse.parts import CustomerOrder
from dmapd_fleet.files.errors import InputError
from dmapd_fleet.files.state.database import Database
from dmapd_fleet.files.state.durable_orders import Durable


class DurableBook(Durable[WarehouseBook]):
    """An order book in the same kind of store as a fleet's. An order's record holds its outbox."""

    def __init__(self, warehouse: Warehouse, state: Database | str | Path | None) -> None:
        self._warehouse = warehouse
        super().__init__(state, warehouse.site)

    def advance(self, now: float) -> list[CustomerOrder] | None:
        """Call `WarehouseBook.advance`. After None, the outbox is not stored, so send nothing."""
        self.database.confirm()
        if self._write_error and not self._save():
            return None
        changed = self.coordinator.advance(now)
        if self._save():
            return changed
        self._reload()
        return None

    def _write(self) -> Sequence[FeedEvent]:
        book = self.coordinator
        self._events.add_faults(book.faults.unsaved, book.faults.open, self._announced)
        changes = Records(
            book.accounts.now,
            book.requests.next_serial,
            paused=book.accounts.is_paused,
            orders=list(book.accounts.to_store),
            totals=book.totals,
            layout=self._layout,
            faults=book.faults.unsaved,
            events=self._events.unsaved(),
            open_orders=len(book.orders),
        )
        self._store.save(changes)
        book.accounts.to_store.clear()
        self._events.saved()
        self._layout: SiteListing | None = None
        book.faults.unsaved = {}
        return changes.events

    def _load(self) -> WarehouseBook:
        records, warehouse = self._store.load(), self._warehouse
        orders = [each for each in records.orders if isinstance(each, CustomerOrder)]
        if records.robots or len(orders) < len(records.orders):
            cause = "this is the state of a fleet: give the order book a file of its own"
            raise InputError(self.database.name, "", cause)
        parts = (part for order in orders for part in order.parts)
        if gone := sorted({part.module for part in parts} - warehouse.modules.keys()):
            cause = f"open orders have parts in {gone[0]}, so the warehouse file must still list it"
            raise InputError(self.database.name, "", cause)
        # The modules remember the keys of earlier books, which are made from their orders' stamps.
        book = WarehouseBook(warehouse, self._store, first_stamp=time.time_ns() // 1000)
        book.accounts.totals, book.requests.next_serial = records.totals, records.next_serial
        book.load(orders, records.now)
        book.set_timeline(self._timeline)
        self._events = OrderFeed(book.accounts.log, lambda: book.timeline)
        self._layout = SiteListing(set(), dict(warehouse.site.stations), set())
        book.faults.load(records.faults)
        self._announced = dict(book.faults.open)
        book.accounts.is_paused = records.paused or records.is_backup
        if records.is_backup:
            book.faults.note_restore()
            self._events.add(FLEET_RESTORED, "The order book was restored from a backup")
        return book
