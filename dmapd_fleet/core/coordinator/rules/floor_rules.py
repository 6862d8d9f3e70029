"""Runs the rules of the floor, and passes what they ask on to the floor and the router."""

from __future__ import annotations

from dataclasses import dataclass, field
from itertools import pairwise

from dmapd_fleet.core.assignment.world_model import WorldModel
from dmapd_fleet.core.coordinator.faults import Faults
from dmapd_fleet.core.coordinator.robots.roster import Roster
from dmapd_fleet.core.coordinator.robots.walls import Walls
from dmapd_fleet.core.coordinator.rules.alarm import Alarm
from dmapd_fleet.core.coordinator.rules.doors import Doors
from dmapd_fleet.core.coordinator.rules.errands import Errands
from dmapd_fleet.core.coordinator.rules.lifts import Lifts
from dmapd_fleet.core.coordinator.rules.resting import Resting
from dmapd_fleet.core.coordinator.rules.rule import Rule
from dmapd_fleet.core.coordinator.rules.zone_rules import Bar, KeepClear, RobotLimit, SpeedLimit
from dmapd_fleet.core.coordinator.rules.zones import Zones
from dmapd_fleet.core.coordinator.settings import Settings
from dmapd_fleet.core.model.floor_rules import ZoneSwitch
from dmapd_fleet.core.model.robot import Robot
from dmapd_fleet.core.routing.restrictions import Restrictions


@dataclass
class RuleRecords:
    """What the rules need after a restart. A robot's errand is stored with the robot."""

    alarm: str | None = None
    """The alarm's reason, which may be empty, or None if it is off."""
    switches: dict[str, ZoneSwitch] = field(default_factory=dict)


class FloorRules:
    """To add a rule, subclass `Rule` and list it here."""

    def __init__(
        self, world: WorldModel, roster: Roster, walls: Walls, faults: Faults, settings: Settings
    ) -> None:
        self._world, self._roster, self._walls, self._faults = world, roster, walls, faults
        self.zones = zones = Zones(world, roster)
        self.doors = Doors(world, roster, settings)
        self.errands = Errands(world, roster, walls)
        self.alarm = Alarm(world, roster)
        self.lifts = Lifts(world, roster, self.alarm, settings)
        self._rules: list[Rule] = [self.errands, self.alarm]
        if world.site.zones or world.site.doors or world.site.graph:
            of_zones = (kind(world, roster, zones) for kind in _ZONE_RULES)
            # Doors and lifts come last, since they act on the plans that the other rules leave.
            last = Resting(world, roster), self.doors, self.lifts
            self._rules = [zones, *self._rules, *of_zones, *last]

    @property
    def records(self) -> RuleRecords:
        return RuleRecords(self.alarm.reason if self.alarm.is_on else None, {**self.zones.switches})

    def restore(self, records: RuleRecords) -> None:
        self.alarm.is_on, self.alarm.reason = records.alarm is not None, records.alarm or ""
        self.zones.switches = dict(records.switches)

    @property
    def is_busy(self) -> bool:
        """Whether steps must pass, even if no robot has a move planned."""
        return self.alarm.is_busy or self.doors.is_busy or self.lifts.is_busy

    @property
    def is_unsettled(self) -> bool:
        """Whether some robot or door has yet to get to where a rule wants it."""
        return self.errands.is_under_way or any(rule.is_busy for rule in self._rules)

    @property
    def next_change(self) -> float | None:
        steps = (rule.next_change for rule in self._rules)
        return min((at for at in steps if at is not None), default=None)

    def update(self) -> bool:
        """Bring the restrictions up to date, and return whether they have changed."""
        has_changed = False
        for rule in self._rules:
            has_changed |= rule.update()
        if not has_changed:
            return False
        before, restrictions = self._world.floor.restrictions, Restrictions()
        for rule in self._rules:
            rule.restrict(restrictions)
        self._apply(restrictions, before)
        # The new restrictions may end a robot's stay.
        self.update()
        return True

    def steer(self) -> None:
        for rule in self._rules:
            rule.steer()

    def before_release(self, may_move: bool) -> None:
        for rule in self._rules:
            rule.before_release(may_move)

    def list_faults(self) -> None:
        self._faults.set_of_rules([fault for rule in self._rules for fault in rule.faults()])

    def _apply(self, new: Restrictions, old: Restrictions) -> None:
        """Stop the robots whose plans a new restriction touches, so that they are routed anew."""
        plans, router = self._world.plans, self._world.router
        for_all = {cell for cell, speed in new.speeds.items() if speed < old.speeds.get(cell, 1)}
        for_all.update(*(quota.cells for quota in new.quotas if quota not in old.quotas))
        barred = {k: cells - old.barred.get(k, frozenset()) for k, cells in new.barred.items()}

        moves = new.barred_moves - old.barred_moves

        def is_touched(robot: Robot) -> bool:
            own, way = barred.get(robot.spec.kind, frozenset()), pairwise(plans.cells(robot))
            return any(to in for_all or to in own or (at, to) in moves for at, to in way)

        touched = list(filter(is_touched, plans.robots.values()))
        for robot in touched:
            plans.cut(robot, plans.is_frozen(robot))
            router.give(robot)
        self._walls.restrict(new, also_avoid=list(map(plans.end, touched)))
        # In lockstep only the move that is under way is released, so there is nothing to recall.
        for robot in touched if not plans.lockstep else ():
            if is_touched(robot):
                self._roster.stop(robot)


_ZONE_RULES = SpeedLimit, RobotLimit, Bar, KeepClear
