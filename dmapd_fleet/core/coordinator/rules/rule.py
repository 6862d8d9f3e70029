"""The interface of a rule of the floor."""

from __future__ import annotations

from collections.abc import Iterable

from dmapd_fleet.core.assignment.world_model import WorldModel
from dmapd_fleet.core.coordinator.robots.roster import Roster
from dmapd_fleet.core.model.fault import Fault
from dmapd_fleet.core.routing.restrictions import Restrictions


class Rule:
    """A rule overrides only what it needs. In each round, the methods are called in this order."""

    def __init__(self, world: WorldModel, roster: Roster) -> None:
        self._world, self._roster = world, roster
        self._floor, self._plans, self._log = world.floor, world.plans, world.log

    def update(self) -> bool:
        """Catch up with the time and the robots. Return whether the rule's restrictions differ."""
        return False

    def restrict(self, restrictions: Restrictions) -> None:
        """Add what the rule asks of every route. This is called only if some rule has changed."""

    def steer(self) -> None:
        """Send robots where the rule wants them. This is not called while the fleet is halted."""

    def before_release(self, may_move: bool) -> None:
        """Act on the final plans. If robots `may_move`, the next cells of those are released."""

    def faults(self) -> Iterable[Fault]:
        """List what a person has to know or to deal with."""
        return ()

    @property
    def is_busy(self) -> bool:
        """Whether more steps must pass before the rule is satisfied, or has to give up."""
        return False

    @property
    def next_change(self) -> float | None:
        """The step at which the rule will change by itself, if waiting for that can be of use."""
        return None
