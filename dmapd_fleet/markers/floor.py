"""The floor, and what is fixed to it."""

from __future__ import annotations

from array import array
from collections import defaultdict
from collections.abc import Mapping

import numpy as np
from nav_msgs.msg import OccupancyGrid
from visualization_msgs.msg import Marker

from dmapd_fleet.markers.canvas import Canvas, origin
from dmapd_fleet.model.grid import Cell
from dmapd_fleet.model.site import Dispenser, Site

_STATION = (0.10, 0.45, 0.75)
_CHARGER = (0.20, 0.65, 0.30)
_DISPENSER = (0.82, 0.78, 0.66)
_PARKING = (0.88, 0.88, 0.90)
_SKU_NAME = (0.45, 0.42, 0.35)

_MOST_NAMES = 300
"""More dispensers than this go unnamed: nobody could read them, and rviz2 draws text slowly."""


def floor_map(site: Site) -> OccupancyGrid:
    message = OccupancyGrid()
    message.header.frame_id = site.frame.frame_id
    message.info.resolution = float(site.frame.cell_size)
    message.info.width, message.info.height = site.grid.width, site.grid.height
    message.info.origin = origin(site)
    # An occupancy grid starts with the row nearest its origin, which is the map's last.
    occupancy = np.where(site.grid.free[::-1], 0, 100).astype(np.int8)
    message.data = array("b", occupancy.tobytes())
    return message


def fixtures(site: Site, stock: Mapping[str, tuple[Dispenser, ...]]) -> list[Marker]:
    """Stations, dispensers, chargers and parking places."""
    canvas = Canvas(site)
    canvas.tiles("parking", site.parking, _PARKING, 0.9)
    canvas.tiles("chargers", site.chargers, _CHARGER, 0.9)
    canvas.tiles("stations", site.stations.values(), _STATION, 0.96)
    for name, cell in site.stations.items():
        canvas.legend("station_names", cell, name, _STATION, 0.45)
    skus: dict[Cell, list[str]] = defaultdict(list)
    for sku, dispensers in stock.items():
        for dispenser in dispensers:
            skus[dispenser.cell].append(sku)
    canvas.tiles("dispensers", skus, _DISPENSER, 0.8)
    if len(skus) <= _MOST_NAMES:
        for cell, names in skus.items():
            canvas.legend("sku_names", cell, ",".join(names), _SKU_NAME, 0.35)
    return canvas.markers
