"""Gives Nav2's controller server a speed limit, on the topic that its speed filter would use."""

from __future__ import annotations

import math
from typing import Any

from rclpy.qos import QoSProfile

from dmapd_fleet.drivers.base import Context
from dmapd_fleet.drivers.nav2.options import Nav2Options
from dmapd_fleet.drivers.ros_node import names_from, node_of

_PERIOD = 0.5
"""The seconds between repeats of a limit, which a restarted server has forgotten."""
_NO_LIMIT = 0.0
_UNNAMED = "_NODE_NAME_UNKNOWN_"


class SpeedLimitPublisher:
    """Implements `Limiter` for a real Nav2."""

    def __init__(self, context: Context, options: Nav2Options) -> None:
        from nav2_msgs.msg import SpeedLimit

        self._type, self._clock = SpeedLimit, context.clock
        self._node: Any = node_of(context)
        with names_from(context, "driver_options.speed_limit_topic"):
            topic = options.speed_limit_topic
            self._publisher = self._node.create_publisher(SpeedLimit, topic, QoSProfile(depth=1))
        self._share, self._trouble = 1.0, ""
        self._sent_at = self._checked_at = -math.inf

    def limit(self, share: float) -> None:
        now = self._clock.now()
        if share != self._share or abs(now - self._sent_at) >= _PERIOD:
            self._share, self._sent_at = share, now
            # A limit in metres a second would speed up a robot that Nav2 drives more slowly.
            percent = 100 * share if share < 1 else _NO_LIMIT
            self._publisher.publish(self._type(percentage=True, speed_limit=percent))

    def trouble(self) -> str:
        if abs((now := self._clock.now()) - self._checked_at) >= _PERIOD:
            self._checked_at, self._trouble = now, self._check()
        return self._trouble

    def _check(self) -> str:
        topic = self._publisher.topic_name
        if not self._publisher.get_subscription_count():
            return f"Nav2 takes no speed limits on {topic}: check speed_limit_topic"
        # A killed agent's publisher lingers in the graph, under this node's name.
        for other in self._node.get_publishers_info_by_topic(topic):
            if other.node_name not in (self._node.get_name(), _UNNAMED):
                return f"{other.node_name} sets speed limits on {topic} too: remove its filter"
        return ""
