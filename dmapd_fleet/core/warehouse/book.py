"""The order book, which both the warehouse's simulator and its node host."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from dmapd_fleet.core.coordinator.orders.archive import Archive, MemoryArchive
from dmapd_fleet.core.coordinator.requests import checks
from dmapd_fleet.core.coordinator.requests.idempotency import apply_once
from dmapd_fleet.core.model.order import Order
from dmapd_fleet.core.model.requests import (
    EndAlarm,
    NewOrder,
    RaiseAlarm,
    Refusal,
    Reply,
    Request,
    Resume,
    SetStock,
    TickOff,
)
from dmapd_fleet.core.model.timeline import Timeline
from dmapd_fleet.core.model.totals import Totals
from dmapd_fleet.core.model.warehouse import Warehouse
from dmapd_fleet.core.warehouse import outbox
from dmapd_fleet.core.warehouse.accounts import Accounts
from dmapd_fleet.core.warehouse.customer_requests import CustomerRequests
from dmapd_fleet.core.warehouse.faults import BookFaults
from dmapd_fleet.core.warehouse.outlook import Outlook
from dmapd_fleet.core.warehouse.pacing import Pacing
from dmapd_fleet.core.warehouse.parts import CustomerOrder, Part, Sighting
from dmapd_fleet.core.warehouse.progress import Progress
from dmapd_fleet.core.warehouse.slots import Slots
from dmapd_fleet.core.warehouse.sourcing import ModuleModel, Sourcing

_REVIEW_STEPS = 10
"""Every open order is looked at at least this often, as modules' loads and stock change."""
_NOT_OURS = Reply(Refusal.INVALID, "", "the order book takes requests about orders: ask a module")
_NO_ALARM = Reply(
    Refusal.INVALID, "", "a warehouse has no alarm of its own: raise or end it at each module"
)


