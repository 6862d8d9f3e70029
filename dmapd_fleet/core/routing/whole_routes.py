"""Routes each robot all the way through its stops, around the plans of all the others."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import pairwise
from operator import attrgetter
from random import Random

from dmapd_fleet._kernel import STAY
from dmapd_fleet.core.model.grid import Cell
from dmapd_fleet.core.model.itinerary import Stop
from dmapd_fleet.core.model.robot import Robot
from dmapd_fleet.core.routing.floor import UNREACHABLE, FloorState
from dmapd_fleet.core.routing.polish import Polisher
from dmapd_fleet.core.routing.reservations import Reservations
from dmapd_fleet.core.routing.resting import RestCosts
from dmapd_fleet.core.routing.router import Router
from dmapd_fleet.core.routing.shunting import Shunter
from dmapd_fleet.core.routing.token import Token, goals_of
from dmapd_fleet.core.routing.unrouted import Unrouted, is_overdue


class WholeRouteRouter(Router):
    """Plans by token passing, and falls back on moving other robots when a route fails.

    After Ma, Li, Kumar and Koenig 2017, "Lifelong Multi-Agent Path Finding for Online Pickup and
    Delivery Tasks".
    """

    def __init__(
        self,
        floor: FloorState,
        plans: Reservations,
        rest: RestCosts,
        unrouted: Unrouted,
        token: Token | None = None,
    ) -> None:
        self._floor, self._plans, self._table = floor, plans, plans.table
        self._token = token or Token(floor, plans, rest)
        self._polisher = Polisher(self._token, floor, plans, unrouted)
        super().__init__(unrouted, self._token.budget)
        # `can_pass` has its own shunter, which treats briefly frozen robots as movable. Otherwise a
        # short fault could seem to prove that a trip is impossible.
        self._prover = Shunter(floor, plans, self.budget, thaw=True)

    def route(self, robot: Robot) -> bool:
        return self._unrouted.record(robot, self._reserve(robot, self.failures(robot)))

    def delay(self, robot: Robot) -> int:
        """The steps by which a routed robot's plan takes longer than it would on an empty floor."""
        return self._polisher.delay(robot)

    def park(self, robot: Robot, cell: Cell, shunt: bool) -> bool:
        token, goals = self._token, [(cell, STAY)]
        parked = token.route(robot.index, goals)
        if shunt and not parked:
            if self._table.all_at_end():
                parked = token.shunt(robot.index, goals)
            elif robot.errand and (way := token.shortest_path(robot.index, goals)):
                parked = token.vacate(robot.index, way) and token.route(robot.index, goals)
        if parked:
            self.forget(robot)
        return parked

    def destination(self, robot: Robot) -> Cell:
        return self._plans.end(robot)

    def avoid(self, cells: Iterable[Cell]) -> None:
        """Reroute the robots whose plans cross these cells, the most urgent first.

        A robot that finds no other route heads for a resting cell. If that fails too, it stays in
        its last released cell, and the plans that cross that cell are repaired next.
        """
        token, plans, cells = self._token, self._plans, list(cells)
        around = self._floor.grid.with_near
        while crossing := set(plans.surplus()).union(*map(plans.visitors, around(cells))):
            cells = []
            for robot in sorted(crossing, key=attrgetter("urgency")):
                if not robot.pit_stop and token.book(robot.index, goals_of(robot.itinerary)):
                    self._unrouted.record(robot, routed=True)
                    continue
                self.give(robot)
                if not token.retreat(robot.index):
                    self._plans.cut(robot, frozen=False)
                    cells.append(self._plans.end(robot))

    def improve(self, effort: float, random: Random) -> None:
        self._polisher.polish(effort, random)

    def finish(self, robot: Robot) -> int | None:
        is_routed = robot.in_service and robot not in self._unrouted
        return self._table.finish(robot.index) if is_routed else None

    def eta(self, robot: Robot, stops: Sequence[Stop], before: int) -> int:
        return self._token.eta(robot.index, goals_of(stops), before)

    def can_pass(self, robot: Robot, cells: Sequence[Cell]) -> bool | None:
        if self._floor.site.graph:
            # Shunting proves nothing on a lane graph, so only the lanes themselves can say no.
            legs = pairwise([self._plans.end(robot), *cells])
            return all(self._floor.of(robot).distance(*leg) < UNREACHABLE for leg in legs)
        if self._prover.solve(robot.index, cells) is not None:
            return True
        return False if self._prover.is_unsolvable(robot.index, cells) else None

    def is_vacant(self, cell: Cell) -> bool:
        return self._token.rest.is_free_of_cost(cell) and not self._plans.resident(cell)

    def _reserve(self, robot: Robot, failures: int) -> bool:
        """Try ever costlier ways to book a route through the stops, and return whether one did."""
        token, index, goals = self._token, robot.index, goals_of(robot.itinerary)
        if not goals:
            return token.retreat(index)
        cells = [cell for cell, _ in goals]
        if token.shunter.has_failed(index, cells):
            # Even shunting has failed, so sending robots aside would not help. Two robots in this
            # state would otherwise keep the others moving for ever.
            may_shunt = is_overdue(failures) or self._table.all_at_end()
            if may_shunt and token.shunt(index, goals):
                return True
            if not failures or self._plans.end(robot) in self._floor.of(robot).walls:
                token.retreat(index)
            return False
        # 1. Search for a route (the paper's Path1). After an earlier failure, first check cheaply
        #    that walls and frozen robots leave any path.
        is_cut_off = failures and token.shortest_path(index, goals) is None
        if not is_cut_off and token.route(index, goals):
            return True
        # 2. Head for a resting cell (the paper's Path2), send aside the robots that rest on the
        #    shortest path, and search again.
        token.retreat(index)
        if is_cut_off or (way := token.shortest_path(index, goals)) is None:
            return False
        if token.vacate(index, way) and token.route(index, goals):
            return True
        # 3. Shunt. That is slow to find and to drive, so first give moving traffic time to clear.
        return (is_overdue(failures) or self._table.all_at_end()) and token.shunt(index, goals)
