"""Keeps the list of all that needs a person."""

from __future__ import annotations

import zlib
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import filterfalse

from dmapd_fleet.assignment.warehouse import Warehouse
from dmapd_fleet.fleet.checks import Refused
from dmapd_fleet.fleet.walls import Walls
from dmapd_fleet.model import changes, requests
from dmapd_fleet.model.changes import OrderEvent
from dmapd_fleet.model.closure import closures
from dmapd_fleet.model.fault import Fault, FaultKind
from dmapd_fleet.model.grid import Cell, label
from dmapd_fleet.model.order import Item, ItemState, Order, named
from dmapd_fleet.model.requests import Refusal
from dmapd_fleet.model.robot import Health, Robot
from dmapd_fleet.model.site import Shelf


class Faults:
    """Follows the log. A jam outlasts its retries: only a good pick or an operator ends it."""

    def __init__(self, warehouse: Warehouse, walls: Walls) -> None:
        self._warehouse, self._walls, self._log = warehouse, walls, warehouse.log
        self.open: dict[str, Fault] = {}
        self._draining: set[Robot] = set()
        self._closed_since: dict[Cell, float] = {}
        self._log.listen(changes.RobotChanged, lambda change: self._check_robot(change.subject))
        self._log.listen(changes.StockCounted, lambda change: self._check_shelf(change.subject))
        self._log.listen(changes.OrderChanged, self._on_order)
        self._log.listen(changes.OrderCancelled, self._on_cancelled)
        self._log.listen(changes.OperatorActed, self._on_operator)

    def take_up(self, stored: Iterable[Fault]) -> None:
        """Call it once the fleet is as it was stored, or as its site has it."""
        stock, robots = self._warehouse.stock, self._warehouse.robots
        for sku, places in stock.quantities.items():
            for cell in places:
                self._check_shelf((sku, cell))
        self._check_jams()
        self._check_closures()
        for robot in robots.values():
            self._check_robot(robot)
        for fault in stored:
            self._log.add(changes.FaultChanged(fault.id, "it was stored"))
            is_unseen = (
                fault.kind in (FaultKind.ROBOT, FaultKind.DRAINED) and fault.subject in robots
            )
            if fault.id in self.open:
                self.open[fault.id] = replace(self.open[fault.id], since=fault.since)
            elif fault.can_be_ticked_off or fault.kind is FaultKind.JAM or is_unseen:
                self.open[fault.id] = fault
        for closure in closures(self._walls.closed, {}):
            since = self.open[_id(FaultKind.CLOSURE, closure.cells[0])].since
            self._closed_since |= dict.fromkeys(closure.cells, since)

    def look(self) -> None:
        """Notice the drained robots that have come to rest."""
        for robot in list(self._draining):
            self._check_robot(robot)

    def tick_off(self, request: requests.TickOff) -> None:
        if not (fault := self.open.get(request.fault)):
            raise Refused("id", "there is no such fault; it may be dealt with", Refusal.UNKNOWN)
        if not fault.can_be_ticked_off:
            raise Refused("id", "it goes when its cause has gone", Refusal.CONFLICT)
        self._drop(fault.id)
        self._log.add(changes.OperatorActed(None, f"Ticked off: {fault.text}", request))

    def _check_robot(self, robot: Robot) -> None:
        is_here = self._warehouse.robots.get(robot.id) is robot
        (self._draining.add if is_here and robot.draining else self._draining.discard)(robot)
        states = {FaultKind.PAUSED: robot.paused and "is paused"}
        # A recall says nothing about a robot until it is answered.
        if robot.health is not Health.JOINING or robot.stalled or not is_here:
            is_ready = is_here and robot.draining and not robot.order and self._is_at_rest(robot)
            states[FaultKind.DRAINED] = is_ready and "is drained, and at rest"
            states[FaultKind.ROBOT] = robot.reason and f"{_ailment(robot)}: {robot.reason}"
        for kind, state in states.items():
            name = _id(kind, robot.id)
            if is_here and state:
                self._put(Fault(name, kind, robot.id, robot.cell, f"Robot {robot.id} {state}"))
            else:
                self._drop(name)

    def _is_at_rest(self, robot: Robot) -> bool:
        return robot.health is Health.OK and len(self._warehouse.plans.cells(robot)) <= 1

    def _check_shelf(self, shelf: Shelf) -> None:
        (sku, cell), name = shelf, _id(FaultKind.EMPTY, *shelf)
        if self._warehouse.stock.quantity(sku, cell) == 0:
            text = f"{sku} has run out" if sku else "A dispenser has run out"
            self._put(Fault(name, FaultKind.EMPTY, sku, cell, text))
        else:
            self._drop(name)

    def _check_jams(self) -> None:
        stock = self._warehouse.stock
        for cell in stock.jammed:
            if (name := _id(FaultKind.JAM, cell)) not in self.open:
                skus = ", ".join(stock.skus_at(cell)[:3])
                text = f"The dispenser of {skus} is jammed" if skus else "A dispenser is jammed"
                self._put(Fault(name, FaultKind.JAM, "", cell, text))

    def _check_closures(self) -> None:
        """One that grows, or is split, is as old as its oldest cell."""
        closed, now = self._walls.closed, self._log.clock.now
        self._closed_since = {cell: self._closed_since.get(cell, now) for cell in closed}
        areas = {_id(FaultKind.CLOSURE, each.cells[0]): each.cells for each in closures(closed, {})}
        listed = [name for name, each in self.open.items() if each.kind is FaultKind.CLOSURE]
        for name in filterfalse(areas.__contains__, listed):
            self._drop(name)
        for name, cells in areas.items():
            text = f"{len(cells):,} cells are closed" if cells[1:] else "1 cell is closed"
            fault = Fault(name, FaultKind.CLOSURE, "", cells[0], text)
            self._put(fault, since=min(map(self._closed_since.__getitem__, cells)))

    def _on_operator(self, change: changes.OperatorActed) -> None:
        match change.request:
            case requests.CloseCells() | requests.OpenCells():
                self._check_closures()
            case requests.SetStock(_, (x, y)) | requests.RemoveDispenser(_, (x, y)):
                stock = self._warehouse.stock
                if isinstance(change.request, requests.SetStock) or not stock.skus_at((x, y)):
                    self._drop(_id(FaultKind.JAM, (x, y)))

    def _on_order(self, change: changes.OrderChanged) -> None:
        order, items = change.subject, change.items
        if change.event is OrderEvent.PICKED:
            self._drop(_id(FaultKind.JAM, items[0].cell))
        elif change.event is OrderEvent.DELIVERED:
            self._add_returns(order, [item for item in items if not item.wanted])
        elif change.event is OrderEvent.SET_BACK:
            self._check_jams()
        if robot := self._warehouse.robots.get(change.robot):
            is_stranded = bool(items) and items[0].state is ItemState.STRANDED
            self._check_load(order, robot, is_stranded and change.event is OrderEvent.SET_BACK)

    def _on_cancelled(self, change: changes.OrderCancelled) -> None:
        self._add_returns(change.subject, change.subject.items_in(ItemState.DELIVERED))

    def _add_returns(self, order: Order, items: Sequence[Item]) -> None:
        if items and order.station:
            name = _id(FaultKind.RETURNS, order.serial, items[0].number)
            place = f"station {order.station_name or label(order.station)}"
            text = f"Returns of order {order.id} are at {place}: {named(items)}"
            self._put(Fault(name, FaultKind.RETURNS, order.id, order.station, text))

    def _check_load(self, order: Order, robot: Robot, is_written_off: bool) -> None:
        # A robot's id may be too long for a fault's.
        name = _id(FaultKind.STRANDED, order.serial, zlib.crc32(robot.id.encode()))
        if not (is_written_off or name in self.open):
            return
        if items := [item for item in order.items_in(ItemState.STRANDED) if item.robot == robot.id]:
            text = f"Items of order {order.id} are stranded on robot {robot.id}: {named(items)}"
            self._put(Fault(name, FaultKind.STRANDED, order.id, robot.cell, text))
        else:
            self._drop(name)

    def _put(self, fault: Fault, since: float | None = None) -> None:
        earlier = self.open.get(fault.id)
        if since is None:
            since = earlier.since if earlier else self._log.clock.now
        if (fault := replace(fault, since=since)) != earlier:
            self.open[fault.id] = fault
            self._log.add(changes.FaultChanged(fault.id, fault.text))

    def _drop(self, name: str) -> None:
        if self.open.pop(name, None):
            self._log.add(changes.FaultChanged(name, "it is dealt with"))


def _id(kind: FaultKind, *parts: object) -> str:
    return "-".join(map(str, (kind, *parts)))


def _ailment(robot: Robot) -> str:
    words = {Health.MISSING: "is missing", Health.SILENT: "is silent", Health.FAULT: "is at fault"}
    return words.get(robot.health, "has stalled")
