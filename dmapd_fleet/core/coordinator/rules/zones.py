"""Says which zones are in force."""

from __future__ import annotations

import math

from dmapd_fleet.core.assignment.world_model import WorldModel
from dmapd_fleet.core.coordinator.requests.checks import Refused
from dmapd_fleet.core.coordinator.robots.roster import Roster
from dmapd_fleet.core.coordinator.rules.rule import Rule
from dmapd_fleet.core.model import requests
from dmapd_fleet.core.model.changes import OperatorActed, OrderChanged, OrderEvent, ZoneSwitched
from dmapd_fleet.core.model.floor_rules import Zone, ZoneSwitch
from dmapd_fleet.core.model.hours import PATIENCE_SECONDS
from dmapd_fleet.core.model.timeline import Timeline

_PROGRESS = OrderEvent.PLACED, OrderEvent.AMENDED, OrderEvent.PICKED, OrderEvent.DELIVERED


class Zones(Rule):
    """Switches zones on and off, by their hours and on an operator's word."""

    def __init__(self, world: WorldModel, roster: Roster) -> None:
        super().__init__(world, roster)
        self._zones = world.site.zones
        self.in_force: dict[str, Zone] = {}
        self.switches: dict[str, ZoneSwitch] = {}
        self._timeline = world.site.timeline
        self._review_at = -math.inf if self._zones else math.inf
        self._active_at = 0.0
        if any(zone.hours for zone in self._zones.values()):
            self._log.listen(OrderChanged, self._on_order)
            self._log.listen(OperatorActed, lambda _: self._note_activity())

    def switch(self, request: requests.SwitchZone) -> None:
        """Switch a zone on or off, until its hours next change it."""
        if not (zone := self._zones.get(request.zone)):
            raise Refused("id", f"there is no zone '{request.zone}'", requests.Refusal.UNKNOWN)
        until = self._by_the_hours(zone)[1]
        self.switches[request.zone] = ZoneSwitch(
            request.active, until if until < math.inf else None
        )
        self._review_at = -math.inf

    def set_timeline(self, timeline: Timeline | None) -> None:
        self._timeline = self._world.site.timeline or timeline
        if self._zones:
            self._review_at = -math.inf

    def update(self) -> bool:
        now, before = self._world.now, self.in_force
        if now < self._review_at:
            return False
        self.switches = {
            name: each
            for name, each in self.switches.items()
            if name in self._zones and now < (each.until or math.inf)
        }
        self.in_force, self._review_at = {}, math.inf
        for name, zone in self._zones.items():
            is_active, until = self._by_the_hours(zone)
            self._review_at = min(self._review_at, until)
            if self.switches[name].active if name in self.switches else is_active:
                self.in_force[name] = zone
        for name in self._zones:
            if (name in before) != (is_on := name in self.in_force):
                text = f"Zone {name} is {'on' if is_on else 'off'}"
                self._log.add(ZoneSwitched(name, text))
        return self.in_force != before

    @property
    def next_change(self) -> float | None:
        if self._review_at == math.inf:
            return None
        # Daily hours never end, so a run that is stuck stops waiting for them.
        is_daily = any(zone.hours and zone.hours.is_daily for zone in self._zones.values())
        timeline, now = self._timeline, self._world.now
        waited = timeline.seconds_between(self._active_at, now) if timeline else 0
        return None if is_daily and waited > PATIENCE_SECONDS else max(self._review_at, now)

    def _by_the_hours(self, zone: Zone) -> tuple[bool, float]:
        """Return whether the site file has a zone in force now, and the step when that changes."""
        now = self._world.now
        # While the time of day is not known, it is safer to obey a zone than to ignore it.
        if not (zone.active and zone.hours) or (zone.hours.is_daily and not self._timeline):
            return zone.active, math.inf
        off = zone.hours.closed(now, self._timeline)
        if ends := [end for start, end in off if start <= now < end]:
            return False, max(ends)
        return True, min((start for start, _ in off if start > now), default=math.inf)

    def _note_activity(self) -> None:
        self._active_at = self._world.now

    def _on_order(self, change: OrderChanged) -> None:
        if change.event in _PROGRESS:
            self._note_activity()
