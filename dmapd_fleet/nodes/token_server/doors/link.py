"""The interface between the token server and the doors of one protocol."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any

from dmapd_fleet.core.protocol.doors import DoorCommand, DoorReport

Hear = Callable[[DoorReport], None]


class DoorLink(ABC):
    """Passes commands to some doors, and their reports to `hear`. Times are in steps."""

    publisher: Any = None
    """The publisher of the commands, if they travel on a topic."""

    def __init__(self, hear: Hear) -> None:
        self._hear = hear

    @abstractmethod
    def send(self, command: DoorCommand, now: float) -> None:
        """Sends a command, which may be a repeat."""

    def poll(self, now: float) -> None:  # noqa: B027
        """Is called at least twice a step."""
