"""Builds the static part of the world: the floor, obstacles, stations and overhead dispensers.

Shapes are placed along the grid's own axes, and heights are in cells, so any cell size works.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Iterator, Mapping
from xml.etree.ElementTree import Element

from dmapd_fleet.core.model.frame import Frame
from dmapd_fleet.core.model.grid import Cell, Grid
from dmapd_fleet.core.model.scenario import Scenario
from dmapd_fleet.core.model.site import Site
from dmapd_fleet.gazebo.sdf import Colour, box, collision, cylinder, tag, values, visual

_FLOOR: Colour = (0.8, 0.81, 0.83)
LINE: Colour = (0.6, 0.62, 0.65)
_OBSTACLE: Colour = (0.3, 0.33, 0.4)
STEEL: Colour = (0.45, 0.48, 0.52)
DISPENSER: Colour = (0.95, 0.65, 0.15)
_STATION: Colour = (0.1, 0.65, 0.35)
_CHARGER: Colour = (0.95, 0.85, 0.2)
_PARKING: Colour = (0.55, 0.65, 0.85)

_OBSTACLE_HEIGHT = 1.0
_RAIL_HEIGHT = 2.0


def scenery(scenario: Scenario) -> Element:
    """Returns all the scenery as one static model, placed at the site frame's origin."""
    site = scenario.site
    links = {
        "floor": _floor(site),
        "obstacles": _obstacles(site),
        "pads": _pads(scenario),
        "dispensers": _dispensers(scenario),
    }
    return static_model(links, (*site.frame.origin, 0, 0, 0, site.frame.yaw))


def static_model(links: Mapping[str, Iterable[Element]], pose: tuple[float, ...]) -> Element:
    """Returns the model that holds the scenery, with a link for each group of shapes."""
    parts = (tag("link", *shapes, name=name) for name, shapes in links.items())
    # No robot's model can have this name: theirs are ROS names, which have no hyphen.
    return tag("model", *values(static="true", pose=pose), *parts, name="the-site")


def blocks(grid: Grid) -> Iterator[tuple[Cell, Cell]]:
    """Covers the blocked cells with disjoint rectangles, and yields their opposite corners."""
    growing: dict[tuple[int, int], int] = {}
    rows: list[list[bool]] = grid.free.tolist()
    for y, row in enumerate([*rows, []]):
        groups = itertools.groupby(range(len(row)), key=row.__getitem__)
        runs = (list(columns) for free, columns in groups if not free)
        spans = [(run[0], run[-1]) for run in runs]
        for left, right in sorted(growing.keys() - spans):
            yield (left, growing[left, right]), (right, y - 1)
        growing = {span: growing.get(span, y) for span in spans}


def ground(centre: tuple[float, float], size: tuple[float, float]) -> Iterator[Element]:
    """Yields the plane that robots stand on, and the slab that shows it."""
    width, depth = size
    plane = tag("geometry", tag("plane", *values(normal=(0, 0, 1), size=(2 * width, 2 * depth))))
    yield collision("ground", plane, (*centre, 0))
    yield visual("slab", box(width, depth, 0.1), (*centre, -0.05), _FLOOR)


def _floor(site: Site) -> Iterator[Element]:
    size = site.frame.cell_size
    width, depth = site.grid.width * size, site.grid.height * size
    yield from ground((width / 2, depth / 2), (width, depth))
    for x in range(1, site.grid.width):
        yield visual(f"column_{x}", box(size / 40, depth, 0.002), (x * size, depth / 2, 0), LINE)
    for y in range(1, site.grid.height):
        yield visual(f"row_{y}", box(width, size / 40, 0.002), (width / 2, y * size, 0), LINE)


def _obstacles(site: Site) -> Iterator[Element]:
    size = site.frame.cell_size
    for (left, top), (right, bottom) in blocks(site.grid):
        shape = box((right - left + 1) * size, (bottom - top + 1) * size, _OBSTACLE_HEIGHT * size)
        at = _above(site, ((left + right) / 2, (top + bottom) / 2), _OBSTACLE_HEIGHT / 2)
        yield collision(f"solid_{left}_{top}", shape, at)
        yield visual(f"block_{left}_{top}", shape, at, _OBSTACLE)


def _pads(scenario: Scenario) -> Iterator[Element]:
    site, side = scenario.site, 0.92 * scenario.site.frame.cell_size
    for (x, y), (kind, colour) in pad_cells(scenario).items():
        yield visual(f"{kind}_{x}_{y}", box(side, side, 0.006), _above(site, (x, y), 0), colour)


def pad_cells(scenario: Scenario) -> dict[Cell, tuple[str, Colour]]:
    """Returns the kind and the colour of each cell that is marked on the floor."""
    site = scenario.site
    stations = [*site.stations.values(), *(order.request.station for order in scenario.orders)]
    pads = dict.fromkeys(site.parking, ("parking", _PARKING))
    pads |= dict.fromkeys(site.chargers, ("charger", _CHARGER))
    return pads | {cell: ("station", _STATION) for cell in stations if isinstance(cell, tuple)}


def _dispensers(scenario: Scenario) -> Iterator[Element]:
    site, size = scenario.site, scenario.site.frame.cell_size
    cells = dispenser_cells(scenario)
    for y in sorted({y for _, y in cells}):
        at = _above(site, ((site.grid.width - 1) / 2, y), _RAIL_HEIGHT)
        yield visual(f"rail_{y}", box(site.grid.width * size, size / 16, size / 16), at, STEEL)
    for x, y in sorted(cells):
        hopper, chute = box(size / 2, size / 2, size / 2), cylinder(size / 10, size / 2)
        yield visual(f"dispenser_{x}_{y}", hopper, _above(site, (x, y), 1.75), DISPENSER)
        yield visual(f"chute_{x}_{y}", chute, _above(site, (x, y), 1.25), STEEL)


def dispenser_cells(scenario: Scenario) -> set[Cell]:
    """Returns the cells of the catalogue's dispensers, and any cells that orders name directly."""
    cells = {dispenser.cell for each in scenario.site.skus.values() for dispenser in each}
    for order in scenario.orders:
        items = itertools.chain(order.request.items, *(each.items for each in order.additions))
        cells.update(item for item in items if isinstance(item, tuple))
    return cells


def _above(site: Site, cell: tuple[float, float], height: float) -> tuple[float, float, float]:
    size = site.frame.cell_size
    return *Frame(cell_size=size).to_world(site.grid, cell), height * size
