"""What the coordinator and a door say to each other.

Both messages carry whole state, and are repeated. A report echoes the number of the command that
the door follows, so that "open" from an earlier opening is never taken for an answer to this one.
"""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class DoorCommand:
    """Asks a door to open and stay open, or says that the fleet no longer needs it."""

    door: str
    number: int
    """This rises with each change of `open`, also over a restart."""
    open: bool
    term: int = 0
    """A door ignores a command whose term and number are below the highest that it has seen."""


@dataclass(frozen=True)
class DoorReport:
    """A door's state."""

    door: str
    number: int
    """The number of the command that the door follows, or 0 if it has had none."""
    open: bool
    """True only while the door is fully open, and will stay so until the next command."""
    fault: str = ""
    """Why the door cannot open, or an empty string."""
    term: int = 0
    """The term of the command that the door follows, which a server with a new store must beat."""
