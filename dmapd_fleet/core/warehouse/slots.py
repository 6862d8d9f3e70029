"""Reserves the consolidation slots.

An order with several parts gets its slot before any of them may leave its module. So a part never
arrives to find no room, and an order that has a slot needs nothing that a waiting order holds. That
is why the slots cannot deadlock.

Once all of an order's parts are on their way, the step at which it will leave is known. Its slot is
then promised to the next order from that step on, so no slot stands empty while parts travel.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping

from dmapd_fleet.core.warehouse.parts import CustomerOrder
from dmapd_fleet.core.warehouse.sourcing import ModuleModel


class Slots:
    """Keeps a queue of orders for each slot. All but the last of a queue are on their way."""

    def __init__(self, count: int | None, modules: Mapping[str, ModuleModel]) -> None:
        self.count, self._modules = count, modules
        self.queues: dict[int, list[CustomerOrder]] = {}
        """The orders that each slot is reserved for. A free slot is not listed."""

    def load(self, orders: Iterable[CustomerOrder]) -> None:
        for order in sorted(orders, key=lambda order: order.slot_from):
            if order.slot is not None:
                self.queues.setdefault(order.slot, []).append(order)

    def on_offer(self, most: int) -> list[tuple[float, int]]:
        """Return up to this many slots that can be promised, each after the step it is free."""
        numbers = range(len(self.queues) + most if self.count is None else self.count)
        offers = ((self._free_from(number), number) for number in numbers)
        return sorted(offer for offer in offers if offer[0] < math.inf)[:most]

    def reserve(self, order: CustomerOrder, slot: int, free_from: float) -> None:
        order.slot, order.slot_from = slot, free_from
        self.queues.setdefault(slot, []).append(order)

    def release(self, order: CustomerOrder) -> None:
        if order.slot is not None:
            self.queues[order.slot].remove(order)
            if not self.queues[order.slot]:
                del self.queues[order.slot]
        order.slot, order.slot_from, order.waits_since = None, 0, None

    def is_promised_on(self, order: CustomerOrder) -> bool:
        """Whether another order has been promised this order's slot after it."""
        return order.slot is not None and self.queues[order.slot][-1] is not order

    def _free_from(self, slot: int) -> float:
        if slot not in self.queues:
            return 0
        last = self.queues[slot][-1]
        ends = (
            math.inf if part.left is None else part.left + self._modules[part.module].transfer
            for part in last.shipment
        )
        return max([last.slot_from, *ends])
