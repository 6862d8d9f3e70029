"""Handles orders and changes to them, and archives each order once it is finished."""

from __future__ import annotations

import json
import math
from collections import defaultdict
from datetime import datetime
from itertools import takewhile
from typing import Any

from dmapd_fleet.core.assignment.world_model import WorldModel
from dmapd_fleet.core.coordinator.orders.archive import Archive
from dmapd_fleet.core.coordinator.orders.order_times import Moment, Timekeeper, note_time
from dmapd_fleet.core.coordinator.requests import checks
from dmapd_fleet.core.coordinator.requests.checks import Refused
from dmapd_fleet.core.coordinator.robots.roster import Roster
from dmapd_fleet.core.model.changes import OrderChanged, OrderEvent, OrderNoted
from dmapd_fleet.core.model.fields import Items, Place
from dmapd_fleet.core.model.grid import Cell
from dmapd_fleet.core.model.metadata import metadata_text
from dmapd_fleet.core.model.order import Item, ItemState, Order, OrderState
from dmapd_fleet.core.model.requests import (
    ORDER_TERMS,
    TIME_FIELDS,
    AddItems,
    CancelOrder,
    ChangeOrder,
    NewOrder,
    Refusal,
    RemoveItem,
    RemoveItems,
    ReplaceItems,
    SealOrder,
    WithdrawItems,
)
from dmapd_fleet.core.model.site import Shelf
from dmapd_fleet.core.model.timeline import Timeline

_EASIEST_TO_REMOVE = ItemState.WAITING, ItemState.ASSIGNED, ItemState.ON_BOARD
_NOT_HISTORY = OrderEvent.SOURCED, OrderEvent.SHARED_OUT, OrderEvent.ON_TIME, OrderEvent.DUE


