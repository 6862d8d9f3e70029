"""Follows each part from its module's answers and sightings to its arrival at consolidation."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass

from dmapd_fleet.core.model.changes import OrderEvent
from dmapd_fleet.core.model.order import ItemState, named
from dmapd_fleet.core.model.requests import Refusal, Reply
from dmapd_fleet.core.warehouse.accounts import Accounts
from dmapd_fleet.core.warehouse.faults import BookFaults
from dmapd_fleet.core.warehouse.outbox import TOLERANCE
from dmapd_fleet.core.warehouse.parts import Ask, CustomerOrder, Part, Sighting
from dmapd_fleet.core.warehouse.slots import Slots
from dmapd_fleet.core.warehouse.sourcing import ModuleModel

_ROUNDING = 0.01


@dataclass
class ConsolidationTotals:
    """Counts what has happened at consolidation since the book was started."""

    slot_steps: float = 0
    """The steps for which parts have waited in slots, summed over the slots."""
    went_ahead: int = 0
    """The parts that went on without the rest of their order, as a late addition can force."""
    overdue: int = 0
    """The parts that were outside their module for longer than its `max_wait`."""
    moved: int = 0
    """The items that were taken back from one module for another."""


class Progress:
    """Updates parts, and the items and the history of their orders."""

    def __init__(
        self,
        accounts: Accounts,
        modules: Mapping[str, ModuleModel],
        slots: Slots,
        faults: BookFaults,
    ) -> None:
        self._faults = faults
        self._accounts, self._modules, self._slots = accounts, modules, slots
        self.totals = ConsolidationTotals()

    def answered(self, order: CustomerOrder, part: Part, reply: Reply) -> None:
        """Take in a module's answer to the request in a part's outbox."""
        out = part.outgoing
        assert out
        part.outgoing, part.is_stale = None, True
        seen = part.seen.wanted if part.seen else {}
        # A key that has been used is this very request, sent before with other clock times.
        if reply.accepted or reply.field == "key":
            if out.ask is Ask.WITHDRAW:
                self._detach(order, part, out.skus[0], seen[out.skus[0]] - 1)
            elif out.ask is Ask.CANCEL:
                part.is_stale = False
                self._close(order, part, "has cancelled")
        elif out.ask is Ask.PLACE and reply.refusal is Refusal.CONFLICT:
            part.name, part.is_stale = "", False  # Its id is taken, so the book gives it another.
        elif out.ask in (Ask.PLACE, Ask.ADD) and reply.refusal is not Refusal.UNKNOWN:
            at = int(reply.field[6:-1]) if reply.field.startswith("items[") else None
            skus = out.skus if at is None else [out.skus[at]]
            self._modules[part.module].refuse(skus, reply.reason, self._accounts.now)
            for sku in set(out.skus):
                self._detach(order, part, sku, seen.get(sku, 0))
            part.is_closed = out.ask is Ask.PLACE
            part.is_stale = not part.is_closed
        elif out.ask is Ask.HOLD:
            part.is_committed = True
            if order.is_held(self._accounts.now):
                cause = f"the hold came too late for {part.module}, which is handing its part over"
                self._accounts.record(order, OrderEvent.SET_BACK, cause)
        elif out.ask in (Ask.REMOVE, Ask.WITHDRAW):
            (part.kept if out.ask is Ask.REMOVE else part.begun)[out.skus[0]] = seen[out.skus[0]]
        self._accounts.touch(order)

    def sighted(self, order: CustomerOrder, part: Part, seen: Sighting | None) -> None:
        """Take in the module's order as it is now. None says that the module does not have it."""
        before, was_stale = part.seen, part.is_stale
        part.seen, part.is_stale = seen or before, False
        if seen == before and seen and not was_stale:
            return None
        self._accounts.touch(order)
        if not seen or seen.is_cancelled:
            return self._close(order, part, "has cancelled" if seen else "has lost")
        if not (was_stale or seen.picked.items() < (before or seen).picked.items()):
            part.begun = {}  # A pick that was under way may have failed.
        if seen.crew and not (before and before.crew):
            robot = f"{part.module}/{seen.crew[0]}"
            order.started = self._accounts.now if order.started is None else order.started
            self._note_crew(order)
            self._accounts.record(order, OrderEvent.STARTED, f"assigned to {robot}", robot=robot)
        self._note_crew(order)
        return self.follow(order, part)

    def follow(self, order: CustomerOrder, part: Part) -> None:
        """Bring a part's items into line with its last sighting, and notice that it has left."""
        if not (part.seen and part.is_picking and (lines := order.lines_of(part))):
            return
        picked = Counter(part.seen.picked)
        for item in sorted(lines, key=lambda item: item.state is ItemState.WAITING):
            picked[item.sku] -= 1
            if picked[item.sku] >= 0 and item.state is ItemState.WAITING:
                robot = f"{part.module}/{part.seen.robots[item.sku]}"
                item.state, item.robot = ItemState.ON_BOARD, robot
                cause = f"{robot} picked {item.sku}"
                self._accounts.record(order, OrderEvent.PICKED, cause, [item], robot=robot)
            elif picked[item.sku] < 0 and item.state is ItemState.ON_BOARD:
                item.state, item.robot = ItemState.WAITING, ""
                cause = f"{part.module} must pick {item.sku} anew"
                self._accounts.record(order, OrderEvent.SET_BACK, cause, [item])
        if not Counter(order.wanted_of(part)) - Counter(part.seen.delivered):
            part.left = min(part.seen.last_delivery or self._accounts.now, self._accounts.now)
            self._note_crew(order)
            self._accounts.touch(order)

    def arrive(self, order: CustomerOrder) -> None:
        """Take in the parts that have reached consolidation. The last completes the order."""
        travelling = [part for part in order.shipment if part.is_travelling]
        for part in sorted(travelling, key=self.arrival):
            if (at := self.arrival(part)) > self._accounts.now:
                break
            items, part.has_arrived = order.lines_of(part), True
            for item in items:
                item.state = ItemState.DELIVERED
            order.last_delivery = max(at, order.last_delivery or 0)
            cause = f"{named(items)} arrived from {part.module}"
            self._accounts.record(order, OrderEvent.DELIVERED, cause, items)
            if not order.items_in(ItemState.WAITING, ItemState.ON_BOARD):
                return self._complete(order, order.last_delivery)
            if order.slot is None or at < order.slot_from - TOLERANCE:
                self.send_ahead(order, [part])
            elif order.waits_since is None:
                order.waits_since = max(at, order.slot_from)
        if order.finished is None and not order.items_in(ItemState.WAITING, ItemState.ON_BOARD):
            # What it was waiting for has been removed.
            is_waiting = bool(order.shipment)
            self._complete(order, self._accounts.now if is_waiting else order.last_delivery or 0)
        return self._check_waits(order, order.shipment, self._accounts.now)

    def send_ahead(self, order: CustomerOrder, parts: list[Part]) -> None:
        """Let parts that are at consolidation go on, as there is no slot in which they can wait."""
        self._ship(order, parts, self._accounts.now)
        self.totals.went_ahead += len(parts)
        items = [item for part in parts for item in order.lines_of(part)]
        cause = f"{named(items)} went on ahead, as no slot was free to wait in"
        self._accounts.record(order, OrderEvent.SET_BACK, cause, items)

    def leave_slot(self, order: CustomerOrder, at: float) -> None:
        if order.waits_since is not None:
            self.totals.slot_steps += at - order.waits_since
        self._slots.release(order)
        self._accounts.to_store[order] = None

    def arrival(self, part: Part) -> float:
        """Return the step at which a part that has left its module is at consolidation."""
        assert part.left is not None
        return part.left + self._modules[part.module].transfer

    def _complete(self, order: CustomerOrder, at: float) -> None:
        self._ship(order, order.shipment, at)
        self.leave_slot(order, at)
        self._accounts.complete(order, at)

    def _ship(self, order: CustomerOrder, parts: list[Part], at: float) -> None:
        self._check_waits(order, parts, at)
        for part in parts:
            part.is_shipped = True

    def _check_waits(self, order: CustomerOrder, parts: list[Part], at: float) -> None:
        for part in parts:
            limit = self._modules[part.module].max_wait
            if limit is None or part.left is None or part.is_overdue:
                continue
            if at - part.left > limit + _ROUNDING:
                part.is_overdue = True
                self.totals.overdue += 1
                self._faults.note_overdue(order, part, limit)

    def _detach(self, order: CustomerOrder, part: Part, sku: str, keep: int) -> None:
        """Take all but `keep` of a part's items of one SKU out of it, to be sourced anew."""
        lines = [item for item in order.lines_of(part) if item.sku == sku]
        for item in sorted(lines, key=lambda item: item.state is ItemState.WAITING)[keep:]:
            part.lines.remove(item.number)
            item.state, item.robot = ItemState.WAITING, ""
            self.totals.moved += 1
            why = self._modules[part.module].obstacle(sku, self._accounts.now) or "gave it up"
            cause = f"{sku} is taken back from {part.module}, which {why}"
            self._accounts.record(order, OrderEvent.SET_BACK, cause, [item])

    def _close(self, order: CustomerOrder, part: Part, how: str) -> None:
        was_picking, part.is_closed = part.is_picking, True
        self._note_crew(order)
        if was_picking and (items := order.lines_of(part)):
            part.lines.clear()
            for item in items:
                item.state, item.robot = ItemState.WAITING, ""
            cause = f"{part.module} {how} its part, so {named(items)} will be picked anew"
            self._accounts.record(order, OrderEvent.SET_BACK, cause, items)

    def _note_crew(self, order: CustomerOrder) -> None:
        order.crew = [
            f"{part.module}/{robot}"
            for part in order.parts
            if part.seen and part.is_picking
            for robot in part.seen.crew
        ]
