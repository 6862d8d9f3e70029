"""What the paper's four strategies share: how idle robots are given waiting orders."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Sequence

from dmapd_fleet.core.assignment.board import Board
from dmapd_fleet.core.model.order import Item, Order
from dmapd_fleet.core.model.robot import Robot
from dmapd_fleet.core.strategies.base import Strategy

DISPATCH_RULES = ("fifo", "nearest")


def tour(board: Board, robot: Robot, items: Sequence[Item]) -> list[Item]:
    """Return the items in the sequence in which the paper's `Path1` visits them: nearest first."""
    return board.distances.nearest_first(board.origin(robot), items)


class TokenPassing(Strategy):
    """Gives one order to each robot, to pick nearest first. Subclasses say what additions do."""

    def __init__(self, dispatch: str = "fifo") -> None:
        if dispatch not in DISPATCH_RULES:
            raise ValueError(f"dispatch '{dispatch}' is not one of {', '.join(DISPATCH_RULES)}")
        self._dispatch = self._fifo if dispatch == "fifo" else self._nearest

    def plan(self, board: Board) -> None:
        self.update(board)
        if board.waiting and (idle := [each for each in board.idle() if not each.spec.reserve]):
            self._resume(board, idle)
            self._dispatch(board, idle)

    @abstractmethod
    def update(self, board: Board) -> None:
        """Deal with the orders that have grown while a robot is on them."""

    def _resume(self, board: Board, idle: list[Robot]) -> None:
        """Give each order that needs a second trip back to the robot that made its first."""
        for order in sorted(board.begun.values(), key=lambda order: order.urgency):
            robot = board.robots.get(order.last_robot)
            if robot in idle and _start(board, robot, order):
                idle.remove(robot)

    def _fifo(self, board: Board, idle: list[Robot]) -> None:
        for order in board.most_urgent():
            if not idle or board.out_of_time:
                return
            if robot := next((each for each in idle if _start(board, each, order)), None):
                idle.remove(robot)

    def _nearest(self, board: Board, idle: list[Robot]) -> None:
        for robot in idle:
            if not board.waiting or board.out_of_time:
                return
            orders = list(board.waiting.values())
            offers = ((o, board.offer(o)[: 1 if o.in_order else None]) for o in orders)
            firsts = [(order, item) for order, offer in offers for item in offer]
            cells = [item.cell for _, item in firsts]
            steps = board.distances.between([board.origin(robot)], cells)[0].tolist()
            ranks = [
                (-order.priority, steps[at], order.serial) for at, (order, _) in enumerate(firsts)
            ]
            for at in sorted(range(len(firsts)), key=ranks.__getitem__):
                if _start(board, robot, firsts[at][0]):
                    break


def _start(board: Board, robot: Robot, order: Order) -> bool:
    return board.assign(robot, order, tour(board, robot, board.offer(order)))


def merge(board: Board, robot: Robot, order: Order) -> list[Item] | None:
    """Return a tour of the robot's remaining and added items, or None if no added one fits."""
    remaining = robot.picks_for(order)
    merged = board.fit(robot, order, tour(board, robot, remaining + board.offer(order)))
    return merged if len(merged) > len(remaining) else None
