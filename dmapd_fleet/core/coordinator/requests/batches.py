"""Applies a batch of requests, or only checks it."""

from __future__ import annotations

from dataclasses import replace

from dmapd_fleet.core.coordinator.coordinator import Coordinator
from dmapd_fleet.core.coordinator.orders.order_taker import OrderTaker
from dmapd_fleet.core.model.batch import Batch
from dmapd_fleet.core.model.requests import NewOrder, Reply, SetStock


def answer_batch(fleet: OrderTaker, batch: Batch, now: float) -> list[Reply]:
    """Return the reply to each of a batch's orders, and then to each of its stock counts."""

    def answer(request: NewOrder | SetStock) -> Reply:
        request = replace(request, user=batch.user or request.user)
        return fleet.check(request, now) if batch.check_only else fleet.request(request, now)

    replies = list(map(answer, batch.orders))
    for count in batch.stock:
        replies.append(Reply(repeated=True) if _is_known_dispenser(fleet, count) else answer(count))
    return replies


def _is_known_dispenser(fleet: OrderTaker, count: SetStock) -> bool:
    """Whether a row names an existing dispenser with no count. Applying it would clear a jam."""
    is_uncounted = count.quantity is None
    return (
        is_uncounted
        and isinstance(fleet, Coordinator)
        and fleet.has_dispenser(count.sku, count.cell)
    )
