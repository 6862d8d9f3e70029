"""Tracks a robot's body through its released cells by its poses. It needs no ROS."""

from __future__ import annotations

import itertools
import math
from abc import abstractmethod
from collections import deque
from collections.abc import Iterator, Sequence

from dmapd_fleet.core.model.frame import OffMapError
from dmapd_fleet.core.model.grid import Cell, label
from dmapd_fleet.core.model.robot import RobotSpec
from dmapd_fleet.core.protocol.messages import Instruction
from dmapd_fleet.drivers.base import DEFAULT_RADIUS, Context, Driver, Pose
from dmapd_fleet.drivers.pose.geometry import Segment
from dmapd_fleet.drivers.pose.reading import PoseReading
from dmapd_fleet.drivers.pose.tracker import PoseTracker
from dmapd_fleet.drivers.speed_limits import SpeedLimits
from dmapd_fleet.files.errors import InputError

_SETTLING_TIME = 0.5
"""A robot must be seen standing still for this many seconds before it is placed in a cell."""


class SegmentDriver(Driver):
    """Knows which cells a robot's body is in, and reports them. A subclass moves the robot.

    The robot drives one segment at a time: the released cells that lie straight ahead. It stops at
    the segment's end, and only there takes a new direction.
    """

    def __init__(self, context: Context, pose_timeout: float) -> None:
        super().__init__(context)
        self._frame, self._grid = context.site.frame, context.site.grid
        self._cell_size = self._frame.cell_size
        self._slack = self._cell_size / 2 - body_radius(context.spec, self._cell_size)
        """The metres between the body of a centred robot and the edge of its cell."""
        self.tracker = PoseTracker(pose_timeout, noise=self._slack / 2)
        self._cell: Cell | None = None
        """The last cell that wholly held the robot, or None until the robot has been located."""
        self._ahead: deque[Cell] = deque()
        self._limits = SpeedLimits(context)
        self._heading: float | None = None
        """The current segment's direction in radians, or None once the robot stops at its end."""
        self._began: float | None = None
        self._recalled = self._paused = self._gave_up = False
        self._off_segment_since: float | None = None
        """The time at which the robot was first seen outside its segment, if it has been."""
        self._fault = ""

    def follow(self, instructions: Sequence[Instruction]) -> None:
        self._ahead = deque(instruction.cell for instruction in instructions)
        self._limits.note(self._cell, instructions)
        self._gave_up = False

    def recall(self) -> None:
        self._recalled, self._gave_up = True, False

    def pause(self, paused: bool) -> None:
        self._paused = paused

    def at_rest(self) -> bool:
        return self._heading is None

    def pose(self) -> Pose | None:
        return self.tracker.measured

    def observe(self, reading: PoseReading) -> None:
        """Take in a pose from the robot."""
        self.tracker.observe(reading.pose, reading.stamp, self.context.clock.now(), reading.oldest)

    @abstractmethod
    def _undriven_for(self) -> float:
        """Return the seconds, up to the last pose, for which nothing has driven the robot."""

    def _enter_segment(self) -> None:
        """If the robot is between segments, start one in the direction of the next move."""
        if self._heading is None and self._ahead and self._cell is not None:
            self._heading = self._frame.heading(self._cell, self._ahead[0])

    def _report_cells(self, now: float) -> None:
        while self._cells_straight_ahead() and self._has_left_its_cell():
            began = now if self._began is None else self._began
            self._cell = self._ahead.popleft()
            self._began = now if self._cells_straight_ahead() else None
            self.context.listener.finished(began, now)

    def _limits_ahead(self, along: float) -> Iterator[tuple[float, float]]:
        """Yield the metres to each speed limit on the segment, or 0 if it holds, and the limit.

        `along` is the robot's distance along the segment. A cell's limit holds for the whole move
        into it, and until the robot's centre has left it.
        """
        cells = [self._cell, *self._ahead][: self._cells_straight_ahead() + 1]
        for number, cell in enumerate(filter(None, cells)):
            limit, centre = self._limits.of(cell), number * self._cell_size
            if limit < math.inf and along < centre + self._cell_size / 2:
                yield max(centre - self._cell_size - self._slack / 2 - along, 0.0), limit

    def _creeping_time(self) -> float:
        """Return the seconds that a speed limit may keep the robot from being seen to move."""
        cells = filter(None, (self._cell, *itertools.islice(self._ahead, 2)))
        return self._slack / min(map(self._limits.of, cells), default=math.inf)

    def _keep_only(self, cells: int) -> None:
        """Drop all the released cells after this many."""
        self._ahead = deque(itertools.islice(self._ahead, cells))

    def _trouble(self, now: float) -> str:
        return self.tracker.trouble(now) or self._check_place()

    def _check_place(self) -> str:
        """Return what is wrong with the robot's position, or an empty string.

        A robot that has come to rest wholly in another cell is reported as standing there.
        """
        pose = self.tracker.measured
        assert pose
        on_segment = self._cell is not None and self._segment().holds(pose)
        if on_segment and self._off_segment_since is None:
            return ""
        if self._off_segment_since is None or self._off_segment_since > self.tracker.stamp:
            self._off_segment_since = self.tracker.stamp
        # `unmoved_for` comes from a slow average, so a robot that is being pushed can still seem to
        # stand. Wait until it has also been off its segment for the settling time.
        off_segment_for = self.tracker.stamp - self._off_segment_since
        if min(off_segment_for, self.tracker.unmoved_for, self._undriven_for()) < _SETTLING_TIME:
            return self._fault if self._cell is None or on_segment else self._off_segment_fault()
        if on_segment:
            self._off_segment_since = None
            return ""
        return self._locate(pose)

    def _locate(self, pose: Pose) -> str:
        """Report the cell that a resting robot stands in, or return why no cell holds it."""
        try:
            cell = self._frame.to_cell(self._grid, pose.x, pose.y)
        except OffMapError:
            return f"it is off the map, near ({pose.x:.0f}, {pose.y:.0f}) m"
        if not self._grid.is_free(cell):
            return f"it stands in the blocked cell {label(cell)}"
        if not Segment(self._centre(cell, self._frame.yaw), 0.0, self._slack).holds(pose):
            return f"it stands across a cell's edge: move it to the centre of {label(cell)}"
        self._off_segment_since = None
        self._report_fault("")
        self._stand(cell)
        return ""

    def _off_segment_fault(self) -> str:
        assert self._cell
        return f"it is off its path, last in {label(self._cell)}"

    def _stand(self, cell: Cell | None) -> None:
        self._cell, self._heading, self._began = cell, None, None
        self._ahead.clear()
        self._recalled = self._gave_up = False
        self.context.listener.standing(cell)

    def _report_fault(self, reason: str) -> None:
        if reason != self._fault:
            self._fault = reason
            self.context.listener.fault(reason)

    def _segment(self) -> Segment:
        assert self._cell
        heading = self._frame.yaw if self._heading is None else self._heading
        length = self._cells_straight_ahead() * self._cell_size
        return Segment(self._centre(self._cell, heading), length, self._slack)

    def _has_left_its_cell(self) -> bool:
        segment, far_enough = self._segment(), self._cell_size - self._slack / 2
        poses = self.tracker.measured, self.tracker.passed
        return all(pose and segment.locate(pose).x >= far_enough for pose in poses)

    def _cells_straight_ahead(self) -> int:
        moves = itertools.pairwise([self._cell, *self._ahead] if self._cell else [])
        headings = itertools.starmap(self._frame.heading, moves)
        return len(list(itertools.takewhile(lambda each: each == self._heading, headings)))

    def _centre(self, cell: Cell, heading: float) -> Pose:
        return Pose(*self._frame.to_world(self._grid, cell), heading)


def body_radius(spec: RobotSpec, cell_size: float) -> float:
    """Return the robot's radius in metres.

    Raises `InputError` if it is too wide to steer in a cell.
    """
    radius = spec.radius or DEFAULT_RADIUS * cell_size
    largest = 0.49 * cell_size
    if radius > largest:
        cause = f"{radius:g} m leaves no room to steer in a cell: at most {largest:g} m does"
        raise InputError(f"robot {spec.id}", "radius", cause)
    return radius
