"""Takes orders and changes to them, and files them away once they are finished."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from dmapd_fleet.fleet import checks
from dmapd_fleet.fleet.archive import Archive
from dmapd_fleet.fleet.checks import Refused
from dmapd_fleet.model.fields import Place
from dmapd_fleet.model.grid import Cell, label
from dmapd_fleet.model.order import Item, ItemState, Order, OrderState
from dmapd_fleet.model.requests import (
    AddItems,
    CancelOrder,
    ChangeOrder,
    NewOrder,
    Refusal,
    RemoveItems,
)
from dmapd_fleet.model.robot import Robot
from dmapd_fleet.model.totals import Totals
from dmapd_fleet.planning.board import Board
from dmapd_fleet.planning.stock import Shelf

_EASIEST_TO_REMOVE = ItemState.WAITING, ItemState.ASSIGNED, ItemState.ON_BOARD


class OrderDesk:
    """Each handler raises `Refused` before it changes anything, or not at all."""

    def __init__(self, board: Board, archive: Archive, recall: Callable[[Robot], None]) -> None:
        self._board, self._archive, self._recall = board, archive, recall
        self.open: dict[str, Order] = {}
        self.settling: dict[str, Order] = {}
        """Finished orders that a robot still has to do with, as when it carries returns."""
        self.next_serial = 0
        self.totals = Totals()

    def find(self, name: str) -> Order | None:
        """Any order that was ever placed."""
        return self.open.get(name) or self.settling.get(name) or self._archive.find(name)

    def place(self, request: NewOrder) -> None:
        """Open a new order."""
        board, site = self._board, self._board.site
        if self.find(checks.name("id", request.order)):
            raise Refused("id", f"order '{request.order}' exists, and differs", Refusal.CONFLICT)
        if request.station is None and not site.stations:
            raise Refused("station", "the site names no station, so the order must give a cell")
        station = None if request.station is None else checks.station(site, request.station)
        checks.item_count(len(request.items))
        shelves = checks.items(board, request.items, station)
        order = Order(
            request.order,
            self.next_serial,
            board.now,
            station=station,
            any_station=station is None,
            station_name=_name_of(request.station),
            deadline=checks.deadline(request.deadline),
            priority=checks.priority(request.priority),
        )
        self.next_serial += 1
        order.note(board.now, f"placed with {_count(shelves)}")
        self._extend(order, shelves, batch=0)

    def add(self, request: AddItems) -> None:
        """Add items, reopening a completed order."""
        order = self._uncancelled(request.order)
        checks.item_count(sum(item.wanted for item in order.items) + len(request.items))
        station = self._board.site.station_of(order)
        shelves = checks.items(self._board, request.items, station, order.items)
        order.station = station  # A finished order has not followed changes to the site.
        order.note(self._board.now, f"{_count(shelves)} added")
        self._extend(order, shelves, batch=max(item.batch for item in order.items) + 1)

    def remove(self, request: RemoveItems) -> None:
        """Take items out, choosing among equals the one that has come least far."""
        order = self._uncancelled(request.order)
        if isinstance(request.items, str) or not request.items:
            raise Refused("items", "at least one item is needed, in a list")
        left = self._removable(order)
        chosen = []
        for position, place in enumerate(request.items):
            item = next((item for item in left if _is(item, place)), None)
            if not item:
                reason = (
                    "the order holds no such item that is neither delivered nor being delivered"
                )
                raise Refused(f"items[{position}]", reason, Refusal.CONFLICT)
            left.remove(item)
            chosen.append(item)
        if len(chosen) == sum(item.wanted for item in order.items):
            raise Refused("items", "that would leave nothing: cancel the order", Refusal.CONFLICT)
        order.note(self._board.now, f"{_count(chosen)} removed")
        self._withdraw(order, chosen)

    def change(self, request: ChangeOrder) -> None:
        """Change the deadline, the priority or the station."""
        board, order = self._board, self._uncancelled(request.order)
        if order.id not in self.open:
            raise Refused("id", f"order '{order.id}' is complete", Refusal.CONFLICT)
        deadline = checks.deadline(request.deadline)
        priority = checks.priority(request.priority or 0)
        station = None if request.station is None else self._new_station(order, request.station)
        if request.deadline is not None:
            order.deadline = deadline
            order.note(board.now, "deadline " + ("lifted" if deadline is None else f"{deadline:g}"))
        if request.priority is not None:
            order.priority = priority
            order.note(board.now, f"priority {priority}")
        if station:
            order.station, order.any_station = station, False
            order.station_name = _name_of(request.station)
            order.note(board.now, f"station {label(station)}")
            for robot in self._robots_on(order):
                board.invalidate(robot)
        board.file(order)

    def cancel(self, request: CancelOrder) -> None:
        """Cancel an order. Cancelling it again changes nothing."""
        order, now = self._known(request.order), self._board.now
        if order.state is OrderState.CANCELLED or order.cancelled_too_late:
            return
        if order.completion:
            order.note(now, "cancelled, but it had been complete")
            order.cancelled_too_late = True
        else:
            order.note(now, "cancelled")
            order.state, order.finished, order.late = OrderState.CANCELLED, now, False
            self.totals.cancelled += 1
        if order.finished is not None:
            self.open.pop(order.id, None)
            self.settling[order.id] = order
        unwanted = (
            self._removable(order) if order.completion else order.items_in(*_EASIEST_TO_REMOVE)
        )
        self._withdraw(order, unwanted)

    def review(self, order: Order) -> None:
        """Bring a changed order's state up to date, and archive it if nothing is left to do."""
        if order.id in self.open and order.state is not (state := _state(order)):
            order.state = state
            self._board.unsaved.add(order.id)
            if order.state is OrderState.COMPLETED:
                earlier = order.completion
                self.totals.count(order.complete(), earlier)
                order.note(self._board.now, "completed")
                self.settling[order.id] = self.open.pop(order.id)
        if order.id in self.settling and not self._robots_on(order):
            self._archive.keep(self.settling.pop(order.id))
            self._board.unsaved.discard(order.id)

    def _known(self, name: str) -> Order:
        if order := self.find(checks.name("id", name)):
            return order
        raise Refused("id", f"there is no order '{name}'", Refusal.UNKNOWN)

    def _uncancelled(self, name: str) -> Order:
        order = self._known(name)
        if order.state is OrderState.CANCELLED or order.cancelled_too_late:
            raise Refused("id", f"order '{name}' was cancelled", Refusal.CONFLICT)
        return order

    def _robots_on(self, order: Order) -> list[Robot]:
        """Its crew, and robots out of service that still have its items on board."""
        stranded = (item.robot for item in order.items_in(ItemState.STRANDED))
        robots = map(self._board.robots.get, dict.fromkeys([*order.crew, *stranded]))
        return [robot for robot in robots if robot and robot.order is order]

    def _removable(self, order: Order) -> list[Item]:
        """Those that have come least far are first. None that a station has been told to pack."""
        promised = {item for robot in self._robots_on(order) for item in robot.unloading}
        items = (item for state in _EASIEST_TO_REMOVE for item in reversed(order.items_in(state)))
        return [item for item in items if item not in promised]

    def _new_station(self, order: Order, place: Place) -> Cell:
        site = self._board.site
        station = checks.station(site, place)
        unloading = any(robot.unloading for robot in self._robots_on(order))
        begun = unloading or order.items_in(ItemState.DELIVERED)
        if begun and order.station not in (None, station):
            raise Refused("station", "part of the order is at its old station", Refusal.CONFLICT)
        for item in order.items_in(*_EASIEST_TO_REMOVE):
            regions = set(map(site.grid.region, self._board.stock.cells(item)))
            if regions and site.grid.region(station) not in regions:
                raise Refused("station", f"no way leads from {label(item.cell)} to it and back")
        return station

    def _extend(self, order: Order, shelves: Sequence[Shelf], batch: int) -> None:
        for sku, cell in shelves:
            order.items.append(Item(order.id, len(order.items), sku, cell, batch))
        order.finished = None
        self.settling.pop(order.id, None)
        self.open[order.id] = order
        self._board.file(order)
        self.review(order)

    def _withdraw(self, order: Order, items: Sequence[Item]) -> None:
        board, robots = self._board, self._robots_on(order)
        for robot in robots:
            if any(item in items for item in robot.picks):
                board.hand_back(robot, items)
        for item in items:
            if item.state is ItemState.ASSIGNED:  # Its pick has been released.
                board.stock.unclaim(item)
            on_board = item.state is ItemState.ON_BOARD
            item.state = ItemState.RETURNING if on_board else ItemState.REMOVED
        for robot in robots:
            if robot.picking in items:
                self._recall(robot)
        board.file(order)
        self.review(order)


def _name_of(station: Place | None) -> str:
    return station if isinstance(station, str) else ""


def _count(items: Sequence[object]) -> str:
    return "1 item" if len(items) == 1 else f"{len(items)} items"


def _is(item: Item, place: Place) -> bool:
    return item.cell == checks.as_cell(place) or (bool(item.sku) and item.sku == place)


def _state(order: Order) -> OrderState:
    states = {item.state for item in order.items}
    if ItemState.ASSIGNED in states:
        return OrderState.PICKING
    if ItemState.ON_BOARD in states:
        return OrderState.DELIVERING
    return OrderState.WAITING if ItemState.WAITING in states else OrderState.COMPLETED
