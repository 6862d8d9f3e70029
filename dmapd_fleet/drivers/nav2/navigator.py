"""Turns released cells into Nav2's paths, and poses into reports. It needs no ROS."""

from __future__ import annotations

import math
from collections.abc import Callable

from dmapd_fleet.core.model.grid import Cell
from dmapd_fleet.drivers.base import Context, Pose
from dmapd_fleet.drivers.nav2.controller import Controller, GoalDecision, GoalEnding, Limiter
from dmapd_fleet.drivers.nav2.goal_tracker import GoalTracker
from dmapd_fleet.drivers.nav2.options import Nav2Options
from dmapd_fleet.drivers.nav2.progress import ProgressMonitor
from dmapd_fleet.drivers.pose.lane_check import check_lanes
from dmapd_fleet.drivers.pose.segment import Leg
from dmapd_fleet.drivers.pose.segment_driver import SegmentDriver

_SPACING = 0.05
"""The metres between the poses of a path, which is the spacing that Nav2's planners use."""

_TICK = 0.05
"""The seconds between runs of the control loop."""
_RETRY_DELAY = 0.5
"""A goal that was held up is sent again after this many seconds."""
_STILL_ON_ARRIVAL, _STILL = 0.2, 1.0
"""A robot counts as at rest once its poses have stayed in one place for this many seconds.

The shorter time applies when Nav2 has reported arrival, and so has already slowed the robot.
"""
_CENTRING_TIME = 3.0
"""Nav2 gets this many seconds to centre a robot that is wholly in its segment's last cell."""
_LIMIT_DELAY = 0.25
"""The seconds that are allowed for a speed limit to reach the base."""


