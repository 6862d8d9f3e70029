"""The records that a coordinator needs to go on after a restart, and how it loads them.

Plans are not stored. After a restart each robot keeps the cells that were released to it, is
recalled, and gets a new plan from wherever it says that it is.
"""

from __future__ import annotations

from collections import Counter, deque
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from dmapd_fleet.core.assignment.world_model import WorldModel
from dmapd_fleet.core.coordinator.faults import Faults
from dmapd_fleet.core.coordinator.orders.order_book import OrderBook
from dmapd_fleet.core.coordinator.requests.closures import Closures
from dmapd_fleet.core.coordinator.requests.operator_requests import OperatorRequests
from dmapd_fleet.core.coordinator.robots.link import RobotLink
from dmapd_fleet.core.coordinator.robots.roster import Roster
from dmapd_fleet.core.coordinator.rules import FloorRules, RuleRecords
from dmapd_fleet.core.model.changes import (
    CommandChanged,
    FaultChanged,
    HeldUp,
    OrderChanged,
    OrderEvent,
    RobotChanged,
    RobotProgressed,
    StockCounted,
)
from dmapd_fleet.core.model.closure import Closure
from dmapd_fleet.core.model.fault import Fault
from dmapd_fleet.core.model.feed_event import FeedEvent
from dmapd_fleet.core.model.floor_rules import Errand
from dmapd_fleet.core.model.grid import Cell
from dmapd_fleet.core.model.itinerary import Stop, StopKind
from dmapd_fleet.core.model.order import Order
from dmapd_fleet.core.model.robot import Robot, RobotSpec
from dmapd_fleet.core.model.site import Shelf
from dmapd_fleet.core.model.totals import Totals
from dmapd_fleet.core.protocol.messages import NO_EPOCH, Action, Instruction, Load


@dataclass(frozen=True)
class RobotRecord:
    """The stored fields of a `Robot` and its `RobotLink`. An item is (order id, item number)."""

    spec: RobotSpec
    cell: Cell | None
    charge: float
    paused: bool
    draining: bool
    epoch: int
    number: int
    confirmed: int
    outstanding: Sequence[Instruction]
    load: Sequence[tuple[str, int]]
    picking: tuple[str, int] | None
    covers: tuple[Cell, ...] = ()
    unsure: str = ""
    is_load_in_doubt: bool = False
    shown: Sequence[str] = ()
    fixtures: Sequence[Load] = ()
    retries: int = 0
    errand: Errand | None = None


@dataclass(frozen=True)
class SiteListing:
    """What the site file listed when the records were made."""

    shelves: set[Shelf]
    stations: dict[str, Cell]
    robots: set[str]


@dataclass
class Records:
    """The stored state of a whole fleet, or the part of it that has changed since the last save."""

    now: float = 0.0
    next_serial: int = 0
    paused: bool = False
    closures: Sequence[Closure] = ()
    jammed: dict[Cell, float] = field(default_factory=dict)
    stock: dict[Shelf, int | None] = field(default_factory=dict)
    robots: dict[str, RobotRecord | None] = field(default_factory=dict)
    """The robots by id. The record is None for a robot that has been removed."""
    orders: list[Order] = field(default_factory=list)
    """The orders that are not archived."""
    totals: Totals = field(default_factory=Totals)
    dropped: set[Shelf] = field(default_factory=set)
    """The dispensers whose stored counts are to be deleted."""
    removed: set[Shelf] = field(default_factory=set)
    """The dispensers that the site file lists, but that an operator has removed."""
    unlocated: set[str] = field(default_factory=set)
    """The ids of the robots that may not be in the cells that are recorded for them."""
    is_backup: bool = False
    layout: SiteListing | None = None
    """What the site file lists, or None if that is not known or has not changed."""
    faults: dict[str, Fault | None] = field(default_factory=dict)
    """The faults by id. The value is None for a fault that has been closed."""
    events: Sequence[FeedEvent] = ()
    """The feed's events since the last save."""
    open_orders: int = 0
    redirected: list[Order] = field(default_factory=list)
    """The loaded orders whose stations an edit of the site file has moved or removed."""
    rules: RuleRecords = field(default_factory=RuleRecords)


