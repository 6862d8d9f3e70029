"""Checks that the parts of a scenario agree: names exist, and cells are free and reachable."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain

from dmapd_fleet.core.model import requests
from dmapd_fleet.core.model.fields import Place, as_written
from dmapd_fleet.core.model.floor_rules import CHARGER
from dmapd_fleet.core.model.grid import Cell
from dmapd_fleet.core.model.limits import MAX_ITEMS
from dmapd_fleet.core.model.robot import RobotSpec
from dmapd_fleet.core.model.scenario import Jam, Mishap, Scenario, ScriptedOrder, Stick
from dmapd_fleet.files.document_error import DocumentError, KeyPath
from dmapd_fleet.files.scenarios.graph_consistency import graph_errors, stop_errors
from dmapd_fleet.files.text import quoted, unknown

_Errors = Iterator[DocumentError]


def document_errors(scenario: Scenario) -> _Errors:
    """Yield every inconsistency in a scenario that has already passed its schema."""
    return _ConsistencyCheck(scenario).all()


class _ConsistencyCheck:
    def __init__(self, scenario: Scenario) -> None:
        self.scenario, self.site, self.grid = scenario, scenario.site, scenario.site.grid
        events = [event.what for event in scenario.events]
        added_robots = [what.spec for what in events if isinstance(what, requests.AddRobot)]
        fleet = [*scenario.robots, *added_robots]
        self.robots = {robot.id for robot in fleet}
        self.kind_of = {robot.id: robot.kind for robot in fleet}
        self.switched = {what.zone for what in events if isinstance(what, requests.SwitchZone)}
        self.kinds = {*self.site.kinds, *(robot.kind for robot in fleet if robot.kind)}
        self.orders = {order.request.order for order in scenario.orders}
        self.skus = {sku: [one.cell for one in places] for sku, places in self.site.skus.items()}
        for what in events:
            if isinstance(what, requests.SetStock) and what.sku:
                self.skus.setdefault(what.sku, []).append(what.cell)
        self.station_regions = self._regions(list(self.site.stations.values()))
        self.robot_regions = self._regions([robot.start for robot in fleet if robot.start])
        if not self.robot_regions:
            # No robot has a start cell, so assume that the robots can reach the stations.
            self.robot_regions = self.station_regions

    def all(self) -> _Errors:
        yield from self._robots()
        if graph := self.site.graph:
            yield from graph_errors(self.scenario, graph)
        yield from self._site()
        yield from self._rules()
        yield from _duplicate_ids("orders", [order.request.order for order in self.scenario.orders])
        for index, order in enumerate(self.scenario.orders):
            yield from self._order(order, ("orders", index))
        for index, event in enumerate(self.scenario.events):
            yield from self._event(event.what, ("events", index))

    def _regions(self, cells: Sequence[Cell]) -> set[int]:
        """Return the connected regions of the grid in which these cells lie."""
        return {self.grid.region(cell) for cell in cells if self.grid.is_free(cell)}

    def _on_map(self, cell: Cell, where: KeyPath) -> _Errors:
        if not self.grid.contains(cell):
            last = self.grid.label((self.grid.width - 1, self.grid.height - 1))
            yield DocumentError(
                where, f"{self.grid.label(cell)} is off the map, which runs from [0, 0] to {last}"
            )

    def _free(self, cell: Cell, where: KeyPath) -> _Errors:
        yield from self._on_map(cell, where)
        if self.grid.contains(cell) and not self.grid.is_free(cell):
            yield DocumentError(where, f"{self.grid.label(cell)} is blocked", cell)

    def _reachable(self, cell: Cell, where: KeyPath) -> _Errors:
        if not self.grid.is_free(cell):
            yield from self._free(cell, where)
        elif self.robot_regions and self.grid.region(cell) not in self.robot_regions:
            cause = f"{self.grid.label(cell)} is unreachable: no robot can drive there and back"
            yield DocumentError(where, cause, cell)
        else:
            yield from stop_errors(self.site, cell, where)

    def _robots(self) -> _Errors:
        yield from _duplicate_ids("robots", [robot.id for robot in self.scenario.robots])
        standing: dict[Cell, RobotSpec] = {}
        for index, robot in enumerate(self.scenario.robots):
            if robot.start:
                where = "robots", index, "start"
                yield from self._free(robot.start, where)
                if (first := standing.setdefault(robot.start, robot)) is not robot:
                    cause = f"{quoted(first.id)} starts in {self.grid.label(robot.start)} too"
                    yield DocumentError(where, cause, robot.start)

    def _site(self) -> _Errors:
        for name, cell in self.site.stations.items():
            yield from self._reachable(cell, ("stations", name))
        for name in self.site.station_hours:
            if name not in self.site.stations:
                cause = unknown("station", name, self.site.stations)
                yield DocumentError(("station_hours", name), cause)
        for key, cells in (("parking", self.site.parking), ("chargers", self.site.chargers)):
            for index, cell in enumerate(cells):
                yield from self._reachable(cell, (key, index))
        for sku, dispensers in self.site.skus.items():
            first: dict[Cell, int] = {}
            for index, dispenser in enumerate(dispensers):
                where: KeyPath = ("skus", sku, index) if len(dispensers) > 1 else ("skus", sku)
                yield from self._reachable(dispenser.cell, where)
                if first.setdefault(dispenser.cell, index) != index:
                    yield DocumentError(
                        where, f"{self.grid.label(dispenser.cell)} is listed twice", dispenser.cell
                    )
        if self.site.battery and not self.site.chargers:
            yield DocumentError(("battery",), "batteries need at least one cell in chargers")

    def _rules(self) -> _Errors:
        site, doorways = self.site, dict[Cell, str]()
        for name, zone in site.zones.items():
            for index, cell in enumerate(zone.cells):
                yield from self._free(cell, ("zones", name, "cells", index))
            # A kind that is misspelt here would leave the zone open to the robots that it is for.
            for kind in zone.barred:
                if kind not in self.kinds:
                    yield DocumentError(("zones", name, "barred"), self._unknown_kind(kind))
        for name, door in site.doors.items():
            for index, cell in enumerate(door.cells):
                yield from self._free(cell, where := ("doors", name, "cells", index))
                if (other := doorways.setdefault(cell, name)) != name:
                    cause = f"{self.grid.label(cell)} is the doorway of {quoted(other)} too"
                    yield DocumentError(where, cause, cell)
        for name, its in site.kinds.items():
            for sku in its.skus:
                if sku not in self.skus:
                    yield DocumentError(("kinds", name, "skus"), unknown("SKU", sku, self.skus))
        for index, robot in enumerate(self.scenario.robots):
            if robot.kind and site.kinds and robot.kind not in site.kinds:
                cause = unknown("kind", robot.kind, site.kinds)
                yield DocumentError(("robots", index, "kind"), cause)
        for key, cells in (("parking", site.parking), ("chargers", site.chargers)):
            for index, cell in enumerate(cells):
                yield from self._restful(cell, (key, index))

    def _unknown_kind(self, kind: str) -> str:
        cause = unknown("kind", kind, self.kinds)
        return cause if "?" in cause else f"{cause}: give it to a robot, or list it under kinds"

    def _restful(self, cell: Cell, where: KeyPath, kind: str = "") -> _Errors:
        """Refuse a cell in which robots are meant to stay, if a rule always forbids that."""
        for name, door in self.site.doors.items():
            if cell in door.cells:
                cause = f"is the doorway of {quoted(name)}, where no robot may rest"
                yield DocumentError(where, f"{self.grid.label(cell)} {cause}", cell)
        for name, zone in self.site.zones.items():
            is_always_on = zone.active and not zone.hours and name not in self.switched
            if is_always_on and (zone.keep_clear or kind in zone.barred) and cell in zone.cells:
                rule = "where no robot may rest" if zone.keep_clear else f"which bars kind {kind}"
                cause = f"{self.grid.label(cell)} is in the zone {quoted(name)}, {rule}"
                yield DocumentError(where, cause, cell)

    def _items(self, items: Sequence[Place], where: KeyPath) -> _Errors:
        for index, item in {as_written(items, at): each for at, each in enumerate(items)}.items():
            if not isinstance(item, str):
                yield from self._reachable(item, (*where, "items", index))
            elif item not in self.skus:
                yield DocumentError((*where, "items", index), self._unknown("SKU", item, self.skus))

    def _unknown(self, kind: str, name: str, known: Iterable[str]) -> str:
        """Word an unknown name, for which a lane graph would have taken a node's too."""
        if not (graph := self.site.graph):
            return unknown(kind, name, known)
        return unknown(f"{kind} or node", name, [*(node.id for node in graph.layout.nodes), *known])

    def _station(self, station: Place, where: KeyPath) -> _Errors:
        if not isinstance(station, str):
            yield from self._reachable(station, (*where, "station"))
        elif station not in self.site.stations:
            yield DocumentError(
                (*where, "station"), self._unknown("station", station, self.site.stations)
            )

    def _order(self, order: ScriptedOrder, where: KeyPath) -> _Errors:
        found = list(self._items(order.request.items, where))
        for index, addition in enumerate(order.additions):
            found += self._items(addition.items, (*where, "additions", index))
        if order.request.station is not None:
            found += self._station(order.request.station, where)
        elif not self.site.stations:
            found.append(DocumentError(where, "names no station, and the scenario has no stations"))
        yield from found
        if order.request.hold and order.request.hold_until is not None:
            yield DocumentError((*where, "hold_until"), "an order has hold or hold_until, not both")
        if (van := order.request.van) and van not in self.site.vans:
            yield DocumentError((*where, "van"), unknown("van", van, self.site.vans))
        if (kind := order.request.kind) and kind not in self.kinds:
            yield DocumentError((*where, "kind"), self._unknown_kind(kind))
        if van and order.request.deadline is not None:
            yield DocumentError((*where, "van"), "an order has a van or a deadline, not both")
        items = [*order.request.items, *chain.from_iterable(a.items for a in order.additions)]
        if len(items) > MAX_ITEMS:
            yield DocumentError(
                where, f"has {len(items)} items with its additions; the limit is {MAX_ITEMS}"
            )
        if (
            not found
            and len(self.robot_regions) != 1
            and not self._in_one_region(items, order.request.station)
        ):
            yield DocumentError(
                where, "is unreachable: no one robot can drive to its items and its station"
            )

    def _in_one_region(self, items: Sequence[Place], station: Place | None) -> bool:
        """Tell whether one connected region of the floor holds all the items and the station."""
        cell = self.site.stations[station] if isinstance(station, str) else station
        shared = self._regions([cell]) if cell else set(self.station_regions)
        for item in items:
            shared &= self._regions(self.skus[item] if isinstance(item, str) else [item])
        return bool(shared)

    def _event(self, what: requests.Request | Mishap, where: KeyPath) -> _Errors:
        if (order := getattr(what, "order", "")) and order not in self.orders:
            yield DocumentError(where, unknown("order", order, self.orders))
        if (robot := getattr(what, "robot", "")) and robot not in self.robots:
            yield DocumentError(where, unknown("robot", robot, self.robots))
        match what:
            case requests.AddItems(items=items) | requests.RemoveItems(items=items):
                yield from self._items(items, where)
            case requests.ChangeOrder(station=station) if station is not None:
                yield from self._station(station, where)
            case requests.CloseCells(cells=cells) | requests.OpenCells(cells=cells):
                for cell in cells:
                    yield from self._free(cell, where)
            case requests.SetStock(cell=cell) | Jam(cell=cell):
                yield from self._reachable(cell, where)
            case requests.RemoveDispenser(sku, cell) | requests.AddStock(sku, cell):
                if sku not in self.skus:
                    yield DocumentError(where, unknown("SKU", sku, self.skus))
                elif cell not in self.skus[sku]:
                    yield DocumentError(
                        where, f"{quoted(sku)} has no dispenser at {self.grid.label(cell)}"
                    )
            case requests.AddRobot(spec=spec):
                yield from self._added_robot(spec, where)
            case requests.SendRobot(to=str(name)):
                if name == CHARGER and not (self.site.chargers or name in self.site.stations):
                    yield DocumentError((*where, "to"), "the site has no chargers")
                elif name not in (places := [*self.site.stations, CHARGER]):
                    yield DocumentError((*where, "to"), self._unknown("place", name, places))
            case requests.SendRobot(robot, (x, y)):
                yield from self._reachable((x, y), (*where, "to"))
                yield from self._restful((x, y), (*where, "to"), self.kind_of.get(robot, ""))
            case requests.SwitchZone(zone=name) if name not in self.site.zones:
                yield DocumentError(where, unknown("zone", name, self.site.zones))
            case Stick(door=name) if name not in (known := [*self.site.doors, *self.site.lifts]):
                kind = "door or lift" if self.site.lifts else "door"
                yield DocumentError(where, unknown(kind, name, known))

    def _added_robot(self, spec: RobotSpec, where: KeyPath) -> _Errors:
        if spec.start:
            yield from self._free(spec.start, where)
        events = [event.what for event in self.scenario.events]
        arrivals = sum(robot.id == spec.id for robot in self.scenario.robots) + sum(
            isinstance(what, requests.AddRobot) and what.spec.id == spec.id for what in events
        )
        if arrivals > 1 + events.count(requests.RemoveRobot(spec.id)):
            yield DocumentError(where, f"the id {quoted(spec.id)} is repeated")


def _duplicate_ids(key: str, ids: Sequence[str]) -> _Errors:
    first: dict[str, int] = {}
    for index, name in enumerate(ids):
        if first.setdefault(name, index) != index:
            cause = f"the id {quoted(name)} is repeated: {key}[{first[name]}] has it too"
            yield DocumentError((key, index, "id"), cause)
