"""Wraps the coordinator, so that each reply and command is stored before it is sent."""

from __future__ import annotations

import time
from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

from dmapd_fleet.core.coordinator.chronicle import Chronicle
from dmapd_fleet.core.coordinator.coordinator import Coordinator
from dmapd_fleet.core.coordinator.recovery.records import SiteListing
from dmapd_fleet.core.coordinator.recovery.site_changes import reconcile
from dmapd_fleet.core.coordinator.recovery.site_outline import outline_of
from dmapd_fleet.core.coordinator.requests.batches import answer_batch
from dmapd_fleet.core.coordinator.settings import Settings
from dmapd_fleet.core.coordinator.update import Update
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
from dmapd_fleet.core.protocol.messages import Report
from dmapd_fleet.core.strategies.base import Strategy
from dmapd_fleet.files.errors import InputError
from dmapd_fleet.files.state import past
from dmapd_fleet.files.state.database import Database, DatabaseError
from dmapd_fleet.files.state.sqlite_file import damaged
from dmapd_fleet.files.state.state_file import StateFile
from dmapd_fleet.files.state.store import CorruptRecord, Store, reading

PRUNE_BATCH = 100
"""The most orders that are pruned in one call. It is low so that robots are not kept waiting."""
_RECAPS = 12
"""The replay log holds about this many snapshots of the fleet. A replay can begin at any one."""


class DurableFleet:
    """A coordinator that writes every change to the store before it is acknowledged.

    `state` is a state file's path, or a database that is already open. With None, the file is
    temporary. Nothing then survives a restart, but finished orders are still moved out of memory.

    On a shared database any method may raise `LeadershipLost`, and the fleet must then be closed.
    """

    def __init__(
        self,
        site: Site,
        robots: Sequence[RobotSpec],
        make_strategy: Callable[[], Strategy],
        settings: Settings,
        state: Database | str | Path | None,
        replay_steps: float = 0,
    ) -> None:
        """Raises `InputError` for a file that is in use, damaged, too new or another site's.

        The chronicle, from which replays are made, is kept for the last `replay_steps` steps.
        """
        self._replay_steps, self._recap_at = replay_steps, 0.0
        self._since_recap = 0
        """The number of characters that were added to the chronicle since its last recap."""
        self._unsaved: list[str] = []
        self.chronicled: deque[str] = deque(maxlen=100_000)
        """The chronicle's entries that have been stored, for the host to take and publish."""
        self._site, self._robots, self._settings = site, robots, settings
        self._make_strategy = make_strategy
        self.on_events: Callable[[Sequence[FeedEvent]], None] = lambda _: None
        """This is called with the feed's new events, once they are stored."""
        self._write_error = ""
        self._must_reload = False
        self._new_layout: SiteListing | None = None
        self._timeline: Timeline | None = None
        self._notices: list[str] = []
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
    def trouble(self) -> str:
        """Why new orders are being refused, or an empty string if they are not."""
        return self._write_error or self.database.lack_of_room()

    @property
    def feed_end(self) -> int:
        """The number of the last event that is stored."""
        return self._store.feed_end

    def request(self, request: Request, now: float) -> Reply:
        """Apply a request as `Coordinator.request` does, and store it if it is accepted."""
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
        if reply.accepted and not self._save():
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

    def report(self, report: Report, now: float) -> None:
        """Pass a report on. The next `advance` stores it. If it is lost, the robot repeats it."""
        # After a restore or a fresh start, robots remember a higher term than the store does.
        self._store.outrank(report.term)
        self.coordinator.report(report, now)

    def advance(self, now: float) -> Update:
        """Call `Coordinator.advance`. While the store cannot be written, nothing is released."""
        self.database.confirm()
        if self._write_error and not self._save():
            return Update()
        update = self.coordinator.advance(now)
        is_due = now >= self._recap_at or self._since_recap > past.MAX_CHRONICLE / _RECAPS
        if self._replay_steps and is_due:
            self._recap_at, self._since_recap = now + self._replay_steps / _RECAPS, 0
            self._chronicle.recap()
        if self._save():
            update.notices[:0], self._notices = self._notices, []
            return update
        self._reload()
        return Update()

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

    def _save(self) -> bool:
        """Write all that has changed, and return whether that succeeded."""
        if self._must_reload and not self._reload():
            return False
        recorder, feed = self.coordinator.recorder, self.coordinator.feed
        assert feed
        self._unsaved += self._chronicle.take()
        changes = replace(recorder.changes(), layout=self._new_layout, events=feed.unsaved())
        kept = self._replay_steps * (1 + 1 / _RECAPS)
        try:
            self._store.save(changes, self._unsaved if kept else (), kept)
        except (DatabaseError, CorruptRecord) as error:
            self._note_failure(error)
            return False
        recorder.saved()
        feed.saved()
        self.coordinator.term = self._store.term
        self.chronicled += self._unsaved
        self._since_recap += sum(map(len, self._unsaved))
        self._write_error, self._new_layout, self._unsaved = "", None, []
        self.on_events(changes.events)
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

    def _load(self) -> Coordinator:
        records = self._store.load()
        changes = reconcile(records, self._site, self._robots)
        self._new_layout = records.layout
        self._notices = [f"site file: {each}" for each in changes]
        # New epochs must be higher than any that robots have seen, even those that were never
        # stored. Starting from the clock time in microseconds ensures that.
        settings = replace(self._settings, first_epoch=time.time_ns() // 1000)
        strategy = self._make_strategy()
        with reading():
            fleet = Coordinator(self._site, self._robots, strategy, settings, self._store, records)
        self._chronicle, self._unsaved = Chronicle(fleet, with_moves=bool(self._replay_steps)), []
        if records.now:
            self._chronicle.remark("The token server stopped about now, and was started again")
        fleet.term = self._store.term
        fleet.set_timeline(self._timeline)
        assert fleet.feed
        for each in changes:
            fleet.feed.add("site.changed", each)
        return fleet
