"""The coordinator's settings."""

from __future__ import annotations

from dataclasses import dataclass

from dmapd_fleet.core.model.grid import Cell


@dataclass(frozen=True)
class Settings:
    """Holds the coordinator's timeouts and limits. Times are in steps."""

    lockstep: bool = False
    """The paper's rule of motion: no robot is late, and one may enter a cell as another leaves."""
    lookahead: int = 3
    """The most cells that are released to a robot ahead of it."""
    stalled_after: float = 8
    """Other robots are routed round a robot that is this late with a released instruction."""
    away_after: float = 30
    """A robot that is this late has its unpicked items given to other robots."""
    silent_after: float | None = None
    """A robot that has not reported for this long is routed round, and loses its unpicked items."""
    lost_after: float = 120
    """If a silent robot stays silent for this much longer, its load is picked again."""
    fault_grace: float = 60
    """If a robot's fault lasts this long, its load is picked again."""
    jam_retry: float = 60
    """A jammed dispenser is tried again after this long."""
    roll_call: float = 4
    """After a restart, how long nothing moves while some robots have yet to report."""
    later_starts: tuple[Cell, ...] = ()
    """The cells at which robots will join later. Orders that only they can reach are accepted."""
    work_per_round: int | None = None
    """The most states that one round of planning may search before moves are released."""
    waiting_statuses_a_step: float | None = None
    """The most waiting orders that are reviewed and published in a step, when many are affected."""
    first_epoch: int = 0
    """Epochs are counted from here. It must exceed any that an earlier coordinator has used."""
    start_paused: bool = False
    """If true, the fleet starts paused, whatever the stored records say."""
