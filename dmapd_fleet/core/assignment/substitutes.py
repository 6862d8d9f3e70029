"""Finds items on board that can serve in place of picking others. Nothing here changes state."""

from __future__ import annotations

from collections.abc import Sequence

from dmapd_fleet.core.model.order import Item, ItemState, Order
from dmapd_fleet.core.model.robot import Robot
from dmapd_fleet.core.model.site import Shelf


def take_equal(items: list[Item], shelf: Shelf) -> Item | None:
    """Remove and return the first item of the shelf's SKU, or from its cell if it has no SKU."""
    sku, cell = shelf
    if item := next((each for each in items if (each.sku or each.cell) == (sku or cell)), None):
        items.remove(item)
    return item


def returns_on_board(order: Order, crew: Sequence[Robot]) -> list[Item]:
    """Return the order's unwanted items that are on board and not yet being handed over."""
    if order.returns_load or order.in_order or not (order.split or len(crew) == 1):
        return []
    load = (item for robot in crew for item in robot.carries(order) if item not in robot.unloading)
    return [item for item in load if item.state is ItemState.RETURNING]


def stand_ins(order: Order, crew: Sequence[Robot], load: Sequence[Item]) -> dict[Item, Item]:
    """Map each item of a recovered load to the unpicked item that it can replace."""
    planned = [item for robot in crew for item in robot.picks_for(order)]
    unpicked = order.items_in(ItemState.WAITING) + planned
    unpicked = order.as_listed(unpicked) if order.in_order else unpicked
    found = {item: other for item in load if (other := take_equal(unpicked, item.shelf))}
    is_shared = any(robot.carries(order) for robot in crew) or {*planned} & {*unpicked}
    return {} if is_shared and not order.split else found
