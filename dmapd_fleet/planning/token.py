"""The token: every robot's reserved path, and the ways to get a new one.

Each path ends in a cell where its robot can stay for ever. Whatever fails leaves it so.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence

from dmapd_fleet._kernel import FOREVER, NOBODY, STAY, Floor, Path, Search, Table
from dmapd_fleet.model.grid import DIRECTIONS, Cell
from dmapd_fleet.model.site import Site
from dmapd_fleet.planning.resting import RestCosts
from dmapd_fleet.planning.shuffle import Move, Position, Puzzle

Goal = tuple[Cell, int]
"""A cell, and the steps to stand there."""

EXACT_STATES = 20_000
"""A search that needs more turns greedy. Those on a 60 x 60 cell hardly ever do."""
_LEAST_BUDGET = 150_000
_BUDGET_PER_STEP = 40
_TOLL = 10
"""The detour, in steps, that is preferred to moving one resting robot."""


class Token:
    """Robots are known here by their index."""

    def __init__(self, site: Site, gap: int) -> None:
        self._grid = site.grid
        self._exits = site.grid.exits()
        self.floor = Floor(self._exits)
        self.table = Table(self.floor, gap, site.durations.turn)
        self.rest = RestCosts(site)
        self.walls: frozenset[Cell] = frozenset()
        self._walls_by_cause = self.walls, self.walls
        self.patience = EXACT_STATES
        self.searches = 0
        self._search = Search(self.table)
        self._on_floor: set[int] = set()

    @property
    def work(self) -> int:
        """States searched so far."""
        return self._search.expanded

    def set_walls(self, closed: frozenset[Cell], taken: frozenset[Cell]) -> bool:
        """No new path ends in these cells, or enters them but to get out. True if that is news."""
        if (closed, taken) == self._walls_by_cause:
            return False
        self._walls_by_cause, self.walls = (closed, taken), closed | taken
        self._exits = self._grid.exits(closed, taken)
        self.floor.set_exits(self._exits)
        self.rest.ban(self.walls)
        return True

    def place(self, robot: int, cells: Sequence[Cell], pace: float) -> None:
        """Give a robot these cells, frozen, in place of all that it had."""
        self.table.place(robot, cells, pace)
        if cells:
            self._on_floor.add(robot)
        else:
            self._on_floor.discard(robot)

    def is_vacant(self, cell: Cell) -> bool:
        """Whether nobody rests in the cell, and nothing speaks against doing so."""
        return not self.rest.array.item(cell[1], cell[0]) and self.table.resident(cell) == NOBODY

    def search(
        self, robot: int, goals: Sequence[Goal], before: int = FOREVER, keep_stops: bool = False
    ) -> Path | None:
        """A path through the goals to a resting cell, around all others. Changes nothing."""
        self.searches += 1
        span = self._grid.width + self._grid.height
        budget = _LEAST_BUDGET + _BUDGET_PER_STEP * span * len(goals)
        return self._search.run(
            robot, goals, self.rest.array, keep_stops, self.patience, budget, before
        )

    def vacate(self, robot: int, cells: Collection[Cell]) -> bool:
        """Send other robots that would rest in these cells elsewhere. True if any has gone."""
        residents = dict.fromkeys(map(self.table.resident, cells))
        others = [other for other in residents if other not in (NOBODY, robot)]
        if not others:
            return False
        gone = False
        with self.rest.avoiding(cells):
            # One that is boxed in may get out once its neighbours have.
            while len(left := [other for other in others if not self.retail(other)]) < len(others):
                others, gone = left, True
        return gone

    def retail(self, robot: int) -> bool:
        """Keep a robot's stops, and choose its resting cell anew."""
        return self._commit(self.search(robot, (), keep_stops=True))

    def route(self, robot: int, goals: Sequence[Goal]) -> bool:
        """The paper's `Path1`: reserve a path through the goals."""
        self.vacate(robot, [cell for cell, _ in goals])
        return self._commit(self.search(robot, goals))

    def retreat(self, robot: int) -> bool:
        """The paper's `Path2`: give up the goals, and head for a resting cell."""
        self.table.drop_stops(robot)
        if self._commit(self.search(robot, ())):
            return True
        return self.vacate(robot, self._ways_out(robot)) and self._commit(self.search(robot, ()))

    def way(self, robot: int, goals: Sequence[Goal]) -> list[Cell] | None:
        """The cells to be crossed if resting robots made room, or None if that is not enough."""
        cells = [self.table.origin(robot)[0]]
        for goal, _ in goals:
            if not (leg := self._search.way(robot, cells[-1], goal, _TOLL)):
                return None
            cells += leg[1:]
        return cells

    def shuffle(self, robot: int, goals: Sequence[Goal]) -> bool:
        """Reach the goals by shunting other robots, once all have finished what they do now."""
        ends = {self.table.end(other) for other in self._on_floor}
        start = self.table.end(robot)
        position = Position(start, frozenset(ends - {start}))
        puzzle = Puzzle(self._neighbours, lambda a, b: self._search.way(robot, a, b, 0))
        legs: list[list[Move]] = []
        for goal, _ in goals:
            if not (solution := puzzle.solve(position, goal)):
                return False
            position, moves = solution
            legs.append(moves)
        for moves, (_, dwell) in zip(legs, goals, strict=True):
            for source, target in moves:
                self.table.append_move(self.table.resident(source), target)
            if dwell != STAY:
                self.table.append_stop(robot, dwell)
        if goals[-1][1] != STAY:
            self.retail(robot)
        return True

    def _ways_out(self, robot: int) -> list[Cell]:
        """The cells by which a robot that is caught among closed ones can reach the open floor."""
        start = self.table.origin(robot)[0]
        cells = [start] if start in self.walls else []
        for cell in cells:
            if cell in self.walls:
                cells += [each for each in self._neighbours(cell) if each not in cells]
        return cells

    def _neighbours(self, cell: Cell) -> list[Cell]:
        exits = self._exits.item(cell[1], cell[0])
        cells = [
            (cell[0] + dx, cell[1] + dy)
            for bit, (dx, dy) in enumerate(DIRECTIONS)
            if exits >> bit & 1
        ]
        return [
            each
            for each in cells
            if (other := self.table.resident(each)) == NOBODY or not self.table.frozen(other)
        ]

    def _commit(self, path: Path | None) -> bool:
        if path:
            self.table.commit(path)
        return path is not None
