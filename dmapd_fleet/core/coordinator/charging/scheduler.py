"""Decides when each robot's charging session starts and ends."""

from __future__ import annotations

import math
from operator import attrgetter
from statistics import fmean

from dmapd_fleet.core.assignment.world_model import WorldModel
from dmapd_fleet.core.coordinator.charging.levels import (
    Levels,
    is_plugged_in,
    is_standing_by,
    takes_orders,
)
from dmapd_fleet.core.model.changes import RobotProgressed
from dmapd_fleet.core.model.grid import Cell
from dmapd_fleet.core.model.robot import Robot
from dmapd_fleet.core.protocol.messages import Action
from dmapd_fleet.core.routing.floor import UNREACHABLE

_QUIET_ORDERS_PER_ROBOT = 0.25
"""The fleet is in a quiet period while at most this many orders wait for each robot."""
_QUIET_HYSTERESIS = 1.5
"""A quiet period ends once the waiting orders exceed its limit by this factor."""
_PRIOR_STEPS = 100
"""The estimate of battery drain is seeded with this many steps of work, at half a move a step."""


class ChargeScheduler:
    """Starts a charging session for each robot that is low, and early sessions for others.

    Early sessions stagger the fleet, so that few robots are ever off work at once. The scheduler
    also keeps `Robot.depleted` and `Robot.topped_up` up to date.
    """

    def __init__(self, world: WorldModel, levels: Levels) -> None:
        self._world, self._levels, self._battery = world, levels, levels.battery
        self._robots = world.robots.values()
        self.sessions: dict[Robot, float] = {}
        """The robots that have a session, each with the charge at which its session ends."""
        self.places: dict[Robot, Cell] = {}
        """For each robot that tops up for a waiting order, a charger within range of the order."""
        self._quiet_sessions: set[Robot] = set()
        """The robots whose session was started for a quiet period, and ends with it."""
        self._planned_at = -1
        self._moves, self._working_steps = _PRIOR_STEPS / 2, float(_PRIOR_STEPS)
        world.log.listen(RobotProgressed, self._on_progress)

    def elapse(self, steps: float) -> None:
        """Count the time worked, to learn how fast work drains a battery."""
        plans, router = self._world.plans, self._world.router
        if not plans.all_at_end():
            working = (r for r in self._robots if not is_standing_by(r) and not router.failures(r))
            self._working_steps += steps * sum(robot.in_service for robot in working)

    def start_session(self, robot: Robot, until: float, place: Cell | None = None) -> None:
        """Keep the robot from new work until it has this charge."""
        self._quiet_sessions.discard(robot)
        self.sessions[robot] = min(max(until, self.sessions.get(robot, 0)), self._levels.full)
        robot.topped_up = False
        if place:
            self.places[robot] = place
        self._mark(robot)

    def end_session(self, robot: Robot) -> None:
        self.sessions.pop(robot, None)
        self.places.pop(robot, None)
        self._quiet_sessions.discard(robot)
        robot.depleted = False

    def cancel_session(self, robot: Robot) -> None:
        """End the session of a robot that can reach no charger, unless it is too low to work."""
        if robot.charge >= self._levels.low:
            self.end_session(robot)

    def update(self) -> None:
        """End the sessions that are over, and start those that are due."""
        levels, world = self._levels, self._world
        for robot, until in list(self.sessions.items()):
            is_there = self.places.get(robot, robot.cell) == robot.cell
            is_over = robot.charge >= min(until, levels.most(robot)) and is_there
            is_over |= robot in self.places and robot.order is not None
            if is_over or world.robots.get(robot.id) is not robot:
                self.end_session(robot)
        for robot in self._robots:
            if robot.charge < levels.low and not levels.is_full(robot):
                self.start_session(robot, levels.resume)
            self._mark(robot)
            # A robot still counts as full (`topped_up`) after spending charge to make way.
            # Otherwise it would want the charger back, and two robots could displace each other for
            # ever.
            has_leaked = robot.cell in world.site.chargers and robot.charge < levels.well_charged
            stays_so = robot.topped_up and not has_leaked
            robot.topped_up = is_standing_by(robot) and (stays_so or levels.is_full(robot))
            robot.topped_up &= robot not in self.sessions
        if self._planned_at != world.plans.step:
            self._planned_at = world.plans.step
            self._end_quiet_period()
            self._stagger()
        self._keep_spare_robots_charging()
        if world.router.is_crowded and self._is_queue_running_flat():
            for robot in self._robots:
                robot.depleted = True

    def _is_queue_running_flat(self) -> bool:
        """Whether more nearly flat robots wait than the chargers can take next.

        In a crowd, work pushes waiting robots about until they cannot move, and wall the chargers
        in. So new work waits while this holds. The chargers limit the fleet then anyway.
        """
        reach, router = self._levels.reach, self._world.router
        robots = [robot for robot in self.sessions if robot.in_service]
        waiting = (robot for robot in robots if not robot.charger and is_standing_by(robot))
        nearly_flat = sum(0 <= reach.slack(robot) <= reach.low_moves / 4 for robot in waiting)
        served = [
            robot
            for robot in robots
            if robot.charger
            and robot.charger not in reach.dead_chargers
            and not router.is_blocked(robot)
        ]
        return bool(served) and nearly_flat > len(reach.usable_chargers())

    def _mark(self, robot: Robot) -> None:
        """Set `depleted`. A robot that only tops up for a waiting order stays open to work."""
        tops_up = robot in self.places and robot.charge >= self._levels.low
        robot.depleted = robot in self.sessions and not tops_up

    def _stagger(self) -> None:
        """Start an early session for the emptiest robot, if work is light or a queue would form."""
        world, levels = self._world, self._levels
        fleet = [r for r in self._robots if takes_orders(r)]
        others = sorted((r for r in fleet if r not in self.sessions), key=attrgetter("charge"))
        sessions = len(fleet) - len(others)
        # A robot that still counts as full (`topped_up`) gets no early session. Otherwise the
        # charge that it spends on making way could start new sessions for ever.
        if len(others) < 2 or others[0].charge > levels.well_charged or others[0].topped_up:
            return
        need = len(fleet) * self._share_of_time_off()
        chargers = self._chargers_open_to(others[0])
        if sessions >= chargers or world.plans.all_at_end():
            return
        used, is_quiet = self._used(fleet), self._relative_load(fleet) <= 1
        slots = min(math.ceil(need), chargers)
        if sessions < slots and self._would_queue(others, sessions, slots):
            self.start_session(others[0], others[0].charge + levels.gain)
        elif is_quiet and sessions < round(need * (1 + used)):
            # Prefer a robot that is on a charger already, which saves another the drive.
            there = (r for r in others if is_plugged_in(r) and r.charge < levels.well_charged)
            robot = next(there, others[0])
            self.start_session(robot, robot.charge + levels.gain)
            self._quiet_sessions.add(robot)

    def _end_quiet_period(self) -> None:
        """When orders pile up, robots that need not charge yet go back to work."""
        fleet = [robot for robot in self._robots if takes_orders(robot)]
        if self._quiet_sessions and fleet and self._relative_load(fleet) > _QUIET_HYSTERESIS:
            for robot in [
                each for each in self._quiet_sessions if each.charge >= self._levels.resume
            ]:
                self.end_session(robot)

    def _used(self, fleet: list[Robot]) -> float:
        """Return the mean fraction of the span from `full` to `low` that these robots have used."""
        levels = self._levels
        return fmean(levels.full - robot.charge for robot in fleet) / (levels.full - levels.low)

    def _relative_load(self, fleet: list[Robot]) -> float:
        """Return the waiting orders as a fraction of a quiet period's limit.

        The limit rises as the batteries empty, since a chance to charge is then worth more.
        """
        quiet = max(_QUIET_ORDERS_PER_ROBOT, self._used(fleet)) * len(fleet)
        return len(self._world.backlog.waiting) / quiet

    def _keep_spare_robots_charging(self) -> None:
        """Keep the emptiest charging robots from new work while other idle robots can do it."""
        levels = self._levels
        free = [r for r in self._robots if not (r.order or r.depleted) and takes_orders(r)]
        spare = len(free) - max(len(self._world.backlog.waiting), 1)
        charging = [
            r
            for r in free
            if r.charger and r not in self.sessions and r.charge < levels.well_charged
        ]
        for robot in sorted(charging, key=attrgetter("charge"))[: max(spare, 0)]:
            robot.depleted = True

    def _chargers_open_to(self, robot: Robot) -> int:
        floor, here = self._world.floor.of(robot), self._world.plans.origin(robot)[0]
        chargers = self._levels.reach.usable_chargers()
        return sum(floor.distance(here, each) < UNREACHABLE for each in chargers)

    def _drain(self) -> float:
        """Estimate the fraction of a battery that one step of work uses."""
        return self._moves / self._working_steps / self._battery.range

    def _session_steps(self) -> float:
        return self._levels.gain * self._battery.charge_time + self._levels.round_trip

    def _share_of_time_off(self) -> float:
        """Estimate the share of its time that a fully busy robot spends on charging sessions."""
        off = self._session_steps() * self._drain()
        return off / (off + self._levels.gain) if off else 0

    def _would_queue(self, robots: list[Robot], sessions: int, slots: int) -> bool:
        """Whether a robot would run low before its session, if `slots` robots charged at once."""
        # A session starts while its robot still has a trip to finish, so add one round trip.
        used_per_session = (self._session_steps() + self._levels.round_trip) * self._drain()
        return any(
            robot.charge - ahead / slots * used_per_session < self._levels.low
            for ahead, robot in enumerate(robots, start=sessions + 1)
        )

    def _on_progress(self, change: RobotProgressed) -> None:
        if change.cause == Action.MOVE and change.subject.order:
            self._moves += change.length
