"""Converts the dispensers' stock to and from its message."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from dmapd_fleet import msg
from dmapd_fleet.core.model.site import Dispenser
from dmapd_fleet.nodes.common.convert.values import NO_NUMBER


def stock_message(
    dispensers: Mapping[str, tuple[Dispenser, ...]], places: Sequence[str] = ()
) -> msg.Stock:
    entries = [(sku, each) for sku, its in dispensers.items() for each in its]
    return msg.Stock(
        skus=[sku for sku, _ in entries],
        cells=[value for _, each in entries for value in each.cell],
        quantities=[NO_NUMBER if each.quantity is None else each.quantity for _, each in entries],
        places=list(places),
    )


def stock_from(message: msg.Stock) -> dict[str, tuple[Dispenser, ...]]:
    dispensers: dict[str, tuple[Dispenser, ...]] = {}
    cells = zip(message.cells[::2], message.cells[1::2], strict=True)
    for sku, cell, quantity in zip(message.skus, cells, message.quantities, strict=True):
        place = Dispenser(cell, None if quantity == NO_NUMBER else quantity)
        dispensers[sku] = (*dispensers.get(sku, ()), place)
    return dispensers
