"""An entry in the feed, which is the stored list of every change to a fleet."""

from __future__ import annotations

from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import Any

from dmapd_fleet.core.model.clock_time import time_text

ORDER_COMPLETED = "order.completed"
ORDER_DELIVERED = "order.delivered"
FLEET_RESTORED = "fleet.restored"
_CHANGES = {
    "order": "placed items_added reopened items_removed changed sealed cancelled "
    "cancelled_too_late assigned picked delivered set_back late completed",
    "fleet": "paused resumed restored",
    "alarm": "raised ended",
    "zone": "switched",
    "robot": "paused resumed unpaused added draining removed stop_confirmed sent called_back",
    "cells": "closed opened",
    "closure": "lifted",
    "stock": "set added removed",
    "fault": "opened closed ticked_off",
    "site": "changed",
}
EVENT_TYPES = [f"{what}.{how}" for what, changes in _CHANGES.items() for how in changes.split()]


@dataclass(slots=True)
class FeedEvent:
    """One change. docs/reference/feed.md lists the types, and the `data` of each."""

    type: str
    step: float
    text: str
    """What happened, in words for people."""
    data: dict[str, Any] = field(default_factory=dict)
    user: str = ""
    """The name of the user whose request made the change, if it came with one."""
    order: str = ""
    revision: int = 0
    """The number of events that the order has had, including this one."""
    is_action: bool = False
    """Whether the log of actions lists the event."""
    time: float = 0
    """The clock time in seconds since 1970, or 0 if it is not known."""
    number: int = 0
    """The event's place in the feed. The store sets it, the cursor and the id."""
    cursor: str = ""
    id: str = ""
    """Tells the event from every other. Unlike the cursor, it is the same after a restore."""

    def as_json(self) -> dict[str, Any]:
        """Return the event as its readers get it, whether by HTTP, by webhook or over ROS."""
        return {
            "cursor": self.cursor,
            "type": self.type,
            "time": time_text(datetime.fromtimestamp(round(self.time, 3), UTC)),
            "step": self.step,
            "order": self.order or None,
            "revision": self.revision or None,
            "user": self.user or None,
            "text": self.text,
            "data": self.data,
        }
