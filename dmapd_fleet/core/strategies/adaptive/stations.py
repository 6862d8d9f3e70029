"""Keeps the queues at packing stations short."""

from __future__ import annotations

from collections.abc import Sequence

from dmapd_fleet.core.assignment.board import Board
from dmapd_fleet.core.model.grid import Cell
from dmapd_fleet.core.model.order import Item, Order
from dmapd_fleet.core.model.robot import Robot

_CHANGEOVER_STEPS = 2
"""It takes this many steps for one robot to leave a station and the next to enter."""
_TURNS_PER_LEG = 3
"""A drive between two stops is assumed to have this many quarter turns."""
_MIN_SAVED_STEPS = 4
"""A loaded robot turns to another station only if that saves this many steps."""
_REVIEW_STEPS = 4
"""A loaded robot compares the stations' queues again after this many steps."""
_BUSY_ROBOTS = 5
"""Once this many robots are bound for a station, they cross it in one direction, until none is."""
_MAX_QUEUE_ROBOTS = 6
"""A robot does not set out if it expects to wait behind more than this many others."""
_SMOOTHING = 0.1
"""The latest robot's wait has this weight in a station's moving average."""


class Stations:
    """Estimates queueing delays, and keeps or steers robots away from long queues."""

    def __init__(self, board: Board) -> None:
        self._board, self._unload = board, board.site.durations.unload
        self.waits: dict[Cell, float] = {}
        """For each station, this has the steps that robots have lately had to queue there."""
        self._bound_for: dict[Cell, set[Robot]] = {}
        self._busy: set[Cell] = set()
        self._loaded: set[Robot] = set()
        self._turned_away: dict[str, float] = {}
        """For each waiting order whose trip was not admitted, this has the first such step."""

    def count_robots(self) -> None:
        """Note which robots are bound for each station."""
        self._bound_for = {}
        for robot in self._board.robots.values():
            for order in robot.orders:
                if order.station and self._is_due(order):
                    self._bound_for.setdefault(order.station, set()).add(robot)
        for cell in self.waits.keys() - self._bound_for.keys():
            self.waits[cell] = 0
        waiting = self._board.waiting
        self._turned_away = {name: at for name, at in self._turned_away.items() if name in waiting}
        self._set_drive_throughs()

    def price(self, order: Order) -> int:
        """Return the total steps by which one more hand-over for this order would delay others."""
        if not order.station:
            return 0
        behind = max(len(self._bound_for.get(order.station, ())) - len(order.crew), 0)
        behind += len(self._board.waiting) // max(len(self._board.site.stations), 1)
        return (self._unload + _CHANGEOVER_STEPS) * behind

    def admit(self, robot: Robot, items: Sequence[Item], station: Cell, orders: int) -> bool:
        """Return whether the robot should set out now with this trip, and if so count it in.

        The trip fetches `items`, and hands over `orders` orders at the station.
        """
        board, durations = self._board, self._board.site.durations
        others = self._bound_for.setdefault(station, set())
        if len(others) > _MAX_QUEUE_ROBOTS:
            moves = board.distances.tour_length(board.origin(robot), items, station)
            standing = (durations.pick + _TURNS_PER_LEG * durations.turn) * len(items)
            arrival = board.ready(robot) + robot.spec.steps_for(moves) + standing
            service = self._unload * orders + _CHANGEOVER_STEPS
            wait = board.served(robot, station, arrival, service) - service - arrival
            # Time spent held back counts as queueing done. Otherwise long trips, which expect no
            # wait, would keep the station booked so far ahead that a short one never set out.
            since = min(
                (self._turned_away.setdefault(item.order, board.now) for item in items),
                default=board.now,
            )
            just_sent = sum(not board.finish(each) and not board.failures(each) for each in others)
            if max(wait - (board.now - since), 0) / service + just_sent > _MAX_QUEUE_ROBOTS:
                return False
        others.add(robot)
        return True

    def redirect_loaded_robots(self) -> None:
        """Send each robot that has all its items to the station that will be done with it first."""
        robots = self._board.robots.values()
        loaded = [each for each in robots if not each.picks and each.committed and each.in_service]
        for robot in loaded:
            is_new = robot not in self._loaded
            if (is_new or int(self._board.now) % _REVIEW_STEPS == 0) and not robot.unloading:
                self._redirect(robot, is_new)
        self._loaded = set(loaded)

    def _is_due(self, order: Order) -> bool:
        return not (order.is_held(self._board.now) or self._board.keeps_load(order))

    def _set_drive_throughs(self) -> None:
        """Driving through a station is a small detour, which pays only while robots queue."""
        due, board = self._bound_for.items(), self._board
        busy = {cell for cell, robots in due if len(robots) >= _BUSY_ROBOTS or cell in self._busy}
        for cell in busy ^ self._busy if board.site.durations.turn else ():
            board.drive_through(cell, cell in busy)
        self._busy = busy

    def _redirect(self, robot: Robot, is_new: bool) -> None:
        board = self._board
        orders = [order for order in robot.orders if self._is_due(order)]
        if not (orders and (finish := board.finish(robot)) and (station := orders[0].station)):
            return
        dwell = self._unload * len(orders)

        def arrival(cell: Cell) -> int:
            driving = robot.spec.steps_for(board.distance(board.origin(robot), cell))
            return board.ready(robot) + driving + _TURNS_PER_LEG * board.site.durations.turn

        def done_at(name: str) -> int:
            cell = board.site.stations[name]
            return board.served(robot, cell, arrival(cell), dwell)

        if is_new and all(order.station == station for order in orders):
            wait, before = max(finish - dwell - arrival(station), 0), self.waits.get(station, 0)
            self.waits[station] = before + _SMOOTHING * (wait - before)
        options = [board.stations_for(order, robot) for order in orders]
        if not all(options):
            return
        best = min(options[0], key=done_at)
        if done_at(best) + _MIN_SAVED_STEPS <= finish:
            board.arrange(robot, robot.visits, dict.fromkeys(orders, best))
