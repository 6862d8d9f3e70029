"""What a coordinator must remember to go on after a restart, and how it does so.

Plans are not part of it. Each robot keeps the cells that were released to it, is recalled, and is
planned for anew from wherever it says that it is.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from dmapd_fleet.fleet.floor_desk import FloorDesk
from dmapd_fleet.fleet.link import Link
from dmapd_fleet.fleet.order_desk import OrderDesk
from dmapd_fleet.fleet.protocol import NO_EPOCH, Action, Instruction
from dmapd_fleet.fleet.roster import Roster
from dmapd_fleet.model.grid import Cell
from dmapd_fleet.model.order import ItemState, Order
from dmapd_fleet.model.robot import Robot, RobotSpec
from dmapd_fleet.model.totals import Totals
from dmapd_fleet.planning.board import Board
from dmapd_fleet.planning.stock import Shelf


@dataclass(frozen=True)
class RobotRecord:
    """Items are given by their number in the order."""

    spec: RobotSpec
    cell: Cell | None
    charge: float
    paused: bool
    draining: bool
    epoch: int
    number: int
    confirmed: int
    outstanding: Sequence[Instruction]
    order: str
    load: Sequence[int]
    picking: int | None


@dataclass(frozen=True)
class Layout:
    """What the site file listed when the records were made."""

    shelves: set[Shelf]
    stations: dict[str, Cell]
    robots: set[str]


@dataclass
class Records:
    """A whole fleet, or the part of one that has changed."""

    now: float = 0.0
    next_serial: int = 0
    paused: bool = False
    closed: list[Cell] = field(default_factory=list)
    jammed: dict[Cell, float] = field(default_factory=dict)
    stock: dict[Shelf, int | None] = field(default_factory=dict)
    robots: dict[str, RobotRecord | None] = field(default_factory=dict)
    """None for one that has been removed."""
    orders: list[Order] = field(default_factory=list)
    """Those that are not in the archive."""
    totals: Totals = field(default_factory=Totals)
    dropped: set[Shelf] = field(default_factory=set)
    """Dispensers whose counts are to be forgotten."""
    removed: set[Shelf] = field(default_factory=set)
    """Dispensers that the site lists, and that an operator has taken away."""
    unlocated: set[str] = field(default_factory=set)
    """Robots that need not be in the cells that are recorded for them."""
    is_backup: bool = False
    layout: Layout | None = None
    """None if it is not known, or has not changed."""


class Recorder:
    """Reads records out of a coordinator's parts, and puts them back."""

    def __init__(self, board: Board, roster: Roster, orders: OrderDesk, floor: FloorDesk) -> None:
        self._board, self._roster, self._orders, self._floor = board, roster, orders, floor

    def changes(self) -> Records:
        """All that has changed since `saved` was last called."""
        board, roster, desk = self._board, self._roster, self._orders
        stock = board.stock
        orders = (desk.open.get(name) or desk.settling.get(name) for name in board.unsaved)
        robots = [name for name in board.robots if name in roster.changed] if roster.changed else []
        return Records(
            board.now,
            desk.next_serial,
            self._floor.paused,
            sorted(roster.closed),
            dict(board.stock.jammed),
            {shelf: stock.quantity(*shelf) for shelf in stock.changed if stock.has(*shelf)},
            dict.fromkeys(roster.changed & roster.removed)
            | {name: self._record(board.robots[name]) for name in robots},
            [order for order in orders if order],
            desk.totals,
            {shelf for shelf in stock.changed if not stock.has(*shelf)},
            stock.removed,
            roster.roll_call.unlocated,
        )

    def saved(self) -> None:
        """The changes are safe."""
        for changed in self._board.unsaved, self._roster.changed, self._board.stock.changed:
            changed.clear()

    def restore(self, records: Records, robots: Sequence[RobotSpec]) -> list[RobotSpec]:
        """Take up the records. Returns those of the site's robots that they do not know."""
        board, roster, desk = self._board, self._roster, self._orders
        board.now, board.token.table.now = records.now, int(records.now)
        desk.next_serial, self._floor.paused = records.next_serial, records.paused
        board.stock.jammed.update(records.jammed)
        for (sku, cell), quantity in records.stock.items():
            board.stock.set(sku, cell, quantity)
        for shelf in records.dropped | records.removed:
            board.stock.remove(*shelf)
        desk.totals = records.totals
        for order in records.orders:
            (desk.open if order.finished is None else desk.settling)[order.id] = order
        specs = {spec.id: spec for spec in robots}
        for name, record in records.robots.items():
            if record:
                self._restore_robot(specs.get(name, record.spec), record)
            else:
                roster.removed.add(name)
        for order in records.orders:
            self._restore_claims(order)
        for order in records.orders:
            board.file(order)
        roster.set_closed(set(records.closed))
        recalled = (name for name, link in roster.links.items() if link.epoch != NO_EPOCH)
        roster.roll_call.begin(recalled, {*roster.links, *specs} - roster.removed)
        roster.roll_call.unlocated |= records.unlocated
        if records.is_backup:
            roster.roll_call.doubt()
        return [self._seatable(spec) for spec in robots if spec.id not in records.robots]

    def _record(self, robot: Robot) -> RobotRecord:
        link = self._roster.links[robot.id]
        return RobotRecord(
            robot.spec,
            robot.cell,
            robot.charge,
            robot.paused,
            robot.draining,
            link.epoch,
            link.number,
            link.confirmed,
            tuple(link.outstanding),
            robot.order.id if robot.order and robot.committed else "",
            [item.number for item in robot.load],
            robot.picking.number if robot.picking else None,
        )

    def _restore_robot(self, spec: RobotSpec, record: RobotRecord) -> None:
        desk, outstanding = self._orders, deque(record.outstanding)
        ahead = [each.cell for each in outstanding if each.action is Action.MOVE]
        link = Link(record.epoch, 0, record.number, record.confirmed, outstanding)
        robot = self._roster.add(spec, [record.cell, *ahead] if record.cell else [], link)
        robot.charge, robot.paused, robot.draining = record.charge, record.paused, record.draining
        self._roster.reassess(robot)
        if order := desk.open.get(record.order) or desk.settling.get(record.order):
            robot.order, robot.load = order, [order.items[number] for number in record.load]
            robot.picking = None if record.picking is None else order.items[record.picking]
            if any(each.action is Action.DELIVER for each in outstanding):
                robot.unloading = list(robot.load)

    def _restore_claims(self, order: Order) -> None:
        """Only what is on board, or being picked, stays with its robot."""
        robots, stock = self._board.robots, self._board.stock
        order.crew = [name for name in order.crew if robots[name].order is order]
        for item in order.items:
            if item.state is not ItemState.ASSIGNED:
                continue
            if robots[item.robot].picking is item:
                stock.claim(item)
            else:
                item.state, item.robot = ItemState.WAITING, ""

    def _seatable(self, spec: RobotSpec) -> RobotSpec:
        taken = spec.start and self._board.token.table.visitors(spec.start, released=True)
        return replace(spec, start=None) if taken else spec
