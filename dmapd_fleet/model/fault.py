"""Something that needs a person."""

from __future__ import annotations

from dataclasses import dataclass
from enum import StrEnum

from dmapd_fleet.model.grid import Cell


class FaultKind(StrEnum):
    """The gravest come first."""

    SERVER = "server"
    ROBOT = "robot"
    CLOCK = "clock"
    JAM = "jam"
    EMPTY = "empty"
    STRANDED = "stranded"
    RETURNS = "returns"
    CLOSURE = "closure"
    PAUSED = "paused"
    DRAINED = "drained"


_ADVICE = {
    FaultKind.SERVER: "Check the disk of the token server's state file.",
    FaultKind.ROBOT: "Go and see to it. If it cannot go on, take it off the floor and remove it.",
    FaultKind.CLOCK: "Set its clock.",
    FaultKind.JAM: "Free the dispenser, then clear the jam.",
    FaultKind.EMPTY: "Refill it, and say how many it holds.",
    FaultKind.STRANDED: "If the robot cannot go on, unload these, restock them and tick them off.",
    FaultKind.RETURNS: "Put them back in stock, and tick them off.",
    FaultKind.CLOSURE: "Keep people out until it is clear. Open it when they have left.",
    FaultKind.PAUSED: "Resume it when it may drive again.",
    FaultKind.DRAINED: "Take it off the floor and remove it, or send it back to work.",
}


@dataclass(frozen=True)
class Fault:
    """It stands until its cause has gone or, where the fleet cannot see that, is ticked off."""

    id: str
    kind: FaultKind
    subject: str
    """The robot, the SKU or the order, if it has one."""
    cell: Cell | None
    text: str
    since: float = 0.0

    @property
    def advice(self) -> str:
        return _ADVICE[self.kind]

    @property
    def can_be_ticked_off(self) -> bool:
        return self.kind in (FaultKind.STRANDED, FaultKind.RETURNS)
