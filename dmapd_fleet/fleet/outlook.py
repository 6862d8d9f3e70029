"""When each order should be complete, and why it is not moving."""

from __future__ import annotations

from dmapd_fleet._kernel import UNREACHABLE
from dmapd_fleet.model.grid import label
from dmapd_fleet.model.order import Item, ItemState, Order
from dmapd_fleet.model.robot import Robot
from dmapd_fleet.planning.board import Board

_NOTABLE_DRIFT = 3
"""Steps by which an ETA must move to be news."""


class Outlook:
    """Keeps `Order.eta`, `Order.late` and `Order.reason`."""

    def __init__(self, board: Board) -> None:
        self._board = board
        self._least_time: dict[str, int] = {}

    def refresh(self, order: Order, halt: str) -> None:
        """Work them out anew for an order that has changed. `halt` is why the fleet stands."""
        self._least_time.pop(order.id, None)
        order.reason = self.reason(order, halt)
        order.eta = order.finished if order.finished is not None else self._eta(order)
        self._check_deadline(order)

    def drifted(self, order: Order) -> bool:
        """Whether the passing of time has changed an open order's outlook notably."""
        before, order.eta = order.eta, self._eta(order)
        if self._check_deadline(order):
            return True
        if before is None or order.eta is None:
            return before != order.eta
        if not order.crew:
            return False  # Every waiting order's moves at every step, which is no news.
        drift, order.eta = abs(order.eta - before), before
        return drift >= _NOTABLE_DRIFT

    def reason(self, order: Order, halt: str) -> str:
        """Why the order, or a part of it, is not moving; empty if all of it is."""
        board = self._board
        crew = [board.robots[name] for name in order.crew]
        reasons = [self._held_up(robot) for robot in crew]
        offered = board.offer(order)
        waiting = order.items_in(ItemState.WAITING)
        reasons += [self._unobtainable(order, item) for item in waiting if item not in offered][:1]
        if order.finished is not None:
            stranded = sorted({item.robot for item in order.items_in(ItemState.STRANDED)})
            reasons += [f"items are stranded on {name}" for name in stranded]
            if order.cancelled_too_late:
                reasons.append("it was cancelled once complete: take its items back by hand")
        elif halt:
            reasons.insert(0, halt)
        elif order.id in board.waiting:
            reasons.append("waiting for a robot")
        return "; ".join(filter(None, reasons))

    def no_robot(self, order: Order) -> str:
        """Why no robot takes a waiting order, though the fleet has nothing else to do."""
        board = self._board
        robots = [each for each in board.robots.values() if each.in_service and not each.draining]
        if not robots:
            return "no robot is in service"
        if all(robot.order for robot in robots):
            return "every robot is held up with another order"
        idle = [robot for robot in robots if not robot.order]
        cells = [item.cell for item in board.offer(order)]
        steps = board.token.floor.distances([board.origin(robot) for robot in idle], cells)
        if steps.min() >= UNREACHABLE:
            return f"no idle robot has a way to {label(cells[0])}"
        if all(robot.spec.reserve for robot in idle):
            return "the idle robots are reserves, which take no order"
        return "no robot has the charge for it" if board.site.battery else "no robot has taken it"

    def _check_deadline(self, order: Order) -> bool:
        """Whether `late` has changed."""
        now = self._board.now
        was_late, order.late = order.late, order.is_late(now)
        if order.late and not was_late:
            overdue = now > (order.deadline or 0)
            order.note(now, "missed its deadline" if overdue else "expected to miss its deadline")
            self._board.unsaved.add(order.id)
        return order.late != was_late

    def _eta(self, order: Order) -> float | None:
        board, table = self._board, self._board.token.table
        ends: list[float] = []
        for name in order.crew:
            if name in board.unrouted or not board.robots[name].in_service:
                return None
            ends.append(table.finish(board.robots[name].index))
        if order.id in board.blocked:
            return None
        if board.offer(order):
            start = max(ends, default=board.now)
            ends = [max(start + self._least(order), board.forecasts.get(order.id, 0))]
        return max(ends, default=None)

    def _least(self, order: Order) -> int:
        """A lower bound on the time for what is on offer: its farthest item is brought in."""
        if order.id not in self._least_time:
            assert order.station
            items, floor = self._board.offer(order), self._board.token.floor
            self._least_time[order.id] = max(floor.distance(i.cell, order.station) for i in items)
        return self._least_time[order.id]

    def _held_up(self, robot: Robot) -> str:
        board = self._board
        if robot.reason:
            return f"robot {robot.id}: {robot.reason}"
        if robot.paused:
            return f"robot {robot.id} is paused"
        if robot.order and not robot.order.station:
            return f"robot {robot.id} waits, as {_no_station(robot.order)}"
        if robot.id not in board.unrouted or not board.unrouted[robot.id].failures:
            return ""
        here = board.origin(robot)
        for cell, _ in board.goals(robot, robot.order, robot.picks):
            if cell in board.token.walls:
                return f"robot {robot.id} must go to {label(cell)}, which is {self._wall(cell)}"
            if board.distance(here, cell) >= UNREACHABLE:
                cause = "closed cells or stopped robots bar every way"
                return f"robot {robot.id} must go to {label(cell)}, but {cause}"
        return f"robot {robot.id} has no route: other robots are in the way"

    def _unobtainable(self, order: Order, item: Item) -> str:
        board, stock = self._board, self._board.stock
        if not stock.cells(item):
            if item.sku:
                return f"{item.sku} cannot be had: the site has no dispenser for it"
            return f"an item cannot be had: {label(item.cell)} is no longer on the floor"
        if order.station is None:
            return _no_station(order)
        if order.station in board.token.walls:
            return f"its station, {label(order.station)}, is {self._wall(order.station)}"
        causes = []
        for cell in stock.cells(item):
            if cell in stock.jammed:
                cause = "jammed"
            elif cell in board.token.walls:
                cause = self._wall(cell)
            elif board.distance(cell, order.station) >= UNREACHABLE:
                cause = "cut off from the station by closed cells or stopped robots"
            else:
                cause = "out of stock"
            causes.append(f"{label(cell)} is {cause}")
        return f"{item.sku or 'an item'} cannot be had: {', '.join(causes[:3])}"

    def _wall(self, cell: tuple[int, int]) -> str:
        board = self._board
        holder = board.token.table.resident(cell)
        names = [each.id for each in board.robots.values() if each.index == holder and each.away]
        return f"held by robot {names[0]}, which has stopped" if names else "closed"


def _no_station(order: Order) -> str:
    if order.any_station:
        return "every station is closed or held by a stopped robot"
    return "its station is no longer on the site: give it another"
