"""When orders that are held, or not yet released, are begun, and when their holds end."""

from __future__ import annotations

import math
from collections.abc import Mapping
from itertools import pairwise, starmap

from dmapd_fleet.model.changes import ChangeLog
from dmapd_fleet.model.order import ItemState, Order
from dmapd_fleet.model.ranking import Ranking
from dmapd_fleet.model.robot import Robot
from dmapd_fleet.model.site import Site
from dmapd_fleet.routing.floor import UNREACHABLE, Floor

_TRAFFIC = 1.25
"""How much longer than on an empty floor a trip is expected to take."""
_SPARE_STEPS = 20
"""For finding a robot."""
_TURNS_A_LEG = 3
_HELD_SHARE = 0.501


class Schedule:
    """Keeps robots from being tied up by orders that cannot be handed over yet.

    A hold with a known end is picked just in time for it. Open holds are picked as they came, in
    at most half of what the fleet can carry.
    """

    def __init__(self, site: Site, floor: Floor, robots: Mapping[str, Robot], log: ChangeLog):
        self._site, self._floor, self._robots, self._clock = site, floor, robots, log.clock
        self._alarms = Ranking()
        self._queued: dict[Order, None] = {}
        self._admitted: set[Order] = set()

    @property
    def next_alarm(self) -> float | None:
        """When time alone will next give a robot something to do."""
        return self._alarms.least[0] if self._alarms.least else None

    def file(self, order: Order) -> float:
        """Take note of an order that has changed. Returns the step from which it may be picked."""
        now, start = self._clock.now, max(order.release, self._start(order))
        matters = order.finished is None or bool(order.crew)
        ahead = [at for at in (start, order.hold_until or 0) if now < at < math.inf and matters]
        if start == math.inf and now < order.release:
            ahead.append(order.release)
        # One that has yet to ring stands, or a report at that very step would swallow it.
        if (self._alarms.key(order) or (math.inf,))[0] > now:
            self._alarms.rank(order, (min(ahead), order.serial) if ahead else None)
        return start

    def due(self) -> list[Order]:
        """The orders for which the time has come. Each must then be filed again."""
        orders = self._alarms.below((self._clock.now, math.inf))
        for order in orders:
            self._alarms.rank(order, None)
        while self._queued and self._has_room_for(order := next(iter(self._queued))):
            del self._queued[order]
            self._admitted.add(order)
            orders.append(order)
        return orders

    def _has_room_for(self, order: Order) -> bool:
        """A load takes its share of a robot's totes or of its capacity, whichever is more."""
        specs = [robot.spec for robot in self._robots.values() if not robot.away]
        if not (self._admitted and specs):
            return not self._admitted
        totes, room = sum(each.totes for each in specs), sum(s.capacity or math.inf for s in specs)
        sizes = (sum(item.wanted for item in each.items) for each in (*self._admitted, order))
        return math.fsum(max(1 / totes, size / room) for size in sizes) <= _HELD_SHARE

    def _start(self, order: Order) -> float:
        if not order.hold:
            self._queued.pop(order, None)
            self._admitted.discard(order)
        elif order.crew:
            self._queued.pop(order, None)
            self._admitted.add(order)
        elif order not in self._admitted:
            if order.release <= self._clock.now:
                self._queued[order] = None
            return math.inf
        if order.hold_until is None or order.crew or not order.is_held(self._clock.now):
            return 0
        return math.floor(order.hold_until - self.lead(order))

    def lead(self, order: Order) -> float:
        """The steps for a robot that sets out from the order's station to bring its items there."""
        cells = sorted(item.cell for item in order.items_in(ItemState.WAITING))
        if not order.station or not all(map(self._site.grid.is_free, cells)):
            return _SPARE_STEPS
        legs = starmap(self._floor.distance, pairwise([order.station, *cells, order.station]))
        moves, durations = sum(leg for leg in legs if leg < UNREACHABLE), self._site.durations
        pace = max((robot.spec.pace for robot in self._robots.values()), default=1)
        standing = (durations.pick + _TURNS_A_LEG * durations.turn) * len(cells)
        return _TRAFFIC * (moves * pace + standing) + _SPARE_STEPS
