"""The orders that have items to hand out, indexed so that no change needs a pass over them all."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Collection, Mapping
from operator import attrgetter

from dmapd_fleet.core.assignment.schedule import Schedule
from dmapd_fleet.core.assignment.sourcing import Sourcing
from dmapd_fleet.core.assignment.station_schedule import StationSchedule
from dmapd_fleet.core.assignment.stock import Stock
from dmapd_fleet.core.model.changes import (
    ChangeLog,
    FloorChanged,
    OrderChanged,
    OrderEvent,
    OutlookChanged,
    RobotChanged,
    SupplyChanged,
)
from dmapd_fleet.core.model.fields import Place
from dmapd_fleet.core.model.order import Item, ItemState, Order
from dmapd_fleet.core.model.ranking import Ranking
from dmapd_fleet.core.model.robot import Robot
from dmapd_fleet.core.model.site import Site


class Backlog:
    """Follows the change log, and keeps each order's offer.

    An order's offer is its items that are assigned to no robot and can be fetched now.

    One change to the floor or the stock can affect thousands of offers. Those that this round has
    no time to review are withdrawn until `bring_up_to_date`, so that no offer is ever stale.
    """

    def __init__(
        self,
        site: Site,
        robots: Mapping[str, Robot],
        stock: Stock,
        sourcing: Sourcing,
        schedule: Schedule,
        stations: StationSchedule,
        log: ChangeLog,
    ) -> None:
        self._site, self._robots, self._stock, self._sourcing = site, robots, stock, sourcing
        self._schedule, self._stations, self._log = schedule, stations, log
        self.waiting: dict[str, Order] = {}
        """These orders have an offer, and no robot."""
        self.growing: dict[str, Order] = {}
        """These orders have an offer, and already have a robot."""
        self.blocked: dict[str, Order] = {}
        """These orders' waiting items cannot be fetched until the stock or the floor changes."""
        self.deferred: dict[str, float] = {}
        """For each order that may not be picked yet, this is the step from which it may, or
        infinity.
        """
        self.begun: dict[str, Order] = {}
        """These waiting orders have had a robot before."""
        self.by_urgency, self.by_age = Ranking(), Ranking()
        self.offers: dict[str, list[Item]] = {}
        self.reviews_left = math.inf
        """This many more orders that have no robot may be reviewed in this round."""
        self.unreviewed: dict[Order, tuple[list[Item], str]] = {}
        """For each order whose review was put off, this has its last offer and the cause."""
        self._needs: dict[str, Counter[Place]] = {}
        self._needed_by: defaultdict[Place, dict[Order, int]] = defaultdict(dict)
        """For each SKU or cell, this says how many items each order needs from it. An order's
        station is listed with 0, so that closing the station finds the order too.
        """
        self._largest_need = 0
        log.listen(OrderChanged, self._on_order)
        log.listen(RobotChanged, self._on_robot)
        log.listen(SupplyChanged, self._on_supply)
        log.listen(FloorChanged, self._on_floor)

    def ration(self, orders: Collection[Order], cause: str) -> Collection[Order]:
        """Return the orders that this round has time for: those with robots, and the most urgent.

        The reviews of the others are put off.
        """
        if self.reviews_left == math.inf:
            return orders
        fresh = (order for order in orders if order not in self.unreviewed)
        chosen = []
        for order in sorted(fresh, key=attrgetter("urgency")):
            if order.crew or self.reviews_left > 0:
                self.reviews_left -= not order.crew
                chosen.append(order)
            else:
                self.unreviewed[order] = self.offers.get(order.id, []), cause
                self._withdraw(order)
                self._log.add(OutlookChanged(order, cause))
        return chosen

    def bring_up_to_date(self, order: Order) -> None:
        """Review an order now, if that was put off."""
        if order in self.unreviewed:
            offer, cause = self.unreviewed[order]
            before = _terms(order, offer)
            self._file(order, offer := self._sourcing.offer(order))
            if _terms(order, offer) != before:
                self._log.add(OrderChanged(order, cause, OrderEvent.SOURCED))

    def _on_order(self, change: OrderChanged) -> None:
        if change.alters_work and change.event is not OrderEvent.SOURCED:
            self._file(change.subject, self._sourcing.offer(change.subject))

    def _on_robot(self, change: RobotChanged) -> None:
        for order in change.subject.orders:
            self._file(order, self._sourcing.offer(order))

    def _on_supply(self, change: SupplyChanged) -> None:
        if change.least < self._largest_need:
            sku, cell = change.subject
            needs = self._needed_by.get(sku or cell, {}).items()
            self._review([order for order, count in needs if count > change.least], change.cause)

    def _on_floor(self, change: FloorChanged) -> None:
        cells, catalogue = set(change.cells), self._stock.quantities.items()
        places: list[Place] = [sku for sku, where in catalogue if not cells.isdisjoint(where)]
        places += sorted(cells & self._needed_by.keys())
        orders = [order for place in places for order in self._needed_by.get(place, ())]
        if not cells.isdisjoint(self._site.stations.values()):
            orders += (order for order in self.blocked.values() if order.any_station)
        self._review(dict.fromkeys(orders), change.cause)

    def _review(self, orders: Collection[Order], cause: str) -> None:
        for order in self.ration(orders, cause):
            before = _terms(order, self.offers.get(order.id, []))
            offer = self._sourcing.offer(order)
            if _terms(order, offer) == before:
                self._log.add(OutlookChanged(order, cause))
            else:
                self._file(order, offer)
                self._log.add(OrderChanged(order, cause, OrderEvent.SOURCED))

    def _withdraw(self, order: Order) -> None:
        if self.waiting.pop(order.id, None):
            del self.offers[order.id]
            self.begun.pop(order.id, None)
            self.by_urgency.rank(order, None)
            self.by_age.rank(order, None)

    def _file(self, order: Order, offer: list[Item]) -> None:
        name, waiting = order.id, order.items_in(ItemState.WAITING)
        order.revision += 1
        for index in self.waiting, self.growing, self.blocked, self.begun, self.offers:
            index.pop(name, None)
        self.deferred.pop(name, None)
        self.unreviewed.pop(order, None)
        start = self._stations.file(order, self._schedule.file(order), bool(offer))
        if offer and start > self._log.clock.now:
            self.deferred[name] = start
        elif offer:
            served = any(not (self._robots[robot].away and order.split) for robot in order.crew)
            (self.growing if served else self.waiting)[name] = order
            self.offers[name] = offer
        elif waiting:
            self.blocked[name] = order
        waits = name in self.waiting
        if waits and order.last_robot:
            self.begun[name] = order
        self.by_urgency.rank(order, order.urgency if waits else None)
        self.by_age.rank(order, (order.serial,) if waits else None)
        self._index_needs(order, waiting)

    def _index_needs(self, order: Order, waiting: list[Item]) -> None:
        for place in self._needs.pop(order.id, ()):
            del self._needed_by[place][order]
        if waiting:
            self._needs[order.id] = needs = Counter(item.sku or item.cell for item in waiting)
            if order.station:
                needs.setdefault(order.station, 0)
            for place, count in needs.items():
                self._needed_by[place][order] = count
            self._largest_need = max(self._largest_need, *needs.values())


def _terms(order: Order, offer: list[Item]) -> object:
    return order.station, [(item, item.cell) for item in offer]
