"""A run's report: one HTML file with no script, which fetches nothing."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from datetime import UTC, datetime, timedelta
from html import escape
from pathlib import Path
from string import Template
from typing import NamedTuple

from dmapd_fleet.core.model.order import Order, OrderState
from dmapd_fleet.core.model.vans import VanResult
from dmapd_fleet.core.model.words import plural
from dmapd_fleet.sim.report import charts, heat_maps
from dmapd_fleet.sim.report.activities import WORK, Activity
from dmapd_fleet.sim.report.bottleneck import SATURATED, bottleneck
from dmapd_fleet.sim.report.run_statistics import OrderStatistics, RunStatistics, Utilisation
from dmapd_fleet.sim.report.time_study import TimeStudy
from dmapd_fleet.sim.report.words import duration, on_time, readiness
from dmapd_fleet.sim.summary import Summary

_STATIC = Path(__file__).with_name("static")
_DISPENSERS_LISTED = 5
_UNFOLDED_ROWS = 24


class Heading(NamedTuple):
    """The report's title, its footnote on how the run was made, and the clock time of step 0."""

    title: str
    method: str
    step_0: datetime | None


class Overview(NamedTuple):
    """What the top of the report says of the robots."""

    setting: str
    bottleneck: str
    robot_use: float
    metres: float


def report_page(
    heading: Heading,
    study: TimeStudy,
    stats: RunStatistics,
    summary: Summary,
    orders: Sequence[Order],
) -> str:
    """Return the report as HTML. Every name that comes from the user is escaped here."""
    site, seconds = study.site, stats.step_seconds
    waits = {cell: steps * seconds / 60 for cell, steps in study.waits.items()}
    width, height = (cells * site.frame.cell_size for cells in (site.grid.width, site.grid.height))
    if site.graph:
        (left, bottom), (right, top) = heat_maps.bounds(site.graph)
        width, height = right - left, top - bottom
    count = len(site.graph.levels) if site.graph else 1
    levels = f"{count} levels of " if count > 1 else ""
    traffic, waiting = (
        heat_maps.traffic_maps(site, study.moves),
        heat_maps.waiting_maps(site, waits),
    )
    details = template("site.html").substitute(
        order_time=order_time(stats),
        robots=robots(stats),
        places=places(stats),
        traffic="".join(_floor(each, "traffic") for each in traffic),
        waiting="".join(_floor(each, "waiting") for each in waiting),
    )
    overview = Overview(
        f"{plural(len(stats.robot_time), 'robot')} on {levels}{width:.0f} m by {height:.0f} m",
        bottleneck(stats, summary.stuck).sentence,
        stats.fleet.overall,
        stats.metres,
    )
    return whole_page(heading, overview, stats, summary, orders, details)


def whole_page(
    heading: Heading,
    overview: Overview,
    stats: OrderStatistics,
    summary: Summary,
    orders: Sequence[Order],
    details: str,
) -> str:
    """Return a report that begins with the orders' figures, and goes on with the HTML `details`."""
    placed = [order for order in orders if order.state is not OrderState.CANCELLED]
    return template("report.html").substitute(
        style=(_STATIC / "report.css").read_text("utf-8"),
        title=escape(heading.title),
        setting=f"{overview.setting}, for {duration(stats.hours * 3600)}",
        bottleneck=escape(overview.bottleneck),
        figures="".join(_figures(stats, summary, overview)),
        day=charts.day_chart(stats, placed, heading.step_0, charts.WIDE),
        narrow_day=charts.day_chart(stats, placed, heading.step_0, charts.NARROW),
        vans=vans_section(summary.vans, stats.step_seconds, heading.step_0),
        details=details,
        method=escape(heading.method),
    )


def template(name: str) -> Template:
    return Template((_STATIC / name).read_text("utf-8"))


def robots(stats: RunStatistics) -> str:
    """Return a key to the activities, and a bar of them for each robot."""
    key = _key(each for each in Activity if stats.fleet_steps(each))
    rows = [_robot(name, its, stats) for name, its in stats.robot_time.items()]
    return f"<p>{key}</p>{_folded(rows)}"


def places(stats: RunStatistics) -> str:
    """Return the use of the stations, the chargers and the busiest dispensers."""
    return (
        _uses("Stations", stats.stations)
        + _uses("Chargers", stats.chargers)
        + _uses("The busiest dispensers", stats.dispensers[:_DISPENSERS_LISTED])
    )


