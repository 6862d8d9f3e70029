"""Keeps track of what a door or a lift has been asked, and of what it has answered."""

from __future__ import annotations

from dataclasses import dataclass

from dmapd_fleet.core.model.floor_rules import DoorState
from dmapd_fleet.core.protocol.doors import DoorReport
from dmapd_fleet.core.protocol.lifts import LiftReport

News = tuple[DoorState, str]
"""A state, and the reason if that is a fault."""


@dataclass
class Handshake:
    """Times are in steps."""

    number: int
    """The number of the present command."""
    phase: DoorState = DoorState.CLOSED
    asked_at: float = 0
    heard_at: float = 0
    fault: str = ""

    def outbid(self, report: DoorReport | LiftReport) -> bool:
        """Renumber the command if it would be ignored, and return whether it was.

        That is so if the hardware has followed a server whose clock was ahead.
        """
        if is_ahead := report.number > self.number:
            self.number = report.number + 1
        return is_ahead

    def hear(self, report: DoorReport | LiftReport, is_open: bool, now: float) -> News | None:
        """Return the state that a report shows, if it answers the present command."""
        if report.number != self.number or self.phase is DoorState.CLOSED:
            return None
        self.heard_at = now
        if report.fault:
            return DoorState.FAULT, report.fault
        if is_open:
            return DoorState.OPEN, ""
        return (DoorState.OPENING, "") if self.phase is DoorState.OPEN else None

    def overdue(self, now: float, patience: float, silence: float | None, task: str) -> str:
        """Say why the hardware is at fault, if it has taken too long to do `task` or to report."""
        if self.phase is DoorState.OPENING and now > self.asked_at + patience:
            return f"it does not {task if self.heard_at > self.asked_at else 'answer'}"
        if self.phase is DoorState.OPEN and silence and now > self.heard_at + silence:
            return "it has fallen silent"
        return ""

    def enter(self, phase: DoorState, fault: str, now: float) -> None:
        self.phase, self.fault = phase, fault
        if phase is DoorState.OPENING:
            self.asked_at = now
