"""Keeps the list of faults: the problems that a person has to deal with."""

from __future__ import annotations

import zlib
from collections.abc import Callable, Container, Iterable, Sequence
from dataclasses import replace

from dmapd_fleet.core.assignment.world_model import WorldModel
from dmapd_fleet.core.coordinator.recovery.roll_call import RollCall
from dmapd_fleet.core.coordinator.refills import Refills
from dmapd_fleet.core.coordinator.requests.checks import Refused
from dmapd_fleet.core.model import changes, requests
from dmapd_fleet.core.model.changes import OrderEvent
from dmapd_fleet.core.model.closure import Closure
from dmapd_fleet.core.model.fault import Fault, FaultKind
from dmapd_fleet.core.model.grid import Cell
from dmapd_fleet.core.model.order import Item, ItemState, Order, named
from dmapd_fleet.core.model.requests import Refusal
from dmapd_fleet.core.model.robot import AWAITS_ANSWER, AWAITS_UNLOADING, Robot, RobotHealth
from dmapd_fleet.core.model.site import Shelf
from dmapd_fleet.core.model.words import plural

_STORED_KINDS = {
    FaultKind.RESTORE,
    FaultKind.JAM,
    FaultKind.SHIPPED,
    FaultKind.LOST,
    FaultKind.STRANDED,
    FaultKind.RETURNS,
}
"""These kinds of fault cannot be worked out again after a restart, so they are loaded."""
_RULE_KINDS = {FaultKind.ALARM, FaultKind.OBSTRUCTION, FaultKind.DOOR, FaultKind.ERRAND}
"""These are loaded only so that those which the rules raise again keep their age."""


