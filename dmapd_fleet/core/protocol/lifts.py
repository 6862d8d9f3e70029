"""What the coordinator and a lift say to each other. The messages work as those of a door do."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class LiftCommand:
    """Calls a lift to a level, where it must keep its doors open until the next command."""

    lift: str
    number: int
    """This rises with each change of `level`, also over a restart."""
    level: str
    """An empty string says that the fleet no longer needs the lift."""
    term: int = 0
    """A lift ignores a command whose term and number are below the highest that it has seen."""


@dataclass(frozen=True)
class LiftReport:
    """A lift's state."""

    lift: str
    number: int
    """The number of the command that the lift follows, or 0 if it has had none."""
    level: str
    """The level that the lift is at, or was at last."""
    open: bool
    """True only while its doors are fully open there, and will stay so until the next command."""
    fault: str = ""
    """Why the lift cannot be used, or an empty string."""
    term: int = 0
    """The term of the command that the lift follows."""
