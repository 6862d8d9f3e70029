"""Turns released cells into velocities, and poses into reports. It needs no ROS."""

from __future__ import annotations

import itertools
import math
from collections import deque
from collections.abc import Sequence

from dmapd_fleet.drivers.base import Context, Driver, Pose
from dmapd_fleet.drivers.velocity.geometry import STILL, Lane, Velocity
from dmapd_fleet.drivers.velocity.options import VelocityOptions, body_radius
from dmapd_fleet.drivers.velocity.steering import Limit, Steering
from dmapd_fleet.drivers.velocity.tracker import PoseTracker
from dmapd_fleet.fleet.protocol import Instruction
from dmapd_fleet.model.frame import OffMapError
from dmapd_fleet.model.grid import Cell, label

_SETTLING = 0.5
"""Seconds that a robot must be seen standing before its place is believed."""


class Pilot(Driver):
    """Drives a base without ROS: feed poses to `tracker`, and send the base what `steer` gives.

    The robot drives one lane at a time: the released cells that lie straight ahead. It stops at
    the lane's end, and only there takes a new direction.
    """

    def __init__(self, context: Context, options: VelocityOptions) -> None:
        super().__init__(context)
        self.options = options
        self._frame, self._grid = context.site.frame, context.site.grid
        self._cell_size = self._frame.cell_size
        self._slack = self._cell_size / 2 - body_radius(context.spec, self._cell_size)
        self._steering = _steering(options, context.spec.speed * self._cell_size / context.step)
        self.tracker = PoseTracker(options.pose_timeout, noise=self._slack / 2)
        self._cell: Cell | None = None
        """The last one that it was wholly in."""
        self._ahead: deque[Cell] = deque()
        self._heading: float | None = None
        """Of the lane that it is on; None once it has stopped at the end."""
        self._began: float | None = None
        self._recalled = self._paused = self._gave_up = False
        self._astray_since: float | None = None
        self._fault = ""
        self._last_steered = self._free_until = self._halted_at = -math.inf

    def start(self) -> None:
        """Nothing happens until `steer` is called."""

    def follow(self, instructions: Sequence[Instruction]) -> None:
        self._ahead = deque(instruction.cell for instruction in instructions)
        self._gave_up = False

    def recall(self) -> None:
        self._recalled, self._gave_up = True, False
        self._drop_what_can_be_stopped_short_of()

    def pause(self, paused: bool) -> None:
        self._paused = paused

    def at_rest(self) -> bool:
        return self._heading is None

    def pose(self) -> Pose | None:
        return self.tracker.measured

    def steer(self, now: float) -> Velocity:
        """Report what the poses show, and return the velocity to send now."""
        seconds = min(max(now - self._last_steered, 0.0), 2 / self.options.rate)
        self._last_steered = now
        self._report_fault(self._trouble(now))
        if self._fault or self._cell is None:
            # No ramp: the base knows best how hard it can brake.
            velocity, self._halted_at = STILL, now
        else:
            self._report_progress(now)
            velocity = self._steering.limited(self.tracker.velocity, self._wanted(now), seconds)
        self._watch_for_blockage(now)
        self.tracker.command(velocity, now)
        return velocity

    def _trouble(self, now: float) -> str:
        return self.tracker.trouble(now) or self._check_place()

    def _wanted(self, now: float) -> Velocity:
        if self._paused or self._gave_up:
            return STILL
        if self._heading is None:
            if not self._ahead or self._cell is None:
                return STILL
            self._heading = self._frame.heading(self._cell, self._ahead[0])
        wanted = self._steering.wanted(self._lane(), self.tracker.estimate(now))
        if self._began is None and wanted.speed and self._cells_straight_ahead():
            self._began = now
        return wanted

    def _report_progress(self, now: float) -> None:
        while self._cells_straight_ahead() and self._has_left_its_cell():
            began = now if self._began is None else self._began
            self._cell = self._ahead.popleft()
            self._began = now if self._cells_straight_ahead() else None
            self.context.listener.finished(began, now)
        stopped = self.tracker.undriven_for >= self.options.reaction_time
        if stopped and not self._cells_straight_ahead():
            self._heading = None
        if self._recalled and self._heading is None:
            self._stand(self._cell)

    def _drop_what_can_be_stopped_short_of(self) -> None:
        self._ahead = deque(itertools.islice(self._ahead, self._cells_to_stop_in()))

    def _cells_to_stop_in(self) -> int:
        lane_cells, driving = self._cells_straight_ahead(), self._steering.driving
        coasting_time = driving.reaction_time + driving.speed / driving.acceleration
        if not lane_cells or self._last_steered < self._halted_at + coasting_time:
            # During a fault and just after it, where the robot is or how fast is not known.
            return lane_cells
        along = self._lane().locate(self.tracker.estimate(self._last_steered)).x
        rooms = (cells * self._cell_size + self._slack / 2 - along for cells in range(lane_cells))
        return sum(driving.speed_within(room) < self.tracker.velocity.speed for room in rooms)

    def _check_place(self) -> str:
        """What is wrong with where the robot is. One that is found in a new cell says so."""
        pose = self.tracker.measured
        assert pose
        on_lane = self._cell is not None and self._lane().holds(pose)
        if on_lane and self._astray_since is None:
            return ""
        if self._astray_since is None or self._astray_since > self.tracker.stamp:
            self._astray_since = self.tracker.stamp
        # `unmoved_for` is slow to notice a push, so it is given time to.
        astray_for = self.tracker.stamp - self._astray_since
        if min(astray_for, self.tracker.unmoved_for, self.tracker.undriven_for) < _SETTLING:
            return self._fault if self._cell is None or on_lane else self._off_lane()
        if on_lane:
            self._astray_since = None
            return ""
        return self._locate(pose)

    def _locate(self, pose: Pose) -> str:
        try:
            cell = self._frame.to_cell(self._grid, pose.x, pose.y)
        except OffMapError:
            return f"it is off the map, near ({pose.x:.0f}, {pose.y:.0f}) m"
        if not self._grid.is_free(cell):
            return f"it stands in the blocked cell {label(cell)}"
        if not Lane(self._centre(cell, self._frame.yaw), 0.0, self._slack).holds(pose):
            return f"it stands across a cell's edge: move it to the centre of {label(cell)}"
        self._astray_since = None
        self._report_fault("")
        self._stand(cell)
        return ""

    def _off_lane(self) -> str:
        assert self._cell
        return f"it is off its lane, last in {label(self._cell)}"

    def _stand(self, cell: Cell | None) -> None:
        self._cell, self._heading, self._began = cell, None, None
        self._ahead.clear()
        self._recalled = self._gave_up = False
        self.context.listener.standing(cell)

    def _watch_for_blockage(self, now: float) -> None:
        if self.tracker.velocity == STILL or self._gave_up:
            self._free_until = now
        elif min(now - self._free_until, self.tracker.unmoved_for) > self.options.stuck_timeout:
            # It keeps its lane, because it may be standing across two of the cells.
            self._gave_up, self._free_until = True, now
            timeout = self.options.stuck_timeout
            self.context.listener.gave_up(
                f"it has not moved for {timeout:g} s: {self._why_stuck()}"
            )

    def _why_stuck(self) -> str:
        return "is it blocked?"

    def _report_fault(self, reason: str) -> None:
        if reason != self._fault:
            self._fault = reason
            self.context.listener.fault(reason)

    def _lane(self) -> Lane:
        assert self._cell
        heading = self._frame.yaw if self._heading is None else self._heading
        length = self._cells_straight_ahead() * self._cell_size
        return Lane(self._centre(self._cell, heading), length, self._slack)

    def _has_left_its_cell(self) -> bool:
        lane, far_enough = self._lane(), self._cell_size - self._slack / 2
        poses = self.tracker.measured, self.tracker.passed
        return all(pose and lane.locate(pose).x >= far_enough for pose in poses)

    def _cells_straight_ahead(self) -> int:
        moves = itertools.pairwise([self._cell, *self._ahead] if self._cell else [])
        headings = itertools.starmap(self._frame.heading, moves)
        return len(list(itertools.takewhile(lambda each: each == self._heading, headings)))

    def _centre(self, cell: Cell, heading: float) -> Pose:
        return Pose(*self._frame.to_world(self._grid, cell), heading)


def _steering(options: VelocityOptions, planned_speed: float) -> Steering:
    speed = min(options.max_speed or math.inf, planned_speed)
    reaction_time = max(options.reaction_time, 1 / options.rate)
    return Steering(
        omnidirectional=options.kinematics == "omnidirectional",
        driving=Limit(speed, options.max_acceleration, reaction_time),
        turning=Limit(options.max_turn_rate, options.max_turn_acceleration, reaction_time),
    )
