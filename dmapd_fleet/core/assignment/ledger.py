"""The one place where orders, items and itineraries change state."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import count

from dmapd_fleet.core.assignment import substitutes
from dmapd_fleet.core.assignment.itineraries import in_sequence, stops_for, with_picks
from dmapd_fleet.core.assignment.opening_hours import OpeningHours
from dmapd_fleet.core.assignment.stock import Stock
from dmapd_fleet.core.model.changes import (
    Amendment,
    ChangeLog,
    OrderCancelled,
    OrderChanged,
    OrderEvent,
)
from dmapd_fleet.core.model.floor_rules import Errand
from dmapd_fleet.core.model.itinerary import Stop, Visit
from dmapd_fleet.core.model.order import Item, ItemState, Order, OrderState, named
from dmapd_fleet.core.model.robot import Robot
from dmapd_fleet.core.model.site import Shelf, Site
from dmapd_fleet.core.model.timeline import Timeline
from dmapd_fleet.core.model.totals import Totals
from dmapd_fleet.core.routing.router import Router


class Ledger:
    """Accounts for every item from its order to its station, and logs each change with its cause.

    It refuses nothing: its callers have checked that what they ask makes sense.
    """

    def __init__(
        self,
        site: Site,
        robots: Mapping[str, Robot],
        stock: Stock,
        router: Router,
        hours: OpeningHours,
        log: ChangeLog,
    ) -> None:
        self._label = site.grid.label
        self._durations, self._robots, self._stock = site.durations, robots, stock
        self._router, self._hours, self._log = router, hours, log
        self.totals = Totals()
        self.timeline: Timeline | None = None
        self.started_at: dict[Robot, float] = {}
        """For each robot that has yet to pick, this is the step at which it got its order."""
        self._joined: dict[tuple[Robot, Order], None] = {}

    def crew(self, order: Order) -> list[Robot]:
        return [self._robots[name] for name in order.crew]

    def robots_on(self, order: Order) -> list[Robot]:
        """Return the order's crew, and robots out of service that still have its items on board."""
        stranded = (item.robot for item in order.items_in(ItemState.STRANDED))
        robots = map(self._robots.get, dict.fromkeys([*order.crew, *stranded]))
        return [robot for robot in robots if robot and order in robot.orders]

    def keeps_load(self, order: Order) -> bool:
        """Whether the order's items must stay on their robots, for its hold or a closed station."""
        return order.keeps_load(self._log.clock.now) or order.station in self._hours.closed

    def trip(self, robot: Robot, order: Order, picks: Sequence[Item]) -> list[Stop]:
        """Return the stops with which the robot would fetch these items and deliver its load."""
        keeps_others = robot.committed or order in robot.orders
        alone: list[Visit] = [*picks, order]
        visits = with_picks(robot, order, picks) if keeps_others else alone
        return stops_for(robot, visits, self._durations, self.keeps_load)

    # The methods below carry out customers' requests.

    def add_items(self, order: Order, shelves: Sequence[Shelf]) -> None:
        """Give a new order its items, or add to one, which reopens it if it was complete."""
        first, batch = len(order.items), max((item.batch + 1 for item in order.items), default=0)
        returns, items = substitutes.returns_on_board(order, self.crew(order)), []
        for sku, cell in shelves:
            if item := substitutes.take_equal(returns, (sku, cell)):
                item.state = ItemState.ON_BOARD
            else:
                order.items.append(item := Item(order.id, len(order.items), sku, cell, batch))
            items.append(item)
        amendment = Amendment.ITEMS_ADDED if order.finished is None else Amendment.REOPENED
        order.finished = None
        if any(item.state is ItemState.ON_BOARD for item in items):
            self._renew_trips(order)  # Its station may have changed while it was finished.
        if first:
            self.record(
                order,
                OrderEvent.AMENDED,
                f"{named(items, self._label)} added",
                None,
                items,
                amendment,
            )
        else:
            self.record(order, OrderEvent.PLACED, f"placed with {_count(items)}", items=items)

    def remove_items(
        self,
        order: Order,
        items: Sequence[Item],
        cause: str = "",
        amendment: Amendment = Amendment.ITEMS_REMOVED,
    ) -> None:
        """Remove these items from the order. Those on board go to its station as returns."""
        for robot in self.robots_on(order):
            if not set(items).isdisjoint(robot.picks):
                self.arrange(robot, _without(robot, items), list(robot.orders))
        for item in items:
            was, on_board = item.state, item.state is ItemState.ON_BOARD
            item.state = ItemState.RETURNING if on_board else ItemState.REMOVED
            if was is ItemState.ASSIGNED:  # The pick was released, so it was not handed back.
                self._stock.claim(item.shelf, -1)
        cause = cause or f"{named(items, self._label)} removed"
        self.record(order, OrderEvent.AMENDED, cause, None, items, amendment)

    def cancel(self, order: Order, items: Sequence[Item]) -> None:
        """Cancel the order and remove these items. An order that was once complete stays so."""
        was_held, order.hold = order.hold, False  # A cancelled order is never sealed.
        if was_held:
            self._renew_trips(order)
        if order.completion:
            order.cancelled_too_late = True
            cause = "cancelled, but it had been complete"
            self.remove_items(order, items, cause, Amendment.CANCELLED_TOO_LATE)
        else:
            order.state, order.finished = OrderState.CANCELLED, self._log.clock.now
            self.totals.cancelled += 1
            self.remove_items(order, items, "cancelled", Amendment.CANCELLED)
        self._log.add(OrderCancelled(order, "cancelled"))

    def set_term(self, order: Order, name: str, value: object) -> None:
        """Set one attribute of the order, such as its deadline or its priority."""
        setattr(order, name, value)
        self.record(order, OrderEvent.AMENDED, _term_changed(name, value))

    def redirect(self, order: Order, cause: str) -> None:
        """Update the robots' stops after the order has been given another station."""
        self._renew_trips(order)
        self.record(order, OrderEvent.AMENDED, cause)

    def set_hold(self, order: Order, until: float | None, is_open: bool, cause: str) -> None:
        """Begin, move or end the order's hold. An open hold lasts until the order is sealed."""
        order.hold_until, order.hold = until, is_open
        self._renew_trips(order)
        self.record(order, OrderEvent.AMENDED, cause)

    def seal(self, order: Order) -> None:
        """Make the order's items final, which ends any hold."""
        order.sealed, order.hold = True, False
        order.hold_until = order.hold_until and min(order.hold_until, self._log.clock.now)
        self._renew_trips(order)
        self.record(order, OrderEvent.AMENDED, "sealed", amendment=Amendment.SEALED)

    def wake(self, order: Order) -> None:
        """Act on an order whose time has come, either to be begun or to be handed over."""
        if order.crew and order.hold_until and not order.is_held(self._log.clock.now):
            self.set_hold(order, order.hold_until, False, "its hold is over")
        else:
            self.record(order, OrderEvent.DUE, "it is time to begin it")

    def follow_hours(self, order: Order) -> None:
        """Put off or resume an order's deliveries, after its station has closed or opened."""
        self._renew_trips(order)
        self.record(order, OrderEvent.DUE, "its station has closed or opened")

    def reschedule(self, order: Order) -> None:
        """Log that a held order has been admitted for picking, or is no longer admitted."""
        self.record(order, OrderEvent.DUE, "the room for held orders has changed")

    def return_load(self, order: Order, returns: bool) -> None:
        """Have a held order's robots take their loads in as returns, or keep them after all."""
        order.returns_load = returns
        for robot in self.robots_on(order):
            if returns and (picks := robot.picks_for(order)):
                self.hand_back(robot, picks)
        self._renew_trips(order)
        self.reschedule(order)

    # The methods below carry out a strategy's decisions.

    def assign(self, robot: Robot, order: Order, items: Sequence[Item]) -> None:
        """Make these items, which are waiting or its own, the robot's only picks for the order."""
        self.arrange(robot, with_picks(robot, order, items), [order])

    def arrange(self, robot: Robot, visits: Sequence[Visit], changed: Sequence[Order]) -> None:
        """Make these visits the robot's stops. Each order is delivered once, after its picks.

        `changed` lists the orders that gain or lose items, change station, or leave the robot.
        """
        picks = [visit for visit in visits if isinstance(visit, Item)]
        dropped, taken = set(robot.picks).difference(picks), set(picks).difference(robot.picks)
        moved = [item for item in (*robot.picks, *picks) if item in dropped or item in taken]
        totes = self._totes(robot, visits)
        for item in moved:
            item.state = ItemState.ASSIGNED if item in taken else ItemState.WAITING
            item.robot, item.tote = (robot.id, totes[item.order]) if item in taken else ("", 0)
        for order in changed:
            if order not in robot.orders:
                robot.topped_up, self._joined[robot, order] = False, None
                order.crew.append(robot.id)
        self._follow(robot, visits)
        for order in changed:
            self._leave_if_done(robot, order)
        self._router.give(robot)
        # The list is built before any claim, because a claim can change a waiting item's `shelf`.
        for shelf, change in [(item.shelf, 1 if item in taken else -1) for item in moved]:
            self._stock.claim(shelf, change)
        for order in changed:
            own = [item for item in moved if item.order == order.id]
            self.record(order, OrderEvent.SHARED_OUT, "a robot's picks changed", robot, own)

    def hand_back(self, robot: Robot, items: Sequence[Item] | None = None) -> None:
        """Put some of the robot's unpicked items, or all of them, on offer again.

        In an `in_order` order, the items that are listed after them go back too.
        """
        if robot.order:
            kept = _without(robot, robot.picks if items is None else items)
            self.arrange(robot, in_sequence(robot, kept), list(robot.orders))

    def focus(self, robot: Robot, order: Order) -> None:
        """Have a robot that cannot reach all its stops serve this order, while the others wait."""
        if others := [item for item in robot.picks if item.order != order.id]:
            self.hand_back(robot, others)
        self._follow(robot, robot.visits, order)
        self._router.give(robot)

    def stay(self, robot: Robot, stop: Stop | None) -> None:
        """Say where a robot with no order charges or parks, if anywhere."""
        if not robot.order:
            robot.follow([stop] if stop else [])

    def send(self, robot: Robot, errand: Errand | None) -> None:
        """Give a robot an errand, or end it. If it goes now, its picks go to other robots."""
        robot.set_duty(robot.draining, errand)
        if errand and errand.now:
            self.hand_back(robot)
        if robot.order:
            self._renew_trip(robot)
        elif not errand:
            self.stay(robot, None)
            self._router.give(robot)

    def start_assignments(self) -> None:
        """Log the assignments that were made in this round of planning and still stand."""
        joined, self._joined = self._joined, {}
        for robot, order in joined:
            if robot.id in order.crew:
                self.started_at[robot] = now = self._log.clock.now
                order.last_robot = order.crew[0]
                order.started = now if order.started is None else order.started
                self.record(order, OrderEvent.STARTED, f"assigned to {robot.id}", robot)

    # The methods below record what robots do.

    def release_stop(self, robot: Robot) -> Stop:
        """Mark the robot's next stop as released, and return it."""
        first, *rest = robot.itinerary
        robot.follow([replace(first, released=True), *rest])
        if robot.order and robot.order.returns_load and robot.order.is_held(self._log.clock.now):
            self._pick_anew(robot, robot.order, [item for item in robot.unloading if item.wanted])
        return robot.itinerary[0]

    def picked(self, robot: Robot) -> None:
        """Record the released pick as made, even if its item was removed or written off since."""
        order, (item,) = self._end_stop(robot)
        robot.load.append(item)
        self.started_at.pop(robot, None)
        was = item.state
        if was in (ItemState.ASSIGNED, ItemState.REMOVED):
            item.state = ItemState.ON_BOARD if item.wanted else ItemState.RETURNING
        self._stock.take(item)
        if was is ItemState.ASSIGNED:
            self._stock.claim(item.shelf, -1)
        what = item.sku or self._label(item.cell)
        self.record(order, OrderEvent.PICKED, f"{robot.id} picked {what}", robot, [item])
        if robot.itinerary[0].put_off:
            self._end_focus(robot)
        if was is not ItemState.ASSIGNED:
            self.drop_unmet_claims()

    def pick_failed(self, robot: Robot, jammed_until: float | None) -> None:
        """Record that the dispenser gave nothing. It is jammed until that step, or else empty."""
        item, order = robot.picking, robot.order
        assert item and order
        if jammed_until is not None:
            self._stock.jam(item.cell, jammed_until)
        elif item.cell in self._stock.cells(item):
            self._stock.set(item.sku, item.cell, 0)
        how = "empty" if jammed_until is None else "jammed"
        self.record(
            order, OrderEvent.SET_BACK, f"the dispenser at {self._label(item.cell)} is {how}"
        )
        self.abandon_stop(robot)
        self.drop_unmet_claims()

    def delivered(self, robot: Robot, at: float) -> None:
        """Record that the released delivery was made at step `at`."""
        order, items = self._end_stop(robot)
        if any(item.wanted for item in items):
            order.last_delivery = max(at, order.last_delivery or 0)
        for item in items:
            item.state = ItemState.DELIVERED if item.wanted else ItemState.RETURNED
        robot.load = [item for item in robot.load if item not in items]
        self._leave_if_done(robot, order)
        self._end_focus(robot)
        cause = f"{robot.id} delivered {named(items, self._label)}"
        if returns := [item for item in items if not item.wanted]:
            cause += (
                " as returns"
                if len(returns) == len(items)
                else f"; returns: {named(returns, self._label)}"
            )
        self.record(order, OrderEvent.DELIVERED, cause, robot, items)

    def abandon_stop(self, robot: Robot) -> None:
        """Record that a released pick or delivery was not made, and plan it again if possible."""
        self._router.give(robot)
        if not (order := robot.order):
            return
        item, visits = robot.picking, robot.visits
        if order not in visits:
            visits.insert(0, order)
        if keeps_item := item is not None and item.state is ItemState.ASSIGNED:
            visits.insert(0, robot.itinerary[0].items[0])
        elif item:
            item.state = ItemState.REMOVED
        robot.follow([])
        self._follow(robot, visits)
        self._leave_if_done(robot, order)
        self.record(order, OrderEvent.SHARED_OUT, "its robot was recalled", robot)
        if item and keeps_item and not (order.station and item.cell in self._stock.cells(item)):
            self.hand_back(robot, [item])

    def drop_unmet_claims(self) -> None:
        """Hand back the picks that the stock no longer covers, starting with the last robot."""
        for robot in reversed(list(self._robots.values())):
            for item in robot.picks:
                if self._stock.spare(item.sku, item.cell) < 0:
                    self.hand_back(robot, [item])

    def write_off(self, robot: Robot, order: Order) -> None:
        """Give up on the order's items that are or may be on this robot, and order them anew."""
        if robot.id not in order.crew:
            return
        items = robot.carries(order)
        for item in items:
            _order_anew(order, item)
            was, item.state = item.state, ItemState.STRANDED
            if was is ItemState.ASSIGNED:
                self._stock.claim(item.shelf, -1)
        order.crew.remove(robot.id)
        self.record(order, OrderEvent.SET_BACK, f"the load of {robot.id} is stranded", robot, items)
        self._restore_sequence(order)

    def reclaim(self, robot: Robot) -> None:
        """Take back a robot that returns to service with a load that was written off.

        Each item replaces an equal one that has yet to be picked, or else becomes a return.
        """
        for order in [order for order in robot.orders if robot.id not in order.crew]:
            items = [item for item in robot.load if item.order == order.id]
            stand_ins = substitutes.stand_ins(order, self.crew(order), items)
            for other in self.robots_on(order):
                if not set(stand_ins.values()).isdisjoint(other.picks):
                    self.hand_back(other, list(stand_ins.values()))
            for item in stand_ins.values():
                item.state = ItemState.REMOVED
            for item in items:
                item.state = ItemState.ON_BOARD if item in stand_ins else ItemState.RETURNING
            order.crew.append(robot.id)
            self._follow(robot, robot.visits)  # The order may have taken another station.
            cause = f"{robot.id} is back, and {'goes on with' if stand_ins else 'returns'} its load"
            self.record(order, OrderEvent.SET_BACK, cause, robot, items)

    def take_off(self, robot: Robot, items: Sequence[Item], state: ItemState) -> None:
        """Record that these items have left the robot, and order the wanted ones anew."""
        orders = [order for order in robot.orders if order.id in {item.order for item in items}]
        robot.load = [item for item in robot.load if item not in items]
        if robot.unloading:
            first, *rest = robot.itinerary
            left = tuple(item for item in first.items if item not in items)
            robot.follow([replace(first, items=left), *rest])
        self._renew_trip(robot)
        for order in orders:
            own = [item for item in items if item.order == order.id]
            for item in own:
                _order_anew(order, item)
                item.state = state
            self._leave_if_done(robot, order)
            how = "went missing from" if state is ItemState.LOST else "was taken off"
            self.record(
                order,
                OrderEvent.SET_BACK,
                f"{named(own, self._label)} {how} {robot.id}",
                robot,
                own,
            )
            self._restore_sequence(order)

    def dismiss(self, robot: Robot) -> None:
        """Record that the robot has left the floor, and write off whatever it carried."""
        self.hand_back(robot)
        orders = list(robot.orders)
        for order in orders:
            self.write_off(robot, order)
        robot.follow([])
        self.started_at.pop(robot, None)
        for order in orders:
            self.record(order, OrderEvent.SHARED_OUT, "its robot was removed", robot)

    # The methods below restore the state after a restart.

    def resume(
        self, robot: Robot, orders: Sequence[Order], load: list[Item], released: Stop | None
    ) -> None:
        """Give a robot back its load, and the stop that it may be making."""
        robot.load = load
        robot.follow([released] if released else [])
        self._follow(robot, orders)

    def take_up(self, order: Order) -> None:
        """Adopt a stored order. Only items on board, or being picked, stay with their robots."""
        order.crew = [name for name in order.crew if order in self._robots[name].orders]
        for item in order.items_in(ItemState.ASSIGNED):
            if self._robots[item.robot].picking is item:
                self._stock.claim(item.shelf)
            else:
                item.state, item.robot, item.tote = ItemState.WAITING, "", 0

    def record(
        self,
        order: Order,
        event: OrderEvent,
        cause: str,
        robot: Robot | None = None,
        items: Sequence[Item] = (),
        amendment: Amendment | None = None,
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
                counted = order.release + (earlier.flowtime if earlier else 0)
                self.totals.flowtime_seconds += self.seconds_between(counted, order.finished)
        self._log.add(
            OrderChanged(order, cause, event, robot.id if robot else "", items, amendment)
        )
        if completes:
            self._log.add(OrderChanged(order, "completed", OrderEvent.COMPLETED))

    def seconds_between(self, first: float, last: float) -> float:
        """Convert the time between two steps to seconds. With no timeline, a step is a second."""
        return self.timeline.seconds_between(first, last) if self.timeline else last - first

    def _follow(self, robot: Robot, visits: Sequence[Visit], focus: Order | None = None) -> None:
        robot.follow(stops_for(robot, visits, self._durations, self.keeps_load, focus))

    def _pick_anew(self, robot: Robot, order: Order, items: Sequence[Item]) -> None:
        """Make returns of these items of a held order, and put others in their place."""
        for item in items:
            _order_anew(order, item)
            item.state = ItemState.RETURNING
        if items:
            goods = named(items, self._label)
            cause = f"other orders need {robot.id}, so it returns {goods}, to be picked anew"
            self.record(order, OrderEvent.SET_BACK, cause, robot, items)
            self._restore_sequence(order)

    def _restore_sequence(self, order: Order) -> None:
        """Hand back an `in_order` order's picks, after an earlier item was ordered anew."""
        for robot in self.crew(order) if order.in_order else ():
            if in_sequence(robot, robot.visits) != robot.visits:
                self.hand_back(robot, robot.picks_for(order))

    def _renew_trips(self, order: Order) -> None:
        for robot in self.robots_on(order):
            self._renew_trip(robot)

    def _renew_trip(self, robot: Robot) -> None:
        self._follow(robot, robot.visits)
        self._router.give(robot)

    def _end_focus(self, robot: Robot) -> None:
        later = (stop.order for stop in robot.itinerary if stop.put_off and stop.order)
        if not all(map(self.keeps_load, later)):
            self._renew_trip(robot)

    def _leave_if_done(self, robot: Robot, order: Order) -> None:
        if order not in robot.orders and robot.id in order.crew:
            order.crew.remove(robot.id)

    def _totes(self, robot: Robot, visits: Sequence[Visit]) -> dict[str, int]:
        """Number the totes: an order keeps its tote, and a new order takes the first free one."""
        names = dict.fromkeys(visit.order for visit in visits if isinstance(visit, Item))
        totes = {
            o.id: tote for o, tote in robot.orders.items() if o.id in names or robot.carries(o)
        }
        for name in names:
            totes.setdefault(name, next(tote for tote in count(1) if tote not in totes.values()))
        return totes

    def _end_stop(self, robot: Robot) -> tuple[Order, tuple[Item, ...]]:
        done, *rest = robot.itinerary
        assert done.order and done.released
        robot.follow(rest)
        return done.order, done.items


def _order_anew(order: Order, item: Item) -> None:
    if item.wanted:
        anew = Item(order.id, len(order.items), item.sku, item.cell, item.batch)
        anew.replaces = item.position
        order.items.append(anew)


def _without(robot: Robot, items: Sequence[Item]) -> list[Visit]:
    gone = set(items)
    return [visit for visit in robot.visits if visit not in gone]


def _count(items: Sequence[Item]) -> str:
    return "1 item" if len(items) == 1 else f"{len(items)} items"


def _term_changed(name: str, value: object) -> str:
    match name, value:
        case _, None:
            return f"{name} lifted"
        case "deadline", _:
            return f"deadline moved to step {value:.0f}"
        case "split", _:
            return "several robots may pick it" if value else "kept to one robot at a time"
        case "priority", int(rank):
            return "made urgent" if rank > 0 else "put back" if rank else "given normal priority"
    return f"{name} set to {value}"


def _state(order: Order) -> OrderState:
    states = {item.state for item in order.items}
    if ItemState.ASSIGNED in states:
        return OrderState.PICKING
    if ItemState.ON_BOARD in states:
        return OrderState.DELIVERING
    return OrderState.WAITING if ItemState.WAITING in states else OrderState.COMPLETED
