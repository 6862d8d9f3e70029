"""Why an order is not moving, in words for people."""

from __future__ import annotations

import math
from collections.abc import Iterable
from itertools import pairwise, starmap

from dmapd_fleet.assignment.warehouse import Warehouse
from dmapd_fleet.model.grid import Cell, label
from dmapd_fleet.model.order import Item, ItemState, Order
from dmapd_fleet.model.robot import Robot
from dmapd_fleet.routing.floor import UNREACHABLE


class Reasons:
    """Explains orders from the warehouse as it stands. It changes nothing."""

    def __init__(self, warehouse: Warehouse) -> None:
        self._warehouse, self._floor, self._backlog = warehouse, warehouse.floor, warehouse.backlog

    def of(self, order: Order, halt: str, idle: bool) -> str:
        """Why the order, or a part of it, is not moving; empty if all of it is.

        `halt` is why no robot may move, and `idle` says that none has anything to do.
        """
        waits = order.id in self._backlog.waiting
        if waits and idle and not halt:
            return self._no_robot(order)
        if order.id in self._backlog.deferred:
            return _not_yet(order, self._backlog.deferred[order.id], self._warehouse.now)
        reasons = [self._held_up(self._warehouse.robots[name], order) for name in order.crew]
        if order.is_held(self._warehouse.now) and (order.finished is None or order.crew):
            reasons.append(_hold(order))
        offered = set(self._backlog.offers.get(order.id, ()))
        unobtainable = (item for item in order.items_in(ItemState.WAITING) if item not in offered)
        if item := next(unobtainable, None):
            reasons.append(self._unobtainable(order, item))
        if order.finished is not None:
            stranded = sorted({item.robot for item in order.items_in(ItemState.STRANDED)})
            reasons += [f"items are stranded on {name}" for name in stranded]
            if order.cancelled_too_late:
                reasons.append("it was cancelled once complete: take its items back by hand")
        elif halt:
            reasons.insert(0, halt)
        elif waits:
            reasons.append("waiting for a robot")
        return "; ".join(filter(None, reasons))

    def _no_robot(self, order: Order) -> str:
        warehouse = self._warehouse
        robots = [
            each for each in warehouse.robots.values() if each.in_service and not each.draining
        ]
        if not robots:
            return "no robot is in service"
        if not (idle := [robot for robot in robots if not robot.order]):
            return "every robot is held up with another order"
        cells = [item.cell for item in self._backlog.offers[order.id]]
        origins = [warehouse.plans.origin(robot)[0] for robot in idle]
        if self._floor.distances(origins, cells).min() >= UNREACHABLE:
            return f"no idle robot has a way to {label(cells[0])}"
        if all(robot.spec.reserve for robot in idle):
            return "the idle robots are reserves, which take no order"
        barred = warehouse.sourcing.barred.values()
        if any((cell, order.station) in trips for trips in barred for cell in cells):
            return "no robot has a route: other robots are in the way"
        assert order.station
        moves = sum(starmap(self._floor.distance, pairwise([*cells, order.station])))
        affords = (
            not robot.depleted
            and warehouse.energy.range(robot, order.station)
            >= self._floor.distance(origin, cells[0]) + moves
            for robot, origin in zip(idle, origins, strict=True)
        )
        return "no robot has " + ("taken it" if any(affords) else "the charge for it")

    def _held_up(self, robot: Robot, order: Order) -> str:
        if robot.reason:
            return f"robot {robot.id}: {robot.reason}"
        if robot.paused:
            return f"robot {robot.id} is paused"
        if not order.station:
            return f"robot {robot.id} waits, as {_no_station(order)}"
        if shortfall := self._warehouse.energy.shortfall(robot):
            return f"robot {robot.id} {shortfall}"
        if self._warehouse.router.failures(robot):
            ahead = (stop.cell for stop in robot.itinerary if stop.cell and not stop.released)
            crowded = f"robot {robot.id} has no route: other robots are in the way"
            return self._barrier(robot, ahead) or crowded
        if not robot.has_put_off(order) or order.is_held(self._warehouse.now):
            return ""
        first = None if robot.itinerary[0].put_off else robot.order
        turn = f"robot {robot.id} sees to order {first.id} first" if first else ""
        return self._barrier(robot, [order.station]) or turn

    def _barrier(self, robot: Robot, cells: Iterable[Cell]) -> str:
        """What keeps the robot from one of these cells, other than traffic; empty if nothing."""
        here = self._warehouse.plans.origin(robot)[0]
        for cell in cells:
            if cell in self._floor.walls:
                return f"robot {robot.id} must go to {label(cell)}, which is {self._wall(cell)}"
            if self._floor.distance(here, cell) >= UNREACHABLE:
                cause = "closed cells or stopped robots bar every way"
                return f"robot {robot.id} must go to {label(cell)}, but {cause}"
        return ""

    def _unobtainable(self, order: Order, item: Item) -> str:
        stock, walls = self._warehouse.stock, self._floor.walls
        if not stock.cells(item):
            if item.sku:
                return f"{item.sku} cannot be had: the site has no dispenser for it"
            return f"an item cannot be had: {label(item.cell)} is no longer on the floor"
        if order.station is None:
            return _no_station(order)
        if order.station in walls:
            return f"its station, {label(order.station)}, is {self._wall(order.station)}"
        causes = []
        for cell in stock.cells(item):
            if cell in stock.jammed:
                cause = "jammed"
            elif cell in walls:
                cause = self._wall(cell)
            elif self._floor.distance(cell, order.station) >= UNREACHABLE:
                station = order.station_name or label(order.station)
                cause = f"cut off from the station, {station}, by closed cells or stopped robots"
            else:
                cause = "out of stock"
            causes.append(f"{label(cell)} is {cause}")
        return f"{item.sku or 'an item'} cannot be had: {', '.join(causes[:3])}"

    def _wall(self, cell: Cell) -> str:
        holder = self._warehouse.plans.resident(cell)
        return (
            f"held by robot {holder.id}, which has stopped" if holder and holder.away else "closed"
        )


def _no_station(order: Order) -> str:
    if order.any_station:
        return "every station is closed or held by a stopped robot"
    return "its station is no longer on the site: give it another"


def _hold(order: Order) -> str:
    if order.finished is not None:
        return f"its returns wait until step {order.hold_until:.0f}, or until it is sealed"
    return "on hold until " + ("it is sealed" if order.hold else f"step {order.hold_until:.0f}")


def _not_yet(order: Order, start: float, now: float) -> str:
    if now < order.release:
        return f"it is not released until step {order.release:.0f}"
    if start == math.inf:
        return f"{_hold(order)}; other held orders have all the room that can be spared"
    return f"{_hold(order)}; picking begins at step {start:.0f}"
