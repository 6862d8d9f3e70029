"""Simulates doors inside the token server, so that no command can reach a real one."""

from __future__ import annotations

from collections.abc import Mapping

from rclpy.node import Node

from dmapd_fleet import msg
from dmapd_fleet.core.model.floor_rules import Door
from dmapd_fleet.core.protocol.doors import DoorCommand
from dmapd_fleet.drivers.mock_door import MockDoor
from dmapd_fleet.nodes.common import topics
from dmapd_fleet.nodes.token_server.doors.link import DoorLink, Hear


class MockDoors(DoorLink):
    def __init__(self, hear: Hear, node: Node, doors: Mapping[str, Door]) -> None:
        super().__init__(hear)
        self._doors = {name: MockDoor(name, door.opens_in) for name, door in doors.items()}
        self._sticks: list[msg.Mishap] = []
        self._log = node.get_logger()
        topics.MISHAPS.subscribe(node, self._on_mishap)

    def send(self, command: DoorCommand, now: float) -> None:
        self._stick(now)
        self._doors[command.door].receive(command, now)

    def poll(self, now: float) -> None:
        self._stick(now)
        for door in self._doors.values():
            self._hear(door.report(now))

    def _stick(self, now: float) -> None:
        for each in self._sticks:
            if not each.at > now:
                self._doors[each.door].stick(each.at if each.at >= 0 else now, each.steps)
        self._sticks = [each for each in self._sticks if each.at > now]

    def _on_mishap(self, mishap: msg.Mishap) -> None:
        if mishap.kind == "stick" and mishap.door in self._doors:
            self._sticks.append(mishap)
        elif mishap.kind == "stick":
            self._log.warning(f"ignored a mishap: there is no door {mishap.door!r}")
