"""Chooses the module for each item, from what the modules have in stock and in hand."""

from __future__ import annotations

import math
from bisect import insort
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import partial

from dmapd_fleet.core.assignment.opening_hours import OpeningHours
from dmapd_fleet.core.model.grid import Cell
from dmapd_fleet.core.model.order import Item, ItemState
from dmapd_fleet.core.model.site import Dispenser
from dmapd_fleet.core.model.warehouse import Module
from dmapd_fleet.core.warehouse.parts import CustomerOrder, Part

_LEARNING_RATE = 0.1
"""The weight of the latest part in a module's ratio of real to estimated time."""
_RETRY_STEPS = 60
"""A SKU that a module has refused is not asked of it again for this long."""


class ModuleModel:
    """What the book knows of one module, and how long it expects a part to take there."""

    def __init__(self, name: str, module: Module) -> None:
        self.name, self.transfer, self.max_wait = name, module.transfer, module.max_wait
        self.trouble = "has not been heard yet"
        """Why the module picks nothing now, such as "is paused", or an empty string."""
        self.robots = len(module.scenario.robots)
        self._site, self._pace = module.scenario.site, 1.0
        self.kinds = {robot.kind for robot in module.scenario.robots}
        """The kinds of the robots that its file lists."""
        self.hours = OpeningHours(self._site)
        self._dispensers: dict[str, tuple[Dispenser, ...]] = dict(self._site.skus)
        self._claims: Counter[str] = Counter()
        self._load: dict[Part, tuple[float, list[str]]] = {}
        """The parts that it is picking, each with its steps of work and its unpicked SKUs."""
        self._work = 0.0
        self._refusals: dict[str, tuple[float, str]] = {}

    @property
    def parts(self) -> int:
        """The number of parts that it is picking."""
        return len(self._load)

    @property
    def skus(self) -> Collection[str]:
        return self._dispensers.keys()

    def set_stock(self, changed: Mapping[str, tuple[Dispenser, ...]]) -> None:
        self._dispensers |= changed

    def cell_of(self, sku: str) -> Cell:
        return next((each.cell for each in self._dispensers.get(sku, ())), (0, 0))

    def stock(self, sku: str) -> float:
        counts = [each.quantity for each in self._dispensers.get(sku, ())]
        return math.inf if None in counts else sum(filter(None, counts))

    def spare(self, sku: str, but: Part | None = None) -> float:
        """Return the stock that no part but this one has a claim on. It can be negative."""
        own = self._load[but][1].count(sku) if but in self._load else 0
        return self.stock(sku) - self._claims[sku] + own

    def obstacle(self, sku: str, now: float) -> str:
        """Return why the module cannot pick this SKU now, or an empty string."""
        if self.refuses(sku, now):
            return f"has refused {sku}: {self._refusals[sku][1]}"
        if self.opens(now) == math.inf:
            return self.trouble or "has closed its stations"
        return self.trouble or ("" if self.stock(sku) else f"has no {sku} left")

    def opens(self, step: float) -> float:
        """Return the first step from this one at which some station is open. It may be infinite."""
        return min(self.hours.opens(cell, step) for cell in self._site.stations.values())

    def refuses(self, sku: str, now: float) -> bool:
        """Whether the module has lately refused this SKU, so that it must not be asked for it."""
        return now < self._refusals.get(sku, (0, ""))[0]

    def accepts(self, sku: str, now: float) -> bool:
        """Whether the module would take an order for this SKU. It does if it has only run out."""
        return bool(self._dispensers.get(sku)) and not self.refuses(sku, now)

    def suits(self, kind: str, sku: str) -> bool:
        """Whether the module declares the kind that an order asks for, and lets it carry a SKU."""
        kinds = self._site.kinds
        if not kind or kind not in kinds:
            return not kind
        return sku in kinds[kind].skus or not any(sku in each.skus for each in kinds.values())

    def refuse(self, skus: Iterable[str], reason: str, now: float) -> None:
        self._refusals |= dict.fromkeys(skus, (now + _RETRY_STEPS, reason))

    def count(self, part: Part, lines: Sequence[Item]) -> None:
        """Count a part towards the module's load, with these of its items. With none, forget it."""
        work, unpicked = self._load.pop(part, (0, []))
        self._work -= work
        self._claims.subtract(unpicked)
        if lines:
            unpicked = [item.sku for item in lines if item.state is ItemState.WAITING]
            self._load[part] = (work := self.trip(unpicked)), unpicked
            self._work += work
            self._claims.update(unpicked)

    def trip(self, skus: Iterable[str]) -> float:
        """Estimate the steps of a round trip from a station, by the nearest dispenser each time."""
        left, durations = [self.cell_of(sku) for sku in skus], self._site.durations
        stations = self._site.stations.values()
        steps: float = len(left) * (durations.pick + 2 * durations.turn) + durations.unload
        if not left:
            return steps
        here = min(stations, key=partial(self._distance, left[0]))
        while left:
            left.remove(nearest := min(left, key=partial(self._distance, here)))
            steps, here = steps + self._distance(here, nearest), nearest
        return steps + min(self._distance(here, each) for each in stations)

    def duration(self, skus: Iterable[str]) -> float:
        """Estimate the steps until a part that is sent now leaves the module."""
        return self._pace * (self.trip(skus) + self._queue())

    def learn(self, estimated: float, took: float) -> None:
        """Correct the estimates by a part that was neither held nor changed."""
        if estimated > 0:
            self._pace *= min(max(took / estimated, 0.2), 5) ** _LEARNING_RATE

    def burden(self, trip: float) -> float:
        """Estimate the steps by which a trip of this length delays other orders, in all."""
        return self._pace * trip * min(len(self._load) / max(self.robots, 1), 2) ** 2

    def _distance(self, a: Cell, b: Cell) -> float:
        """Guess the steps between two cells. `learn` makes up for detours."""
        site = self._site
        if not site.graph:
            return abs(a[0] - b[0]) + abs(a[1] - b[1])
        rides = (lift.longest_trip for lift in site.lifts.values())
        ride = max(rides, default=0) * (site.level(a) != site.level(b))
        return math.dist(site.position(a), site.position(b)) / site.frame.cell_size + ride

    def _queue(self) -> float:
        robots, parts = max(self.robots, 1), len(self._load)
        return max(parts + 1 - robots, 0) / robots * self._work / max(parts, 1)


