"""Sends each door its command and repeats it, and takes in the doors' reports."""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import replace

from rclpy.duration import Duration

from dmapd_fleet.bringup.parameters import ServerParameters
from dmapd_fleet.core.model.floor_rules import DoorProtocol
from dmapd_fleet.core.protocol.doors import DoorCommand, DoorReport
from dmapd_fleet.files.state.durable import DurableFleet
from dmapd_fleet.nodes.common.process import Process
from dmapd_fleet.nodes.token_server.doors.hardware import HardwareDoors
from dmapd_fleet.nodes.token_server.doors.link import DoorLink
from dmapd_fleet.nodes.token_server.doors.mock import MockDoors
from dmapd_fleet.nodes.token_server.doors.rmf import RmfDoors
from dmapd_fleet.nodes.token_server.rmf_names import RmfNames

_REPEAT = 1.0
"""A command is repeated after this many seconds, or sooner if `silent_after` is short."""
_LAST_WORD = Duration(seconds=1)
"""A server that stops waits this long for its last commands to arrive."""


class DoorKeeper:
    """Only commands that came of a planning round are sent.

    Before its first round a coordinator wants every door closed, even one with a robot in it.
    """

    def __init__(
        self,
        process: Process,
        given: ServerParameters,
        fleet: DurableFleet,
        now: Callable[[], float],
        changed: Callable[[], None],
        record: Callable[[str, bool], None],
    ) -> None:
        """`changed` is called when a door has news, and `record` when it opens or stops being open.

        Raises `InputError`.
        """
        self._process, self._fleet, self._now = process, fleet, now
        self._changed, self._record = changed, record
        self._repeat = min(_REPEAT, given.silent_after / 3)
        self._sent: dict[str, tuple[DoorCommand, float]] = {}
        self._reports: dict[str, DoorReport] = {}
        self._recorded: dict[str, bool] = {}
        self._links = self._connect(given)
        process.on_close(self._let_go)

    def send(self, command: DoorCommand) -> None:
        self._sent[command.door] = command, time.monotonic()
        self._links[command.door].send(command, self._now())

    def tick(self) -> None:
        """Repeats the commands that are due."""
        if not self._sent:
            return
        due = time.monotonic() - self._repeat
        for command, sent_at in list(self._sent.values()):
            if sent_at <= due:
                self.send(replace(command, term=self._fleet.term))
        for link in set(self._links.values()):
            link.poll(self._now())

    def _connect(self, given: ServerParameters) -> dict[str, DoorLink]:
        node, doors = self._process.node, self._fleet.coordinator.site.doors
        if doors and given.mock_doors:
            return dict.fromkeys(doors, MockDoors(self._hear, node, doors))
        links: dict[str, DoorLink] = {}
        if rmf := {name: each for name, each in doors.items() if each.protocol is DoorProtocol.RMF}:
            names = RmfNames(given.rmf_namespace, node.get_namespace())
            silence = given.silent_after * given.speed
            links |= dict.fromkeys(rmf, RmfDoors(self._hear, node, rmf, names, self._now, silence))
        if others := doors.keys() - rmf.keys():
            links |= dict.fromkeys(others, HardwareDoors(self._hear, node))
        return links

    def _hear(self, report: DoorReport) -> None:
        if report.door not in self._sent:
            if report.door not in self._links:
                text = f"ignored a report from door {report.door[:128]!r}, which the site lacks"
                self._process.node.get_logger().warning(text, throttle_duration_sec=60)
            return
        before = self._fleet.coordinator.doors[report.door], self._reports.get(report.door)
        self._fleet.door_report(report, self._now())
        self._reports[report.door] = report
        if before != (self._fleet.coordinator.doors[report.door], report):
            self._changed()
        # After a restart, a door that stood open all along is not reported as open at first.
        is_known = report.open or report.door in self._recorded or not self._is_asked(report.door)
        if is_known and self._recorded.get(report.door) != report.open:
            self._recorded[report.door] = report.open
            self._record(report.door, report.open)

    def _is_asked(self, door: str) -> bool:
        return self._sent[door][0].open

    def _let_go(self) -> None:
        """Lets go of each door that no robot is in, or may drive into while no server runs."""
        if not (self._process.stopping and self._sent):  # A deposed server must say nothing more.
            return
        fleet = self._fleet.coordinator
        reach = fleet.settings.lookahead + 1
        held = {
            c for r in fleet.robots.values() for c in (*fleet.known_cells(r)[:reach], *r.covers)
        }
        for name, (command, _) in list(self._sent.items()):
            if command.open and held.isdisjoint(fleet.site.doors[name].cells):
                self.send(replace(command, number=command.number + 1, open=False))
        for link in set(self._links.values()):
            if link.publisher:
                link.publisher.wait_for_all_acked(_LAST_WORD)
