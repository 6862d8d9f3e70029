"""Faults: the problems that a person has to deal with, and the advice that is shown for each."""

from __future__ import annotations

import math
from dataclasses import dataclass
from enum import StrEnum

from dmapd_fleet.core.model.grid import Cell


class FaultKind(StrEnum):
    """The kinds of fault, from the most serious to the least."""

    ALARM = "alarm"
    OBSTRUCTION = "obstruction"
    SERVER = "server"
    RESTORE = "restore"
    MODULE = "module"
    OVERDUE = "overdue"
    QUESTION = "question"
    UNLOAD = "unload"
    ROBOT = "robot"
    CLOCK = "clock"
    DOOR = "door"
    LIFT = "lift"
    CHARGER = "charger"
    JAM = "jam"
    EMPTY = "empty"
    REFILL = "refill"
    SHIPPED = "shipped"
    LOST = "lost"
    STRANDED = "stranded"
    RETURNS = "returns"
    CLOSURE = "closure"
    PAUSED = "paused"
    DRAINED = "drained"
    ERRAND = "errand"


_ADVICE = {
    FaultKind.ALARM: "End it once the building is safe.",
    FaultKind.OBSTRUCTION: "If it does not leave by itself, move it by hand when that is safe.",
    FaultKind.DOOR: "Check the door and its link. It is used again as soon as it opens.",
    FaultKind.LIFT: "Check the lift and its link. It is used again as soon as it arrives.",
    FaultKind.ERRAND: "Call it back when it may work again.",
    FaultKind.SERVER: "Check the disk of the token server's state file.",
    FaultKind.RESTORE: "Close the cells where people are, correct the stock, send the lost "
    "requests again and cancel what has shipped. Then tick this off, and resume the fleet.",
    FaultKind.MODULE: "Open its own dashboard, or see that its token server runs.",
    FaultKind.OVERDUE: "Check these goods before they ship, and tick this off.",
    FaultKind.QUESTION: "Go and look. Finish it by hand if you can, and say whether it is done.",
    FaultKind.UNLOAD: "Take all goods off it, restock them and tick this off.",
    FaultKind.CHARGER: "Check its power and the robot's contacts. Tick it off to have it tried.",
    FaultKind.SHIPPED: "If it has shipped, cancel it. If not, tick this off.",
    FaultKind.LOST: "Find them, restock them and tick them off. Others are picked in their place.",
    FaultKind.ROBOT: "Go and see to it. If it cannot go on, take it off the floor and remove it.",
    FaultKind.CLOCK: "Set its clock.",
    FaultKind.JAM: "Free the dispenser, then clear the jam.",
    FaultKind.EMPTY: "Refill it, and say how many it holds.",
    FaultKind.REFILL: "Refill it, and say how many you added.",
    FaultKind.STRANDED: "If the robot cannot go on, unload these, restock them and tick them off.",
    FaultKind.RETURNS: "Put them back in stock, and tick them off.",
    FaultKind.CLOSURE: "People may go in only while it is clear. Open it when they have left.",
    FaultKind.PAUSED: "Resume it when it may drive again.",
    FaultKind.DRAINED: "Take it off the floor and remove it, or send it back to work.",
}
_TICKED_OFF = {
    FaultKind.RESTORE,
    FaultKind.OVERDUE,
    FaultKind.UNLOAD,
    FaultKind.CHARGER,
    FaultKind.SHIPPED,
    FaultKind.LOST,
    FaultKind.STRANDED,
    FaultKind.RETURNS,
}


@dataclass(frozen=True)
class Fault:
    """A problem that needs a person.

    A fault is listed until its cause has gone. Where the fleet cannot see that by itself, the fault
    is listed until an operator ticks it off.
    """

    id: str
    kind: FaultKind
    subject: str
    """The name of the robot, SKU, order, door or closure that it is about, or an empty string."""
    cell: Cell | None
    text: str
    since: float = 0.0
    """The step at which the fault was first listed."""
    due: float | None = None
    """For a refill, the step at which open orders will run the dispenser dry, if they will."""

    @classmethod
    def about(cls, kind: FaultKind, subject: str, cell: Cell | None, text: str) -> Fault:
        """Make a fault whose subject has no other of its kind."""
        return cls("-".join(filter(None, (kind, subject))), kind, subject, cell, text)

    @property
    def urgency(self) -> tuple[float, float]:
        """A sort key for faults of one kind: the soonest due first, and then the oldest."""
        return math.inf if self.due is None else self.due, self.since

    @property
    def advice(self) -> str:
        return _ADVICE[self.kind]

    @property
    def can_be_ticked_off(self) -> bool:
        return self.kind in _TICKED_OFF