class OrderBook:
    """Handles customers' requests, and knows where every order is kept.

    A handler that refuses a request raises `Refused` before it has changed anything.
    """

    def __init__(
        self, world: WorldModel, roster: Roster, archive: Archive, first_stamp: int
    ) -> None:
        self._world, self._site, self._ledger = world, world.site, world.ledger
        self._roster, self._archive, self._first_stamp = roster, archive, first_stamp
        self.open: dict[str, Order] = {}
        self._unarchived: dict[str, Order] = {}
        """Finished orders that a robot is still busy with, as when it carries their returns."""
        self.next_serial = 0
        self.timekeeper = Timekeeper(world)
        world.log.listen(OrderChanged, self._on_change)

    def find_unarchived(self, name: str) -> Order | None:
        """Look up an order that is not archived."""
        return self.open.get(name) or self._unarchived.get(name)

    def find(self, name: str) -> Order | None:
        """Look up any order, whether it is archived or not."""
        return self.find_unarchived(name) or self._archive.find(name)

    def set_timeline(self, timeline: Timeline | None) -> None:
        """Set the mapping of steps to clock times, and update the orders that have clock times."""
        self.timekeeper.timeline = timeline
        for order in *self.open.values(), *self._unarchived.values():
            self.timekeeper.retime(order)

    def stamp(self, order: Order) -> None:
        """Set `order.stamp`, which tells its stops from those of an earlier order with its id."""
        order.stamp = self._first_stamp + order.serial + 1

    def place(self, request: NewOrder) -> None:
        """Open a new order."""
        order, shelves = self.draft(request)
        self.next_serial += 1
        self.stamp(order)
        self._ledger.add_items(order, shelves)

    def draft(self, request: NewOrder) -> tuple[Order, list[Shelf]]:
        """Check a new order, and return it with a dispenser for each item. This changes nothing."""
        if other := self.find(request.order):
            reason = f"order '{other.id}' exists, and differs (its state is {other.state})"
            raise Refused("id", reason, Refusal.CONFLICT)
        if request.station is None and not self._site.stations:
            raise Refused("station", "the site names no station, so the order must give a cell")
        station = None if request.station is None else checks.station(self._site, request.station)
        moments = {term: self.timekeeper.moment(request, term) for term in TIME_FIELDS}
        if request.release == math.inf:
            raise Refused("release", "it must be a step that will come")
        if (moments["release"].step or 0) <= self._world.now:
            moments["release"] = Moment(self._world.now)
        if request.van:
            moments["deadline"] = self.timekeeper.cut_off(request, moments["release"].step or 0)
        if request.hold and moments["hold_until"].step is not None:
            raise Refused("hold_until", "an order is held until a time or until sealed, not both")
        checks.item_count(len(request.items))
        shelves = checks.items(self._world, request.items, station)
        checks.kind(self._world, request.kind)
        checks.carriable(self._world, request.kind, shelves)
        terms = {name: _none_if_infinite(getattr(request, name)) for name in ORDER_TERMS}
        terms |= {term: _none_if_infinite(moment.step) for term, moment in moments.items()}
        order = Order(request.order, self.next_serial, station=station, **terms)
        order.given_times = {term: each.time for term, each in moments.items() if each.time}
        # The metadata is copied, so that the caller cannot change it later.
        if request.metadata is not None:
            order.metadata = json.loads(metadata_text(request.metadata))
        order.any_station, order.station_name = station is None, _name_of(request.station)
        order.hold |= request.hold_until == math.inf
        return order, shelves

    def add(self, request: AddItems) -> None:
        """Add items, reopening a completed order."""
        order = self._unsealed(request.order)
        checks.item_count(sum(item.wanted for item in order.items) + len(request.items))
        station = self._site.station_of(order)
        shelves = checks.items(self._world, request.items, station, order.items)
        self._extend(order, shelves)

    def remove(self, request: RemoveItems) -> None:
        """Take items out. Of equal items, waiting ones go first, and those on board last."""
        order = self._unsealed(request.order)
        removable = self._removable(order)
        self._take_out(order, _chosen(removable, request.items, "delivered or being delivered"))

    def withdraw(self, request: WithdrawItems) -> None:
        """Take out items that are still in their dispensers, and cancel an order left empty."""
        order = self._unsealed(request.order)
        released = {robot.picking for robot in self._ledger.robots_on(order)}
        unpicked = order.items_in(ItemState.WAITING) + order.items_in(ItemState.ASSIGNED)
        free = [item for item in unpicked if item not in released]
        chosen = _chosen(free, request.items, "picked or being picked")
        if len(chosen) == sum(item.wanted for item in order.items):
            self._ledger.cancel(order, chosen)
        else:
            self._ledger.remove_items(order, chosen)

    def remove_one(self, request: RemoveItem) -> None:
        """Take out the item with this number."""
        order = self._unsealed(request.order)
        if not (chosen := [each for each in self._removable(order) if each.number == request.item]):
            reason = "the order has no such item that is still wanted and not being delivered"
            raise Refused("item", reason, Refusal.CONFLICT)
        self._take_out(order, chosen)

    def _take_out(self, order: Order, chosen: list[Item]) -> None:
        if len(chosen) == sum(item.wanted for item in order.items):
            raise Refused("items", "that would leave nothing: cancel the order", Refusal.CONFLICT)
        self._ledger.remove_items(order, chosen)
        self._stop_unwanted_picks(order)

    def replace(self, request: ReplaceItems) -> None:
        """Make the order's items match the request. Of equal items, those on board stay first."""
        order = self._unsealed(request.order)
        checks.item_count(len(request.items))
        removable = self._removable(order)
        fixed = [item for item in order.items if item.wanted and item not in removable]
        asked: defaultdict[Place | None, list[int]] = defaultdict(list)
        for position, place in enumerate(request.items):
            asked[place if isinstance(place, str) else checks.as_cell(place)].append(position)
        kept, dropped = [], []
        for item in *fixed, *reversed(removable):
            if asked[item.sku or item.cell]:
                asked[item.sku or item.cell].pop()
                kept.append(item)
            elif item in fixed:
                what = f"'{item.sku}'" if item.sku else self._world.label(item.cell)
                reason = f"that leaves out {what}, which is delivered or being delivered"
                raise Refused("items", reason, Refusal.CONFLICT)
            else:
                dropped.append(item)
        if new := sorted(position for positions in asked.values() for position in positions):
            station = self._site.station_of(order)
            self._extend(order, checks.items(self._world, request.items, station, kept, new))
        if dropped:
            self._ledger.remove_items(order, dropped)
            self._stop_unwanted_picks(order)

    def change(self, request: ChangeOrder) -> None:
        """Change the station, or terms such as the deadline."""
        order = self._uncancelled(request.order)
        if order.id not in self.open:
            raise Refused("id", f"order '{order.id}' is complete", Refusal.CONFLICT)
        station = None if request.station is None else self._new_station(order, request.station)
        deadline = self.timekeeper.moment(request, "deadline")
        hold = self.timekeeper.moment(request, "hold_until")
        crew = self._ledger.crew(order)
        carriers = [robot for robot in crew if robot.carries(order)]
        if request.split and order.in_order:
            raise Refused("split", "it is picked in order, by one robot", Refusal.CONFLICT)
        if request.split is False and order.split and len(carriers) > 1:
            reason = f"{len(carriers)} robots carry parts of the order already"
            raise Refused("split", reason, Refusal.CONFLICT)
        if hold.step is not None:
            self._hold(order, hold.step, hold.time)
        if deadline.step is not None:
            note_time(order, "deadline", deadline.time)
            self._ledger.set_term(order, "deadline", _none_if_infinite(deadline.step))
        for name in ORDER_TERMS:
            if name not in TIME_FIELDS and (value := getattr(request, name, None)) is not None:
                self._ledger.set_term(order, name, value)
        for robot in crew if request.split is False else ():
            if robot is not (carriers or crew)[0]:
                self._ledger.hand_back(robot, robot.picks_for(order))
        if station:
            order.station, order.any_station = station, False
            order.station_name = _name_of(request.station)
            self._ledger.redirect(
                order, f"sent to station {order.station_name or self._world.label(station)}"
            )

    def seal(self, request: SealOrder) -> None:
        """Make an order's items final, and end its hold. Sealing it again changes nothing."""
        order = self._known(request.order)
        returns_wait = order.crew and order.is_held(self._world.now)
        if not (order if returns_wait else self._uncancelled(request.order)).sealed:
            if order.is_held(self._world.now):
                note_time(order, "hold_until", None)
            self._ledger.seal(order)

    def cancel(self, request: CancelOrder) -> None:
        """Cancel an order. Cancelling it again changes nothing."""
        order = self._known(request.order)
        if not _is_cancelled(order):
            undelivered = order.items_in(*_EASIEST_TO_REMOVE)
            self._ledger.cancel(order, self._removable(order) if order.completion else undelivered)
            self._stop_unwanted_picks(order)

    def _on_change(self, change: OrderChanged) -> None:
        order, name = change.subject, change.subject.id
        if change.event not in _NOT_HISTORY and not _is_in_history(change):
            order.note(self._world.now, change.cause, self._world.log.user)
            self._world.log.add(OrderNoted(order, change.cause, change))
        self._unarchived.pop(name, None)
        if order.finished is None:
            self.open[name] = order
            return
        self.open.pop(name, None)
        if self._ledger.robots_on(order):
            self._unarchived[name] = order
        else:
            self._archive.keep(order)

    def _known(self, name: str) -> Order:
        if order := self.find(name):
            return order
        raise Refused("id", f"there is no order '{name}'", Refusal.UNKNOWN)

    def _uncancelled(self, name: str) -> Order:
        if _is_cancelled(order := self._known(name)):
            raise Refused("id", f"order '{name}' was cancelled", Refusal.CONFLICT)
        return order

    def _unsealed(self, name: str) -> Order:
        if (order := self._uncancelled(name)).sealed:
            raise Refused("items", f"order '{name}' is sealed", Refusal.CONFLICT)
        return order

    def _extend(self, order: Order, shelves: list[Shelf]) -> None:
        checks.carriable(self._world, order.kind, shelves)
        # A finished order has missed any changes to the site and the timeline, so catch it up.
        order.station = self._site.station_of(order)
        self.timekeeper.retime(order)
        self._ledger.add_items(order, shelves)

    def _hold(self, order: Order, until: float, time: datetime | None) -> None:
        lifts = until <= self._world.now
        if not lifts and (order.sealed or self._is_handed_over(order)):
            reason = "it is sealed" if order.sealed else "part of it has been handed over"
            raise Refused("hold_until", f"the order cannot be held: {reason}", Refusal.CONFLICT)
        note_time(order, "hold_until", None if lifts else time)
        if lifts:
            self._ledger.set_hold(order, None, False, "its hold is lifted")
        elif until == math.inf:
            self._ledger.set_hold(order, None, True, "held until it is sealed")
        else:
            self._ledger.set_hold(order, until, False, f"held until step {until:.0f}")

    def _is_handed_over(self, order: Order) -> bool:
        """Whether a wanted item of the order is at its station, or its delivery is released."""
        robots = [robot for robot in self._ledger.robots_on(order) if robot.is_unloading(order)]
        unloading = any(item.wanted for robot in robots for item in robot.unloading)
        return unloading or bool(order.items_in(ItemState.DELIVERED))

    def _is_at_its_station(self, order: Order) -> bool:
        unloading = any(robot.is_unloading(order) for robot in self._ledger.robots_on(order))
        return unloading or bool(order.items_in(ItemState.DELIVERED))

    def _removable(self, order: Order) -> list[Item]:
        """List the items that may be removed, least advanced first. None is being delivered."""
        promised = {item for robot in self._ledger.robots_on(order) for item in robot.unloading}
        items = (item for state in _EASIEST_TO_REMOVE for item in reversed(order.items_in(state)))
        return [item for item in items if item not in promised]

    def _stop_unwanted_picks(self, order: Order) -> None:
        for robot in self._ledger.robots_on(order):
            if robot.picking and robot.picking.state is ItemState.REMOVED:
                self._roster.recall(robot)

    def _new_station(self, order: Order, place: Place) -> Cell:
        station, region = checks.station(self._site, place), self._site.grid.region
        if self._is_at_its_station(order) and order.station not in (None, station):
            raise Refused("station", "part of the order is at its old station", Refusal.CONFLICT)
        for item in order.items_in(*_EASIEST_TO_REMOVE):
            regions = set(map(region, self._world.stock.cells(item)))
            if regions and region(station) not in regions:
                raise Refused(
                    "station", f"no way leads from {self._world.label(item.cell)} to it and back"
                )
        return station


