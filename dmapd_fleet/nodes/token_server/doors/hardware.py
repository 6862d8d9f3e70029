"""Reaches doors on the fleet's own hardware topics."""

from __future__ import annotations

from rclpy.node import Node

from dmapd_fleet import msg
from dmapd_fleet.core.protocol.doors import DoorCommand
from dmapd_fleet.nodes.common import topics
from dmapd_fleet.nodes.common.convert.hardware import door_command_message, door_report_from
from dmapd_fleet.nodes.token_server.doors.link import DoorLink, Hear


class HardwareDoors(DoorLink):
    def __init__(self, hear: Hear, node: Node) -> None:
        super().__init__(hear)
        self._log = node.get_logger()
        self.publisher = topics.DOOR_COMMANDS.publisher(node)
        topics.DOOR_REPORTS.subscribe(node, self._on_report)

    def send(self, command: DoorCommand, now: float) -> None:
        self.publisher.publish(door_command_message(command))

    def _on_report(self, message: msg.DoorReport) -> None:
        try:
            report = door_report_from(message)
        except ValueError as error:
            text = f"ignored a report from door {message.door!r}: {error}"
            self._log.warning(text, throttle_duration_sec=5)
        else:
            self._hear(report)
