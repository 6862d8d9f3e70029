"""Looks ahead to the stations' hours, to say when to begin an order and where to take it."""

from __future__ import annotations

import math
from collections.abc import Iterable

from dmapd_fleet.core.assignment.kinds import Kinds
from dmapd_fleet.core.assignment.opening_hours import OpeningHours
from dmapd_fleet.core.assignment.schedule import TRAFFIC, Schedule
from dmapd_fleet.core.model.changes import ChangeLog
from dmapd_fleet.core.model.grid import Cell
from dmapd_fleet.core.model.itinerary import StopKind
from dmapd_fleet.core.model.order import ItemState, Order
from dmapd_fleet.core.model.ranking import Ranking
from dmapd_fleet.core.model.robot import Robot
from dmapd_fleet.core.model.site import Site
from dmapd_fleet.core.routing.floor import UNREACHABLE, FloorState
from dmapd_fleet.core.routing.reservations import Reservations

SAFE_STEPS = 10
"""An order turns to a station only if that stays open this long after the expected arrival.

Without this margin, an order would turn back and forth as the estimate wavers.
"""


class StationSchedule:
    """Keeps an order that would find its station closed from tying up a robot.

    Such an order is begun just in time for the station's opening, as a held one is for its hold.
    """

    def __init__(
        self,
        site: Site,
        floor: FloorState,
        plans: Reservations,
        hours: OpeningHours,
        schedule: Schedule,
        kinds: Kinds,
        log: ChangeLog,
    ) -> None:
        self._site, self._floor, self._plans, self._kinds = site, floor, plans, kinds
        self._hours, self._schedule, self._clock = hours, schedule, log.clock
        self.awaited: dict[Order, float] = {}
        """For each order that is not begun because of the hours, the step of the opening."""
        self._starts, self._last_chances = Ranking(), Ranking()

    @property
    def next_start(self) -> float | None:
        """The next step at which an order is begun for a station's opening, if there is one."""
        return self._starts.least[0] if self._starts.least else None

    def file(self, order: Order, earliest: float, has_offer: bool) -> float:
        """Take note of an order that has changed. Return the step from which it may be picked.

        `earliest` is that step if the hours are ignored.
        """
        if not self._hours.by_cell:
            return earliest
        self.awaited.pop(order, None)
        self._starts.rank(order, None)
        self._last_chances.rank(order, None)
        is_under_way = order.crew and order.station not in self._hours.closed
        if not has_offer or is_under_way or earliest == math.inf:
            return earliest
        choices = self.choices(order)
        if not all(cell in self._hours.by_cell for cell in choices):
            return earliest
        begin, trip = max(earliest, self._clock.now), self._schedule.trip(order)
        arrival = max(begin + trip, order.hold_until or 0)
        opening = self.hand_over(order, arrival)
        start = opening - math.ceil(self._schedule.lead(order))
        if opening > arrival and start > begin:
            self.awaited[order] = opening
            self._starts.rank(order, (start, order.serial) if start < math.inf else None)
            return start
        closing = max(self._hours.closes(cell, opening) for cell in choices)
        if closing < math.inf and not order.crew:
            last_chance = max(closing - trip, math.floor(self._clock.now) + 1)
            self._last_chances.rank(order, (last_chance, order.serial))
        return earliest

    def due(self) -> list[Order]:
        """Return the orders that may now be begun, or no longer. Each must be filed again."""
        orders = []
        for alarms in self._starts, self._last_chances:
            for order in alarms.below((self._clock.now, math.inf)):
                alarms.rank(order, None)
                orders.append(order)
        return orders

    def choices(self, order: Order) -> list[Cell]:
        """Return the cells of the order's station, and of the others that it may still turn to."""
        if not (station := order.station):
            return []
        if not order.any_station or order.items_in(ItemState.DELIVERED, ItemState.RETURNED):
            return [station]
        others = (cell for cell in self._site.stations.values() if cell != station)
        usable = (cell for cell in others if self._floor.has_way(station, cell))
        return [station, *(cell for cell in usable if self._kinds.can_serve(order, cell))]

    def hand_over(self, order: Order, arrival: float) -> float:
        """Return the first step from `arrival` at which a station takes the order, or inf."""
        if order.station not in self._hours.by_cell:
            return arrival
        cells = [order.station] if order.crew and order.station else self.choices(order)
        return min(self._hours.opens(cell, arrival) for cell in cells)

    def is_open_for(self, order: Order, robot: Robot | None, cell: Cell) -> bool:
        """Whether this station should be open, with time to spare, when the order arrives."""
        if cell not in self._hours.by_cell:
            return True
        arrival = self.arrival(order, [robot] if robot and order in robot.orders else [], cell)
        return self._hours.closes(cell, arrival) > arrival + SAFE_STEPS

    def arrival(self, order: Order, crew: Iterable[Robot], cell: Cell) -> float:
        """Estimate the step at which the last of these robots would bring the order to a cell."""
        steps = [self._arrival_of(robot, order, cell) for robot in crew]
        return max(*steps or [self._clock.now + self._schedule.trip(order)], order.hold_until or 0)

    def _arrival_of(self, robot: Robot, order: Order, cell: Cell) -> float:
        (here, ready), moves, standing = self._plans.origin(robot), 0, 0
        for stop in robot.itinerary:
            if stop.order is order and stop.kind is StopKind.DELIVER:
                break
            if stop.cell and not (stop.released or stop.put_off):
                moves += self._floor.distance(here, stop.cell)
                here, standing = stop.cell, standing + stop.dwell + 2 * self._site.durations.turn
        if (moves := moves + self._floor.distance(here, cell)) >= UNREACHABLE:
            return math.inf
        return max(ready, self._clock.now) + TRAFFIC * robot.spec.steps_for(moves) + standing
