"""How the coordinator treats its robots."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Settings:
    """Times are in steps."""

    lockstep: bool = False
    """The paper's world: nobody is late, and a robot may enter a cell as another leaves it."""
    lookahead: int = 3
    """Cells that a robot may hold released."""
    silent_after: float | None = None
    """With no report for this long, a robot is routed round and its unpicked items handed on."""
    lost_after: float = 120
    """After this much more silence, what it carries is picked anew."""
    fault_grace: float = 10
    """After a fault this long, what a robot carries is picked anew."""
    jam_retry: float = 60
    """A jammed dispenser is tried again after this long."""
    work_per_round: int | None = None
    """States searched in one round of planning before releases get their turn."""
