"""What a scenario asked of each order, and what the trace says came of it."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from dmapd_fleet.core.model import requests
from dmapd_fleet.core.model.fields import Place
from dmapd_fleet.core.model.grid import Cell
from dmapd_fleet.core.model.scenario import Scenario, ScriptedOrder
from dmapd_fleet.sim.judge.hold import Hold

_ANSWERS = "refused", "too_late"


@dataclass(eq=False)
class Parcel:
    """One picked item."""

    cell: Cell
    kind: str
    """The kind of the robot that picked it."""
    written_off: bool = False
    """Whether the item was stranded on a robot or returned, so that another may be picked."""


@dataclass
class Account:
    """Everything that happened to one order. Times are steps, and infinity means never."""

    order: ScriptedOrder
    stations: list[Place | None]
    """The station that the order first named (None for any), and each that it was changed to."""
    deadline: float | None
    hold: Hold
    added: list[tuple[float, Sequence[Place]]] = field(default_factory=list)
    removed: list[Place] = field(default_factory=list)
    cancelled: float = math.inf
    sealed: float = math.inf
    was_split: bool = False
    """Whether a change to the order has allowed several robots to share it."""
    cancelled_too_late: bool = False
    """Whether the order was already complete when it was cancelled, so that it still counts."""
    was_late: bool = False
    """Whether the order had already been completed late when its deadline or terms changed."""
    started: float = math.inf
    finished: float = 0
    picked: list[Parcel] = field(default_factory=list)
    delivered: list[Parcel] = field(default_factory=list)
    delivered_to: Cell | None = None
    early: str = ""
    """An error message for a hand-over during the order's hold.

    It is raised only if the order ends up short of items, because the robot may just have been
    handing back items that were no longer wanted.
    """

    @property
    def late(self) -> bool:
        return self.was_late or (self.deadline is not None and self.finished > self.deadline)

    @property
    def counts(self) -> bool:
        """Whether the order must be complete, and is in the run's figures."""
        return self.cancelled == math.inf or self.cancelled_too_late

    def asked_for(self, by: float, slack: float, shift: float = 0) -> list[Place]:
        """List the items that had been ordered by step `by`, the earliest first.

        `shift` is added to the steps of the order's own additions, only to sort them among events.

        Sealing an order shuts out later additions. The step of an addition that is timed from the
        order's first assignment is inexact, so it counts if it was due before `sealed + slack`.
        """
        batches = [(-math.inf, 0.0, self.order.request.items)]
        batches += ((at, at, items) for at, items in self.added)
        for addition in self.order.additions:
            if addition.at is None:
                due = self.started + (addition.after or 0)
                in_time = due < self.sealed + slack or self.sealed == math.inf
            else:
                due, in_time = addition.at, addition.at <= self.sealed
            if in_time:
                batches.append((due + shift, due, addition.items))
        batches.sort(key=lambda batch: batch[0])
        return [item for _, due, items in batches if due <= by for item in items]

    def wanted(self, slack: float) -> Counter[Place]:
        """Count the items that must have been delivered by the end of the run.

        If the order was cancelled after it had been complete, its additions are not required.
        """
        asked = (
            self.order.request.items
            if self.cancelled_too_late
            else self.asked_for(math.inf, -slack)
        )
        return Counter(asked) - Counter(self.removed)


def open_accounts(scenario: Scenario, events: Iterable[Mapping[str, Any]]) -> dict[str, Account]:
    """Make an account for each order, and apply the scenario's requests to it.

    The trace's `events` say which of those requests were refused or came too late.
    """
    answers = {event.get("event"): event["type"] for event in events if event["type"] in _ANSWERS}
    accounts = {
        each.request.order: Account(
            each, [each.request.station], scenario.deadline_of(each.request), Hold(each.request)
        )
        for each in scenario.orders
    }
    for number, event in sorted(enumerate(scenario.events), key=lambda each: each[1].at):
        account, answer = accounts.get(getattr(event.what, "order", "")), answers.get(number)
        if not account or answer == "refused":
            continue
        at = max(event.at, account.order.release)
        match event.what:
            case requests.AddItems() | requests.RemoveItems() if account.sealed < math.inf:
                # A sealed order refuses these, but a trace from ROS does not record that.
                pass
            case requests.AddItems(items=items):
                account.added.append((event.at, items))
            case requests.RemoveItems(items=items):
                account.removed += items
            case requests.ChangeOrder(deadline=deadline, station=station, hold_until=hold_until):
                account.stations += [station] if station else []
                account.deadline = account.deadline if deadline is None else deadline
                account.was_split |= bool(event.what.split)
                account.was_late |= answer == "too_late"
                if hold_until is not None:
                    account.hold.move(at, hold_until)
            case requests.SealOrder():
                account.sealed = min(at, account.sealed)
                account.hold.seal(at)
            case requests.CancelOrder():
                account.cancelled = min(event.at, account.cancelled)
                account.cancelled_too_late |= answer == "too_late"
                account.hold.cancel(at)
    return accounts
