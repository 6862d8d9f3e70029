"""The topics on which a robot says its level, and is asked to change it."""

from __future__ import annotations

import math

from rclpy.qos import QoSProfile, ReliabilityPolicy
from std_msgs.msg import String

from dmapd_fleet.drivers.base import Context
from dmapd_fleet.drivers.pose.levels import Levels
from dmapd_fleet.drivers.ros_node import names_from, node_of

_PERIOD = 1.0
"""A request is repeated after this many seconds. None is kept for later, when it may be wrong."""
# A best-effort subscription matches any publisher.
_LEVEL_QOS = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)


def connect_levels(context: Context, topic: str, levels: Levels) -> None:
    """Join `levels` to the robot's `level_topic`, if it has one."""
    if not topic:
        return
    node, asked_at = node_of(context), -math.inf
    with names_from(context, "driver_options.level_topic"):
        node.create_subscription(String, topic, lambda said: levels.hear(said.data), _LEVEL_QOS)
        requests = node.create_publisher(String, f"{topic}_request", QoSProfile(depth=1))

    def ask(level: str) -> None:
        nonlocal asked_at
        if abs((now := context.clock.now()) - asked_at) >= _PERIOD:
            asked_at = now
            requests.publish(String(data=level))

    levels.ask = ask
