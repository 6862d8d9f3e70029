"""Finds the dispensers that need refilling, and forecasts when open orders will run each dry."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from dmapd_fleet.core.assignment.world_model import WorldModel
from dmapd_fleet.core.model.changes import OrderChanged, OrderEvent, StockCounted
from dmapd_fleet.core.model.order import Item, ItemState, Order
from dmapd_fleet.core.model.site import Shelf

_REVIEW_STEPS = 20
"""A forecast is renewed at most once in this many steps, unless its dispenser's count changes."""
_SMOOTHING = 0.1
"""The latest order has this weight in the moving average of how long a robot needs for one."""
_UNPICKED = ItemState.WAITING, ItemState.ASSIGNED


class Shortage(NamedTuple):
    """The state of a dispenser that is below its reorder level."""

    left: int
    dry_at: float | None
    """The step at which open orders take its last item, or None if they will not."""


class Refills:
    """Follows the stock and the open orders. It costs nothing on a site with no reorder levels."""

    def __init__(self, world: WorldModel) -> None:
        self._world, site = world, world.site
        self._levels = {
            (sku, each.cell): each.reorder_level
            for sku, places in site.skus.items()
            for each in places
            if each.reorder_level
        }
        self._wanted_by: dict[str, dict[Order, None]] = {sku: {} for sku, _ in self._levels}
        """For each SKU that has a reorder level, these orders have items of it to pick."""
        self._low: defaultdict[str, dict[Shelf, Shortage]] = defaultdict(dict)
        self._stale = dict.fromkeys(self._levels)
        self._reviewed_at = -math.inf
        self._order_steps = float(site.grid.span)
        if self._levels:
            world.log.listen(OrderChanged, self._on_order)
            world.log.listen(StockCounted, self._on_count)

    def news(self) -> Iterator[tuple[Shelf, Shortage | None]]:
        """Yield each dispenser that may have changed, with None if it needs no refill."""
        if self._world.now >= self._reviewed_at + _REVIEW_STEPS:
            self._reviewed_at = self._world.now
            self._stale |= {shelf: None for low in self._low.values() for shelf in low}
        stale, self._stale = self._stale, {}
        for shelf in stale:
            left, low = self._world.stock.quantity(*shelf), self._low[shelf[0]]
            if left is None or left >= self._levels[shelf]:
                low.pop(shelf, None)
            else:
                low[shelf] = Shortage(left, self._dry_at(shelf, left))
            yield shelf, low.get(shelf)

    def _on_count(self, change: StockCounted) -> None:
        if change.subject in self._levels:
            self._stale[change.subject] = None

    def _on_order(self, change: OrderChanged) -> None:
        order = change.subject
        if change.event is OrderEvent.COMPLETED and order.started is not None:
            took = self._world.now - order.started
            self._order_steps += _SMOOTHING * (took - self._order_steps)
        unpicked = {item.sku for item in order.items_in(*_UNPICKED)}
        for sku in dict.fromkeys(item.sku for item in order.items if item.sku in self._wanted_by):
            if sku in unpicked:
                self._wanted_by[sku][order] = None
            else:
                self._wanted_by[sku].pop(order, None)
            if change.event in (OrderEvent.PLACED, OrderEvent.AMENDED):
                self._stale |= dict.fromkeys(self._low[sku])

    def _dry_at(self, shelf: Shelf, left: int) -> float | None:
        picks = sorted(
            self._picked_at(order, item)
            for order in self._wanted_by[shelf[0]]
            for item in order.items_in(*_UNPICKED)
            if item.shelf == shelf
        )
        if len(picks) < max(left, 1):
            return None
        if left:
            return round(picks[left - 1])
        # An empty dispenser is due when an order first needs it, and stays due from that step on.
        before = self._low[shelf[0]].get(shelf)
        is_overdue = before and before.dry_at is not None and before.dry_at <= self._world.now
        return before.dry_at if before and is_overdue else round(picks[0])

    def _picked_at(self, order: Order, item: Item) -> float:
        """Estimate the step at which an item is picked, or would be if it were in stock."""
        world, now = self._world, self._world.now
        if robot := world.robots.get(item.robot):
            return now + (world.floor.distance(robot.cell, item.cell) if robot.cell else 0)
        if order.id not in world.backlog.waiting:
            start = world.backlog.deferred.get(order.id, order.release)
            return max(start if start < math.inf else order.release, now)
        if order.estimate and order.estimate.earliest > now:
            return max(order.estimate.earliest - order.estimate.needs, now)
        # The strategy has made no forecast, so assume that orders are served by urgency.
        rounds = world.backlog.by_urgency.place(order) / max(len(world.robots), 1)
        return now + (rounds + 1) * self._order_steps
