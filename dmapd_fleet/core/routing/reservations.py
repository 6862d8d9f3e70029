"""The reservation table, through which the plans of every router are safely executed."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import pairwise

from dmapd_fleet._kernel import FOREVER, Table
from dmapd_fleet.core.model.grid import DIRECTIONS, Cell, Move
from dmapd_fleet.core.model.lane_graph import LaneGraph
from dmapd_fleet.core.model.robot import Robot
from dmapd_fleet.core.model.site import Durations
from dmapd_fleet.core.routing.floor import FloorState
from dmapd_fleet.core.routing.restrictions import Restrictions


class Reservations:
    """Holds each robot's plan, and releases each cell to its visitors in the planned order.

    Routers write plans directly into `table`, the kernel's object. Other code uses the methods.
    """

    def __init__(self, floor: FloorState, durations: Durations, lockstep: bool) -> None:
        self.table = Table(floor.planned, 0 if lockstep else 1, durations.turn)
        self.table.has_queues = durations.unload > 0
        for view in floor.views.values():
            self.table.add_view(view.planned)
        self.robots: dict[int, Robot] = {}
        """The robots that are on the floor, by their index in the kernel's table."""
        self._floor, self._first_heading = floor, durations.first_heading
        self._has_lanes = isinstance(floor.grid, LaneGraph)
        self.fleet_version = 0
        """This rises whenever a robot joins the floor or leaves it."""
        self._grid, self.turn, self.lockstep = floor.grid, durations.turn, lockstep

    @property
    def step(self) -> int:
        """The current time, in whole steps."""
        return self.table.now

    def pass_time(self, steps: int, standing: bool) -> None:
        """Advance the clock, and bring the times of all plans up to date.

        Outside lockstep any robot may be late, so every plan is retimed. In lockstep, plans are
        postponed only if the whole fleet was `standing` during these steps.
        """
        self.table.now += steps
        if not self.lockstep:
            self.table.retime()
        elif standing:
            self.table.postpone(steps)

    def place(self, robot: Robot, cells: Sequence[Cell]) -> None:
        """Replace a robot's plan with these cells and freeze it. With none, it leaves the floor."""
        heading = None if robot.index in self.robots else self._first_heading
        pace, view = robot.spec.pace, self._floor.of(robot).number
        self.table.place(robot.index, cells, pace, -1 if heading is None else heading, view)
        self.fleet_version += bool(cells) != (robot.index in self.robots)
        if cells:
            self.robots[robot.index] = robot
        else:
            self.robots.pop(robot.index, None)

    def cut(self, robot: Robot, frozen: bool) -> None:
        """End a robot's plan at its last released cell, and freeze or unfreeze the robot."""
        self.table.cut(robot.index, frozen)

    def restrict(self, restrictions: Restrictions) -> None:
        """Make all new plans obey these. The caller must replace the plans that do not."""
        self.table.set_paces(restrictions.paces)
        self.table.set_quotas([(sorted(cells), most) for cells, most in restrictions.quotas])
        for kind, view in self._floor.views.items():
            self.table.set_barred(view.number, sorted(restrictions.barred.get(kind, ())))

    def add_gate(self, cells: Sequence[Cell]) -> int:
        """Make these cells a gate, which is shut, and return its number."""
        return self.table.add_gate(cells)

    def add_gate_on(self, moves: Sequence[Move]) -> int:
        """Do the same with these moves of a lane graph."""
        return self.table.add_gate_on(moves)

    def set_gate(self, gate: int, opens_at: int, is_open: bool) -> None:
        """Plan no move into a gate before `opens_at`, and release none unless it is open."""
        self.table.set_gate(gate, opens_at, is_open)

    def release_moves(self, lookahead: int) -> list[tuple[Robot, Cell]]:
        """Release each robot's next cells that earlier visitors have left, up to `lookahead`."""
        return [(self.robots[index], cell) for index, cell in self.table.release_moves(lookahead)]

    def release_stops(self) -> list[Robot]:
        """Release each pick or delivery that is planned in a robot's last released cell."""
        return [self.robots[index] for index in self.table.release_stops()]

    def time_stop(self, robot: Robot, steps: int) -> None:
        """Say how long the stop that was just released takes. Only lockstep relies on that."""
        if self.lockstep:
            self.table.time_stop(robot.index, steps)

    def moved(self, robot: Robot) -> None:
        """Record that a robot has wholly left the first cell of its plan."""
        self.table.moved(robot.index)

    def acted(self, robot: Robot) -> None:
        """Record that a robot has finished the stop that was released to it."""
        self.table.acted(robot.index)

    def origin(self, robot: Robot) -> tuple[Cell, int]:
        """A robot's last released cell, and the step at which it can go on from there."""
        return self.table.origin(robot.index)

    def cells(self, robot: Robot) -> list[Cell]:
        """The cells of a robot's plan, beginning with the one that it last reported."""
        return self.table.cells(robot.index)

    def moves_released(self, robot: Robot) -> int:
        """The number of moves that have been released to a robot, and not yet reported."""
        return len(self.cells(robot)) - 1 - self.table.snapshot(robot.index).moves

    def end(self, robot: Robot) -> Cell:
        """The cell in which a robot's plan ends."""
        return self.table.end(robot.index)

    def is_frozen(self, robot: Robot) -> bool:
        return self.table.frozen(robot.index)

    def holders(self, cell: Cell) -> list[Robot]:
        """The robots that may be in a cell now."""
        indices = self.table.visitors(cell, released=True) if self._grid.contains(cell) else []
        return [self.robots[index] for index in indices]

    def keepers(self, cell: Cell) -> list[Robot]:
        """The robots that may be in a cell now, or so near it that no other robot can be."""
        cells = self._grid.with_near([cell])
        return list(dict.fromkeys(robot for each in cells for robot in self.holders(each)))

    def next_entry(self, cell: Cell) -> float:
        """The step at which a cell that nobody holds is next entered, or `FOREVER`."""
        return self.table.next_entry(cell)

    def visitors(self, cell: Cell, until: int = FOREVER) -> list[Robot]:
        """The robots whose plans enter a cell by this step, and that have yet to be released to."""
        return [self.robots[index] for index in self.table.visitors(cell, until=until)]

    def surplus(self) -> list[Robot]:
        """The robots whose plans enter a quota that has no room, since another stopped in it."""
        return [self.robots[index] for index in dict.fromkeys(self.table.surplus())]

    def full_quotas(self) -> list[frozenset[Cell]]:
        """The cells of each quota in which so many plans end that no other robot can enter."""
        quotas = self._floor.restrictions.quotas
        ends = list(map(self.end, self.robots.values())) if quotas else []
        return [cells for cells, most in quotas if sum(end in cells for end in ends) >= most]

    def offender(self, moves: Iterable[Move]) -> Robot | None:
        """The first robot that would break a restriction, if these moves were appended in turn.

        Each move is made by whichever robot's plan then ends in its first cell.
        """
        quotas = self._floor.restrictions.quotas
        if not (quotas or self._floor.views or self._has_lanes):
            return None
        resting = {self.end(robot): robot for robot in self.robots.values()}
        # A frozen robot counts in every cell that it holds.
        held = [self.cells(robot) for robot in self.robots.values() if self.is_frozen(robot)]
        for source, target in moves:
            robot = resting.pop(source)
            if target not in self._floor.of(robot).neighbours(source):
                return robot
            if any(near in resting for near in self._grid.near(target)):
                return robot
            for cells, most in quotas:
                if target in cells and source not in cells:
                    partly = sum(c[-1] not in cells and not cells.isdisjoint(c) for c in held)
                    if len(cells & resting.keys()) + partly >= most:
                        return robot
            resting[target] = robot
        return None

    def ahead_of(self, robot: Robot) -> Robot | None:
        """The robot that must pass this one's next cell first, if there is one.

        This applies only to a robot that has no cell released ahead of it.
        """
        cells = self.cells(robot)
        earlier = self.holders(cells[1]) or self.visitors(cells[1]) if len(cells) > 1 else []
        if self._has_lanes and len(cells) > 1:
            earlier = [each for each in self.keepers(cells[1]) if each is not robot] or earlier
        return earlier[0] if earlier and earlier[0] is not robot else None

    def resident(self, cell: Cell) -> Robot | None:
        """The robot whose plan ends in a cell."""
        return self.robots.get(self.table.resident(cell))

    def served(self, robot: Robot, cell: Cell, arrival: int, dwell: int) -> int:
        """Estimate the step at which a stop would end, if the robot could arrive at `arrival`.

        The stop lasts `dwell` steps, and must fit between the other robots' visits to the cell.
        """
        return self.table.served(cell, arrival, dwell, robot.index)

    def set_approach(self, cell: Cell, is_on: bool) -> None:
        """Switch a station's approach on or off.

        While it is on, routes enter the cell only to stop there, and drive straight through it.
        They do so in the direction with the longest straight way in, if there is any. On a lane
        graph, the lanes already say how a station is approached.
        """
        if self._has_lanes:
            return
        lengths = (
            [self._approach_length(cell, direction) for direction in DIRECTIONS] if is_on else [0]
        )
        self.table.set_approach(cell, lengths.index(max(lengths)) if max(lengths) else -1)

    def _approach_length(self, cell: Cell, direction: Cell) -> int:
        """Count the cells, up to two, from which a robot can drive straight through `cell`.

        With two, the next robot can wait in front of the station already facing it.
        """
        line = [(cell[0] + direction[0] * at, cell[1] + direction[1] * at) for at in (1, 0, -1, -2)]
        moves = 0
        for after, before in pairwise(line):
            if not (self._grid.is_free(before) and after in self._floor.neighbours(before)):
                break
            moves += 1
        return max(moves - 1, 0)

    def all_at_end(self) -> bool:
        """Whether no robot has a move ahead of it."""
        return self.table.all_at_end()
