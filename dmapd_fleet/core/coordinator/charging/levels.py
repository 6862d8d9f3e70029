"""The levels of charge that the planner works with, derived from the site's battery settings."""

from __future__ import annotations

from statistics import fmean

from dmapd_fleet.core.assignment.world_model import WorldModel
from dmapd_fleet.core.model.changes import ChargeMeasured
from dmapd_fleet.core.model.robot import Robot
from dmapd_fleet.core.routing.floor import UNREACHABLE

_FULL_TOLERANCE = 0.01
"""A measured charge this close to `full` counts as full, as a real battery may never reach it."""
_MAX_ROUTE_FAILURES = 4
"""A robot that fails this many route searches in a row counts as stuck, not merely delayed."""
_CHARGING_PER_DRIVING = 5
"""A session should charge for about this many times as long as the drive there and back takes."""
_MIN_GAIN, _MAX_GAIN = 0.25, 0.75
"""The bounds on what one session adds, as fractions of the span from `low` to `full`."""


class Levels:
    """Holds the levels of charge, all as fractions of a full battery."""

    def __init__(self, world: WorldModel) -> None:
        assert world.reach
        self.reach = reach = world.reach
        site, battery = world.site, reach.battery
        self.battery, self.low, self.full = battery, battery.low_level, battery.full
        self.measuring = world.log.inbox(ChargeMeasured)
        """The robots that have been seen to measure their own charge."""
        self.ceilings: dict[Robot, float] = {}
        """The highest charge of each robot whose battery stops charging short of `full`."""
        ways = [reach.to_charger(cell) for cell in site.stations.values()]
        ways = [moves for moves in ways if moves < UNREACHABLE]
        self.round_trip = 2 * fmean(ways or [site.grid.span / 3])
        """The mean number of moves from a station to the nearest charger and back."""
        span = self.full - self.low
        worth_the_trip = max(self.round_trip / battery.charge_time, self.round_trip / battery.range)
        self.gain = min(
            max(_CHARGING_PER_DRIVING * worth_the_trip, _MIN_GAIN * span), _MAX_GAIN * span
        )
        """The least charge that a session should add, to be worth the drive to the charger."""
        self.resume = self.low + self.gain if battery.resume is None else battery.resume
        self.well_charged = self.full - _MIN_GAIN * span
        """A robot above this level is not kept on its charger, and gets no early session."""

    def most(self, robot: Robot) -> float:
        """Return the charge at which this robot counts as full."""
        return self.ceilings.get(robot, self.full) - _FULL_TOLERANCE * (robot in self.measuring)

    def is_full(self, robot: Robot) -> bool:
        return robot.charge >= self.most(robot)


def is_plugged_in(robot: Robot) -> bool:
    return robot.charger is not None and robot.cell == robot.charger


def takes_orders(robot: Robot) -> bool:
    return robot.in_service and not (robot.off_duty or robot.spec.reserve)


def is_standing_by(robot: Robot) -> bool:
    """Whether the robot has no stop to drive to: it is idle, or waits with a held load."""
    return not robot.order or robot.itinerary[0].put_off


def is_held_up(robot: Robot, world: WorldModel) -> bool:
    """Whether the robot has no route, and passing traffic is not the cause."""
    failures = world.router.failures(robot)
    return failures >= _MAX_ROUTE_FAILURES or (failures > 0 and world.plans.all_at_end())
