"""Makes plans safe again after cells have been closed, or taken by a robot that has stopped."""

from __future__ import annotations

from collections.abc import Iterable

from dmapd_fleet.model.grid import Cell
from dmapd_fleet.planning.board import Board, by_urgency


def clear(board: Board, cells: Iterable[Cell]) -> None:
    """Reroute, by deadline, all who were yet to be released into these cells.

    One that finds no other way heads for safety. One that cannot even do that stays at its
    released end, which breaks the plans that cross there in turn.
    """
    table, token = board.token.table, board.token
    cells = list(cells)
    while crossing := {index for cell in cells for index in table.visitors(cell)}:
        robots = [robot for robot in board.robots.values() if robot.index in crossing]
        cells = []
        for robot in sorted(robots, key=by_urgency):
            goals = board.goals(robot, robot.order, robot.picks)
            if robot.order:
                board.touched[robot.order.id] = robot.order
            if path := token.search(robot.index, goals):
                table.commit(path)
                board.unrouted.pop(robot.id, None)
                continue
            board.invalidate(robot)
            if not token.retreat(robot.index):
                table.cut(robot.index, frozen=False)
                cells.append(table.end(robot.index))
