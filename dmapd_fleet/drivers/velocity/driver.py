"""The ROS side of the velocity driver: poses in, `cmd_vel` out."""

from __future__ import annotations

import math
from typing import Any

from geometry_msgs.msg import PoseStamped, PoseWithCovarianceStamped, Twist, TwistStamped
from nav_msgs.msg import Odometry
from rclpy.exceptions import InvalidTopicNameException
from rclpy.qos import QoSProfile, ReliabilityPolicy
from rclpy.time import Time

from dmapd_fleet.drivers.base import Context, Pose
from dmapd_fleet.drivers.velocity.geometry import STILL, Velocity, composed
from dmapd_fleet.drivers.velocity.listeners import ListenerCheck
from dmapd_fleet.drivers.velocity.options import VelocityOptions, gazebo_options
from dmapd_fleet.drivers.velocity.pilot import Pilot
from dmapd_fleet.formats.errors import InputError
from dmapd_fleet.model.scenario import Disconnect, Fail, Mishap, Repair, Stall

_POSE_TYPES = {kind.__name__: kind for kind in (Odometry, PoseStamped, PoseWithCovarianceStamped)}

# A reliable publisher and a best-effort subscription each match either kind of peer.
_COMMAND_QOS = QoSProfile(depth=1)
_POSE_QOS = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)

_QUIET_AFTER = 1.0
"""Seconds of zeros after which a robot at rest leaves `cmd_vel` to others, such as a joystick."""


class _RosPilot(Pilot):
    """A pilot on its node's topics."""

    def __init__(self, context: Context, options: VelocityOptions) -> None:
        super().__init__(context, options)
        source, node = f"robot {context.spec.id}", context.node
        if node is None:
            raise InputError(source, "driver", "this driver needs ROS")
        command_type = TwistStamped if options.stamped else Twist
        try:
            self._publisher = node.create_publisher(
                command_type, options.cmd_vel_topic, _COMMAND_QOS
            )
            node.create_subscription(
                _POSE_TYPES[options.pose_type], options.pose_topic, self._receive, _POSE_QOS
            )
        except InvalidTopicNameException as error:
            raise InputError(source, "driver_options", " ".join(str(error).split())) from None
        self._frames = {context.site.frame.frame_id: Pose(0.0, 0.0, 0.0)}
        if options.pose_frame:
            where = Pose(options.pose_frame_x, options.pose_frame_y, options.pose_frame_yaw)
            self._frames[options.pose_frame] = where
        self._running = False

    def start(self) -> None:
        self._running = True

    def close(self) -> None:
        self._running = False
        self._send(STILL, self.context.clock.now())

    def _receive(self, message: Any) -> None:
        frame_id = message.header.frame_id
        if frame_id not in self._frames:
            known = " or ".join(f"'{name}'" for name in self._frames)
            self.tracker.reject(f"its pose is in frame '{frame_id}', not {known}: set pose_frame")
            return
        pose = message.pose if isinstance(message, PoseStamped) else message.pose.pose
        stamp = message.header.stamp.sec + message.header.stamp.nanosec / 1e9
        in_site = composed(self._frames[frame_id], _planar(pose))
        clock = self.context.clock
        self.tracker.observe(in_site, clock.from_stamp(stamp), clock.now())

    def _send(self, velocity: Velocity, now: float) -> None:
        message = TwistStamped()
        stamp = self.context.clock.to_stamp(now)
        message.header.stamp = Time(nanoseconds=round(stamp * 1e9)).to_msg()
        message.header.frame_id = self.options.base_frame
        twist = message.twist
        twist.linear.x, twist.linear.y, twist.angular.z = velocity
        self._publisher.publish(message if self.options.stamped else twist)


class VelocityDriver(_RosPilot):
    """Drives any base that takes `cmd_vel` and says where it is."""

    def __init__(self, context: Context) -> None:
        super().__init__(context, context.options(VelocityOptions))
        self._driven_at = -math.inf
        topic = self._publisher.topic_name
        self._listeners = ListenerCheck(context.node, topic, self.options.stamped)

    def start(self) -> None:
        super().start()
        self._tick()

    def _tick(self) -> None:
        if not self._running:
            return
        now = self.context.clock.now()
        self.context.clock.call_at(now + 1 / self.options.rate, self._tick)
        self._listeners.update(now)
        was_moving = self.tracker.velocity != STILL
        velocity = self.steer(now)
        if was_moving or velocity != STILL:
            self._driven_at = now
        if now - self._driven_at <= _QUIET_AFTER:
            self._send(velocity, now)

    def _trouble(self, now: float) -> str:
        # Its place comes first, so that the fleet learns which cell to keep clear.
        return super()._trouble(now) or self._listeners.fault

    def _why_stuck(self) -> str:
        return self._listeners.advice or super()._why_stuck()


class GazeboDriver(_RosPilot):
    """Drives a robot of the generated world. It answers every pose, and Gazebo waits for that."""

    def __init__(self, context: Context) -> None:
        super().__init__(context, gazebo_options(context))
        self._told_to_pause = self._broken = False
        self._stalls = self._disconnections = 0

    def pause(self, paused: bool) -> None:
        self._told_to_pause = paused
        super().pause(paused or self._stalls > 0)

    def suffer(self, mishap: Mishap, at: float) -> None:
        """Have something happen at that time, which may have passed."""
        clock, step = self.context.clock, self.context.step
        match mishap:
            case Stall(steps=steps) | Disconnect(steps=steps):
                count = self._count_stall if isinstance(mishap, Stall) else self._count_silence
                clock.call_at(at, lambda: count(+1))
                clock.call_at(at + steps * step, lambda: count(-1))
            case Fail() | Repair():
                clock.call_at(at, lambda: self._set_broken(isinstance(mishap, Fail)))

    def _receive(self, message: Any) -> None:
        super()._receive(message)
        if self._running:
            # A pose may overtake the tick of /clock that it was sent with.
            now = max(self.context.clock.now(), self.tracker.stamp)
            self._send(self.steer(now), now)

    def _trouble(self, now: float) -> str:
        return "it has broken down" if self._broken else super()._trouble(now)

    def _set_broken(self, broken: bool) -> None:
        self._broken = broken

    def _count_stall(self, change: int) -> None:
        self._stalls += change
        self.pause(self._told_to_pause)

    def _count_silence(self, change: int) -> None:
        self._disconnections += change
        self.context.listener.connected(self._disconnections == 0)


def _planar(pose: Any) -> Pose:
    """A `geometry_msgs/Pose` on the floor. A quaternion of zeros gives a yaw that is no number."""
    q = pose.orientation
    sin, cos = 2 * (q.w * q.z + q.x * q.y), q.w * q.w + q.x * q.x - q.y * q.y - q.z * q.z
    return Pose(pose.position.x, pose.position.y, math.atan2(sin, cos) if sin or cos else math.nan)
