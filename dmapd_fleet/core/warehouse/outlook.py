"""Works out a customer's order's ETA, and why it is not moving."""

from __future__ import annotations

import math
from collections.abc import Container, Iterator, Mapping

from dmapd_fleet.core.model.changes import OrderEvent
from dmapd_fleet.core.model.order import Eta, ItemState
from dmapd_fleet.core.warehouse.accounts import Accounts, state_of
from dmapd_fleet.core.warehouse.parts import CustomerOrder, Part
from dmapd_fleet.core.warehouse.sourcing import ModuleModel, Sourcing

_LATE = "expected to be late"


class Outlook:
    """Sets the fields of an order that follow from the rest."""

    def __init__(
        self,
        accounts: Accounts,
        modules: Mapping[str, ModuleModel],
        sourcing: Sourcing,
        queue: Container[CustomerOrder],
    ) -> None:
        """`queue` holds the orders that wait for a slot."""
        self._queue = queue
        self._accounts, self._modules, self._sourcing = accounts, modules, sourcing

    def refresh(self, order: CustomerOrder) -> None:
        if order.finished is not None:
            order.reason = ""
            return
        now, parts = self._accounts.now, order.shipment
        obstacles = list(
            dict.fromkeys(text for part in parts for text in self._obstacles(order, part))
        )
        if now >= order.release:
            placed = {number for part in order.parts for number in part.lines}
            loose = (item for item in order.items if item.wanted and item.number not in placed)
            obstacles += [f"no module stocks {item.sku}" for item in loose]
        reasons = [*self._waits(order), *(obstacles or self._modules_reasons(order))]
        order.state, order.reason = state_of(order), "; ".join(reasons)
        arrivals = [self._arrival(order, part) for part in parts]
        is_held_up = obstacles or order.hold or self._accounts.is_paused
        eta = max(arrivals, default=math.inf)
        order.estimate = None if is_held_up or eta == math.inf else Eta(eta)
        order.late = order.is_late(now)
        if order.late and all(text != _LATE for _, text in order.history):
            self._accounts.record(order, OrderEvent.LATE, _LATE)

    def _arrival(self, order: CustomerOrder, part: Part) -> float:
        arrival = self._sourcing.arrival(order, part, self._accounts.now)
        if part.left is not None:
            return arrival
        held = (order.hold_until or 0) + self._modules[part.module].transfer
        return max(arrival, held, order.slot_from)

    def _waits(self, order: CustomerOrder) -> Iterator[str]:
        if self._accounts.is_paused:
            yield "the order book is paused after a restore"
        elif (now := self._accounts.now) < order.release:
            yield f"it is not released until step {order.release:.0f}"
        elif order.is_held(now):
            end = "it is sealed" if order.hold else f"step {order.hold_until:.0f}"
            yield f"on hold until {end}"
        elif order in self._queue:
            yield "waiting for a consolidation slot"

    def _modules_reasons(self, order: CustomerOrder) -> Iterator[str]:
        for part in order.shipment:
            now = self._accounts.now
            if part.is_picking and (opens := self._modules[part.module].opens(now)) > now:
                yield f"{part.module} has no station open until step {opens:.0f}"
            # A hold in a module is the book's own doing, and the order's reason covers it.
            elif part.is_picking and part.reason and not part.reason.startswith("on hold"):
                yield f"{part.module}: {part.reason}"

    def _obstacles(self, order: CustomerOrder, part: Part) -> Iterator[str]:
        module = self._modules[part.module]
        if not part.is_picking:
            return
        if module.trouble:
            yield f"{module.name} {module.trouble}"
            return
        if module.opens(self._accounts.now) == math.inf:
            yield f"{module.name} has closed its stations"
        for item in order.lines_of(part):
            if item.state is ItemState.WAITING and (
                why := module.obstacle(item.sku, self._accounts.now)
            ):
                yield f"{module.name} {why}"
