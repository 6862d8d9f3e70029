"""The one place where orders, items and itineraries change state."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

from dmapd_fleet.assignment.stock import Stock
from dmapd_fleet.model.changes import ChangeLog, OrderChanged, OrderEvent
from dmapd_fleet.model.grid import label
from dmapd_fleet.model.itinerary import Stop, StopKind
from dmapd_fleet.model.order import Item, ItemState, Order, OrderState
from dmapd_fleet.model.robot import Robot
from dmapd_fleet.model.site import Shelf, Site
from dmapd_fleet.model.totals import Totals
from dmapd_fleet.routing.router import Router


class Ledger:
    """Accounts for every item from its order to its station, and logs each change with its cause.

    It refuses nothing: its callers have checked that what they ask makes sense.
    """

    def __init__(
        self, site: Site, robots: Mapping[str, Robot], stock: Stock, router: Router, log: ChangeLog
    ) -> None:
        self._durations, self._robots, self._stock = site.durations, robots, stock
        self._router, self._log = router, log
        self.totals = Totals()
        self.started_at: dict[Robot, float] = {}
        """When each robot that has yet to pick was started on its order."""
        self._joined: dict[Robot, Order] = {}

    def robots_on(self, order: Order) -> list[Robot]:
        """Its crew, and robots out of service that still have its items on board."""
        stranded = (item.robot for item in order.items_in(ItemState.STRANDED))
        robots = map(self._robots.get, dict.fromkeys([*order.crew, *stranded]))
        return [robot for robot in robots if robot and robot.order is order]

    def trip(self, robot: Robot, order: Order, picks: Sequence[Item]) -> list[Stop]:
        """The stops with which a robot would fetch these items, and deliver all that it carries."""
        stops = [stop for stop in robot.itinerary[:1] if stop.released]
        stops += (Stop(StopKind.PICK, i.cell, order, (i,), self._durations.pick) for i in picks)
        on_board = robot.load[len(robot.unloading) :]
        if cargo := (*on_board, *filter(None, [robot.picking]), *picks):
            stops.append(
                Stop(StopKind.DELIVER, order.station, order, cargo, self._durations.unload)
            )
        return stops

    # What customers ask for.

    def add_items(self, order: Order, shelves: Sequence[Shelf]) -> None:
        """Give a new order its items, or add to one, which reopens it if it was complete."""
        first, batch = len(order.items), max((item.batch + 1 for item in order.items), default=0)
        order.items += (Item(order.id, first + n, *each, batch) for n, each in enumerate(shelves))
        order.finished, items = None, order.items[first:]
        if first:
            self.record(order, OrderEvent.AMENDED, f"{_count(items)} added", items=items)
        else:
            self.record(order, OrderEvent.PLACED, f"placed with {_count(items)}", items=items)

    def remove_items(self, order: Order, items: Sequence[Item], cause: str = "") -> None:
        """The order no longer wants these. Those on board go to its station as returns."""
        for robot in self.robots_on(order):
            if not set(items).isdisjoint(robot.picks):
                self.hand_back(robot, items)
        for item in items:
            was, on_board = item.state, item.state is ItemState.ON_BOARD
            item.state = ItemState.RETURNING if on_board else ItemState.REMOVED
            if was is ItemState.ASSIGNED:  # Its pick has been released.
                self._stock.claim(item.shelf, -1)
        self.record(order, OrderEvent.AMENDED, cause or f"{_count(items)} removed", items=items)

    def cancel(self, order: Order, items: Sequence[Item]) -> None:
        """Take these items back. An order that has been complete keeps that outcome."""
        if order.completion:
            order.cancelled_too_late = True
            self.remove_items(order, items, "cancelled, but it had been complete")
        else:
            order.state, order.finished = OrderState.CANCELLED, self._log.clock.now
            self.totals.cancelled += 1
            self.remove_items(order, items, "cancelled")

    def set_term(self, order: Order, name: str, value: object) -> None:
        """Change its deadline, its priority or the like."""
        setattr(order, name, value)
        text = "lifted" if value is None else f"{value:g}" if isinstance(value, float) else value
        self.record(order, OrderEvent.AMENDED, f"{name} {text}")

    def redirect(self, order: Order, cause: str) -> None:
        """The order has been given another station."""
        for robot in self.robots_on(order):
            self._set_trip(robot, order, robot.picks)
            self._router.give(robot)
        self.record(order, OrderEvent.AMENDED, cause)

    # What strategies decide.

    def assign(self, robot: Robot, order: Order, items: Sequence[Item]) -> None:
        """Make these, which are waiting or its own, the robot's only picks."""
        if robot.order is not order:
            robot.topped_up, self._joined[robot] = False, order
            order.crew.append(robot.id)
        dropped, taken = set(robot.picks).difference(items), set(items).difference(robot.picks)
        moved = [item for item in (*robot.picks, *items) if item in dropped or item in taken]
        for item in moved:
            item.state = ItemState.ASSIGNED if item in taken else ItemState.WAITING
            item.robot = robot.id if item in taken else ""
        self._set_trip(robot, order, items)
        self._router.give(robot)
        # Listed first, since each claim may have the waiting items given other dispensers.
        for shelf, count in [(item.shelf, 1 if item in taken else -1) for item in moved]:
            self._stock.claim(shelf, count)
        self.record(order, OrderEvent.SHARED_OUT, "a robot's picks changed", robot, moved)

    def hand_back(self, robot: Robot, items: Sequence[Item] | None = None) -> None:
        """Put some of the robot's unpicked items, or all of them, on offer again."""
        if robot.order:
            kept = [] if items is None else [item for item in robot.picks if item not in items]
            self.assign(robot, robot.order, kept)

    def stay(self, robot: Robot, stop: Stop | None) -> None:
        """Say where a robot with no order charges or parks, if anywhere."""
        if not robot.order:
            robot.follow([stop] if stop else [])

    def start_assignments(self) -> None:
        """Make final who has joined which order in this round."""
        joined, self._joined = self._joined, {}
        for robot, order in joined.items():
            if robot.id in order.crew:
                self.started_at[robot] = now = self._log.clock.now
                order.last_robot = order.crew[0]
                order.started = now if order.started is None else order.started
                self.record(order, OrderEvent.STARTED, f"assigned to {robot.id}", robot)

    # What robots do.

    def release_stop(self, robot: Robot) -> Stop:
        """The robot is told to make its next stop."""
        first, *rest = robot.itinerary
        robot.follow([replace(first, released=True), *rest])
        return robot.itinerary[0]

    def picked(self, robot: Robot) -> None:
        """The released pick was made, even if the item has been removed or written off since."""
        order, (item,) = self._end_stop(robot)
        robot.load.append(item)
        self.started_at.pop(robot, None)
        was = item.state
        if was in (ItemState.ASSIGNED, ItemState.REMOVED):
            item.state = ItemState.ON_BOARD if item.wanted else ItemState.RETURNING
        self._stock.take(item)
        if was is ItemState.ASSIGNED:
            self._stock.claim(item.shelf, -1)
        what = item.sku or label(item.cell)
        self.record(order, OrderEvent.PICKED, f"{robot.id} picked {what}", robot, [item])
        if was is not ItemState.ASSIGNED:
            self.drop_unmet_claims()

    def pick_failed(self, robot: Robot, jammed_until: float | None) -> None:
        """The dispenser gave nothing: it is jammed, or else empty."""
        item, order = robot.picking, robot.order
        assert item and order
        if jammed_until is not None:
            self._stock.jam(item.cell, jammed_until)
        elif item.cell in self._stock.cells(item):
            self._stock.set(item.sku, item.cell, 0)
        how = "empty" if jammed_until is None else "jammed"
        self.record(order, OrderEvent.SET_BACK, f"the dispenser at {label(item.cell)} is {how}")
        self.abandon_stop(robot)
        self.drop_unmet_claims()

    def delivered(self, robot: Robot, at: float) -> None:
        """The released delivery was made."""
        order, items = self._end_stop(robot)
        if any(item.wanted for item in items):
            order.last_delivery = max(at, order.last_delivery or 0)
        for item in items:
            item.state = ItemState.DELIVERED if item.wanted else ItemState.RETURNED
        robot.load = []
        self._set_trip(robot, order, robot.picks)
        self.record(order, OrderEvent.DELIVERED, f"{robot.id} delivered {len(items)}", robot, items)

    def abandon_stop(self, robot: Robot) -> None:
        """A released pick or delivery has not been made, and will not be."""
        self._router.give(robot)
        if not (order := robot.order):
            return
        item, picks = robot.picking, robot.picks
        if item and item.state is ItemState.ASSIGNED:
            picks = [item, *picks]
        elif item:
            item.state = ItemState.REMOVED
        robot.follow([])
        self._set_trip(robot, order, picks)
        self.record(order, OrderEvent.SHARED_OUT, "its robot was recalled", robot)
        if item in picks and not (order.station and item.cell in self._stock.cells(item)):
            self.hand_back(robot, [item])

    def drop_unmet_claims(self) -> None:
        """Take back, from the last robots first, the picks that the stock no longer covers."""
        for robot in reversed(list(self._robots.values())):
            for item in robot.picks:
                if self._stock.spare(item.sku, item.cell) < 0:
                    self.hand_back(robot, [item])

    def write_off(self, robot: Robot) -> None:
        """Stop waiting for what the robot has, or may have, on board, and have it picked anew."""
        order = robot.order
        if not order or robot.id not in order.crew:
            return
        items = [*robot.load, *filter(None, [robot.picking])]
        for item in items:
            if item.wanted:
                order.items.append(
                    Item(order.id, len(order.items), item.sku, item.cell, item.batch)
                )
            was, item.state = item.state, ItemState.STRANDED
            if was is ItemState.ASSIGNED:
                self._stock.claim(item.shelf, -1)
        order.crew.remove(robot.id)
        self.record(order, OrderEvent.SET_BACK, f"the load of {robot.id} is stranded", robot, items)

    def reclaim(self, robot: Robot) -> None:
        """A robot is back with a load that was written off. It takes that in as returns."""
        order = robot.order
        if order and robot.id not in order.crew:
            for item in robot.load:
                item.state = ItemState.RETURNING
            order.crew.append(robot.id)
            self._set_trip(robot, order, [])  # The order may have taken another station meanwhile.
            cause = f"{robot.id} is back, and returns its load"
            self.record(order, OrderEvent.SET_BACK, cause, robot, robot.load)

    def dismiss(self, robot: Robot) -> None:
        """The robot is off the floor, with whatever it carried."""
        self.hand_back(robot)
        self.write_off(robot)
        order = robot.order
        robot.follow([])
        self.started_at.pop(robot, None)
        if order:
            self.record(order, OrderEvent.SHARED_OUT, "its robot was removed", robot)

    # After a restart.

    def resume(self, robot: Robot, order: Order, load: list[Item], released: Stop | None) -> None:
        """Give a robot back its load, and the stop that it may be making."""
        robot.load = load
        robot.follow([released] if released else [])
        robot.follow(self.trip(robot, order, []))

    def take_up(self, order: Order) -> None:
        """Take up a stored order. Only what is on board, or being picked, stays with its robot."""
        order.crew = [name for name in order.crew if self._robots[name].order is order]
        for item in order.items_in(ItemState.ASSIGNED):
            if self._robots[item.robot].picking is item:
                self._stock.claim(item.shelf)
            else:
                item.state, item.robot = ItemState.WAITING, ""

    def record(
        self,
        order: Order,
        event: OrderEvent,
        cause: str,
        robot: Robot | None = None,
        items: Sequence[Item] = (),
    ) -> None:
        """Bring the order's own state into line with its items', and log what has happened."""
        completes = False
        if order.finished is None:
            order.state = _state(order)
            if completes := order.state is OrderState.COMPLETED:
                assert order.last_delivery is not None
                earlier, order.finished = order.completion, order.last_delivery
                order.completion = order.outcome(order.finished)
                self.totals.count(order.completion, earlier)
        self._log.add(OrderChanged(order, cause, event, robot.id if robot else "", items))
        if completes:
            self._log.add(OrderChanged(order, "completed", OrderEvent.COMPLETED))

    def _set_trip(self, robot: Robot, order: Order, picks: Sequence[Item]) -> None:
        robot.follow(self.trip(robot, order, picks))
        if not robot.order and robot.id in order.crew:
            order.crew.remove(robot.id)

    def _end_stop(self, robot: Robot) -> tuple[Order, tuple[Item, ...]]:
        done, *rest = robot.itinerary
        assert done.order and done.released
        robot.follow(rest)
        return done.order, done.items


def _count(items: Sequence[Item]) -> str:
    return "1 item" if len(items) == 1 else f"{len(items)} items"


def _state(order: Order) -> OrderState:
    states = {item.state for item in order.items}
    if ItemState.ASSIGNED in states:
        return OrderState.PICKING
    if ItemState.ON_BOARD in states:
        return OrderState.DELIVERING
    return OrderState.WAITING if ItemState.WAITING in states else OrderState.COMPLETED
