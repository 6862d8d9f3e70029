"""Decides when to begin orders that are held or lie in the future, and notices when holds end."""

from __future__ import annotations

import math
from collections.abc import Mapping
from statistics import fmean

from dmapd_fleet.core.assignment.distances import Distances
from dmapd_fleet.core.model.changes import ChangeLog
from dmapd_fleet.core.model.order import ItemState, Order
from dmapd_fleet.core.model.ranking import Ranking
from dmapd_fleet.core.model.robot import Robot
from dmapd_fleet.core.model.site import Site
from dmapd_fleet.core.routing.floor import UNREACHABLE, FloorState

TRAFFIC = 1.25
"""A trip is expected to take this many times as long as it would on an empty floor."""
_SPARE_STEPS = 20
"""A held order is begun this many steps early, to allow for finding it a robot."""
_TURNS_PER_LEG = 3
_PICKED = ItemState.ON_BOARD, ItemState.RETURNING, ItemState.RETURNED, ItemState.STRANDED


class Schedule:
    """Says from which step each order may be picked.

    A hold with a known end is picked just in time for it. An open hold, or one that is prolonged
    after a pick, could keep its robot for any length of time, so it queues until it is admitted.
    """

    def __init__(self, site: Site, floor: FloorState, robots: Mapping[str, Robot], log: ChangeLog):
        self._site, self._robots, self._clock = site, robots, log.clock
        self._distances, self._alarms = Distances(floor), Ranking()
        self.queue: dict[Order, None] = {}
        """These held orders may be picked only while they are admitted. The oldest is first."""
        self.admitted: set[Order] = set()
        """`HeldLoads` has found room in the fleet for these orders of the queue."""

    @property
    def next_alarm(self) -> float | None:
        """The next step at which an order is due to be begun or its hold ends, if there is one."""
        return self._alarms.least[0] if self._alarms.least else None

    def file(self, order: Order) -> float:
        """Take note of an order that has changed. Returns the step from which it may be picked."""
        now, start = self._clock.now, max(order.release, self._just_in_time(order))
        is_booked = not order.hold and now < order.booked_until
        if order.finished is None and order.is_held(now) and start <= now and not is_booked:
            self.queue[order] = None
        else:
            self.queue.pop(order, None)
            self.admitted.discard(order)
        matters = order.finished is None or bool(order.crew)
        steps = start, order.booked_until, order.hold_until or 0
        ahead = [at for at in steps if now < at and matters]
        # An alarm that is due is kept until `due` reads it, or a change in that step would lose it.
        if (self._alarms.key(order) or (math.inf,))[0] > now:
            self._alarms.rank(order, (min(ahead), order.serial) if ahead else None)
        return math.inf if self._has_no_room(order) else start

    def may_pick(self, order: Order) -> bool:
        """Return whether robots may go on picking a held order that has been begun."""
        if order in self.queue or order.returns_load:
            return not self._has_no_room(order)
        return self._just_in_time(order) <= self._clock.now

    def due(self) -> list[Order]:
        """Return the orders whose time has come. Each must then be passed to `file` again."""
        orders = self._alarms.below((self._clock.now, math.inf))
        for order in orders:
            self._alarms.rank(order, None)
        return orders

    def _has_no_room(self, order: Order) -> bool:
        return order.returns_load or (order in self.queue and order not in self.admitted)

    def _just_in_time(self, order: Order) -> float:
        """Return the step at which to begin picking so as to finish as the hold ends, or 0.

        Once that step comes, the order is booked: until `booked_until` it may use robots without
        being admitted by `HeldLoads`.
        """
        now, until = self._clock.now, order.hold_until
        if not order.is_held(now):
            order.booked_until = 0
            return 0
        if until is None or until <= order.booked_until or order.finished is not None:
            return 0
        start = math.floor(until - self.lead(order))
        # A booking is not renewed after a pick, or a hold that is moved on a little at a time
        # would keep its robot for ever.
        is_renewable = not (order.booked_until and order.items_in(*_PICKED))
        if max(start, order.release) <= now and is_renewable:
            order.booked_until = until
        return start

    def lead(self, order: Order) -> float:
        """Return how many steps ahead to begin an order, so that it is ready in time."""
        return self.trip(order) + _SPARE_STEPS

    def trip(self, order: Order) -> float:
        """Estimate the steps a robot needs to fetch one load of the order, from its station."""
        items = order.items_in(ItemState.WAITING, ItemState.ASSIGNED, ItemState.ON_BOARD)
        station, specs = order.station, [robot.spec for robot in self._robots.values()]
        if not (station and specs and all(self._site.grid.is_free(item.cell) for item in items)):
            return 0
        away = self._distances.between([item.cell for item in items], [station])[:, 0].tolist()
        ranks = sorted(range(len(items)), key=away.__getitem__, reverse=True)
        farthest_first = [items[at] for at in ranks if away[at] < UNREACHABLE]
        load = farthest_first[: max(spec.capacity or len(items) for spec in specs)]
        tour = self._distances.nearest_first(station, load)
        if (moves := self._distances.tour_length(station, tour, station)) >= UNREACHABLE:
            return 0
        durations = self._site.durations
        standing = (durations.pick + _TURNS_PER_LEG * durations.turn) * len(load)
        return TRAFFIC * (moves * fmean(spec.pace for spec in specs) + standing)
