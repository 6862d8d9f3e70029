"""The report's chart of the day, and what its pictures share."""

from __future__ import annotations

import base64
import io
import math
from collections.abc import Sequence
from datetime import datetime, timedelta

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, PercentFormatter

from dmapd_fleet.core.model.order import Order
from dmapd_fleet.sim.report.run_statistics import HOUR, OrderStatistics

BLUE, GREEN, INK = "#2f6df0", "#12a071", "#1c2536"
_BAR_MINUTES = 1 / 6, 0.5, 1, 2, 5, 10, 15, 30, 60, 120, 240, 1440
_MOST_BARS = 24
WIDE, NARROW = 10.0, 4.4
"""The widths of a picture in inches: for a whole page, and for half a page or a phone."""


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
    return data_url(figure)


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


def data_url(figure: Figure) -> str:
    picture = io.BytesIO()
    figure.savefig(picture, format="png", dpi=200)
    return "data:image/png;base64," + base64.b64encode(picture.getvalue()).decode()
