"""Simulates the people who refill dispensers, for runs with ROS and without."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import count

from dmapd_fleet.core.model.fault import Fault, FaultKind
from dmapd_fleet.core.model.requests import AddStock
from dmapd_fleet.core.model.scenario import RefillCrew
from dmapd_fleet.core.model.site import Shelf, Site


class Refillers:
    """Sends each free worker to the most urgent dispenser that is low or empty.

    Like real workers, they know only the fleet's list of faults, and confirm with a request.
    """

    def __init__(self, crew: RefillCrew, site: Site) -> None:
        self._crew, self._numbers = crew, count()
        self._usual = {
            (sku, each.cell): max(each.quantity or 0, each.reorder_level or 0)
            for sku, places in site.skus.items()
            for each in places
        }
        self._under_way: dict[str, Shelf] = {}
        """Maps the key of each refill that is not yet answered to its dispenser."""

    @property
    def at_work(self) -> int:
        """The number of workers who are making a refill."""
        return len(self._under_way)

    def begin(self, faults: Iterable[Fault], now: float) -> list[tuple[int, AddStock]]:
        """Begin what refills can be begun. Return each one's request, with the step to send it."""
        if self.at_work >= self._crew.workers:
            return []
        begun = []
        for shelf in _tasks(faults):
            if self.at_work < self._crew.workers and shelf not in self._under_way.values():
                key = f"refill:{now:.0f}:{next(self._numbers)}"
                self._under_way[key] = shelf
                quantity = self._crew.quantity or self._usual.get(shelf) or 1
                begun.append((int(now) + self._crew.steps, AddStock(*shelf, quantity, key=key)))
        return begun

    def finish(self, key: str) -> None:
        """Free the worker whose request had this key, if it was a worker's."""
        self._under_way.pop(key, None)


def _tasks(faults: Iterable[Fault]) -> list[Shelf]:
    """List the dispensers to refill, the most urgent first."""
    urgency: dict[Shelf, tuple[float, float]] = {}
    for fault in faults:
        if fault.cell and fault.kind is FaultKind.REFILL:
            urgency[fault.subject, fault.cell] = fault.urgency
        elif fault.cell and fault.subject and fault.kind is FaultKind.EMPTY:
            # A dispenser with no reorder level has no forecast, and is due since it ran out.
            urgency.setdefault((fault.subject, fault.cell), (fault.since, fault.since))
    return sorted(urgency, key=lambda shelf: (urgency[shelf], shelf))