class Faults:
    """Opens and closes faults as it follows the log of changes.

    A jam stays listed while the dispenser is retried. Only a good pick or an operator ends it.
    """

    def __init__(self, world: WorldModel, roll_call: RollCall) -> None:
        self._world, self._log = world, world.log
        self._roll_call, self._refills = roll_call, Refills(world)
        self.open: dict[str, Fault] = {}
        self._of_rules: list[str] = []
        self._draining: set[Robot] = set()
        self._log.listen(changes.RobotChanged, lambda change: self._check_robot(change.subject))
        self._log.listen(changes.StockCounted, lambda change: self._check_shelf(change.subject))
        self._log.listen(changes.OrderChanged, self._on_order)
        self._log.listen(changes.OrderCancelled, self._on_cancelled)
        self._log.listen(changes.OperatorActed, self._on_operator)
        self._log.listen(
            changes.ClosuresChanged, lambda change: self._list_closures(change.closures)
        )
        self._log.listen(changes.ChargerJudged, self._on_charger)

    def load(self, stored: Iterable[Fault]) -> None:
        """List the faults that exist at the start. Call it once the robots and stock are loaded."""
        stock, robots = self._world.stock, self._world.robots
        for sku, places in stock.quantities.items():
            for cell in places:
                self._check_shelf((sku, cell))
        self._check_jams()
        self.check_refills()
        for robot in robots.values():
            self._check_robot(robot)
        for fault in stored:
            self._log.add(changes.FaultChanged(fault.id, "it was stored"))
            is_unseen = (
                fault.kind in (FaultKind.ROBOT, FaultKind.DRAINED) and fault.subject in robots
            )
            if fault.id in self.open:
                self.open[fault.id] = replace(self.open[fault.id], since=fault.since)
            elif fault.kind is FaultKind.CHARGER:
                if fault.cell and fault.cell in self._world.site.chargers:
                    self._log.add(changes.ChargerJudged(fault.cell, "", is_dead=True))
                    self.open[fault.id] = fault
            elif fault.kind in _RULE_KINDS:
                self.open[fault.id] = fault
                self._of_rules.append(fault.id)
            elif fault.kind in _STORED_KINDS or is_unseen:
                self.open[fault.id] = fault

    def note_restore(self, open_orders: Iterable[Order]) -> None:
        """List a restore from a backup, and each open order, which may have shipped since."""
        text = "The fleet was restored from a backup, and all that happened since is lost"
        self._put(Fault(_id(FaultKind.RESTORE), FaultKind.RESTORE, "", None, text))
        for order in open_orders:
            name, text = _id(FaultKind.SHIPPED, order.serial), f"Order {order.id} may have shipped"
            self._put(Fault(name, FaultKind.SHIPPED, order.id, None, text))

    def check(self) -> None:
        """Check whether robots that are being drained have come to rest. Call it once a step."""
        for robot in list(self._draining):
            self._check_robot(robot)

    def check_refills(self) -> None:
        """Raise, rank and close refill tasks. Call it after each round of planning."""
        for shelf, shortage in self._refills.news():
            name = _id(FaultKind.REFILL, *shelf)
            if not shortage:
                self._drop(name)
                continue
            (sku, cell), (left, due) = shelf, shortage
            text = f"{sku} needs a refill: {f'{left:,}' if left else 'none'} left"
            if due is not None:
                text += f", and open orders {'run it dry at' if left else 'need it from'}"
                text += f" step {due:.0f}"
            self._put(Fault(name, FaultKind.REFILL, sku, cell, text, due=due))

    def set_of_rules(self, faults: Sequence[Fault]) -> None:
        """Make these the only faults that the rules of the floor have raised."""
        before, self._of_rules = self._of_rules, [fault.id for fault in faults]
        for name in before:
            if name not in self._of_rules:
                self._drop(name)
        for fault in faults:
            self._put(fault)

    def tick_off(self, request: requests.TickOff) -> None:
        """Close a fault on an operator's word, if it is of a kind that allows that."""
        if not (fault := self.open.get(request.fault)):
            raise Refused("id", "there is no such fault; it may be dealt with", Refusal.UNKNOWN)
        if not fault.can_be_ticked_off:
            raise Refused("id", "it goes when its cause has gone", Refusal.CONFLICT)
        self._drop(fault.id)
        if fault.kind is FaultKind.RESTORE:
            self._drop_all(FaultKind.SHIPPED)
        robots = self._world.robots.values()
        carriers = (r for r in robots for order in r.orders if _stranded_id(order, r) == fault.id)
        self._log.add(changes.TickedOff(fault, "it was ticked off", next(carriers, None)))
        self._log.add(changes.OperatorActed(None, f"Ticked off: {fault.text}", request))

    def _check_robot(self, robot: Robot) -> None:
        is_here = self._world.robots.get(robot.id) is robot
        (self._draining.add if is_here and robot.draining else self._draining.discard)(robot)
        states = {
            FaultKind.PAUSED: robot.paused and "is paused",
            FaultKind.UNLOAD: robot.has_unknown_load
            and "may carry goods that the fleet does not know",
            FaultKind.QUESTION: _question(robot, self._world.label),
        }
        # While a recall is unanswered the robot's health is unknown, so these faults stay as is.
        if robot.health is not RobotHealth.JOINING or robot.stalled or not is_here:
            is_ready = is_here and robot.draining and not robot.order and self._is_at_rest(robot)
            states[FaultKind.DRAINED] = is_ready and "is drained, and at rest"
            has_problem = robot.reason not in ("", AWAITS_ANSWER, AWAITS_UNLOADING)
            states[FaultKind.ROBOT] = has_problem and f"{_health_text(robot)}: {robot.reason}"
        for kind, state in states.items():
            name = _id(kind, robot.id)
            if is_here and state:
                self._put(
                    Fault(name, kind, robot.id, self._place_of(robot), f"Robot {robot.id} {state}")
                )
            else:
                self._drop(name)

    def _place_of(self, robot: Robot) -> Cell | None:
        if robot.covers:
            return robot.covers[0]
        return None if robot.id in self._roll_call.unlocated else robot.cell

    def _is_at_rest(self, robot: Robot) -> bool:
        return robot.health is RobotHealth.OK and len(self._world.plans.cells(robot)) <= 1

    def _check_shelf(self, shelf: Shelf) -> None:
        (sku, cell), name = shelf, _id(FaultKind.EMPTY, *shelf)
        if self._world.stock.quantity(sku, cell) == 0:
            text = f"{sku} has run out" if sku else "A dispenser has run out"
            self._put(Fault(name, FaultKind.EMPTY, sku, cell, text))
        else:
            self._drop(name)

    def _check_jams(self) -> None:
        stock = self._world.stock
        for cell in stock.jammed:
            if (name := _id(FaultKind.JAM, cell)) not in self.open:
                skus = ", ".join(stock.skus_at(cell)[:3])
                text = f"The dispenser of {skus} is jammed" if skus else "A dispenser is jammed"
                self._put(Fault(name, FaultKind.JAM, "", cell, text))

    def _list_closures(self, closures: Sequence[Closure]) -> None:
        self._drop_all(FaultKind.CLOSURE, but={closure.id for closure in closures})
        for closure in closures:
            cells, name = closure.cells, _id(FaultKind.CLOSURE, closure.id)
            size = plural(len(cells), "cell is closed", "cells are closed")
            text = ": ".join(filter(None, (size, closure.reason)))
            self._put(Fault(name, FaultKind.CLOSURE, closure.id, cells[0], text))

    def _on_operator(self, change: changes.OperatorActed) -> None:
        match change.request:
            case requests.SetStock(_, (x, y)) | requests.RemoveDispenser(_, (x, y)):
                stock = self._world.stock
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
        if robot := self._world.robots.get(change.robot):
            if items and items[0].state is ItemState.LOST:
                self._add_loss(order, robot, items)
            is_stranded = bool(items) and items[0].state is ItemState.STRANDED
            self._check_load(order, robot, is_stranded and change.event is OrderEvent.SET_BACK)

    def _on_cancelled(self, change: changes.OrderCancelled) -> None:
        self._drop(_id(FaultKind.SHIPPED, change.subject.serial))
        self._add_returns(change.subject, change.subject.items_in(ItemState.DELIVERED))

    def _on_charger(self, change: changes.ChargerJudged) -> None:
        name = _id(FaultKind.CHARGER, change.subject)
        if change.is_dead:
            text = f"A charger gives no charge: {change.cause}"
            self._put(Fault(name, FaultKind.CHARGER, "", change.subject, text))
        else:
            self._drop(name)

    def _add_loss(self, order: Order, robot: Robot, items: Sequence[Item]) -> None:
        name = _id(FaultKind.LOST, order.serial, items[0].number)
        where = (
            f" in the last few seconds before it reached {self._world.label(robot.cell)}"
            if robot.cell
            else ""
        )
        goods = named(items, self._world.label)
        text = f"Items of order {order.id} went missing from robot {robot.id}{where}: {goods}"
        self._put(Fault(name, FaultKind.LOST, order.id, robot.cell, text))

    def _add_returns(self, order: Order, items: Sequence[Item]) -> None:
        if items and order.station:
            name = _id(FaultKind.RETURNS, order.serial, items[0].number)
            place = f"station {order.station_name or self._world.label(order.station)}"
            text = f"Returns of order {order.id} are at {place}: {named(items, self._world.label)}"
            self._put(Fault(name, FaultKind.RETURNS, order.id, order.station, text))

    def _check_load(self, order: Order, robot: Robot, is_written_off: bool) -> None:
        name = _stranded_id(order, robot)
        if not (is_written_off or name in self.open):
            return
        if items := [item for item in order.items_in(ItemState.STRANDED) if item.robot == robot.id]:
            goods = named(items, self._world.label)
            text = f"Items of order {order.id} are stranded on robot {robot.id}: {goods}"
            self._put(Fault(name, FaultKind.STRANDED, order.id, robot.cell, text))
        else:
            self._drop(name)

    def _put(self, fault: Fault) -> None:
        earlier = self.open.get(fault.id)
        since = earlier.since if earlier else self._log.clock.now
        if (fault := replace(fault, since=since)) != earlier:
            self.open[fault.id] = fault
            self._log.add(changes.FaultChanged(fault.id, fault.text))

    def _drop(self, name: str) -> None:
        if self.open.pop(name, None):
            self._log.add(changes.FaultChanged(name, "it is dealt with"))

    def _drop_all(self, kind: FaultKind, but: Container[str] = ()) -> None:
        for fault in [each for each in self.open.values() if each.kind is kind]:
            if fault.subject not in but:
                self._drop(fault.id)


