"""Draws the floor and the things that are fixed to it."""

from __future__ import annotations

import math
from array import array
from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import pairwise

import numpy as np
from nav_msgs.msg import OccupancyGrid
from visualization_msgs.msg import Marker

from dmapd_fleet.bringup.rviz_sheet import Sheet
from dmapd_fleet.core.model.grid import Cell, Grid
from dmapd_fleet.core.model.lane_graph import LaneGraph
from dmapd_fleet.core.model.polyline import direction, length_of, point_at
from dmapd_fleet.core.model.site import Dispenser, Site
from dmapd_fleet.nodes.visualiser.markers import palette
from dmapd_fleet.nodes.visualiser.markers.canvas import Canvas, Line, origin
from dmapd_fleet.nodes.visualiser.markers.robots import drawable

_MAX_SKU_NAMES = 300
"""With more dispensers than this, none is labelled, as the labels would be unreadable and slow."""
_MAX_NODE_NAMES = 100
_FEW_STATIONS = 20


def floor_map(site: Site) -> OccupancyGrid:
    message = OccupancyGrid()
    message.header.frame_id = site.frame.frame_id
    message.info.resolution = float(site.frame.cell_size)
    message.info.width, message.info.height = site.grid.width, site.grid.height
    message.info.origin = origin(site.frame)
    # An occupancy grid starts with the row nearest its origin, which is the map's last.
    occupancy = np.where(site.grid.free[::-1], 0, 100).astype(np.int8)
    message.data = array("b", occupancy.tobytes())
    return message


def fixtures(site: Site, stock: Mapping[str, tuple[Dispenser, ...]]) -> list[Marker]:
    """Draws the lanes, stations, dispensers, chargers and parking places."""
    canvas = Canvas(site)
    # rviz2 draws a map in black and white. Darkening it lets light labels be read on both.
    canvas.overlay("shade", palette.SHADE, 0.86)
    canvas.lines("lanes", _lane_marks(site.grid, canvas.sheet), 0.06, 0.05)
    if site.graph:
        _draw_graph(canvas, site.graph)
    canvas.paint("parking", site.parking, palette.PARKING, 0.9, 0.01)
    canvas.paint("chargers", site.chargers, palette.CHARGER, 0.9, 0.02)
    canvas.paint("stations", site.stations.values(), palette.STATION, 0.96, 0.02)
    letters = canvas.text_size(few=len(site.stations) <= _FEW_STATIONS)
    for name, cell in site.stations.items():
        x, y = canvas.sheet.at(cell)
        canvas.text("station_names", (x, y + 0.5 + 0.6 * letters), name, palette.TEXT, letters)
    skus: dict[Cell, list[str]] = defaultdict(list)
    for sku, dispensers in stock.items():
        for cell in drawable(site, (each.cell for each in dispensers)):
            skus[cell].append(sku)
    canvas.paint("dispensers", skus, palette.DISPENSER, 0.8, 0.015)
    if len(skus) <= _MAX_SKU_NAMES:
        letters = 0.8 * canvas.text_size(few=False)
        for cell, names in skus.items():
            x, y = canvas.sheet.at(cell)
            canvas.text("sku_names", (x, y + 0.65), ",".join(names), palette.FAINT, letters)
    return canvas.markers


def _draw_graph(canvas: Canvas, graph: LaneGraph) -> None:
    sheet = canvas.sheet
    once = (move for move in graph.stretches if move < move[::-1] or move[::-1] in graph.wrong_way)
    lines = ((a, b, palette.LANE) for move in once for a, b in pairwise(sheet.way(*move)))
    canvas.lines("lanes", lines, 0.06, 0.025)
    nodes = [(n, 0) for n, spot in enumerate(graph.spots) if spot.node]
    canvas.paint("nodes", nodes, palette.LANE, 0.3, 0.026)
    for cell in nodes if len(nodes) <= _MAX_NODE_NAMES else ():
        (x, y), letters = sheet.at(cell), 0.7 * canvas.text_size(few=False)
        canvas.text("node_names", (x, y - 0.35), graph.label(cell), palette.LANE, letters)
    for level, at in sheet.titles.items():
        canvas.text("levels", at, level, palette.TEXT, 16 * canvas.pixel)


def _lane_marks(grid: Grid, sheet: Sheet) -> Iterator[Line]:
    """Yields a chevron for each edge of a one-way lane, pointing in the direction of travel."""
    for end, start in sorted(grid.wrong_way):
        way = sheet.way(start, end)
        if not (length := length_of(way)):
            continue
        x, y = point_at(way, length / 2)
        angle = direction(*(point_at(way, share * length) for share in (0.49, 0.51)))
        dx, dy = 0.14 * math.cos(angle), 0.14 * math.sin(angle)
        for side in (-1.4, 1.4):
            yield (x - dx + side * dy, y - dy + side * dx), (x + dx, y + dy), palette.LANE
