"""A batch of requests that are stored in one transaction, as when a spreadsheet is imported."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from dmapd_fleet.core.model.requests import NewOrder, Request, SetStock

MAX_REQUESTS = 250
MAX_ITEMS = 2_500
"""The limits of one batch. They are low because robots get no commands while it is applied."""


@dataclass(frozen=True)
class Batch:
    """New orders and stock counts, each of which is accepted or refused on its own.

    The replies come in the same order: first the orders', then the counts'.
    """

    orders: Sequence[NewOrder] = ()
    stock: Sequence[SetStock] = ()
    """A count with no quantity is skipped if its dispenser exists already."""
    check_only: bool = False
    """If true, nothing is changed, and each reply is the one that the request would get now."""
    user: str = ""
    """The user who makes all of these requests."""

    @property
    def is_too_large(self) -> bool:
        items = sum(len(order.items) for order in self.orders)
        return len(self.orders) + len(self.stock) > MAX_REQUESTS or items > MAX_ITEMS


def batches(requests: Iterable[Request], check_only: bool) -> Iterator[Batch]:
    """Split a list of new orders, or of stock counts, into batches within the limits."""
    orders: list[NewOrder] = []
    stock: list[SetStock] = []
    items = 0
    for request in requests:
        size = len(request.items) if isinstance(request, NewOrder) else 0
        if len(orders) + len(stock) == MAX_REQUESTS or items + size > MAX_ITEMS:
            yield Batch(orders, stock, check_only)
            orders, stock, items = [], [], 0
        items += size
        if isinstance(request, NewOrder):
            orders.append(request)
        else:
            assert isinstance(request, SetStock)
            stock.append(request)
    if orders or stock:
        yield Batch(orders, stock, check_only)