def _chosen(items: list[Item], places: Items, state: str) -> list[Item]:
    """Take the first matching item out of `items` for each place, or refuse the request."""
    chosen = []
    for position, place in enumerate(places):
        if not (item := next((item for item in items if _is(item, place)), None)):
            reason = f"the order holds no such item that is not {state}"
            raise Refused(f"items[{position}]", reason, Refusal.CONFLICT)
        items.remove(item)
        chosen.append(item)
    return chosen


def _is_in_history(change: OrderChanged) -> bool:
    """Whether the history has this line already. Lateness is noted once for each deadline."""
    latest_first = (text for _, text in reversed(change.subject.history))
    if change.event is OrderEvent.LATE:
        return change.cause in takewhile(lambda text: not text.startswith("deadline"), latest_first)
    return change.event is OrderEvent.STARTED and next(latest_first) == change.cause


def _is_cancelled(order: Order) -> bool:
    return order.state is OrderState.CANCELLED or order.cancelled_too_late


def _none_if_infinite(term: Any) -> Any:
    """Convert infinity, which a request gives for "no deadline" or "no end", to None."""
    return None if term == math.inf else term


def _name_of(station: Place | None) -> str:
    return station if isinstance(station, str) else ""


def _is(item: Item, place: Place) -> bool:
    return item.cell == checks.as_cell(place) or (bool(item.sku) and item.sku == place)
