"""Assigns robots to chargers."""

from __future__ import annotations

from dmapd_fleet.core.assignment.world_model import WorldModel
from dmapd_fleet.core.coordinator.charging.levels import (
    Levels,
    is_held_up,
    is_plugged_in,
    is_standing_by,
)
from dmapd_fleet.core.coordinator.charging.outages import Outages
from dmapd_fleet.core.coordinator.charging.scheduler import ChargeScheduler
from dmapd_fleet.core.model.grid import Cell
from dmapd_fleet.core.model.itinerary import Stop, StopKind
from dmapd_fleet.core.model.robot import Robot

_RETRY_STEPS = 4
"""While traffic moves, a robot that found no way to a charger tries again after so many steps."""
_MAX_CHOICES = 3
"""A robot tries routes to at most this many chargers in one round."""


class Chargers:
    """Gives chargers to robots with a charging session, then to idle ones. See `_rank`."""

    def __init__(
        self, world: WorldModel, levels: Levels, scheduler: ChargeScheduler, outages: Outages
    ) -> None:
        self._world, self._levels, self._scheduler = world, levels, scheduler
        self._reach, self._outages = levels.reach, outages
        self._robots, self._plans = world.robots.values(), world.plans
        self._failed_at: dict[Robot, int] = {}
        """The step of each robot's last failed search, which is too costly to repeat at once."""
        self._idle_since: dict[Robot, int] = {}

    def unplug(self) -> None:
        """Stop charging at `full`, and send a robot with a load on once it has enough charge."""
        full = self._levels.full
        for robot in self._robots:
            if robot.pit_stop:
                if self._may_go_on(robot) and not self._is_on_errand(robot):
                    self._dismiss(robot)
            elif full < 1 and robot.charge >= full and is_plugged_in(robot):
                self._world.ledger.stay(robot, Stop(StopKind.PARK, robot.charger))

    def assign(self) -> None:
        """Find a charger for each robot that should have one."""
        step = self._plans.step
        idle = (robot for robot in self._robots if not robot.order)
        self._idle_since = {robot: self._idle_since.get(robot, step) for robot in idle}
        needy = [robot for robot in self._robots if self._needs_charger(robot)]
        if not needy:
            return
        wait = 1 if self._plans.all_at_end() else _RETRY_STEPS
        self._failed_at = {each: at for each, at in self._failed_at.items() if step < at + wait}
        users = {robot.charger: robot for robot in self._robots if robot.charger}
        for robot in sorted(needy, key=self._rank):
            if robot in self._failed_at:
                continue
            choices = self._choices(robot, users)[:_MAX_CHOICES]
            if not any(self._send(robot, charger, users) for charger in choices) and choices:
                self._failed_at[robot] = step
            is_dead = self._outages.has_failed(robot, robot.charger)
            if is_dead or (not robot.charger and self._is_shut_out(robot, users)):
                self._scheduler.cancel_session(robot)

    def _rank(self, robot: Robot) -> tuple[bool, bool, float]:
        """A sort key. A robot whose order waits for its charge goes before emptier ones."""
        return robot not in self._scheduler.sessions, is_standing_by(robot), robot.charge

    def _needs_charger(self, robot: Robot) -> bool:
        if robot.topped_up or not robot.in_service or self._is_on_errand(robot):
            return False
        if robot.charger:
            if self._reach.dead_chargers and not self._is_worth_trying(robot, robot.charger):
                return True
            return self._scheduler.places.get(robot, robot.charger) != robot.charger
        if not robot.order:
            return True
        if robot not in self._scheduler.sessions or robot.itinerary[0].released:
            return False
        waits = is_standing_by(robot) or is_held_up(robot, self._world)
        return (waits or robot in self._reach.refused) and not self._may_go_on(robot)

    def _is_on_errand(self, robot: Robot) -> bool:
        """Whether the robot is bound for its errand's cell. One that lacks the charge is not."""
        if not (robot.errand and robot.is_sent):
            return False
        return robot.errand.cell == self._world.router.destination(robot)

    def _is_worth_trying(self, robot: Robot, charger: Cell) -> bool:
        is_usable = charger in self._reach.usable_chargers()
        return is_usable and not self._outages.has_failed(robot, charger)

    def _is_shut_out(self, robot: Robot, users: dict[Cell, Robot]) -> bool:
        """Whether waiting for a charger is futile, because no robot is moving or charging."""
        if robot not in self._scheduler.sessions or not self._plans.all_at_end():
            return False
        working = (each for at, each in users.items() if at not in self._reach.dead_chargers)
        return not any(each.in_service and not each.topped_up for each in working)

    def _may_go_on(self, robot: Robot) -> bool:
        """Whether a robot with a load has charged enough to go on with its stops."""
        if robot not in self._scheduler.sessions:
            return True
        if is_standing_by(robot) or robot in self._reach.refused:
            return False
        battery = self._levels.battery
        return self._reach.slack_after_stops(robot) >= self._levels.low * battery.range

    def _choices(self, robot: Robot, users: dict[Cell, Robot]) -> list[Cell]:
        """List the chargers that the robot may use and can reach: free ones first, then nearest."""
        floor, reach, here = self._world.floor, self._reach, self._plans.origin(robot)[0]
        place = self._scheduler.places.get(robot)
        if place and (
            not self._is_worth_trying(robot, place) or reach.slack_through(robot, [place]) < 0
        ):
            del self._scheduler.places[robot]
            place = None
        options = []
        for charger in [place] if place else reach.usable_chargers():
            if self._outages.has_failed(robot, charger) or (
                charger in users and not self._yields(users[charger], robot)
            ):
                continue
            moves = floor.of(robot).moves(here, charger)
            # A robot drives past the nearest charger only if it has charge to spare for a detour.
            is_sure = place or moves <= reach.to_charger(here, robot)
            least = 0 if is_sure else reach.after_work
            in_reach = not moves or reach.slack_through(robot, [charger]) >= least
            if in_reach and self._is_worth_the_drive(robot, moves):
                options.append((charger in users, moves, charger))
        return [charger for *_, charger in sorted(options)]

    def _is_worth_the_drive(self, robot: Robot, moves: int) -> bool:
        """Whether to go to a charger now. An idle robot first waits as long as the drive takes."""
        if robot in self._scheduler.sessions or robot.off_duty:
            return True
        waited = self._plans.step - self._idle_since[robot]
        return waited >= robot.spec.steps_for(moves) or self._is_fleet_idle()

    def _is_fleet_idle(self) -> bool:
        return self._plans.all_at_end() or all(map(is_standing_by, self._robots))

    def _yields(self, user: Robot, other: Robot) -> bool:
        """Whether the robot on a charger must give it up to the other robot."""
        sessions = self._scheduler.sessions
        if not user.in_service or self._is_on_errand(user):
            return False
        if user.topped_up or other not in sessions:
            return user.topped_up
        return user not in sessions or self._is_shut_out_by(user, other)

    def _is_shut_out_by(self, user: Robot, other: Robot) -> bool:
        """Whether a robot cannot get to its charger, and the other is nearer and may block it."""
        if not (user.charger and self._world.router.is_blocked(user)):
            return False
        distance, origin = self._world.floor.distance, self._plans.origin
        return distance(origin(other)[0], user.charger) < distance(origin(user)[0], user.charger)

    def _send(self, robot: Robot, charger: Cell, users: dict[Cell, Robot]) -> bool:
        world = self._world
        # The last argument lets the router push resting robots aside. That is allowed only if every
        # robot with a charger must yield to this one, or two could displace each other for ever.
        others = [user for user in users.values() if user.in_service and user is not robot]
        if not world.router.dock(robot, charger, all(self._yields(u, robot) for u in others)):
            return False
        if robot.charger:
            users.pop(robot.charger, None)
        if charger in users:
            self._dismiss(users[charger])
        users[charger] = robot
        if robot.order:
            robot.set_pit_stop(charger)
        else:
            world.ledger.stay(robot, Stop(StopKind.CHARGE, charger))
        return True

    def _dismiss(self, robot: Robot) -> None:
        if robot.pit_stop:
            robot.set_pit_stop(None)
            self._world.router.give(robot)
        else:
            self._world.ledger.stay(robot, None)
