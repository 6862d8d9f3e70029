"""Closes and opens the stations as their hours say, and steers orders to the open ones."""

from __future__ import annotations

import math
from collections.abc import Iterable

from dmapd_fleet.core.assignment.station_schedule import SAFE_STEPS
from dmapd_fleet.core.assignment.world_model import WorldModel
from dmapd_fleet.core.coordinator.robots.roster import Roster
from dmapd_fleet.core.model.changes import OrderChanged, OrderEvent, RobotChanged
from dmapd_fleet.core.model.grid import Cell
from dmapd_fleet.core.model.hours import PATIENCE_SECONDS
from dmapd_fleet.core.model.order import Order
from dmapd_fleet.core.model.robot import Robot
from dmapd_fleet.core.model.timeline import Timeline
from dmapd_fleet.core.protocol.messages import Action

_MIN_SAVED_STEPS = 4
"""An order turns from a closed station to another only if that saves this many steps."""
_CHANGEOVER_STEPS = 2
"""It takes this many steps for one robot to leave a station and the next to enter."""


class StationHours:
    """Enforces the hours under every strategy. On a site with none, it does nothing.

    A delivery to a closed station is put off, so its robot waits out of the way, as for a hold.
    Nothing is stored, since all of it follows from the site and the time.
    """

    def __init__(self, world: WorldModel, roster: Roster) -> None:
        self._world, self._roster, self._hours = world, roster, world.hours
        self._names = {cell: name for name, cell in world.site.stations.items()}
        self._is_daily = any(each.is_daily for each in world.site.station_hours.values())
        self._active_at = 0.0
        self._steered: dict[Order, tuple[int, int]] = {}
        """For each order under way, the step and the revision at which it was last looked at."""
        if self._hours.by_cell:
            world.log.listen(OrderChanged, self._on_order)
            world.log.listen(RobotChanged, lambda _: self.note_activity())

    @property
    def next_alarm(self) -> float | None:
        """The next step at which a station's opening gives the fleet work, if there is one."""
        hours, now = self._hours, self._world.now
        if not hours.by_cell or self._is_hopeless():
            return None
        awaited = {order.station for order in self._under_way()} if hours.closed else ()
        alarms = [hours.opens(cell, now) for cell in hours.closed if cell in awaited]
        alarms.append(self._world.stations.next_start or math.inf)
        return min(alarms) if min(alarms) < math.inf else None

    def note_activity(self) -> None:
        """Note that something has happened which may let a waiting order go ahead."""
        self._active_at = self._world.now

    def set_timeline(self, timeline: Timeline | None, orders: Iterable[Order]) -> None:
        """Give the times of day their steps, and look at these open orders again."""
        before = self._hours.timeline
        self._hours.set_timeline(timeline)
        if self._is_daily and self._hours.timeline != before:
            self._review(list(orders))

    def update(self, is_paused: bool) -> bool:
        """Catch up with the time, before anything is released. Return whether orders changed."""
        hours, now = self._hours, self._world.now
        if not hours.by_cell:
            return False
        closed = frozenset(cell for cell in hours.by_cell if hours.opens(cell, now) > now)
        changed, hours.closed = closed ^ hours.closed, closed
        affected = (
            [each for each in self._under_way() if each.station in changed] if changed else []
        )
        for order in affected:
            for robot in self._world.ledger.robots_on(order) if order.station in closed else ():
                if robot.is_unloading(order):
                    self._stop_if_too_late(robot, is_paused)
            self._world.ledger.follow_hours(order)
        self._review(due := self._world.stations.due())
        return bool(affected or due)

    def steer(self) -> None:
        """Turn orders from stations that they would find closed. Call it after the strategy."""
        if not self._hours.by_cell:
            return
        before, self._steered = self._steered, {}
        for order in self._under_way():
            if order.any_station and order.station in self._hours.by_cell and not order.hold:
                if before.get(order) != (int(self._world.now), order.revision):
                    self._steer(order)
                self._steered[order] = int(self._world.now), order.revision

    def _steer(self, order: Order) -> None:
        world, crew = self._world, self._world.ledger.crew(order)
        working = [robot for robot in crew if robot.in_service]
        if not (working and order.station) or any(robot.is_unloading(order) for robot in crew):
            return
        arrival = world.stations.arrival(order, working, order.station)
        if (opening := self._hours.opens(order.station, arrival)) == arrival:
            return

        def served(cell: Cell) -> float:
            service = world.site.durations.unload + _CHANGEOVER_STEPS
            queue = service * len(world.plans.visitors(cell))
            begin = self._hours.opens(cell, world.stations.arrival(order, working, cell) + queue)
            closing = self._hours.closes(cell, begin)
            return begin if closing > begin + SAFE_STEPS else self._hours.opens(cell, closing)

        best = min(world.stations.choices(order), key=served)
        if served(best) + _MIN_SAVED_STEPS < opening:
            closed, order.station_name, order.station = order.station_name, self._names[best], best
            world.ledger.redirect(
                order, f"turns to station {order.station_name}: {closed} would be closed"
            )

    def _stop_if_too_late(self, robot: Robot, is_paused: bool) -> None:
        """Recall a robot that was told to deliver, unless it is at the station and can begin."""
        link = self._roster.links[robot]
        has_arrived = bool(link.outstanding) and link.outstanding[0].action is Action.DELIVER
        if link.recalled_at is None and (is_paused or not (has_arrived and robot.in_service)):
            self._roster.recall(robot)

    def _review(self, orders: list[Order]) -> None:
        cause = "its station's hours have come round"
        for order in self._world.backlog.ration(orders, cause):
            self._world.ledger.record(order, OrderEvent.DUE, cause)

    def _under_way(self) -> list[Order]:
        robots = self._world.robots.values()
        return list(dict.fromkeys(order for robot in robots for order in robot.orders))

    def _is_hopeless(self) -> bool:
        """Whether to stop counting on daily openings, so that a run that is stuck comes to rest."""
        timeline, now = self._hours.timeline, self._world.now
        waited = timeline.seconds_between(self._active_at, now) if timeline else 0
        return self._is_daily and waited > PATIENCE_SECONDS

    def _on_order(self, change: OrderChanged) -> None:
        if change.event in (OrderEvent.PICKED, OrderEvent.DELIVERED):
            self.note_activity()
