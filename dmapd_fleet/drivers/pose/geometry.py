"""Poses and velocities in the plane."""

from __future__ import annotations

import math
from typing import NamedTuple

from dmapd_fleet.drivers.base import Pose


class Velocity(NamedTuple):
    """Gives a base's speed along its own axes, in metres and radians a second."""

    forward: float = 0.0
    left: float = 0.0
    turn: float = 0.0

    @property
    def speed(self) -> float:
        return math.hypot(self.forward, self.left)


STILL = Velocity()
ORIGIN = Pose(0.0, 0.0, 0.0)


def rotated(x: float, y: float, angle: float) -> tuple[float, float]:
    """Return the vector (x, y) turned anticlockwise by `angle` radians."""
    cos, sin = math.cos(angle), math.sin(angle)
    return x * cos - y * sin, x * sin + y * cos


def wrapped(angle: float) -> float:
    """Return the equivalent angle between -pi and pi."""
    return math.remainder(angle, math.tau)


def composed(frame: Pose, pose: Pose) -> Pose:
    """Convert a pose that is relative to `frame` into the coordinates that `frame` is given in."""
    x, y = rotated(pose.x, pose.y, frame.yaw)
    return Pose(frame.x + x, frame.y + y, wrapped(frame.yaw + pose.yaw))


def relative(frame: Pose, pose: Pose) -> Pose:
    """Return a pose as it is seen from `frame`. This is the inverse of `composed`."""
    x, y = rotated(pose.x - frame.x, pose.y - frame.y, -frame.yaw)
    return Pose(x, y, wrapped(pose.yaw - frame.yaw))


def advanced(pose: Pose, velocity: Velocity, seconds: float) -> Pose:
    """Return the pose that is reached by driving at this velocity for a short time."""
    turn = velocity.turn * seconds
    x, y = rotated(velocity.forward * seconds, velocity.left * seconds, turn / 2)
    return composed(pose, Pose(x, y, turn))
