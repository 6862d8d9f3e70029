"""Finds what a site's lanes, zones, doors and kinds cut off, for `dmapd check` and the editor."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping

from dmapd_fleet.core.model.floor_rules import Zone
from dmapd_fleet.core.model.grid import Cell, Grid
from dmapd_fleet.core.model.scenario import Scenario
from dmapd_fleet.core.model.words import plural
from dmapd_fleet.files.maps.regions import cells_of
from dmapd_fleet.files.notes import first_few
from dmapd_fleet.sim.access import Access, Barrier, Loss, demands
from dmapd_fleet.sim.finding import Finding, Findings
from dmapd_fleet.sim.lane_survey import survey_lanes


def survey_rules(scenario: Scenario) -> Findings:
    site, found = scenario.site, survey_lanes(scenario)
    if not (scenario.robots or scenario.later_robots):
        return found
    found.warnings.extend(_missing_kinds(scenario))
    if not (site.zones or site.doors or site.lifts):
        return found
    lasting = {name: zone for name, zone in site.zones.items() if zone.active and not zone.hours}
    access = Access(scenario)
    always, ever = _bars(lasting), _bars(site.zones)
    for loss, names in _blamed(access, frozenset(), always):
        found.warnings.append(loss.because(f"because of {_zones(names)}"))
    for loss, names in _blamed(access, always, ever - always):
        found.notes.append(loss.because(f"while {_zones(names)} {_are(names)} on"))
    passages = {f"door {name}": door.cells for name, door in site.doors.items()}
    passages |= {f"lift {name}": tuple(lift.cabins.values()) for name, lift in site.lifts.items()}
    for name, cells in passages.items():
        shut = always | {Barrier(name, cells, None)}
        if places := list(dict.fromkeys(each.what for each in access.lost(always, shut))):
            cause = f"is the only way to {first_few(places)}"
            found.notes.append(Finding(name, cause, cells[0]))
    found.warnings.extend(crowded := list(_lack_of_room(scenario, lasting, "")))
    if len(lasting) < len(site.zones) and not crowded:
        found.notes.extend(_lack_of_room(scenario, site.zones, " while all zones are on"))
    return found


def _bars(zones: Mapping[str, Zone]) -> frozenset[Barrier]:
    return frozenset(
        Barrier(n, zone.cells, zone.barred) for n, zone in zones.items() if zone.barred
    )


def _blamed(
    access: Access, given: frozenset[Barrier], added: frozenset[Barrier]
) -> Iterator[tuple[Loss, list[str]]]:
    """Yield each loss that more bars cause, with the names of a least set of them that does."""
    for loss in access.lost(given, given | added):
        needed = added
        for bar in sorted(added, key=lambda each: each.name):
            if loss in access.losses(given | (needed - {bar})):
                needed -= {bar}
        yield loss, sorted(bar.name for bar in needed)


def _zones(names: list[str]) -> str:
    return f"zone{'s' * (len(names) > 1)} {first_few(names)}"


def _are(names: list[str]) -> str:
    return "are" if len(names) > 1 else "is"


def _missing_kinds(scenario: Scenario) -> Iterator[Finding]:
    site = scenario.site
    present = {robot.kind for robot in (*scenario.robots, *scenario.later_robots)}
    listed: defaultdict[object, list[str]] = defaultdict(list)
    for name, kind in site.kinds.items():
        for sku in kind.skus:
            listed[sku].append(name)
    for item, kinds in listed.items():
        if present.isdisjoint(kinds):
            yield Finding(f"SKU {item}", f"needs kind {' or '.join(kinds)}, which no robot has")
    orders: defaultdict[str, dict[str, None]] = defaultdict(dict)
    for (asked, item, _), names in demands(scenario).items():
        if asked and asked not in present:
            orders[f"no robot has kind {asked}"] |= dict.fromkeys(names)
        elif asked and asked not in listed.get(item, [asked]):
            orders[f"kind {asked} may not fetch {item}"] |= dict.fromkeys(names)
    for cause, ids in orders.items():
        yield Finding(f"order{'s' * (len(ids) > 1)} {first_few(list(ids))}", cause)


def _lack_of_room(scenario: Scenario, zones: Mapping[str, Zone], when: str) -> Iterator[Finding]:
    """An idle robot keeps out of doorways, and of zones that are kept clear, limited or barred."""
    grid, robots = scenario.site.grid, (*scenario.robots, *scenario.later_robots)
    doorways = {cell for door in scenario.site.doors.values() for cell in door.cells}
    starts = [(robot.kind, robot.start) for robot in robots if robot.start]
    starts = [(kind, cell) for kind, cell in starts if grid.is_free(cell)]
    kinds = sorted({kind for zone in zones.values() for kind in zone.barred})
    for kind in (None, *kinds):
        ruled = {
            name: zone.cells
            for name, zone in zones.items()
            if zone.keep_clear or zone.max_robots or kind in zone.barred
        }
        forbidden = doorways.union(*ruled.values())
        room = Counter(grid.region(at) for at in cells_of(grid.free) if at not in forbidden)
        own = Counter(grid.region(cell) for its, cell in starts if kind in (None, its))
        for region, count in own.items():
            inside = (n for n, at in ruled.items() if any(_is_in(grid, c, region) for c in at))
            if count > room[region] and (names := list(inside)):
                who = plural(count, "robot") + (f" of kind {kind}" if kind else "")
                cause = f"{plural(room[region], 'cell is', 'cells are')} left for {who} to rest in"
                yield Finding(_zones(names), cause + when, ruled[names[0]][0])
                return


def _is_in(grid: Grid, cell: Cell, region: int) -> bool:
    return grid.is_free(cell) and grid.region(cell) == region
