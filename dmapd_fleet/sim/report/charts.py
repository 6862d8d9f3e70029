"""The report's pictures, as data URLs."""

from __future__ import annotations

import base64
import io
import math
from collections.abc import Mapping, Sequence
from datetime import datetime, timedelta
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap, PowerNorm
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, PercentFormatter

from dmapd_fleet.core.model.grid import Cell
from dmapd_fleet.core.model.order import Order
from dmapd_fleet.core.model.site import Site
from dmapd_fleet.sim.report.run_statistics import HOUR, OrderStatistics

BLUE, GREEN, INK = "#2f6df0", "#12a071", "#1c2536"
_BAR_MINUTES = 1 / 6, 0.5, 1, 2, 5, 10, 15, 30, 60, 120, 240, 1440
_MOST_BARS = 24
_NAMED_STATIONS = 12
WIDE, NARROW = 10.0, 4.4
"""The widths of a picture in inches: for a whole page, and for half a page or a phone."""


class StationMarker(NamedTuple):
    """A station's position in a picture, as fractions of its size from the upper left corner."""

    name: str
    across: float
    down: float
    is_on_the_right: bool


class HeatMap(NamedTuple):
    url: str
    stations: list[StationMarker]


def day_chart(
    stats: OrderStatistics, orders: Sequence[Order], step_0: datetime | None, inches: float
) -> str:
    """Chart the orders placed and completed over time, above the share that was on time."""
    minutes = next((m for m in _BAR_MINUTES if 60 * stats.hours / m <= _MOST_BARS), None)
    width, to_hours = (
        minutes / 60 if minutes else stats.hours / _MOST_BARS,
        stats.step_seconds / HOUR,
    )
    first = math.floor(stats.start * to_hours / width)
    edges = np.arange(first, max(math.ceil(stats.end * to_hours / width), first + 1) + 1) * width

    def count(steps: Sequence[float]) -> np.ndarray:
        return np.histogram(np.array(steps) * to_hours, edges)[0]

    timed = [o for o in orders if o.late or (o.completion and o.completion.had_deadline)]
    figure = Figure(figsize=(inches, 4.4 if timed else 2.8), layout="constrained")
    rates, *shares = figure.subplots(1 + bool(timed), sharex=True, squeeze=False)[:, 0]
    done = count([order.finished or 0 for order in stats.complete]) / width
    rates.bar(edges[:-1] + width / 2, done, 0.86 * width, color=BLUE, label="Completed")
    placed = count([order.release for order in orders]) / width
    rates.stairs(placed, edges, baseline=None, color=INK, linewidth=1.5, label="Placed")
    rates.set_ylabel("Orders an hour")
    rates.legend(ncols=2, frameon=False, loc="lower right", bbox_to_anchor=(1, 1))
    for axes in shares:
        kept = count([o.release for o in timed if not o.late])
        due = count([order.release for order in timed])
        some = due > 0
        axes.plot((edges[:-1] + width / 2)[some], kept[some] / due[some], "o-", color=GREEN)
        axes.set(ylabel="On time, by when placed", ylim=(-0.04, 1.06))
        axes.yaxis.set_major_formatter(PercentFormatter(1))
    _time_axis((shares or [rates])[0], edges, step_0, inches)
    for axes in rates, *shares:
        axes.spines[["top", "right"]].set_visible(False)
        axes.grid(axis="y", color="#e4e8f0")
        axes.set_axisbelow(True)
    return _data_url(figure)


def _time_axis(axes: Axes, edges: np.ndarray, step_0: datetime | None, inches: float) -> None:
    is_short = edges[1] - edges[0] < 0.99 / 60

    def name(hours: float, _: object) -> str:
        seconds = round(hours * HOUR)
        if step_0:
            form = "%d %b\n%H:%M" if edges[-1] > 24 else "%H:%M:%S" if is_short else "%H:%M"
            return (step_0 + timedelta(seconds=seconds)).strftime(form)
        return "{}:{:02}".format(*divmod(seconds if is_short else seconds // 60, 60))

    axes.set_xticks(edges[:: math.ceil(len(edges) / int(1.1 * inches))])
    axes.xaxis.set_major_formatter(FuncFormatter(name))
    unit = "Minutes and seconds" if is_short else "Hours and minutes"
    axes.set_xlabel("Time of day" if step_0 else f"{unit} from the start")


def heat_map(site: Site, values: Mapping[Cell, float], unit: str, colours: str) -> HeatMap:
    """Draw a value for each cell on the floor, with axes in metres and the stations marked."""
    grid, size = site.grid, site.frame.cell_size
    heat = np.full(grid.free.shape, np.nan)
    for (x, y), value in values.items():
        heat[y, x] = value or np.nan
    height = min(max(3.3 * grid.height / grid.width, 1.8), NARROW) + 0.6
    figure = Figure(figsize=(NARROW, height), layout="compressed")
    axes, extent = figure.subplots(), (0, grid.width * size, 0, grid.height * size)
    floor = ListedColormap(["#aab3c5", "#ffffff"])
    axes.imshow(grid.free, floor, vmin=0, vmax=1, extent=extent, interpolation="nearest")
    # Colour by the square root, or one long queue would leave all other cells pale.
    norm = PowerNorm(0.5, vmin=0, vmax=max(values.values(), default=0) or 1)
    shown = axes.imshow(heat, colours, norm, extent=extent, interpolation="nearest")
    figure.colorbar(shown, label=unit, aspect=25)
    axes.set_xlabel("Metres")
    named = site.stations if len(site.stations) <= _NAMED_STATIONS else {}
    places = [((x + 0.5) * size, (grid.height - y - 0.5) * size) for x, y in named.values()]
    for place in places:
        axes.plot(*place, "s", color=INK, markerfacecolor="none", markersize=8)
    # Saving lays the figure out, so the stations' positions are known only afterwards.
    url = _data_url(figure)
    to_picture = axes.transData + figure.transFigure.inverted()
    marks = []
    for (name, (x, _)), place in zip(named.items(), places, strict=True):
        across, up = to_picture.transform(place)
        marks.append(StationMarker(name, across, 1 - up, 2 * x > grid.width))
    return HeatMap(url, marks)


def _data_url(figure: Figure) -> str:
    picture = io.BytesIO()
    figure.savefig(picture, format="png", dpi=200)
    return "data:image/png;base64," + base64.b64encode(picture.getvalue()).decode()
