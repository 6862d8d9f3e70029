"""A run's figures, for people who plan a site."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dmapd_fleet.model.grid import Cell, label
from dmapd_fleet.model.order import Order, OrderState
from dmapd_fleet.study.diary import WORK, Activity
from dmapd_fleet.study.time_study import Interval, TimeStudy

HOUR = 3600
_SLICES = 12
"""The busiest hour is sought among those that begin at each twelfth of an hour."""
_MOST_SLICES = 20_000


class Use(NamedTuple):
    """The share of the time for which something was busy."""

    name: str
    overall: float
    busiest_hour: float
    """In a run of less than an hour, the same."""


@dataclass(frozen=True)
class Findings:
    """Over the run: from the first release to the last delivery."""

    start: float
    end: float
    step_seconds: float
    complete: Sequence[Order]
    order_time: Mapping[Activity, float]
    """The mean steps of a complete order. They add up to the mean flowtime."""
    robot_time: Mapping[str, Mapping[Activity, float]]
    fleet: Use
    stations: Sequence[Use]
    """The busiest first, as are the next two."""
    dispensers: Sequence[Use]
    chargers: Sequence[Use]
    all_chargers: Use
    worst_wait: Cell | None

    @property
    def hours(self) -> float:
        return (self.end - self.start) * self.step_seconds / HOUR

    @property
    def orders_per_hour(self) -> float | None:
        return len(self.complete) / self.hours if self.hours else None

    def fleet_steps(self, *activities: Activity) -> float:
        return sum(its.get(each, 0) for its in self.robot_time.values() for each in activities)


def findings(
    study: TimeStudy, orders: Sequence[Order], step_seconds: float, now: float
) -> Findings:
    """Closes the study."""
    study.close(now)
    site, complete = study.site, [o for o in orders if o.state is OrderState.COMPLETED]
    start = min((order.release for order in orders), default=0)
    end = max((order.finished or 0 for order in complete), default=now)
    meter = _Meter(start, max(end, start), HOUR / step_seconds)
    order_time: defaultdict[Activity, float] = defaultdict(float)
    for order in complete:
        for activity, steps in study.parts_of(order).items():
            order_time[activity] += steps / len(complete)
    diaries = study.diaries
    work = [s[:2] for diary in diaries.values() for s in diary.spans(start, end) if s[2] in WORK]
    stations = {cell: label(cell) for cell in study.hand_overs}
    stations |= {cell: name for name, cell in site.stations.items()}
    skus = {one.cell: sku for sku, some in site.skus.items() for one in some}
    dispensers = {
        cell: f"{skus[cell]} in {label(cell)}" if cell in skus else label(cell)
        for cell in study.service
        if cell not in stations
    }
    charging = [each for intervals in study.charging.values() for each in intervals]
    return Findings(
        start=start,
        end=meter.end,
        step_seconds=step_seconds,
        complete=complete,
        order_time={each: order_time[each] for each in Activity if order_time[each] > 1e-9},
        robot_time={name: diary.totals(start, end) for name, diary in diaries.items()},
        fleet=meter.use("", work, len(diaries)),
        stations=meter.uses(stations, study.service),
        dispensers=meter.uses(dispensers, study.service),
        chargers=meter.uses({cell: label(cell) for cell in site.chargers}, study.charging),
        all_chargers=meter.use("", charging, len(site.chargers)),
        worst_wait=max(study.waits, key=study.waits.__getitem__, default=None),
    )


class _Meter:
    def __init__(self, start: float, end: float, hour: float) -> None:
        self.start, self.end, self._hour = start, end, min(hour, end - start)
        slices = min(math.ceil((end - start) / hour * _SLICES), _MOST_SLICES)
        self._hours_from = np.linspace(start, end - self._hour, slices + 1)

    def uses(self, names: Mapping[Cell, str], busy: Mapping[Cell, list[Interval]]) -> list[Use]:
        found = (self.use(name, busy.get(cell, ())) for cell, name in names.items())
        return sorted(found, key=lambda use: (-use.busiest_hour, -use.overall))

    def use(self, name: str, busy: Iterable[Interval], among: int = 1) -> Use:
        intervals = np.array(list(busy), dtype=float).reshape(-1, 2)
        if not (self._hour and among and len(intervals)):
            return Use(name, 0.0, 0.0)
        first, last = _busy_until(intervals, np.array([self.start, self.end]))
        before, after = (_busy_until(intervals, self._hours_from + h) for h in (0, self._hour))
        shares = (last - first) / (self.end - self.start), (after - before).max() / self._hour
        return Use(name, *(min(float(share) / among, 1.0) for share in shares))


def _busy_until(intervals: NDArray[np.float64], steps: NDArray[np.float64]) -> NDArray[np.float64]:
    """The total length of the intervals' parts that lie before each step."""

    def since(times: NDArray[np.float64]) -> NDArray[np.float64]:
        times = np.sort(times)
        passed = np.searchsorted(times, steps)
        return np.asarray(passed * steps - np.concatenate(([0], times.cumsum()))[passed])

    return since(intervals[:, 0]) - since(intervals[:, 1])
