"""Spreads idle robots over the floor, to wait near where items have lately been asked for."""

from __future__ import annotations

from collections import deque
from random import Random

import numpy as np

from dmapd_fleet.core.assignment.board import Board
from dmapd_fleet.core.model.grid import Cell

_MIN_SAMPLES, _MAX_SAMPLES = 24, 200
"""Demand is estimated from the cells of the latest items: at least and at most this many."""
_MAX_ROBOTS = 64
"""With more idle robots than this, none is moved."""
_CANDIDATE_CELLS = 8
"""This many waiting places are tried in one step."""
_TIMEOUT_STEPS = 20
"""Robots are moved only within this many steps of the last new item, so that they come to rest."""
_MIN_GAIN = 0.5
"""A robot is moved only if that shortens its mean way to the items near it by this many moves."""
_DRIVING_COST = 0.1
"""Each move of the drive to the new place is counted as this much against the gain."""


class Standby:
    """Places idle robots by a local search for the k-median.

    Sites with parking places or batteries do without it.
    """

    def __init__(self, board: Board, random: Random) -> None:
        self._board, self._random = board, random
        self._demand: deque[Cell] = deque(maxlen=_MAX_SAMPLES)
        self._counted: dict[str, int] = {}
        self._step = self._last_demand = -1

    def plan(self) -> None:
        """Move at most one robot a step."""
        board, step = self._board, int(self._board.now)
        if step == self._step or board.site.parking or board.site.battery:
            return
        self._step = step
        self._note_demand()
        if len(self._demand) >= _MIN_SAMPLES and step - self._last_demand < _TIMEOUT_STEPS:
            self._move_one()

    def _note_demand(self) -> None:
        orders = {each.order.id: each.order for each in self._board.robots.values() if each.order}
        for name, order in orders.items():
            if new := order.items[self._counted.get(name, 0) :]:
                self._demand.extend(item.cell for item in new)
                self._last_demand = self._step
        self._counted = {name: len(order.items) for name, order in orders.items()}

    def _move_one(self) -> None:
        board, demand = self._board, list(self._demand)
        robots = board.idle()
        if not 1 < len(robots) <= _MAX_ROBOTS or board.out_of_time:
            return
        tried = (demand[int(self._random.random() * len(demand))] for _ in range(_CANDIDATE_CELLS))
        posts = [post for cell in tried if (post := self._vacant_cell_near(cell))]
        if not posts:
            return
        ends = [board.resting_place(robot) for robot in robots]
        steps = board.distances.between([*ends, *posts], demand).astype(np.int64)
        now, new = steps[: len(ends)], steps[len(ends) :]
        best, second = np.sort(now, axis=0)[:2]
        without = np.where(now == best, second, best)
        saved = (best - np.minimum(without[:, None], new)).sum(axis=2)
        gain = saved * len(robots) / len(demand) - _DRIVING_COST * board.distances.between(
            ends, posts
        )
        row, column = divmod(int(gain.argmax()), len(posts))
        if gain[row, column] > _MIN_GAIN:
            board.park(robots[row], posts[column])

    def _vacant_cell_near(self, cell: Cell) -> Cell | None:
        """Return a cell at or beside this one where a robot would be in nobody's way, if any."""
        around = [(cell[0] + dx, cell[1] + dy) for dx in (0, 1, -1) for dy in (0, 1, -1)]
        if graph := self._board.site.graph:
            around = [cell, *graph.beside(cell)]
        return next(filter(self._board.is_vacant, around), None)
