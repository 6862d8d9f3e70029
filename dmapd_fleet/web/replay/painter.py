"""Paints one moment of a replay, with the same shapes as the dashboard's floor view."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from itertools import cycle

from PIL import Image, ImageDraw

from dmapd_fleet.core.model.floor_rules import DoorState
from dmapd_fleet.core.model.grid import Cell
from dmapd_fleet.core.model.words import plural
from dmapd_fleet.web.replay import rules
from dmapd_fleet.web.replay.brush import (
    COLOURS,
    ORDER_COLOURS,
    OVERSAMPLING,
    Brush,
    Point,
    around,
    faded,
)
from dmapd_fleet.web.replay.fonts import font
from dmapd_fleet.web.replay.grid_plan import GridPlan
from dmapd_fleet.web.replay.lane_plan import LanePlan
from dmapd_fleet.web.replay.plan import Line, joined
from dmapd_fleet.web.replay.timeline import UNWELL, Playback, Replay, RobotPhase

_MARGIN, _BAR = 22 * OVERSAMPLING, 26 * OVERSAMPLING
_MIN_SCALE_FOR_NAMES = 18 * OVERSAMPLING
"""Names are painted only if a unit is at least this many oversampled pixels wide."""
_MAX_ROUTES = 60
"""With more robots than this, no routes are painted, since they would be a tangle."""
_RIPPLE_SECONDS = 0.8
"""For this long, a ring spreads from an item that has just been added to an order."""
_TRAY = (-0.24, -0.02), (-0.24, 0.2), (0.24, 0.2), (0.24, -0.02)
_ARROW = (0, -0.26), (0, 0.04), (-0.12, -0.08), (0, 0.04), (0.12, -0.08)
_DIAMOND = (0, -1), (1, 0), (0, 1), (-1, 0)
_PLUS = (-1, 0), (1, 0), (0, 0), (0, -1), (0, 1)


class Painter:
    """Paints the frames of a GIF: the floor, between a line of figures and a legend."""

    def __init__(self, replay: Replay, playback: Playback, width: int) -> None:
        self._replay, self._playback = replay, playback
        site = replay.site
        self._plan = plan = LanePlan(site.graph) if site.graph else GridPlan(site)
        self._doorways = {name: plan.doorway(door.cells) for name, door in site.doors.items()}
        self._scale = (width * OVERSAMPLING - 2 * _MARGIN) / max(plan.width, plan.height)
        self._origin = (width * OVERSAMPLING - plan.width * self._scale) / 2, _MARGIN + _BAR
        self.size = width, round((plan.height * self._scale + 2 * (_MARGIN + _BAR)) / OVERSAMPLING)
        colours = cycle(ORDER_COLOURS)
        by_order = {order.id: next(colours) for order in replay.orders}
        self._colours = defaultdict(colours.__next__, by_order)
        self._paint_ground(())

    def frame(self, step: float) -> Image.Image:
        plan, now = self._plan, self._replay.rules_at(step)
        if tuple(now.zones) != self._zones:
            self._paint_ground(now.zones)
        picture = self._ground.copy()
        brush = Brush(picture, self._origin, self._scale)
        present = [track for track in self._replay.tracks if track.move_at(step) >= 0]
        phases = [(track, track.phase(step)) for track in present]
        routes = {track.id: plan.route(track, step) for track in present}
        for name, doorway in self._doorways.items():
            rules.paint_door(brush, doorway, now.doors.get(name, DoorState.CLOSED))
        for name, lift in self._replay.site.lifts.items():
            for level, cell in lift.cabins.items():
                rules.paint_cabin(*brush.enlarged(plan.at(cell), 13), level, now.lifts.get(name))
        for track, phase in phases:
            if phase.errand:
                rules.paint_errand(brush, routes[track.id][0][0], plan.at(phase.errand))
        for closure in self._replay.closures:
            if closure.since <= step < closure.until:
                brush.square(plan.at(closure.cell), 1, faded(COLOURS["fault"], 0.5), rounded=0)
        for jam in self._replay.jams:
            if jam.since <= step < jam.until:
                brush.square(plan.at(jam.cell), 1.4, None, COLOURS["warning"], 0.5)
        for track, phase in phases if len(phases) <= _MAX_ROUTES else ():
            if phase.order and phase.state not in UNWELL:
                for line in joined(routes[track.id]):
                    _route(brush, line, self._colour(phase), dashed=phase.helper)
        self._paint_items(brush, step)
        for track, phase in phases:
            if phase.state != "removed":
                at = routes[track.id][0][0]
                _robot(brush, at, track.id, phase, self._colour(phase), plan.body)
                if plan.least_scale and brush.scale < _MIN_SCALE_FOR_NAMES:
                    _tag(brush, at, track.id if len(phases) <= _MAX_ROUTES else "")
                _other_totes(brush, at, [self._colours[order] for order in phase.orders[1:]])
        self._paint_figures(brush.draw, step)
        if now.alarm:
            self._paint_alarm(brush)
        return picture.reduce(OVERSAMPLING)

    def _paint_ground(self, in_force: Sequence[str]) -> None:
        """Paint what changes only when a zone is switched."""
        size = self.size[0] * OVERSAMPLING, self.size[1] * OVERSAMPLING
        self._zones, self._ground = tuple(in_force), Image.new("RGB", size, COLOURS["outside"])
        brush, zones = Brush(self._ground, self._origin, self._scale), self._replay.site.zones
        plan = self._plan
        plan.paint_floor(brush)
        for name in zones.keys() & in_force:
            plan.tint(brush, zones[name].cells, faded(COLOURS["zone"], 0.125))
        for name, zone in zones.items():
            rules.outline_zone(brush, plan, zone, is_on=name in in_force)
        plan.paint_lanes(brush)
        self._paint_fixtures(brush)
        for name, zone in zones.items() if brush.scale >= _MIN_SCALE_FOR_NAMES else ():
            rules.name_zone(brush, plan.heading(zone.cells), name, is_on=name in in_force)
        self._paint_legend()

    def _paint_alarm(self, brush: Brush) -> None:
        left, top = brush.at((-0.5, -0.5))
        right, bottom = brush.at((self._plan.width - 0.5, self._plan.height - 0.5))
        brush.draw.rectangle((left, top, right, bottom), None, COLOURS["fault"], 3 * OVERSAMPLING)
        middle, unit = (left + right) / 2, OVERSAMPLING
        box = middle - 36 * unit, top - 10 * unit, middle + 36 * unit, top + 10 * unit
        brush.draw.rectangle(box, COLOURS["fault"])
        brush.draw.text((middle, top), "ALARM", COLOURS["outside"], font(14 * unit), "mm")

    def _colour(self, phase: RobotPhase) -> str:
        if phase.state in UNWELL:
            return COLOURS["fault"]
        return self._colours[phase.order] if phase.order else COLOURS["idle"]

    def _symbol(self, brush: Brush, cell: Cell) -> tuple[Brush, Point]:
        """Return the brush for a symbol in a cell, and the cell's point for that brush."""
        return brush.enlarged(self._plan.at(cell), self._plan.least_scale)

    def _name_size(self, brush: Brush) -> float:
        return max(0.38, 0.55 * self._plan.least_scale * OVERSAMPLING / brush.scale)

    def _paint_fixtures(self, floor: Brush) -> None:
        site = self._replay.site
        for cell in site.chargers:
            brush, at = self._symbol(floor, cell)
            brush.square(at, 0.9, None, COLOURS["charger"])
        names = {entry.cell: entry.sku for entry in self._replay.stock}
        crowded = self._plan.crowded(list(names), floor.scale)
        crowded.update(site.stations.values() if site.graph else ())
        for cell, sku in names.items():
            brush, (x, y) = self._symbol(floor, cell)
            brush.square((x, y), 0.76, COLOURS["dispenser"], COLOURS["fixture"], 0.5)
            if brush.scale >= _MIN_SCALE_FOR_NAMES and cell not in crowded:
                brush.text((x, y + 0.74), sku[:12], self._name_size(brush), COLOURS["faint"])
        for name, cell in site.stations.items():
            brush, (x, y) = self._symbol(floor, cell)
            _station(brush, (x, y))
            if brush.scale >= _MIN_SCALE_FOR_NAMES:
                brush.text((x, y + 0.86), name[:12], self._name_size(brush), COLOURS["station"])

    def _paint_items(self, floor: Brush, step: float) -> None:
        for item in self._replay.items:
            if item.since <= step < item.until:
                brush, at = floor.enlarged(self._plan.at(item.cell), 0.7 * self._plan.least_scale)
                colour = self._colours[item.order]
                age = (step - item.since) / self._playback.speed / _RIPPLE_SECONDS
                if item.batch and age < 1:
                    brush.square(at, 1 + 1.6 * age, None, faded(colour, 1 - age / 2), 0.5)
                _item(brush, at, colour, added=item.batch > 0)

    def _paint_figures(self, draw: ImageDraw.ImageDraw, step: float) -> None:
        phases = [phase for order in self._replay.orders if (phase := order.phase(step))]
        done = sum(phase.state == "completed" for phase in phases)
        waiting = sum(phase.finished is None for phase in phases)
        added, middle = sum(phase.added for phase in phases), (_MARGIN + _BAR) / 2
        figures = f"{waiting} open    {done} completed    {plural(added, 'item')} added on the way"
        right = self._ground.width - _MARGIN
        draw.text((_MARGIN, middle), figures, COLOURS["text"], font(14 * OVERSAMPLING), "lm")
        draw.text(
            (right - 62 * OVERSAMPLING, middle),
            f"step {step:.0f}",
            COLOURS["faint"],
            font(14 * OVERSAMPLING),
            "lm",
        )

    def _paint_legend(self) -> None:
        size, colour = 17 * OVERSAMPLING, ORDER_COLOURS[0]
        brush = Brush(self._ground, (_MARGIN, self._ground.height - _MARGIN - size / 2), size)
        _robot(brush, (0, 0), "", RobotPhase(0, ""), colour, self._plan.body)
        _robot(brush, (4.2, 0), "", RobotPhase(0, "", helper=True), colour, self._plan.body)
        _item(brush, (8.6, 0), colour, added=False)
        _item(brush, (12.4, 0), colour, added=True)
        _station(brush, (18.4, 0))
        names = {0: "robot", 4.2: "helper", 8.6: "item", 12.4: "added item", 18.4: "station"}
        for x, name in names.items():
            brush.draw.text(
                brush.at((x + 0.8, 0)), name, COLOURS["faint"], font(13 * OVERSAMPLING), "lm"
            )


