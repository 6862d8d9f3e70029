"""Declares the fleet's topics: their names under the fleet's namespace, their types and QoS.

The docstring under each topic goes into the manual's reference.
"""

from __future__ import annotations

import re
import zlib
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy

from dmapd_fleet import msg

BACKLOG = 5_000
"""This many messages can queue up for a busy subscriber."""

LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
"""With this profile, a subscriber that starts late gets the last message."""
QUEUED = QoSProfile(depth=BACKLOG)
REPLAYED = QoSProfile(depth=BACKLOG, durability=DurabilityPolicy.TRANSIENT_LOCAL)
"""With this profile, a subscriber that starts late gets the last `BACKLOG` messages."""


def _best_effort(depth: int) -> QoSProfile:
    # These messages carry whole state and are sent again. On a lossy link, reliable delivery
    # would hold the newest back for seconds while it repaired an older one.
    return QoSProfile(depth=depth, reliability=ReliabilityPolicy.BEST_EFFORT)


@dataclass(frozen=True)
class Topic:
    """Holds the name, type and QoS that both ends of a topic must agree on."""

    name: str
    type: Any
    qos: QoSProfile

    def publisher(self, node: Node) -> Any:
        return node.create_publisher(self.type, self.name, self.qos)

    def subscribe(self, node: Node, callback: Callable[[Any], None]) -> Any:
        return node.create_subscription(self.type, self.name, callback, self.qos)


NEW_ORDERS = Topic("orders/new", msg.NewOrder, QUEUED)
"""Publish here to place an order."""
ADDITIONS = Topic("orders/additions", msg.Addition, QUEUED)
"""Publish here to add items to an order."""
ORDER_STATUS = Topic("orders/status", msg.OrderStatus, QUEUED)
"""The token server publishes each change to an order, and its answers to the two topics above."""

HEARTBEAT = Topic("fleet/heartbeat", msg.Heartbeat, _best_effort(10))
"""The token server publishes its step clock and its totals ten times a second."""
FLEET_STATE = Topic("fleet/state", msg.FleetState, LATCHED)
"""The token server publishes the robots, paths and open items up to five times a second."""
TOTALS = Topic("fleet/totals", msg.OrderTotals, LATCHED)
"""The token server publishes the counts of completed, cancelled and late orders."""
STOCK = Topic("fleet/stock", msg.Stock, LATCHED)
"""The token server publishes what the dispensers hold."""
FAULTS = Topic("fleet/faults", msg.Faults, LATCHED)
"""The token server lists the problems that need an operator."""
_COMMANDS = Topic("ROBOT/command", msg.RobotCommand, _best_effort(1))
"""The token server sends one robot its released instructions, at least once a second."""
REPORTS = Topic("fleet/reports", msg.RobotReport, _best_effort(BACKLOG))
"""Each agent reports its robot's whole state on every change, and once a second."""
ACTIVITY = Topic("fleet/activity", msg.Activity, REPLAYED)
"""The agents and the token server publish what robots, doors and lifts have done, for traces."""
CHRONICLE = Topic("fleet/chronicle", msg.Chronicle, REPLAYED)
"""The token server publishes the new entries of the event log that replays show."""
MISHAPS = Topic("fleet/mishaps", msg.Mishap, REPLAYED)
"""The order manager injects a scenario's stalls, jams and failures into simulated hardware."""

HARDWARE_REQUESTS = Topic("hardware/requests", msg.HardwareRequest, QUEUED)
"""An agent asks a dispenser to fill a tote, or a station to empty one."""
HARDWARE_RESULTS = Topic("hardware/results", msg.HardwareResult, QUEUED)
"""The dispenser or the station answers an agent's request."""
DOOR_COMMANDS = Topic("hardware/door_commands", msg.DoorCommand, QUEUED)
"""The token server asks a door to open or lets it close, on each change and once a second."""
DOOR_REPORTS = Topic("hardware/door_reports", msg.DoorReport, QUEUED)
"""A door reports its whole state on every change, and at least once a second."""
LIFT_COMMANDS = Topic("hardware/lift_commands", msg.LiftCommand, QUEUED)
"""The token server calls a lift to a level or lets it go, on each change and once a second."""
LIFT_REPORTS = Topic("hardware/lift_reports", msg.LiftReport, QUEUED)
"""A lift reports its whole state on every change, and at least once a second."""

DIAGNOSTICS = Topic("/diagnostics", DiagnosticArray, QoSProfile(depth=10))
"""The token server reports on the orders, robots, closures and clocks once a second."""


def commands(robot: str) -> Topic:
    """Returns one robot's command topic, which spares its radio the other robots' commands."""
    return replace(_COMMANDS, name=f"{robot_namespace(robot)}/command")


def robot_namespace(robot: str) -> str:
    """Returns a robot's namespace under the fleet's. It is the id, if that is a valid ROS name."""
    if re.fullmatch(r"[A-Za-z](_?[A-Za-z0-9])*", robot):
        return robot
    # The checksum keeps `a-1` apart from `a.1`.
    words = re.findall(r"[A-Za-z0-9]+", robot[:64])
    return "_".join(["robot", *words, f"{zlib.crc32(robot.encode()):08x}"])
