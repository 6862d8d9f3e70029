"""Names what limits a site."""

from __future__ import annotations

from collections.abc import Mapping
from enum import StrEnum
from typing import NamedTuple

from dmapd_fleet.sim.report.activities import AT_REST, WORK, Activity
from dmapd_fleet.sim.report.run_statistics import RunStatistics, Shortage

SATURATED = 0.85
"""The utilisation in the busiest hour at which a resource counts as a bottleneck.

Above it, queues grow fast.
"""
MAJOR_SHARE = 0.25
"""The share of an order's or a robot's time at which a kind of waiting counts as a bottleneck."""


class BottleneckKind(StrEnum):
    """What limits a run. A sizing uses it to tell whether more robots would help."""

    STUCK = "stuck"
    INTERRUPTIONS = "interruptions"
    STATION = "station"
    DISPENSER = "dispenser"
    CHARGERS = "chargers"
    TRAFFIC = "traffic"
    ROBOTS = "robots"
    SLOTS = "slots"
    NONE = "none"


class Bottleneck(NamedTuple):
    """The kind of a run's bottleneck, and a sentence that describes it to the user."""

    limit: BottleneckKind
    sentence: str


def bottleneck(stats: RunStatistics, stuck: Mapping[str, str]) -> Bottleneck:
    """Name what limited a run.

    Stations and dispensers are tested before the fleet, because robots that queue for them look
    busy.
    """
    if stuck:
        return stuck_order(stuck)
    if not stats.order_time:
        return Bottleneck(BottleneckKind.NONE, "No order took any time, so nothing was a limit.")
    period = "of its busiest hour" if stats.hours > 1 else "of the time"
    return (
        _interruptions(stats)
        or _place(stats, period)
        or _fleet(stats, period.replace("its", "their"))
    )


def stuck_order(stuck: Mapping[str, str]) -> Bottleneck:
    """Name the first of the orders that cannot be completed, and its reason."""
    order, reason = next(iter(stuck.items()))
    others = f" It is one of {len(stuck):,} such orders." * (len(stuck) > 1)
    return Bottleneck(BottleneckKind.STUCK, f"Order {order} cannot be completed: {reason}.{others}")


def _interruptions(stats: RunStatistics) -> Bottleneck | None:
    flowtime = sum(stats.order_time.values())
    blocks = "Missing stock or closed cells"
    if stats.has_rules:
        blocks = "Missing stock, closed cells, bars, or doors or lifts at fault"
    for activity, cause in (
        (Activity.BLOCKED, blocks),
        (Activity.CLOSED, "Closed stations"),
        (Activity.STOPPED, "Pauses or faults"),
        (Activity.ALARM, "Alarms"),
        (Activity.ERRAND, "Errands"),
    ):
        if (share := stats.order_time.get(activity, 0) / flowtime) >= MAJOR_SHARE:
            sentence = f"{cause} are the bottleneck: they take {share:.0%} of an order's time."
            return Bottleneck(BottleneckKind.INTERRUPTIONS, sentence)
    return None


def _place(stats: RunStatistics, period: str) -> Bottleneck | None:
    full = [use for use in stats.stations if use.busiest_hour >= SATURATED]
    if full:
        names, share = ", ".join(use.name for use in full[:5]), f"{full[0].busiest_hour:.0%}"
        sentence = f"Station {names} is the bottleneck: it is busy for {share} {period}"
        if len(full) > 1:
            sentence = f"Stations {names} are the bottleneck: one is busy for {share} {period}"
        elif len(stats.stations) > 1:
            sentence += f", and {stats.stations[-1].name} for {stats.stations[-1].busiest_hour:.0%}"
        return Bottleneck(BottleneckKind.STATION, f"{sentence}.")
    if stats.dispensers and (use := stats.dispensers[0]).busiest_hour >= SATURATED:
        busy = f"it is busy for {use.busiest_hour:.0%} {period}"
        return Bottleneck(
            BottleneckKind.DISPENSER, f"The dispenser of {use.name} is the bottleneck: {busy}."
        )
    return None


