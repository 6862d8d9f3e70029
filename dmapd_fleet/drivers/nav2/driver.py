"""The ROS side of the Nav2 driver, which reads poses and sends `FollowPath` goals."""

from __future__ import annotations

from dmapd_fleet.drivers.base import Context
from dmapd_fleet.drivers.nav2.action import FollowPathClient
from dmapd_fleet.drivers.nav2.limiter import SpeedLimitPublisher
from dmapd_fleet.drivers.nav2.navigator import Navigator
from dmapd_fleet.drivers.nav2.options import Nav2Options
from dmapd_fleet.drivers.pose.source import PoseSource
from dmapd_fleet.drivers.speed_limits import slow_lane, slow_zones


class Nav2Driver(Navigator):
    """Drives any robot that runs Nav2's controller server."""

    def __init__(self, context: Context) -> None:
        options = context.options(Nav2Options)
        controller = FollowPathClient(context, options)
        is_slowed = slow_zones(context) or slow_lane(context)
        limiter = SpeedLimitPublisher(context, options) if is_slowed else None
        super().__init__(context, options, controller, self._warn, limiter)
        self._poses = PoseSource(context, options, self.observe, self.tracker.reject)

    def _warn(self, text: str) -> None:
        assert self.context.node
        self.context.node.get_logger().warning(text)
