"""Takes a robot to the place that an operator has sent it to, and keeps it there."""

from __future__ import annotations

from collections.abc import Iterator

from dmapd_fleet.core.assignment.world_model import WorldModel
from dmapd_fleet.core.coordinator.requests import checks
from dmapd_fleet.core.coordinator.requests.checks import Refused
from dmapd_fleet.core.coordinator.robots.roster import Roster
from dmapd_fleet.core.coordinator.robots.walls import Walls
from dmapd_fleet.core.coordinator.rules.rule import Rule
from dmapd_fleet.core.model import requests
from dmapd_fleet.core.model.fault import Fault, FaultKind
from dmapd_fleet.core.model.floor_rules import CHARGER, Errand
from dmapd_fleet.core.model.grid import Cell
from dmapd_fleet.core.model.itinerary import Stop, StopKind
from dmapd_fleet.core.model.requests import Refusal
from dmapd_fleet.core.model.robot import Robot


class Errands(Rule):
    """A robot that has arrived is `stationed`. Like a paused one, it makes way for nobody.

    It leaves only if its cell is closed, or a zone forbids it to rest there, and returns later.
    """

    def __init__(self, world: WorldModel, roster: Roster, walls: Walls) -> None:
        super().__init__(world, roster)
        self._walls, self._router, self._ledger = walls, world.router, world.ledger
        self._sent: dict[Robot, None] = {}
        self._failed_at: dict[Robot, int] = {}

    def send(self, request: requests.SendRobot) -> None:
        """Give a robot an errand, in place of any that it has."""
        robot = self._roster.named(request.robot)
        cell = self._cell(robot, request.to)
        if why := self._forbids(robot, cell):
            raise Refused("to", f"{self._world.label(cell)} is {why}", Refusal.CONFLICT)
        if other := self._taken(robot).get(cell):
            reason = f"robot {other.id} has been sent to {self._world.label(cell)}"
            raise Refused("to", reason, Refusal.CONFLICT)
        grid = self._floor.grid
        if robot.cell and grid.region(robot.cell) != grid.region(cell):
            raise Refused(
                "to", f"robot {robot.id} cannot drive to {self._world.label(cell)} and back"
            )
        self.set(robot, Errand(cell, request.now))

    def call_back(self, request: requests.CallBackRobot) -> None:
        """End a robot's errand, if it has one."""
        if (robot := self._roster.named(request.robot)).errand:
            self.set(robot, None)

    def set(self, robot: Robot, errand: Errand | None) -> None:
        robot.stationed = robot.stationed and bool(errand and errand.cell == robot.cell)
        self._sent[robot] = None
        self._failed_at.pop(robot, None)
        self._ledger.send(robot, errand)
        self._roster.reassess(robot)

    def update(self) -> bool:
        if self._sent:
            links = self._roster.links
            self._sent = {each: None for each in self._sent if each.errand and each in links}
        for robot in self._sent:
            if robot.stationed != (is_there := self._is_there(robot)):
                robot.stationed = is_there
                self._roster.reassess(robot)
            if robot.stationed:
                self._stay(robot)
        return False

    def steer(self) -> None:
        for robot in self._sent:
            if not (robot.errand and robot.is_sent and robot.in_service):
                continue
            cell, step = robot.errand.cell, self._plans.step
            if self._router.destination(robot) == cell or self._failed_at.get(robot) == step:
                continue
            go = self._router.dock if self._charges(cell) else self._router.park
            if not self._obstacle(robot, cell) and go(robot, cell, True):
                robot.set_pit_stop(None)
                self._failed_at.pop(robot, None)
                self._stay(robot)
            else:
                self._failed_at[robot] = step

    def faults(self) -> Iterator[Fault]:
        for robot in self._sent:
            if robot.errand:
                text = f"Robot {robot.id} {self._progress(robot, robot.errand.cell)}"
                yield Fault.about(FaultKind.ERRAND, robot.id, robot.errand.cell, text)

    @property
    def is_under_way(self) -> bool:
        """Whether some robot has yet to arrive."""
        return any(robot.errand and not robot.stationed for robot in self._sent)

    def _progress(self, robot: Robot, cell: Cell) -> str:
        if robot.stationed:
            return f"stays in {self._world.label(cell)} until it is called back"
        if why := self._forbids(robot, cell):
            return f"may not stay in {self._world.label(cell)}: it is {why}"
        if not robot.is_sent:
            return f"goes to {self._world.label(cell)} once its orders are done"
        if robot in self._failed_at and robot.in_service:
            why = self._obstacle(robot, cell) or "robots are in the way"
            return f"cannot get to {self._world.label(cell)} now: {why}"
        return f"has been sent to {self._world.label(cell)}, and is not there yet"

    def _cell(self, robot: Robot, place: str | Cell) -> Cell:
        site = self._world.site
        if not isinstance(place, str):
            return checks.stop_cell("to", site, place)
        if place in site.stations:
            return site.stations[place]
        if place != CHARGER:
            raise Refused("to", f"'{place}' is neither a station nor the word {CHARGER}")
        taken, floor = self._taken(robot), self._floor.of(robot)
        dead = self._world.reach.dead_chargers if self._world.reach else frozenset()
        in_use = {each.charger for each in self._world.robots.values() if each is not robot}
        free = [at for at in site.chargers if at not in taken and not self._forbids(robot, at)]
        if not free:
            raise Refused("to", f"there is no charger for robot {robot.id}", Refusal.CONFLICT)

        def rank(cell: Cell) -> tuple[bool, bool, int]:
            here = robot.cell or cell
            is_unusable = cell in dead or not (cell == here or floor.has_way(here, cell))
            return is_unusable, cell in in_use, floor.distance(here, cell)

        return min(free, key=rank)

    def _taken(self, robot: Robot) -> dict[Cell, Robot]:
        others = (each for each in self._world.robots.values() if each is not robot)
        return {each.errand.cell: each for each in others if each.errand}

    def _forbids(self, robot: Robot, cell: Cell) -> str:
        """Return why a robot may not rest in a cell, as a phrase to follow "it is", or ""."""
        restrictions = self._floor.restrictions
        if cell in self._walls.closed:
            return "closed"
        if cell in restrictions.barred.get(robot.spec.kind, ()):
            return f"barred to robots of kind {robot.spec.kind}"
        if (
            (graph := self._world.site.graph)
            and graph.contains(cell)
            and not graph.spot(cell).may_rest
        ):
            return "a place in which the layout lets no robot rest"
        return restrictions.no_rest.get(cell, "")

    def _obstacle(self, robot: Robot, cell: Cell) -> str:
        if why := self._forbids(robot, cell):
            return f"it is {why}"
        if not self._floor.of(robot).has_way(self._plans.origin(robot)[0], cell):
            return "closed cells, zones or stopped robots bar every way"
        # Like any work, an errand must leave the battery's margin for the way to a charger.
        is_affordable = self._charges(cell) or self._world.energy.affords(robot, [cell])
        return "" if is_affordable else "it lacks the charge"

    def _is_there(self, robot: Robot) -> bool:
        assert robot.errand
        cell, has_stops = robot.errand.cell, self._roster.links[robot].outstanding
        is_at_rest = robot.cell == cell and not has_stops and self._plans.cells(robot) == [cell]
        return is_at_rest and robot.is_sent and not self._forbids(robot, cell)

    def _charges(self, cell: Cell) -> bool:
        return bool(self._world.site.battery) and cell in self._world.site.chargers

    def _stay(self, robot: Robot) -> None:
        """Note where the robot is to stay. On a charger, it charges until it is full."""
        assert robot.errand
        cell, battery = robot.errand.cell, self._world.site.battery
        charges = battery and self._charges(cell) and robot.charge < battery.full
        if robot.order:
            robot.set_pit_stop(cell if charges else None)
        else:
            self._ledger.stay(robot, Stop(StopKind.CHARGE if charges else StopKind.PARK, cell))
