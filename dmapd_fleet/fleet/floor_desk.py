"""Takes an operator's requests about the floor, the robots and the stock."""

from __future__ import annotations

from collections.abc import Sequence

from dmapd_fleet.fleet import checks, loads
from dmapd_fleet.fleet.checks import Refused
from dmapd_fleet.fleet.roster import Roster
from dmapd_fleet.model.grid import Cell, label
from dmapd_fleet.model.limits import MAX_ROBOTS, MAX_STOCK
from dmapd_fleet.model.requests import (
    AddRobot,
    CloseCells,
    DrainRobot,
    OpenCells,
    Pause,
    Refusal,
    RemoveDispenser,
    RemoveRobot,
    Resume,
    SetStock,
)
from dmapd_fleet.model.robot import Health, Robot
from dmapd_fleet.planning.board import Board


class FloorDesk:
    """Each handler raises `Refused` before it changes anything, or not at all."""

    def __init__(self, board: Board, roster: Roster) -> None:
        self._board, self._roster = board, roster
        self.paused = False

    def close(self, request: CloseCells) -> None:
        """Close cells. A robot may still enter those that were already released to it."""
        self._roster.set_closed(self._roster.closed | self._cells(request.cells))

    def open(self, request: OpenCells) -> None:
        """Open cells."""
        self._roster.set_closed(self._roster.closed - self._cells(request.cells))

    def pause(self, request: Pause) -> None:
        """Pause the fleet, which keeps its plans, or one robot, which is routed round."""
        if not request.robot:
            self._set_paused(True)
        elif not (robot := self._robot(request.robot)).paused:
            robot.paused = True
            if robot.health is Health.MISSING:
                self._roster.reassess(robot)
            else:
                self._roster.recall(robot)

    def resume(self, request: Resume) -> None:
        """Resume the fleet, or one robot."""
        if not request.robot:
            self._set_paused(False)
            return
        robot = self._robot(request.robot)
        robot.paused = robot.draining = False
        self._roster.to_command[robot.id] = robot
        self._roster.reassess(robot)

    def add_robot(self, request: AddRobot) -> None:
        """Expect a robot."""
        board, spec = self._board, request.spec
        checks.robot(board.site.grid, spec)
        if spec.id in board.robots:
            raise Refused("id", f"robot '{spec.id}' exists", Refusal.CONFLICT)
        if len(board.robots) >= MAX_ROBOTS:
            raise Refused("id", f"a fleet has at most {MAX_ROBOTS} robots", Refusal.CONFLICT)
        if spec.start and (holders := board.token.table.visitors(spec.start, released=True)):
            holder = self._roster.by_index[holders[0]]
            raise Refused("start", f"{label(spec.start)} is held by {holder.id}", Refusal.CONFLICT)
        self._roster.add(spec, [spec.start] if spec.start else [])

    def drain(self, request: DrainRobot) -> None:
        """Give a robot no more work."""
        self._robot(request.robot).draining = True
        self._roster.changed.add(request.robot)

    def remove_robot(self, request: RemoveRobot) -> None:
        """Free a robot's cells, and write off its load."""
        robot = self._robot(request.robot)
        if robot.in_service and (
            robot.order or len(self._board.token.table.cells(robot.index)) > 1
        ):
            reason = f"robot '{robot.id}' is at work: drain or pause it first"
            raise Refused("id", reason, Refusal.CONFLICT)
        if robot.health in (Health.OK, Health.JOINING) and self._roster.links[robot.id].outstanding:
            reason = f"robot '{robot.id}' may still drive: pause it, and wait until it has stopped"
            raise Refused("id", reason, Refusal.CONFLICT)
        self._roster.remove(robot)

    def set_stock(self, request: SetStock) -> None:
        """Record a count, and put the dispenser back in service."""
        stock = self._board.stock
        cell = checks.free_cell("cell", self._board.site.grid, request.cell)
        if request.quantity is not None and not 0 <= request.quantity <= MAX_STOCK:
            raise Refused("quantity", f"it must be from 0 to {MAX_STOCK}")
        if request.sku:
            stock.set(checks.name("sku", request.sku), cell, request.quantity)
        if stock.quantity("", cell) is not None:
            stock.set("", cell, None)
        stock.jammed.pop(cell, None)
        loads.recount(self._board)

    def remove_dispenser(self, request: RemoveDispenser) -> None:
        """Take a dispenser out of the catalogue, and stop any robot that is about to pick there."""
        board, sku = self._board, checks.name("sku", request.sku)
        cell = checks.free_cell("cell", board.site.grid, request.cell)
        if not board.stock.has(sku, cell):
            raise Refused("sku", f"'{sku}' has no dispenser at {label(cell)}", Refusal.UNKNOWN)
        board.stock.remove(sku, cell)
        if not any(cell in places for places in board.stock.quantities.values()):
            board.stock.jammed.pop(cell, None)
        for robot in board.robots.values():
            if robot.picking and (robot.picking.sku, robot.picking.cell) == (sku, cell):
                self._roster.recall(robot)
        loads.recount(board, sku)

    def _set_paused(self, paused: bool) -> None:
        self.paused = paused
        self._roster.to_command.update(self._board.robots)

    def _cells(self, cells: Sequence[Cell]) -> set[Cell]:
        if not cells:
            raise Refused("cells", "at least one cell is needed")
        grid = self._board.site.grid
        return {checks.free_cell(f"cells[{at}]", grid, cell) for at, cell in enumerate(cells)}

    def _robot(self, name: str) -> Robot:
        if name not in self._board.robots:
            raise Refused("id", f"there is no robot '{name}'", Refusal.UNKNOWN)
        return self._board.robots[name]