class WarehouseBook:
    """Takes customers' requests and what modules say, and fills an outbox. Times are in steps.

    A host keeps `modules` up to date, and calls `advance` after any input and once every step. It
    sends what `outbox` lists, and passes each reply to `answered`. It passes a module's order to
    `sighted` whenever that has changed, and whenever `unseen` lists it.
    """

    def __init__(
        self, warehouse: Warehouse, archive: Archive | None = None, first_stamp: int = 0
    ) -> None:
        self.modules = {name: ModuleModel(name, each) for name, each in warehouse.modules.items()}
        self.accounts = accounts = Accounts(archive or MemoryArchive())
        self.slots = Slots(warehouse.slots, self.modules)
        self._sourcing = sourcing = Sourcing(self.modules)
        self.requests = CustomerRequests(accounts, sourcing, warehouse.site.vans, first_stamp)
        self.faults = BookFaults(accounts)
        self.requests.handlers |= {TickOff: self.faults.tick_off, Resume: self._resume}
        self.progress = Progress(accounts, self.modules, self.slots, self.faults)
        self.pacing = Pacing(accounts, self.modules, sourcing, self.slots, self.progress)
        self._outlook = Outlook(accounts, self.modules, sourcing, self.pacing.queue)
        self._parts: dict[str, dict[str, tuple[CustomerOrder, Part]]] = {
            n: {} for n in self.modules
        }
        """For each module, the parts that it may still work on, by their ids there."""
        self._review_at: dict[CustomerOrder, float] = {}
        self._estimates: dict[Part, tuple[float, int]] = {}
        """For each part that was sent with no hold, its estimated steps and its number of items."""

    @property
    def orders(self) -> Mapping[str, CustomerOrder]:
        """The open orders."""
        return self.accounts.open

    @property
    def totals(self) -> Totals:
        return self.accounts.totals

    @property
    def timeline(self) -> Timeline | None:
        return self.accounts.timeline

    @property
    def open_late(self) -> int:
        late = (order for order in self.orders.values() if order.late)
        return sum(not (order.completion and order.completion.late) for order in late)

    @property
    def awaits_a_time(self) -> bool:
        """Whether some order will move on by itself, with no module at work."""
        now = self.accounts.now
        for order in self.orders.values():
            parts = order.shipment
            opens = (self.modules[part.module].opens(now) for part in parts)
            instants = order.release, order.hold_until or 0, order.slot_from, *opens
            is_travelling = any(part.is_travelling for part in parts)
            if is_travelling or any(now < at < math.inf for at in instants):
                return True
        return False

    def set_timeline(self, timeline: Timeline | None) -> None:
        """Set the mapping of steps to clock times. Terms given as clock times get new steps."""
        self.accounts.timeline = timeline
        for module in self.modules.values():
            module.hours.set_timeline(timeline)
        for order in self.orders.values() if timeline else ():
            for term, time in order.given_times.items():
                if timeline and (term == "deadline" or getattr(order, term) > self.accounts.now):
                    setattr(order, term, timeline.step_of(time))
                    self.accounts.touch(order)

    def load(self, orders: Sequence[CustomerOrder], now: float) -> None:
        """Take up the stored orders. Their modules are asked for them before anything is sent."""
        self.accounts.log.clock.now = now
        for order in orders:
            for part in order.parts:
                part.is_stale |= bool(part.seen) and not (part.outgoing or part.is_closed)
                if part.name and not part.is_closed:
                    self._parts[part.module][part.name] = order, part
            self.accounts.touch(order)
        self.slots.load(orders)

    def order(self, name: str) -> CustomerOrder | None:
        """Look an order up by its id, whether it is open or finished."""
        return self.accounts.find(name)

    def request(self, request: Request, now: float) -> Reply:
        """Apply a customer's request, or refuse it and change nothing."""
        if not (handler := self.requests.handlers.get(type(request))):
            return _NO_ALARM if isinstance(request, RaiseAlarm | EndAlarm) else _NOT_OURS
        self.accounts.log.user = request.user
        try:
            return self._once(request, handler, now, remember=True)
        finally:
            self.accounts.log.user = ""

    def check(self, change: NewOrder | SetStock, now: float) -> Reply:
        """Return the reply that `request` would give now, without applying the change."""
        if isinstance(change, SetStock):
            return _NOT_OURS
        return self._once(change, self.requests.draft, now, remember=False)

    def outbox(self, module: str) -> Iterator[Request]:
        """Yield the requests that a module has yet to answer. Each is safe to send again."""
        if self.accounts.is_paused:
            return iter(())
        return (
            outbox.as_request(*each) for each in self._parts[module].values() if each[1].outgoing
        )

    def unseen(self, module: str) -> list[str]:
        """List the ids of the module's orders that the book is waiting to see."""
        return [name for name, (_, part) in self._parts[module].items() if part.is_stale]

    def parts_in(self, module: str) -> Mapping[str, tuple[CustomerOrder, Part]]:
        """Return the parts that a module may still work on, by their ids there."""
        return self._parts[module]

    def answered(self, module: str, request: Request, reply: Reply) -> None:
        """Take in a module's reply. A request that it could not store stays in the outbox."""
        name = str(getattr(request, "order", ""))
        order, part = self._parts[module].get(name) or (None, None)
        is_awaited = part and part.outgoing and part.outgoing.key == request.key
        if order and part and is_awaited and reply.refusal is not Refusal.UNAVAILABLE:
            self.progress.answered(order, part, reply)
            if not part.name:
                del self._parts[module][name]
                self._track(order, part, is_taken=True)

    def sighted(self, module: str, name: str, seen: Order | None) -> None:
        """Take in a module's order, as read after every answer so far. None says it has none."""
        order, part = self._parts[module].get(name) or (None, None)
        if order and part and not part.outgoing and (part.seen or part.is_stale):
            self.progress.sighted(order, part, Sighting.of(seen) if seen else None)
            if seen:
                self.forecast(module, seen)

    def forecast(self, module: str, seen: Order) -> None:
        """Take in a module's ETA and reason for one of its orders. It need not be the latest."""
        if found := self._parts[module].get(seen.id):
            found[1].eta, found[1].reason = seen.eta, seen.reason

    def advance(self, now: float) -> list[CustomerOrder]:
        """Act on what has changed, and return the orders whose status should be published."""
        accounts = self.accounts
        accounts.log.clock.now = now = max(now, accounts.now)
        accounts.to_review |= {order: None for order, at in self._review_at.items() if at <= now}
        before = {
            order: _status(order) for order in accounts.to_review if order not in accounts.to_store
        }
        reviewed: dict[CustomerOrder, None] = {}
        # A slot that one order frees may be taken by another in the same round.
        while accounts.to_review or not reviewed:
            while accounts.to_review:
                self._update(order := next(iter(accounts.to_review)))
                accounts.to_review.pop(order)
                reviewed[order] = None
            self.pacing.give_slots()
            if not reviewed and not accounts.to_review:
                return []
        for part in (part for order in reviewed for part in order.parts if not part.name):
            self.modules[part.module].count(part, ())
        for order in reviewed:
            self._steer(order)
        accounts.to_review.clear()
        return [order for order in reviewed if before.get(order) != _status(order)]

    def _once(
        self, request: Request, apply: Callable[[Any], object], now: float, remember: bool
    ) -> Reply:
        accounts = self.accounts
        accounts.log.clock.now = max(now, accounts.now)
        try:
            checks.declared_limits(request)
            reply = apply_once(request, apply, accounts.archive, accounts.now, remember=remember)
        except checks.Refused as refused:
            return refused.reply
        is_repeat = reply.repeated and isinstance(request, NewOrder)
        order = self.order(getattr(request, "order", "")) if is_repeat else None
        return replace(reply, state=order.state) if order else reply

    def _resume(self, request: Resume) -> None:
        if request.robot or not self.accounts.is_paused:
            raise checks.Refused("", _NOT_OURS.reason)
        self.accounts.is_paused = False

    def _update(self, order: CustomerOrder) -> None:
        """Work out an order's parts, how far they have come, and whether it needs a slot."""
        if self.accounts.now >= order.release or order.finished is not None:
            sent = [(part, len(part.lines)) for part in order.parts if part.name]
            self._sourcing.assign(order, self.accounts.now)
            if any(len(part.lines) != count for part, count in sent):
                self.accounts.to_store[order] = None
        for part in order.parts:
            self.progress.follow(order, part)
            self.faults.note_returns(order, part)
            if not part.name:
                # It counts for this round, or a wave of orders would all choose the same module.
                self.modules[part.module].count(part, order.lines_of(part))
        if order.finished is None:
            self.progress.arrive(order)
        self.pacing.review(order)

    def _steer(self, order: CustomerOrder) -> None:
        """Put an order's next requests in the outbox, and decide when to look at it again."""
        now = self.accounts.now
        instants = [now + _REVIEW_STEPS, order.release, order.hold_until or 0]
        for part in list(order.parts):
            if not part.name and (at := self.pacing.send_at(order, part)) > now:
                instants.append(at)
                continue
            self._fill_outbox(order, part)
            if part.is_closed and not part.seen:
                order.parts.remove(part)  # It was refused, and retries must not pile up.
                self.accounts.to_store[order] = None
            if part.left is not None:
                instants.append(self.progress.arrival(part))
        self._outlook.refresh(order)
        if order.finished is None or any(self._is_tracked(part) for part in order.parts):
            self._review_at[order] = min(at for at in instants if at > now)
        else:
            self._review_at.pop(order, None)
            self.accounts.put_away(order)

    def _fill_outbox(self, order: CustomerOrder, part: Part) -> None:
        now, module = self.accounts.now, self.modules[part.module]
        terms, lines = self.pacing.terms(order, part), order.lines_of(part)
        if not part.name:
            self._track(order, part)
            part.sent = now
            if terms.gate <= now:
                self._estimates[part] = module.duration(item.sku for item in lines), len(lines)

        def should_move(sku: str) -> bool:
            is_stuck = module.obstacle(sku, now)
            return bool(is_stuck) and self._sourcing.has_alternative(order, part.module, sku, now)

        if request := outbox.next_request(order, part, terms, now, should_move):
            part.outgoing, self.accounts.to_store[order] = request, None
        module.count(part, lines if part.is_picking else ())
        if terms.gate == math.inf or not part.is_picking:
            estimate, items = self._estimates.pop(part, (0, 0))
            if part.left is not None and part.sent is not None and items == len(lines):
                module.learn(estimate, part.left - part.sent)
        if not (part.is_picking or part.outgoing or part.is_stale) and self._is_tracked(part):
            del self._parts[part.module][part.name]

    def _track(self, order: CustomerOrder, part: Part, is_taken: bool = False) -> None:
        """Give a part an id that no other part in its module has."""
        tracked = self._parts[part.module]
        name = outbox.name_for(order, part.module, is_taken)
        while name in tracked:
            name = outbox.name_for(order, part.module, is_taken=True)
        part.name, tracked[name] = name, (order, part)

    def _is_tracked(self, part: Part) -> bool:
        return self._parts[part.module].get(part.name, (None, None))[1] is part


def _status(order: CustomerOrder) -> object:
    return order.reason, order.late, order.eta and round(order.eta)
