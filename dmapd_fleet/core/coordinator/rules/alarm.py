"""The fire alarm, which stops all work and empties the exits and the doorways."""

from __future__ import annotations

from collections.abc import Iterator

from dmapd_fleet.core.assignment.world_model import WorldModel
from dmapd_fleet.core.coordinator.robots.roster import Roster
from dmapd_fleet.core.coordinator.rules.rule import Rule
from dmapd_fleet.core.model import requests
from dmapd_fleet.core.model.changes import CommandChanged
from dmapd_fleet.core.model.fault import Fault, FaultKind
from dmapd_fleet.core.model.grid import Cell
from dmapd_fleet.core.model.robot import Robot
from dmapd_fleet.core.routing.evacuation import Evacuation


class Alarm(Rule):
    """While the alarm is on, the only moves that are released are those out of the way.

    Orders and itineraries are left as they are, so all work goes on when it ends.
    """

    def __init__(self, world: WorldModel, roster: Roster) -> None:
        super().__init__(world, roster)
        self._evacuation = Evacuation(world.floor, world.plans, world.reach)
        self.is_on, self.reason = False, ""

    def sound(self, request: requests.RaiseAlarm) -> None:
        """Stop every robot. If the alarm is on already, nothing changes."""
        if self.is_on:
            return
        self.is_on, self.reason = True, request.reason
        self._drop_plans()
        self._tell_robots()
        # In lockstep only the move that is under way is released, so there is nothing to recall.
        for robot, link in self._roster.links.items() if not self._plans.lockstep else ():
            if link.outstanding:
                self._roster.stop(robot)

    def end(self, _: requests.EndAlarm) -> None:
        """Send the robots back to work, unless the fleet is paused."""
        if self.is_on:
            self.is_on, self.reason = False, ""
            self._tell_robots()

    def before_release(self, may_move: bool) -> None:
        if self.is_on and may_move:
            # A router may have repaired a plan since the last round, with the robot's stops in it.
            self._drop_plans()
            self._evacuation.clear(self._plans.robots.values(), self._must_leave)

    def faults(self) -> Iterator[Fault]:
        if not self.is_on:
            return
        text = ": ".join(filter(None, ("The alarm is on", self.reason)))
        yield Fault.about(FaultKind.ALARM, "", None, text)
        exits = self._floor.restrictions.no_rest
        for robot in self._world.robots.values() if exits else ():
            cells = self._plans.cells(robot)
            if not cells or robot.id in self._roster.roll_call.unlocated:
                text = f"Robot {robot.id} may be in the way: nobody knows where it is"
                yield Fault.about(FaultKind.OBSTRUCTION, robot.id, None, text)
            elif cell := next((each for each in (*cells, *robot.covers) if each in exits), None):
                place = self._world.label(cell)
                text = f"Robot {robot.id} is in the way in {place}: {self._why(robot)}"
                yield Fault.about(FaultKind.OBSTRUCTION, robot.id, cell, text)

    @property
    def is_busy(self) -> bool:
        if not self.is_on:
            return False
        links = self._roster.links.items()
        return not self._plans.all_at_end() or any(
            link.outstanding and not robot.away for robot, link in links
        )

    def _must_leave(self, robot: Robot, cell: Cell) -> bool:
        return cell in self._floor.restrictions.no_rest or cell in self._floor.of(robot).closed

    def _why(self, robot: Robot) -> str:
        if robot.paused:
            return "it is paused"
        if robot.reason:
            return robot.reason
        is_leaving = self._plans.end(robot) not in self._floor.restrictions.no_rest
        return "it is leaving" if is_leaving and not robot.covers else "it has no way out"

    def _drop_plans(self) -> None:
        for robot in self._plans.robots.values():
            if not self._plans.is_frozen(robot):
                self._plans.cut(robot, frozen=False)

    def _tell_robots(self) -> None:
        """The alarm overrides a pause of the fleet, which is a part of every robot's command."""
        for robot in self._world.robots.values():
            self._log.add(CommandChanged(robot, "the alarm was raised or ended"))
            if robot.in_service and (robot.order or not robot.itinerary):
                self._world.router.give(robot)
