"""Estimates when each order will be complete, and whether that is late."""

from __future__ import annotations

import math
from itertools import pairwise

from dmapd_fleet.core.assignment.world_model import WorldModel
from dmapd_fleet.core.model.changes import ForecastMade, OrderEvent, OutlookChanged
from dmapd_fleet.core.model.order import Eta, Order
from dmapd_fleet.core.model.ranking import Ranking
from dmapd_fleet.core.model.robot import Robot
from dmapd_fleet.core.routing.floor import UNREACHABLE

_MIN_PUBLISHED_DRIFT = 3
"""An order is published again when its ETA has moved by this many steps."""


class EtaEstimator:
    """Keeps each order's `eta` and `late`. A step costs nothing for an order that merely waits."""

    def __init__(self, world: WorldModel, alarms_a_step: int | None) -> None:
        """At most `alarms_a_step` waiting orders are found late in one step. None is any number."""
        self._world, self._log, self._alarms_a_step = world, world.log, alarms_a_step
        self.open_late: set[Order] = set()
        """The open orders that are late, and are not yet counted as late in the totals."""
        self._forecasts: dict[Order, float] = {}
        self._least_time: dict[Order, int] = {}
        self._alarms = Ranking()
        """Ranks orders by the step after which they will be late if they just keep waiting."""
        self._log.listen(ForecastMade, self._on_forecast)

    def refresh(self, order: Order) -> None:
        """Work out the ETA and the lateness of an order that has changed."""
        offer = self._world.backlog.offers.get(order.id)
        if offer and order.station:
            # The unassigned items take at least as long as bringing the farthest one in.
            distance = self._world.floor.distance
            self._least_time[order] = max(distance(item.cell, order.station) for item in offer)
        else:
            self._least_time.pop(order, None)
            self._forecasts.pop(order, None)
        order.estimate = self._estimate(order)
        self._check_deadline(order)

    def pass_time(self) -> None:
        """Notice the orders that have become late, and those whose robots gain or lose time."""
        for order in self._alarms.below((self._log.clock.now,))[: self._alarms_a_step]:
            self._check_deadline(order)
        robots = self._world.robots.values()
        for order in dict.fromkeys(order for each in robots for order in each.orders):
            if order.finished is not None or not order.crew:
                continue
            old, before, order.estimate = order.estimate, order.eta, self._estimate(order)
            self._check_deadline(order)
            if order.eta is None or before is None:
                has_drifted = order.eta != before
            else:
                has_drifted = abs(order.eta - before) >= _MIN_PUBLISHED_DRIFT
            # Keep the published estimate, so that small drifts add up until they are notable.
            order.estimate = old
            if has_drifted:
                self._log.add(OutlookChanged(order, "its ETA has drifted"))

    def _on_forecast(self, change: ForecastMade) -> None:
        for order, step in change.steps.items():
            if order.id in self._world.backlog.waiting:
                self._forecasts[order] = step
                if order.estimate and order.estimate.clock:
                    # A strategy's forecast knows nothing of the stations' hours.
                    if (end := self._within_hours(order, step)) < math.inf:
                        step = max(step, end)
                    order.estimate.earliest = max(step, order.hold_until or 0)
                    if order.deadline is not None and (step > order.deadline) != order.late:
                        self._check_deadline(order)

    def _estimate(self, order: Order) -> Eta | None:
        world, estimate = self._world, self._estimate_if_open(order)
        if not estimate or order.station not in world.hours.by_cell:
            return estimate
        if order in world.stations.awaited:
            end = world.stations.awaited[order] + world.site.durations.unload
            return Eta(end) if end < math.inf else None
        end = self._within_hours(order, max(estimate.earliest, world.now + estimate.needs))
        estimate.earliest = max(estimate.earliest, end)
        return estimate if end < math.inf else None

    def _within_hours(self, order: Order, end: float) -> float:
        """Return when a hand-over ends that has to wait for its station, or 0 if it need not."""
        if any(robot.is_unloading(order) for robot in self._world.ledger.crew(order)):
            return 0
        unload = self._world.site.durations.unload
        arrival = max(end - unload, self._world.now)
        opening = self._world.stations.hand_over(order, arrival)
        return opening + unload if opening > arrival else 0

    def _estimate_if_open(self, order: Order) -> Eta | None:
        world = self._world
        if order.hold:
            return None
        held_until = (order.hold_until or 0) + world.site.durations.unload
        if order.id in world.backlog.deferred:
            start = world.backlog.deferred[order.id]
            is_picked_in_time = order.release < start < math.inf
            start = start if start < math.inf else max(order.hold_until or 0, world.now)
            fetched = 0 if is_picked_in_time else start + world.schedule.lead(order)
            return Eta(round(max(fetched, held_until)))
        estimate = self._unheld_estimate(order)
        if estimate and order.is_held(world.now):
            estimate.earliest = max(estimate.earliest, held_until)
        return estimate

    def _delivery(self, robot: Robot, order: Order) -> int | None:
        """Estimate the step at which a robot hands an order over.

        That is the end of its route, less the least time that its later stops take.
        """
        finish, distance = self._world.router.finish(robot), self._world.floor.distance
        if finish is None or (len(robot.orders) == 1 and not robot.itinerary[-1].put_off):
            return finish
        stops = [stop for stop in robot.itinerary if not stop.put_off]
        if robot.has_put_off(order):
            here = (stops[-1].cell if stops else None) or self._world.plans.origin(robot)[0]
            moves = distance(here, order.station) if order.station else UNREACHABLE
            last_leg = robot.spec.steps_for(moves) + self._world.site.durations.unload
            return finish + last_leg if moves < UNREACHABLE else None
        for after, before in pairwise(reversed(stops)):
            if after.order is order or not (before.cell and after.cell):
                break
            finish -= after.dwell + robot.spec.steps_for(distance(before.cell, after.cell))
        return max(finish, self._world.plans.step)

    def _unheld_estimate(self, order: Order) -> Eta | None:
        world = self._world
        ends = [self._delivery(world.robots[name], order) for name in order.crew]
        if None in ends or order.id in world.backlog.blocked:
            return None
        end = max(filter(None, ends), default=0)
        if order not in self._least_time:
            return Eta(end) if ends else None
        needs, forecast = self._least_time[order], self._forecasts.get(order, 0)
        if ends:
            return Eta(max(end + needs, forecast))
        return Eta(forecast, needs, self._log.clock)

    def _check_deadline(self, order: Order) -> None:
        now, deadline, is_open = self._log.clock.now, order.deadline, order.finished is None
        was_late, order.late = order.late, order.is_late(now)
        alarm = None
        if is_open and deadline is not None and not order.late:
            alarm = deadline - (order.estimate.needs if order.estimate else 0), order.serial
        self._alarms.rank(order, alarm)
        if order.late and is_open and not (order.completion and order.completion.late):
            self.open_late.add(order)
        else:
            self.open_late.discard(order)
        if is_open and order.late and not was_late:
            overdue = now > (deadline or 0)
            news = "missed its deadline" if overdue else "expected to miss its deadline"
            self._world.ledger.record(order, OrderEvent.LATE, news)
        elif is_open and was_late and not order.late:
            self._world.ledger.record(order, OrderEvent.ON_TIME, "expected on time again")
