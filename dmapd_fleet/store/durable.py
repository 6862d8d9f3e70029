"""A coordinator whose every answer and release is stored before anyone hears of it."""

from __future__ import annotations

import shutil
import sqlite3
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from dmapd_fleet.fleet.coordinator import Coordinator
from dmapd_fleet.fleet.protocol import Report
from dmapd_fleet.fleet.records import Records
from dmapd_fleet.fleet.settings import Settings
from dmapd_fleet.fleet.update import Update
from dmapd_fleet.formats.errors import InputError
from dmapd_fleet.model.grid import Cell, label
from dmapd_fleet.model.order import ItemState, Order
from dmapd_fleet.model.requests import AddItems, NewOrder, Refusal, Reply, Request
from dmapd_fleet.model.robot import RobotSpec
from dmapd_fleet.model.site import Site
from dmapd_fleet.store.state_file import StateFile, Totals
from dmapd_fleet.strategies.base import Strategy

RESERVE_BYTES = 16 << 20
"""With less room than this, new work is refused so that the work in hand can be finished."""


class DurableFleet:
    """With no path, nothing outlives it, but finished orders still leave memory."""

    def __init__(
        self,
        site: Site,
        robots: Sequence[RobotSpec],
        make_strategy: Callable[[], Strategy],
        settings: Settings,
        path: str | Path | None,
    ) -> None:
        """Raises `InputError` for a file that is in use, foreign, damaged or too new."""
        self._site, self._robots, self._settings = site, robots, settings
        self._make_strategy = make_strategy
        self._path = Path(path).expanduser() if path else None
        self._write_error = ""
        self._file = StateFile(self._path)
        try:
            self.coordinator = self._load()
            """Replaced after a failed write, so do not keep it."""
        except InputError:
            self.close()
            raise

    @property
    def trouble(self) -> str:
        """Why new orders are refused; empty if they are not."""
        if self._write_error:
            return self._write_error
        try:
            full = self._path and shutil.disk_usage(self._path).free < RESERVE_BYTES
        except OSError as error:
            return f"the state file cannot be reached: {error.strerror}"
        return "the state file's disk is nearly full" if full else ""

    def request(self, request: Request, now: float) -> Reply:
        """As `Coordinator.request`, and stored if it is accepted."""
        if self._write_error:
            self._save()
        trouble = self.trouble if isinstance(request, NewOrder | AddItems) else self._write_error
        if trouble:
            return Reply(Refusal.UNAVAILABLE, "", trouble)
        reply = self.coordinator.request(request, now)
        if reply.accepted and not self._save():
            self.coordinator = self._load()
            return Reply(Refusal.UNAVAILABLE, "", self._write_error)
        return reply

    def report(self, report: Report, now: float) -> None:
        """As `Coordinator.report`. It is stored by the next `advance`; a robot repeats itself."""
        self.coordinator.report(report, now)

    def advance(self, now: float) -> Update:
        """As `Coordinator.advance`. While the file cannot be written, nothing is released."""
        if self._write_error and not self._save():
            return Update([], [], [])
        update = self.coordinator.advance(now)
        if self._save():
            return update
        self.coordinator = self._load()
        return Update([], [], [])

    def page(self, after: int = -1, limit: int = 100, state: str | None = None) -> list[Order]:
        """Orders by serial: all, those in one state, or those that are "open"."""
        live = self.coordinator.orders
        return [live.get(order.id, order) for order in self._file.page(after, limit, state)]

    def totals(self) -> Totals:
        """Over every order that is stored."""
        return self._file.totals()

    def remember(self, name: str, text: str) -> None:
        """Store one of the host's own facts, such as the time of step 0."""
        try:
            self._file.set_fact(f"host:{name}", text)
        except sqlite3.Error as error:
            self._note_failure(error)

    def recall(self, name: str) -> str | None:
        """What `remember` stored."""
        return self._file.fact(f"host:{name}")

    def close(self) -> None:
        """Let go of the file."""
        self._file.close()

    def _save(self) -> bool:
        recorder = self.coordinator.recorder
        try:
            self._file.save(recorder.changes())
        except sqlite3.Error as error:
            self._note_failure(error)
            return False
        recorder.saved()
        self._write_error = ""
        return True

    def _note_failure(self, error: sqlite3.Error) -> None:
        self._write_error = f"the state file cannot be written: {error}"

    def _load(self) -> Coordinator:
        try:
            records = self._file.load()
        except (sqlite3.Error, ValueError, LookupError, TypeError) as error:
            raise InputError(self._path, "", f"the state file is damaged: {error}") from None
        for what, cell in _cells_in_use(records):
            if not self._site.grid.is_free(cell):
                cause = f"{label(cell)} is not a free cell of this map: is it another site's file?"
                raise InputError(self._path, what, cause)
        # Robots may have seen epochs that were never stored. The clock has passed them all.
        settings = replace(self._settings, first_epoch=time.time_ns() // 1000)
        strategy = self._make_strategy()
        return Coordinator(self._site, self._robots, strategy, settings, self._file, records)


def _cells_in_use(records: Records) -> Iterator[tuple[str, Cell]]:
    for name, robot in records.robots.items():
        if robot and robot.cell:
            yield f"robot {name}", robot.cell
            yield from ((f"robot {name}", each.cell) for each in robot.outstanding)
    for order in records.orders:
        cells = [item.cell for item in order.items_in(ItemState.WAITING, ItemState.ASSIGNED)]
        yield from ((f"order {order.id}", cell) for cell in [*cells, order.station] if cell)
    yield from (("closed cells", cell) for cell in records.closed)
    yield from ((f"SKU {sku}", cell) for sku, cell in records.stock)
