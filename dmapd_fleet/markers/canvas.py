"""Makes markers from cells. Sizes and heights are in cells too."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable

from geometry_msgs.msg import Point, Pose
from std_msgs.msg import ColorRGBA
from visualization_msgs.msg import Marker

from dmapd_fleet.model.frame import Frame
from dmapd_fleet.model.site import Site

Position = tuple[float, float]
"""A cell, or with fractions a point between cells."""
Colour = tuple[float, float, float]

_TEXT_OFFSET = 0.7


class Canvas:
    """Collects markers. A layer is a marker namespace, which rviz2 lets the user turn off."""

    def __init__(self, site: Site) -> None:
        self.markers: list[Marker] = []
        self._site = site
        self._metres = float(site.frame.cell_size)
        self._upright = Frame(self._metres)
        self._ids = itertools.count()

    def tiles(self, layer: str, cells: Iterable[Position], colour: Colour, size: float) -> None:
        """Flat squares on the floor."""
        coloured = ((cell, colour) for cell in cells)
        self._many(layer, Marker.CUBE_LIST, coloured, (size, size, 0.02), height=0.01)

    def cubes(
        self, layer: str, cubes: Iterable[tuple[Position, Colour]], size: float, height: float
    ) -> None:
        self._many(layer, Marker.CUBE_LIST, cubes, (size, size, size), height)

    def balls(
        self, layer: str, balls: Iterable[tuple[Position, Colour]], size: float, height: float
    ) -> None:
        self._many(layer, Marker.SPHERE_LIST, balls, (size, size, size), height)

    def lines(
        self,
        layer: str,
        lines: Iterable[tuple[Position, Position, Colour]],
        width: float,
        height: float,
    ) -> None:
        ends = ((end, colour) for start, stop, colour in lines for end in (start, stop))
        self._many(layer, Marker.LINE_LIST, ends, (width, 0.0, 0.0), height)

    def label(self, layer: str, cell: Position, text: str, colour: Colour, size: float) -> None:
        """Text just above a cell, on the page."""
        self._text(layer, (cell[0], cell[1] - _TEXT_OFFSET), text, colour, size)

    def legend(self, layer: str, cell: Position, text: str, colour: Colour, size: float) -> None:
        """Text just below a cell, clear of the label of a robot that stands there."""
        self._text(layer, (cell[0], cell[1] + _TEXT_OFFSET), text, colour, size)

    def _text(self, layer: str, at: Position, text: str, colour: Colour, size: float) -> None:
        marker = self._marker(layer, Marker.TEXT_VIEW_FACING, (0.0, 0.0, size))
        marker.pose.position = self._point(self._site.frame, at, 1.5)
        marker.text, marker.color = text, _colour(colour)

    def _many(
        self,
        layer: str,
        kind: int,
        points: Iterable[tuple[Position, Colour]],
        scale: tuple[float, float, float],
        height: float,
    ) -> None:
        listed = list(points)
        if listed:
            marker = self._marker(layer, kind, scale)
            # Points are given along the grid's own axes, so that squares turn with the site.
            marker.pose = origin(self._site)
            colours = {colour: _colour(colour) for colour in {colour for _, colour in listed}}
            marker.points = [self._point(self._upright, each, height) for each, _ in listed]
            marker.colors = [colours[colour] for _, colour in listed]
            marker.color = marker.colors[0]

    def _marker(self, layer: str, kind: int, scale: tuple[float, float, float]) -> Marker:
        # The stamp stays 0, which rviz2 takes for the latest, whichever clock it is on.
        marker = Marker(ns=layer, id=next(self._ids), type=kind, action=Marker.ADD)
        marker.header.frame_id = self._site.frame.frame_id
        marker.scale.x, marker.scale.y, marker.scale.z = (side * self._metres for side in scale)
        self.markers.append(marker)
        return marker

    def _point(self, frame: Frame, position: Position, height: float) -> Point:
        x, y = frame.to_world(self._site.grid, position)
        return Point(x=x, y=y, z=height * self._metres)


def origin(site: Site) -> Pose:
    """The pose of the grid's corner."""
    frame, pose = site.frame, Pose()
    pose.position.x, pose.position.y = map(float, frame.origin)
    pose.orientation.z, pose.orientation.w = math.sin(frame.yaw / 2), math.cos(frame.yaw / 2)
    return pose


def _colour(colour: Colour) -> ColorRGBA:
    return ColorRGBA(r=colour[0], g=colour[1], b=colour[2], a=1.0)
