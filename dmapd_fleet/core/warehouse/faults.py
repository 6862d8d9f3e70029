"""Lists what a person must do at consolidation or after a restore, until it is ticked off."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping

from dmapd_fleet.core.coordinator.requests.checks import Refused
from dmapd_fleet.core.model.changes import OrderEvent
from dmapd_fleet.core.model.fault import Fault, FaultKind
from dmapd_fleet.core.model.order import named
from dmapd_fleet.core.model.requests import Refusal, TickOff
from dmapd_fleet.core.warehouse.accounts import Accounts
from dmapd_fleet.core.warehouse.parts import CustomerOrder, Part


class BookFaults:
    """Keeps the order book's own faults. Those of robots and dispensers are their modules'."""

    def __init__(self, accounts: Accounts) -> None:
        self._accounts = accounts
        self.open: dict[str, Fault] = {}
        self.unsaved: dict[str, Fault | None] = {}
        """The faults that a host has yet to store. The value is None for one that has gone."""

    def load(self, faults: Mapping[str, Fault | None]) -> None:
        self.open = {name: fault for name, fault in faults.items() if fault}

    def tick_off(self, request: TickOff) -> None:
        if not self.open.pop(request.fault, None):
            raise Refused("id", "there is no such fault that can be ticked off", Refusal.UNKNOWN)
        self.unsaved[request.fault] = None

    def note_restore(self) -> None:
        text = "The order book was restored from a backup, and all that it was told since is lost"
        self._put(FaultKind.RESTORE, "", text)

    def note_overdue(self, order: CustomerOrder, part: Part, limit: float) -> None:
        items = order.lines_of(part)
        cause = f"{named(items)} has been out of {part.module} for over {limit:g} steps"
        self._accounts.record(order, OrderEvent.SET_BACK, cause, items)
        self._put(FaultKind.OVERDUE, order.id, f"Order {order.id}: {cause}", _suffix(order, part))

    def note_returns(self, order: CustomerOrder, part: Part) -> None:
        """List what a finished part holds that is not wanted. Its module lists any other's."""
        if not part.seen or part.seen.last_delivery is None or part.seen.is_cancelled:
            return
        wanted = Counter(() if order.cancelled_too_late else order.wanted_of(part))
        unwanted = Counter(part.seen.delivered) - wanted
        if unwanted.total() > part.returns:
            part.returns, self._accounts.to_store[order] = unwanted.total(), None
            goods = ", ".join(f"{count} x {sku}" for sku, count in unwanted.items())
            text = f"Returns of order {order.id} have gone to consolidation: {goods}"
            self._put(FaultKind.RETURNS, order.id, text, _suffix(order, part))

    def _put(self, kind: FaultKind, subject: str, text: str, suffix: str = "") -> None:
        name = f"{kind}{suffix}"
        fault = Fault(name, kind, subject, None, text, self._accounts.now)
        self.open[name] = self.unsaved[name] = fault


def _suffix(order: CustomerOrder, part: Part) -> str:
    return f"-{order.serial}-{part.module}-{min(part.lines, default=0)}"
