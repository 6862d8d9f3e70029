"""Decides when each part is sent to its module, and when the module may let it go."""

from __future__ import annotations

import heapq
import math
from collections import Counter
from collections.abc import Mapping

from dmapd_fleet.core.model.limits import MAX_PRIORITY
from dmapd_fleet.core.model.order import ItemState
from dmapd_fleet.core.warehouse.accounts import Accounts
from dmapd_fleet.core.warehouse.outbox import Terms
from dmapd_fleet.core.warehouse.parts import CustomerOrder, Part
from dmapd_fleet.core.warehouse.progress import Progress
from dmapd_fleet.core.warehouse.slots import Slots
from dmapd_fleet.core.warehouse.sourcing import ModuleModel, Sourcing

_CAUTION = 1.5
"""A quicker part is sent as if it took this many times its estimate, so it is seldom the last."""
_DEADLINE_CAUTION = 4
"""A part is kept back only while it could take this many times its estimate and be on time."""


class Pacing:
    """Gives the slots out, and times an order's parts to arrive together.

    While the slots are all reserved, as many orders again are picked under a hold. They need only
    be handed over once a slot is free, which keeps each reservation short.
    """

    def __init__(
        self,
        accounts: Accounts,
        modules: Mapping[str, ModuleModel],
        sourcing: Sourcing,
        slots: Slots,
        progress: Progress,
    ) -> None:
        self._accounts, self._modules, self._sourcing = accounts, modules, sourcing
        self._slots, self._progress = slots, progress
        self.queue: dict[CustomerOrder, None] = {}
        """The orders that wait for a slot."""
        self._next_in_line: set[CustomerOrder] = set()

    def review(self, order: CustomerOrder) -> None:
        """Put an order in the queue for a slot, or take it out, or take its slot back."""
        parts = order.shipment if order.finished is None else []
        if self._slots.is_promised_on(order) and any(part.left is None for part in parts):
            # It has grown since. What is on its way keeps the slot until the promised step.
            if not any(part.is_travelling for part in parts):
                self._progress.send_ahead(order, [part for part in parts if part.has_arrived])
                self._progress.leave_slot(order, self._accounts.now)
                parts = order.shipment
        elif order.slot is not None and (
            len(parts) < 2 or (not self._is_ready(order) and all(part.is_held for part in parts))
        ):
            self._progress.leave_slot(order, self._accounts.now)
        if len(parts) > 1 and order.slot is None and self._is_ready(order):
            self.queue[order] = None
        else:
            self.queue.pop(order, None)

    def give_slots(self) -> None:
        """Reserve every slot that can be promised, and choose the orders that are next in line."""
        if not self.queue:
            self._next_in_line = set()
            return
        offers = self._slots.on_offer(len(self.queue))
        first = heapq.nsmallest(len(offers) + (self._slots.count or 0), self.queue, key=_urgency)
        # An order that has been picked gives its slot back soonest.
        first.sort(
            key=lambda order: (not _is_under_way(order), -order.priority, not _is_picked(order))
        )
        for (free_from, slot), order in zip(offers, first, strict=False):
            self._slots.reserve(order, slot, free_from)
            del self.queue[order]
            self._accounts.touch(order)
        next_in_line = first[len(offers) :]
        self._accounts.to_review |= {o: None for o in next_in_line if o not in self._next_in_line}
        self._next_in_line = set(next_in_line)

    def send_at(self, order: CustomerOrder, part: Part) -> float:
        """Return the step at which a part should be sent, or infinity if that is not known."""
        now, module = self._accounts.now, self._modules[part.module]
        skus = [item.sku for item in order.lines_of(part)]
        # A part that is kept here can still go to whichever module is the first to recover.
        if module.trouble or not all(module.accepts(sku, now) for sku in skus):
            return math.inf
        # A module ranks its refills by the orders that it has, so it must know of this one.
        if not all(map(module.stock, skus)):
            return now
        if len(order.shipment) == 1 or order.is_held(now) or order in self._next_in_line:
            return now
        if order.slot is None:
            return math.inf
        free = (each for each in order.shipment if not self._leaves_after(order, each, part))
        rest = max(self._sourcing.arrival(order, each, now) for each in free)
        if module.opens(rest - module.transfer) > rest - module.transfer:
            return now  # Its stations will be closed by then, so it cannot wait for the others.
        duration = module.duration(skus)
        together = max(rest, order.slot_from) - _CAUTION * duration
        safe = math.inf if order.deadline is None else order.deadline - _DEADLINE_CAUTION * duration
        return min(together, safe) - module.transfer

    def terms(self, order: CustomerOrder, part: Part) -> Terms:
        module = self._modules[part.module]
        deadline = None if order.deadline is None else max(order.deadline - module.transfer, 0)
        # A part that can be handed over goes before those that are picked to wait for a slot.
        is_free = order.slot is not None or len(order.shipment) == 1
        is_awaited = is_free and self._slots.count is not None
        priority = min(order.priority + is_awaited, MAX_PRIORITY)
        return Terms(self._gate(order, part), deadline, priority, order.split)

    def _gate(self, order: CustomerOrder, part: Part) -> float:
        gate = math.inf if order.hold else order.hold_until or 0
        if not (others := [each for each in order.shipment if each is not part]):
            return gate
        if order.slot is None or self._slots.is_promised_on(order) or not self._is_ready(order):
            return math.inf
        module = self._modules[part.module]
        gate = max(gate, math.ceil(order.slot_from - module.transfer))
        if any(self._leaves_after(order, part, other) for other in others):
            return math.inf
        if module.max_wait is not None:
            gone = [self._progress.arrival(other) for other in others if other.left is not None]
            gate = max(gate, math.ceil(max(gone, default=0) - module.max_wait))
        return gate

    def _leaves_after(self, order: CustomerOrder, part: Part, other: Part) -> bool:
        """Whether a part must stay in its module for now, for the sake of another.

        Only a part that has left has a certain arrival, so the most delicate goods go last. Among
        equals, scarce items are picked first, so that no slot is taken up until a refill.
        """
        if part.left is not None or other.left is not None:
            return False
        own, its = (self._modules[each.module].max_wait for each in (part, other))
        if own != its:
            return own is not None and (its is None or its > own)
        return self._may_run_out(order, other) and not self._may_run_out(order, part)

    def _may_run_out(self, order: CustomerOrder, part: Part) -> bool:
        """Whether the part's module has been asked for more of one of its SKUs than it has."""
        module, lines = self._modules[part.module], order.lines_of(part)
        needs = Counter(item.sku for item in lines if item.state is ItemState.WAITING)
        return any(module.spare(sku, but=part) < count for sku, count in needs.items())

    def _is_closed(self, order: CustomerOrder, part: Part) -> bool:
        """Whether the module's stations stay closed for longer than it takes to pick the part."""
        now, module = self._accounts.now, self._modules[part.module]
        wait = module.opens(now) - now
        return wait > 0 and wait > module.trip(item.sku for item in order.lines_of(part))

    def _is_ready(self, order: CustomerOrder) -> bool:
        """Whether an order could be completed without a person, so that it would not hog a slot."""
        now, parts = self._accounts.now, order.shipment
        if any(part.left is not None or part.is_committed for part in parts):
            return True
        if order.hold or now < order.release:
            return False
        if any(self._is_closed(order, part) for part in parts):
            return False
        unpicked = (
            (self._modules[part.module], item)
            for part in parts
            for item in order.lines_of(part)
            if item.state is ItemState.WAITING or self._modules[part.module].trouble
        )
        if any(module.obstacle(item.sku, now) for module, item in unpicked):
            return False
        return (order.hold_until or 0) <= now + max(self._modules[p.module].transfer for p in parts)


def _urgency(order: CustomerOrder) -> tuple[object, ...]:
    return not _is_under_way(order), *order.urgency


def _is_under_way(order: CustomerOrder) -> bool:
    """Whether a part may arrive whatever the book says, as a lone one that another has joined."""
    return any(part.left is not None or part.is_committed for part in order.shipment)


def _is_picked(order: CustomerOrder) -> bool:
    return not order.items_in(ItemState.WAITING)
