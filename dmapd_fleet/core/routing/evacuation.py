"""Moves robots out of cells that must be empty, however crowded the floor around them is."""

from __future__ import annotations

import heapq
from collections.abc import Callable, Iterable
from itertools import pairwise

from dmapd_fleet.core.model.grid import Cell, Move
from dmapd_fleet.core.model.robot import Robot
from dmapd_fleet.core.routing.floor import FloorState
from dmapd_fleet.core.routing.reach import Reach
from dmapd_fleet.core.routing.reservations import Reservations


class Evacuation:
    """Finds each robot the quickest way to a free cell, on which others in the way move up.

    Any robot may stand in for any other, so nobody has to pass anybody. The robot nearest to the
    free cell drives into it, the one before takes its place, and so on. That succeeds whenever a
    free cell can be reached at all (Kornhauser, Miller and Spirakis 1984, "Coordinating Pebble
    Motion on Graphs"). The moves are appended to the plans, so they are as safe as any others.
    """

    def __init__(self, floor: FloorState, plans: Reservations, reach: Reach | None) -> None:
        self._floor, self._plans, self._reach = floor, plans, reach

    def clear(self, robots: Iterable[Robot], must_leave: Callable[[Robot, Cell], bool]) -> None:
        """Move those of these robots whose plans end in a cell that they `must_leave`."""
        plans = self._plans
        left = [robot for robot in robots if not plans.is_frozen(robot)]
        while left := [robot for robot in left if must_leave(robot, plans.end(robot))]:
            # Those at the edge go first, and make room for those behind.
            ways = [self._way_out(robot, must_leave) for robot in left]
            has_moved = False
            for _, way in sorted(filter(None, ways)):
                robot = plans.resident(way[0])
                if robot and must_leave(robot, way[0]):
                    if has_moved:
                        _, way = self._way_out(robot, must_leave) or (0, way[:1])
                    has_moved |= self._move_up(way)
            if not has_moved:
                return

    def _way_out(
        self, robot: Robot, must_leave: Callable[[Robot, Cell], bool]
    ) -> tuple[float, list[Cell]] | None:
        """Find the steps and the cells to the nearest free cell, by Dijkstra's algorithm."""
        plans, start = self._plans, self._plans.end(robot)
        speeds, full = self._floor.restrictions.speeds, plans.full_quotas()
        graph = self._floor.site.graph
        before: dict[Cell, Cell] = {}
        # An entry also has the robot that would make the next move, and its moves so far.
        queue = [(0.0, start, start, robot.index, 0.0)]
        while queue:
            steps, cell, previous, index, moves = heapq.heappop(queue)
            if cell in before:
                continue
            mover, resident = plans.robots[index], plans.resident(cell)
            if resident not in (None, mover):
                # Nobody is moved into a cell that must be empty, to empty another.
                if must_leave(mover, cell) and not must_leave(mover, plans.end(mover)):
                    continue
                assert resident
                mover, moves = resident, 0
            before[cell] = previous
            may_rest = not graph or graph.may_rest(cell)
            if may_rest and not resident and not must_leave(mover, cell):
                way = [cell]
                while way[-1] != start:
                    way.append(before[way[-1]])
                return steps, way[::-1]
            if plans.is_frozen(mover):
                continue
            for step in self._floor.of(mover).neighbours(cell):
                is_full = any(step in quota and cell not in quota for quota in full)
                length = self._floor.site.steps_of(cell, step)
                is_flat = not self._has_charge(mover, moves + length)
                if not (is_full or is_flat or self._is_kept_out(mover, step)):
                    pace = max(mover.spec.pace, 1 / speeds.get(step, 1))
                    entry = steps + pace * length, step, cell, mover.index, moves + length
                    heapq.heappush(queue, entry)
        return None

    def _is_kept_out(self, robot: Robot, cell: Cell) -> bool:
        """Whether another robot rests near a cell. It could not move up from there."""
        others = map(self._plans.resident, self._floor.grid.near(cell))
        return any(other not in (None, robot) for other in others)

    def _has_charge(self, robot: Robot, moves: float) -> bool:
        reach = self._reach
        return not reach or reach.moves_planned(robot) + moves <= reach.moves_left(robot)

    def _move_up(self, way: list[Cell]) -> bool:
        """Move each robot on the way to the next one's cell, the last first."""
        places = [at for at, cell in enumerate(way[:-1]) if self._plans.resident(cell)]
        moves: list[Move] = []
        for first, last in reversed(list(pairwise([*places, len(way) - 1]))):
            moves += pairwise(way[first : last + 1])
        if not moves or self._plans.offender(moves):
            return False
        for source, target in moves:
            self._plans.table.append_move(self._plans.table.resident(source), target)
        return True
