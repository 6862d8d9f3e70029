"""The last resort on a crowded floor: get one robot to a goal by shunting the others about.

It ignores time, and moves one robot at a time, as in a sliding puzzle.
"""

from __future__ import annotations

import heapq
import itertools
from collections import deque
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass

from dmapd_fleet.model.grid import Cell

Move = tuple[Cell, Cell]
_MOST_POSITIONS = 1500


@dataclass(frozen=True)
class Position:
    """Where the robot is, and which cells the others take up."""

    robot: Cell
    others: frozenset[Cell]


@dataclass(frozen=True)
class Puzzle:
    """The floor, with robots that cannot move left out of it."""

    neighbours: Callable[[Cell], Sequence[Cell]]
    way: Callable[[Cell, Cell], Sequence[Cell]]

    def solve(self, start: Position, goal: Cell) -> tuple[Position, list[Move]] | None:
        """The moves that bring the robot to the goal, and the position after them."""
        ways: dict[Cell, Sequence[Cell]] = {}
        origins: dict[Position, tuple[Position, list[Move]] | None] = {start: None}
        tiebreak = itertools.count()
        frontier = [(0, next(tiebreak), start)]

        def way_from(cell: Cell) -> Sequence[Cell]:
            if cell not in ways:
                ways[cell] = self.way(cell, goal)
            return ways[cell]

        for _ in range(_MOST_POSITIONS):
            if not frontier:
                break
            position = heapq.heappop(frontier)[2]
            if position.robot == goal:
                return position, _moves_to(position, origins)
            for after, moves in self._successors(position, way_from(position.robot)):
                if after not in origins and (way := way_from(after.robot)):
                    origins[after] = position, moves
                    blockers = len(after.others.intersection(way))
                    heapq.heappush(frontier, (len(way) + 3 * blockers, next(tiebreak), after))
        return None

    def _successors(
        self, position: Position, way: Sequence[Cell]
    ) -> Iterator[tuple[Position, list[Move]]]:
        """Clear a cell of the way, or step aside or ahead, pushing whoever is there."""
        robot, others = position.robot, position.others
        on_way = set(way)
        blocker = next((cell for cell in way if cell in others), None)
        if blocker and (push := next(self._pushes(position, blocker, on_way), None)):
            yield Position(robot, push[0]), push[1]
        for cell in self.neighbours(robot):
            if cell not in others:
                yield Position(cell, others), [(robot, cell)]
                continue
            nearest = itertools.islice(self._pushes(position, cell, ()), 3)
            aside = itertools.islice(self._pushes(position, cell, on_way), 1)
            for after, moves in itertools.chain(aside, nearest):
                yield Position(cell, after), [*moves, (robot, cell)]

    def _pushes(
        self, position: Position, source: Cell, avoid: Collection[Cell]
    ) -> Iterator[tuple[frozenset[Cell], list[Move]]]:
        """Ways to empty the source by filling a free cell, the nearest first."""
        parents: dict[Cell, Cell] = {source: source, position.robot: position.robot}
        queue = deque([source])
        while queue:
            cell = queue.popleft()
            if cell not in position.others and cell not in avoid:
                chain = [cell]
                while chain[-1] != source:
                    chain.append(parents[chain[-1]])
                yield position.others - {source} | {cell}, _shift(chain, position.others)
            for beyond in self.neighbours(cell):
                if beyond not in parents:
                    parents[beyond] = cell
                    queue.append(beyond)


def _shift(chain: Sequence[Cell], taken: frozenset[Cell]) -> list[Move]:
    """Each robot on the chain, which is listed front first, drives to where the next was."""
    moves: list[Move] = []
    front = 0
    for place, cell in enumerate(chain):
        if cell in taken:
            moves += [(chain[at], chain[at - 1]) for at in range(place, front, -1)]
            front = place
    return moves


def _moves_to(
    position: Position, origins: dict[Position, tuple[Position, list[Move]] | None]
) -> list[Move]:
    batches = []
    while origin := origins[position]:
        position, moves = origin
        batches.append(moves)
    return [move for moves in reversed(batches) for move in moves]
