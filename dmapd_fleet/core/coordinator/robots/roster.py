"""The roster of robots: which cells each may be in, and whether it can be relied on."""

from __future__ import annotations

import math
from collections.abc import Iterable
from itertools import count, pairwise

from dmapd_fleet.core.assignment.world_model import WorldModel
from dmapd_fleet.core.coordinator.recovery.roll_call import RollCall
from dmapd_fleet.core.coordinator.requests.checks import Refused
from dmapd_fleet.core.coordinator.robots.link import RobotLink
from dmapd_fleet.core.coordinator.robots.walls import Walls
from dmapd_fleet.core.coordinator.settings import Settings
from dmapd_fleet.core.model.changes import CommandChanged, RobotChanged
from dmapd_fleet.core.model.grid import Cell
from dmapd_fleet.core.model.requests import Refusal
from dmapd_fleet.core.model.robot import (
    AWAITS_ANSWER,
    AWAITS_UNLOADING,
    Robot,
    RobotHealth,
    RobotSpec,
)
from dmapd_fleet.core.protocol.messages import NO_EPOCH, Action


class Roster:
    """Takes robots in and out of service, and recalls them.

    A recall asks a robot to drop its instructions, stop and say where it is. A robot that cannot be
    relied on is frozen: it keeps every cell that it may be in, and others are routed round it.
    """

    def __init__(self, world: WorldModel, walls: Walls, settings: Settings) -> None:
        self._world, self._walls, self._settings = world, walls, settings
        self._plans, self._router = world.plans, world.router
        self._ledger, self._log = world.ledger, world.log
        self.links: dict[Robot, RobotLink] = {}
        self.removed: set[str] = set()
        self.roll_call = RollCall(settings.roll_call)
        self._claimants: dict[Robot, Cell] = {}
        """The robots that answered a recall in a cell which another robot holds, with that cell."""
        self._indices = count()

    def named(self, name: str) -> Robot:
        """Return the robot with this id, or raise `Refused`."""
        if name not in self._world.robots:
            raise Refused("id", f"there is no robot '{name}'", Refusal.UNKNOWN)
        return self._world.robots[name]

    def add(self, spec: RobotSpec, cells: list[Cell], link: RobotLink | None = None) -> Robot:
        """Add a robot, and hold these cells for it until it says where it is."""
        robot = Robot(spec, spec.id, next(self._indices), None, spec.charge)
        self._world.robots[robot.id] = robot
        self.links[robot] = link = link or RobotLink()
        link.heard_at = link.progress_at = self._world.now
        self.removed.discard(robot.id)
        self._place(robot, cells)
        if link.epoch == NO_EPOCH:
            self.reassess(robot)
        else:
            self.recall(robot)
        return robot

    def remove(self, robot: Robot) -> None:
        """Forget a robot that is off the floor."""
        self.cover(robot, ())
        self._ledger.dismiss(robot)
        self._plans.place(robot, [])
        self._router.forget(robot)
        del self._world.robots[robot.id], self.links[robot]
        self._claimants.pop(robot, None)
        self.removed.add(robot.id)
        self.roll_call.located(robot.id)
        self._log.add(RobotChanged(robot, "it was removed"))

    def recall(self, robot: Robot) -> None:
        """Ask the robot to stop and say where it is. Until then it keeps all its released cells."""
        link = self.links[robot]
        link.epoch = max(link.epoch, self._settings.first_epoch) + 1
        link.recalled_at, link.claims = self._world.now, None
        self._claimants.pop(robot, None)
        self._log.add(CommandChanged(robot, "it was recalled"))
        self.reassess(robot)

    def stop(self, robot: Robot) -> None:
        """Recall a robot, unless it has yet to answer a recall."""
        if self.links[robot].recalled_at is None:
            self.recall(robot)

    def answered(self, robot: Robot, cell: Cell) -> None:
        """Take in the answer to a recall: the robot stands in this cell, with no instructions."""
        link = self.links[robot]
        link.recalled_at, link.follows_other_server, robot.stalled = None, False, False
        link.has_restarted, link.withdrawn = False, 0
        self.roll_call.located(robot.id)
        self._log.add(CommandChanged(robot, "it has answered its recall"))
        if not robot.unsure:
            link.outstanding.clear()
            self._ledger.abandon_stop(robot)
        holders = self._others_in(cell, robot)
        if self._world.site.grid.is_free(cell) and not holders:
            self._place(robot, [cell])
            return
        link.claims = cell
        if holders:
            # The robot is known to be in another's cell, so the cells that it held can be freed.
            self._place(robot, [])
            self._claimants[robot] = cell
        else:
            self._plans.place(robot, self._plans.cells(robot))
        for holder in holders:
            if holder.cell != cell:
                self.stop(holder)

    def cover(self, robot: Robot, cells: Iterable[Cell]) -> None:
        """Record the other cells that a robot's body touches, and keep other robots out of them."""
        covers = tuple(filter(self._world.site.grid.is_free, cells))
        before, robot.covers = robot.covers, covers
        if before == covers:
            return
        self._log.add(RobotChanged(robot, "its body has moved"))
        self._walls.update()
        for cell in sorted({*before} ^ {*covers}):
            for other in self._others_in(cell, robot):
                if self.links[other].recalled_at is not None:
                    self._log.add(CommandChanged(other, "its way is blocked, or clear again"))
                    self.reassess(other)
        fresh = [cell for cell in covers if cell not in before]
        self.recall_from(fresh)
        self._router.avoid(fresh)

    def recall_from(self, cells: Iterable[Cell]) -> None:
        """Stop the robots that have been told to drive into these cells."""
        for cell in cells:
            for robot in self._plans.holders(cell):
                if cell in self._released_to(robot):
                    self.stop(robot)

    def obstacle(self, robot: Robot) -> Robot | None:
        """Return whoever is in a recalled robot's next cell. The robot must then stop at once."""
        if self.links[robot].recalled_at is None or not (ahead := self._released_to(robot)):
            return None
        blocking = self._world.site.grid.with_near(ahead[:1])
        claimants = (each for each, cell in self._claimants.items() if cell in blocking)
        return self._walls.body_in(ahead[0], robot) or next(claimants, None)

    def place_claimants(self) -> None:
        """Give each robot that has answered a recall its cell, as soon as nobody else holds it."""
        for robot, cell in list(self._claimants.items()):
            if not self._others_in(cell, robot):
                del self._claimants[robot]
                self.links[robot].claims = None
                self._place(robot, [cell])
                self.reassess(robot)

    def reassess(self, robot: Robot) -> None:
        """Work out a robot's health, and freeze or thaw it to match."""
        robot.health, robot.reason = self._health(robot, self.links[robot])
        overdue = robot.stalled and self.lateness(robot) >= self._settings.away_after
        is_unwell = robot.health not in (RobotHealth.OK, RobotHealth.JOINING)
        robot.away = robot.paused or robot.stationed or overdue or is_unwell
        if robot.away and robot.picks:
            self._ledger.hand_back(robot)
        freezes = not robot.in_service and not self._plans.is_frozen(robot)
        if freezes:
            self._ledger.stay(robot, None)
            self._plans.cut(robot, frozen=True)
            self._router.give(robot)
        elif robot.in_service and self._plans.is_frozen(robot):
            self._thaw(robot)
        self._log.add(RobotChanged(robot, robot.reason or robot.state))
        if freezes:
            self._walls.update()
            self._router.avoid(self._plans.cells(robot))

    def lateness(self, robot: Robot) -> float:
        """Return by how many steps the robot's first outstanding instruction is overdue."""
        link, durations = self.links[robot], self._world.site.durations
        if not link.outstanding:
            return -math.inf
        action, speed = link.outstanding[0].action, min(link.outstanding[0].speed, robot.spec.speed)
        if robot.cell:  # A real robot keeps to a speed limit until it is out of the zone.
            speed = min(speed, self._world.floor.restrictions.speeds.get(robot.cell, 1))
        standing = durations.pick if action is Action.PICK else durations.unload
        driving = self._steps_to_report(robot) / speed + 2 * durations.turn
        return self._world.now - link.progress_at - (driving if action is Action.MOVE else standing)

    def _steps_to_report(self, robot: Robot) -> float:
        """The steps at top speed to the next place at which a robot must report."""
        site = self._world.site
        if not (graph := site.graph):
            return 1
        steps = 0.0
        for move in pairwise(self._plans.cells(robot)):
            steps += site.steps_of(*move)
            if not graph.whole_edges or graph.spot(move[1]).node:
                break
        return steps

    def _released_to(self, robot: Robot) -> list[Cell]:
        return [each.cell for each in self.links[robot].outstanding if each.action is Action.MOVE]

    def _others_in(self, cell: Cell, robot: Robot) -> list[Robot]:
        return [each for each in self._plans.keepers(cell) if each is not robot]

    def _place(self, robot: Robot, cells: list[Cell]) -> None:
        robot.cell = cells[0] if cells else None
        self._world.regions_served.update(map(self._world.site.grid.region, cells))
        self._plans.place(robot, cells)
        self._router.avoid(cells)

    def _health(self, robot: Robot, link: RobotLink) -> tuple[RobotHealth, str]:
        if link.epoch == NO_EPOCH:
            return RobotHealth.MISSING, "it has never reported"
        if link.silent:
            return RobotHealth.SILENT, f"it has not been heard since step {link.heard_at:.0f}"
        if link.fault:
            return RobotHealth.FAULT, link.fault
        if link.claims:
            holders = self._others_in(link.claims, robot)
            what = f"is held by {holders[0].id}" if holders else "is blocked or off the map"
            return (
                RobotHealth.FAULT,
                f"it reports that it is in {self._world.label(link.claims)}, which {what}",
            )
        if robot.unsure or robot.has_unknown_load:
            return RobotHealth.FAULT, AWAITS_ANSWER if robot.unsure else AWAITS_UNLOADING
        if other := self.obstacle(robot):
            return RobotHealth.JOINING, f"robot {other.id} is in the cell that it was driving into"
        if link.recalled_at is not None:
            return RobotHealth.JOINING, "it has been asked to stop and say where it is"
        return RobotHealth.OK, "it is not driving what was released to it" if robot.stalled else ""

    def _thaw(self, robot: Robot) -> None:
        self._plans.cut(robot, frozen=False)
        self._ledger.reclaim(robot)
        if robot.order or robot.cell in self._world.floor.of(robot).closed:
            self._router.give(robot)
        elif robot.cell == robot.spec.start or not robot.spec.start:
            self._router.forget(robot)  # The robot may stay where it was put.
