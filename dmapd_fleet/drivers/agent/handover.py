"""Carries out one pick or delivery for a robot that has no load handling of its own."""

from __future__ import annotations

from collections.abc import Callable

from dmapd_fleet.core.model.site import Site
from dmapd_fleet.core.protocol.messages import Action, Instruction, Outcome
from dmapd_fleet.drivers.agent.hardware import HardwareRequest, HardwareResult
from dmapd_fleet.drivers.base import Context

REPEAT_PERIOD = 0.5
"""A request to the hardware is repeated at this interval, in seconds."""
ANSWER_TIMEOUT = 30.0
"""Hardware that has not answered this many seconds after the site's duration causes a fault."""

Ask = Callable[[HardwareRequest], None]


def steps_for(action: Action, site: Site) -> int:
    """Return the number of steps that a pick or a delivery takes on this site."""
    return site.durations.pick if action is Action.PICK else site.durations.unload


class Handover:
    """Repeats the request for one pick or delivery until the hardware answers.

    With no hardware to ask, it waits for the site's duration.
    """

    def __init__(
        self,
        context: Context,
        instruction: Instruction,
        ask: Ask | None,
        changed: Callable[[], None],
    ) -> None:
        self.begin = context.clock.now()
        self.outcome: Outcome | None = None
        self.trouble = self.remark = ""
        self._clock = context.clock
        self._request = HardwareRequest.of(context.spec.id, instruction)
        self._place = context.site.grid.label(instruction.cell)
        self._ask = ask
        self._changed = changed
        self._due = self.begin + steps_for(instruction.action, context.site) * context.step
        self._open = True

    def start(self) -> None:
        """Send the first request. `changed` is called whenever `outcome` or `trouble` is set."""
        if self._ask:
            self._repeat(self._ask)
        else:
            self._clock.call_at(self._due, lambda: self._end(Outcome.DONE))

    def hear(self, result: HardwareResult) -> None:
        """Take in a result from the hardware, ignoring a late one for an earlier request."""
        request = self._request
        if result.id != request.id:
            return
        if result.outcome is Outcome.DONE:
            self._end(Outcome.DONE)
        elif result.attempt == request.attempt:
            # A station that reports a failure may still have taken a part of the load.
            is_pick = request.action is Action.PICK
            self._end(result.outcome if is_pick else Outcome.UNSURE, result.reason)

    def abandon(self) -> None:
        """Stop asking, because the robot has been moved or an operator has answered."""
        self._open = False

    def _repeat(self, ask: Ask) -> None:
        if not self._open:
            return
        now = self._clock.now()
        self._clock.call_at(now + REPEAT_PERIOD, lambda: self._repeat(ask))
        if now > self._due + ANSWER_TIMEOUT and not self.trouble:
            # The robot still waits: if it drove off, an item could fall on the floor.
            device = "dispenser" if self._request.action is Action.PICK else "station"
            self.trouble = f"the {device} at {self._place} has not confirmed"
            self._changed()
        ask(self._request)

    def _end(self, outcome: Outcome, remark: str = "") -> None:
        if self._open:
            self._open, self.outcome, self.trouble, self.remark = False, outcome, "", remark
            self._changed()
