"""Orders and their items."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from datetime import datetime
from enum import StrEnum
from typing import NamedTuple

from dmapd_fleet.core.model.fields import Metadata
from dmapd_fleet.core.model.grid import Cell, label
from dmapd_fleet.core.model.hold_up import HoldUp


class ItemState(StrEnum):
    """Where one item of an order is. Each state equals its name as a string.

    >>> ItemState.ON_BOARD == "on_board"
    True
    """

    WAITING = "waiting"
    """The item is in its dispenser, and no robot has been given it."""
    ASSIGNED = "assigned"
    """The item is in its dispenser, and a robot will pick it."""
    ON_BOARD = "on_board"
    DELIVERED = "delivered"
    REMOVED = "removed"
    """The item is no longer wanted, and was never picked."""
    RETURNING = "returning"
    """The item is no longer wanted, and is still on its robot."""
    RETURNED = "returned"
    """The item is no longer wanted, and was left at a station or taken off its robot by hand."""
    STRANDED = "stranded"
    """The item is on a robot that is out of service. If it is still wanted, another is picked."""
    LOST = "lost"
    """The item has gone missing from its robot. If it is still wanted, another is picked."""


class OrderState(StrEnum):
    """How far an order has come. Each state equals its name as a string.

    >>> OrderState("picking") is OrderState.PICKING
    True
    """

    WAITING = "waiting"
    """No robot is working on the order."""
    PICKING = "picking"
    """A robot has items of the order still to pick."""
    DELIVERING = "delivering"
    """Everything that could be picked is on board."""
    COMPLETED = "completed"
    """Every wanted item has been delivered. An addition reopens the order."""
    CANCELLED = "cancelled"


_WANTED = {ItemState.WAITING, ItemState.ASSIGNED, ItemState.ON_BOARD, ItemState.DELIVERED}
_MAX_HISTORY = 200
_MAX_NAMED = 8


@dataclass(eq=False, slots=True)
class Item:
    """One physical piece of an order. Two of the same SKU are two items.

    The fleet makes items and changes them. Read them from `Order.items`, and never assign to them.

    >>> item = Item(order="A17", number=0, sku="tea", cell=(4, 4))
    >>> item.id, item.state.value, item.wanted
    ('A17/0', 'waiting', True)
    """

    order: str
    """The id of the item's order."""
    number: int
    """The item's index in `Order.items`."""
    sku: str
    """The item's SKU, or an empty string if it was ordered by cell."""
    cell: Cell
    """The cell of the dispenser that was chosen for the item."""
    batch: int = 0
    """0 if the item was in the order from the start, and n if it came with the nth addition."""
    state: ItemState = ItemState.WAITING
    robot: str = ""
    """The id of the robot that fetches, carries or delivered the item."""
    tote: int = 0
    """The number of the tote on that robot that the item goes in, counting from 1."""
    replaces: int | None = None
    """If the item is picked in place of a lost one, this is that item's `position`."""

    @property
    def position(self) -> int:
        """Where the item stands in the order's list, which matters if the order is `in_order`."""
        return self.number if self.replaces is None else self.replaces

    @property
    def id(self) -> str:
        """An id such as `A17/0`, which is unique in the fleet."""
        return f"{self.order}/{self.number}"

    @property
    def shelf(self) -> tuple[str, Cell]:
        return self.sku, self.cell

    @property
    def wanted(self) -> bool:
        """Whether the item counts towards its order: it is not removed, lost or stranded."""
        return self.state in _WANTED


def named(items: Iterable[Item], label: Callable[[Cell], str] = label) -> str:
    """List items for people, as in `tea, 2 x rice`."""
    counts = list(Counter(item.sku or label(item.cell) for item in items).items())
    names = [name if count == 1 else f"{count} x {name}" for name, count in counts[:_MAX_NAMED]]
    rest = sum(count for _, count in counts[_MAX_NAMED:])
    return ", ".join(names) + (f" and {rest} more" if rest else "")


