"""Keeps a vehicle's last state, and sends the instant actions that pause and charge it."""

from __future__ import annotations

import math
from collections.abc import Callable

from dmapd_fleet.drivers.base import Context
from dmapd_fleet.drivers.vda5050.battery import ChargeGauge
from dmapd_fleet.drivers.vda5050.dialect_fallback import DialectFallback
from dmapd_fleet.drivers.vda5050.duplicates import DuplicateDetector
from dmapd_fleet.drivers.vda5050.instant_actions import InstantActions
from dmapd_fleet.drivers.vda5050.locator import Locator
from dmapd_fleet.drivers.vda5050.mqtt_link import MqttLink
from dmapd_fleet.drivers.vda5050.options import Vda5050Options
from dmapd_fleet.drivers.vda5050.state import Position, State, UnreadableState

BUSY_POLL = 3.0
"""A vehicle that has work is asked for its state after this many seconds of silence."""
CHARGE_TRIES = 3
"""The most times that `startCharging` is sent during one stay on a charger."""
MAX_INSTANT_STATES = 50
"""A 3.0 vehicle is told to clear its list of instant actions when it is longer than this."""


class Vehicle:
    """Keeps a vehicle's last state, and has it pause and charge as wanted."""

    def __init__(
        self,
        context: Context,
        options: Vda5050Options,
        locator: Locator,
        changed: Callable[[], None],
    ) -> None:
        self.fallback = DialectFallback(context.spec.id, options)
        self.link = MqttLink(context, options, self.fallback, self._hear, self._on_connected)
        self.instant_actions = InstantActions(context, self.link, self.fallback)
        self.duplicates = DuplicateDetector(options.state_timeout)
        self.gauge = ChargeGauge(context, options)
        self.locator = locator
        self.state: State | None = None
        """The vehicle's last state, or None while the vehicle is offline."""
        self.heard_at = -math.inf
        self.has_missed_states = False
        """This is true if a gap in `headerId` shows that states were lost just before the last."""
        self.unreadable = ""
        """The reason why the last state could not be parsed, or an empty string."""
        self.paused = False
        """This is true while the fleet wants the vehicle to be paused."""
        self._clock, self._options, self._changed = context.clock, options, changed
        self._stops_charging = bool(context.site.chargers) and options.stop_charging
        self._unreadable_at = self._motion_changed_at = self._duplicates_polled_at = -math.inf
        self._motion = ("", 0, False, False)
        self._header_id = 0
        self._paused_by_us = False
        self._charge_tries = 0

    @property
    def position(self) -> Position | None:
        """The vehicle's position on the site's map, or None if it has none there."""
        return self.locator.position_in(self.state) if self.state else None

    @property
    def positions(self) -> list[Position]:
        """The positions of the vehicle and of any others that use its serial number."""
        states = self.duplicates.duplicate_states or filter(None, [self.state])
        return list(filter(None, map(self.locator.position_in, states)))

    def has_state_since(self, moment: float) -> bool:
        """Return whether a state has come since that time, and request one if it is overdue."""
        if self.heard_at < moment <= self._clock.now():
            self.instant_actions.poll()
        return self.heard_at >= moment

    def has_settled(self, state: State) -> bool:
        """Return whether the vehicle stands, and has reported a position from after it stopped."""
        due = self._motion_changed_at + self._options.position_lag
        return not state.driving and self.has_state_since(due)

    def trouble(self, state: State) -> str:
        """Return why the vehicle cannot work until someone sees to it, or an empty string."""
        if state.trouble:
            return state.trouble
        if not self.position:
            return self.locator.why_no_position(state)
        return self.gauge.fault

    def hindrance(self, state: State) -> str:
        """Return the cause of a routine stop, which usually ends by itself, or an empty string."""
        if self.paused:
            return ""
        if state.intervened:
            return "it is in INTERVENED mode"
        if self._paused_by_hand(state):
            return "it has been paused, but not by the fleet"
        if state.paused:
            return self.instant_actions.with_failure("it stays paused", "stopPause")
        is_docked = state.battery_state.charging and not (state.driving or state.handling_a_load)
        if is_docked and self.instant_actions.was_asked("stopCharging"):
            return self.instant_actions.with_failure("it goes on charging", "stopCharging")
        return state.hindrance

    def held_by_hand(self, state: State) -> bool:
        """Return whether a person has paused the vehicle or is steering it."""
        return state.intervened or self._paused_by_hand(state)

    def is_cancelling(self, state: State) -> bool:
        return state.cancelling or self.instant_actions.under_way("cancelOrder")

    def takes_orders(self, state: State) -> bool:
        held = self.paused or state.paused or state.safety_stop or self.is_cancelling(state)
        return not (
            held or state.intervened or self._must_stay_docked(state) or self.trouble(state)
        )

    def watch(self, has_work: bool) -> None:
        """Request a state from a silent vehicle, and mark it offline after `state_timeout`.

        An idle vehicle is seldom asked, because each request lengthens its list of action states.
        """
        now, timeout = self._clock.now(), self._options.state_timeout
        silence = now - self.heard_at
        if silence > timeout:
            self.state = None
        if now - self._unreadable_at > timeout:
            self.unreadable = ""
        poll_after = min(BUSY_POLL if has_work else math.inf, 0.75 * timeout)
        if silence > poll_after or not self.state:
            self.instant_actions.poll()
        elif self.duplicates.duplicate_states:
            # Two vehicles share this topic, so the states of one keep `silence` short. Poll on a
            # timer instead, to find out when the other stops answering.
            if now > self._duplicates_polled_at + BUSY_POLL:
                self._duplicates_polled_at = now
                self.instant_actions.poll()
        elif self.duplicates.in_doubt:
            self.instant_actions.poll()

    def pause(self, paused: bool) -> None:
        self.paused = paused
        self._paused_by_us |= paused
        self.instant_actions.forget("startPause" if paused else "stopPause")

    def sync(self, state: State, charging: bool, has_work: bool) -> None:
        """Send the instant actions that make the vehicle pause, resume or charge as wanted."""
        self._sync_pause(state)
        self._sync_charging(state, charging, has_work)
        if len(state.instant_action_states) > MAX_INSTANT_STATES:
            self.instant_actions.ask("clearInstantActions")
        else:
            self.instant_actions.forget("clearInstantActions")

    def _paused_by_hand(self, state: State) -> bool:
        return bool(state.paused) and not self._paused_by_us

    def _must_stay_docked(self, state: State) -> bool:
        """Return whether the vehicle has to stop charging before it may get an order.

        One that refuses `stopCharging` and reports only warnings need not. The standard lets a
        vehicle charge as it drives, and has it refuse what it cannot do.
        """
        if not (self._stops_charging and state.battery_state.charging):
            return False
        has_only_warnings = all(error.error_level == "WARNING" for error in state.errors)
        return not (has_only_warnings and self.instant_actions.has_failed("stopCharging"))

    def _sync_pause(self, state: State) -> None:
        """Send `startPause` or `stopPause`.

        A pause made at the vehicle is never ended from here.
        """
        if self.paused and not state.paused:
            self.instant_actions.ask("startPause")
        elif not self.paused and self._paused_by_us:
            if state.paused:
                self.instant_actions.ask("stopPause")
            elif not self.instant_actions.under_way("startPause"):
                self._paused_by_us = False

    def _sync_charging(self, state: State, wanted: bool, has_work: bool) -> None:
        if not wanted:
            self._charge_tries = 0
            self.instant_actions.forget("startCharging")
        if not state.battery_state.charging:
            self.instant_actions.forget("stopCharging")
            # The tries are limited, because a vehicle with a full battery stops charging by itself.
            if wanted and self._charge_tries < CHARGE_TRIES:
                self._charge_tries += self.instant_actions.ask("startCharging")
        elif self.instant_actions.has_failed("stopCharging"):
            if has_work and not state.driving:
                self.instant_actions.ask("stopCharging")
        elif self._stops_charging and (
            not wanted or self.instant_actions.was_asked("stopCharging")
        ):
            self.instant_actions.ask("stopCharging")

    def _on_connected(self) -> None:
        self.instant_actions.poll_after_connecting()

    def _hear(self, message: State | UnreadableState | None) -> None:
        now = self._clock.now()
        if isinstance(message, UnreadableState):
            self.unreadable, self._unreadable_at = message.cause, now
        elif message is None:
            self.state, self.unreadable = None, ""
        elif not self.duplicates.is_stale(message):
            self._take(message, now)
        self._changed()

    def _take(self, state: State, now: float) -> None:
        self.state, self.unreadable, self.heard_at = state, "", now
        self.has_missed_states = state.header_id > self._header_id + 1
        self._header_id = state.header_id
        motion = state.order_id, len(state.node_states), state.driving, state.starting_up
        if motion != self._motion:
            self._motion, self._motion_changed_at = motion, now
        self.duplicates.hear(state, now)
        self.gauge.hear(state)
        self.fallback.note_version(state.version)
        self.instant_actions.hear(state)
