"""Starts robots on the trips that the `TripPlanner` has planned for them."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial
from random import Random

from dmapd_fleet.core.assignment.board import Board
from dmapd_fleet.core.assignment.trip_planner import Trip, TripPlanner
from dmapd_fleet.core.model.order import Item, Order
from dmapd_fleet.core.model.robot import Robot
from dmapd_fleet.core.strategies.adaptive.battery_limits import BatteryLimits
from dmapd_fleet.core.strategies.adaptive.large_orders import next_trip
from dmapd_fleet.core.strategies.adaptive.parts import Parts
from dmapd_fleet.core.strategies.adaptive.stations import Stations

_FORECAST_STEPS = 5
"""The ETAs of waiting orders are renewed after this many steps."""


class Dispatcher:
    """Changes each robot's itinerary if it differs from the first trip that is planned for it."""

    def __init__(
        self, board: Board, stations: Stations, effort: float, random: Random, parts: Parts
    ) -> None:
        self._board, self._stations, self._effort = board, stations, effort
        self._planner = TripPlanner(board, random.getrandbits(32), parts.reassign)
        self._batteries = BatteryLimits(board)
        self._trips: dict[Robot, Trip] = {}
        self._forecast_for: tuple[int, int] | None = None

    def plan(self) -> None:
        """Bring the plans up to date, and act on them."""
        board, planner = self._board, self._planner
        for station, steps in self._stations.waits.items():
            planner.set_wait(station, steps)
        self._batteries.begin_round()
        self._trips = planner.plan(self._effort, without=self._batteries.too_low(planner.waiting))
        changes = {robot: trip for robot, trip in self._trips.items() if self._differs(robot, trip)}
        for robot, trip in changes.items():
            names = {order.id for order in trip.orders}
            if dropped := [item for item in robot.picks if item.order not in names]:
                board.hand_back(robot, dropped)
        self._stations.count_robots()
        by_urgency = sorted(changes, key=lambda robot: _urgency(changes[robot]))
        starters = [robot for robot in by_urgency if self._may_start(robot, changes[robot])]
        for robot in starters:
            self._start(robot, changes[robot])
        for robot in starters:
            self._fall_back(robot, self._still_waiting(changes[robot].orders))
        self._forecast()

    def is_spare(self, robot: Robot) -> bool:
        """Return whether no order is planned for the robot."""
        return robot not in self._trips or not self._trips[robot].visits

    def _differs(self, robot: Robot, trip: Trip) -> bool:
        if not trip.visits and not robot.picks:
            return False
        if robot.spec.totes == 1 and (robot.load or not self._board.is_free(robot)):
            return False
        if len(robot.orders) == 1 and trip.orders == list(robot.orders):
            return False  # `HelperRobots` replans an order whose robots serve no other.
        keeps_load = self._board.keeps_load
        planned, ahead = (
            [visit for visit in visits if isinstance(visit, Item) or not keeps_load(visit)]
            for visits in (trip.visits, robot.visits)
        )
        return planned != ahead or bool(trip.stations)

    def _may_start(self, robot: Robot, trip: Trip) -> bool:
        """An idle robot stays out of the way if it would only join a long queue at the station."""
        if robot.order or not trip.visits:
            return not robot.unloading
        orders, items = trip.orders, [visit for visit in trip.visits if isinstance(visit, Item)]
        station = self._board.site.stations.get(trip.stations.get(orders[0], ""), orders[0].station)
        if not station or orders[0].is_held(self._board.now):
            return True
        return self._stations.admit(robot, items, station, len(orders))

    def _start(self, robot: Robot, trip: Trip) -> None:
        board, orders = self._board, trip.orders
        if len(orders) == 1 and not robot.order and not trip.stations:
            self._start_alone(robot, orders[0])
            return
        # Some of the planned items may still belong to another robot.
        free = {*robot.picks, *(item for order in orders for item in board.offer(order))}
        visits = [visit for visit in trip.visits if isinstance(visit, Order) or visit in free]
        board.arrange(robot, visits, trip.stations)

    def _start_alone(self, robot: Robot, order: Order) -> bool:
        """Start the robot on a trip for this one order. Return whether that was possible."""
        board = self._board
        if order.id not in board.waiting or not order.station or not board.is_free(robot):
            return False
        items = next_trip(board, robot, order, board.offer(order))
        if board.bind(robot, order, items):
            return True
        self._batteries.note_refusal(robot, order, items)
        return False

    def _fall_back(self, robot: Robot, refused: list[Order]) -> None:
        """Offer the refused orders to the nearest idle robots, and this robot the nearest order.

        A robot may be unable to take its planned orders, as the planner ignores batteries and
        stock.
        """
        for order in refused:
            self._planner.refuse(order, robot)
        if not refused or robot.order:
            return
        is_too_far = self._batteries.is_too_far
        for order in refused:
            robots = [each for each in self._board.idle() if not is_too_far(each, order)]
            robots.sort(key=partial(self._moves, order=order))
            any(self._start_alone(each, order) for each in robots)
        orders = [
            o for o in self._still_waiting(self._planner.waiting()) if not is_too_far(robot, o)
        ]
        orders.sort(key=partial(self._moves, robot))
        any(robot.order or self._start_alone(robot, order) for order in orders)

    def _still_waiting(self, orders: Iterable[Order]) -> list[Order]:
        return [order for order in orders if order.id in self._board.waiting]

    def _moves(self, robot: Robot, order: Order) -> int:
        board = self._board
        offer = board.offer(order)
        return board.distance(board.origin(robot), offer[0].cell) if offer else 0

    def _forecast(self) -> None:
        board = self._board
        occasion = int(board.now) // _FORECAST_STEPS, len(board.waiting)
        if board.waiting and occasion != self._forecast_for:
            board.forecast(self._planner.finishes())
        self._forecast_for = occasion


def _urgency(trip: Trip) -> tuple[float, ...]:
    return min((order.urgency for order in trip.orders), default=())
