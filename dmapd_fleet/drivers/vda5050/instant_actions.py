"""Sends instant actions, and follows each through the vehicle's states until it has ended."""

from __future__ import annotations

import logging
import math
import uuid
from collections import deque
from dataclasses import dataclass

from dmapd_fleet.drivers.base import Context
from dmapd_fleet.drivers.vda5050.dialect_fallback import DialectFallback
from dmapd_fleet.drivers.vda5050.mqtt_link import MqttLink
from dmapd_fleet.drivers.vda5050.state import State

RESEND = 1.0
"""A message that has had no effect is sent again after this many seconds."""
RETRY_FAILED = 5.0
"""An instant action that has failed is tried again after this many seconds."""

log = logging.getLogger(__name__)


@dataclass
class _InstantAction:
    """Holds the latest instant action of one type."""

    id: str
    sent_at: float
    failure: str = ""
    """The reason for the last failure. It is kept through retries until one succeeds."""
    listed: bool = False
    """This is true if the vehicle's last state listed the action."""
    again_at: float | None = None
    """The earliest time for another action of this type, or None until this one has ended."""


class InstantActions:
    """Runs at most one instant action of each type, and repeats it only if no state lists it.

    It sends none that the standard forbids in the vehicle's last known operating mode.
    """

    def __init__(self, context: Context, link: MqttLink, fallback: DialectFallback) -> None:
        self._fallback = fallback
        self._last_state: State | None = None
        # Each pair is a recent action's id and the `actions_key` under which it was sent.
        self._sent: deque[tuple[str, str]] = deque(maxlen=8)
        self._robot, self._clock, self._link = context.spec.id, context.clock, link
        self._asked: dict[str, _InstantAction] = {}
        self._polled_at: dict[str, float] = {}
        self._heard_at = -math.inf

    def ask(self, action_type: str, **parameters: object) -> bool:
        """Send this instant action if it is due, and return whether it was sent.

        Call it repeatedly, for as long as its effect is wanted and does not show in the state.
        """
        now, asked = self._clock.now(), self._asked.get(action_type)
        if not self._is_allowed(action_type):
            return False
        if asked is None or (asked.again_at is not None and now >= asked.again_at):
            failure = asked.failure if asked else ""
            asked = _InstantAction(f"{action_type}-{uuid.uuid4().hex}", now, failure)
            self._asked[action_type] = asked
        elif asked.again_at is not None or self.under_way(action_type):
            return False
        else:
            self._fallback.note_instant_unanswered()
        # A repeat keeps its id, so that a vehicle which did hear the first can tell.
        asked.sent_at = now
        self._send(action_type, asked.id, **parameters)
        return True

    def under_way(self, action_type: str) -> bool:
        """Return whether this action is running or in transit.

        If no state has come since the action should have arrived, this also requests one.
        """
        asked = self._asked.get(action_type)
        if asked is None or asked.again_at is not None:
            return False
        if asked.listed:
            return True
        due = asked.sent_at + RESEND
        if self._heard_at < due <= self._clock.now():
            self.poll()
        return self._heard_at < due

    def was_asked(self, action_type: str) -> bool:
        return action_type in self._asked

    def has_failed(self, action_type: str) -> bool:
        """Return whether this action has failed, and no retry is under way."""
        asked = self._asked.get(action_type)
        return bool(asked and asked.failure) and not self.under_way(action_type)

    def with_failure(self, text: str, action_type: str) -> str:
        """Return the text, followed by the reason for this action's failure if it has failed."""
        asked = self._asked.get(action_type)
        return f"{text}: {asked.failure}" if asked and asked.failure else text

    def forget(self, action_type: str) -> None:
        """Stop following this action, because it has had its effect or is no longer wanted."""
        self._asked.pop(action_type, None)

    def poll(self, id_prefix: str = "") -> None:
        """Send a `stateRequest` whose id has this prefix, unless one has only just been sent."""
        now = self._clock.now()
        self._polled_at = {key: at for key, at in self._polled_at.items() if now < at + RESEND}
        if id_prefix in self._polled_at or not self._is_allowed("stateRequest"):
            return
        self._polled_at[id_prefix] = now
        # A caller that gives a prefix waits for a state that lists the request, so a repeat means
        # that the last request went unanswered.
        if id_prefix and any(sent.startswith(id_prefix) for sent, _ in self._sent):
            self._fallback.note_instant_unanswered()
        self._send("stateRequest", id_prefix + uuid.uuid4().hex)

    def poll_after_connecting(self) -> None:
        """Request a state over a new connection, since any earlier request is lost."""
        self._polled_at.clear()
        self.poll()

    def hear(self, state: State) -> None:
        self._heard_at = now = self._clock.now()
        self._last_state = state
        if heard := [key for sent, key in self._sent if state.action(sent)]:
            self._fallback.note_instant_answered(heard[-1])
        for action_type, asked in self._asked.items():
            if asked.again_at is not None:
                continue
            action, error = state.action(asked.id), state.error_about(asked.id)
            asked.listed = action is not None
            if action and action.action_status == "FINISHED":
                asked.failure, asked.again_at = "", now + RESEND
            elif action.ended if action else error:
                why = error or (action and action.result_description)
                failure = f"{action_type} failed" + (f" ({why})" if why else "")
                if failure != asked.failure:
                    log.warning("robot %s: %s", self._robot, failure)
                asked.failure, asked.again_at = failure, now + RETRY_FAILED

    def _is_allowed(self, action_type: str) -> bool:
        return self._last_state is None or self._last_state.allows(action_type)

    def _send(self, action_type: str, action_id: str, **parameters: object) -> None:
        self._sent.append((action_id, self._fallback.actions_key))
        self._link.instant(action_type, action_id, parameters)
