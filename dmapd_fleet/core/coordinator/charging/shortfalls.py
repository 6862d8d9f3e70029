"""Starts a charging session for a robot that lacks the charge for a particular piece of work."""

from __future__ import annotations

from dmapd_fleet.core.assignment.world_model import WorldModel
from dmapd_fleet.core.coordinator.charging.levels import Levels, is_held_up, takes_orders
from dmapd_fleet.core.coordinator.charging.scheduler import ChargeScheduler
from dmapd_fleet.core.model.changes import (
    ChargeMeasured,
    ChargerJudged,
    FloorChanged,
    OrderChanged,
    OrderEvent,
)
from dmapd_fleet.core.model.grid import Cell
from dmapd_fleet.core.model.order import Order
from dmapd_fleet.core.model.robot import Robot

_RETRY_EVENTS = OrderEvent.PLACED, OrderEvent.AMENDED, OrderEvent.DELIVERED
_MAX_ORDERS_CHECKED = 16


class Shortfalls:
    """Sends robots to charge for work that they cannot afford.

    A robot is sent only once until the orders or the floor change. Otherwise work that even a full
    battery cannot cover would keep it going back to a charger.
    """

    def __init__(self, world: WorldModel, levels: Levels, scheduler: ChargeScheduler) -> None:
        self._world, self._levels, self._scheduler = world, levels, scheduler
        self._reach = levels.reach
        self._robots, self._router = world.robots, world.router
        self._measured = world.log.inbox(ChargeMeasured)
        self._broke_off: set[Robot] = set()
        self._topped_up: set[Robot] = set()
        world.log.listen(OrderChanged, self._on_order)
        world.log.listen(FloorChanged, self._on_floor)
        world.log.listen(ChargerJudged, self._on_floor)

    def check_plans(self) -> None:
        """Replan each robot that can no longer afford its route."""
        reach = self._reach
        while self._measured:
            robot, _ = self._measured.popitem()
            is_on_floor = self._world.plans.robots.get(robot.index) is robot
            if is_on_floor and robot.in_service and reach.moves_planned(robot):
                least = reach.after_giving_way if robot.order else 0
                if reach.slack(robot) < least and not robot.charger:
                    self._router.give(robot)

    def break_off_work(self) -> None:
        """Have a robot that cannot afford its stops give up its picks, and charge with its load."""
        world, levels = self._world, self._levels
        for robot in sorted(self._reach.refused, key=lambda robot: robot.index):
            if not robot.order:
                self._reach.refused.discard(robot)
            elif robot.in_service and robot not in self._broke_off and self._is_stuck(robot):
                self._broke_off.add(robot)
                if not levels.is_full(robot):
                    world.ledger.hand_back(robot)
                    self._scheduler.start_session(robot, levels.full)

    def top_up(self) -> None:
        """Charge robots that stand idle while an order waits that a full battery would allow."""
        world = self._world
        if not world.backlog.waiting or world.router.budget.is_spent:
            return
        for robot in self._robots.values():
            is_left_idle = (
                takes_orders(robot) and not robot.order and robot not in self._scheduler.sessions
            )
            if is_left_idle and robot not in self._topped_up:
                self._top_up(robot)

    def _top_up(self, robot: Robot) -> None:
        world = self._world
        if robot.charger and not self._levels.is_full(robot):
            return  # The robot is charging, and will be given the order as soon as it has enough.
        self._topped_up.add(robot)
        for order in world.backlog.by_urgency.first(_MAX_ORDERS_CHECKED):
            offer = world.backlog.offers[order.id]
            if not order.station or world.energy.affordable(robot, offer, order.station):
                continue
            if charger := self._charger_for(robot, order):
                if charger == robot.cell and self._levels.is_full(robot):
                    continue
                self._scheduler.start_session(robot, self._levels.full, charger)
                return

    def _charger_for(self, robot: Robot, order: Order) -> Cell | None:
        """Return the nearest charger from which a full robot could fetch an item of the order."""
        world, reach, floor = self._world, self._reach, self._world.floor.of(robot).kernel
        assert order.station
        cells = [item.cell for item in world.backlog.offers[order.id]]
        chargers = reach.usable_chargers()
        if not chargers:
            return None
        trips = floor.distances(chargers, cells) + floor.distances(cells, [order.station]).T
        most = reach.usable(self._levels.most(robot)) - reach.to_charger(order.station, robot)
        usable = [
            (slack, charger)
            for charger, trip in zip(chargers, trips.min(axis=1), strict=True)
            if trip <= most and (slack := reach.slack_through(robot, [charger])) >= 0
        ]
        return max(usable)[1] if usable else None

    def _is_stuck(self, robot: Robot) -> bool:
        """Whether the robot's route is too long for its charge, and traffic is not the cause."""
        is_too_far = self._reach.slack_after_stops(robot) < self._reach.after_work
        return is_too_far or is_held_up(robot, self._world)

    def _on_order(self, change: OrderChanged) -> None:
        if change.event in _RETRY_EVENTS:
            self._broke_off.clear()
            self._topped_up.clear()

    def _on_floor(self, _: FloorChanged | ChargerJudged) -> None:
        self._broke_off.clear()
        self._topped_up.clear()
        self._measured.update(dict.fromkeys(self._robots.values()))
