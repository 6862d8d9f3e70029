"""The coordinator's side of the protocol with one robot."""

from __future__ import annotations

from collections import deque
from dataclasses import dataclass, field

from dmapd_fleet.fleet.protocol import NO_EPOCH, Instruction
from dmapd_fleet.model.grid import Cell


@dataclass(eq=False, slots=True)
class Link:
    """Remembers what one robot has been told, and what it has said. Times are in steps."""

    epoch: int = NO_EPOCH
    sequence: int = 0
    """Of the last command."""
    number: int = 0
    """Of the last instruction released."""
    confirmed: int = 0
    outstanding: deque[Instruction] = field(default_factory=deque)
    """Released, and not yet reported done."""
    recalled_at: float | None = None
    """When the recall that has yet to be answered was made."""
    claims: Cell | None = None
    """Where it answered a recall, if that cell could not be given to it yet."""
    heard: int = -1
    """The sequence number of the last report."""
    heard_at: float = 0
    progress_at: float = 0
    """When it last finished an instruction, or was given one while it had none."""
    fault: str = ""
    fault_at: float = 0
    silent: bool = False
    charge_sent: bool = False
    is_stranger: bool = False
    """It has reported but never answered a recall, so its `done` is another coordinator's count."""
    was_ahead: bool = False
    """It had done more than the records knew."""