def _id(kind: FaultKind, *parts: object) -> str:
    return "-".join(map(str, (kind, *parts)))


def _stranded_id(order: Order, robot: Robot) -> str:
    # The robot's id is hashed, because it could make the fault's id longer than a name may be.
    return _id(FaultKind.STRANDED, order.serial, zlib.crc32(robot.id.encode()))


def _question(robot: Robot, label: Callable[[Cell], str]) -> str:
    """Describe the pick or delivery that a stopped robot may have made, or return "" if none."""
    if not (robot.order and robot.itinerary[0].released):
        return ""
    stop, is_silent = robot.itinerary[0], robot.health is RobotHealth.SILENT
    has_stopped = is_silent or robot.health is RobotHealth.FAULT or (robot.stalled and robot.away)
    # A silent robot may have driven on to its station, so the operator is asked about its delivery
    # wherever it was last seen. A doubtful pick can simply be made again.
    may_be_there = robot.cell == stop.cell or (is_silent and robot.unloading)
    if not (stop.cell and (robot.unsure or (has_stopped and may_be_there))):
        return ""
    what = f"{'picked' if robot.picking else 'delivered'} {named(stop.items, label)}"
    where = f"for order {robot.order.id} at {label(stop.cell)}"
    return f"may or may not have {what} {where}: {robot.unsure or robot.reason}"


def _health_text(robot: Robot) -> str:
    words = {
        RobotHealth.MISSING: "is missing",
        RobotHealth.SILENT: "is silent",
        RobotHealth.FAULT: "is at fault",
    }
    return words.get(robot.health, "has stalled")
