"""A run's statistics for people who plan a site: throughput, utilisation and shares of time."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dmapd_fleet.core.model.grid import Cell
from dmapd_fleet.core.model.order import Order, OrderState
from dmapd_fleet.sim.report.activities import AT_REST, WORK, Activity, Span
from dmapd_fleet.sim.report.time_study import Interval, TimeStudy

HOUR = 3600
_SLICES = 12
"""To find the busiest hour, a one-hour window is tried at this many start times in each hour."""
_MOST_SLICES = 20_000
_SKUS_NAMED = 3


class Utilisation(NamedTuple):
    """The share of the time for which a station, dispenser, charger or fleet was busy."""

    name: str
    overall: float
    busiest_hour: float
    """The share in the busiest hour. It equals `overall` if the run lasted under an hour."""
    cell: Cell | None = None


class Shortage(NamedTuple):
    """What the robots were doing while orders waited for one, in the area that waited most."""

    shares: Mapping[Activity, float]
    """The share of each activity, adding up to 1. A moment is weighted by its waiting orders."""
    station: str = ""
    """A station by which to name that area, or empty if the floor has only one area in use."""


@dataclass(frozen=True)
class OrderStatistics:
    """The orders that a run completed, between the steps `start` and `end`.

    The run lasts from the first order's release time to the last delivery, or to the release time
    of a stuck order if that is later.
    """

    start: float
    end: float
    step_seconds: float
    complete: Sequence[Order]

    @property
    def hours(self) -> float:
        return (self.end - self.start) * self.step_seconds / HOUR

    @property
    def orders_per_hour(self) -> float | None:
        return len(self.complete) / self.hours if self.hours else None


@dataclass(frozen=True)
class RunStatistics(OrderStatistics):
    """The statistics of a run on one site."""

    order_time: Mapping[Activity, float]
    """The mean steps that a completed order spent on each activity. The sum is the flowtime."""
    robot_time: Mapping[str, Mapping[Activity, float]]
    fleet: Utilisation
    stations: Sequence[Utilisation]
    """The stations, busiest first. `dispensers` and `chargers` are sorted in the same way."""
    dispensers: Sequence[Utilisation]
    chargers: Sequence[Utilisation]
    all_chargers: Utilisation
    worst_wait: str
    """The name of the cell in which robots stood longest in traffic, or an empty string."""
    metres: float
    """The distance that all robots drove."""
    shortage: Shortage

    def fleet_steps(self, *activities: Activity) -> float:
        return sum(its.get(each, 0) for its in self.robot_time.values() for each in activities)

    has_rules: bool = False
    """Whether the site has zones, doors or lifts."""


def order_statistics(orders: Sequence[Order], step_seconds: float, now: float) -> OrderStatistics:
    complete = [order for order in orders if order.state is OrderState.COMPLETED]
    start = min((order.release for order in orders), default=0)
    end = max((order.finished or 0 for order in complete), default=now)
    end = max([start, end, *(order.release for order in orders if order.finished is None)])
    return OrderStatistics(start, end, step_seconds, complete)


def run_statistics(
    study: TimeStudy,
    orders: Sequence[Order],
    step_seconds: float,
    now: float,
    period: Interval | None = None,
) -> RunStatistics:
    """Close the time study at step `now`, and work out the run's statistics from it.

    `period` is the steps between which use is measured. By default they follow from the orders.
    """
    study.close(now)
    whole = order_statistics(orders, step_seconds, now)
    site, complete = study.site, whole.complete
    start, end = period or (whole.start, whole.end)
    label = site.grid.label
    meter = _Meter(start, end, HOUR / step_seconds)
    order_time: defaultdict[Activity, float] = defaultdict(float)
    waits: defaultdict[int, list[Interval]] = defaultdict(list)
    for order in complete:
        for since, until, activity in study.spans_of(order):
            order_time[activity] += (until - since) / len(complete)
            if activity is Activity.WAITING and order.station:
                waits[site.grid.region(order.station)].append((since, until))
    logs = study.logs
    work = [s[:2] for log in logs.values() for s in log.spans(start, end) if s[2] in WORK]
    stations = {cell: label(cell) for cell in study.hand_overs}
    stations |= {cell: name for name, cell in site.stations.items()}
    dispensers = {cell: _dispenser(study, cell) for cell in study.service if cell not in stations}
    charging = [each for intervals in study.charging.values() for each in intervals]
    return RunStatistics(
        start=start,
        end=meter.end,
        step_seconds=step_seconds,
        complete=complete,
        order_time={each: order_time[each] for each in Activity if order_time[each] > 1e-9},
        robot_time={name: log.totals(start, end) for name, log in logs.items()},
        fleet=meter.use("", work, len(logs)),
        stations=meter.uses(stations, study.service),
        dispensers=meter.uses(dispensers, study.service),
        chargers=meter.uses({cell: label(cell) for cell in site.chargers}, study.charging),
        all_chargers=meter.use("", charging, len(site.chargers)),
        has_rules=bool(site.zones or site.doors or site.lifts),
        worst_wait=label(max(study.waits, key=study.waits.__getitem__)) if study.waits else "",
        metres=study.metres,
        shortage=_shortage(study, waits, stations),
    )


def _dispenser(study: TimeStudy, cell: Cell) -> str:
    """Name a dispenser after the SKUs that were picked there, which may not be all it stocks."""
    label = study.site.grid.label
    skus = [sku for sku, _ in study.picked[cell].most_common()]
    more = f" and {len(skus) - _SKUS_NAMED:,} more" if skus[_SKUS_NAMED:] else ""
    return f"{', '.join(skus[:_SKUS_NAMED])}{more} in {label(cell)}" if skus else label(cell)


def _shortage(
    study: TimeStudy, waits: Mapping[int, list[Interval]], stations: Mapping[Cell, str]
) -> Shortage:
    """Find what robots did while orders waited for one, in the area that waited longest.

    A robot counts as stopped before it joins the fleet. A reserve's idle time is left out, because
    a reserve is meant to be idle.
    """
    if not waits:
        return Shortage({})
    area = max(waits, key=lambda each: sum(until - since for since, until in waits[each]))
    intervals, logs = np.array(waits[area], dtype=float), study.logs
    robots = [name for name, its in study.areas.items() if its == area]
    has_regulars = not study.reserves.issuperset(robots)
    spans: list[Span] = []
    for name in robots:
        is_reserve = has_regulars and name in study.reserves
        spans.append((0, logs[name].start, Activity.STOPPED))
        spans += (s for s in logs[name].spans(0, math.inf) if not (is_reserve and s[2] in AT_REST))
    since, until = (_busy_until(intervals, np.array([s[at] for s in spans])) for at in (0, 1))
    steps: defaultdict[Activity, float] = defaultdict(float)
    for span, weight in zip(spans, (until - since).tolist(), strict=True):
        steps[span[2]] += weight
    whole, region = sum(steps.values()), study.site.grid.region
    shares = {each: steps[each] / whole for each in steps} if whole else {Activity.STOPPED: 1.0}
    served = {region(cell): stations[cell] for cell in study.hand_overs}
    return Shortage(shares, served.get(area, "") if len(served) > 1 else "")


class _Meter:
    """Measures utilisation between two steps, overall and in the busiest hour."""

    def __init__(self, start: float, end: float, hour: float) -> None:
        self.start, self.end, self._hour = start, end, min(hour, end - start)
        slices = min(math.ceil((end - start) / hour * _SLICES), _MOST_SLICES)
        self._hours_from = np.linspace(start, end - self._hour, slices + 1)

    def uses(
        self, names: Mapping[Cell, str], busy: Mapping[Cell, list[Interval]]
    ) -> list[Utilisation]:
        found = (self.use(name, busy.get(at, ()))._replace(cell=at) for at, name in names.items())
        return sorted(found, key=lambda use: (-use.busiest_hour, -use.overall))

    def use(self, name: str, busy: Iterable[Interval], among: int = 1) -> Utilisation:
        intervals = np.array(list(busy), dtype=float).reshape(-1, 2)
        if not (self._hour and among and len(intervals)):
            return Utilisation(name, 0.0, 0.0)
        first, last = _busy_until(intervals, np.array([self.start, self.end]))
        before, after = (_busy_until(intervals, self._hours_from + h) for h in (0, self._hour))
        shares = (last - first) / (self.end - self.start), (after - before).max() / self._hour
        overall, busiest_hour = (min(float(share) / among, 1.0) for share in shares)
        return Utilisation(name, overall, busiest_hour)


def _busy_until(intervals: NDArray[np.float64], steps: NDArray[np.float64]) -> NDArray[np.float64]:
    """Return, for each of `steps`, the total length of the intervals up to that step."""

    def since(times: NDArray[np.float64]) -> NDArray[np.float64]:
        times = np.sort(times)
        passed = np.searchsorted(times, steps)
        return np.asarray(passed * steps - np.concatenate(([0], times.cumsum()))[passed])

    return since(intervals[:, 0]) - since(intervals[:, 1])