def _fleet(stats: RunStatistics, period: str) -> Bottleneck:
    flowtime = sum(stats.order_time.values())
    waiting = stats.order_time.get(Activity.WAITING, 0) / flowtime
    waits = f"orders spend {waiting:.0%} of their time waiting for a robot"
    traffic = stats.fleet_steps(Activity.TRAFFIC) / (stats.fleet_steps(*WORK) or 1)
    busy, charging = stats.fleet.busiest_hour, stats.all_chargers.busiest_hour
    lifts = stats.fleet_steps(Activity.LIFT) / (stats.fleet_steps(*WORK) or 1)
    if lifts >= max(MAJOR_SHARE, traffic):
        stand = f"robots wait for them, or in them, for {lifts:.0%} of their working time"
        return Bottleneck(BottleneckKind.TRAFFIC, f"The lifts are the bottleneck: {stand}.")
    if traffic >= MAJOR_SHARE and stats.worst_wait:
        stand = f"robots stand for {traffic:.0%} of their working time"
        where = f"most of all in {stats.worst_wait}"
        return Bottleneck(BottleneckKind.TRAFFIC, f"Traffic is the bottleneck: {stand}, {where}.")
    if charging >= SATURATED and busy < SATURATED and waiting >= MAJOR_SHARE:
        taken = f"they are taken for {charging:.0%} {period}"
        return Bottleneck(
            BottleneckKind.CHARGERS, f"The chargers are the bottleneck: {taken}, and {waits}."
        )
    if busy < SATURATED and waiting >= MAJOR_SHARE:
        return _shortage(stats.shortage, waits)
    if busy >= SATURATED:
        work = f"they work for {busy:.0%} {period}"
        on_charge = stats.fleet_steps(Activity.CHARGING) / stats.fleet_steps(*Activity)
        work += f" and charge for {on_charge:.0%} of the run" if on_charge >= 0.05 else ""
        return Bottleneck(
            BottleneckKind.ROBOTS, f"The robots are the bottleneck: {work}, and {waits}."
        )
    most = max(stats.order_time, key=stats.order_time.__getitem__)
    return Bottleneck(
        BottleneckKind.NONE,
        f"Nothing is saturated: robots work for {busy:.0%} {period}, and the largest part of an "
        f"order's time, {stats.order_time[most] / flowtime:.0%}, is {most.words}.",
    )


def _shortage(shortage: Shortage, waits: str) -> Bottleneck:
    """Explain why orders waited for a robot though the fleet was never saturated.

    The explanation is whatever the robots spent most of those waits doing.
    """

    def share(*activities: Activity) -> float:
        return sum(shortage.shares.get(each, 0) for each in activities)

    robots = f"robots that serve station {shortage.station}" if shortage.station else "robots"
    doings = (
        (share(*WORK), BottleneckKind.ROBOTS, f"The {robots} are", "robots work"),
        (share(Activity.CHARGING), BottleneckKind.ROBOTS, "Charging is", f"{robots} charge"),
        (
            share(Activity.HELD),
            BottleneckKind.INTERRUPTIONS,
            "Holds are",
            f"{robots} keep held loads",
        ),
        (
            share(Activity.BLOCKED),
            BottleneckKind.INTERRUPTIONS,
            "Closed cells are",
            f"{robots} have no way",
        ),
        (
            share(Activity.ERRAND),
            BottleneckKind.INTERRUPTIONS,
            "Errands are",
            f"{robots} are sent away",
        ),
        (
            share(Activity.STOPPED),
            BottleneckKind.INTERRUPTIONS,
            "Pauses, faults or missing robots are",
            f"{robots} are out of service",
        ),
    )
    most, limit, subject, doing = max(doings, key=lambda each: each[0])
    if (idle := share(*AT_REST)) > most:
        unused = f"though {robots} stand idle for {idle:.0%} of that time"
        return Bottleneck(BottleneckKind.NONE, f"Nothing is saturated: {waits}, {unused}.")
    return Bottleneck(
        limit, f"{subject} the bottleneck: {waits}, and {doing} for {most:.0%} of that time."
    )
