"""Tracks a robot's body through its released cells by its poses. It needs no ROS."""

from __future__ import annotations

import itertools
import math
from abc import abstractmethod
from collections.abc import Iterator, Sequence

from dmapd_fleet.core.model.frame import OffMapError
from dmapd_fleet.core.model.grid import Cell
from dmapd_fleet.core.model.lane_graph import LaneGraph
from dmapd_fleet.core.model.robot import RobotSpec
from dmapd_fleet.core.model.site import Site
from dmapd_fleet.core.protocol.messages import Instruction
from dmapd_fleet.drivers.base import DEFAULT_RADIUS, Context, Driver, Pose
from dmapd_fleet.drivers.lanes import lane_slack
from dmapd_fleet.drivers.pose.reading import PoseReading
from dmapd_fleet.drivers.pose.segment import Leg, Segment, is_sharp, legs_of
from dmapd_fleet.drivers.pose.tracker import PoseTracker
from dmapd_fleet.drivers.speed_limits import SpeedLimits
from dmapd_fleet.files.errors import InputError

_SETTLING_TIME = 0.5
"""A robot must be seen standing still for this many seconds before it is placed in a cell."""


class SegmentDriver(Driver):
    """Knows which cells a robot's body is in, and reports them. A subclass moves the robot.

    The robot drives one segment at a time: the released moves as far as the next sharp corner. It
    stops at the segment's end, and only there takes a new direction.
    """

    follows_lanes = True

    def __init__(self, context: Context, pose_timeout: float) -> None:
        super().__init__(context)
        self._site = site = context.site
        self._slack = _slack(context.spec, site)
        """The metres by which the robot may stray from its line without being in others' way."""
        self.tracker = PoseTracker(pose_timeout, noise=self._slack / 2)
        self._cell: Cell | None = None
        """The last cell that wholly held the robot, or None until the robot has been located."""
        self._ahead: list[Leg] = []
        self._corners_passed = 0
        """The number of legs of the current move that are behind the robot."""
        self._limits = SpeedLimits(context)
        self._heading: float | None = None
        """The direction in which the robot enters its next leg, or None once it has stopped at
        the end of a segment.
        """
        self._is_backwards = False
        self._known_segment: tuple[object, Segment] | None = None
        self._began: float | None = None
        self._recalled = self._paused = self._gave_up = False
        self._off_segment_since: float | None = None
        """The time at which the robot was first seen outside its segment, if it has been."""
        self._fault = ""

    def follow(self, instructions: Sequence[Instruction]) -> None:
        cells = [self._cell, *(each.cell for each in instructions)] if self._cell else []
        kind, moves = self.context.spec.kind, itertools.pairwise(cells)
        legs = [leg for move in moves for leg in legs_of(self._site, kind, *move)]
        self._ahead = legs[self._corners_passed :]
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
        """If the robot is between segments, start one in the direction of the next leg."""
        if self._heading is None and self._ahead:
            first = next((leg for leg in self._ahead if leg.length), self._ahead[0])
            self._heading, self._is_backwards = first.directions(0.0)[0], first.is_backwards

    def _report_cells(self, now: float) -> None:
        while self._heading is not None and self._segment_legs() and self._has_driven_its_leg():
            leg = self._ahead.pop(0)
            self._heading = leg.directions(self._heading)[1]
            self._corners_passed = 0 if leg.is_last else self._corners_passed + 1
            if leg.is_last:
                began = now if self._began is None else self._began
                self._cell, self._began = leg.cell, now if self._segment_legs() else None
                self.context.listener.finished(began, now)

    def _limits_ahead(self, along: float) -> Iterator[tuple[float, float]]:
        """Yield the metres to each speed limit on the segment, or 0 if it holds, and the limit.

        `along` is the robot's distance along the segment. A lane's limit holds on the lane. A
        cell's limit holds for the whole move into it, and for the first half of the next.
        """
        assert self._cell
        begin, before = 0.0, self._cell
        for leg in self._segment_legs():
            own = min(self._limits.of(leg.cell), self._limits.of_lane(leg.start, leg.cell))
            for limit, length in (self._limits.of(before), leg.length / 2), (own, math.inf):
                if limit < math.inf and along < begin + min(length, leg.length + self._slack):
                    yield max(begin - self._slack / 2 - along, 0.0), limit
            begin, before = begin + leg.length, leg.cell
        if (limit := self._limits.of(before)) < math.inf and not begin:
            yield 0.0, limit

    def _creeping_time(self) -> float:
        """Return the seconds that a speed limit may keep the robot from being seen to move."""
        legs = self._ahead[:2]
        cells = filter(None, (self._cell, *(leg.cell for leg in legs)))
        lanes = (self._limits.of_lane(leg.start, leg.cell) for leg in legs)
        return self._slack / min([*map(self._limits.of, cells), *lanes], default=math.inf)

    def _keep_only(self, legs: int) -> None:
        """Drop all the released legs after this many, except for the rest of a move."""
        while legs < len(self._ahead) and not (
            self._ahead[legs - 1].is_last if legs else not self._corners_passed
        ):
            legs += 1
        del self._ahead[legs:]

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
        graph = self._site.graph
        cell = self._place_at(graph, pose) if graph else self._cell_at(pose)
        if isinstance(cell, str):
            return cell
        self._off_segment_since = None
        self._report_fault("")
        self._stand(cell)
        return ""

    def _cell_at(self, pose: Pose) -> Cell | str:
        frame, grid = self._site.frame, self._site.grid
        try:
            cell = frame.to_cell(grid, pose.x, pose.y)
        except OffMapError:
            return f"it is off the map, near ({pose.x:.0f}, {pose.y:.0f}) m"
        if not grid.is_free(cell):
            return f"it stands in the blocked cell {grid.label(cell)}"
        centre = Pose(*self._site.position(cell), frame.yaw)
        if not Segment(centre, (), self._slack, is_round=False).holds(pose):
            return f"it stands across a cell's edge: move it to the centre of {grid.label(cell)}"
        return cell

    def _place_at(self, graph: LaneGraph, pose: Pose) -> Cell | str:
        places = list(filter(graph.is_free, graph.within(pose[:2], graph.levels[0], math.inf)))
        here = [
            cell for cell in places if math.dist(pose[:2], self._site.position(cell)) <= self._slack
        ]
        if not here:
            node = next((cell for cell in places if graph.spot(cell).node), places[0])
            advice = f"move it to within {self._slack:.2g} m of {graph.label(node)}"
            return f"it stands at no place of the layout: {advice}"
        # Places may coincide.
        return min(
            here, key=lambda cell: (cell != self.context.spec.start, not graph.spot(cell).node)
        )

    def _off_segment_fault(self) -> str:
        assert self._cell
        return f"it is off its path, last in {self._site.grid.label(self._cell)}"

    def _stand(self, cell: Cell | None) -> None:
        self._cell, self._heading, self._began, self._corners_passed = cell, None, None, 0
        self._ahead.clear()
        self._recalled = self._gave_up = False
        self.context.listener.standing(cell)

    def _report_fault(self, reason: str) -> None:
        if reason != self._fault:
            self._fault = reason
            self.context.listener.fault(reason)

    def _segment(self) -> Segment:
        assert self._cell
        legs = self._segment_legs()
        # At a corner of its lane, the robot is at the start of its next leg and not in its cell.
        is_midway = self._corners_passed and self._ahead
        start = self._ahead[0].points[0] if is_midway else self._site.position(self._cell)
        heading = self._site.frame.yaw if self._heading is None else self._heading
        key = start, heading, legs
        if not self._known_segment or self._known_segment[0] != key:
            points = [point for leg in legs for point in leg.points[1:]]
            is_round = self._site.graph is not None
            self._known_segment = (
                key,
                Segment(Pose(start[0], start[1], heading), points, self._slack, is_round),
            )
        return self._known_segment[1]

    def _has_driven_its_leg(self) -> bool:
        segment, far_enough = self._segment(), self._ahead[0].length - self._slack / 2
        poses = self.tracker.measured, self.tracker.passed
        return all(pose and segment.locate(pose).x >= far_enough for pose in poses)

    def _segment_legs(self) -> list[Leg]:
        """Return the legs that the robot can drive from here without stopping."""
        legs: list[Leg] = []
        heading, visited = self._heading, {self._cell}
        for leg in self._ahead:
            if heading is None:
                break
            first, last = leg.directions(heading)
            reverses = leg.length and leg.is_backwards != self._is_backwards
            # Nav2 would take a path that comes back to the robot for one that is over.
            if reverses or is_sharp(heading, first) or leg.cell in visited:
                break
            legs.append(leg)
            heading = last
            visited.add(leg.start)
        return legs


def body_radius(spec: RobotSpec, site: Site) -> float:
    """Return the robot's radius in metres.

    Raises `InputError` if it is too wide to steer in a cell.
    """
    if site.graph:
        return spec.radius or site.graph.radius
    radius = spec.radius or DEFAULT_RADIUS * site.frame.cell_size
    largest = 0.49 * site.frame.cell_size
    if radius > largest:
        cause = f"{radius:g} m leaves no room to steer in a cell: at most {largest:g} m does"
        raise InputError(f"robot {spec.id}", "radius", cause)
    return radius


def _slack(spec: RobotSpec, site: Site) -> float:
    if site.graph:
        return lane_slack(site.graph, spec)
    return site.frame.cell_size / 2 - body_radius(spec, site)
