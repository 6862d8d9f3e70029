"""The vehicle as last heard, and the instant actions that bring it to the state wanted of it."""

from __future__ import annotations

import math
from collections.abc import Callable

from dmapd_fleet.drivers.base import Context
from dmapd_fleet.drivers.vda5050.link import MqttLink
from dmapd_fleet.drivers.vda5050.options import Vda5050Options
from dmapd_fleet.drivers.vda5050.state import Position, State

RESEND = 1.0
"""Seconds before something that has had no effect is sent again."""
BUSY_POLL = 3.0
"""Seconds of silence after which a vehicle that has work is asked for its state."""
CHARGE_TRIES = 3


class Vehicle:
    """Keeps a vehicle's last state, and repeats each instant action until its effect shows."""

    def __init__(
        self, context: Context, options: Vda5050Options, changed: Callable[[], None]
    ) -> None:
        self.link = MqttLink(context, options, self._hear)
        self.state: State | None = None
        """None while the vehicle cannot be heard."""
        self.paused = False
        """Whether the fleet wants it paused."""
        self._clock, self._options, self._changed = context.clock, options, changed
        self._has_chargers = bool(context.site.chargers)
        self._heard_at = -math.inf
        self._asked_at: dict[str, float] = {}
        self._paused_by_us = False
        self._charge_tries = 0

    @property
    def position(self) -> Position | None:
        """Where it is on the site's map, if it knows."""
        position = self.state.agv_position if self.state else None
        if position and position.position_initialized:
            return position if self._options.map_id in ("", position.map_id) else None
        return None

    def trouble(self, state: State) -> str:
        """Why it cannot work until someone sees to it; empty if it can."""
        if state.trouble:
            return state.trouble
        if not (state.agv_position and state.agv_position.position_initialized):
            return "it reports no position"
        if not self.position:
            return f"it is on map '{state.agv_position.map_id}', not '{self._options.map_id}'"
        if state.paused and not self._paused_by_us:
            return "it has been paused, but not by the fleet"
        return ""

    def takes_orders(self, state: State) -> bool:
        charging = self._has_chargers and state.battery_state.charging
        held = self.paused or state.paused or state.safety_state.field_violation
        return not (held or charging or self.trouble(state))

    def ask(self, action_type: str, id_prefix: str = "") -> bool:
        """Send an instant action, unless the same has only just been sent."""
        now, key = self._clock.now(), action_type + id_prefix
        if now < self._asked_at.get(key, -math.inf) + RESEND:
            return False
        self._asked_at = {each: at for each, at in self._asked_at.items() if now < at + RESEND}
        self._asked_at[key] = now
        self.link.instant(action_type, id_prefix)
        return True

    def watch(self, has_work: bool) -> None:
        """Notice silence. An idle vehicle is seldom asked, as it keeps every action's state."""
        silence, timeout = self._clock.now() - self._heard_at, self._options.state_timeout
        if silence > timeout:
            self.state = None
        patience = min(BUSY_POLL if has_work else math.inf, 0.75 * timeout)
        if silence > patience or not self.state:
            self.ask("stateRequest")

    def pause(self, paused: bool) -> None:
        self.paused = paused
        self._paused_by_us |= paused
        self._asked_at.pop("startPause" if paused else "stopPause", None)

    def keep_pause(self, state: State) -> None:
        """A pause that someone made at the vehicle is theirs to end."""
        if self.paused and not state.paused:
            self.ask("startPause")
        elif not self.paused and self._paused_by_us:
            if state.paused:
                self.ask("stopPause")
            elif self._heard_at > self._asked_at.get("startPause", -math.inf) + RESEND:
                self._paused_by_us = False

    def keep_charging(self, state: State, wanted: bool) -> None:
        charging = state.battery_state.charging
        if not wanted:
            self._charge_tries = 0
            if charging and self._has_chargers:
                self.ask("stopCharging")
        elif not charging and self._charge_tries < CHARGE_TRIES:
            # Bounded, because a vehicle with a full battery stops by itself.
            self._charge_tries += self.ask("startCharging")

    def _hear(self, state: State | None) -> None:
        self.state = state
        if state:
            self._heard_at = self._clock.now()
        self._changed()
