"""The interface between the token server and the doors or lifts of one protocol."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, Generic, TypeVar

from dmapd_fleet.core.protocol.doors import DoorCommand, DoorReport
from dmapd_fleet.core.protocol.lifts import LiftCommand, LiftReport

Command = TypeVar("Command", bound=DoorCommand | LiftCommand)
Report = TypeVar("Report", bound=DoorReport | LiftReport)


def name_in(message: DoorCommand | DoorReport | LiftCommand | LiftReport) -> str:
    """Returns the name of the door or lift that a message is about."""
    return message.door if isinstance(message, DoorCommand | DoorReport) else message.lift


class Link(ABC, Generic[Command, Report]):
    """Passes commands to some doors or lifts, and their reports to `hear`. Times are in steps."""

    publisher: Any = None
    """The publisher of the commands, if they travel on a topic."""

    def __init__(self, hear: Callable[[Report], None]) -> None:
        self._hear: Callable[[Report], None] = hear

    @abstractmethod
    def send(self, command: Command, now: float) -> None:
        """Sends a command, which may be a repeat."""

    def poll(self, now: float) -> None:
        """Is called at least twice a step."""
