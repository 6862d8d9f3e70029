"""The log of changes, a publish-subscribe bus inside the coordinator.

Code that alters the fleet adds a typed change to the log, and code that depends on such changes
subscribes to their type. So nothing has to scan the whole fleet at each step.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Collection, Hashable, Mapping, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any, Generic, TypeVar

from dmapd_fleet.core.model.closure import Closure
from dmapd_fleet.core.model.fault import Fault
from dmapd_fleet.core.model.grid import Cell
from dmapd_fleet.core.model.order import CurrentStep, Item, Order
from dmapd_fleet.core.model.requests import Request
from dmapd_fleet.core.model.robot import Robot
from dmapd_fleet.core.model.site import Shelf

Subject = TypeVar("Subject", bound=Hashable)


@dataclass(slots=True)
class Change(Generic[Subject]):
    """Something has happened to `subject`. `cause` says what, in words for people."""

    subject: Subject
    cause: str


class OrderEvent(Enum):
    """The things that can happen to an order."""

    PLACED = auto()
    AMENDED = auto()
    """The order's items or terms were changed, or it was cancelled."""
    SOURCED = auto()
    """The order's items have become available or unavailable, or come from other dispensers."""
    DUE = auto()
    """The order's release time has come, or the time to pick it for the end of its hold."""
    SHARED_OUT = auto()
    """Items were given to a robot or taken back. The assignment is tentative until `STARTED`."""
    STARTED = auto()
    PICKED = auto()
    DELIVERED = auto()
    SET_BACK = auto()
    """A pick failed, or picked items were lost, were stranded or have come back."""
    LATE = auto()
    ON_TIME = auto()
    COMPLETED = auto()


class Amendment(Enum):
    """The kinds of `OrderEvent.AMENDED` that are not a change of terms."""

    ITEMS_ADDED = auto()
    REOPENED = auto()
    ITEMS_REMOVED = auto()
    SEALED = auto()
    CANCELLED = auto()
    CANCELLED_TOO_LATE = auto()


@dataclass(slots=True)
class OrderChanged(Change[Order]):
    """An order has changed in a way that is stored and published."""

    event: OrderEvent
    robot: str = ""
    items: Sequence[Item] = ()
    amendment: Amendment | None = None

    @property
    def alters_work(self) -> bool:
        """Whether the event may change which items are to be fetched, or by which robot."""
        return self.event not in (OrderEvent.STARTED, OrderEvent.LATE, OrderEvent.ON_TIME)


@dataclass(slots=True)
class OrderNoted(Change[Order]):
    """A change to an order has been added to its history. Tentative changes are not."""

    change: OrderChanged


class OrderCancelled(Change[Order]):
    """An order was cancelled. This is logged after the `OrderChanged` for the cancellation."""


class OutlookChanged(Change[Order]):
    """An order's ETA, or its reason for waiting, may be different."""


class HeldUp(Change[Order]):
    """One of an order's hold-ups has begun or ended. Waits in traffic are not logged."""


@dataclass(slots=True)
class ForecastMade(Change[None]):
    """The strategy expects to finish these waiting orders at these steps."""

    steps: Mapping[Order, float]


class RobotChanged(Change[Robot]):
    """A robot has joined or left, its health has changed, or it was paused, drained or resumed."""


@dataclass(slots=True)
class RobotProgressed(Change[Robot]):
    """A robot has carried out an instruction."""

    length: float = 0
    """How far the robot has moved, in steps at top speed."""


class ChargeMeasured(Change[Robot]):
    """A robot has reported a charge that differs from the one on record."""


@dataclass(slots=True)
class ChargerJudged(Change[Cell]):
    """A charger has been found to give no charge, or to work again."""

    is_dead: bool


class CommandChanged(Change[Robot]):
    """A robot's command has changed, and must be sent to it again."""


@dataclass(slots=True)
class SupplyChanged(Change[Shelf]):
    """The number of a dispenser's items that robots can still claim has changed."""

    least: float
    """The smaller of the old and the new supply. An order that needs no more is not affected."""


class StockCounted(Change[Shelf]):
    """A dispenser has been added, removed or given another count."""


@dataclass(slots=True)
class FloorChanged(Change[None]):
    """These cells have become reachable, or have ceased to be."""

    cells: Collection[Cell]


@dataclass(slots=True)
class ClosuresChanged(Change[None]):
    """Cells were closed or opened. `closures` lists every closure that now stands."""

    closures: Sequence[Closure]


@dataclass(slots=True)
class ZoneSwitched(Change[str]):
    """The zone with this name has come into force, or has ceased to be."""


@dataclass(slots=True)
class DoorChanged(Change[str]):
    """The door with this name is in another state, or has a new command."""


@dataclass(slots=True)
class LiftChanged(Change[str]):
    """The lift with this name is in another state, or has a new command."""


@dataclass(slots=True)
class TickedOff(Change[Fault]):
    """An operator has ticked a fault off, which says that it has been dealt with."""

    robot: Robot | None = None
    """For stranded items, the robot that they are on, if it is still in the fleet."""


@dataclass(slots=True)
class OperatorActed(Change[None]):
    """A request about the floor, the robots or the stock has been carried out."""

    request: Request


class FaultChanged(Change[str]):
    """The fault with this id is new, different or gone."""


class Restored(Change[None]):
    """The records have proved to be a backup's, so whatever happened after it is lost."""


class Notice(Change[None]):
    """A message for the operator, which the host writes to its log."""


Kind = TypeVar("Kind", bound=Change[Any])


class ChangeLog:
    """Passes each change at once to its subscribers, in the order in which they subscribed."""

    def __init__(self) -> None:
        self.clock = CurrentStep()
        self.user = ""
        """While a request is carried out, this is the name of the user who made it."""
        self._readers: defaultdict[type, list[Callable[[Any], object]]] = defaultdict(list)

    def add(self, change: Change[Any]) -> None:
        """Publish a change that has just happened."""
        for reader in self._readers[type(change)]:
            reader(change)

    def listen(self, kind: type[Kind], reader: Callable[[Kind], object]) -> None:
        """Subscribe: `reader` will be called with every change of exactly this type."""
        self._readers[kind].append(reader)

    def inbox(self, *kinds: type[Change[Subject]]) -> dict[Subject, None]:
        """Return a dict that collects the subjects of these types of change, as an ordered set.

        The caller removes the subjects that it has dealt with.
        """
        subjects: dict[Subject, None] = {}
        for kind in kinds:
            self.listen(kind, lambda change: subjects.setdefault(change.subject))
        return subjects
