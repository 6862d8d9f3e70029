"""Stores each request before it is acknowledged, for a fleet and for an order book alike."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Generic, TypeVar

from dmapd_fleet.core.coordinator.orders.order_taker import OrderTaker
from dmapd_fleet.core.coordinator.recovery.site_outline import outline_of
from dmapd_fleet.core.coordinator.requests.batches import answer_batch
from dmapd_fleet.core.coordinator.requests.idempotency import is_refusal_final
from dmapd_fleet.core.model.batch import MAX_ITEMS, MAX_REQUESTS, Batch
from dmapd_fleet.core.model.feed_event import FeedEvent
from dmapd_fleet.core.model.order import Order
from dmapd_fleet.core.model.order_query import OrderQuery
from dmapd_fleet.core.model.requests import (
    AddItems,
    NewOrder,
    Refusal,
    ReplaceItems,
    Reply,
    Request,
)
from dmapd_fleet.core.model.robot import RobotSpec
from dmapd_fleet.core.model.site import Site
from dmapd_fleet.core.model.timeline import Timeline
from dmapd_fleet.core.model.totals import Totals
from dmapd_fleet.files.errors import InputError
from dmapd_fleet.files.state.database import Database, DatabaseError
from dmapd_fleet.files.state.sqlite_file import damaged
from dmapd_fleet.files.state.state_file import StateFile
from dmapd_fleet.files.state.store import CorruptRecord, Store

PRUNE_BATCH = 100
"""The most orders that are pruned in one call. It is low so that robots are not kept waiting."""

Taker = TypeVar("Taker", bound=OrderTaker)


class Durable(ABC, Generic[Taker]):
    """Wraps whatever takes the orders, and rebuilds it from the store if a write fails.

    `state` is a state file's path, or a database that is already open. With None, the file is
    temporary. Nothing then survives a restart, but finished orders are still moved out of memory.

    On a shared database any method may raise `LeadershipLost`, and the fleet must then be closed.
    """

    def __init__(
        self, state: Database | str | Path | None, site: Site, robots: Sequence[RobotSpec] = ()
    ) -> None:
        """Raises `InputError` for a file that is in use, damaged, too new or another site's."""
        self.on_events: Callable[[Sequence[FeedEvent]], None] = lambda _: None
        """This is called with the feed's new events, once they are stored."""
        self.site = site
        self._write_error = ""
        self._must_reload = False
        self._timeline: Timeline | None = None
        self.damage = ""
        """Describes the last part of the file that could not be read. The fleet runs on."""
        if not isinstance(state, Database):
            state = StateFile(Path(state).expanduser() if state else None, outline_of(site, robots))
        self.database = state
        try:
            self._store = Store(state)
            self.past, self.feed = self._store.past, self._store.feed
            self.coordinator = self._load()
            """The coordinator is replaced after a failed write, so keep no reference to it."""
        except (InputError, CorruptRecord) as error:
            self.close()
            raise error if isinstance(error, InputError) else damaged(state.name, error) from None
        self._save()

    @property
    def term(self) -> int:
        return self._store.term

    @property
    def trouble(self) -> str:
        """Why new orders are being refused, or an empty string if they are not."""
        return self._write_error or self.database.lack_of_room()

    @property
    def feed_end(self) -> int:
        """The number of the last event that is stored."""
        return self._store.feed_end

    def request(self, request: Request, now: float) -> Reply:
        """Apply a request as `Coordinator.request` does, and store its effect or final refusal."""
        self.database.confirm()
        if self._write_error:
            self._save()
        is_new_work = isinstance(request, NewOrder | AddItems | ReplaceItems)
        trouble = self.trouble if is_new_work else self._write_error
        if trouble:
            return Reply(Refusal.UNAVAILABLE, "", trouble)
        try:
            reply = self.coordinator.request(request, now)
        except CorruptRecord as error:
            return self.refusal_for(error)
        if (reply.accepted or is_refusal_final(request)) and not self._save():
            self._reload()
            return Reply(Refusal.UNAVAILABLE, "", self._write_error)
        return reply

    def batch(self, batch: Batch, now: float) -> tuple[Reply, list[Reply]]:
        """Apply a batch in one transaction. Return its own reply, and one for each request."""
        self.database.confirm()
        if batch.is_too_large:
            reason = f"a batch has at most {MAX_REQUESTS} requests and {MAX_ITEMS:,} items"
            return Reply(Refusal.INVALID, "", reason), []
        if self._write_error:
            self._save()
        if trouble := self.trouble if batch.orders else self._write_error:
            return Reply(Refusal.UNAVAILABLE, "", trouble), []
        try:
            replies = answer_batch(self.coordinator, batch, now)
        except CorruptRecord as error:
            self._reload()  # Drops the part of the batch that was applied.
            return self.refusal_for(error), []
        if not batch.check_only and not self._save():
            self._reload()
            return Reply(Refusal.UNAVAILABLE, "", self._write_error), []
        return Reply(), replies

    def set_timeline(self, timeline: Timeline) -> None:
        """Call `Coordinator.set_timeline`. The next `advance` stores what that changes."""
        self._timeline = timeline
        self.coordinator.set_timeline(timeline)

    def prune(self, before: float, last_event: int | None = None) -> int:
        """Delete a few finished orders, keys and events from before a step. See `Store.prune`."""
        if not self._save():
            return 0
        try:
            last_event = self.feed_end if last_event is None else last_event
            return self._store.prune(before, PRUNE_BATCH, last_event)
        except (DatabaseError, CorruptRecord) as error:
            self._note_failure(error)
            return 0

    def find(self, name: str) -> tuple[Reply, list[Order]]:
        """Look an order up by its id. The list holds the order, or is empty after a refusal."""
        self.database.confirm()
        try:
            if order := self.coordinator.order(name):
                return Reply(), [order]
        except CorruptRecord as error:
            return self.refusal_for(error), []
        return Reply(Refusal.UNKNOWN, "id", f"there is no order '{name}'"), []

    def page(self, query: OrderQuery | None = None) -> list[Order]:
        """Return the orders that a query selects. Raises `CorruptRecord`."""
        fleet, stored = self.coordinator, self._store.page(query or OrderQuery(), self._timeline)
        return [(each.id in fleet.orders and fleet.order(each.id)) or each for each in stored]

    def refusal_for(self, error: CorruptRecord) -> Reply:
        """Record the damage that a request or a query has met, and return the refusal for it."""
        self.damage = f"a part of {self.database.noun} cannot be read: {error}"
        return Reply(Refusal.UNAVAILABLE, "", self.damage)

    def totals(self) -> Totals:
        """Return the totals over every order, pruned ones included."""
        return self.coordinator.totals

    def remember(self, name: str, text: str) -> None:
        """Store a named text for the host, such as the clock time of step 0."""
        try:
            self._store.set_fact(f"host:{name}", text)
        except DatabaseError as error:
            self._note_failure(error)

    def recall(self, name: str) -> str | None:
        """Return the text that `remember` stored under this name, if there is one."""
        try:
            return self._store.fact(f"host:{name}")
        except CorruptRecord as error:
            self.refusal_for(error)
            return None

    def close(self) -> None:
        """Close the database, and unlock it."""
        self.database.close()

    @abstractmethod
    def _load(self) -> Taker:
        """Build the coordinator from the store. Raises `InputError` or `CorruptRecord`."""

    @abstractmethod
    def _write(self) -> Sequence[FeedEvent]:
        """Store all that has changed, and return its events. Raises as `Store.save` does."""

    def _save(self) -> bool:
        """Write all that has changed, and return whether that succeeded."""
        if self._must_reload and not self._reload():
            return False
        try:
            events = self._write()
        except (DatabaseError, CorruptRecord) as error:
            self._note_failure(error)
            return False
        self._write_error = ""
        self.on_events(events)
        return True

    def _note_failure(self, error: Exception) -> None:
        self._write_error = f"{self.database.noun} cannot be written: {error}"

    def _reload(self) -> bool:
        """Rebuild the coordinator from the store, which drops the changes that were not stored."""
        try:
            self.coordinator, self._must_reload = self._load(), False
        except (InputError, CorruptRecord) as error:
            self._must_reload = True
            self._note_failure(error)
        return not self._must_reload
