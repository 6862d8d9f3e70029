"""Keeps held orders, which wait on board until their hold ends, from tying up the whole fleet."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import chain, islice

from dmapd_fleet.core.assignment.world_model import WorldModel
from dmapd_fleet.core.model.changes import OrderChanged
from dmapd_fleet.core.model.grid import Cell
from dmapd_fleet.core.model.order import ItemState, Order
from dmapd_fleet.core.model.robot import Robot
from dmapd_fleet.core.routing.floor import UNREACHABLE

_ROUNDING = 1e-9
_ADMITTED_SHARE = 1 / 2 + _ROUNDING
"""Held orders are picked only while they take up at most this share of a station's robots."""
_TOLERATED_SHARE = 2 / 3 + _ROUNDING
"""Above this share of the robots, held orders' items may be unloaded as returns to free them.

It is higher than `_ADMITTED_SHARE`, because a person has to restock each return.
"""
_RETURN_AFTER_STEPS = 20
"""A held load is returned once another order has waited this many steps for a robot."""
_MAX_WAITING_CHECKED = 16
"""The kinds that this many of the most urgent waiting orders need are kept from being tied up."""

Pool = frozenset[Robot]
"""A pool is the set of robots that take orders, can reach a station, and suit an order by kind."""


def awaiting_kinds(world: WorldModel) -> dict[Order, set[str]]:
    """Return the urgent waiting orders that are not held and suit only some kinds, with those."""
    kinds, urgent = world.kinds, world.backlog.by_urgency.first(_MAX_WAITING_CHECKED)
    orders = (o for o in urgent if kinds.matter_to(o) and not o.is_held_beyond_booking(world.now))
    return {order: its for order in orders if (its := kinds.suited_to(order)) != kinds.at_work}


