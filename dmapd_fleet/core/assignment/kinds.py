"""Says which kinds of robot can fetch what, given the kinds that are asked for and those barred."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence

from dmapd_fleet.core.assignment.stock import Stock
from dmapd_fleet.core.model.changes import ChangeLog, RobotChanged
from dmapd_fleet.core.model.grid import Cell
from dmapd_fleet.core.model.order import Item, ItemState, Order
from dmapd_fleet.core.model.robot import Robot
from dmapd_fleet.core.model.site import Site
from dmapd_fleet.core.routing.floor import FloorState
from dmapd_fleet.core.routing.reservations import Reservations


class Kinds:
    """Matches orders to kinds of robot. Robots with no kind count as one, whose name is empty."""

    def __init__(
        self,
        site: Site,
        floor: FloorState,
        plans: Reservations,
        stock: Stock,
        robots: Mapping[str, Robot],
        log: ChangeLog,
    ) -> None:
        self._floor, self._plans, self._stock, self._robots = floor, plans, stock, robots
        self._needed: defaultdict[str, set[str]] = defaultdict(set)
        for name, kind in site.kinds.items():
            for sku in kind.skus:
                self._needed[sku].add(name)
        self._changed = log.inbox(RobotChanged)
        self._at_work: frozenset[str] = frozenset()

    @property
    def at_work(self) -> frozenset[str]:
        """The kinds of the robots that can be given orders, now or after a short while."""
        if self._changed:
            self._changed.clear()
            robots = self._robots.values()
            self._at_work = frozenset(r.spec.kind for r in robots if not (r.away or r.off_duty))
        return self._at_work

    def matter_to(self, order: Order) -> bool:
        """Whether some kind of robot might be unfit for this order."""
        return bool(order.kind or self._needed or self._floor.views)

    def needed_for(self, asked: str, sku: str) -> set[str] | None:
        """Return the kinds that may carry a SKU if its order asks for this one. None means all."""
        kinds = self._needed.get(sku)
        if not asked:
            return kinds
        return {asked} if kinds is None else kinds & {asked}

    def may_carry(self, kind: str, order: Order, item: Item) -> bool:
        needed = self.needed_for(order.kind, item.sku)
        return needed is None or kind in needed

    def can_fetch(self, robot: Robot, order: Order, item: Item) -> bool:
        """Whether this robot may carry the item, and has a way to it and on to the station."""
        start = self._plans.origin(robot)[0]
        return self._can_bring(robot.spec.kind, order, item, order.station, start)

    def suited_to(self, order: Order, items: Sequence[Item] | None = None) -> set[str]:
        """Return the kinds at work that can fetch all these items, or else all unpicked ones.

        If there are none, the order needs several kinds, and all that can fetch a part suit it.
        """
        items = _unpicked(order) if items is None else items
        counts = {
            kind: sum(self._can_bring(kind, order, item, order.station) for item in items)
            for kind in self.at_work
        }
        whole = {kind for kind, count in counts.items() if count == len(items)}
        return whole or {kind for kind, count in counts.items() if count}

    def can_serve(self, order: Order, station: Cell, robot: Robot | None = None) -> bool:
        """Whether bars leave the order's robots, this one, and its items a way to a station."""
        graph = self._floor.site.graph
        if not (self._floor.restrictions.barred or (graph and graph.layout.kinds)):
            return True
        for each in filter(None, (robot, *map(self._robots.get, order.crew))):
            view = self._floor.of(each)
            if each.cell and view is not self._floor and not view.has_way(each.cell, station):
                return False
        return all(
            any(self._can_bring(kind, order, item, station) for kind in self.at_work)
            for item in _unpicked(order)
            if self._can_bring(None, order, item, station)
        )

    def _can_bring(
        self,
        kind: str | None,
        order: Order,
        item: Item,
        station: Cell | None,
        start: Cell | None = None,
    ) -> bool:
        """A `kind` of None stands for a robot that may carry anything and go anywhere."""
        if not station or (kind is not None and not self.may_carry(kind, order, item)):
            return False
        view, stock = self._floor.views.get(kind or "", self._floor), self._stock
        cells = [item.cell]
        if item.state is ItemState.WAITING:
            cells = [cell for cell in stock.cells(item) if stock.spare(item.sku, cell) > 0]
        return any(view.has_way(start or at, at) and view.has_way(at, station) for at in cells)


def _unpicked(order: Order) -> list[Item]:
    return order.items_in(ItemState.WAITING, ItemState.ASSIGNED)