class Recorder:
    """Collects what must be stored by following the log of changes, and loads stored records."""

    def __init__(
        self,
        world: WorldModel,
        roster: Roster,
        closures: Closures,
        orders: OrderBook,
        operator: OperatorRequests,
        faults: Faults,
        rules: FloorRules,
    ) -> None:
        self._rules = rules
        self._world, self._roster, self._closures = world, roster, closures
        self._book, self._operator, self._open_faults = orders, operator, faults.open
        self._orders = world.log.inbox(OrderChanged, HeldUp)
        self._robots = world.log.inbox(RobotChanged, RobotProgressed, CommandChanged)
        self._shelves = world.log.inbox(StockCounted)
        self._faults = world.log.inbox(FaultChanged)

    def changes(self) -> Records:
        """Return all that has changed since `saved` was last called."""
        world, roster, stock = self._world, self._roster, self._world.stock
        # The robots are sorted, because the file lists them in the order of their first writes.
        robots = sorted(self._robots, key=lambda robot: robot.index)
        return Records(
            world.now,
            self._book.next_serial,
            self._operator.paused,
            self._closures.standing,
            dict(stock.jammed),
            {shelf: stock.quantity(*shelf) for shelf in self._shelves if stock.has(*shelf)},
            {each.id: self._record(each) if each in roster.links else None for each in robots},
            [order for order in self._orders if self._book.find_unarchived(order.id) is order],
            world.ledger.totals,
            {shelf for shelf in self._shelves if not stock.has(*shelf)},
            stock.removed,
            roster.roll_call.unlocated,
            faults={name: self._open_faults.get(name) for name in self._faults},
            open_orders=len(self._book.open),
            rules=self._rules.records,
        )

    def saved(self) -> None:
        """Forget the collected changes, now that they are stored."""
        for inbox in self._orders, self._robots, self._shelves, self._faults:
            inbox.clear()

    def restore(self, records: Records, robots: Sequence[RobotSpec]) -> list[RobotSpec]:
        """Load the records. Return those of the site's robots that the records do not know."""
        world, roster, stock = self._world, self._roster, self._world.stock
        world.log.clock.now, world.ledger.totals = records.now, records.totals
        world.plans.pass_time(int(records.now), standing=False)
        self._book.next_serial, self._operator.paused = records.next_serial, records.paused
        stock.jammed.update(records.jammed)
        for shelf, quantity in records.stock.items():
            stock.set(*shelf, quantity)
        for shelf in records.dropped | records.removed:
            stock.remove(*shelf)
        specs, orders = {spec.id: spec for spec in robots}, {o.id: o for o in records.orders}
        roster.removed.update(name for name, record in records.robots.items() if not record)
        stored = [
            (specs.get(n, record.spec), record) for n, record in records.robots.items() if record
        ]
        for spec, record in stored:
            self._restore_robot(spec, record)
        self._closures.set(records.closures)
        self._rules.restore(records.rules)
        for spec, record in stored:
            self._restore_load(world.robots[spec.id], orders, record)
        for order in records.orders:
            world.ledger.take_up(order)
        for order in records.orders:
            world.ledger.record(order, OrderEvent.SHARED_OUT, "the server was restarted")
        for spec, record in stored:
            if record.errand and world.site.grid.is_free(record.errand.cell):
                self._rules.errands.set(world.robots[spec.id], record.errand)
        recalled = (robot.id for robot, link in roster.links.items() if link.epoch != NO_EPOCH)
        roster.roll_call.begin(recalled, {*world.robots, *specs} - roster.removed)
        roster.roll_call.unlocated |= records.unlocated
        if records.is_backup:
            roster.roll_call.doubt()
        return [self._with_free_start(spec) for spec in robots if spec.id not in records.robots]

    def _record(self, robot: Robot) -> RobotRecord:
        link = self._roster.links[robot]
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
            [(item.order, item.number) for item in robot.load],
            (robot.picking.order, robot.picking.number) if robot.picking else None,
            robot.covers,
            robot.unsure,
            link.is_load_in_doubt,
            sorted(link.shown),
            list(link.fixtures.elements()),
            link.retries,
            robot.errand,
        )

    def _restore_robot(self, spec: RobotSpec, record: RobotRecord) -> None:
        ahead = [each.cell for each in record.outstanding if each.action is Action.MOVE]
        link = RobotLink(
            record.epoch, 0, record.number, record.confirmed, deque(record.outstanding)
        )
        link.shown, link.fixtures = set(record.shown), Counter(record.fixtures)
        link.retries = record.retries
        robot = self._roster.add(spec, [record.cell, *ahead] if record.cell else [], link)
        robot.charge, robot.paused = record.charge, record.paused
        robot.set_duty(record.draining, None)
        robot.unsure = record.unsure
        robot.has_unknown_load = link.is_load_in_doubt = record.is_load_in_doubt
        self._roster.cover(robot, record.covers)
        self._roster.reassess(robot)

    def _restore_load(self, robot: Robot, orders: Mapping[str, Order], record: RobotRecord) -> None:
        load = [orders[name].items[number] for name, number in record.load if name in orders]
        carried, released = [orders[item.order] for item in load], None
        unloads = [each.order for each in record.outstanding if each.action is Action.DELIVER]
        if record.picking and (order := orders.get(record.picking[0])):
            item = order.items[record.picking[1]]
            released = Stop(StopKind.PICK, item.cell, order, (item,), released=True)
            carried.insert(0, order)
        elif unloads and (order := orders.get(unloads[0])):
            cargo = tuple(item for item in load if item.order == order.id)
            released = Stop(StopKind.DELIVER, order.station, order, cargo, released=True)
        self._world.ledger.resume(robot, list(dict.fromkeys(carried)), load, released)

    def _with_free_start(self, spec: RobotSpec) -> RobotSpec:
        taken = spec.start and self._world.plans.keepers(spec.start)
        return replace(spec, start=None) if taken else spec
