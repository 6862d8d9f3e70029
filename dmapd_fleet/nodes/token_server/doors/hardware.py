"""Reaches doors or lifts on the fleet's own hardware topics."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from rclpy.node import Node

from dmapd_fleet.nodes.common.convert.by_name import from_message, to_message
from dmapd_fleet.nodes.common.convert.robots import check_counts
from dmapd_fleet.nodes.common.topics import Topic
from dmapd_fleet.nodes.token_server.doors.link import Command, Link, Report, name_in


class HardwareLink(Link[Command, Report]):
    def __init__(
        self,
        hear: Callable[[Report], None],
        node: Node,
        commands: Topic,
        reports: Topic,
        kind: type[Report],
    ) -> None:
        super().__init__(hear)
        self._log, self._commands = node.get_logger(), commands
        self._kind: type[Report] = kind
        self.publisher = commands.publisher(node)
        reports.subscribe(node, self._on_report)

    def send(self, command: Command, now: float) -> None:
        self.publisher.publish(to_message(self._commands.type, command))

    def _on_report(self, message: Any) -> None:
        report = from_message(self._kind, message)
        try:
            check_counts(report, "number", "term")
        except ValueError as error:
            text = f"ignored a report from {name_in(report)[:128]!r}: {error}"
            self._log.warning(text, throttle_duration_sec=5)
        else:
            self._hear(report)
