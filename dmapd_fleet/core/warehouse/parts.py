"""A customer's order, and its parts in the modules."""

from __future__ import annotations

import math
from collections import Counter
from dataclasses import dataclass, field
from enum import StrEnum

from dmapd_fleet.core.model.order import Item, ItemState, Order, OrderState


@dataclass(frozen=True)
class Sighting:
    """A part's order as its module last showed it. Times are in the book's steps."""

    wanted: dict[str, int]
    picked: dict[str, int]
    """The wanted items of each SKU that are on a robot or have been delivered."""
    delivered: dict[str, int]
    robots: dict[str, str]
    """For each SKU that has been picked, a robot that picked it."""
    crew: list[str]
    is_cancelled: bool
    hold_until: float | None
    """This is 0 if the order is not held, and None if it is held until further notice."""
    deadline: float | None
    priority: int
    split: bool
    started: float | None
    last_delivery: float | None

    @classmethod
    def of(cls, order: Order) -> Sighting:
        picked = order.items_in(ItemState.ON_BOARD, ItemState.DELIVERED)
        return cls(
            _count([item for item in order.items if item.wanted]),
            _count(picked),
            _count(order.items_in(ItemState.DELIVERED)),
            {item.sku: item.robot for item in picked},
            list(order.crew),
            order.state is OrderState.CANCELLED or order.cancelled_too_late,
            None if order.hold else order.hold_until or 0,
            order.deadline,
            order.priority,
            order.split,
            order.started,
            order.finished if order.state is OrderState.COMPLETED else None,
        )

    @property
    def gate(self) -> float:
        """The step before which the module hands nothing over. It may be infinite."""
        return math.inf if self.hold_until is None else self.hold_until


class Ask(StrEnum):
    """The kinds of request that the book makes of a module."""

    PLACE = "place"
    ADD = "add"
    REMOVE = "remove"
    WITHDRAW = "withdraw"
    CANCEL = "cancel"
    HOLD = "hold"
    TERMS = "terms"


@dataclass(frozen=True)
class Outgoing:
    """A request in the outbox. It is stored with its order, and resent until it is answered."""

    ask: Ask
    key: str
    skus: tuple[str, ...] = ()
    hold_until: float | None = 0
    deadline: float | None = None
    priority: int = 0
    split: bool = True


@dataclass(eq=False)
class Part:
    """Those items of a customer's order that one module picks, and that travel together."""

    module: str
    lines: list[int] = field(default_factory=list)
    """The numbers of the customer's items, including those that are no longer wanted."""
    name: str = ""
    """The id of the module's order. It is empty until the part is sent."""
    outgoing: Outgoing | None = None
    seen: Sighting | None = None
    is_stale: bool = False
    """A request has been answered since `seen`, so the module must be asked for its order again."""
    is_closed: bool = False
    """The module's order was cancelled, refused or lost, and takes no more requests."""
    is_committed: bool = False
    """The module can no longer hold it, because a hand-over has begun."""
    kept: dict[str, int] = field(default_factory=dict)
    """For each SKU, how many items the module has refused to take out, as they were delivered."""
    begun: dict[str, int] = field(default_factory=dict)
    """For each SKU, how many items the module has refused to give up, as they were being picked."""
    sent: float | None = None
    left: float | None = None
    """The step at which its last item was handed over, so that it set off for consolidation."""
    has_arrived: bool = False
    is_shipped: bool = False
    """It has gone on from consolidation, with the rest of its order or ahead of it."""
    is_overdue: bool = False
    """It has been outside its module for longer than the module's `max_wait`."""
    returns: int = 0
    """The number of its items that have been listed as returns at consolidation."""
    eta: float | None = None
    reason: str = ""

    @property
    def is_picking(self) -> bool:
        return self.left is None and not self.is_closed

    @property
    def is_travelling(self) -> bool:
        """Whether it has left its module, and has not yet arrived at consolidation."""
        return self.left is not None and not self.has_arrived

    @property
    def takes_items(self) -> bool:
        """Whether further items can join the part."""
        return self.is_picking and not (self.outgoing and self.outgoing.ask is Ask.CANCEL)

    @property
    def is_held(self) -> bool:
        """Whether it is certain that the part cannot set off until the book says so."""
        if not self.name or self.is_closed:
            return True
        is_settled = not (self.outgoing or self.is_stale or self.is_committed)
        return is_settled and self.seen is not None and self.seen.hold_until is None


@dataclass(eq=False, slots=True)
class CustomerOrder(Order):
    """An order that modules pick in parts. An item is `DELIVERED` once it is at consolidation."""

    parts: list[Part] = field(default_factory=list)
    slot: int | None = None
    """The consolidation slot that is reserved for it, counting from 0."""
    slot_from: float = 0
    """The step at which the slot's previous order leaves it."""
    waits_since: float | None = None
    """The step since which a part has been in the slot, waiting for the others."""
    requests: int = 0
    """The number of requests that it has made of modules, from which their keys are made."""
    names: int = 0
    """The number of ids that it has had to make up for parts, beyond its own."""

    def lines_of(self, part: Part) -> list[Item]:
        """Return the part's items that are still wanted."""
        return [item for number in part.lines if (item := self.items[number]).wanted]

    def wanted_of(self, part: Part) -> dict[str, int]:
        return _count(self.lines_of(part))

    @property
    def shipment(self) -> list[Part]:
        """The parts that have yet to come together."""
        return [part for part in self.parts if not part.is_shipped and self.lines_of(part)]


def _count(items: list[Item]) -> dict[str, int]:
    return dict(Counter(item.sku for item in items))
