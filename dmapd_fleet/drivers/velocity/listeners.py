"""Notices a base that takes the other kind of `cmd_vel`, which DDS leaves unmatched in silence."""

from __future__ import annotations

import math
from typing import Any

_PERIOD = 1.0
"""Seconds between looks at the ROS graph."""
_TYPES = {True: "TwistStamped", False: "Twist"}
"""By the option `stamped`."""


class ListenerCheck:
    """Compares the subscribers of a command topic with what the driver sends, and logs a clash."""

    def __init__(self, node: Any, topic: str, stamped: bool) -> None:
        self.advice = ""
        """Says which option to set. Empty unless a subscriber takes the other type."""
        self.fault = ""
        """The advice, unless a subscriber of the right type exists too: that may be the base."""
        self._node, self._topic, self._stamped = node, topic, stamped
        self._looked_at = -math.inf

    def update(self, now: float) -> None:
        """Look again, if it is time to."""
        if abs(now - self._looked_at) < _PERIOD:
            return
        self._looked_at = now
        sent, other = _TYPES[self._stamped], _TYPES[not self._stamped]
        subscribers = self._node.get_subscriptions_info_by_topic(self._topic)
        types = {each.topic_type.removeprefix("geometry_msgs/msg/") for each in subscribers}
        advice = ""
        if other in types:
            option = f"stamped: {str(not self._stamped).lower()}"
            advice = (
                f"a subscriber of {self._topic} takes {other}, not {sent}: "
                f"if that is the base, set `{option}` in driver_options"
            )
        if advice and not self.advice:
            self._node.get_logger().warning(advice)
        self.advice, self.fault = advice, "" if sent in types else advice
