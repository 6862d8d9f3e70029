"""Tells an edited version of a site from a different site.

A site file has no id, so the two are compared feature by feature. Adding or removing things never
counts as a difference, and nor does a change to less than half of something.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from dmapd_fleet.core.coordinator.recovery.site_numbering import Landmark, Renumbering, landmarks
from dmapd_fleet.core.model.grid import Cell
from dmapd_fleet.core.model.robot import RobotSpec
from dmapd_fleet.core.model.site import Site

Places = Collection[tuple[str, Cell | None]]
"""Stations, dispensers or robots as (name, cell). An unknown name is "", an unknown cell None."""

_MAX_CHANGED = 1 / 3
"""Two sites are taken to be different if more than this fraction of their features differ."""


@dataclass(frozen=True, eq=False)
class Outline:
    """The features by which a site is recognised."""

    walls: NDArray[np.bool_] | None
    """True for each obstacle, indexed `[y, x]`. None for an old state file, which stored no map."""
    stations: Places
    dispensers: Places
    robots: Places
    """Each robot's id, with the cell in which it starts."""
    landmarks: tuple[Landmark, ...] = ()
    """The places of a lane graph. A grid has none."""

    @property
    def places(self) -> Places:
        return [*self.stations, *self.dispensers, *self.robots]

    def contains(self, cell: Cell) -> bool:
        """Whether the cell is on the site's map. If the map is not known, every cell may be."""
        return self.walls is None or (
            cell[1] < self.walls.shape[0] and cell[0] < self.walls.shape[1]
        )


def outline_of(site: Site, robots: Sequence[RobotSpec]) -> Outline:
    starts = [(spec.id, spec.start) for spec in robots]
    stations, dispensers = list(site.stations.items()), list(site.shelves())
    return Outline(~site.grid.free, stations, dispensers, starts, landmarks(site))


def signs_of_another_site(before: Outline, now: Outline) -> list[str]:
    """List what shows that these are two sites. The list is empty if one may be an edit."""
    if bool(before.landmarks) != bool(now.landmarks):
        is_new = before.walls is None and not before.places
        return [] if is_new else ["one floor is a grid and the other a lane graph"]
    if now.landmarks:
        new = Renumbering(before.landmarks, now.landmarks)
        fewest = min(len(before.landmarks), len(now.landmarks))
        features = {"the layout has other places": 2 * new.kept <= fewest}
        before = _renumbered(before, new)
    else:
        features = dict(_compare_maps(before, now))
    features |= _compare_places("stations", before.stations, now.stations)
    features |= _compare_places("SKUs", before.dispensers, now.dispensers)
    features |= _compare_places("robots", before.robots, now.robots)
    signs = [sign for sign, holds in features.items() if holds]
    is_another = (
        len(signs) > max(1, _MAX_CHANGED * len(features))
        # Two sites may be built and equipped alike, and differ only in what they sell.
        or _has_no_sku_left(before, now)
        # Editing a site gives no reason to move the robots' starts, as the state file has their
        # real cells. So moved starts and one other difference suggest another site.
        or (len(signs) > 1 and len(now.robots) > 1 and _have_moved(before.robots, now.robots))
        or 2 * len(_off_the_map(before, now)) > len(_cells(before.places))
    )
    return signs if is_another else []


def _renumbered(site: Outline, new: Renumbering) -> Outline:
    listed = site.stations, site.dispensers, site.robots
    stations, dispensers, robots = ([(n, at and new(at)) for n, at in each] for each in listed)
    return Outline(None, stations, dispensers, robots)


def _has_no_sku_left(before: Outline, now: Outline) -> bool:
    old, new = _names(before.dispensers), _names(now.dispensers)
    return len(old) > 1 and len(new) > 1 and old.isdisjoint(new)


def _off_the_map(before: Outline, now: Outline) -> list[Cell]:
    return [cell for cell in _cells(before.places) if not now.contains(cell)]


def _compare_maps(before: Outline, now: Outline) -> Iterator[tuple[str, bool]]:
    if before.walls is None or now.walls is None:
        yield "the map is smaller", bool(_off_the_map(before, now))
        return
    yield "the map has another size", before.walls.shape != now.walls.shape
    old = before.walls[: now.walls.shape[0], : now.walls.shape[1]]
    new = now.walls[: old.shape[0], : old.shape[1]]
    if fewest := min(old.sum(), new.sum()):
        yield "the walls are elsewhere", bool(2 * (old & new).sum() < fewest)


def _compare_places(what: str, old: Places, new: Places) -> Iterator[tuple[str, bool]]:
    """Yield (difference, whether it holds). Renamed things are matched by cell, to count once."""
    renamed = _is_replaced(_names(old), _names(new))
    if _names(old) and _names(new):
        yield f"the {what} have other names", renamed
    if _cells(old) and _cells(new):
        by_cell = renamed or not _names(old)
        moved = _is_replaced(_cells(old), _cells(new)) if by_cell else _have_moved(old, new)
        yield f"the {what} are elsewhere", moved


def _have_moved(old: Places, new: Places) -> bool:
    """Whether at least half of the things whose names both sites have are in other cells."""
    both = _names(old) & _names(new)
    return _is_replaced(*({(n, at) for n, at in each if at and n in both} for each in (old, new)))


def _is_replaced(old: Collection[object], new: Collection[object]) -> bool:
    """Whether at most half of the smaller collection's members are also in the other."""
    return bool(old and new) and 2 * len({*old} & {*new}) <= min(len(old), len(new))


def _names(places: Places) -> set[str]:
    return {name for name, _ in places if name}


def _cells(places: Places) -> set[Cell]:
    return {cell for _, cell in places if cell}
