"""Wraps the coordinator, so that each reply and command is stored before it is sent."""

from __future__ import annotations

import time
from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path

from dmapd_fleet.core.coordinator.chronicle import Chronicle
from dmapd_fleet.core.coordinator.coordinator import Coordinator
from dmapd_fleet.core.coordinator.recovery.records import SiteListing
from dmapd_fleet.core.coordinator.recovery.site_changes import reconcile
from dmapd_fleet.core.coordinator.requests.checks import Refused
from dmapd_fleet.core.coordinator.requests.place_names import with_cells
from dmapd_fleet.core.coordinator.settings import Settings
from dmapd_fleet.core.coordinator.update import Update
from dmapd_fleet.core.model.batch import Batch
from dmapd_fleet.core.model.feed_event import FeedEvent
from dmapd_fleet.core.model.requests import Reply, Request
from dmapd_fleet.core.model.robot import RobotSpec
from dmapd_fleet.core.model.site import Site
from dmapd_fleet.core.protocol.doors import DoorReport
from dmapd_fleet.core.protocol.lifts import LiftReport
from dmapd_fleet.core.protocol.messages import Report
from dmapd_fleet.core.strategies.base import Strategy
from dmapd_fleet.files.state import past
from dmapd_fleet.files.state.database import Database
from dmapd_fleet.files.state.durable_orders import Durable
from dmapd_fleet.files.state.store import reading

_RECAPS = 12
"""The replay log holds about this many snapshots of the fleet. A replay can begin at any one."""


class DurableFleet(Durable[Coordinator]):
    """A coordinator that writes every change to the store before it is acknowledged."""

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
        self._robots, self._settings = robots, settings
        self._make_strategy = make_strategy
        self._new_layout: SiteListing | None = None
        self._notices: list[str] = []
        super().__init__(state, site, robots)

    def report(self, report: Report, now: float) -> None:
        """Pass a report on. The next `advance` stores it. If it is lost, the robot repeats it."""
        # After a restore or a fresh start, robots remember a higher term than the store does.
        self._store.outrank(report.term)
        self.coordinator.report(report, now)

    def door_report(self, report: DoorReport, now: float) -> None:
        """Pass a door's report on. Like a robot, a door may remember a higher term."""
        self._store.outrank(report.term)
        self.coordinator.door_report(report, now)

    def lift_report(self, report: LiftReport, now: float) -> None:
        """Pass a lift's report on, as for a door."""
        self._store.outrank(report.term)
        self.coordinator.lift_report(report, now)

    def request(self, request: Request, now: float) -> Reply:
        """A lane graph's places may be given by name."""
        try:
            request = with_cells(request, self.site, self.coordinator.dispensers)
        except Refused as refused:
            return refused.reply
        return super().request(request, now)

    def batch(self, batch: Batch, now: float) -> tuple[Reply, list[Reply]]:
        skus = cache(self.coordinator.dispensers)
        orders = [with_cells(each, self.site, skus) for each in batch.orders]
        return super().batch(replace(batch, orders=orders), now)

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

    def _write(self) -> Sequence[FeedEvent]:
        recorder, feed = self.coordinator.recorder, self.coordinator.feed
        assert feed
        self._unsaved += self._chronicle.take()
        changes = replace(recorder.changes(), layout=self._new_layout, events=feed.unsaved())
        kept = self._replay_steps * (1 + 1 / _RECAPS)
        self._store.save(changes, self._unsaved if kept else (), kept)
        recorder.saved()
        feed.saved()
        self.coordinator.term = self._store.term
        self.chronicled += self._unsaved
        self._since_recap += sum(map(len, self._unsaved))
        self._new_layout, self._unsaved = None, []
        return changes.events

    def _load(self) -> Coordinator:
        records = self._store.load()
        changes = reconcile(records, self.site, self._robots)
        self._new_layout = records.layout
        self._notices = [f"site file: {each}" for each in changes]
        # New epochs must be higher than any that robots have seen, even those that were never
        # stored. Starting from the clock time in microseconds ensures that.
        settings = replace(self._settings, first_epoch=time.time_ns() // 1000)
        strategy = self._make_strategy()
        with reading():
            fleet = Coordinator(self.site, self._robots, strategy, settings, self._store, records)
        self._chronicle, self._unsaved = Chronicle(fleet, with_moves=bool(self._replay_steps)), []
        if records.now:
            self._chronicle.remark("The token server stopped about now, and was started again")
        fleet.term = self._store.term
        fleet.set_timeline(self._timeline)
        assert fleet.feed
        for each in changes:
            fleet.feed.add("site.changed", each)
        return fleet
