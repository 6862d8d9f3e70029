"""Whole routes for robots that run on batteries."""

from __future__ import annotations

from dmapd_fleet._kernel import STAY
from dmapd_fleet.core.model.grid import Cell
from dmapd_fleet.core.model.robot import Robot
from dmapd_fleet.core.routing.battery_token import BatteryToken
from dmapd_fleet.core.routing.floor import UNREACHABLE, FloorState
from dmapd_fleet.core.routing.reach import Reach
from dmapd_fleet.core.routing.reservations import Reservations
from dmapd_fleet.core.routing.resting import RestCosts
from dmapd_fleet.core.routing.token import Goal, goals_of
from dmapd_fleet.core.routing.unrouted import Unrouted
from dmapd_fleet.core.routing.whole_routes import WholeRouteRouter


class BatteryRouter(WholeRouteRouter):
    """Plans whole routes within each robot's charge.

    If a robot cannot afford a detour, the robots that rest on its shortest path are sent aside. If
    that does not help either, their plans are restored, so that they spend no charge in vain.
    """

    def __init__(
        self,
        floor: FloorState,
        plans: Reservations,
        rest: RestCosts,
        unrouted: Unrouted,
        reach: Reach,
    ) -> None:
        self._reach, self._battery_token = reach, BatteryToken(floor, plans, rest, reach)
        super().__init__(floor, plans, rest, unrouted, self._battery_token)

    def forget(self, robot: Robot) -> None:
        super().forget(robot)
        self._reach.refused.discard(robot)

    def dock(self, robot: Robot, charger: Cell, shunt: bool) -> bool:
        token, goals = self._battery_token, [(charger, STAY)]
        token.begin(docking=True)
        docked = token.route(robot.index, goals) or self._clear_shortest_path(robot, goals, shunt)
        if not docked:
            token.undo()
            docked = shunt and self._table.all_at_end() and token.shunt(robot.index, goals)
        token.end()
        if docked and robot.order:
            self.give(robot)
        elif docked:
            self.forget(robot)
        return docked

    def _reserve(self, robot: Robot, failures: int) -> bool:
        token, reach, goals = self._battery_token, self._reach, goals_of(robot.itinerary)
        # A robot that is charging in the middle of its work stays on the charger until that ends.
        if robot.pit_stop:
            if robot.pit_stop == self._plans.end(robot) and robot.pit_stop not in self._floor.walls:
                return not goals
            robot.set_pit_stop(None)
        reach.refused.discard(robot)
        token.begin()
        if self._is_too_far(robot, goals):
            token.refused.add(robot.index)
        elif super()._reserve(robot, failures):
            return True
        elif not (goals and token.refused):
            return False
        else:
            token.undo()
            # The usual route failed for lack of charge, so try the shortest one.
            if self._clear_shortest_path(robot, goals, past_chargers=True):
                return True
            token.undo()
        if robot.index in token.refused:
            reach.refused.add(robot)
        token.retreat(robot.index)
        return False

    def _is_too_far(self, robot: Robot, goals: list[Goal]) -> bool:
        """Whether the stops can be reached, but even the shortest path leaves too little slack."""
        if not goals or self._reach.cannot_reach_charger(robot):
            return False
        slack = self._reach.slack_after_stops(robot)
        return -UNREACHABLE // 2 < slack < self._reach.after_work

    def _clear_shortest_path(self, robot: Robot, goals: list[Goal], past_chargers: bool) -> bool:
        """Send aside the robots that rest on the shortest path, and try to book a route.

        Robots that are charging along the way are moved only with `past_chargers`.
        """
        token = self._battery_token
        way = token.shortest_path(robot.index, goals, toll=0) or []
        if not past_chargers:
            way = [cell for cell in way if cell == way[-1] or not self._is_charger_in_use(cell)]
        return token.vacate(robot.index, way) and token.route(robot.index, goals)

    def _is_charger_in_use(self, cell: Cell) -> bool:
        resident = self._plans.resident(cell)
        return resident is not None and resident.charger == cell


def whole_route_router(
    floor: FloorState, plans: Reservations, rest: RestCosts, unrouted: Unrouted, reach: Reach | None
) -> WholeRouteRouter:
    """Make the router for whole routes, which checks the robots' charge if they have batteries."""
    if reach:
        return BatteryRouter(floor, plans, rest, unrouted, reach)
    return WholeRouteRouter(floor, plans, rest, unrouted)