def trouble_of(is_paused: bool, has_alarm: bool, robots: int) -> str:
    """Return the `trouble` of a module that is up, and has this many robots in service."""
    if has_alarm:
        return "has its alarm on"
    return "is paused" if is_paused else "" if robots else "has no robot in service"


class Sourcing:
    """Puts each item of an order into a part."""

    def __init__(self, modules: Mapping[str, ModuleModel]) -> None:
        self._modules = modules

    def stockists(self, sku: str, kind: str = "") -> list[ModuleModel]:
        """List the modules that have a SKU, and where robots of any `kind` given may fetch it."""
        found = [each for each in self._modules.values() if sku in each.skus]
        if not kind:
            return found
        found = [each for each in found if each.suits(kind, sku)]
        return [each for each in found if kind in each.kinds] or found

    def has_alternative(self, order: CustomerOrder, module: str, sku: str, now: float) -> bool:
        """Whether another module could pick one more of this SKU for the order now."""
        # `assign` allows for the order's unsent items too, and would put a withdrawn one back.
        unsent = (part for part in order.parts if not part.name)
        taken = Counter(p.module for p in unsent for item in order.lines_of(p) if item.sku == sku)
        others = (each for each in self.stockists(sku, order.kind) if each.name != module)
        return any(
            not each.obstacle(sku, now) and each.spare(sku) > taken[each.name] for each in others
        )

    def assign(self, order: CustomerOrder, now: float) -> None:
        """Choose anew for every item that has not been sent to a module."""
        for part in [part for part in order.parts if not part.name]:
            order.parts.remove(part)
            self._modules[part.module].count(part, ())
        placed = {number for part in order.parts for number in part.lines}
        loose = [item for item in order.items if item.wanted and item.number not in placed]
        parts = {part.module: part for part in order.parts if part.takes_items}
        kept_back: dict[str, Part] = {}
        """The items that their module would refuse wait in parts of their own."""
        taken: Counter[tuple[str, str]] = Counter()
        # The items that have no choice go first, so that the others can join their trips.
        for item in sorted(loose, key=lambda item: len(self.stockists(item.sku, order.kind))):
            able = self._able(item.sku, order.kind, taken, now)
            if not able:
                continue  # The warehouse file no longer has a module with this SKU.
            module = able[0] if len(able) == 1 else self._best(order, parts, item, able, now)
            group = parts if module.accepts(item.sku, now) else kept_back
            if module.name not in group:
                order.parts.append(group.setdefault(module.name, Part(module.name)))
            insort(group[module.name].lines, item.number)
            item.cell = module.cell_of(item.sku)
            taken[module.name, item.sku] += 1

    def arrival(self, order: CustomerOrder, part: Part, now: float) -> float:
        """Estimate the step at which a part is at consolidation, if nothing holds it."""
        module = self._modules[part.module]
        if part.left is not None:
            return part.left + module.transfer
        if part.eta is not None:
            return max(part.eta, now) + module.transfer
        unpicked = (item.sku for item in order.lines_of(part) if item.state is ItemState.WAITING)
        return module.opens(now + module.duration(unpicked)) + module.transfer

    def _able(
        self, sku: str, kind: str, taken: Counter[tuple[str, str]], now: float
    ) -> list[ModuleModel]:
        """Return the modules that are best placed to pick a SKU: those that work and have it."""

        def rank(module: ModuleModel) -> tuple[bool, bool, bool]:
            is_short = module.spare(sku) <= taken[module.name, sku]
            return not module.accepts(sku, now), is_short, bool(module.obstacle(sku, now))

        best = min(map(rank, stockists := self.stockists(sku, kind)), default=None)
        return [each for each in stockists if rank(each) == best]

    def _best(
        self,
        order: CustomerOrder,
        parts: Mapping[str, Part],
        item: Item,
        able: Sequence[ModuleModel],
        now: float,
    ) -> ModuleModel:
        """Choose the module that makes the order soonest, allowing for the delay to others."""
        rest = max((self.arrival(order, each, now) for each in order.shipment), default=now)

        def cost(module: ModuleModel) -> tuple[float, bool]:
            part = parts.get(module.name)
            lines = order.lines_of(part) if part else []
            before = [each.sku for each in lines if each.state is ItemState.WAITING]
            after = [*before, item.sku]
            arrival = module.opens(now + module.duration(after)) + module.transfer
            burden = module.burden(module.trip(after) - module.trip(before))
            return max(arrival, rest) + burden, not part

        return min(able, key=cost)
