"""The vehicle as last heard, and what brings it to the state wanted of it."""

from __future__ import annotations

import math
from collections.abc import Callable

from dmapd_fleet.drivers.base import Context
from dmapd_fleet.drivers.vda5050.instant import InstantActions
from dmapd_fleet.drivers.vda5050.link import MqttLink
from dmapd_fleet.drivers.vda5050.options import Vda5050Options
from dmapd_fleet.drivers.vda5050.state import Position, State, Unreadable

BUSY_POLL = 3.0
"""Seconds of silence after which a vehicle that has work is asked for its state."""
CHARGE_TRIES = 3
MOST_INSTANT_STATES = 50
"""A 3.0 vehicle lists every instant action until it is told to clear them."""


class Vehicle:
    """Keeps a vehicle's last state, and has it pause and charge as wanted."""

    def __init__(
        self, context: Context, options: Vda5050Options, changed: Callable[[], None]
    ) -> None:
        self.link = MqttLink(context, options, self._hear)
        self.instants = InstantActions(context, self.link)
        self.state: State | None = None
        """None while the vehicle cannot be heard."""
        self.unreadable = ""
        """What is wrong with its states, if the last could not be read."""
        self.paused = False
        """Whether the fleet wants it paused."""
        self._clock, self._options, self._changed = context.clock, options, changed
        self._stops_charging = bool(context.site.chargers) and options.stop_charging
        self._heard_at = self._unreadable_at = self._stirred_at = -math.inf
        self._motion = ("", 0, False)
        self._paused_by_us = False
        self._charge_tries = 0

    @property
    def position(self) -> Position | None:
        """Where it is on the site's map, if it knows."""
        position = self.state.agv_position if self.state else None
        return position if position and self._options.map_id in ("", position.map_id) else None

    def has_settled(self, state: State) -> bool:
        """Whether it stands, and its position is from after it stopped. Asks if one is due."""
        due = self._stirred_at + self._options.position_lag
        if not state.driving and self._heard_at < due <= self._clock.now():
            self.instants.poll()
        return not state.driving and self._heard_at >= due

    def trouble(self, state: State) -> str:
        """Why it cannot work until someone sees to it; empty if it can."""
        if state.trouble:
            return state.trouble
        if not state.agv_position:
            return "it reports no position"
        if not self.position:
            return f"it is on map '{state.agv_position.map_id}', not '{self._options.map_id}'"
        return ""

    def hindrance(self, state: State) -> str:
        """What holds it up, and usually passes; empty if nothing does."""
        if self.paused:
            return ""
        if self.paused_by_hand(state):
            return "it has been paused, but not by the fleet"
        if state.paused:
            return self.instants.with_failure("it stays paused", "stopPause")
        if state.battery_state.charging and self.instants.was_asked("stopCharging"):
            return self.instants.with_failure("it goes on charging", "stopCharging")
        return state.hindrance

    def paused_by_hand(self, state: State) -> bool:
        return bool(state.paused) and not self._paused_by_us

    def is_cancelling(self, state: State) -> bool:
        return state.cancelling or self.instants.under_way("cancelOrder")

    def takes_orders(self, state: State) -> bool:
        charging = self._stops_charging and state.battery_state.charging
        held = self.paused or state.paused or state.safety_stop or self.is_cancelling(state)
        return not (held or charging or self.trouble(state))

    def watch(self, has_work: bool) -> None:
        """Notice silence. An idle vehicle is seldom asked, as it keeps every action's state."""
        now, timeout = self._clock.now(), self._options.state_timeout
        silence = now - self._heard_at
        if silence > timeout:
            self.state = None
        if now - self._unreadable_at > timeout:
            self.unreadable = ""
        patience = min(BUSY_POLL if has_work else math.inf, 0.75 * timeout)
        if silence > patience or not self.state:
            self.instants.poll()

    def pause(self, paused: bool) -> None:
        self.paused = paused
        self._paused_by_us |= paused
        self.instants.forget("startPause" if paused else "stopPause")

    def keep(self, state: State, charging: bool) -> None:
        """Send whichever instant actions are called for."""
        if state.automatic or not self._options.is_v3:  # 3.0 forbids them in other modes.
            self._keep_pause(state)
            self._keep_charging(state, charging)
            if len(state.instant_action_states) > MOST_INSTANT_STATES:
                self.instants.ask("clearInstantActions")
            else:
                self.instants.forget("clearInstantActions")

    def _keep_pause(self, state: State) -> None:
        """A pause that someone made at the vehicle is theirs to end."""
        if self.paused and not state.paused:
            self.instants.ask("startPause")
        elif not self.paused and self._paused_by_us:
            if state.paused:
                self.instants.ask("stopPause")
            elif not self.instants.under_way("startPause"):
                self._paused_by_us = False

    def _keep_charging(self, state: State, wanted: bool) -> None:
        if not wanted:
            self._charge_tries = 0
            self.instants.forget("startCharging")
        if not state.battery_state.charging:
            self.instants.forget("stopCharging")
            # Bounded, because a vehicle with a full battery stops by itself.
            if wanted and self._charge_tries < CHARGE_TRIES:
                self._charge_tries += self.instants.ask("startCharging")
        elif self._stops_charging and (not wanted or self.instants.was_asked("stopCharging")):
            self.instants.ask("stopCharging")

    def _hear(self, news: State | Unreadable | None) -> None:
        now = self._clock.now()
        if isinstance(news, Unreadable):
            self.unreadable, self._unreadable_at = news.cause, now
        else:
            self.state, self.unreadable = news, ""
        if isinstance(news, State):
            motion = news.order_id, len(news.node_states), news.driving
            if motion != self._motion:
                self._motion, self._stirred_at = motion, now
            self._heard_at = now
            self.instants.hear(news)
        self._changed()