class Navigator(SegmentDriver):
    """Drives a robot through a `Controller`. Pass the robot's poses to `observe`.

    A goal is one segment, and is replaced by a longer one as cells are released. No path has a
    sharp corner, so no controller can cut one, skip to a later part, or pass the path's end on the
    way. Only poses say where the robot is: Nav2's report that it has arrived frees no cell.
    """

    def __init__(
        self,
        context: Context,
        options: Nav2Options,
        controller: Controller,
        warn: Callable[[str], None],
        limiter: Limiter | None = None,
    ) -> None:
        check_lanes(context.site, context.spec, can_reverse=False)
        super().__init__(context, options.pose_timeout)
        self.obeys_speed_limits = limiter is not None
        self._limiter, self._deceleration = limiter, options.deceleration
        self._goals = GoalTracker(controller, context.clock, options.server_timeout)
        self._progress = ProgressMonitor(options.stand_timeout, warn)
        self._running = self._braking = self._may_cancel = False
        self._goal_leg: Leg | None = None
        """The leg at the end of the last path that was sent."""
        self._arrived = False
        """This is true once Nav2 has reported reaching the end of that path."""
        self._retry_at = self._had_cells_at = -math.inf
        self._last_progress: Pose | None = None

    def start(self) -> None:
        self._running = True
        self._tick()

    def recall(self) -> None:
        super().recall()
        # The braking distance is not known, so stop the robot first and then see where it is.
        self._keep_only(len(self._segment_legs()))
        self._braking = bool(self._ahead)

    def close(self) -> None:
        self._running = False
        if self._may_cancel:
            self._goals.halt(self.context.clock.now())
            if self._limiter:
                self._limiter.limit(1.0)

    def _tick(self) -> None:
        if not self._running:
            return
        now = self.context.clock.now()
        self.context.clock.call_at(now + _TICK, self._tick)
        if ending := self._goals.update(now):
            self._handle_ending(ending, now)
        # Cancel nothing until the robot stands or is paused. An earlier agent's goal ends in a cell
        # that is held for the robot, so it can safely finish.
        self._may_cancel |= self._paused or self.tracker.unmoved_for >= _STILL
        trouble = self._trouble(now)
        self._check_progress(now, can_drive=not trouble)
        self._report_fault(trouble or self._progress.fault)
        can_drive = not trouble and self._cell is not None
        if can_drive:
            self._report_cells(now)
            self._end_segment()
        if can_drive and not (self._paused or self._gave_up or self._braking):
            self._drive(now)
        elif self._may_cancel:
            self._goals.halt(now)

    def _handle_ending(self, ending: GoalEnding, now: float) -> None:
        if ending.decision is GoalDecision.ARRIVED:
            self._arrived = True
        elif not self._segment_legs():
            return
        elif ending.decision is GoalDecision.FAILED:
            self._give_up(ending.reason)
        else:
            self._retry_at = now + _RETRY_DELAY
            self._progress.note(ending)

    def _trouble(self, now: float) -> str:
        if no_pose := self.tracker.trouble(now):
            return "; ".join(filter(None, [no_pose, self._goals.trouble(now)]))
        # Check the pose even while Nav2 is down, because that check also reports the cell in which
        # the robot stands, and the fleet keeps other robots out of it.
        place = self._check_place()
        if self._cell is None and not self._undriven_for():
            place = "it has yet to be seen standing still"
        unlimited = self._limiter.trouble() if self._limiter else ""
        return self._goals.trouble(now) or place or unlimited

    def _check_progress(self, now: float, can_drive: bool) -> None:
        # Turning on the spot is not progress, since a badly tuned controller can do it for ever.
        pose, mark = self.tracker.measured, self._last_progress
        moved = bool(pose and (not mark or math.dist(pose[:2], mark[:2]) > self._slack / 2))
        if moved:
            self._last_progress = pose
        wanted = can_drive and not (self._paused or self._gave_up) and bool(self._segment_legs())
        self._progress.update(now, wanted, moved, self._creeping_time())

    def _end_segment(self) -> None:
        if self._braking and self._is_still(_STILL):
            self._braking = False
            self._keep_only(1 if self._along() > self._slack / 2 else 0)
        if self._segment_legs():
            return
        turns_at_once = self._arrived and bool(self._ahead)
        if turns_at_once or self._is_still(_STILL_ON_ARRIVAL if self._arrived else _STILL):
            self._heading, self._began = None, self._began if self._corners_passed else None
        is_in_a_cell = self._heading is None and not self._corners_passed
        if self._recalled and is_in_a_cell and self._is_still(_STILL):
            self._stand(self._cell)

    def _drive(self, now: float) -> None:
        self._enter_segment()
        legs, goals = self._segment_legs(), self._goals
        if not legs:
            if not goals.current or now - self._had_cells_at > _CENTRING_TIME:
                goals.halt(now)
            return
        if self._limiter:
            self._limiter.limit(self._allowed_share())
        self._had_cells_at, end = now, legs[-1]
        if goals.current:
            if end != self._goal_leg:
                self._send(end, now)
        elif goals.idle_since is None:
            goals.halt(now)
        elif self._arrived and end == self._goal_leg:
            if self._is_still(_STILL):
                short = self._segment().length - self._along()
                self._give_up(
                    f"Nav2 stops it {short:.2f} m short of a cell's centre: "
                    f"set xy_goal_tolerance under {self._slack / 2:.2g}"
                )
        elif now >= self._retry_at:
            self._send(end, now)

    def _allowed_share(self) -> float:
        """Return the lowest limit that holds or must be braked for, as a share of full speed."""
        full = self.context.spec.speed * self.context.top_speed
        shares = (
            limit / full
            for distance, limit in self._limits_ahead(self._along())
            if distance <= full * _LIMIT_DELAY + (full**2 - limit**2) / (2 * self._deceleration)
        )
        return min(shares, default=1.0)

    def _send(self, end: Leg, now: float) -> None:
        self._goal_leg, self._arrived = end, False
        if self._began is None:
            self._began = now
        # Start the path at the robot's position along the segment, because Nav2's controllers
        # search only the first part of a path for the pose nearest to the robot.
        segment, along = self._segment(), self._along()
        gaps = max(math.ceil((segment.length - along) / _SPACING), 1)
        distances = (segment.length - n * _SPACING for n in range(gaps, -1, -1))
        self._goals.send(list(map(segment.at, distances)), now)

    def _give_up(self, reason: str) -> None:
        # The segment is kept, because the robot may be standing across two of its cells.
        self._gave_up, self._arrived = True, False
        self.context.listener.gave_up(reason)

    def _stand(self, cell: Cell | None) -> None:
        self._goal_leg, self._arrived, self._braking = None, False, False
        super()._stand(cell)

    def _along(self) -> float:
        """Return the metres that the robot has come from the centre of its last reported cell."""
        assert self.tracker.measured
        return self._segment().locate(self.tracker.measured).x

    def _is_still(self, seconds: float) -> bool:
        """Return whether no goal has run, and the robot has not moved, for this many seconds."""
        idle_since, tracker = self._goals.idle_since, self.tracker
        return (
            idle_since is not None
            and min(tracker.stamp - idle_since, tracker.unmoved_for) >= seconds
        )

    def _undriven_for(self) -> float:
        return math.inf if self._is_still(_STILL) else 0.0
