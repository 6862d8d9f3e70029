"""The result of `Coordinator.advance`, which the host publishes."""

from __future__ import annotations

from dataclasses import dataclass, field

from dmapd_fleet.core.model.order import Order
from dmapd_fleet.core.protocol.doors import DoorCommand
from dmapd_fleet.core.protocol.lifts import LiftCommand
from dmapd_fleet.core.protocol.messages import Command


@dataclass
class Update:
    """Holds all that has changed since the last update."""

    commands: list[Command] = field(default_factory=list)
    orders: list[Order] = field(default_factory=list)
    assignments: list[tuple[str, str]] = field(default_factory=list)
    """A (robot id, order id) pair for each robot that has started on an order."""
    doors: list[DoorCommand] = field(default_factory=list)
    lifts: list[LiftCommand] = field(default_factory=list)
    more: bool = False
    """If true, planning was cut short so that moves could be released. Call `advance` again."""
    notices: list[str] = field(default_factory=list)
    """Messages for the operator, which the host writes to its log."""
