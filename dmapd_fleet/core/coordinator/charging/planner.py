"""Ties the parts of charging together, for the coordinator to call in each round."""

from __future__ import annotations

from dmapd_fleet.core.assignment.world_model import WorldModel
from dmapd_fleet.core.coordinator.charging.chargers import Chargers
from dmapd_fleet.core.coordinator.charging.levels import Levels, is_plugged_in
from dmapd_fleet.core.coordinator.charging.outages import Outages
from dmapd_fleet.core.coordinator.charging.scheduler import ChargeScheduler
from dmapd_fleet.core.coordinator.charging.shortfalls import Shortfalls
from dmapd_fleet.core.coordinator.settings import Settings
from dmapd_fleet.core.model.site import Battery


class Charging:
    """Plans charging, and estimates `Robot.charge` for robots that do not measure it."""

    def __init__(self, world: WorldModel, battery: Battery, settings: Settings) -> None:
        self._battery, self._robots = battery, world.robots.values()
        self._plans = world.plans
        self._has_chargers = bool(world.site.chargers)
        self._levels = levels = Levels(world)
        self._scheduler = ChargeScheduler(world, levels)
        self._shortfalls = Shortfalls(world, levels, self._scheduler)
        self._outages = Outages(world, levels, settings.silent_after or 0)
        self._chargers = Chargers(world, levels, self._scheduler, self._outages)

    @property
    def in_progress(self) -> bool:
        """Whether some robot is gaining charge, so that the fleet is not yet at rest."""
        return any(
            is_plugged_in(each)
            and each.in_service
            and not self._levels.is_full(each)
            and not self._outages.has_failed(each, each.charger)
            for each in self._robots
        )

    def elapse(self, steps: float, is_paused: bool) -> None:
        """Credit the robots that stay on their chargers, unless they measure for themselves."""
        battery = self._battery
        for robot in self._robots:
            is_estimated = robot not in self._levels.measuring
            if is_plugged_in(robot) and is_estimated and not self._plans.moves_released(robot):
                gained = min(robot.charge + steps / battery.charge_time, battery.full)
                robot.charge = max(robot.charge, gained)
        self._scheduler.elapse(steps)
        # A paused vehicle may not begin to charge, so chargers are not judged during a pause.
        if self._levels.measuring and not is_paused:
            self._outages.elapse(steps)

    def mark_depleted(self) -> None:
        """Mark the robots that must be left to charge. Call it before the strategy plans."""
        self._shortfalls.check_plans()
        if self._has_chargers:
            self._scheduler.update()
            self._chargers.unplug()
        else:
            for robot in self._robots:
                robot.topped_up = True

    def plan(self) -> None:
        """Send robots to chargers. Call it after the strategy has planned."""
        if self._has_chargers:
            self._shortfalls.break_off_work()
            self._shortfalls.top_up()
            self._chargers.assign()
