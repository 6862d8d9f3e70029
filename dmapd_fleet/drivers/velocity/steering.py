"""The control law, which drives a base along a segment and stops it at the end.

Distances are scaled by the segment's slack: the room between the robot's body and a cell's edge.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

from dmapd_fleet.drivers.base import Pose
from dmapd_fleet.drivers.pose.geometry import STILL, Velocity, rotated, wrapped
from dmapd_fleet.drivers.pose.segment import Segment

_BRAKING = 0.8
"""Stops are planned with this fraction of the acceleration limit. The rest absorbs errors."""
_ARRIVED = 0.2
"""A robot may stop short of a segment's end by this fraction of the slack."""
_AIM_AHEAD = 5.0
"""A robot steers for a point on the centre line that is this many times the slack ahead."""
_OFF_COURSE = 0.25
"""A differential base whose heading is wrong by this many radians turns without driving."""
_CORNERING = 0.5
"""Bends are planned with this fraction of each limit. The rest is left for corrections."""
_LATE_TURN = 0.1
"""In a bend, a base may turn by this many radians within its reaction time."""


@dataclass(frozen=True)
class AxisLimits:
    """Bounds the motion of one axis: driving, in metres, or turning, in radians."""

    speed: float
    acceleration: float
    reaction_time: float

    def speed_within(self, distance: float) -> float:
        """Return the highest speed from which the base can stop in this distance, with its sign."""
        braking = _BRAKING * self.acceleration
        # Allowing twice the reaction time keeps a slow-reacting base from overshooting the end.
        lag = braking * 2 * self.reaction_time
        speed = math.sqrt(lag**2 + 2 * braking * abs(distance)) - lag
        return math.copysign(min(speed, self.speed), distance)

    def speed_before(self, distance: float, limit: float) -> float:
        """Return the highest speed from which the base can slow to a limit in this distance."""
        room = max(distance - 2 * self.reaction_time * self.speed, 0.0)
        return math.sqrt(limit**2 + 2 * _BRAKING * self.acceleration * room)


@dataclass(frozen=True)
class Steering:
    """Computes the velocity that takes a base along a segment, within its limits."""

    omnidirectional: bool
    driving: AxisLimits
    turning: AxisLimits

    def wanted(
        self, segment: Segment, pose: Pose, most: float = math.inf, is_backwards: bool = False
    ) -> Velocity:
        """Return the target velocity, of at `most` this speed. Only the end gives `STILL`."""
        if is_backwards:
            ahead = self.wanted(segment, pose._replace(yaw=pose.yaw + math.pi), most)
            return ahead._replace(forward=-ahead.forward)
        along, left, angle = segment.locate(pose)
        remaining = segment.length - along
        if remaining <= _ARRIVED * segment.slack:
            return STILL
        course = math.atan2(-left, _AIM_AHEAD * segment.slack)
        speed = min(
            [self.driving.speed_within(remaining), most, *self._bend_speeds(segment, along)]
        )
        error = wrapped(course - angle)
        # A command takes effect late, so it is meant for the point that the base has reached then.
        soon = along + speed * self.driving.reaction_time / 2
        if self.omnidirectional:
            return Velocity(
                *rotated(speed, 0, error + segment.course(soon) - segment.course(along))
            )
        speed = min(speed, self.driving.speed_within(_room_ahead(segment, left, angle)))
        speed *= max(0.0, 1 - (error / _OFF_COURSE) ** 2)
        turn = self.turning.speed_within(error) + speed * segment.curvature(soon)
        return Velocity(speed, 0.0, min(max(turn, -self.turning.speed), self.turning.speed))

    def _bend_speeds(self, segment: Segment, along: float) -> Iterator[float]:
        """Yield, for each bend ahead, the highest speed from which the base can slow for it."""
        driving, turning = self.driving, self.turning
        for at in segment.bends:
            distance = at - segment.rounding - along
            if driving.speed_before(distance, 0) > driving.speed:
                return
            if along < at + segment.rounding and (curvature := abs(segment.curvature(at))):
                limits = [
                    math.sqrt(_CORNERING * driving.acceleration / curvature),
                    _LATE_TURN / driving.reaction_time / curvature,
                ]
                if not self.omnidirectional:
                    limits.append(_CORNERING * turning.speed / curvature)
                    limits.append(math.sqrt(_LATE_TURN * turning.acceleration) / curvature)
                yield driving.speed_before(distance, min(limits))

    def limited(self, present: Velocity, wanted: Velocity, seconds: float) -> Velocity:
        """Return the velocity nearest to `wanted` that the base can reach in this many seconds."""
        gap = math.hypot(wanted.forward - present.forward, wanted.left - present.left)
        driving = _fraction(self.driving.acceleration * seconds, gap)
        turning = _fraction(self.turning.acceleration * seconds, abs(wanted.turn - present.turn))
        fractions = zip(present, wanted, (driving, driving, turning), strict=True)
        return Velocity(
            *(old * (1 - fraction) + new * fraction for old, new, fraction in fractions)
        )


def _room_ahead(segment: Segment, left: float, angle: float) -> float:
    """Return how many metres a robot can drive straight on before its body leaves the segment."""
    drift = math.sin(angle)
    gap = segment.slack - (left if drift > 0 else -left)
    return max(gap, 0.0) / abs(drift) if drift else math.inf


def _fraction(possible: float, needed: float) -> float:
    """Return the fraction of a needed change that is possible, which is at most 1."""
    return 1.0 if needed <= possible else possible / needed
