"""Describes the order book's modules, slots and parts for the HTTP API."""

from __future__ import annotations

import math
from collections import Counter

from dmapd_fleet.core.model.order import ItemState, Order
from dmapd_fleet.core.model.warehouse import Warehouse
from dmapd_fleet.core.warehouse.book import WarehouseBook
from dmapd_fleet.core.warehouse.parts import CustomerOrder, Part
from dmapd_fleet.web.api.warehouse_views import (
    ModuleView,
    PartState,
    PartView,
    SlotView,
    WarehouseView,
)


def warehouse_view(warehouse: Warehouse, book: WarehouseBook, order: Order | None) -> WarehouseView:
    parts = (part for each in book.orders.values() for part in each.shipment)
    travelling = Counter(part.module for part in parts if part.is_travelling)
    modules = [
        ModuleView(
            name=name,
            trouble=module.trouble,
            robots=module.robots,
            picking=module.parts,
            travelling=travelling[name],
            url=warehouse.modules[name].url,
        )
        for name, module in book.modules.items()
    ]
    slots = [
        SlotView(number=number + 1, order=queue[0].id, parts=_parts(queue[0]))
        for number, queue in sorted(book.slots.queues.items())
    ]
    return WarehouseView(
        modules=modules,
        slots=warehouse.slots,
        reserved=slots,
        queue=len(book.pacing.queue),
        parts=_parts(order) if isinstance(order, CustomerOrder) else [],
    )


def total_stock(book: WarehouseBook) -> dict[str, int | None]:
    """Adds each SKU's stock up over the modules. It is None if one of them does not count it."""
    totals: dict[str, float] = {}
    for module in book.modules.values():
        for sku in module.skus:
            totals[sku] = totals.get(sku, 0) + module.stock(sku)
    return {sku: None if total == math.inf else int(total) for sku, total in totals.items()}


def _parts(order: CustomerOrder) -> list[PartView]:
    return [
        PartView(
            module=part.module,
            id=part.name or None,
            state=_state(order, part),
            items=[item.number for item in lines],
        )
        for part in order.parts
        if (lines := order.lines_of(part))
    ]


def _state(order: CustomerOrder, part: Part) -> PartState:
    if part.left is not None:
        return "travelling" if part.is_travelling else "arrived"
    if all(item.state is not ItemState.WAITING for item in order.lines_of(part)):
        return "picked"
    return "picking" if part.seen and part.seen.crew else "waiting"
