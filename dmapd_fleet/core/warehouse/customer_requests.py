"""Handles customers' requests. A handler that refuses one raises `Refused` before any change."""

from __future__ import annotations

import json
import math
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from dmapd_fleet.core.coordinator.orders.order_times import Moment, cut_off_of, moment_of, note_time
from dmapd_fleet.core.coordinator.requests import checks
from dmapd_fleet.core.coordinator.requests.checks import Refused
from dmapd_fleet.core.model import requests
from dmapd_fleet.core.model.changes import Amendment, OrderEvent
from dmapd_fleet.core.model.fields import Items
from dmapd_fleet.core.model.metadata import metadata_text
from dmapd_fleet.core.model.order import Item, ItemState, OrderState, named
from dmapd_fleet.core.model.requests import ORDER_TERMS, TIME_FIELDS, Refusal
from dmapd_fleet.core.model.vans import CutOff
from dmapd_fleet.core.model.warehouse import CONSOLIDATION, CONSOLIDATION_CELL
from dmapd_fleet.core.warehouse.accounts import Accounts
from dmapd_fleet.core.warehouse.parts import CustomerOrder
from dmapd_fleet.core.warehouse.sourcing import Sourcing

_GONE = "delivered, or on its way to consolidation"


class CustomerRequests:
    """Applies each request to the book's own record. The modules follow through the outbox."""

    def __init__(
        self, accounts: Accounts, sourcing: Sourcing, vans: Mapping[str, CutOff], first_stamp: int
    ) -> None:
        self._accounts, self._sourcing, self._first_stamp = accounts, sourcing, first_stamp
        self._vans, self.next_serial = vans, 0
        self.handlers: dict[type[requests.Request], Callable[[Any], None]] = {
            requests.NewOrder: self._place,
            requests.AddItems: self._add,
            requests.RemoveItems: self._remove,
            requests.RemoveItem: self._remove_one,
            requests.ReplaceItems: self._replace,
            requests.ChangeOrder: self._change,
            requests.SealOrder: self._seal,
            requests.CancelOrder: self._cancel,
        }

    def draft(self, request: requests.NewOrder) -> CustomerOrder:
        """Check a new order, and return it without its items. This changes nothing."""
        if other := self._accounts.find(request.order):
            reason = f"order '{other.id}' exists, and differs (its state is {other.state})"
            raise Refused("id", reason, Refusal.CONFLICT)
        _check_station(request)
        now, timeline = self._accounts.now, self._accounts.timeline
        moments = {term: moment_of(request, term, timeline) for term in TIME_FIELDS}
        if request.release == math.inf:
            raise Refused("release", "it must be a step that will come")
        if (moments["release"].step or 0) <= now:
            moments["release"] = Moment(now)
        if request.van:
            release = moments["release"].step or 0
            moments["deadline"] = cut_off_of(request, release, self._vans, timeline)
        if request.hold and moments["hold_until"].step is not None:
            raise Refused("hold_until", "an order is held until a time or until sealed, not both")
        self._skus(request.items, request.kind)
        terms = {name: getattr(request, name) for name in ORDER_TERMS}
        terms |= {
            term: None if each.step == math.inf else each.step for term, each in moments.items()
        }
        order = CustomerOrder(request.order, self.next_serial, station=CONSOLIDATION_CELL, **terms)
        order.given_times = {term: each.time for term, each in moments.items() if each.time}
        if request.metadata is not None:
            order.metadata = json.loads(metadata_text(request.metadata))
        order.hold |= request.hold_until == math.inf
        return order

    def _place(self, request: requests.NewOrder) -> None:
        order = self.draft(request)
        self.next_serial += 1
        order.stamp = self._first_stamp + self.next_serial
        items = self._append(order, self._skus(request.items, order.kind))
        cause = f"placed with {len(items)} item{'s' * (len(items) != 1)}"
        self._accounts.record(order, OrderEvent.PLACED, cause, items)

    def _add(self, request: requests.AddItems) -> None:
        order = self._unsealed(request.order)
        earlier = sum(item.wanted for item in order.items)
        self._extend(order, self._skus(request.items, order.kind, earlier))

    def _remove(self, request: requests.RemoveItems) -> None:
        order = self._unsealed(request.order)
        left, chosen = _removable(order), []
        for position, sku in enumerate(request.items):
            if not (item := next((item for item in left if item.sku == sku), None)):
                reason = f"the order holds no such item that is not {_GONE}"
                raise Refused(f"items[{position}]", reason, Refusal.CONFLICT)
            left.remove(item)
            chosen.append(item)
        self._take_out(order, chosen)

    def _remove_one(self, request: requests.RemoveItem) -> None:
        order = self._unsealed(request.order)
        if not (chosen := [item for item in _removable(order) if item.number == request.item]):
            reason = f"the order has no such item that is still wanted and not {_GONE}"
            raise Refused("item", reason, Refusal.CONFLICT)
        self._take_out(order, chosen)

    def _replace(self, request: requests.ReplaceItems) -> None:
        order = self._unsealed(request.order)
        asked = Counter(self._skus(request.items, order.kind))
        held = Counter(item.sku for item in order.items if item.wanted)
        surplus, dropped = held - asked, []
        for item in _removable(order):
            if surplus[item.sku]:
                surplus[item.sku] -= 1
                dropped.append(item)
        for sku in +surplus:
            raise Refused("items", f"that leaves out '{sku}', which is {_GONE}", Refusal.CONFLICT)
        if new := list((asked - held).elements()):
            self._extend(order, new)
        if dropped:
            self._take_out(order, dropped)

    def _change(self, request: requests.ChangeOrder) -> None:
        order, accounts = self._uncancelled(request.order), self._accounts
        if order.finished is not None:
            raise Refused("id", f"order '{order.id}' is complete", Refusal.CONFLICT)
        _check_station(request)
        deadline = moment_of(request, "deadline", accounts.timeline)
        hold = moment_of(request, "hold_until", accounts.timeline)
        if request.split and order.in_order:
            raise Refused("split", "it is picked in order, by one robot", Refusal.CONFLICT)
        if hold.step is not None:
            self._hold(order, hold.step, hold)
        if deadline.step is not None:
            note_time(order, "deadline", deadline.time)
            order.deadline = None if deadline.step == math.inf else deadline.step
            how = "lifted" if order.deadline is None else f"moved to step {order.deadline:.0f}"
            accounts.record(order, OrderEvent.AMENDED, f"deadline {how}")
        for name in "priority", "split":
            if (value := getattr(request, name)) is not None:
                setattr(order, name, value)
                accounts.record(order, OrderEvent.AMENDED, f"{name} set to {str(value).lower()}")

    def _hold(self, order: CustomerOrder, until: float, given: Moment) -> None:
        lifts = until <= self._accounts.now
        is_handed_over = len(_removable(order)) < sum(item.wanted for item in order.items)
        if not lifts and (order.sealed or is_handed_over):
            reason = "it is sealed" if order.sealed else "part of it has been handed over"
            raise Refused("hold_until", f"the order cannot be held: {reason}", Refusal.CONFLICT)
        note_time(order, "hold_until", None if lifts else given.time)
        order.hold, order.hold_until = (
            until == math.inf,
            None if lifts or until == math.inf else until,
        )
        how = "it is sealed" if order.hold else f"step {until:.0f}"
        cause = "its hold is lifted" if lifts else f"held until {how}"
        self._accounts.record(order, OrderEvent.AMENDED, cause)

    def _seal(self, request: requests.SealOrder) -> None:
        if not (order := self._uncancelled(request.order)).sealed:
            if order.is_held(now := self._accounts.now):
                note_time(order, "hold_until", None)
            order.sealed, order.hold = True, False
            order.hold_until = order.hold_until and min(order.hold_until, now)
            self._accounts.record(order, OrderEvent.AMENDED, "sealed", amendment=Amendment.SEALED)

    def _cancel(self, request: requests.CancelOrder) -> None:
        order, accounts = self._known(request.order), self._accounts
        if _is_cancelled(order):
            return
        order.hold = False
        if order.completion:
            order.cancelled_too_late, items = True, _removable(order)
            cause, kind = "cancelled, but it had been complete", Amendment.CANCELLED_TOO_LATE
        else:
            order.state, order.finished = OrderState.CANCELLED, accounts.now
            accounts.totals.cancelled += 1
            items = [item for item in order.items if item.wanted]
            cause, kind = "cancelled", Amendment.CANCELLED
        _call_off(items)
        accounts.record(order, OrderEvent.AMENDED, cause, items, kind)

    def _skus(self, places: Items, kind: str, earlier: int = 0) -> list[str]:
        checks.item_count(earlier + len(places))
        for position, place in enumerate(places):
            if not isinstance(place, str):
                raise Refused(f"items[{position}]", "a cell does not say which module: name a SKU")
            if not self._sourcing.stockists(place):
                raise Refused(f"items[{position}]", f"there is no SKU '{place}'")
            if not self._sourcing.stockists(place, kind):
                reason = f"no module with '{place}' declares a kind '{kind}' that may carry it"
                raise Refused(f"items[{position}]", reason)
        return list(map(str, places))

    def _append(self, order: CustomerOrder, skus: Sequence[str]) -> list[Item]:
        first, batch = len(order.items), max((item.batch + 1 for item in order.items), default=0)
        for number, sku in enumerate(skus, first):
            cell = self._sourcing.stockists(sku, order.kind)[0].cell_of(sku)
            order.items.append(Item(order.id, number, sku, cell, batch))
        return order.items[first:]

    def _extend(self, order: CustomerOrder, skus: Sequence[str]) -> None:
        kind = Amendment.ITEMS_ADDED if order.finished is None else Amendment.REOPENED
        items, order.finished = self._append(order, skus), None
        self._accounts.record(order, OrderEvent.AMENDED, f"{named(items)} added", items, kind)

    def _take_out(self, order: CustomerOrder, items: Sequence[Item]) -> None:
        if len(items) == sum(item.wanted for item in order.items):
            raise Refused("items", "that would leave nothing: cancel the order", Refusal.CONFLICT)
        _call_off(items)
        cause = f"{named(items)} removed"
        self._accounts.record(order, OrderEvent.AMENDED, cause, items, Amendment.ITEMS_REMOVED)

    def _known(self, name: str) -> CustomerOrder:
        if order := self._accounts.find(name):
            return order
        raise Refused("id", f"there is no order '{name}'", Refusal.UNKNOWN)

    def _uncancelled(self, name: str) -> CustomerOrder:
        if _is_cancelled(order := self._known(name)):
            raise Refused("id", f"order '{name}' was cancelled", Refusal.CONFLICT)
        return order

    def _unsealed(self, name: str) -> CustomerOrder:
        if (order := self._uncancelled(name)).sealed:
            raise Refused("items", f"order '{name}' is sealed", Refusal.CONFLICT)
        return order


def _check_station(request: requests.NewOrder | requests.ChangeOrder) -> None:
    if request.station not in (None, CONSOLIDATION):
        raise Refused("station", f"every order of a warehouse goes to {CONSOLIDATION}")


def _removable(order: CustomerOrder) -> list[Item]:
    """List the items that no module has handed over, the unpicked ones first."""
    gone: set[Item] = set()
    for part in order.parts:
        delivered = Counter(part.seen.delivered if part.seen else ())
        for item in sorted(order.lines_of(part), key=lambda item: item.state is ItemState.WAITING):
            if part.left is not None or delivered[item.sku] > 0:
                delivered[item.sku] -= 1
                gone.add(item)
    states = ItemState.WAITING, ItemState.ON_BOARD
    return [
        item for state in states for item in reversed(order.items_in(state)) if item not in gone
    ]


def _call_off(items: Sequence[Item]) -> None:
    """A picked item is left to its module, which lists it among its returns."""
    for item in items:
        item.state = ItemState.REMOVED if item.state is ItemState.WAITING else ItemState.RETURNED


def _is_cancelled(order: CustomerOrder) -> bool:
    return order.state is OrderState.CANCELLED or order.cancelled_too_late
