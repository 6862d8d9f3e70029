"""Works out which places a site's robots can serve, if some cells are shut to some kinds."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cache
from typing import NamedTuple

from dmapd_fleet.core.model.fields import Place
from dmapd_fleet.core.model.grid import Cell, Grid
from dmapd_fleet.core.model.robot import RobotSpec
from dmapd_fleet.core.model.scenario import Scenario
from dmapd_fleet.files.notes import first_few
from dmapd_fleet.sim.finding import Finding
from dmapd_fleet.sim.ways import for_kind, without

_NO_WAY = "no robot that may use it can get there and back"


class Barrier(NamedTuple):
    """Cells that are shut to these kinds of robot, or to all if `kinds` is None."""

    name: str
    cells: tuple[Cell, ...]
    kinds: tuple[str, ...] | None


class Loss(NamedTuple):
    """Something that cannot be done."""

    place: str
    cause: str
    cell: Cell | None
    what: str
    """What is out of reach, as a phrase to follow "the way to"."""

    def because(self, reason: str) -> Finding:
        return Finding(self.place, f"{self.cause}, {reason}", self.cell)


def demands(scenario: Scenario) -> dict[tuple[str, Place, Place | None], list[str]]:
    """Map each kind, item and station that is ordered to the ids of the orders for it."""
    found = defaultdict(list)
    for order in scenario.orders:
        request = order.request
        for item in {*request.items, *(item for each in order.additions for item in each.items)}:
            found[request.kind, item, request.station].append(request.order)
    return dict(sorted(found.items(), key=str))


class _Range:
    """The strongly connected parts of the floor that the robots of one kind work in."""

    def __init__(self, grid: Grid, shut: set[Cell], robots: Iterable[RobotSpec]) -> None:
        self._whole, self._grid = grid, without(grid, shut)
        self.homes = {robot.id: self._parts_from(robot.start) for robot in robots}
        """The parts that each robot can get to from its start. None stands for any."""
        known = [each for each in self.homes.values() if each is not None]
        self._parts = set[int]().union(*known) if len(known) == len(self.homes) else None

    def parts(self, cells: Iterable[Cell]) -> set[int]:
        """Return the parts with one of these cells in which some robot of the kind works."""
        parts = {self._grid.region(cell) for cell in cells if self._grid.is_free(cell)}
        return parts if self._parts is None else parts & self._parts

    def _parts_from(self, start: Cell | None) -> set[int] | None:
        if not (start and self._whole.is_free(start)):
            return None
        # A robot that starts among shut cells may drive out of them.
        parts, reached, seen = set(), [start], {start}
        for cell in reached:
            if self._grid.is_free(cell):
                parts.add(self._grid.region(cell))
                continue
            beside = set(self._whole.beside(cell)) - seen
            seen |= (onward := {to for to in beside if (cell, to) not in self._whole.wrong_way})
            reached += onward
        return parts


class Access:
    """Lists what cannot be reached behind a set of barriers. It remembers its answers."""

    def __init__(self, scenario: Scenario) -> None:
        self._site, self._demands = scenario.site, demands(scenario)
        self._fleets: defaultdict[str, list[RobotSpec]] = defaultdict(list)
        for robot in (*scenario.robots, *scenario.later_robots):
            self._fleets[robot.kind].append(robot)
        self._listed: defaultdict[Place, set[str]] = defaultdict(set)
        for name, kind in self._site.kinds.items():
            for sku in kind.skus:
                self._listed[sku].add(name)
        self.losses, self._range = cache(self._losses), cache(self._range_of)

    def lost(self, before: frozenset[Barrier], after: frozenset[Barrier]) -> list[Loss]:
        """List the losses that come with a change of barriers."""
        if before == after:
            return []
        return [loss for loss in self.losses(after) if loss not in self.losses(before)]

    def _losses(self, barriers: frozenset[Barrier]) -> dict[Loss, None]:
        ranges = {
            kind: self._range(
                kind, frozenset(b for b in barriers if b.kinds is None or kind in b.kinds)
            )
            for kind in self._fleets
        }
        losses = *self._places(ranges), *self._robots(ranges), *self._orders(ranges)
        return dict.fromkeys(losses)

    def _range_of(self, kind: str, barriers: frozenset[Barrier]) -> _Range:
        shut = {cell for barrier in barriers for cell in barrier.cells}
        return _Range(for_kind(self._site.grid, kind), shut, self._fleets[kind])

    def _carriers(self, ranges: dict[str, _Range], item: Place, asked: str = "") -> list[_Range]:
        kinds = self._listed.get(item, ranges.keys())
        return [its for kind, its in ranges.items() if kind in kinds and asked in ("", kind)]

    def _places(self, ranges: dict[str, _Range]) -> Iterator[Loss]:
        site, label, anyone = self._site, self._site.grid.label, list(ranges.values())
        places = [(f"station {name}", cell, anyone) for name, cell in site.stations.items()]
        places += ((f"charger {label(cell)}", cell, anyone) for cell in site.chargers)
        for sku, dispensers in site.skus.items():
            users = self._carriers(ranges, sku)
            places += ((f"{sku} in {label(one.cell)}", one.cell, users) for one in dispensers)
        for place, cell, users in places:
            if not any(each.parts([cell]) for each in users):
                yield Loss(place, _NO_WAY, cell, place)

    def _robots(self, ranges: dict[str, _Range]) -> Iterator[Loss]:
        site = self._site
        needs = {"station": list(site.stations.values()), "charger": list(site.chargers)}
        for kind, its in ranges.items():
            for need, cells in needs.items():
                if not cells or (need == "charger" and not site.battery):
                    continue
                if not (parts := its.parts(cells)):
                    who = f"kind {kind}" if kind else "robots with no kind"
                    yield Loss(who, f"no {need} is within reach", cells[0], f"any {need} for {who}")
                    continue
                for robot in self._fleets[kind]:
                    if (home := its.homes[robot.id]) is not None and not home & parts:
                        cause = f"is shut in at its start, away from every {need}"
                        what = f"any {need} for robot {robot.id}"
                        yield Loss(f"robot {robot.id}", cause, robot.start, what)

    def _orders(self, ranges: dict[str, _Range]) -> Iterator[Loss]:
        """An item or a station that nobody can reach at all has a loss of its own."""
        site = self._site
        for (asked, item, station), names in self._demands.items():
            cells = (
                [one.cell for one in site.skus.get(item, ())] if isinstance(item, str) else [item]
            )
            ends = [at for name, at in site.stations.items() if station in (None, name)]
            ends += [station] if isinstance(station, tuple) else []
            if any(
                its.parts(cells) & its.parts(ends) for its in self._carriers(ranges, item, asked)
            ):
                continue
            users = self._carriers(ranges, item)
            has_item = isinstance(item, tuple) or any(its.parts(cells) for its in users)
            has_end = isinstance(station, tuple) or any(its.parts(ends) for its in ranges.values())
            if cells and has_item and has_end:
                who = f"order{'s' * (len(names) > 1)} {first_few(names)}"
                name = item if isinstance(item, str) else site.grid.label(item)
                cause = f"no robot that may fetch {name} can bring it to the station"
                yield Loss(who, cause, cells[0], f"{name} for {who}")
