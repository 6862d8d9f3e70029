"""Decides when crews are planned anew, for which orders, and at what price for a robot's time."""

from __future__ import annotations

from collections.abc import Callable
from itertools import islice
from random import Random

from dmapd_fleet.core.assignment.board import Board
from dmapd_fleet.core.model.order import Order
from dmapd_fleet.core.model.robot import Robot
from dmapd_fleet.core.strategies.adaptive import large_orders
from dmapd_fleet.core.strategies.adaptive.crews import PRICE_UNIT, CrewPlanner, may_split
from dmapd_fleet.core.strategies.adaptive.parts import Parts
from dmapd_fleet.core.strategies.adaptive.shares import MAX_ITEMS
from dmapd_fleet.core.strategies.adaptive.stations import Stations

_ORDERS_PER_ROUND = 40
"""This many orders compete for helpers in one round."""
_REVIEWS_PER_STEP = 8
"""In each step, this many unchanged orders may be planned again. Unused reviews are saved up."""
_SHUFFLES = 6
"""At an effort of 1, the crews are shuffled and matched again this many times in a round."""
_MIN_PRICE = 5
"""With no backlog, a step of a robot's time costs this much, against `PRICE_UNIT` for an order."""
_BACKLOG_STEPS = 100
"""The backlog that sets the price of a robot's time is averaged over this many steps."""


class HelperRobots:
    """Sends spare robots to help with orders that are under way.

    A robot's time is expensive when orders have lately had to wait for one, and else nearly free.
    """

    def __init__(
        self, board: Board, stations: Stations, effort: float, random: Random, parts: Parts
    ) -> None:
        self._board, self._effort, self._random, self._parts = board, effort, random, parts
        self._stations, self._backlog = stations, 0.0
        self._step = 0
        self._reviews = float(_ORDERS_PER_ROUND)
        self._were_spare: set[Robot] = set()
        self._seen: dict[str, tuple[int, int]] = {}

    def plan(self, is_spare: Callable[[Robot], bool]) -> None:
        """Share out additions, and put to work the robots that no order is queued for."""
        board = self._board
        steps, self._step = int(board.now) - self._step, int(board.now)
        self._reviews = min(
            self._reviews + _REVIEWS_PER_STEP * self._effort * steps, _ORDERS_PER_ROUND
        )
        price = self._price(steps)
        spare = [robot for robot in board.idle() if is_spare(robot)] if self._parts.split else []
        active = {
            robot.order.id: robot.order
            for robot in board.robots.values()
            if robot.picks and robot.order
        }
        active.update(board.growing)
        active = {name: order for name, order in active.items() if self._has_own_robots(order)}
        changed = [order for order in active.values() if self._has_changed(order, bool(spare))]
        if changed or not self._were_spare.issuperset(spare):
            orders = self._orders_to_plan(changed, list(active.values()), bool(spare))
            self._plan_large([o for o in orders if self._is_large(o)], spare, price)
            small = [o for o in orders if self._size(o) and not self._is_large(o)]
            self._plan_small(small, spare, price)
        self._were_spare = {robot for robot in spare if not robot.order}
        self._seen = {name: self._state(order) for name, order in active.items()}

    def _has_own_robots(self, order: Order) -> bool:
        """An order that shares a trip with others is left to the trip planner."""
        return all(len(self._board.robots[name].orders) == 1 for name in order.crew)

    def _state(self, order: Order) -> tuple[int, int]:
        return len(order.items), order.revision if order.id in self._board.growing else -1

    def _has_changed(self, order: Order, any_spare: bool) -> bool:
        if order.id in self._board.growing:
            return self._seen.get(order.id) != self._state(order)
        return any_spare and order.id not in self._seen and self._size(order) > 1

    def _price(self, steps: int) -> int:
        board = self._board
        backlog = min(len(board.waiting) / max(len(board.robots), 1), 1)
        self._backlog += (backlog - self._backlog) * min(steps / _BACKLOG_STEPS, 1)
        return _MIN_PRICE + int(PRICE_UNIT * self._backlog)

    def _is_large(self, order: Order) -> bool:
        """`Shares` chooses the sequence of the items, so it cannot plan an `in_order` order."""
        return self._size(order) > (0 if order.in_order else MAX_ITEMS)

    def _size(self, order: Order) -> int:
        crew = self._board.crew(order)
        return sum(len(each.picks) for each in crew) + len(self._board.offer(order)) if crew else 0

    def _orders_to_plan(
        self, changed: list[Order], active: list[Order], any_spare: bool
    ) -> list[Order]:
        """Return the changed orders, and some others that could use a helper or spare one."""
        board = self._board

        def matters(order: Order) -> bool:
            crew = board.crew(order)
            if len(crew) > 1 and any(map(board.is_free, crew)):
                return self._parts.reassign
            return any_spare and (self._size(order) > 1 or any(each.committed for each in crew))

        shuffled = sorted(active, key=lambda _: self._random.random())
        room = min(max(_ORDERS_PER_ROUND - len(changed), 0), int(self._reviews))
        others = list(islice((o for o in shuffled if o not in changed and matters(o)), room))
        self._reviews -= len(others)
        return changed + others

    def _plan_large(self, orders: list[Order], spare: list[Robot], price: int) -> None:
        for order in orders:
            large_orders.absorb(self._board, order)
        while spare and orders:
            orders = [
                order
                for order in orders
                if may_split(self._board, order)
                and large_orders.add_helper(
                    self._board, order, spare, price, self._stations.price(order)
                )
            ]

    def _plan_small(self, orders: list[Order], spare: list[Robot], price: int) -> None:
        for first in range(0, len(orders), _ORDERS_PER_ROUND):
            idle = [robot for robot in spare if not robot.order]
            planner = CrewPlanner(
                self._board, orders[first : first + _ORDERS_PER_ROUND], idle, price, self._stations
            )
            while planner.improve(self._random, shuffle=False):
                pass
            for _ in range(round(_SHUFFLES * self._effort) if self._parts.reassign else 0):
                planner.improve(self._random, shuffle=True)
            planner.apply()
