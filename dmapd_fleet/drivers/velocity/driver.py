"""The ROS side of the velocity and Gazebo drivers, which read poses and publish `cmd_vel`."""

from __future__ import annotations

import math

from geometry_msgs.msg import Twist, TwistStamped
from rclpy.qos import QoSProfile
from rclpy.time import Time

from dmapd_fleet.core.model.scenario import Disconnect, Fail, Mishap, Repair, Stall
from dmapd_fleet.drivers.base import Context
from dmapd_fleet.drivers.pose.geometry import STILL, Velocity
from dmapd_fleet.drivers.pose.lane_check import check_one_level
from dmapd_fleet.drivers.pose.level_topics import connect_levels
from dmapd_fleet.drivers.pose.reading import PoseReading
from dmapd_fleet.drivers.pose.source import PoseSource
from dmapd_fleet.drivers.ros_node import names_from, node_of
from dmapd_fleet.drivers.velocity.options import VelocityOptions, gazebo_options
from dmapd_fleet.drivers.velocity.pilot import Pilot
from dmapd_fleet.drivers.velocity.subscriber_check import SubscriberCheck

# A reliable publisher matches both reliable and best-effort subscriptions.
_COMMAND_QOS = QoSProfile(depth=1)

_QUIET_AFTER = 1.0
"""A robot at rest is sent zeros for this many seconds, and `cmd_vel` is then left to others."""


class _RosPilot(Pilot):
    """Connects a `Pilot` to the robot's pose and `cmd_vel` topics."""

    def __init__(self, context: Context, options: VelocityOptions) -> None:
        super().__init__(context, options)
        node = node_of(context)
        command_type = TwistStamped if options.stamped else Twist
        with names_from(context):
            self._publisher = node.create_publisher(
                command_type, options.cmd_vel_topic, _COMMAND_QOS
            )
        self._poses = PoseSource(context, options, self.observe, self.tracker.reject)
        connect_levels(context, options.level_topic, self.levels)
        self._running = False

    def start(self) -> None:
        self._running = True

    def close(self) -> None:
        self._running = False
        self._send(STILL, self.context.clock.now())

    def _send(self, velocity: Velocity, now: float) -> None:
        message = TwistStamped()
        stamp = self.context.clock.to_stamp(now)
        message.header.stamp = Time(nanoseconds=round(stamp * 1e9)).to_msg()
        message.header.frame_id = self.options.base_frame
        twist = message.twist
        twist.linear.x, twist.linear.y, twist.angular.z = velocity
        self._publisher.publish(message if self.options.stamped else twist)


class VelocityDriver(_RosPilot):
    """Drives any base that takes `cmd_vel` and publishes its pose."""

    def __init__(self, context: Context) -> None:
        super().__init__(context, context.options(VelocityOptions))
        self._driven_at = -math.inf
        topic = self._publisher.topic_name
        self._subscribers = SubscriberCheck(context.node, topic, self.options.stamped)

    def start(self) -> None:
        super().start()
        self._tick()

    def _tick(self) -> None:
        if not self._running:
            return
        now = self.context.clock.now()
        self.context.clock.call_at(now + 1 / self.options.rate, self._tick)
        self._subscribers.update(now)
        was_moving = self.tracker.velocity != STILL
        velocity = self.steer(now)
        if was_moving or velocity != STILL:
            self._driven_at = now
        if now - self._driven_at <= _QUIET_AFTER:
            self._send(velocity, now)

    def _trouble(self, now: float) -> str:
        # Check the pose even if nothing subscribes to the velocity topic, because that check also
        # reports the cell in which a displaced robot stands.
        return super()._trouble(now) or self._subscribers.fault

    def _why_stuck(self) -> str:
        return self._subscribers.advice or super()._why_stuck()


class GazeboDriver(_RosPilot):
    """Drives a robot in Gazebo. It answers each pose with a command, for which Gazebo waits."""

    def __init__(self, context: Context) -> None:
        check_one_level(context.site, context.spec)
        super().__init__(context, gazebo_options(context))
        self._told_to_pause = self._broken = False
        self._stalls = self._disconnections = 0

    def pause(self, paused: bool) -> None:
        self._told_to_pause = paused
        super().pause(paused or self._stalls > 0)

    def suffer(self, mishap: Mishap, at: float) -> None:
        """Make the mishap happen at the time `at`, which may already have passed."""
        clock, step = self.context.clock, self.context.step
        match mishap:
            case Stall(steps=steps) | Disconnect(steps=steps):
                count = (
                    self._count_stall if isinstance(mishap, Stall) else self._count_disconnection
                )
                clock.call_at(at, lambda: count(+1))
                clock.call_at(at + steps * step, lambda: count(-1))
            case Fail() | Repair():
                clock.call_at(at, lambda: self._set_broken(isinstance(mishap, Fail)))

    def observe(self, reading: PoseReading) -> None:
        super().observe(reading)
        if self._running:
            # A pose can arrive before the /clock message of the same simulation step.
            now = max(self.context.clock.now(), self.tracker.stamp)
            self._send(self.steer(now), now)

    def _trouble(self, now: float) -> str:
        return "it has broken down" if self._broken else super()._trouble(now)

    def _set_broken(self, broken: bool) -> None:
        self._broken = broken

    def _count_stall(self, change: int) -> None:
        self._stalls += change
        self.pause(self._told_to_pause)

    def _count_disconnection(self, change: int) -> None:
        self._disconnections += change
        self.context.listener.connected(self._disconnections == 0)