class HeldLoads:
    """Decides which held orders are picked, and which give their robots back.

    An order takes up a share of each robot that carries it: a tote or its part of the capacity,
    whichever is more. Holds are admitted while those shares fit in half of their pool. Loads can
    still exceed that, as when a hold comes after a pick or robots fail. If they exceed two thirds
    and other orders have to wait, some are taken to their stations as returns.
    """

    def __init__(self, world: WorldModel, uses_totes: bool, uses_reserves: bool) -> None:
        self._world, self._ledger = world, world.ledger
        self._schedule, self._robots = world.schedule, world.robots
        self._uses_totes, self._uses_reserves = uses_totes, uses_reserves
        self._returning: dict[Order, None] = {}
        self._waiting_since: dict[Order, float] = {}
        world.log.listen(OrderChanged, self._on_order)

    @property
    def is_counting_down(self) -> bool:
        """Whether an order is waiting for which a held load will soon be returned."""
        return any(
            self._world.now - at < _RETURN_AFTER_STEPS for at in self._waiting_since.values()
        )

    def admit(self) -> None:
        """Choose the holds that may be picked, and stop the others. Call it before the strategy."""
        schedule, under_way = self._schedule, self._under_way()
        before, schedule.admitted = schedule.admitted, set(self._fitting(under_way))
        for order in sorted(before ^ schedule.admitted, key=lambda order: order.serial):
            self._ledger.reschedule(order)
        for order in under_way:
            crew = self._crew(order)
            keep = [robot for robot in crew if robot.carries(order)] or crew[:1]
            for robot in crew:
                picks = robot.picks_for(order)
                if picks and not (robot in keep and schedule.may_pick(order)):
                    self._ledger.hand_back(robot, picks)

    def make_room(self) -> None:
        """Choose the loads that go back as returns. Call it after the strategy."""
        now, pool_of = self._world.now, self._pools()
        before = list(self._returning)
        returning = dict.fromkeys(filter(self._has_a_tote_of_returns, before))
        loads: defaultdict[Pool, list[Order]] = defaultdict(list)
        under_way = self._under_way()
        # An order that only some kinds suit may wait for robots that any held order has taken.
        awaited = list(map(pool_of, awaiting_kinds(self._world))) if under_way else []
        for order in under_way:
            if now < order.booked_until:
                continue
            if not order.items_in(ItemState.ASSIGNED, ItemState.ON_BOARD):
                returning[order] = None
            for pool in dict.fromkeys([pool_of(order), *awaited]):
                if self._on_board(order, pool):
                    loads[pool].append(order)
        since, self._waiting_since = self._waiting_since, {}
        for pool, orders in loads.items():
            taken = sum(self._on_board(order, pool) for order in orders)
            if (excess := taken - _TOLERATED_SHARE * len(pool)) <= 0:
                continue
            waiting = islice(self._waiting_for(pool, pool_of), len(orders))
            waits = {order: since.get(order, now) for order in waiting}
            self._waiting_since |= waits
            overdue = sum(now - at >= _RETURN_AFTER_STEPS for at in waits.values())
            orders.sort(key=lambda order: (order not in returning, self._cost_of_return(order)))
            for order in orders[:overdue]:
                if excess > 0:
                    returning[order] = None
                    excess -= self._on_board(order, pool)
        for order in *before, *returning:
            if order.returns_load != (order in returning):
                self._ledger.return_load(order, order in returning)

    def _on_order(self, change: OrderChanged) -> None:
        if change.subject.returns_load:
            self._returning[change.subject] = None
        else:
            self._returning.pop(change.subject, None)

    def _under_way(self) -> list[Order]:
        """Return the orders that have robots, and may still be on hold once they are picked."""
        now = self._world.now
        orders = (order for robot in self._robots.values() for order in robot.orders)
        # The fields are read first, which saves a large fleet a call for each order in each round.
        held = (o for o in orders if (o.hold or o.hold_until) and o.is_held_beyond_booking(now))
        return list(dict.fromkeys(held))

    def _fitting(self, under_way: Sequence[Order]) -> Iterator[Order]:
        """Yield the held orders that fit in their pool's share: part-picked first, then oldest."""
        queue, pool_of = self._schedule.queue, self._pools()
        taken: defaultdict[Pool, float] = defaultdict(float)
        loaded: dict[Order, float] = {}
        for order in under_way:
            if share := self._on_board(order, pool := pool_of(order)):
                taken[pool] += share
                loaded[order] = share
        full: set[Pool] = set()
        for order in chain(
            filter(queue.__contains__, loaded), (o for o in queue if o not in loaded)
        ):
            pool = pool_of(order)
            if not pool or pool in full or order.returns_load:
                continue
            more = self._when_picked(order, pool) - loaded.get(order, 0)
            if more <= 0 or taken[pool] + more <= _ADMITTED_SHARE * len(pool):
                taken[pool] += more
                yield order
            elif order not in loaded and (taken[pool] or not self._has_room_for_a_tote(pool)):
                if len(pool) == len(self._taking_orders()):
                    return  # This pool is the whole fleet, so no later order can fit.
                full.add(pool)

    def _has_room_for_a_tote(self, pool: Pool) -> bool:
        return min(self._share(robot, 1) for robot in pool) <= _ADMITTED_SHARE * len(pool)

    def _taking_orders(self) -> list[Robot]:
        present = (robot for robot in self._robots.values() if not (robot.away or robot.off_duty))
        return [robot for robot in present if self._uses_reserves or not robot.spec.reserve]

    def _pools(self) -> Callable[[Order], Pool]:
        """Return a function that gives an order's pool, and is good for one round."""
        pool, kinds = cache(self._pool), self._world.kinds

        def pool_of(order: Order) -> Pool:
            if not kinds.matter_to(order):
                return pool(order.station, None)
            items = order.items_in(ItemState.WAITING, ItemState.ASSIGNED, ItemState.ON_BOARD)
            return pool(order.station, frozenset(kinds.suited_to(order, items)))

        return pool_of

    def _pool(self, station: Cell | None, kinds: frozenset[str] | None) -> Pool:
        floor = self._world.floor
        return frozenset(
            robot
            for robot in self._taking_orders()
            if kinds is None or robot.spec.kind in kinds
            if robot.cell
            and station
            and floor.of(robot).distance(robot.cell, station) < UNREACHABLE
        )

    def _crew(self, order: Order) -> list[Robot]:
        return [robot for robot in self._ledger.crew(order) if not robot.away]

    def _share(self, robot: Robot, items: int) -> float:
        totes = robot.spec.totes if self._uses_totes else 1
        return max(1 / totes, min(items / (robot.spec.capacity or math.inf), 1))

    def _on_board(self, order: Order, pool: Pool, more: int = 0) -> float:
        """Return how many robots' worth of the pool the order takes up, with `more` items each."""
        loads = ((robot, robot.carries(order)) for robot in self._crew(order) if robot in pool)
        return sum(self._share(robot, len(load) + more) for robot, load in loads if load)

    def _when_picked(self, order: Order, pool: Pool) -> float:
        """Return how many robots' worth of the pool the order will take up once it is picked.

        Before its first pick, it is assumed to go to the smallest robot.
        """
        items = sum(item.state is ItemState.WAITING for item in order.items)
        items += sum(len(robot.picks_for(order)) for robot in self._crew(order))
        return self._on_board(order, pool, items) or max(self._share(r, items) for r in pool)

    def _has_a_tote_of_returns(self, order: Order) -> bool:
        totes = (robot.carries(order) for robot in self._crew(order))
        return any(tote and not any(item.wanted for item in tote) for tote in totes)

    def _waiting_for(self, pool: Pool, pool_of: Callable[[Order], Pool]) -> Iterator[Order]:
        waiting = self._world.backlog.waiting.values()
        return (order for order in waiting if not pool.isdisjoint(pool_of(order)))

    def _cost_of_return(self, order: Order) -> tuple[bool, bool, int, float, int]:
        """Rank a held load for return, with the first to be returned lowest.

        That is one that is already being returned, then one whose items are in stock, then the
        smallest, and then the one whose hold ends last.
        """
        stock, load = self._world.stock, order.items_in(ItemState.ON_BOARD)
        needs = Counter(item.sku or item.cell for item in load)
        is_scarce = any(
            sum(max(stock.spare(item.sku, cell), 0) for cell in stock.cells(item))
            < needs[item.sku or item.cell]
            for item in load
        )
        until = order.hold_until or math.inf
        return not order.returns_load, is_scarce, len(load), -until, -order.serial
