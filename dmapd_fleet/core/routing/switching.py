"""Chooses between whole routes and the window, by how congested the floor is."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from random import Random
from statistics import fmean

from dmapd_fleet._kernel import FOREVER
from dmapd_fleet.core.model.grid import Cell
from dmapd_fleet.core.model.itinerary import Stop
from dmapd_fleet.core.model.robot import Robot
from dmapd_fleet.core.routing.battery_router import whole_route_router
from dmapd_fleet.core.routing.floor import FloorState
from dmapd_fleet.core.routing.reach import Reach
from dmapd_fleet.core.routing.reservations import Reservations
from dmapd_fleet.core.routing.resting import RestCosts
from dmapd_fleet.core.routing.router import Router
from dmapd_fleet.core.routing.unrouted import Unrouted
from dmapd_fleet.core.routing.windowed import WindowedRouter


@dataclass(frozen=True)
class SwitchingTuning:
    """The thresholds for changing from whole routes to the window, and back."""

    min_robots: int = 30
    """The window is used only with at least this many robots on the floor."""
    min_density: float = 0.1
    """It also needs this many robots per free cell. With fewer, delays come from station queues."""
    crowd: int = 150
    """So many robots at work, at that density, are a crowd without any need to measure it."""
    packed_density: float = 0.5
    """So many robots are also a crowd if they fill this share of the cells, at work or not."""
    routes_measured: int = 16
    """Congestion is measured over this many of the latest whole routes."""
    max_delay_share: float = 0.2
    """The floor is crowded if those routes lose more than this share of their time to traffic."""
    max_states_per_step: int = 1_000_000
    """The floor is also crowded if one step's searches take more than this many states."""
    release_ahead: int = 1
    """Under the window, a move is released at most this many steps before it is due."""
    gridlock_windows: int = 6
    """Whole routes take over if no robot has come nearer to its stop for this many windows."""
    starvation_windows: int = 60
    """They also take over if any one robot has not for this many windows, for at most as long."""


TUNING = SwitchingTuning()


@dataclass(frozen=True)
class _Rescue:
    """Names the stuck robot for which the window was left, and the stops that it had then."""

    robot: Robot
    stops: Sequence[Stop]
    until: int

    def is_over(self, step: int) -> bool:
        """Whether time is up, or the robot has got on with its work or reached a charger."""
        robot = self.robot
        if robot.order or any(stop.order for stop in self.stops):
            return step >= self.until or robot.itinerary is not self.stops
        return step >= self.until or robot.cell == robot.charger


