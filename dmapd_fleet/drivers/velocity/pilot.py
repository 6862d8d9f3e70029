"""Turns released cells into velocities, and poses into reports. It needs no ROS."""

from __future__ import annotations

import math
from itertools import accumulate, starmap

from dmapd_fleet.drivers.base import Context
from dmapd_fleet.drivers.pose.geometry import STILL, Velocity
from dmapd_fleet.drivers.pose.lane_check import check_lanes
from dmapd_fleet.drivers.pose.segment_driver import SegmentDriver
from dmapd_fleet.drivers.velocity.options import VelocityOptions
from dmapd_fleet.drivers.velocity.steering import AxisLimits, Steering


class Pilot(SegmentDriver):
    """Drives a base without ROS.

    Pass poses to `observe`, and send the base what `steer` returns.
    """

    obeys_speed_limits = True

    def __init__(self, context: Context, options: VelocityOptions) -> None:
        check_lanes(context.site, context.spec, options.can_reverse)
        super().__init__(context, options.pose_timeout)
        self.options = options
        self._steering = _steering(options, context.spec.speed * context.top_speed)
        self._last_steered = self._unblocked_at = self._halted_at = -math.inf

    def start(self) -> None:
        """Do nothing, since all the work is done in `steer`."""

    def recall(self) -> None:
        super().recall()
        self._keep_only(self._legs_to_stop_in())

    def steer(self, now: float) -> Velocity:
        """Report what the poses show, and return the velocity to send now."""
        seconds = min(max(now - self._last_steered, 0.0), 2 / self.options.rate)
        self._last_steered = now
        self._report_fault(self._trouble(now))
        if self._fault or self._cell is None:
            # Zero is sent at once, with no ramp, so that the base brakes as hard as it can.
            velocity, self._halted_at = STILL, now
        else:
            self._report_progress(now)
            velocity = self._steering.limited(self.tracker.velocity, self._wanted(now), seconds)
        self._watch_for_blockage(now)
        self.tracker.command(velocity, now)
        return velocity

    def _undriven_for(self) -> float:
        return self.tracker.undriven_for

    def _wanted(self, now: float) -> Velocity:
        if self._paused or self._gave_up:
            return STILL
        self._enter_segment()
        if self._heading is None:
            return STILL
        segment, pose = self._segment(), self.tracker.estimate(now)
        limits = self._limits_ahead(segment.locate(pose).x)
        most = min(starmap(self._steering.driving.speed_before, limits), default=math.inf)
        wanted = self._steering.wanted(segment, pose, most, self._is_backwards)
        if self._began is None and wanted.speed and self._segment_legs():
            self._began = now
        return wanted

    def _report_progress(self, now: float) -> None:
        self._report_cells(now)
        stopped = self.tracker.undriven_for >= self.options.reaction_time
        if stopped and not self._segment_legs():
            self._heading = None
        if self._recalled and self._heading is None and not self._corners_passed:
            self._stand(self._cell)

    def _legs_to_stop_in(self) -> int:
        """Return how many more legs the robot needs in order to brake."""
        legs, driving = self._segment_legs(), self._steering.driving
        coasting_time = driving.reaction_time + driving.speed / driving.acceleration
        if not legs or self._last_steered < self._halted_at + coasting_time:
            # During a fault and just after it, the robot's pose and speed are not known.
            return len(legs)
        along = self._segment().locate(self.tracker.estimate(self._last_steered)).x
        begins = accumulate((leg.length for leg in legs[:-1]), initial=0.0)
        rooms = (begin + self._slack / 2 - along for begin in begins)
        return sum(driving.speed_within(room) < self.tracker.velocity.speed for room in rooms)

    def _watch_for_blockage(self, now: float) -> None:
        timeout = self.options.stuck_timeout + self._creeping_time()
        if self.tracker.velocity == STILL or self._gave_up:
            self._unblocked_at = now
        elif min(now - self._unblocked_at, self.tracker.unmoved_for) > timeout:
            # The segment is kept, because the robot may be standing across two of its cells.
            self._gave_up, self._unblocked_at = True, now
            self.context.listener.gave_up(
                f"it has not moved for {timeout:g} s: {self._why_stuck()}"
            )

    def _why_stuck(self) -> str:
        return "is it blocked?"


def _steering(options: VelocityOptions, planned_speed: float) -> Steering:
    speed = min(options.max_speed or math.inf, planned_speed)
    reaction_time = max(options.reaction_time, 1 / options.rate)
    return Steering(
        omnidirectional=options.kinematics == "omnidirectional",
        driving=AxisLimits(speed, options.max_acceleration, reaction_time),
        turning=AxisLimits(options.max_turn_rate, options.max_turn_acceleration, reaction_time),
    )
