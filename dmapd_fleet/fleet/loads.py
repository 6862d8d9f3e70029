"""Accounts for every item between its dispenser and its station."""

from __future__ import annotations

from dmapd_fleet.fleet.protocol import Action, Instruction, Outcome
from dmapd_fleet.model.grid import label
from dmapd_fleet.model.order import Item, ItemState
from dmapd_fleet.model.robot import Robot
from dmapd_fleet.planning.board import Board


def begin_stop(board: Board, robot: Robot, number: int) -> Instruction:
    """The robot's next stop is due: a pick, or after the last of those its delivery."""
    order, cell = robot.order, board.origin(robot)
    assert order
    if robot.picks:
        item = robot.picking = robot.picks.pop(0)
        return Instruction(number, Action.PICK, cell, order.id, item.sku, (item.id,))
    robot.unloading = list(robot.load)
    items = tuple(item.id for item in robot.load)
    returns = tuple(item.id for item in robot.load if not item.wanted)
    return Instruction(number, Action.DELIVER, cell, order.id, "", items, returns)


def picked(board: Board, robot: Robot) -> None:
    """The released pick was made, even if the item has been removed or written off since."""
    item, order = robot.picking, robot.order
    assert item and order
    robot.picking = None
    robot.load.append(item)
    board.stock.take(item)
    if item.state is ItemState.ASSIGNED:
        board.stock.unclaim(item)
        item.state = ItemState.ON_BOARD
    else:
        if item.state is ItemState.REMOVED:
            item.state = ItemState.RETURNING
        recount(board, item.sku)
    order.note(board.now, f"{robot.id} picked {item.sku or label(item.cell)}")
    board.picked_up(robot)
    board.file(order)


def pick_failed(board: Board, robot: Robot, outcome: Outcome, retry_at: float) -> None:
    """The dispenser gave nothing, so nobody should count on it."""
    item, order = robot.picking, robot.order
    assert item and order
    order.note(board.now, f"the dispenser at {label(item.cell)} is {outcome.value}")
    if outcome is Outcome.EMPTY:
        if item.cell in board.stock.cells(item):
            board.stock.set(item.sku, item.cell, 0)
    else:
        board.stock.jammed[item.cell] = retry_at
    abandon_stop(board, robot)
    recount(board)


def delivered(board: Board, robot: Robot, at: float) -> None:
    """The released delivery was made."""
    assert robot.order
    if any(item.wanted for item in robot.unloading):
        robot.order.last_delivery = max(at, robot.order.last_delivery or 0)
    for item in robot.unloading:
        item.state = ItemState.DELIVERED if item.wanted else ItemState.RETURNED
    robot.order.note(board.now, f"{robot.id} delivered {len(robot.unloading)}")
    robot.load, robot.unloading = [], []
    board.settle(robot)


def abandon_stop(board: Board, robot: Robot) -> None:
    """A released pick or delivery has not been made, and will not be."""
    item, robot.picking, robot.unloading = robot.picking, None, []
    if item and item.state is ItemState.ASSIGNED:
        robot.picks.insert(0, item)
        if not (robot.order and robot.order.station and item.cell in board.stock.cells(item)):
            board.hand_back(robot, [item])
    elif item:
        item.state = ItemState.REMOVED
    board.invalidate(robot)
    board.settle(robot)


def recount(board: Board, sku: str | None = None) -> None:
    """The stock has changed: take back claims that cannot be met, and look again at all offers."""
    for robot in reversed(board.robots.values()):
        for item in list(robot.picks):
            if board.stock.spare(item.sku, item.cell) < 0:
                board.hand_back(robot, [item])
    board.refile(sku)


def write_off(board: Board, robot: Robot) -> None:
    """Stop waiting for what the robot has, or may have, on board, and have it picked anew."""
    order = robot.order
    if not order or robot.id not in order.crew:
        return
    for item in [*robot.load, *filter(None, [robot.picking])]:
        if item.state is ItemState.ASSIGNED:
            board.stock.unclaim(item)
        if item.wanted:
            order.items.append(Item(order.id, len(order.items), item.sku, item.cell, item.batch))
        item.state = ItemState.STRANDED
    order.crew.remove(robot.id)
    order.note(board.now, f"the load of {robot.id} is stranded")
    board.file(order)


def reclaim(board: Board, robot: Robot) -> None:
    """A robot is back with a load that was written off. It takes that to the station as returns."""
    order = robot.order
    if order and robot.id not in order.crew:
        for item in robot.load:
            item.state = ItemState.RETURNING
        order.crew.append(robot.id)
        order.note(board.now, f"{robot.id} is back, and returns its load")
        board.file(order)
