"""The best way to share one order's unpicked items among robots, over all subsets of them.

It is dynamic programming in three steps, where a subset of the items is a bit mask:

1. `times`: how long each robot alone would take over each subset.
2. `outcome`: a crew's best result for a subset is the best, over all ways to cut it in two, of
   its last robot taking one part and the others the rest.
3. `deal`: going back through those choices gives each robot its items.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from dmapd_fleet.core.assignment.board import Board
from dmapd_fleet.core.model.order import Item, Order
from dmapd_fleet.core.model.robot import Robot
from dmapd_fleet.core.strategies.adaptive.matching import Ints

MAX_ITEMS = 8
"""An order with up to this many unpicked items is shared out exactly."""
_LEFT_BEHIND_STEPS = 1 << 16
"""This many steps are charged for each item that no robot of the crew can take."""
_INFEASIBLE = 1 << 22


@cache
def _splits(count: int) -> tuple[Ints, Ints, Ints]:
    """List every way to cut every subset in two: the parts, the rests, and where each subset
    starts.
    """
    subsets = np.arange(1 << count)
    whole, part = np.nonzero(subsets[:, None] & subsets == subsets)
    return part, whole ^ part, np.searchsorted(whole, subsets)


@cache
def _sizes(count: int) -> Ints:
    return np.array([subset.bit_count() for subset in range(1 << count)])


class SubsetCosts(NamedTuple):
    """For each subset of the items, the result if a crew fetches only those, in steps from now.

    `span` is the time until the crew's last delivery.
    """

    span: Ints
    total: Ints
    """This is the sum of the robots' times."""
    part: Ints
    """This is the subset that the crew's last robot takes."""


def _pack(span: Ints, total: Ints, part: Ints | int) -> Ints:
    """Pack the three into one number that sorts by span and then by total, for use with `min`."""
    return span << 36 | total << 8 | part


def _unpack(packed: Ints) -> SubsetCosts:
    return SubsetCosts(packed >> 36, packed >> 8 & (1 << 28) - 1, packed & 255)


class Shares:
    """Works out, for one order, what any crew would achieve and who would fetch what."""

    def __init__(self, board: Board, order: Order, crew: Sequence[Robot]) -> None:
        assert order.station
        self._board, self.order, self._station = board, order, order.station
        self.items = [*(item for robot in crew for item in robot.picks), *board.offer(order)]
        self._cells = [item.cell for item in self.items]
        self._tours = board.distances.subset_tours(self._cells, order.station).astype(np.int64)
        self._sizes = _sizes(len(self.items))
        self._do_kinds_matter = board.kinds_for(order) is not None
        self._times: dict[Robot, Ints] = {}
        nobody = self._sizes * _LEFT_BEHIND_STEPS
        self._outcomes: dict[tuple[Robot, ...], SubsetCosts] = {
            (): SubsetCosts(nobody, nobody, nobody)
        }

    def outcome(self, crew: tuple[Robot, ...]) -> SubsetCosts:
        """Return the crew's least span for each subset. Ties go to the least total."""
        if crew not in self._outcomes:
            others, own = self.outcome(crew[:-1]), self.times(crew[-1:])[0]
            part, rest, starts = _splits(len(self.items))
            span, total = np.maximum(others.span[rest], own[part]), others.total[rest] + own[part]
            best_cut_of_each_subset = np.minimum.reduceat(_pack(span, total, part), starts)
            self._outcomes[crew] = _unpack(best_cut_of_each_subset)
        return self._outcomes[crew]

    def with_one_more(self, crew: tuple[Robot, ...], robots: Sequence[Robot]) -> tuple[Ints, Ints]:
        """Return the span and total for all items if each of these robots joined the crew."""
        others, own = self.outcome(crew), self.times(robots)
        # Reversed, an array over subsets is one over their complements.
        span, total = np.maximum(others.span[::-1], own), others.total[::-1] + own
        best = _unpack(_pack(span, total, 0).min(axis=1))
        return best.span, best.total

    def deal(self, crew: tuple[Robot, ...]) -> dict[Robot, list[Item]]:
        """Return the items that each robot of the crew should fetch."""
        hands, left = {}, len(self._sizes) - 1
        for size in range(len(crew), 0, -1):
            part = int(self.outcome(crew[:size]).part[left])
            hands[crew[size - 1]] = [item for at, item in enumerate(self.items) if part >> at & 1]
            left ^= part
        return hands

    def times(self, robots: Sequence[Robot]) -> Ints:
        """Return, as `[robot, subset]`, the steps to deliver that subset and its own load."""
        if new := [robot for robot in robots if robot not in self._times]:
            self._times.update(zip(new, self._work_out(new), strict=True))
        return np.array([self._times[robot] for robot in robots])

    def _work_out(self, robots: Sequence[Robot]) -> Ints:
        board, durations = self._board, self._board.site.durations
        cells, ready = list(map(board.origin, robots)), list(map(board.ready, robots))
        steps = board.distances.between(cells, [*self._cells, self._station]).astype(np.int64)
        # A robot drives to the best first item of a subset, or to the station if it has none.
        moves = (steps[:, None, :-1] + self._tours).min(axis=2)
        moves[:, 0] = steps[:, -1]
        driving = (moves * [[robot.spec.pace] for robot in robots]).round().astype(np.int64)
        standing = self._sizes * durations.pick + durations.unload
        times: Ints = np.minimum(
            np.array(ready)[:, None] - int(board.now) + driving + standing, _INFEASIBLE
        )
        # Rule out what a robot cannot carry or afford. An empty robot need not go at all.
        for row, robot in enumerate(robots):
            if robot.spec.capacity or board.site.battery:
                room, reach = board.room(robot), board.range(robot, self._station)
                times[row, 1:][((self._sizes > room) | (moves[row] > reach))[1:]] = _INFEASIBLE
            for at, item in enumerate(self.items if self._do_kinds_matter else ()):
                if not board.can_fetch(robot, self.order, item):
                    times[row, np.arange(len(self._sizes)) >> at & 1 > 0] = _INFEASIBLE
            if not robot.committed:
                times[row, 0] = 0
        return times
