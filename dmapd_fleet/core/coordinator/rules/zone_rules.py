"""The four things that a zone can ask, each as a rule over the zones that are in force."""

from __future__ import annotations

from operator import attrgetter

from dmapd_fleet.core.assignment.world_model import WorldModel
from dmapd_fleet.core.coordinator.robots.roster import Roster
from dmapd_fleet.core.coordinator.rules.rule import Rule
from dmapd_fleet.core.coordinator.rules.zones import Zones
from dmapd_fleet.core.model.changes import RobotChanged, RobotProgressed, ZoneSwitched
from dmapd_fleet.core.routing.restrictions import Quota, Restrictions


class ZoneRule(Rule):
    def __init__(self, world: WorldModel, roster: Roster, zones: Zones) -> None:
        super().__init__(world, roster)
        self._zones = zones


class SpeedLimit(ZoneRule):
    """Robots drive into a zone's cells no faster than its `speed`."""

    def restrict(self, restrictions: Restrictions) -> None:
        speeds = restrictions.speeds
        for zone in self._zones.in_force.values():
            if zone.speed < 1:
                speeds.update({cell: min(zone.speed, speeds.get(cell, 1)) for cell in zone.cells})


class Bar(ZoneRule):
    """Robots of the `barred` kinds keep out of a zone."""

    def restrict(self, restrictions: Restrictions) -> None:
        barred = restrictions.barred
        for zone in self._zones.in_force.values():
            for kind in zone.barred:
                barred[kind] = barred.get(kind, frozenset()).union(zone.cells)


class KeepClear(ZoneRule):
    """No robot rests in a zone that is to be kept clear."""

    def restrict(self, restrictions: Restrictions) -> None:
        for name, zone in self._zones.in_force.items():
            if zone.keep_clear:
                why = f"in zone {name}, which is kept clear"
                restrictions.no_rest.update(dict.fromkeys(zone.cells, why))


class RobotLimit(ZoneRule):
    """At most `max_robots` are in a zone.

    If that many have stopped in it for long, the zone is closed, so that its work goes elsewhere.
    """

    def __init__(self, world: WorldModel, roster: Roster, zones: Zones) -> None:
        super().__init__(world, roster, zones)
        self._filled: list[str] = []
        limited = {name: zone for name, zone in world.site.zones.items() if zone.max_robots}
        self._quotas = {n: Quota(frozenset(z.cells), z.max_robots or 0) for n, z in limited.items()}
        self._is_stale = False
        for kind in (RobotChanged, ZoneSwitched) if limited else ():
            self._log.listen(kind, self._on_change)
        if limited:
            self._log.listen(RobotProgressed, self._on_progress)

    def update(self) -> bool:
        if not self._is_stale:
            return False
        stopped = [self._plans.cells(each) for each in self._plans.robots.values() if each.away]
        before, self._is_stale = self._filled, False
        self._filled = [
            name
            for name, (cells, most) in self._quotas.items()
            if name in self._zones.in_force
            and sum(not cells.isdisjoint(held) for held in stopped) >= most
        ]
        for quota in self._floor.restrictions.quotas:
            self._stop_newcomers(quota)
        return self._filled != before

    def restrict(self, restrictions: Restrictions) -> None:
        in_force = self._zones.in_force
        restrictions.quotas += [quota for name, quota in self._quotas.items() if name in in_force]
        for name in self._filled:
            why = f"in zone {name}, which stopped robots fill"
            restrictions.closed.update(dict.fromkeys(self._quotas[name].cells, why))

    def _stop_newcomers(self, quota: Quota) -> None:
        """Recall the robots released into a zone, if one that was put there took their room."""
        holders = dict.fromkeys(each for cell in quota.cells for each in self._plans.holders(cell))
        if len(holders) > quota.most:
            for robot in sorted(holders, key=attrgetter("index")):
                if robot.cell and robot.cell not in quota.cells:
                    self._roster.stop(robot)

    def _on_change(self, _: object) -> None:
        self._is_stale = True

    def _on_progress(self, change: RobotProgressed) -> None:
        self._is_stale |= change.subject.away