@dataclass(slots=True)
class CurrentStep:
    """A mutable holder of the current step, so that ETAs which share it advance together."""

    now: float = 0.0


@dataclass(slots=True)
class Eta:
    """When an order should be complete. The ETA of a waiting order moves on with the clock."""

    earliest: float
    """The ETA is never before this step."""
    needs: float = 0
    """The least number of steps that the order takes once a robot begins it."""
    clock: CurrentStep | None = None
    """Set while the order waits. The ETA is then at least `needs` steps from now."""


@dataclass(frozen=True, slots=True)
class Completion:
    """An order's outcome when it was last complete."""

    flowtime: float
    had_deadline: bool
    late: bool


class OrderTimes(NamedTuple):
    """An order's times as clock times. Each field matches the `Order` field of the same name."""

    release: datetime | None = None
    deadline: datetime | None = None
    hold_until: datetime | None = None
    started: datetime | None = None
    eta: datetime | None = None
    finished: datetime | None = None
    history: tuple[datetime, ...] = ()


ORDER_STEPS = OrderTimes._fields[:-1]
"""The names of the attributes of an `Order` that each hold one step."""


@dataclass(eq=False, slots=True)
class Order:
    """An order as it stands now: its items, its terms and its progress. Times are in steps.

    The fleet makes an order from a `NewOrder` request, and keeps it up to date. Read it from
    `simulation.fleet.order(id)` or from a strategy's board, and change it only through requests.

    >>> order = Order("A17", serial=0, release=0, deadline=90, hold_until=60)
    >>> order.state.value, order.is_held(now=30), order.is_late(now=100)
    ('waiting', True, True)
    """

    id: str
    serial: int
    """Numbers the orders as they arrive. No number is used twice."""
    release: float
    """The release time: the step at which the order was placed, or from which it may be begun."""
    items: list[Item] = field(default_factory=list)
    station: Cell | None = None
    """The cell to deliver to. If the order named no station, it is None until one is chosen."""
    any_station: bool = False
    """True if the order named no station, so that the planner may choose one."""
    deadline: float | None = None
    priority: int = 0
    """An order with a higher priority goes first."""
    state: OrderState = OrderState.WAITING
    reason: str = ""
    """Why the order, or a part of it, is not moving. It is empty if nothing holds the order up."""
    crew: list[str] = field(default_factory=list)
    """The ids of the robots that work on the order. All but the first are helpers."""
    last_robot: str = ""
    started: float | None = None
    """The step at which the order was first assigned to a robot."""
    finished: float | None = None
    """The step of the last wanted delivery, or of the cancellation. None for an open order."""
    estimate: Eta | None = None
    history: list[tuple[float, str]] = field(default_factory=list)
    """What has happened to the order, as (step, text) pairs."""
    revision: int = 0
    """Rises whenever the order's items, crew or terms change. It is not stored over a restart."""
    late: bool = False
    """Whether the order has missed its deadline, or is expected to."""
    station_name: str = ""
    """The station's name, by which the order follows it if it is moved. Empty if given by cell."""
    last_delivery: float | None = None
    """The step at which a wanted item last reached the station."""
    completion: Completion | None = None
    """The outcome of the order's latest completion. It is kept if the order is reopened."""
    cancelled_too_late: bool = False
    """The order was cancelled after it had been complete. It keeps that outcome, and is final."""
    split: bool = True
    """Whether several robots may carry the order's items at once."""
    hold_until: float | None = None
    """Nothing of the order is handed over before this step."""
    hold: bool = False
    """If true, nothing of the order is handed over until it is sealed."""
    sealed: bool = False
    """If true, the order's items can no longer be changed."""
    stamp: int = 0
    """Tells this order from an earlier one with the same id. It is 0 in the oldest state files."""
    metadata: Metadata | None = None
    given_times: dict[str, datetime] = field(default_factory=dict)
    """The fields, such as `deadline`, given as clock times, from which their steps are derived."""
    times: OrderTimes | None = None
    """Set only in a copy that came from the token server. Elsewhere use `Timeline.times_of`."""
    hold_ups: list[HoldUp] = field(default_factory=list)
    booked_until: float = 0
    """The step at which the hold ends, if picking was timed to finish just then."""
    returns_load: bool = False
    """If true, the order's robots take their loads to the station as returns, despite its hold."""
    in_order: bool = False
    """If true, the items are picked by their `position`, and `split` is false."""
    history_users: list[str] = field(default_factory=list)
    """For each line of `history`, the user whose request caused it, or an empty string."""
    event_count: int = 0
    """The number of the order's events in the feed. The HTTP API calls it the revision."""
    van: str = ""
    """The name of the van that the order leaves on, whose cut-off it was given as its deadline."""
    kind: str = ""
    """If given, only robots of this kind fetch the order."""

    def __post_init__(self) -> None:
        self.split = self.split and not self.in_order
        self.history_users = self.history_users or [""] * len(self.history)

    @property
    def urgency(self) -> tuple[int, float, float, int]:
        """A sort key, the most urgent first: by priority, deadline, release time and serial."""
        deadline = math.inf if self.deadline is None else self.deadline
        return -self.priority, deadline, self.release, self.serial

    @property
    def eta(self) -> float | None:
        """The step at which the order should be complete, or was. None if there is no estimate."""
        if self.finished is not None or not (estimate := self.estimate):
            return self.finished
        soonest = estimate.clock.now + estimate.needs if estimate.clock else 0
        return max(estimate.earliest, soonest)

    @property
    def held_up_by(self) -> HoldUp | None:
        """The hold-up that is going on now, if there is one."""
        return self.hold_ups[-1] if self.hold_ups and self.hold_ups[-1].steps is None else None

    def is_held(self, now: float) -> bool:
        """Whether the order is on hold, so that nothing of it may be handed over."""
        return self.hold or (self.hold_until is not None and now < self.hold_until)

    def is_held_beyond_booking(self, now: float) -> bool:
        """Whether the order's hold could keep a robot for longer than it takes to pick it."""
        return self.hold or (self.hold_until or 0) > max(now, self.booked_until)

    def keeps_load(self, now: float) -> bool:
        """Whether the order's items must stay on their robots for now."""
        return self.is_held(now) and not self.returns_load

    def is_late(self, now: float) -> bool:
        """Whether the order has missed its deadline, or is expected to.

        An order that was once completed late stays late, even if it is reopened.
        """
        if self.completion and (self.completion.late or self.finished is not None):
            return self.completion.late
        if self.deadline is None or self.state is OrderState.CANCELLED:
            return False
        return max(now, self.eta or 0) > self.deadline

    def outcome(self, finished: float) -> Completion:
        """Return the outcome that the order has if it is completed at this step."""
        earlier = self.completion or Completion(0, had_deadline=False, late=False)
        had_deadline = earlier.had_deadline or self.deadline is not None
        late = earlier.late or (self.deadline is not None and finished > self.deadline)
        return Completion(finished - self.release, had_deadline, late)

    def items_in(self, *states: ItemState) -> list[Item]:
        """Return the order's items that are in one of these states."""
        return [item for item in self.items if item.state in states]

    def as_listed(self, items: Iterable[Item]) -> list[Item]:
        """Return these items of the order, sorted by their `position`."""
        return sorted(items, key=lambda item: item.position)

    def note(self, now: float, what: str, user: str = "") -> None:
        """Add a line to the order's history. A history that grows too long loses its middle."""
        self.history.append((now, what))
        self.history_users.append(user)
        if len(self.history) > _MAX_HISTORY:
            del self.history[_MAX_HISTORY // 2], self.history_users[_MAX_HISTORY // 2]
