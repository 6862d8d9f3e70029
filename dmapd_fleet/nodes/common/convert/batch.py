"""Converts a batch of orders and stock counts to and from an `ApplyBatch` request."""

from __future__ import annotations

from typing import Any

from dmapd_fleet import msg, srv
from dmapd_fleet.core.model.batch import Batch
from dmapd_fleet.core.model.requests import SetStock
from dmapd_fleet.nodes.common.convert.orders import new_order_from, new_order_message
from dmapd_fleet.nodes.common.convert.values import NO_NUMBER


def batch_message(batch: Batch) -> Any:
    stock = msg.Stock(
        skus=[each.sku for each in batch.stock],
        cells=[value for each in batch.stock for value in each.cell],
        quantities=[NO_NUMBER if each.quantity is None else each.quantity for each in batch.stock],
    )
    orders = list(map(new_order_message, batch.orders))
    return srv.ApplyBatch.Request(
        orders=orders, stock=stock, check_only=batch.check_only, user=batch.user
    )


def batch_from(message: Any) -> Batch:
    """Raises `ValueError` if the stock's arrays differ in length."""
    stock = message.stock
    cells = zip(stock.cells[::2], stock.cells[1::2], strict=True)
    counts = [
        SetStock(sku, cell, None if quantity == NO_NUMBER else quantity)
        for sku, cell, quantity in zip(stock.skus, cells, stock.quantities, strict=True)
    ]
    return Batch(
        list(map(new_order_from, message.orders)), counts, message.check_only, message.user
    )
