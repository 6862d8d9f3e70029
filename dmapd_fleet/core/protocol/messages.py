"""What the coordinator and a robot say to each other.

Each robot has one numbered list of instructions that only ever grows. Both messages carry whole
state, so either may be lost, late or repeated. Within an epoch no instruction is taken back. A new
epoch is a recall: the robot drops what it has not begun, and once it stands in a cell it answers
with that epoch. Only then does the coordinator free its cells.

Each token server that takes over has a higher term than the last. A robot ignores the commands of
any term below the highest that it has seen, so a server that was replaced cannot move it.
"""

from __future__ import annotations

from dataclasses import dataclass
from enum import StrEnum

from dmapd_fleet.core.model.grid import Cell

NO_EPOCH = 0
"""The epoch of a robot that has just started, or was moved by hand. It asks for a recall."""


class Action(StrEnum):
    """What an instruction asks for."""

    MOVE = "move"
    PICK = "pick"
    DELIVER = "deliver"


class Outcome(StrEnum):
    """How a pick or a delivery ended. A move that fails is reported as a fault instead."""

    DONE = "done"
    EMPTY = "empty"
    JAMMED = "jammed"
    UNSURE = "unsure"
    """A pick or a delivery is over, and only a person can say whether the load has moved."""


@dataclass(frozen=True, slots=True)
class Load:
    """Something that a robot senses on board."""

    id: str = ""
    """The item's id, or an empty string if the sensor does not identify it."""
    tote: int = 0
    """The number of the tote that holds the load, counting from 1, or 0 if it is not known."""


@dataclass(slots=True)
class Instruction:
    """A move into a neighbouring cell, or a pick or delivery where the robot stands.

    Nothing is released beyond a pick or a delivery until it has been reported.
    """

    number: int
    action: Action
    cell: Cell
    order: str = ""
    sku: str = ""
    items: tuple[str, ...] = ()
    """The id of the item to pick, or those of all the items to unload."""
    returns: tuple[str, ...] = ()
    """Those among `items` that the order no longer wants."""
    tote: int = 0
    """Which of the robot's totes to fill or to empty, counting from 1; 0 for a move."""
    stamp: int = 0
    """A number that tells this stop from an earlier try, or from an earlier order with this id."""
    speed: float = 1.0
    """A move's speed limit, as a fraction of one cell a step. It is 1 where there is no limit."""


@dataclass(slots=True)
class Command:
    """The coordinator's message to a robot: all that is released and not yet reported done."""

    robot: str
    epoch: int
    sequence: int
    confirmed: int
    """The number of the last instruction known to be done."""
    instructions: tuple[Instruction, ...] = ()
    paused: bool = False
    charge: bool = False
    """The instructions end on a charger, and the robot should use it."""
    carried: tuple[str, ...] | None = None
    """The ids of the items on board after instruction `confirmed`; None if that is in doubt."""
    term: int = 0


@dataclass(slots=True)
class Report:
    """A robot's message to the coordinator, which carries the robot's whole state."""

    robot: str
    epoch: int
    sequence: int
    done: int
    """The number of the last instruction finished."""
    cell: Cell | None
    """The last cell that the robot stood wholly in, or None while it does not know where it is."""
    outcome: Outcome = Outcome.DONE
    """How instruction number `done` ended."""
    fault: str = ""
    """Why the robot cannot go on. It is repeated in every report until the fault is over."""
    charge: float | None = None
    """The measured charge as a fraction of a full battery, or None if it is not measured."""
    done_at: float | None = None
    """The step at which instruction `done` ended, if the robot shares the coordinator's clock."""
    remark: str = ""
    """Why the outcome is not `DONE`."""
    covers: tuple[Cell, ...] = ()
    """The cells that the robot's body touches, other than `cell` and those released to it."""
    carried: tuple[str, ...] | None = None
    """The ids of the items that the robot remembers having on board. None after a fresh start."""
    sensed: tuple[Load, ...] | None = None
    """The loads that the robot's sensors show. None if it has no sensors, or a load is moving."""
    term: int = 0
    """The highest term that the robot has seen in a command."""
