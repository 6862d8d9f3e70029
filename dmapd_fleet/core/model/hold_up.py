"""Hold-ups: the records of what kept an order waiting, and for how long."""

from __future__ import annotations

from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

MAX_HOLD_UPS = 40
"""The most hold-ups that an order keeps. A new one then merges into the last of the same cause."""
_BRIEF_STEPS = 10
"""Waits in traffic of fewer steps than this are merged, since a trip may have dozens."""


class Cause(StrEnum):
    """The kinds of thing that an order waits for."""

    NO_ROBOT = "no_robot"
    PAUSE = "pause"
    CLOSURE = "closure"
    STOCK = "stock"
    CHARGING = "charging"
    QUEUE = "queue"
    """Other robots are served first, at a station or a dispenser, or a lift is on its way."""
    TRAFFIC = "traffic"
    """Another robot is in the way."""
    FAULT = "fault"
    HOLD = "hold"
    """The customer has put the order on hold."""
    HOURS = "hours"
    """The order's station is closed, or would be when the order arrived."""


class Reason(NamedTuple):
    """Why an order is not moving. `cause` is None if it is no delay, as before the release time."""

    cause: Cause | None
    text: str


WAITING_FOR_A_ROBOT = Reason(Cause.NO_ROBOT, "waiting for a robot")


@dataclass(slots=True)
class HoldUp:
    """One wait, or the sum of several brief ones."""

    cause: Cause
    text: str
    since: float
    steps: float | None = None
    """The length of the wait in steps, or None while it lasts."""


def end_last(hold_ups: list[HoldUp], now: float) -> None:
    """End the current hold-up. If it was brief or the list is full, merge it with an older one."""
    last = hold_ups.pop()
    last.steps = steps = round(now - last.since, 3)
    if steps <= 0:
        return
    is_brief = last.cause in (Cause.TRAFFIC, Cause.QUEUE) and steps < _BRIEF_STEPS
    near = hold_ups if len(hold_ups) >= MAX_HOLD_UPS else hold_ups[-2:] if is_brief else []
    if earlier := next((each for each in reversed(near) if each.cause is last.cause), None):
        earlier.steps = round((earlier.steps or 0) + steps, 3)
        if earlier.text != last.text:
            earlier.text = f"{earlier.text.removesuffix(', and more')}, and more"
    else:
        hold_ups.append(last)
