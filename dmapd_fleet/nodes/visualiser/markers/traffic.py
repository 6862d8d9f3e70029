"""Draws the robots, their planned paths and the unpicked items, each in its order's colour."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from visualization_msgs.msg import Marker

from dmapd_fleet import msg
from dmapd_fleet.bringup.rviz_sheet import Position, sheet_of
from dmapd_fleet.core.model.grid import Cell
from dmapd_fleet.core.model.site import Battery, Site
from dmapd_fleet.nodes.visualiser.markers import palette
from dmapd_fleet.nodes.visualiser.markers.canvas import Canvas, Line
from dmapd_fleet.nodes.visualiser.markers.glide import Glide
from dmapd_fleet.nodes.visualiser.markers.palette import Colour, OrderColours
from dmapd_fleet.nodes.visualiser.markers.robots import (
    ShownRobot,
    cells_of,
    drawable,
    robots_on_floor,
)

_HALO_PIXELS = 14
_FEW_ROBOTS = 60
"""On a large floor, up to this many robots are drawn enlarged. More would cover each other."""
_MAX_REPORT_GAP = 1.0


class _Scene(NamedTuple):
    robots: list[ShownRobot]
    items: list[tuple[Cell, str, int]]
    """Each unpicked item's cell, its order's id and the number of the addition that brought it."""
    closed: list[Cell]
    jammed: list[Cell]


class TrafficMarkers:
    """Draws the latest state of the fleet, with each robot gliding to its cell."""

    def __init__(self, site: Site) -> None:
        self._site, self._sheet = site, sheet_of(site)
        self._colours = OrderColours()
        self._scene = _Scene([], [], [], [])
        self._static: list[Marker] | None = None
        self._glides: dict[str, Glide] = {}
        self._heard_at = self._advanced_to = self._step = 0.0

    @property
    def is_moving(self) -> bool:
        return any(glide.way for glide in self._glides.values())

    def hear(self, state: msg.FleetState, now: float) -> bool:
        """Takes a state and says if it looks different. Raises `ValueError` if it is malformed."""
        items = zip(cells_of(state.item_cells), state.item_orders, state.item_batches, strict=True)
        robots = robots_on_floor(state, self._site)
        closed, jammed = (drawable(self._site, cells_of(c)) for c in (state.closed, state.jammed))
        scene = _Scene(robots, list(items), closed, jammed)
        gap, steps = now - self._heard_at, state.heartbeat.step - self._step
        self._heard_at, self._step = now, state.heartbeat.step
        if scene == self._scene:
            return False
        self._advance(now)
        self._scene, self._static = scene, None
        self._colours.update(order for each in robots for order in (each.order, *each.orders))
        # Gazebo can run more steps in a real second than the heartbeat's speed says.
        speed = max(state.heartbeat.speed, steps / gap if gap > 0 else 0.0)
        speed *= self._site.frame.cell_size / self._sheet.frame.cell_size
        self._glides = {
            each.id: self._glides.get(each.id) or Glide(each.cell, self._sheet) for each in robots
        }
        for robot in robots:
            self._glides[robot.id].hear(robot.cell, robot.route, speed, min(gap, _MAX_REPORT_GAP))
        return True

    def markers(self, now: float) -> list[Marker]:
        self._advance(now)
        if self._static is None:
            self._static = self._draw_static()
        canvas, robots = Canvas(self._site), self._scene.robots
        canvas.lines(
            "paths", (segment for robot in robots for segment in self._segments(robot)), 0.1, 0.06
        )
        canvas.lines("helpers", self._helper_lines(), 0.04, 0.8)
        self._draw_robots(canvas)
        return [*self._static, *canvas.markers]

    def _advance(self, now: float) -> None:
        for glide in self._glides.values():
            glide.advance(now - self._advanced_to)
        self._advanced_to = now

    def _draw_static(self) -> list[Marker]:
        canvas = Canvas(self._site)
        canvas.paint("closed", self._scene.closed, palette.CLOSED, 1.0, 0.03)
        canvas.paint("jammed", self._scene.jammed, palette.WARNING, 0.9, 0.04)
        # A cell shows only its first item. The state lists the items of orders under way first.
        first: dict[Position, Colour] = {}
        added: dict[Position, Colour] = {}
        for cell, order, batch in self._scene.items:
            if drawable(self._site, [cell]):
                (added if batch else first).setdefault(self._sheet.at(cell), self._colours[order])
        canvas.tiles("items", first.items(), max(0.36, 4 * canvas.pixel), 0.9)
        draw_additions(canvas, "additions", list(added.items()), max(0.55, 8 * canvas.pixel))
        return canvas.markers

    def _draw_robots(self, canvas: Canvas) -> None:
        robots = self._scene.robots
        balls = [(self._at(robot), self._colour(robot)) for robot in robots]
        few, body = len(robots) <= _FEW_ROBOTS, self._sheet.body
        size = body
        canvas.balls("robots", balls, body, body / 2)
        if few and (halo := _HALO_PIXELS * canvas.pixel) > body:
            size = halo
            canvas.balls("halos", balls, halo, body / 2)
        canvas.lines(
            "headings", (self._pointer(each, size) for each in robots), size / 6, size + 0.02
        )
        if battery := self._site.battery:
            bars = (_bar(self._at(robot), size, robot.charge, battery) for robot in robots)
            canvas.lines("charge", itertools.chain.from_iterable(bars), size / 5, size)
        letters = canvas.text_size(few)
        for robot, ((x, y), _) in zip(robots, balls, strict=True):
            colour = palette.TROUBLE if robot.is_unhealthy else palette.TEXT
            at = x, y - size / 2 - 0.7 * letters
            canvas.text("robot_names", at, robot.caption, colour, letters)

    def _at(self, robot: ShownRobot) -> Position:
        return self._glides[robot.id].position

    def _colour(self, robot: ShownRobot) -> Colour:
        return palette.TROUBLE if robot.is_unhealthy else self._colours[robot.order]

    def _pointer(self, robot: ShownRobot, size: float) -> Line:
        (x, y), (dx, dy) = self._at(robot), self._glides[robot.id].facing
        return (x, y), (x + dx * size / 2, y + dy * size / 2), palette.INK

    def _segments(self, robot: ShownRobot) -> Iterator[Line]:
        """Yields the straight segments of a robot's path. A grid's are far fewer than its cells."""
        behind, colour = (self._at(robot), *self._glides[robot.id].way), self._colour(robot)
        if self._site.graph:
            ahead = itertools.starmap(
                self._sheet.way, itertools.pairwise([robot.cell, *robot.route])
            )
            parts = (part for line in (behind, *ahead) for part in itertools.pairwise(line))
            yield from ((start, end, colour) for start, end in parts if start != end)
            return
        moves = (move for move in itertools.pairwise((*behind, *robot.route)) if move[0] != move[1])
        for _, run in itertools.groupby(moves, key=lambda move: _direction(*move)):
            stretch = list(run)
            yield stretch[0][0], stretch[-1][1], colour

    def _helper_lines(self) -> Iterator[Line]:
        """Yields a line from each helper to the first robot on its order."""
        robots = self._scene.robots
        # The state says whether a robot is a helper only for the order of its next stop.
        leaders = {order: robot for robot in robots for order in robot.orders[1:]}
        leaders |= {robot.order: robot for robot in robots if robot.order and not robot.helps}
        for robot in robots:
            if robot.helps and robot.order in leaders:
                yield self._at(robot), self._at(leaders[robot.order]), self._colours[robot.order]


def draw_additions(
    canvas: Canvas, layer: str, items: Sequence[tuple[Position, Colour]], size: float
) -> None:
    """Draws each item that was added to its order later as a ball with a plus sign."""
    canvas.balls(layer, items, size, 1.0)
    arm = 0.36 * size
    plus = (
        ((x - dx, y - dy), (x + dx, y + dy), palette.INK)
        for (x, y), _ in items
        for dx, dy in ((arm, 0.0), (0.0, arm))
    )
    canvas.lines(layer, plus, size / 6, 1.02 + size / 2)


def _bar(at: Position, size: float, charge: float, battery: Battery) -> tuple[Line, Line]:
    """Returns the filled and the empty part of the battery bar under a robot."""
    left, y = at[0] - size / 2, at[1] + 0.68 * size
    level = left + size * min(max(charge, 0.01), 0.99), y
    colour = palette.WARNING if charge < battery.low_level else palette.CHARGE
    return ((left, y), level, colour), (level, (left + size, y), palette.INK)


def _direction(start: Position, end: Position) -> tuple[bool, ...]:
    return end[0] > start[0], end[0] < start[0], end[1] > start[1], end[1] < start[1]