class SwitchingRouter(Router):
    """Uses whole routes until the floor is too crowded for them, and then the window.

    It returns to whole routes when the work is done. It also does so for a while if the window is
    stuck, because only whole routes can fall back on shunting. A plain crowd is too much for whole
    routes, so it keeps the window unless every robot is stuck.
    """

    def __init__(
        self,
        floor: FloorState,
        plans: Reservations,
        rest: RestCosts,
        unrouted: Unrouted,
        reach: Reach | None,
    ) -> None:
        self._plans, self._cells = plans, int(floor.grid.free.sum())
        self._whole = whole_route_router(floor, plans, rest, unrouted, reach)
        self._reach = reach
        super().__init__(unrouted, self._whole.budget)
        self._windowed = WindowedRouter(floor, plans, rest, unrouted, self.budget, reach)
        self.active: Router = self._whole
        self._delays: deque[float] = deque(maxlen=TUNING.routes_measured)
        self._spent_before_step = 0
        self._rescue: _Rescue | None = None
        self._checked_at = self._reviewed_at = -1
        self._is_counted = False
        """Whether the robots at work have been counted in this round."""
        self._floor = floor
        self._has_trapped_charger = any(
            map(floor.grid.is_in_cul_de_sac, reach.usable_chargers() if reach else ())
        )
        """Pushes could drain the robots that wait at such a charger until they wall it in."""

    @property
    def is_trying(self) -> bool:
        return self.active.is_trying

    @property
    def is_crowded(self) -> bool:
        return self.active.is_crowded

    def forget(self, robot: Robot) -> None:
        self.active.forget(robot)

    def route(self, robot: Robot) -> bool:
        self._look_for_a_crowd()
        routed = self.active.route(robot)
        # A robot that must charge first has no route either, but that says nothing of the traffic.
        must_charge = self._reach and (robot.pit_stop or robot in self._reach.refused)
        is_telling = robot.order and not (must_charge or self._has_trapped_charger)
        if self.active is self._whole and is_telling and self._is_dense():
            self._measure(robot)
        return routed

    def advance(self) -> None:
        self._is_counted = False
        self.active.advance()
        if self._checked_at != self._plans.step:
            self._checked_at, self._spent_before_step = self._plans.step, self.budget.spent
            if self.active is self._windowed and self._window_must_end():
                self._return_to_whole_routes()

    def park(self, robot: Robot, cell: Cell, shunt: bool) -> bool:
        self._look_for_a_crowd()
        return self.active.park(robot, cell, shunt)

    def dock(self, robot: Robot, charger: Cell, shunt: bool) -> bool:
        self._look_for_a_crowd()
        return self.active.dock(robot, charger, shunt)

    def destination(self, robot: Robot) -> Cell:
        return self.active.destination(robot)

    def is_blocked(self, robot: Robot) -> bool:
        return self.active.is_blocked(robot)

    def avoid(self, cells: Iterable[Cell]) -> None:
        self.active.avoid(cells)

    def improve(self, effort: float, random: Random) -> None:
        self.active.improve(effort, random)

    def finish(self, robot: Robot) -> int | None:
        return self.active.finish(robot)

    def eta(self, robot: Robot, stops: Sequence[Stop], before: int) -> int:
        self._look_for_a_crowd()
        return self.active.eta(robot, stops, before)

    def can_pass(self, robot: Robot, cells: Sequence[Cell]) -> bool | None:
        return self.active.can_pass(robot, cells)

    def is_vacant(self, cell: Cell) -> bool:
        return self.active.is_vacant(cell)

    def _is_dense(self) -> bool:
        """Whether the fleet is dense enough for the window, and no stuck robot is being freed."""
        if self._rescue and not self._rescue.is_over(self._plans.step):
            return False
        self._rescue = None
        return len(self._plans.robots) >= max(TUNING.min_robots, TUNING.min_density * self._cells)

    def _is_plain_crowd(self) -> bool:
        robots = self._plans.robots.values()
        if len(robots) >= max(TUNING.crowd, TUNING.packed_density * self._cells):
            return True
        enough = max(TUNING.crowd, TUNING.min_density * self._cells)
        return len(robots) >= enough and sum(1 for robot in robots if robot.order) >= enough

    def _look_for_a_crowd(self) -> None:
        """Change to the window if the floor is plainly crowded. This looks once in a round."""
        if self.active is self._whole and not self._is_counted:
            self._is_counted = True
            if self._is_dense() and self._is_plain_crowd():
                self._use_window()

    def _measure(self, robot: Robot) -> None:
        """Record the delay of a robot's new route, and change to the window if delays are high."""
        finish = self._whole.finish(robot)
        steps = 0 if finish is None else max(finish - self._plans.step, 1)
        self._delays.append(self._whole.delay(robot) / steps if steps else 1)
        is_costly = self.budget.spent - self._spent_before_step > TUNING.max_states_per_step
        is_crowded = fmean(self._delays) > TUNING.max_delay_share or is_costly
        if is_crowded and len(self._delays) >= TUNING.routes_measured:
            self._use_window()

    def _window_must_end(self) -> bool:
        """Whether to return to whole routes. If a robot is stuck, this notes it in `_rescue`."""
        step, length = self._plans.step, self._windowed.length
        if not self._windowed.is_trying:
            return self._plans.all_at_end() and not self._is_plain_crowd()
        # The checks below look at every robot, so they are made once in a window.
        if step < self._reviewed_at + length:
            return False
        self._reviewed_at, held_up = step, dict(self._windowed.held_up())
        worst, least = max(held_up, key=held_up.__getitem__), min(held_up.values())
        is_crowd, starved = self._is_plain_crowd(), TUNING.starvation_windows * length
        gridlocked = starved if len(held_up) >= TUNING.crowd else TUNING.gridlock_windows * length
        if least >= gridlocked or (held_up[worst] >= starved and not is_crowd):
            self._rescue = _Rescue(worst, worst.itinerary, step + starved)
            return True
        return False

    def _use_window(self) -> None:
        self._use(self._windowed, TUNING.release_ahead)
        self._windowed.take_over()

    def _return_to_whole_routes(self) -> None:
        for robot in self._plans.robots.values():
            is_parking = self._windowed.destination(robot) != self._plans.end(robot)
            if robot.order or is_parking or robot.cell in self._floor.closed:
                self.give(robot)
        self._use(self._whole, FOREVER)

    def _use(self, router: Router, release_ahead: int) -> None:
        self.active, self._plans.table.release_ahead = router, release_ahead
        self._delays.clear()
