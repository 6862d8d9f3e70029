"""Turns the changes to orders into the feed's events, which a host stores with the changes."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from dmapd_fleet.core.model import changes
from dmapd_fleet.core.model.changes import Amendment, ChangeLog, OrderEvent
from dmapd_fleet.core.model.clock_time import time_text
from dmapd_fleet.core.model.fault import Fault
from dmapd_fleet.core.model.feed_event import ORDER_COMPLETED, ORDER_DELIVERED, FeedEvent
from dmapd_fleet.core.model.order import Item, ItemState, Order
from dmapd_fleet.core.model.requests import TIME_FIELDS
from dmapd_fleet.core.model.timeline import Timeline

ORDER_TYPES = {
    OrderEvent.PLACED: "order.placed",
    Amendment.ITEMS_ADDED: "order.items_added",
    Amendment.REOPENED: "order.reopened",
    Amendment.ITEMS_REMOVED: "order.items_removed",
    OrderEvent.AMENDED: "order.changed",
    Amendment.SEALED: "order.sealed",
    Amendment.CANCELLED: "order.cancelled",
    Amendment.CANCELLED_TOO_LATE: "order.cancelled_too_late",
    OrderEvent.STARTED: "order.assigned",
    OrderEvent.PICKED: "order.picked",
    OrderEvent.DELIVERED: ORDER_DELIVERED,
    OrderEvent.SET_BACK: "order.set_back",
    OrderEvent.LATE: "order.late",
    OrderEvent.COMPLETED: ORDER_COMPLETED,
}
_WITH_TERMS = "order.placed", "order.changed", "order.sealed"
_WITH_METADATA = "order.placed", "order.reopened", "order.cancelled", ORDER_COMPLETED


class OrderFeed:
    """Makes an event of each line of an order's history, and of the faults that it is shown."""

    def __init__(self, log: ChangeLog, timeline: Callable[[], Timeline | None]) -> None:
        self._log, self._timeline = log, timeline
        self._events: list[FeedEvent] = []
        log.listen(changes.OrderNoted, lambda noted: self._on_order(noted.change))

    def add(self, kind: str, text: str, data: dict[str, Any] | None = None, **more: Any) -> None:
        """Add an event that happens now. `more` are further fields of `FeedEvent`."""
        now, timeline = self._log.clock.now, self._timeline()
        time = timeline.seconds_at(now) if timeline else 0
        event = FeedEvent(kind, now, text, data or {}, self._log.user, time=time, **more)
        self._events.append(event)

    def add_faults(
        self, changed: Iterable[str], faults: Mapping[str, Fault], announced: dict[str, Fault]
    ) -> None:
        """Add an event for each changed fault that has opened or closed, and update `announced`."""
        for name in changed:
            if (fault := faults.get(name)) and name not in announced:
                announced[name] = fault
                self._add_fault("fault.opened", fault)
            elif not fault and name in announced:
                self._add_fault("fault.closed", announced.pop(name))

    def unsaved(self) -> list[FeedEvent]:
        """Return the events since `saved` was last called, the oldest first."""
        return self._events

    def saved(self) -> None:
        self._events = []

    def _add_fault(self, kind: str, fault: Fault) -> None:
        data = {"fault": fault.id, "kind": fault.kind, "subject": fault.subject, "cell": fault.cell}
        self.add(kind, fault.text, data)

    def _on_order(self, change: changes.OrderChanged) -> None:
        order, kind = change.subject, ORDER_TYPES[change.amendment or change.event]
        order.event_count += 1
        data: dict[str, Any] = {"state": order.state}
        if change.robot:
            data["robot"] = change.robot
        if items := change.items:
            data["items"] = _items(items)
        if kind in _WITH_TERMS:
            data |= self._terms(order)
        if kind in (ORDER_DELIVERED, ORDER_COMPLETED):
            data["station"] = order.station
        if kind == ORDER_COMPLETED and (end := order.completion):
            seconds, timeline = end.flowtime, self._timeline()
            if timeline:
                seconds = timeline.seconds_between(order.release, order.release + end.flowtime)
            delivered = _items(order.items_in(ItemState.DELIVERED))
            data |= {"items": delivered, "late": end.late, "flowtime_seconds": round(seconds, 3)}
        if kind in _WITH_METADATA:
            data["metadata"] = order.metadata
        is_asked = change.event in (OrderEvent.PLACED, OrderEvent.AMENDED) and bool(self._log.user)
        revision = order.event_count
        self.add(kind, change.cause, data, order=order.id, revision=revision, is_action=is_asked)

    def _terms(self, order: Order) -> dict[str, Any]:
        names = "station", "priority", "split", "in_order", "hold", "sealed", *TIME_FIELDS
        terms = {name: getattr(order, name) for name in names}
        terms |= {name: given for name in ("van", "kind") if (given := getattr(order, name))}
        timeline = self._timeline()
        for term, name in TIME_FIELDS.items():
            time = order.given_times.get(term)
            if not time and timeline and terms[term] is not None:
                time = timeline.time_of(terms[term])
            terms[name] = time_text(time) or None
        return terms


def _items(items: Sequence[Item]) -> list[dict[str, Any]]:
    return [
        {"item": each.number, "sku": each.sku or None, "cell": each.cell, "state": each.state}
        for each in items
    ]
