"""Robots, their reserved paths and the items that they are after, coloured by order."""

from __future__ import annotations

import colorsys
import functools
import itertools
import zlib
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from visualization_msgs.msg import Marker

from dmapd_fleet import msg
from dmapd_fleet.markers.canvas import Canvas, Colour, Position
from dmapd_fleet.model.grid import Cell
from dmapd_fleet.model.robot import Health
from dmapd_fleet.model.site import Site

_IDLE = (0.55, 0.57, 0.60)
_TROUBLE = (0.90, 0.10, 0.10)
_CLOSED = (0.95, 0.55, 0.55)
_JAMMED = (0.95, 0.60, 0.10)
_INK = (0.08, 0.08, 0.10)

_ILL = {health.value for health in Health} - {Health.OK.value}
_NO_CELL = (-1, -1)
_GOLDEN_RATIO = 0.618_034


class _Robot(NamedTuple):
    id: str
    state: str
    order: str
    helps: bool
    cell: Cell
    route: list[Cell]
    orders: list[str]
    """All of them, with `order` first."""

    @property
    def colour(self) -> Colour:
        return _TROUBLE if self.state in _ILL else _order_colour(self.order)

    @property
    def caption(self) -> str:
        if self.state in _ILL or self.state == "paused":
            return f"{self.id}:{self.state}"
        if not self.order:
            return self.id
        caption = f"{self.id}{'+' if self.helps else ':'}{','.join(self.orders or [self.order])}"
        return f"{caption}:holding" if self.state == "holding" else caption


class TrafficMarkers:
    """Draws states of the fleet. It remembers which way each robot last faced."""

    def __init__(self, site: Site) -> None:
        self._site = site
        self._facing: dict[str, Cell] = {}

    def markers(self, state: msg.FleetState) -> list[Marker]:
        canvas = Canvas(self._site)
        canvas.tiles("closed", _cells(state.closed), _CLOSED, 1.0)
        canvas.tiles("jammed", _cells(state.jammed), _JAMMED, 0.9)
        _draw_items(canvas, state)
        robots = [robot for robot in _robots(state) if robot.cell != _NO_CELL]
        self._facing = {robot.id: self._direction(robot) for robot in robots}
        canvas.lines("paths", (leg for robot in robots for leg in _legs(robot)), 0.1, 0.05)
        canvas.lines("helpers", _ties(robots), 0.04, 0.8)
        canvas.balls("robots", ((robot.cell, robot.colour) for robot in robots), 0.7, 0.35)
        canvas.lines("headings", map(self._pointer, robots), 0.12, 0.72)
        for robot in robots:
            canvas.label("robot_names", robot.cell, robot.caption, _INK, 0.45)
        return canvas.markers

    def _direction(self, robot: _Robot) -> Cell:
        ahead = next((cell for cell in robot.route if cell != robot.cell), None)
        return _step(robot.cell, ahead) if ahead else self._facing.get(robot.id, (1, 0))

    def _pointer(self, robot: _Robot) -> tuple[Position, Position, Colour]:
        (x, y), (dx, dy) = robot.cell, self._facing[robot.id]
        return (x, y), (x + 0.45 * dx, y + 0.45 * dy), _INK


def _draw_items(canvas: Canvas, state: msg.FleetState) -> None:
    """An order's first items are cubes. One that was added later is a larger ball with a plus."""
    first: list[tuple[Cell, Colour]] = []
    added: list[tuple[Cell, Colour]] = []
    items = zip(_cells(state.item_cells), state.item_orders, state.item_batches, strict=True)
    for cell, order, batch in items:
        if cell != _NO_CELL:
            (added if batch else first).append((cell, _order_colour(order)))
    canvas.cubes("items", first, 0.36, 1.0)
    canvas.balls("additions", added, 0.55, 1.0)
    plus = [
        ((x - dx, y - dy), (x + dx, y + dy), (1.0, 1.0, 1.0))
        for (x, y), _ in added
        for dx, dy in ((0.2, 0.0), (0.0, 0.2))
    ]
    canvas.lines("additions", plus, 0.09, 1.3)


def _robots(state: msg.FleetState) -> Iterator[_Robot]:
    remaining = iter(_cells(state.routes))
    routes = (list(itertools.islice(remaining, length)) for length in state.route_lengths)
    columns = state.robots, state.states, state.orders, state.helpers, _cells(state.cells), routes
    names, counts = iter(state.robot_orders), state.order_counts or [0] * len(state.robots)
    orders = (list(itertools.islice(names, count)) for count in counts)
    return itertools.starmap(_Robot, zip(*columns, orders, strict=True))


def _legs(robot: _Robot) -> Iterator[tuple[Position, Position, Colour]]:
    """The straight stretches of a path, which are far fewer than its cells."""
    moves = (move for move in itertools.pairwise([robot.cell, *robot.route]) if move[0] != move[1])
    colour = robot.colour
    for _, run in itertools.groupby(moves, key=lambda move: _step(*move)):
        stretch = list(run)
        yield stretch[0][0], stretch[-1][1], colour


def _ties(robots: Sequence[_Robot]) -> Iterator[tuple[Position, Position, Colour]]:
    """From each helper to the first robot on its order."""
    # Only for the order of its next stop is it known whether a robot is the first.
    leaders = {order: robot for robot in robots for order in robot.orders[1:]}
    leaders |= {robot.order: robot for robot in robots if robot.order and not robot.helps}
    for robot in robots:
        if robot.helps and robot.order in leaders:
            yield robot.cell, leaders[robot.order].cell, _order_colour(robot.order)


def _step(start: Cell, end: Cell) -> Cell:
    return end[0] - start[0], end[1] - start[1]


def _cells(flat: Sequence[int]) -> list[Cell]:
    return list(zip(flat[::2], flat[1::2], strict=True))


@functools.lru_cache(maxsize=10_000)
def _order_colour(order: str) -> Colour:
    if not order:
        return _IDLE
    # Red is kept for trouble.
    hue = 0.07 + 0.83 * (zlib.crc32(order.encode()) * _GOLDEN_RATIO % 1)
    return colorsys.hsv_to_rgb(hue, 0.8, 0.8)
