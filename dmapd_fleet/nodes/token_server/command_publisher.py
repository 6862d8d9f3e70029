"""Sends each robot its command, and repeats it because any one message may be lost."""

from __future__ import annotations

import time
from dataclasses import dataclass
from typing import Any

from rclpy.node import Node

from dmapd_fleet.core.coordinator.coordinator import Coordinator
from dmapd_fleet.core.model.robot import RobotHealth
from dmapd_fleet.core.protocol.messages import Command
from dmapd_fleet.nodes.common import topics
from dmapd_fleet.nodes.common.convert.robots import command_message

_IDLE_RESEND = 1.0
"""A robot with nothing to do gets its command again at this interval in seconds."""


@dataclass
class _Channel:
    publisher: Any
    sent_at: float = 0.0
    busy: bool = False
    """Whether the last command that was sent had any instructions."""


class CommandPublisher:
    """Publishes each robot's command on that robot's own topic, and repeats it."""

    def __init__(self, node: Node, speed: float, numbering: str) -> None:
        self._node, self._numbering = node, numbering
        self._channels: dict[str, _Channel] = {}
        # A moving robot gets a new command every step, so a repeat is due only after 1.25 steps.
        self._busy_resend = min(max(1.25 / speed, 0.1), 0.75)

    def advertise(self, robot: str) -> _Channel:
        """Creates a robot's publisher. Calling this early gives DDS time to discover it."""
        if robot not in self._channels:
            self._channels[robot] = _Channel(topics.commands(robot).publisher(self._node))
        return self._channels[robot]

    def send(self, command: Command) -> None:
        channel = self.advertise(command.robot)
        channel.publisher.publish(command_message(command, self._numbering))
        channel.sent_at, channel.busy = time.monotonic(), bool(command.instructions)

    def resend(self, fleet: Coordinator) -> None:
        """Repeats each command that is due, and drops the publishers of removed robots."""
        now = time.monotonic()
        for name, robot in fleet.robots.items():
            channel = self.advertise(name)
            awaited = channel.busy or robot.health is RobotHealth.JOINING
            if now - channel.sent_at >= (self._busy_resend if awaited else _IDLE_RESEND):
                self.send(fleet.command(name))
        for name in self._channels.keys() - fleet.robots.keys():
            self._node.destroy_publisher(self._channels.pop(name).publisher)