def vans_section(vans: Sequence[VanResult], step_seconds: float, step_0: datetime | None) -> str:
    """Return the report's table of vans, or nothing if no order names a van."""

    def when(step: float | None) -> str:
        if step is None or not step_0:
            return "none" if step is None else duration(step * step_seconds)
        time = step_0.astimezone(UTC) + timedelta(seconds=step * step_seconds)
        return f"{time.astimezone(step_0.tzinfo):%Y-%m-%d %H:%M}"

    rows = "".join(
        f"<tr><th>{escape(van.van)}<td>{when(van.cut_off)}<td>{van.orders:,}<td>{van.completed:,}"
        f"<td>{van.late:,}<td>{readiness(van, step_seconds).capitalize()}"
        for van in vans
    )
    head = "<tr class=head><th><td>Cut-off<td>Orders<td>Complete<td>Late<td>"
    return f'<section id="vans"><h2>Vans</h2><table>{head}{rows}</table></section>' if vans else ""


def _figures(stats: OrderStatistics, summary: Summary, overview: Overview) -> Iterable[str]:
    seconds, metres = stats.step_seconds, overview.metres
    slowest = f"95% within {duration(summary.p95_flowtime * seconds)}"
    if summary.stuck:
        slowest = f"without the {len(summary.stuck):,} left incomplete"
    takes = duration(summary.mean_flowtime * seconds) if summary.completed else "n/a"
    deadlines = "no order has a deadline" if summary.on_time is None else f"{summary.late:,} late"
    for name, value, note in (
        (
            "Orders an hour",
            f"{stats.orders_per_hour or 0:,.0f}",
            f"{summary.completed:,} of {summary.orders:,} complete",
        ),
        ("On time", "n/a" if summary.on_time is None else on_time(summary.on_time), deadlines),
        ("An order takes", takes, slowest),
        ("Robots at work", f"{overview.robot_use:.0%}", f"{metres:,.0f} m driven"),
    ):
        yield f"<div><span>{name}</span><b>{value}</b><span>{note}</span></div>"


def _floor(heat_map: heat_maps.HeatMap, subject: str) -> str:
    """Lay station names over a heat map as HTML, since matplotlib lacks fonts for many scripts."""
    names = (
        f'<span style="top:{mark.down:.2%};'
        + (f"right:{1 - mark.across:.2%}" if mark.is_on_the_right else f"left:{mark.across:.2%}")
        + f'">{escape(mark.name)}</span>'
        for mark in heat_map.stations
    )
    picture = f'<img src="{heat_map.url}" alt="A heat map of {subject}">'
    level = f"<h3>{escape(heat_map.level)}</h3>" if heat_map.level else ""
    return f"{level}<div class=floor>{picture}{''.join(names)}</div>"


def order_time(stats: RunStatistics) -> str:
    """Return a bar and a table of where the mean order's time went."""
    whole = sum(stats.order_time.values())
    rows = (
        f"<tr><th>{_key([activity])}<td>{duration(steps * stats.step_seconds)}"
        f"<td>{steps / whole:.0%}"
        for activity, steps in stats.order_time.items()
    )
    total = (
        f"<tr class=total><th>From order to hand-over<td>{duration(whole * stats.step_seconds)}<td>"
    )
    return f"{_bar(stats.order_time, whole)}<table class=parts>{''.join(rows)}{total}</table>"


def _robot(name: str, steps: Mapping[Activity, float], stats: RunStatistics) -> str:
    whole = stats.end - stats.start or 1
    work = sum(steps.get(each, 0) for each in WORK) / whole
    return f"<tr><th>{escape(name)}<td class=wide>{_bar(steps, whole)}<td>{work:.0%}"


def _uses(title: str, uses: Sequence[Utilisation]) -> str:
    rows = [
        f"<tr><th>{escape(use.name)}<td class=wide><div class=bar>"
        f"<i class={'full' if use.busiest_hour >= SATURATED else 'driving'} "
        f'style="width:{use.overall:.2%}"></i></div>'
        f"<td>{use.overall:.0%}<td>{use.busiest_hour:.0%}"
        for use in uses
    ]
    head = "<tr class=head><th><td><td>Overall<td>Busiest hour"
    return f"<h3>{title}</h3>{_folded(rows, head)}" if rows else ""


def _folded(rows: Sequence[str], head: str = "") -> str:
    shown, rest = "".join(rows[:_UNFOLDED_ROWS]), rows[_UNFOLDED_ROWS:]
    more = f"<details><summary>{len(rest):,} more</summary><table>{''.join(rest)}</table></details>"
    return f"<table>{head}{shown}</table>{more if rest else ''}"


def _bar(steps: Mapping[Activity, float], whole: float) -> str:
    parts = (
        f'<i class={each} style="width:{share:.2%}" title="{each.words}: {share:.0%}"></i>'
        for each in Activity
        if (share := steps.get(each, 0) / (whole or 1))
    )
    return f"<div class=bar>{''.join(parts)}</div>"


def _key(activities: Iterable[Activity]) -> str:
    return " ".join(
        f"<span class=key><i class={each}></i>{each.words.capitalize()}</span>"
        for each in activities
    )
