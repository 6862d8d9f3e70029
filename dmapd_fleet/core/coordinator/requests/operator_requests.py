"""Handles operators' requests about the robots and the stock."""

from __future__ import annotations

from dmapd_fleet.core.assignment.world_model import WorldModel
from dmapd_fleet.core.coordinator.requests import checks
from dmapd_fleet.core.coordinator.requests.checks import Refused
from dmapd_fleet.core.coordinator.robots.roster import Roster
from dmapd_fleet.core.model import requests
from dmapd_fleet.core.model.changes import CommandChanged, RobotChanged
from dmapd_fleet.core.model.grid import Cell
from dmapd_fleet.core.model.limits import MAX_ROBOTS, MAX_STOCK
from dmapd_fleet.core.model.requests import Refusal
from dmapd_fleet.core.model.robot import RobotHealth, RobotSpec


class OperatorRequests:
    """Pauses, resumes, adds and removes robots, and sets the stock.

    A handler that refuses a request raises `Refused` before it has changed anything.
    """

    def __init__(self, world: WorldModel, roster: Roster) -> None:
        self._world, self._roster = world, roster
        self._grid, self._robots, self._log = world.site.grid, world.robots, world.log
        self.paused = False

    def pause(self, request: requests.Pause) -> None:
        """Pause the fleet, which keeps its plans, or one robot, which is routed round."""
        if not request.robot:
            self._set_paused(True)
        elif not (robot := self._roster.named(request.robot)).paused:
            robot.paused = True
            if robot.health is RobotHealth.MISSING:
                self._roster.reassess(robot)
            else:
                self._roster.recall(robot)

    def resume(self, request: requests.Resume) -> None:
        """Resume the fleet, or one robot."""
        if not request.robot:
            self._set_paused(False)
            return
        robot = self._roster.named(request.robot)
        robot.set_duty(draining=False, errand=robot.errand)
        self.unpause(requests.UnpauseRobot(request.robot))

    def unpause(self, request: requests.UnpauseRobot) -> None:
        """Let one robot drive again."""
        robot = self._roster.named(request.robot)
        robot.paused = False
        self._log.add(CommandChanged(robot, "it was resumed"))
        self._roster.reassess(robot)

    def add_robot(self, request: requests.AddRobot) -> None:
        """Add a robot, with its kind's settings wherever it gives none of its own."""
        self.enrol(self._world.site.outfit(request.spec))

    def enrol(self, spec: RobotSpec) -> None:
        """Add a robot, and hold its start cell for it until it reports."""
        start = None if spec.start is None else checks.free_cell("start", self._grid, spec.start)
        if spec.id in self._robots:
            raise Refused("id", f"robot '{spec.id}' exists", Refusal.CONFLICT)
        if len(self._robots) >= MAX_ROBOTS:
            raise Refused("id", f"a fleet has at most {MAX_ROBOTS} robots", Refusal.CONFLICT)
        checks.fits_the_lanes(self._world.site, spec)
        if start and (holders := self._world.plans.keepers(start)):
            raise Refused(
                "start", f"{self._grid.label(start)} is held by {holders[0].id}", Refusal.CONFLICT
            )
        self._roster.add(spec, [start] if start else [])

    def drain(self, request: requests.DrainRobot) -> None:
        """Give a robot no more work."""
        robot = self._roster.named(request.robot)
        robot.set_duty(draining=True, errand=robot.errand)
        self._log.add(RobotChanged(robot, "it is being drained"))

    def remove_robot(self, request: requests.RemoveRobot) -> None:
        """Free a robot's cells, and write off its load."""
        robot = self._roster.named(request.robot)
        if robot.in_service and (robot.order or len(self._world.plans.cells(robot)) > 1):
            reason = f"robot '{robot.id}' is at work: drain or pause it first"
            raise Refused("id", reason, Refusal.CONFLICT)
        if (
            robot.health in (RobotHealth.OK, RobotHealth.JOINING)
            and self._roster.links[robot].outstanding
        ):
            reason = f"robot '{robot.id}' may still drive: pause it, and wait until it has stopped"
            raise Refused("id", reason, Refusal.CONFLICT)
        self._roster.remove(robot)

    def set_stock(self, request: requests.SetStock) -> None:
        """Record a count, and put the dispenser back in service."""
        stock, cell = self._world.stock, checks.stop_cell("cell", self._world.site, request.cell)
        if request.sku:
            is_kept = request.keep_count and request.quantity is None
            count = stock.quantity(request.sku, cell) if is_kept else request.quantity
            stock.set(request.sku, cell, count)
        elif request.quantity is not None:
            raise Refused("sku", "a quantity needs the SKU that it counts")
        if stock.quantity("", cell) is not None:
            stock.set("", cell, None)
        stock.clear_jam(cell)
        self._world.ledger.drop_unmet_claims()

    def add_stock(self, request: requests.AddStock) -> None:
        """Add to a dispenser's count."""
        stock, sku, cell = self._world.stock, request.sku, self._dispenser(request)
        if (count := stock.quantity(sku, cell)) is None:
            reason = f"'{sku}' is not counted at {self._grid.label(cell)}: set its stock instead"
            raise Refused("quantity", reason, Refusal.CONFLICT)
        if count + request.quantity > MAX_STOCK:
            reason = f"a dispenser holds at most {MAX_STOCK:,} items, and this one has {count:,}"
            raise Refused("quantity", reason, Refusal.CONFLICT)
        stock.set(sku, cell, count + request.quantity)

    def remove_dispenser(self, request: requests.RemoveDispenser) -> None:
        """Take a dispenser out of the catalogue, and stop any robot that is about to pick there."""
        stock, sku, cell = self._world.stock, request.sku, self._dispenser(request)
        stock.remove(sku, cell)
        if not stock.skus_at(cell):
            stock.clear_jam(cell)
        for robot in self._robots.values():
            if robot.picking and (robot.picking.sku, robot.picking.cell) == (sku, cell):
                self._roster.recall(robot)
        self._world.ledger.drop_unmet_claims()

    def _dispenser(self, request: requests.AddStock | requests.RemoveDispenser) -> Cell:
        """Return the cell of the dispenser that a request names, or refuse it if there is none."""
        sku, cell = request.sku, checks.free_cell("cell", self._grid, request.cell)
        if not (sku and self._world.stock.has(sku, cell)):
            raise Refused(
                "sku", f"'{sku}' has no dispenser at {self._grid.label(cell)}", Refusal.UNKNOWN
            )
        return cell

    def _set_paused(self, paused: bool) -> None:
        self.paused = paused
        for robot in self._robots.values():
            self._log.add(CommandChanged(robot, "the fleet was paused or resumed"))
