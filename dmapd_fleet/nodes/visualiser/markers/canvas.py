"""Makes rviz2 markers from positions, sizes and heights that are given in a `Sheet`'s cells."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable

from geometry_msgs.msg import Point, Pose
from std_msgs.msg import ColorRGBA
from visualization_msgs.msg import Marker

from dmapd_fleet.bringup import rviz_view as view
from dmapd_fleet.bringup.rviz_sheet import Position, sheet_of
from dmapd_fleet.core.model.frame import Frame
from dmapd_fleet.core.model.grid import Cell
from dmapd_fleet.core.model.site import Site
from dmapd_fleet.nodes.visualiser.markers.lettering import in_ascii, width_of
from dmapd_fleet.nodes.visualiser.markers.palette import Colour

Line = tuple[Position, Position, Colour]

_TEXT_HEIGHT = 1.5
_CORNERS = (-1, -1), (-1, 1), (1, 1), (-1, -1), (1, 1), (1, -1)


class Canvas:
    """Collects markers. A layer is a marker namespace, which rviz2 lets the user turn off.

    Each layer's ids count from 0, so that a marker takes the place of the last picture's.
    """

    def __init__(self, site: Site) -> None:
        self.markers: list[Marker] = []
        self.sheet = sheet_of(site)
        self.pixel = 1 / view.pixels_per_cell(self.sheet.grid)
        """The width of a screen pixel in cells, at the zoom with which rviz2 opens."""
        self._metres = float(self.sheet.frame.cell_size)
        self._upright = Frame(self._metres)
        self._counts: Counter[str] = Counter()

    def tiles(
        self,
        layer: str,
        tiles: Iterable[tuple[Position, Colour]],
        size: float,
        height: float,
        alpha: float = 1.0,
    ) -> None:
        """Draws flat squares as triangles, because rviz2 shows a cube's top at half brightness."""
        corners = (
            ((x + dx * size / 2, y + dy * size / 2), colour)
            for (x, y), colour in tiles
            for dx, dy in _CORNERS
        )
        self._many(layer, Marker.TRIANGLE_LIST, corners, (1.0, 1.0, 1.0), height, alpha)

    def paint(
        self,
        layer: str,
        cells: Iterable[Cell],
        colour: Colour,
        size: float,
        height: float,
        alpha: float = 1.0,
    ) -> None:
        """Draws a tile on each of the site's cells."""
        self.tiles(layer, ((self.sheet.at(cell), colour) for cell in cells), size, height, alpha)

    def overlay(self, layer: str, colour: Colour, alpha: float, height: float = 0.005) -> None:
        """Draws a translucent sheet over the whole floor."""
        grid = self.sheet.grid
        x, y = view.centre(grid)
        corners = (
            ((x + dx * grid.width / 2, y + dy * grid.height / 2), colour) for dx, dy in _CORNERS
        )
        self._many(layer, Marker.TRIANGLE_LIST, corners, (1.0, 1.0, 1.0), height, alpha)

    def balls(
        self, layer: str, balls: Iterable[tuple[Position, Colour]], size: float, height: float
    ) -> None:
        self._many(layer, Marker.SPHERE_LIST, balls, (size * self._metres,) * 3, height)

    def lines(self, layer: str, lines: Iterable[Line], width: float, height: float) -> None:
        """Draws lines at least a pixel wide, because thinner ones flicker."""
        ends = ((end, colour) for start, stop, colour in lines for end in (start, stop))
        scale = max(width, self.pixel) * self._metres, 0.0, 0.0
        self._many(layer, Marker.LINE_LIST, ends, scale, height)

    def text(self, layer: str, at: Position, text: str, colour: Colour, size: float) -> None:
        """Draws text centred on a position, shifted sideways if it would leave the view."""
        text = in_ascii(text)
        middle, _ = view.centre(self.sheet.grid)
        room = max(view.WIDTH * self.pixel - width_of(text) * size, 0) / 2
        at = min(max(at[0], middle - room), middle + room), at[1]
        # rviz2 reads scale.x as twice the width of a space. Unset, a space is about a metre wide.
        scale = 2 * width_of(" ") * size * self._metres, 0.0, size * self._metres
        marker = self._marker(layer, Marker.TEXT_VIEW_FACING, scale)
        marker.pose.position = self._point(self.sheet.frame, at, _TEXT_HEIGHT)
        marker.text, marker.color = text, _rgba(colour)

    def text_size(self, few: bool) -> float:
        """Returns the height of labels in cells. It is larger if there are too `few` to overlap."""
        fitting = min(0.45, 18 * self.pixel)
        return max(fitting, 13 * self.pixel) if few else fitting

    def _many(
        self,
        layer: str,
        kind: int,
        points: Iterable[tuple[Position, Colour]],
        scale: tuple[float, float, float],
        height: float,
        alpha: float = 1.0,
    ) -> None:
        if listed := list(points):
            marker = self._marker(layer, kind, scale)
            # Points are given along the grid's own axes, so that squares turn with the site.
            marker.pose = origin(self.sheet.frame)
            colours = {colour: _rgba(colour, alpha) for colour in {each for _, each in listed}}
            marker.points = [self._point(self._upright, each, height) for each, _ in listed]
            marker.colors = [colours[colour] for _, colour in listed]
            marker.color = _rgba(listed[0][1])

    def _marker(self, layer: str, kind: int, scale: tuple[float, float, float]) -> Marker:
        # A stamp of 0 makes rviz2 use the latest transform, on real or simulated time alike.
        marker = Marker(ns=layer, id=self._counts[layer], type=kind, action=Marker.ADD)
        marker.header.frame_id = self.sheet.frame.frame_id
        marker.scale.x, marker.scale.y, marker.scale.z = scale
        self._counts[layer] += 1
        self.markers.append(marker)
        return marker

    def _point(self, frame: Frame, position: Position, height: float) -> Point:
        x, y = frame.to_world(self.sheet.grid, position)
        return Point(x=x, y=y, z=height * self._metres)


def origin(frame: Frame) -> Pose:
    """Returns the pose of the grid's corner in the site's frame."""
    pose = Pose()
    pose.position.x, pose.position.y = map(float, frame.origin)
    pose.orientation.z, pose.orientation.w = math.sin(frame.yaw / 2), math.cos(frame.yaw / 2)
    return pose


def _rgba(colour: Colour, alpha: float = 1.0) -> ColorRGBA:
    return ColorRGBA(r=colour[0], g=colour[1], b=colour[2], a=alpha)
