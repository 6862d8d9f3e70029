"""The report's heat maps of a grid, and of each level of a lane graph."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.colors import ListedColormap, PowerNorm
from matplotlib.figure import Figure
from matplotlib.image import AxesImage

from dmapd_fleet.core.model.grid import Cell, Move
from dmapd_fleet.core.model.lane_graph import LaneGraph
from dmapd_fleet.core.model.layout import Point
from dmapd_fleet.core.model.site import Site
from dmapd_fleet.sim.report.charts import INK, NARROW, data_url

_NAMED_STATIONS = 12
_GREY = "#aab3c5"


class StationMarker(NamedTuple):
    """A station's position in a picture, as fractions of its size from the upper left corner."""

    name: str
    across: float
    down: float
    is_on_the_right: bool


class HeatMap(NamedTuple):
    url: str
    stations: list[StationMarker]
    level: str = ""
    """The name of the level, if the site has several."""


def traffic_maps(site: Site, moves: Mapping[Move, int]) -> list[HeatMap]:
    """Draw how many robots drove into each cell of a grid, or along each lane of a graph."""
    if not site.graph:
        visits = Counter[Cell]()
        for (_, cell), count in moves.items():
            visits[cell] += count
        return [_grid_map(site, visits, "Robots that drove in", "Blues")]
    # Both directions of a lane add up, even where each has places of its own.
    lanes = Counter[tuple[str, tuple[Point, ...]]]()
    for move, stretch in site.graph.stretches.items():
        if moves.get(move) and not stretch.lift:
            line = tuple((round(x, 2), round(y, 2)) for x, y in stretch.points)
            lanes[site.level(move[0]), min(line, line[::-1])] += moves[move]
    shades, maps = _shades(lanes.values(), "Blues"), []
    for level in site.graph.levels:
        axes = _level_axes(site.graph, level)
        heat = {line: count for (its, line), count in lanes.most_common()[::-1] if its == level}
        colours = shades.to_rgba(np.array(list(heat.values())))
        axes.add_collection(LineCollection(list(heat), colors=colours, lw=3, capstyle="round"))
        maps.append(_finished(site, axes, shades, "Robots that drove along", level))
    return maps


def waiting_maps(site: Site, minutes: Mapping[Cell, float]) -> list[HeatMap]:
    """Draw how long robots stood in each cell."""
    unit = "Minutes that robots stood"
    if not site.graph:
        return [_grid_map(site, minutes, unit, "YlOrRd")]
    shades, maps = _shades(minutes.values(), "YlOrRd"), []
    for level in site.graph.levels:
        axes = _level_axes(site.graph, level)
        cells = sorted((c for c in minutes if site.level(c) == level), key=minutes.__getitem__)
        points = np.array([site.position(cell) for cell in cells]).reshape(-1, 2)
        colours = shades.to_rgba(np.array([minutes[cell] for cell in cells]))
        axes.scatter(points[:, 0], points[:, 1], s=30, c=colours)
        maps.append(_finished(site, axes, shades, unit, level))
    return maps


def _shades(values: Iterable[float], colours: str) -> ScalarMappable:
    """Leave out the palest colours, which a thin line on white would not show."""
    return ScalarMappable(
        _norm(values), ListedColormap(colormaps[colours](np.linspace(0.25, 1, 192)))
    )


def _norm(values: Iterable[float]) -> PowerNorm:
    # Colour by the square root, or one long queue would leave all other cells pale.
    return PowerNorm(0.5, vmin=0, vmax=max(values, default=0) or 1)


def _axes(width: float, height: float) -> Axes:
    inches = min(max(3.3 * height / width, 1.8), NARROW) + 0.6
    return Figure(figsize=(NARROW, inches), layout="compressed").subplots()


def _grid_map(site: Site, values: Mapping[Cell, float], unit: str, colours: str) -> HeatMap:
    grid, size = site.grid, site.frame.cell_size
    heat = np.full(grid.free.shape, np.nan)
    for (x, y), value in values.items():
        heat[y, x] = value or np.nan
    axes, extent = _axes(grid.width, grid.height), (0, grid.width * size, 0, grid.height * size)
    floor = ListedColormap([_GREY, "#ffffff"])
    axes.imshow(grid.free, floor, vmin=0, vmax=1, extent=extent, interpolation="nearest")
    shown = axes.imshow(
        heat, colours, _norm(values.values()), extent=extent, interpolation="nearest"
    )
    return _finished(site, axes, shown, unit, "")


def bounds(graph: LaneGraph) -> tuple[Point, Point]:
    """Return the least and the greatest x and y that a robot's body reaches on any level."""
    points = [point for each in graph.stretches.values() for point in each.points]
    xs, ys = zip(*points, *((spot.x, spot.y) for spot in graph.spots), strict=True)
    reach = graph.radius
    return (min(xs) - reach, min(ys) - reach), (max(xs) + reach, max(ys) + reach)


def _level_axes(graph: LaneGraph, level: str) -> Axes:
    """Draw a level's lanes in grey. All levels have the same axes, in the layout's own metres."""
    (left, bottom), (right, top) = bounds(graph)
    axes, margin = _axes(right - left, top - bottom), 0.04 * max(right - left, top - bottom)
    lanes = [s.points for (a, _), s in graph.stretches.items() if graph.spot(a).level == level]
    axes.add_collection(LineCollection(lanes, colors=_GREY, lw=0.7, zorder=0))
    axes.set(xlim=(left - margin, right + margin), ylim=(bottom - margin, top + margin), aspect=1)
    return axes


def _finished(
    site: Site, axes: Axes, shades: ScalarMappable | AxesImage, unit: str, level: str
) -> HeatMap:
    """Add the scale of colours, and mark the level's stations and lifts."""
    figure, grid, size = axes.figure, site.grid, site.frame.cell_size
    assert isinstance(figure, Figure)
    figure.colorbar(shades, ax=axes, label=unit, aspect=25)
    axes.set_xlabel("Metres")
    named = [(name, cell, "s") for name, cell in site.stations.items() if site.level(cell) == level]
    named = named if len(named) <= _NAMED_STATIONS else []
    named += [(n, its.cabins[level], "D") for n, its in site.lifts.items() if level in its.cabins]
    places = [
        site.position((x, y)) if site.graph else ((x + 0.5) * size, (grid.height - y - 0.5) * size)
        for _, (x, y), _ in named
    ]
    for place, (*_, shape) in zip(places, named, strict=True):
        axes.plot(*place, shape, color=INK, markerfacecolor="none", markersize=8)
    # Saving lays the figure out, so the stations' positions are known only afterwards.
    url = data_url(figure)
    to_picture, marks = axes.transData + figure.transFigure.inverted(), []
    for (name, *_), place in zip(named, places, strict=True):
        across, up = to_picture.transform(place)
        # On a grid, a cell counts by its left edge.
        is_right = 2 * place[0] - (0 if site.graph else size) > sum(axes.get_xlim()) + 1e-9
        marks.append(StationMarker(name, across, 1 - up, is_right))
    return HeatMap(url, marks, level if site.graph and len(site.graph.levels) > 1 else "")
