"""Splits orders that have too many items for `shares`, by cutting their tours into parts."""

from __future__ import annotations

from dmapd_fleet.core.assignment.board import Board
from dmapd_fleet.core.model.order import Item, Order
from dmapd_fleet.core.model.robot import Robot
from dmapd_fleet.core.strategies.adaptive.crews import PRICE_UNIT, time_to_deliver

_CUTS = 8
"""A tour may be cut at the ends of this many equal parts."""
_MAX_CANDIDATES = 3
"""This many of the nearest spare robots are tried for each cut."""
_MAX_TOUR_ITEMS = 32
"""Up to this many items, `next_trip` plans a tour of them all, even if only some fit on board."""


def absorb(board: Board, order: Order) -> None:
    """Give the order's unassigned items to its crew, starting with the robot that is quickest."""

    def tour_with_offer(robot: Robot) -> list[Item]:
        return next_trip(board, robot, order, robot.picks + board.offer(order))

    with_room = (robot for robot in board.crew(order) if board.room(robot) > len(robot.picks))
    tours = {robot: tour_with_offer(robot) for robot in with_room}
    for robot in sorted(tours, key=lambda each: time_to_deliver(board, each, order, tours[each])):
        if board.offer(order):
            items = board.fit(robot, order, tour_with_offer(robot))
            if len(items) > len(robot.picks):
                board.bind(robot, order, items)


def add_helper(board: Board, order: Order, spare: list[Robot], price: int, toll: int) -> bool:
    """Give a spare robot what the crew has no room for, or the end of the longest tour.

    `toll` is what a second hand-over costs other orders, in steps.
    """
    if offer := board.offer(order):
        able = [each for each in spare if board.can_fetch(each, order, offer[0])]
        for helper in _nearest(board, able, offer[0]):
            if board.bind(helper, order, next_trip(board, helper, order, offer)):
                spare.remove(helper)
                return True
        return False
    times = {each: time_to_deliver(board, each, order, each.picks) for each in board.crew(order)}
    slowest = max(times, key=times.__getitem__)
    picks, best, most = slowest.picks, None, 0
    for cut in sorted({len(picks) * part // _CUTS for part in range(1, _CUTS)} - {0}):
        kept = time_to_deliver(board, slowest, order, picks[:cut])
        for helper in _nearest(board, spare, picks[cut]):
            if board.room(helper) < len(picks) - cut:
                continue
            if not all(board.can_fetch(helper, order, item) for item in picks[cut:]):
                continue
            taken = time_to_deliver(board, helper, order, picks[cut:])
            saved, added = times[slowest] - max(kept, taken), kept + taken - times[slowest]
            if (gain := PRICE_UNIT * (saved - toll - times[slowest] // 10) - price * added) > most:
                best, most = (helper, picks[cut:]), gain
    if not best:
        return False
    helper, items = best
    spare.remove(helper)
    board.hand_back(slowest, items)
    board.bind(helper, order, next_trip(board, helper, order, items))
    absorb(board, order)  # The crew takes back what the helper's battery did not allow.
    return True


def next_trip(board: Board, robot: Robot, order: Order, items: list[Item]) -> list[Item]:
    """Return the items as a tour. If they are far more than fit, return only the nearest load."""
    assert order.station
    if order.in_order:
        return order.as_listed(items)
    start, room = board.origin(robot), board.room(robot)
    if len(items) > max(room, _MAX_TOUR_ITEMS):
        items = board.distances.nearest_first(start, items, room)
    return board.distances.shortest_tour(start, items, order.station)


def _nearest(board: Board, robots: list[Robot], item: Item) -> list[Robot]:
    return sorted(robots, key=lambda each: board.distance(board.origin(each), item.cell))[
        :_MAX_CANDIDATES
    ]
