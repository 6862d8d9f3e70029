"""Opens doors ahead of the robots, and routes robots round a door that fails."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

from dmapd_fleet.core.assignment.world_model import WorldModel
from dmapd_fleet.core.coordinator.robots.roster import Roster
from dmapd_fleet.core.coordinator.rules.handshake import Handshake
from dmapd_fleet.core.coordinator.rules.rule import Rule
from dmapd_fleet.core.coordinator.settings import Settings
from dmapd_fleet.core.model.changes import DoorChanged
from dmapd_fleet.core.model.fault import Fault, FaultKind
from dmapd_fleet.core.model.floor_rules import Door, DoorState
from dmapd_fleet.core.protocol.doors import DoorCommand, DoorReport
from dmapd_fleet.core.routing.restrictions import Restrictions

_GRACE_STEPS = 2
"""A door stays open this long after it was last needed, since a replan may need it again."""


@dataclass(kw_only=True)
class _Link(Handshake):
    name: str
    door: Door
    gate: int
    needed_at: float = -math.inf


class Doors(Rule):
    """Keeps each doorway shut to robots until its door says that it is open.

    Nothing is stored. A new coordinator asks for the doors that robots may be in, and lets go of
    the others. A door at fault is asked on, so that it is used again as soon as it opens.
    """

    def __init__(self, world: WorldModel, roster: Roster, settings: Settings) -> None:
        super().__init__(world, roster)
        self._settings = settings
        number = settings.first_epoch + 1
        self._links = {
            name: _Link(number, name=name, door=door, gate=self._plans.add_gate(door.cells))
            for name, door in world.site.doors.items()
        }
        self._has_changed = bool(self._links)

    @property
    def states(self) -> dict[str, DoorState]:
        return {name: link.phase for name, link in self._links.items()}

    def command(self, door: str, term: int) -> DoorCommand:
        link = self._links[door]
        return DoorCommand(door, link.number, link.phase is not DoorState.CLOSED, term)

    def report(self, report: DoorReport) -> None:
        """Take in a door's report, if it answers the present command."""
        if not (link := self._links.get(report.door)):
            return
        if link.outbid(report):
            self._log.add(DoorChanged(link.name, "its command has a new number"))
        elif news := link.hear(report, report.open, self._world.now):
            self._set(link, *news)

    def update(self) -> bool:
        now, silence = self._world.now, self._settings.silent_after
        for link in self._links.values():
            patience = link.door.opens_in + max(link.door.timeout, silence or 0)
            if why := link.overdue(now, patience, silence, "open"):
                self._set(link, DoorState.FAULT, why)
            self._set_gate(link)
        has_changed, self._has_changed = self._has_changed, False
        return has_changed

    def restrict(self, restrictions: Restrictions) -> None:
        for link in self._links.values():
            cells, doorway = link.door.cells, f"the doorway of {link.name}"
            restrictions.no_rest.update(dict.fromkeys(cells, f"{doorway}, which is kept clear"))
            if link.phase is DoorState.FAULT:
                restrictions.closed.update(dict.fromkeys(cells, f"{doorway}, which is at fault"))

    def before_release(self, may_move: bool) -> None:
        now = self._world.now
        for link in self._links.values():
            if self._is_needed(link, may_move):
                link.needed_at = now
                if link.phase is DoorState.CLOSED:
                    link.number += 1
                    self._set(link, DoorState.OPENING)
            elif link.phase is DoorState.OPEN and now >= link.needed_at + _GRACE_STEPS:
                link.number += 1
                self._set(link, DoorState.CLOSED)

    def faults(self) -> Iterator[Fault]:
        for name, link in self._links.items():
            if link.phase is DoorState.FAULT:
                text = f"Door {name} is at fault: {link.fault}"
                yield Fault.about(FaultKind.DOOR, name, link.door.cells[0], text)

    @property
    def is_busy(self) -> bool:
        return any(
            link.phase is DoorState.OPENING
            or (link.phase is DoorState.OPEN and link.needed_at < self._world.now)
            for link in self._links.values()
        )

    def _is_needed(self, link: _Link, may_move: bool) -> bool:
        """Whether a robot may be in the doorway, or is due there soon."""
        plans, door = self._plans, link.door
        if any(map(plans.holders, door.cells)):
            return True
        robots = self._world.robots.values()
        if any(cell in door.cells for robot in robots if robot.covers for cell in robot.covers):
            return True
        # The door should be open by the time that the doorway would be released, cells ahead.
        lead = door.opens_in + self._settings.lookahead + 1
        # It is not worth closing a door that would have to open again at once.
        lead += door.opens_in * (link.phase is DoorState.OPEN)
        return may_move and any(plans.visitors(cell, plans.step + lead) for cell in door.cells)

    def _set(self, link: _Link, state: DoorState, fault: str = "") -> None:
        was_open = link.phase is DoorState.OPEN
        self._has_changed |= (link.phase is DoorState.FAULT) != (state is DoorState.FAULT)
        is_news = link.phase is not state
        link.enter(state, fault, self._world.now)
        self._set_gate(link)
        if is_news:
            self._log.add(DoorChanged(link.name, f"Door {link.name} is {state}"))
        if was_open and is_news:
            self._roster.recall_from(link.door.cells)

    def _set_gate(self, link: _Link) -> None:
        since = link.asked_at if link.phase is DoorState.OPENING else self._world.now
        opens_at = max(math.ceil(since + link.door.opens_in), self._plans.step)
        is_open = link.phase is DoorState.OPEN
        self._plans.set_gate(link.gate, 0 if is_open else opens_at, is_open)
