"""A site's zones, doors, lifts and kinds of robot, and the errands that an operator can give."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any, NamedTuple

from dmapd_fleet.core.model.grid import Cell
from dmapd_fleet.core.model.hours import Hours

CHARGER = "charger"
"""As an errand's place, this word means the nearest charger."""


@dataclass(frozen=True)
class Zone:
    """Cells in which some rules hold. Zones may overlap, and then the rules of all of them hold."""

    cells: tuple[Cell, ...]
    speed: float = 1.0
    """A move into one of the cells takes at least `1 / speed` steps."""
    max_robots: int | None = None
    barred: tuple[str, ...] = ()
    """Robots of these kinds may not enter."""
    keep_clear: bool = False
    """If true, no robot rests in the zone, and the alarm empties it."""
    active: bool = True
    """If false, the zone's rules hold only once it has been switched on."""
    hours: Hours | None = None
    """If given, the zone's rules hold only in the `open` periods."""


class ZoneSwitch(NamedTuple):
    """An operator's choice for a zone, which stands until the zone's hours next change it."""

    active: bool
    until: float | None


class DoorProtocol(StrEnum):
    """The topics on which a door is asked to open, or a lift is called."""

    HARDWARE = "hardware"
    RMF = "rmf"


@dataclass(frozen=True)
class Door:
    """An automatic door. Its cells are the doorway."""

    cells: tuple[Cell, ...]
    opens_in: int
    """The steps that the door takes to open."""
    timeout: int = 10
    """The door is at fault once it has taken this many steps longer."""
    protocol: DoorProtocol = DoorProtocol.HARDWARE


class DoorState(StrEnum):
    """What a door is doing for the fleet."""

    CLOSED = "closed"
    """The fleet has not asked for the door. Somebody else may have opened it."""
    OPENING = "opening"
    OPEN = "open"
    FAULT = "fault"


@dataclass(frozen=True)
class Lift:
    """A lift, which takes one robot at a time between the levels of a lane graph."""

    cabins: Mapping[str, Cell]
    """The place in the cabin on each level, from the lowest level up."""
    per_level: int = 4
    """The steps that the lift takes from one level to the next."""
    opens_in: int = 4
    """The steps that a trip takes beyond that, for the doors."""
    timeout: int = 120
    """The lift is at fault once a trip has taken this many steps longer than its longest."""
    protocol: DoorProtocol = DoorProtocol.HARDWARE

    @property
    def longest_trip(self) -> int:
        return self.opens_in + self.per_level * (len(self.cabins) - 1)

    def steps_between(self, start: str, end: str) -> int:
        """The steps from a call until the lift, which was on `start`, is open on `end`."""
        levels = list(self.cabins)
        return self.opens_in + self.per_level * abs(levels.index(start) - levels.index(end))


class LiftState(NamedTuple):
    """What a lift is doing for the fleet."""

    phase: DoorState
    """`CLOSED` if it is not called, `OPENING` while it is on its way, and `OPEN` once there."""
    level: str
    """The level that it is called to, or an empty string."""


@dataclass(frozen=True)
class Kind:
    """What the robots of one kind have in common."""

    settings: Mapping[str, Any] = field(default_factory=dict)
    """Values for the fields of `RobotSpec`, which a robot's own replace."""
    skus: tuple[str, ...] = ()
    """Only the kinds that list a SKU may fetch it. Any robot may fetch one that none lists."""


@dataclass(frozen=True)
class Errand:
    """A cell that a robot has been sent to, and stays in until it is called back."""

    cell: Cell
    now: bool = False
    """If true, the robot goes at once, with any load. Otherwise it first finishes its orders."""
