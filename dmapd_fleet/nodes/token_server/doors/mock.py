"""Simulates doors or lifts inside the token server, so that no command can reach a real one."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from typing import Any

from rclpy.node import Node

from dmapd_fleet import msg
from dmapd_fleet.core.model.site import Site
from dmapd_fleet.nodes.common import topics
from dmapd_fleet.nodes.token_server.doors.link import Command, Link, Report, name_in


class MockLink(Link[Command, Report]):
    def __init__(
        self, hear: Callable[[Report], None], node: Node, site: Site, mocks: Mapping[str, Any]
    ) -> None:
        """`mocks` has a `MockDoor` or a `MockLift` for each name."""
        super().__init__(hear)
        self._mocks = mocks
        self._known: Collection[str] = {*site.doors, *site.lifts}
        self._sticks: list[msg.Mishap] = []
        self._log = node.get_logger()
        topics.MISHAPS.subscribe(node, self._on_mishap)

    def send(self, command: Command, now: float) -> None:
        self._stick(now)
        self._mocks[name_in(command)].receive(command, now)

    def poll(self, now: float) -> None:
        self._stick(now)
        for mock in self._mocks.values():
            self._hear(mock.report(now))

    def _stick(self, now: float) -> None:
        for each in self._sticks:
            if not each.at > now:
                self._mocks[each.door].stick(each.at if each.at >= 0 else now, each.steps)
        self._sticks = [each for each in self._sticks if each.at > now]

    def _on_mishap(self, mishap: msg.Mishap) -> None:
        if mishap.kind == "stick" and mishap.door in self._mocks:
            self._sticks.append(mishap)
        elif mishap.kind == "stick" and mishap.door not in self._known:
            self._log.warning(f"ignored a mishap: there is no door or lift {mishap.door!r}")
