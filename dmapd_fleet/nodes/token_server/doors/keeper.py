"""Sends each door or lift its command and repeats it, and takes in their reports."""

from __future__ import annotations

import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import Any, ClassVar, Generic

from rclpy.duration import Duration

from dmapd_fleet import msg
from dmapd_fleet.bringup.parameters import ServerParameters
from dmapd_fleet.core.model.floor_rules import Door, DoorProtocol, Lift
from dmapd_fleet.core.model.grid import Cell
from dmapd_fleet.files.state.durable import DurableFleet
from dmapd_fleet.nodes.common.process import Process
from dmapd_fleet.nodes.token_server.doors.link import Command, Link, Report, name_in
from dmapd_fleet.nodes.token_server.doors.mock import MockLink
from dmapd_fleet.nodes.token_server.rmf_names import RmfNames

_REPEAT = 1.0
"""A command is repeated after this many seconds, or sooner if `silent_after` is short."""
_LAST_WORD = Duration(seconds=1)
"""A server that stops waits this long for its last commands to arrive."""


class Keeper(ABC, Generic[Command, Report]):
    """Only commands that came of a planning round are sent.

    Before its first round a coordinator needs no door or lift, even one with a robot in it.
    """

    noun: ClassVar[str]

    def __init__(
        self,
        process: Process,
        given: ServerParameters,
        fleet: DurableFleet,
        now: Callable[[], float],
        changed: Callable[[], None],
        record: Callable[[msg.Activity], None],
    ) -> None:
        """`changed` is called when one has news, and `record` when it opens or stops being open.

        Raises `InputError`.
        """
        self._process, self._fleet, self._now = process, fleet, now
        self._site, self._changed, self._record = fleet.coordinator.site, changed, record
        self._repeat = min(_REPEAT, given.silent_after / 3)
        self._sent: dict[str, tuple[Command, float]] = {}
        self._reports: dict[str, Report] = {}
        self._recorded: dict[str, msg.Activity] = {}
        self._links: dict[str, Link[Command, Report]] = self._connect(given)
        process.on_close(self._let_go)

    @abstractmethod
    def _listed(self) -> Mapping[str, Door | Lift]:
        """Returns those that the site has, by name."""

    @abstractmethod
    def _cells(self, name: str) -> Iterable[Cell]:
        """Returns the cells of the doorway, or of the cabin."""

    @abstractmethod
    def _mock(self, name: str) -> Any: ...

    @abstractmethod
    def _hardware_link(self) -> Link[Command, Report]: ...

    @abstractmethod
    def _rmf_link(self, ours: list[str], names: RmfNames, silence: float) -> Link[Command, Report]:
        """`silence` is `silent_after` in steps."""

    @abstractmethod
    def _pass_on(self, report: Report) -> bool:
        """Gives a report to the coordinator, and returns whether that has changed a state."""

    @abstractmethod
    def _released(self, command: Command) -> Command:
        """Returns the command as it would be if it asked for nothing."""

    @abstractmethod
    def _activity(self, report: Report) -> msg.Activity:
        """Describes a report for the trace, with no times."""

    def send(self, command: Command) -> None:
        self._sent[name_in(command)] = command, time.monotonic()
        self._links[name_in(command)].send(command, self._now())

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

    def _connect(self, given: ServerParameters) -> dict[str, Link[Command, Report]]:
        node, listed = self._process.node, self._listed()
        if listed and given.mock_doors:
            mocks = {name: self._mock(name) for name in listed}
            return dict.fromkeys(listed, MockLink(self._hear, node, self._site, mocks))
        links: dict[str, Link[Command, Report]] = {}
        if rmf := [name for name, each in listed.items() if each.protocol is DoorProtocol.RMF]:
            names = RmfNames(given.rmf_namespace, node.get_namespace())
            silence = given.silent_after * given.speed
            links |= dict.fromkeys(rmf, self._rmf_link(rmf, names, silence))
        if others := listed.keys() - links.keys():
            links |= dict.fromkeys(others, self._hardware_link())
        return links

    def _hear(self, report: Report) -> None:
        if (name := name_in(report)) not in self._sent:
            if name not in self._links:
                text = f"ignored a report from {self.noun} {name[:128]!r}, which the site lacks"
                self._process.node.get_logger().warning(text, throttle_duration_sec=60)
            return
        is_news = self._reports.get(name) != report
        self._reports[name] = report
        if self._pass_on(report) or is_news:
            self._changed()
        # After a restart, one that stood open all along is not reported as open at first.
        is_known = report.open or name in self._recorded or not self._is_asked(name)
        if is_known and self._recorded.get(name) != (activity := self._activity(report)):
            self._recorded[name] = activity
            self._record(self._activity(report))

    def _is_asked(self, name: str) -> bool:
        command, _ = self._sent[name]
        return command != self._released(command)

    def _let_go(self) -> None:
        """Lets go of each one that no robot is in, or may drive into while no server runs."""
        if not (self._process.stopping and self._sent):  # A deposed server must say nothing more.
            return
        fleet = self._fleet.coordinator
        reach = fleet.settings.lookahead + 1
        held = {
            c for r in fleet.robots.values() for c in (*fleet.known_cells(r)[:reach], *r.covers)
        }
        for name, (command, _) in list(self._sent.items()):
            if self._is_asked(name) and held.isdisjoint(self._cells(name)):
                self.send(replace(self._released(command), number=command.number + 1))
        for link in set(self._links.values()):
            if link.publisher:
                link.publisher.wait_for_all_acked(_LAST_WORD)
