"""Routes all robots together, a few steps ahead, for floors too crowded for whole routes."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise, starmap
from random import Random
from typing import NamedTuple

from dmapd_fleet._kernel import STAY, Window
from dmapd_fleet.core.model.grid import Cell
from dmapd_fleet.core.model.itinerary import Stop
from dmapd_fleet.core.model.robot import Robot
from dmapd_fleet.core.routing.floor import UNREACHABLE, FloorState
from dmapd_fleet.core.routing.reach import Reach
from dmapd_fleet.core.routing.reservations import Reservations
from dmapd_fleet.core.routing.resting import RestCosts
from dmapd_fleet.core.routing.router import FOREVER, Budget, Router
from dmapd_fleet.core.routing.token import Goal, goals_of
from dmapd_fleet.core.routing.unrouted import Unrouted
from dmapd_fleet.core.routing.window_ranges import Ranges
from dmapd_fleet.core.routing.window_stays import Parking, Stays, ordered_stay

_BLOCKED_WINDOWS = 3
"""A robot counts as blocked once it has come no nearer to its goal for this many windows."""


@dataclass(frozen=True)
class _WindowTuning:
    """The window's length and budget. The kernel's own constants are in `tuning.hpp`."""

    moves: int = 8
    """The window is long enough for this many moves of the slowest robot, and a half turn."""
    lockstep_moves: int = 6
    """This many moves are enough in lockstep."""
    max_effort: float = 16
    """Up to this effort, the window grows with its fourth root."""
    max_steps: int = 40
    """Slow robots lengthen the window to at most this, or to three of their moves and turns."""
    states_per_robot: int = 200
    """At an effort of 1, planning may use this many search states for each robot that it plans."""
    max_states: int = 500_000
    """At an effort of 1, one round of planning has a budget of at most this many states."""
    pace_decay: float = 0.99
    """Whenever a robot reaches a stop, earlier measurements of the pace are weighted by this."""
    prior_moves: float = 50.0
    """The measured pace starts as if this many moves had been made without any delay."""


_TUNING = _WindowTuning()


class _TripEstimate(NamedTuple):
    """The length of an itinerary on an empty floor, as of when the kernel was given it."""

    stops: Sequence[Stop]
    since: int
    """The step at which the robot could set out."""
    first_leg: int
    """The moves to the first stop."""
    later_legs: int
    """The moves from the first stop through all the others."""
    dwell: int
    """The steps that the stops themselves take."""


class WindowedRouter(Router):
    """Replans the next few steps of all robots in every step, with `src/routing/window/`.

    Most stops lie beyond the window, so ETAs are estimated from the recent pace of the traffic.
    Idle robots drive to the site's parking cells, or else stay put until they are pushed.
    """

    def __init__(
        self,
        floor: FloorState,
        plans: Reservations,
        rest: RestCosts,
        unrouted: Unrouted,
        budget: Budget,
        reach: Reach | None,
    ) -> None:
        super().__init__(unrouted, budget)
        self._floor, self._plans, self._rest = floor, plans, rest
        self._table, self._window = plans.table, Window(plans.table)
        self._trips: dict[Robot, _TripEstimate] = {}
        self._goals: dict[Robot, list[Goal]] = {}
        """The goals that the kernel has for each robot."""
        self._reach, self._stays = reach, Stays()
        self._ranges = Ranges(floor, plans, reach, self._window) if reach else None
        parks = rest.has_parking or (reach and reach.usable_chargers())
        self._parking = Parking(floor, plans, rest, reach) if parks else None
        self._slowest, self._fleet_version = 1.0, -1
        self._zone_steps = 0.0
        """The steps that three moves and turns take under the lowest speed limit, if any."""
        self._replanned: dict[int, None] = {}
        self._step, self._version, self._effort = -1, -1, 1.0
        self._steps_taken = self._moves_made = _TUNING.prior_moves
        """Their ratio is the factor by which traffic has recently slowed the robots down."""

    @property
    def length(self) -> int:
        """The window's length in steps, which lets a few robots make way one after another."""
        self._note_fleet()
        slowest, turn = self._slowest, self._plans.turn
        moves: float = _TUNING.lockstep_moves if self._plans.lockstep else _TUNING.moves
        moves *= min(max(self._effort, 1), _TUNING.max_effort) ** 0.25
        longest = max(_TUNING.max_steps, 3 * (slowest + turn))
        return math.ceil(max(min(moves * slowest + 2 * turn, longest), self._zone_steps))

    @property
    def is_trying(self) -> bool:
        return any(self.held_up())

    @property
    def is_crowded(self) -> bool:
        return True

    def held_up(self) -> Iterator[tuple[Robot, int]]:
        """Yield each robot that is on its way to a goal, with the steps since it came nearer."""
        self._note_fleet()
        for robot, goals in self._goals.items():
            if goals and robot.in_service and (steps := self._window.stuck(robot.index)) >= 0:
                stay = self._stays.cells.get(robot)
                if not stay or stay != self._plans.origin(robot)[0]:
                    yield robot, steps

    def take_over(self) -> None:
        """Start afresh from whatever plans the table holds."""
        self._trips.clear()
        self._goals.clear()
        self._step, self._stays = -1, Stays()
        for robot in self._plans.robots.values():
            if cell := ordered_stay(robot):
                self._stays.add(robot, cell)

    def forget(self, robot: Robot) -> None:
        super().forget(robot)
        if self._reach:
            self._reach.refused.discard(robot)

    def route(self, robot: Robot) -> bool:
        if robot.pit_stop and robot in self._trips and robot.itinerary is self._trips[robot].stops:
            return self._unrouted.record(robot, not goals_of(robot.itinerary))
        self._replanned[robot.index] = None
        trip = self._set_goals(robot)
        is_reachable = trip.first_leg + trip.later_legs < UNREACHABLE
        is_put_off = bool(goals_of(robot.itinerary) and (robot.pit_stop or not self._goals[robot]))
        if self._reach and is_reachable and is_put_off and not robot.pit_stop:
            self._reach.refused.add(robot)
        elif self._reach:
            self._reach.refused.discard(robot)
        return self._unrouted.record(robot, is_reachable and not is_put_off)

    def park(self, robot: Robot, cell: Cell, shunt: bool) -> bool:
        if not self._can_stay(robot, cell):
            return False
        self._send(robot, cell)
        self.forget(robot)
        if robot.order:
            self.give(robot)
        return True

    def destination(self, robot: Robot) -> Cell:
        return self._stays.cells.get(robot) or self._plans.end(robot)

    def is_blocked(self, robot: Robot) -> bool:
        steps = self._window.stuck(robot.index) if robot in self._goals else 0
        return steps >= _BLOCKED_WINDOWS * self.length

    def avoid(self, cells: Iterable[Cell]) -> None:
        """Stop each robot whose plan crosses these cells, in its last released cell.

        The robots that were to pass there are stopped in turn. `advance` then replans them all.
        """
        cells = list(cells)
        while cells or self._plans.surplus():
            for robot in self._plans.visitors(cells.pop()) if cells else self._plans.surplus():
                self._plans.cut(robot, frozen=False)
                self._replanned[robot.index] = None
                cells.append(self._plans.end(robot))

    def improve(self, effort: float, random: Random) -> None:
        self._effort = effort

    def advance(self) -> None:
        """Replan all robots once in a step, and in later rounds only those that have changed."""
        new_step, self._step = self._table.now != self._step, self._table.now
        if not (new_step or self._replanned):
            return
        new_floor, self._version = self._floor.version != self._version, self._floor.version
        if new_floor:
            paces = self._floor.restrictions.paces.values()
            self._zone_steps = max((3 * (pace + self._plans.turn) for pace in paces), default=0)
        robots, length = self._plans.robots.values(), self.length
        self._update_goals(new_step)
        low = self._limit_ranges(self._ranges) if self._ranges else []
        only = [index for index in self._replanned if index in self._plans.robots]
        self._replanned = {}
        count = len(robots if new_step else only)
        states = min(_TUNING.states_per_robot * count, _TUNING.max_states)
        first = [] if new_step else only
        self._window.plan(length, int(states * self._effort), first, self._rest.array, new_floor)
        # Robots in a quota that is over its limit may now stay longer than others expect.
        self.avoid(())
        for robot in self._ranges.overdrawn(low) if self._ranges else ():
            self._plans.cut(robot, frozen=False)
            self.avoid([self._plans.end(robot)])
        # A change of the walls may have cut robots off from their stops.
        for robot in robots if new_floor else ():
            if robot.order and self._window.stuck(robot.index) < 0:
                self.give(robot)

    def finish(self, robot: Robot) -> int | None:
        if not robot.in_service or robot in self._unrouted or robot not in self._trips:
            return None
        trip = self._trips[robot]
        goals, steps = self._goals[robot], self._window.steps_to_goal(robot.index)
        if trip.stops is not robot.itinerary:
            trip = self._estimate_trip(robot, robot.itinerary)
        elif steps >= 0 and goals and goals[0][1] != STAY:
            later = self._estimate_finish(robot, trip.later_legs, trip.dwell)
            return later + round(steps * robot.spec.pace)
        return self._estimate_finish(robot, trip.first_leg + trip.later_legs, trip.dwell)

    def eta(self, robot: Robot, stops: Sequence[Stop], before: int) -> int:
        trip = self._estimate_trip(robot, stops)
        moves = trip.first_leg + trip.later_legs
        end = self._estimate_finish(robot, moves, trip.dwell)
        return end if moves < UNREACHABLE and end < before else FOREVER

    def is_vacant(self, cell: Cell) -> bool:
        return False

    def _estimate_finish(self, robot: Robot, moves: float, dwell: int) -> int:
        """Estimate the step at which a robot will have made so many moves and its stops."""
        pace = robot.spec.pace * max(self._steps_taken / self._moves_made, 1)
        return self._plans.origin(robot)[1] + round(moves * pace) + dwell

    def _estimate_trip(self, robot: Robot, stops: Sequence[Stop]) -> _TripEstimate:
        (start, ready), goals = self._plans.origin(robot), goals_of(stops)
        cells = [start, *(cell for cell, _ in goals)]
        first, *later = list(starmap(self._floor.of(robot).distance, pairwise(cells))) or [0]
        return _TripEstimate(stops, ready, first, sum(later), sum(dwell for _, dwell in goals))

    def _set_goals(self, robot: Robot) -> _TripEstimate:
        """Give the kernel a robot's goals. If it has just reached a stop, measure its pace too."""
        before = self._trips.get(robot)
        self._trips[robot] = self._estimate_trip(robot, robot.itinerary)
        ahead = [stop for stop in before.stops if not stop.released] if before else []
        is_there = ahead and ahead[0].cell == self._plans.origin(robot)[0]
        if before and is_there and 0 < before.first_leg < UNREACHABLE:
            steps = (self._table.now - before.since) / robot.spec.pace
            self._steps_taken = _TUNING.pace_decay * self._steps_taken + max(steps, 0)
            self._moves_made = _TUNING.pace_decay * self._moves_made + before.first_leg
        if self._ranges:
            self._ranges.check_again(robot)
        self._aim(robot, self._affordable_goals(robot))
        return self._trips[robot]

    def _aim(self, robot: Robot, goals: list[Goal]) -> None:
        """Give the kernel these goals, which also resets the robot's progress."""
        if goals != (stops := goals_of(robot.itinerary)):
            self._table.drop_stops(robot.index)
        if stops and not goals and robot not in self._unrouted:
            self.give(robot)
        self._goals[robot] = goals
        self._window.set_goals(robot.index, goals)

    def _affordable_goals(self, robot: Robot) -> list[Goal]:
        """A robot's stay or else its stops, or nothing if it lacks the charge for them."""
        if cell := self._stays.cells.get(robot):
            if robot.itinerary and cell != ordered_stay(robot):
                self._stays.drop(robot)
            else:
                return [(cell, STAY)]
        goals = [] if robot.pit_stop else goals_of(robot.itinerary)
        return goals if not self._ranges or self._ranges.affords(robot, goals) else []

    def _note_fleet(self) -> None:
        """Note the slowest pace, and forget the robots that have left the floor."""
        if self._fleet_version == self._plans.fleet_version:
            return
        robots, self._fleet_version = self._plans.robots, self._plans.fleet_version
        self._slowest = max((robot.spec.pace for robot in robots.values()), default=1)
        for robot in [each for each in self._trips if each.index not in robots]:
            del self._trips[robot], self._goals[robot]
            self._stays.drop(robot)

    def _update_goals(self, new_step: bool) -> None:
        """Bring the kernel's goals up to date with the robots' itineraries and stays."""
        robots, trips = self._plans.robots, self._trips
        changed = [robot for robot, trip in trips.items() if robot.itinerary is not trip.stops]
        if len(trips) < len(robots):
            changed += [robot for robot in robots.values() if robot not in trips]
        for robot in changed:
            if robot in trips and trips[robot].stops and not robot.itinerary:
                self._stays.drop(robot)
            self._set_goals(robot)
        for robot, cell in list(self._stays.cells.items()):
            if self._is_stay_over(robot, cell):
                self._stays.drop(robot)
                self._replanned[robot.index] = None
                self._set_goals(robot)
            elif not self._goals[robot] or self._goals[robot][-1][1] != STAY:
                self._set_goals(robot)
        if self._parking:
            # A robot that was pushed off its cell returns later, when the traffic has passed.
            is_due = new_step and (self._step % self.length == 0 or self._plans.all_at_end())
            routed = [robots[index] for index in self._replanned if index in robots]
            idle = robots.values() if is_due else dict.fromkeys([*changed, *routed])
            for robot, cell in self._parking.choose(idle, self._stays):
                self._send(robot, cell)
                self._set_goals(robot)

    def _send(self, robot: Robot, cell: Cell) -> None:
        """Make this cell a robot's stay, in place of any other robot's."""
        self._note_fleet()
        for each in filter(None, (robot, self._stays.add(robot, cell))):
            self._replanned[each.index] = None
            if each in self._goals:
                self._aim(each, [])

    def _can_stay(self, robot: Robot, cell: Cell) -> bool:
        here = self._plans.origin(robot)[0]
        if (
            not self._floor.of(robot).has_way(here, cell)
            or cell in self._floor.restrictions.no_rest
        ):
            return False
        return here == cell or not self._ranges or self._ranges.affords(robot, [(cell, STAY)])

    def _is_stay_over(self, robot: Robot, cell: Cell) -> bool:
        """Whether a stay is cancelled or impossible, or the robot has parked or given that up."""
        is_cancelled = robot.itinerary and cell != ordered_stay(robot)
        if is_cancelled or not (robot.in_service and self._can_stay(robot, cell)):
            return True
        has_arrived = self._plans.origin(robot)[0] == cell == self._plans.end(robot)
        return not (robot.charger or robot.is_sent) and (has_arrived or self.is_blocked(robot))

    def _limit_ranges(self, ranges: Ranges) -> list[Robot]:
        """Fit the goals and ranges of the robots that are running low to their charge."""
        low = ranges.due(self.length)
        for robot in low:
            before = self._goals[robot]
            goals = self._affordable_goals(robot) if before else []
            ranges.limit(robot, goals)
            if goals != before:
                self._replanned[robot.index] = None
                self._aim(robot, goals)
        ranges.apply()
        return low
