"""Plays a scenario's orders and events, so that the fleet learns of none before its time."""

from __future__ import annotations

import heapq
import itertools
from collections.abc import Callable, Iterable
from dataclasses import replace

from dmapd_fleet.core.model.fault import Fault
from dmapd_fleet.core.model.order import Order
from dmapd_fleet.core.model.requests import (
    AddItems,
    CancelOrder,
    ChangeOrder,
    RemoveItems,
    Reply,
    Request,
    SealOrder,
)
from dmapd_fleet.core.model.scenario import Mishap, Scenario
from dmapd_fleet.sim.refill_crew import Refillers


class Script:
    """A scenario's future requests and mishaps, in order of time.

    Every request has an order id or an idempotency key, so it is safe to send it twice.
    """

    def __init__(self, scenario: Scenario) -> None:
        self._queue: list[tuple[float, int, Request | Mishap]] = []
        self._tiebreak = itertools.count()
        self.event_numbers: dict[str, int] = {}
        """Maps a request's idempotency key to its index in the scenario's `events`."""
        self._after_start: dict[str, list[tuple[int, AddItems]]] = {}
        crew = scenario.refill_crew
        self._refillers = Refillers(crew, scenario.site) if crew else None
        releases = {order.request.order: order.release for order in scenario.orders}
        for position, order in enumerate(scenario.orders):
            name = order.request.order
            self._push(order.release, order.request)
            for number, addition in enumerate(order.additions):
                request = AddItems(name, addition.items, key=f"script:{position}+{number}")
                if addition.at is not None:
                    self._push(max(addition.at, order.release), request)
                else:
                    self._after_start.setdefault(name, []).append((addition.after or 0, request))
        for number, event in enumerate(scenario.events):
            at, what = event.at, event.what
            if isinstance(what, AddItems | RemoveItems | ChangeOrder | SealOrder | CancelOrder):
                at = max(at, releases.get(what.order, 0))
            if isinstance(what, Request) and not what.key:
                what = replace(what, key=f"script:{number}")
            if isinstance(what, Request):
                self.event_numbers[what.key] = number
            self._push(at, what)

    @property
    def next_at(self) -> float | None:
        """The step of the next request or mishap, or None if none is scheduled."""
        return self._queue[0][0] if self._queue else None

    @property
    def is_refilling(self) -> bool:
        return bool(self._refillers and self._refillers.at_work)

    def keeps_run_going(self, has_open_orders: bool) -> bool:
        """Whether a run must wait for what is still to come. A refill matters only to an order."""
        refills = self._refillers.at_work if self._refillers and not has_open_orders else 0
        return len(self._queue) > refills

    def due(self, now: float) -> list[Request | Mishap]:
        """Remove and return the requests and mishaps that are due by `now`, earliest first."""
        happened = []
        while self._queue and self._queue[0][0] <= now:
            happened.append(heapq.heappop(self._queue)[2])
        return happened

    def started(self, order: str, at: float) -> None:
        """Schedule the additions that are timed from an order's first assignment to a robot."""
        for after, request in self._after_start.pop(order, ()):
            self._push(at + after, request)

    def see(self, faults: Iterable[Fault], now: float) -> None:
        """Show the fleet's faults to the refill crew, and schedule the refills that it begins."""
        for at, refill in self._refillers.begin(faults, now) if self._refillers else ():
            self._push(at, refill)

    def answered(self, request: Request) -> None:
        """Note that the fleet has answered a request, which frees its worker if it was a refill."""
        if self._refillers:
            self._refillers.finish(request.key)

    def _push(self, at: float, what: Request | Mishap) -> None:
        heapq.heappush(self._queue, (at, next(self._tiebreak), what))


def answer_to(request: Request, reply: Reply, find: Callable[[str], Order | None]) -> str:
    """Return what the judge must be told of a request: "refused", "too_late" or nothing.

    A cancellation or a change is too late once its order's outcome is fixed.
    """
    if not reply.accepted:
        return "refused"
    order = find(request.order) if isinstance(request, CancelOrder | ChangeOrder) else None
    end = order.completion if order else None
    return "too_late" if end and (end.late or isinstance(request, CancelOrder)) else ""