def _station(brush: Brush, cell: Point) -> None:
    brush.square(cell, 0.96, COLOURS["dispenser"], COLOURS["station"], 0.14)
    for outline in (_TRAY, _ARROW):
        brush.line(around(cell, outline), COLOURS["station"])


def _route(brush: Brush, points: Line, colour: str, *, dashed: bool) -> None:
    # Each colour has its own offset, so that routes through the same cells stay visible.
    offset = (ORDER_COLOURS.index(colour) % 5 - 2) * 0.09
    paint = brush.dashes if dashed else brush.line
    paint(around((offset, offset), points), faded(colour, 0.5), 0.08)


def _item(brush: Brush, cell: Point, colour: str, *, added: bool) -> None:
    if not added:
        brush.square(cell, 0.44, colour, rounded=0.5)
        return
    for size, fill in ((0.46, COLOURS["text"]), (0.38, colour)):
        brush.draw.polygon([brush.at(corner) for corner in around(cell, _DIAMOND, size)], fill)
    brush.line(around(cell, _PLUS, 0.17), COLOURS["outside"], 0.07)


def _robot(
    brush: Brush, at: Point, name: str, phase: RobotPhase, colour: str, body: tuple[float, float]
) -> None:
    side, rounded = body
    if phase.state == "holding":
        brush.square(at, 1.2, None, colour, max(rounded, 0.3))
    brush.square(at, side, colour, rounded=rounded)
    if phase.helper:
        brush.square(at, side - 0.18, COLOURS["floor"], rounded=rounded if rounded == 0.5 else 0.18)
    if brush.scale < _MIN_SCALE_FOR_NAMES:
        return
    brush.text(at, name[-3:], 0.38, colour if phase.helper else COLOURS["outside"], bold=True)
    if phase.load:
        corner = at[0] + 0.42, at[1] - 0.42
        brush.square(corner, 0.46, COLOURS["text"], COLOURS["floor"], 0.5)
        brush.text(corner, str(phase.load), 0.3, COLOURS["outside"], bold=True)


def _tag(floor: Brush, at: Point, name: str) -> None:
    """Ring a robot that is no larger than the symbols round it, and name it above."""
    brush, (x, y) = floor.enlarged(at, 20)
    side = floor.scale / brush.scale + 0.15
    brush.square((x, y), side, None, COLOURS["text"], 0.5)
    brush.text((x, y - side / 2 - 0.36), name[-8:], 0.55, COLOURS["text"])


def _other_totes(brush: Brush, at: Point, colours: list[str]) -> None:
    """Paint a dot for each of a robot's other orders along its lower edge."""
    for place, colour in enumerate(colours):
        across = (place + 0.5) * min(0.3, 0.9 / len(colours)) - 0.45
        brush.square((at[0] + across, at[1] + 0.44), 0.3, colour, COLOURS["floor"], 0.5)
