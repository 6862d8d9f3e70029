"""Why an order is not moving, in words for people."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from itertools import pairwise, starmap

from dmapd_fleet.core.assignment.world_model import WorldModel
from dmapd_fleet.core.model.grid import Cell
from dmapd_fleet.core.model.hold_up import WAITING_FOR_A_ROBOT, Cause, Reason
from dmapd_fleet.core.model.order import Item, ItemState, Order
from dmapd_fleet.core.model.robot import Robot, RobotHealth
from dmapd_fleet.core.routing.floor import UNREACHABLE

_MAX_RULES = 4
"""A reason names at most this many rules of the floor."""


class Reasons:
    """Works out orders' reasons for waiting from the planner's state. It changes nothing."""

    def __init__(self, world: WorldModel) -> None:
        self._world, self._floor, self._backlog = world, world.floor, world.backlog

    def of(self, order: Order, halt: str, idle: bool) -> list[Reason]:
        """List why the order, or a part of it, is not moving, with the main reason first.

        `halt` is why no robot may move, and `idle` says that no robot has anything to do.
        """
        waits = order.finished is None and order.id in self._backlog.waiting
        if waits and not halt and (unfit := self._no_kind(order)):
            return [unfit]
        if waits and idle and not halt:
            return [self._no_robot(order)]
        if order.finished is None and order.id in self._backlog.deferred:
            start, opening = (
                self._backlog.deferred[order.id],
                self._world.stations.awaited.get(order),
            )
            if opening is None or self._world.now < order.release:
                return [_not_begun(order, start, self._world.now)]
            cause, text = self._closed(order, opening)
            when = f"; picking begins at step {start:.0f}" if start < math.inf else ""
            return [Reason(cause, text + when)]
        reasons = [self._held_up(self._world.robots[name], order) for name in order.crew]
        now = self._world.now
        if order.is_held(now) if order.finished is None else order.crew and order.keeps_load(now):
            reasons.append(Reason(Cause.HOLD, _hold(order)))
        if order.crew and order.station and order.station in self._world.hours.closed:
            crew = self._world.ledger.crew(order)
            if not all(robot.is_unloading(order) for robot in crew):
                reasons.append(self._closed(order, self._world.hours.opens(order.station, now)))
        offered = set(self._backlog.offers.get(order.id, ()))
        waiting = order.as_listed(order.items_in(ItemState.WAITING))
        unobtainable = (item for item in waiting if item not in offered)
        if item := next(unobtainable, None):
            reasons.append(self._unobtainable(order, item))
        if order.finished is not None:
            stranded = sorted({item.robot for item in order.items_in(ItemState.STRANDED)})
            reasons += [Reason(None, f"items are stranded on {name}") for name in stranded]
            if order.cancelled_too_late:
                too_late = "it was cancelled once complete: take its items back by hand"
                reasons.append(Reason(None, too_late))
        elif halt:
            reasons.insert(0, Reason(Cause.PAUSE, halt))
        elif waits:
            reasons.append(WAITING_FOR_A_ROBOT)
        return list(filter(None, reasons))

    def _closed(self, order: Order, opening: float) -> Reason:
        """Say that an order waits for a station to open at this step, which may be infinity."""
        assert order.station
        is_any = len(self._world.stations.choices(order)) > 1
        station = f"station {order.station_name or self._world.label(order.station)}"
        if opening < math.inf:
            which = "a station" if is_any and not order.crew else station
            return Reason(Cause.HOURS, f"it waits for {which} to open at step {opening:.0f}")
        if is_any:
            return Reason(Cause.CLOSURE, "no station that it could reach in time opens again")
        return Reason(Cause.CLOSURE, f"{station} closes for good before the order is there")

    def _no_kind(self, order: Order) -> Reason | None:
        """Say why no kind of robot that is at work can fetch any of a waiting order, if so."""
        kinds = self._world.kinds
        if not (kinds.matter_to(order) and kinds.at_work) or kinds.suited_to(order):
            return None
        item = self._backlog.offers[order.id][0]
        needed = kinds.needed_for(order.kind, item.sku)
        if needed is not None and needed.isdisjoint(kinds.at_work):
            which = " or ".join(sorted(needed)) or order.kind
            return Reason(Cause.NO_ROBOT, f"it needs a robot of kind {which}, and none is at work")
        place = self._world.label(item.cell)
        trip = f"no robot that could take it has a way from {place} to the station"
        return Reason(Cause.CLOSURE, trip + self._rules_in_the_way(needed or kinds.at_work))

    def _rules_in_the_way(self, kinds: Iterable[str] = ()) -> str:
        """Name the rules that close cells to all robots or to these kinds, to end a reason."""
        restrictions = self._floor.restrictions
        causes = [
            f"{self._world.label(cell)} is {why}"
            for why, cell in _firsts(restrictions.closed).items()
        ]
        causes += [
            f"zone {name} bars kind {kind}"
            for kind in sorted(kinds)
            for name, zone in self._world.site.zones.items()
            if kind in zone.barred and restrictions.barred.get(kind, frozenset()) >= {*zone.cells}
        ]
        return f" ({'; '.join(causes[:_MAX_RULES])})" if causes else ""

    def _no_robot(self, order: Order) -> Reason:
        world = self._world
        robots = [each for each in world.robots.values() if each.in_service and not each.off_duty]
        if not robots:
            return Reason(Cause.NO_ROBOT, "no robot is in service")
        if not (idle := [robot for robot in robots if not robot.order]):
            return Reason(Cause.NO_ROBOT, "every robot is held up with another order")
        cells = [item.cell for item in self._backlog.offers[order.id]]
        if world.kinds.matter_to(order):
            suited = world.kinds.suited_to(order)
            if not (idle := [robot for robot in idle if robot.spec.kind in suited]):
                return Reason(Cause.NO_ROBOT, "no robot of a kind that can take it is free")
        origins = [world.plans.origin(robot)[0] for robot in idle]
        views = map(self._floor.of, idle)
        ways = (view.distances([at], cells) for view, at in zip(views, origins, strict=True))
        if all(each.min() >= UNREACHABLE for each in ways):
            rules = self._rules_in_the_way({robot.spec.kind for robot in idle})
            return Reason(
                Cause.CLOSURE, f"no idle robot has a way to {self._world.label(cells[0])}{rules}"
            )
        if all(robot.spec.reserve for robot in idle):
            return Reason(Cause.NO_ROBOT, "the idle robots are reserves, which take no order")
        barred = world.sourcing.barred.values()
        if any((cell, order.station) in trips for trips in barred for cell in cells):
            return Reason(Cause.TRAFFIC, "no robot has a route: other robots are in the way")
        assert order.station
        moves = sum(starmap(self._floor.moves, pairwise([*cells, order.station])))
        if any(
            not robot.depleted
            and world.energy.range(robot, order.station)
            >= self._floor.moves(origin, cells[0]) + moves
            for robot, origin in zip(idle, origins, strict=True)
        ):
            return Reason(Cause.NO_ROBOT, "no robot has taken it")
        return Reason(Cause.CHARGING, "no robot has the charge for it")

    def _held_up(self, robot: Robot, order: Order) -> Reason | None:
        who = f"robot {robot.id}"
        if robot.reason:
            is_routine = robot.health is RobotHealth.JOINING and not robot.stalled
            return Reason(None if is_routine else Cause.FAULT, f"{who}: {robot.reason}")
        if robot.paused:
            return Reason(Cause.PAUSE, f"{who} is paused")
        if robot.is_sent:
            return Reason(Cause.PAUSE, f"{who} is on an errand")
        if not order.station:
            return Reason(Cause.CLOSURE, f"{who} waits, as {_no_station(order)}")
        if shortfall := self._world.energy.shortfall(robot):
            return Reason(Cause.CHARGING, f"{who} {shortfall}")
        if self._world.router.failures(robot):
            ahead = (stop.cell for stop in robot.itinerary if stop.cell and not stop.released)
            crowded = Reason(Cause.TRAFFIC, f"{who} has no route: other robots are in the way")
            return self._barrier(robot, ahead) or crowded
        if not robot.has_put_off(order) or self._world.ledger.keeps_load(order):
            return None
        first = None if robot.itinerary[0].put_off else robot.order
        queue = Reason(Cause.QUEUE, f"{who} sees to order {first.id} first") if first else None
        return self._barrier(robot, [order.station]) or queue

    def _barrier(self, robot: Robot, cells: Iterable[Cell]) -> Reason | None:
        """Return what keeps the robot from one of these cells, other than traffic."""
        here = self._world.plans.origin(robot)[0]
        for cell in cells:
            need = f"robot {robot.id} must go to {self._world.label(cell)}"
            if cell in self._floor.walls:
                return Reason(self._wall_cause(cell), f"{need}, which is {self._wall(cell)}")
            if self._floor.distance(here, cell) >= UNREACHABLE:
                bars = "closed cells or stopped robots bar every way"
                return Reason(Cause.CLOSURE, f"{need}, but {bars}{self._rules_in_the_way()}")
            if not self._floor.of(robot).has_way(here, cell):
                rules = self._rules_in_the_way([robot.spec.kind])
                return Reason(Cause.CLOSURE, f"{need}, but has no way there{rules}")
        return None

    def _unobtainable(self, order: Order, item: Item) -> Reason:
        stock, station = self._world.stock, order.station
        lacks = f"{item.sku or 'an item'} cannot be had"
        if not (cells := stock.cells(item)):
            gone = f"{self._world.label(item.cell)} is no longer on the floor"
            why = "the site has no dispenser for it" if item.sku else gone
            return Reason(Cause.STOCK, f"{lacks}: {why}")
        if station is None:
            return Reason(Cause.CLOSURE, _no_station(order))
        if station in self._floor.walls:
            text = f"its station, {self._world.label(station)}, is {self._wall(station)}"
            return Reason(self._wall_cause(station), text)
        each = {cell: self._out_of_use(cell, station, order.station_name) for cell in cells[:3]}
        texts = ", ".join(f"{self._world.label(cell)} is {why.text}" for cell, why in each.items())
        return Reason(each[cells[0]].cause, f"{lacks}: {texts}")

    def _out_of_use(self, dispenser: Cell, station: Cell, station_name: str) -> Reason:
        if dispenser in self._world.stock.jammed:
            return Reason(Cause.STOCK, "jammed")
        if dispenser in self._floor.walls:
            return Reason(self._wall_cause(dispenser), self._wall(dispenser))
        if self._floor.distance(dispenser, station) >= UNREACHABLE:
            cut_off = f"cut off from the station, {station_name or self._world.label(station)}"
            by = f"by closed cells or stopped robots{self._rules_in_the_way()}"
            return Reason(Cause.CLOSURE, f"{cut_off}, {by}")
        return Reason(Cause.STOCK, "out of stock")

    def _wall_cause(self, cell: Cell) -> Cause:
        return Cause.TRAFFIC if self._stopped_in(cell) else Cause.CLOSURE

    def _wall(self, cell: Cell) -> str:
        holder, closed = self._stopped_in(cell), self._floor.restrictions.closed.get(cell, "closed")
        return f"held by robot {holder.id}, which has stopped" if holder else closed

    def _stopped_in(self, cell: Cell) -> Robot | None:
        if (holder := self._world.plans.resident(cell)) and holder.away:
            return holder
        if cell in self._floor.closed:
            return None
        return next((each for each in self._world.robots.values() if cell in each.covers), None)


def _firsts(causes: Mapping[Cell, str]) -> dict[str, Cell]:
    return {why: cell for cell, why in reversed(list(causes.items()))}


def _no_station(order: Order) -> str:
    if order.any_station:
        return "every station is closed or held by a stopped robot"
    return "its station is no longer on the site: give it another"


def _hold(order: Order) -> str:
    if order.finished is not None:
        until = min(order.booked_until, order.hold_until or 0)
        return f"its returns wait until step {until:.0f}, for which they were picked"
    return "on hold until " + ("it is sealed" if order.hold else f"step {order.hold_until:.0f}")


def _not_begun(order: Order, start: float, now: float) -> Reason:
    if now < order.release:
        return Reason(None, f"it is not released until step {order.release:.0f}")
    if order.returns_load and not order.is_held(now):
        return Reason(Cause.HOLD, "it is picked anew once its robot has handed in its returns")
    no_room = "it is picked when there is room: held orders get at most half of the fleet"
    when = no_room if start == math.inf else f"picking begins at step {start:.0f}"
    return Reason(Cause.HOLD, f"{_hold(order)}; {when}")
