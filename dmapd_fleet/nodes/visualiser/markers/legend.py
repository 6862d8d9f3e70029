"""Draws a headline above the floor, and a legend and the latest notice below it."""

from __future__ import annotations

from visualization_msgs.msg import Marker

from dmapd_fleet import msg
from dmapd_fleet.bringup import rviz_view as view
from dmapd_fleet.bringup.rviz_sheet import Position
from dmapd_fleet.core.model.site import Site
from dmapd_fleet.nodes.visualiser.markers import palette
from dmapd_fleet.nodes.visualiser.markers.canvas import Canvas
from dmapd_fleet.nodes.visualiser.markers.lettering import width_of
from dmapd_fleet.nodes.visualiser.markers.palette import Colour, OrderColours
from dmapd_fleet.nodes.visualiser.markers.traffic import draw_additions

# The legend's text height, symbol size and spacings are in pixels.
_LETTERS, _SYMBOL, _INDENT, _GAP = 14, 13, 6, 22
_HEADLINE, _LEGEND, _NOTICE = 42, 38, 62
"""Each line of text is this many pixels from the floor's edge, which clears the labels there."""


def legend(site: Site) -> list[Marker]:
    """Draws a key to each shape and colour that can appear on this site."""
    colours = OrderColours()
    colours.update(["any"])
    entries: list[tuple[str, str, Colour, object]] = [
        ("at work", "ball", colours["any"], True),
        ("idle", "ball", palette.IDLE, True),
        ("at fault", "ball", palette.TROUBLE, True),
        ("item", "item", colours["any"], True),
        ("added item", "addition", colours["any"], True),
        ("dispenser", "tile", palette.DISPENSER, site.skus),
        ("station", "tile", palette.STATION, site.stations),
        ("charger", "tile", palette.CHARGER, site.chargers),
        ("parking", "tile", palette.PARKING, site.parking),
        ("closed", "tile", palette.CLOSED, True),
        ("jammed", "tile", palette.WARNING, True),
    ]
    shown = [entry[:3] for entry in entries if entry[3]]
    canvas = Canvas(site)
    pixel = canvas.pixel
    widths = [_SYMBOL + _INDENT + width_of(name) * _LETTERS + _GAP for name, *_ in shown]
    x, y = _below(canvas, _LEGEND)
    x -= (sum(widths) - _GAP) / 2 * pixel
    for (name, shape, colour), width in zip(shown, widths, strict=True):
        _draw_symbol(canvas, shape, (x + _SYMBOL / 2 * pixel, y), colour)
        middle = x + (_SYMBOL + _INDENT + width - _GAP) / 2 * pixel
        canvas.text("legend", (middle, y), name, palette.FAINT, _LETTERS * pixel)
        x += width * pixel
    return canvas.markers


def headline(site: Site, heartbeat: msg.Heartbeat, title: str = "") -> list[Marker]:
    text = f"{title}  -  " if title else ""
    text += f"orders: {heartbeat.open_orders} open, {heartbeat.completed} completed"
    text += f", {heartbeat.late} late" if heartbeat.late else ""
    text += "  -  THE FLEET IS PAUSED" if heartbeat.paused else ""
    text += "  -  THE ALARM IS ON" if heartbeat.alarm else ""
    canvas = Canvas(site)
    at = view.centre(canvas.sheet.grid)[0], -0.5 - _HEADLINE * canvas.pixel
    colour = palette.WARNING if heartbeat.paused else palette.TEXT
    canvas.text(
        "headline", at, text, palette.TROUBLE if heartbeat.alarm else colour, 16 * canvas.pixel
    )
    return canvas.markers


def notice(site: Site, text: str) -> list[Marker]:
    canvas = Canvas(site)
    at = _below(canvas, _NOTICE)
    canvas.text("notice", at, text, palette.WARNING, 16 * canvas.pixel)
    return canvas.markers


def _below(canvas: Canvas, pixels: float) -> Position:
    grid = canvas.sheet.grid
    return view.centre(grid)[0], grid.height - 0.5 + pixels * canvas.pixel


def _draw_symbol(canvas: Canvas, shape: str, at: Position, colour: Colour) -> None:
    size = _SYMBOL * canvas.pixel
    if shape == "ball":
        canvas.balls("legend", [(at, colour)], size, 0.0)
    elif shape == "addition":
        draw_additions(canvas, "legend", [(at, colour)], size)
    else:
        canvas.tiles("legend", [(at, colour)], size * (0.6 if shape == "item" else 1), 0.0)
