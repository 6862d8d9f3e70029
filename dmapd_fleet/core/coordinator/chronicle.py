"""Turns the log of changes into the chronicle, the record from which replays are made."""

from __future__ import annotations

import json
from dataclasses import astuple
from typing import Any

from dmapd_fleet.core.coordinator.coordinator import Coordinator
from dmapd_fleet.core.model import changes
from dmapd_fleet.core.model.digests import floor_digest
from dmapd_fleet.core.model.grid import Cell
from dmapd_fleet.core.model.order import ItemState, Order
from dmapd_fleet.core.model.robot import Robot
from dmapd_fleet.core.protocol.messages import Action

_PICKED = ItemState.ON_BOARD, ItemState.DELIVERED
_NO_RULES: dict[str, Any] = {"alarm": False, "zones": [], "doors": {}}


class Chronicle:
    """Writes the chronicle as lines of JSON.

    Each entry holds the whole state of one order, one robot, the floor or its rules, so a reader
    can begin in the middle. docs/reference/trace.md describes the keys.
    """

    def __init__(self, fleet: Coordinator, with_moves: bool = False) -> None:
        self._fleet, log = fleet, fleet.log
        self._entries: list[str] = []
        self._moves: dict[str, list[int]] | None = {} if with_moves else None
        self._orders: dict[Order, list[tuple[float, str]]] = {
            each: [] for each in fleet.orders.values()
        }
        """The orders that have changed since the last `take`, with their new lines of history."""
        self._robots = log.inbox(changes.RobotChanged, changes.CommandChanged)
        self._last_note: object = None
        self._written_orders: dict[str, int] = {}
        self._written_robots: dict[str, dict[str, Any]] = {}
        self._cells: dict[str, Cell | None] = {}
        self._written_floor: object = None
        self._written_rules: object = _NO_RULES
        log.listen(changes.OrderChanged, self._on_order)
        log.listen(changes.HeldUp, lambda change: self._orders.setdefault(change.subject, []))
        log.listen(changes.RobotProgressed, self._on_progress)
        log.listen(changes.OperatorActed, lambda change: self.remark(change.cause))
        log.listen(changes.Notice, lambda change: self.remark(change.cause))
        self.recap()

    def recap(self) -> None:
        """Write the state of the floor and of every robot again, for a reader who begins here."""
        self._write("recap", floor=floor_digest(self._fleet.site))
        self._written_robots, self._written_floor = {}, None
        # A site with no zones and no doors needs an entry only around an alarm.
        if self._fleet.site.zones or self._written_rules != _NO_RULES:
            self._written_rules = None
        self._robots.update(dict.fromkeys(self._fleet.robots.values()))

    def remark(self, text: str) -> None:
        self._write("remark", text=text)

    def take(self) -> list[str]:
        """Return the entries that are new since the last call."""
        if self._moves:
            self._write("moves", robots=self._moves)
            self._moves = {}
        for order, notes in self._orders.items():
            self._write_order(order, notes)
        for robot in self._robots:
            self._write_robot(robot)
        self._write_floor()
        self._write_rules()
        self._orders.clear()
        self._robots.clear()
        entries, self._entries = self._entries, []
        return entries

    def _on_order(self, change: changes.OrderChanged) -> None:
        order, robots = change.subject, self._fleet.robots
        notes, latest = self._orders.setdefault(order, []), order.history[-1]
        if latest is not self._last_note and latest == (self._fleet.log.clock.now, change.cause):
            self._last_note = latest
            notes.append((round(latest[0], 3), latest[1]))
        concerned = (robots[name] for name in (change.robot, *order.crew) if name in robots)
        self._robots.update(dict.fromkeys(concerned))

    def _on_progress(self, change: changes.RobotProgressed) -> None:
        robot = change.subject
        if change.cause is not Action.MOVE:
            self._robots[robot] = None
        elif robot.cell:
            self._cells[robot.id] = robot.cell
            if self._moves is not None:
                self._moves.setdefault(robot.id, []).extend(robot.cell)

    def _write_order(self, order: Order, notes: list[tuple[float, str]]) -> None:
        wanted = [item for item in order.items if item.wanted]
        due = order.given_times.get("deadline")
        state = {
            "state": order.state,
            "release": order.release,
            "finished": order.finished,
            "late": bool(order.completion and order.completion.late),
            "deadline": order.deadline,
            "deadline_time": due and due.timestamp(),
            "held": order.is_held(self._fleet.log.clock.now),
            "wanted": len(wanted),
            "added": sum(item.batch > 0 for item in wanted),
            "unpicked": [(*item.cell, item.batch) for item in wanted if item.state not in _PICKED],
            "hold_ups": list(map(astuple, order.hold_ups)),
        }
        written, digest = self._written_orders.pop(order.id, None), hash(repr(state))
        if notes or written != digest:
            self._write("order", id=order.id, **state, notes=notes)
        if order.finished is None:
            self._written_orders[order.id] = digest

    def _write_robot(self, robot: Robot) -> None:
        is_here = self._fleet.robots.get(robot.id) is robot
        if not is_here and robot.id in self._fleet.robots:
            return  # The robot was removed, and a new one has taken its id.
        state = {
            "state": robot.state if is_here else "removed",
            "orders": [order.id for order in robot.orders],
            "helper": robot.is_helper,
            "load": len(robot.load) if is_here else 0,
            "reason": robot.reason,
        }
        if is_here and robot.errand:
            state["errand"] = robot.errand.cell
        has_jumped = robot.cell != self._cells.setdefault(robot.id, robot.cell)
        if has_jumped or state != self._written_robots.get(robot.id):
            self._cells[robot.id], self._written_robots[robot.id] = robot.cell, state
            self._write("robot", id=robot.id, **state, cell=robot.cell, jumped=has_jumped)

    def _write_floor(self) -> None:
        closed, jammed = self._fleet.closed, sorted(self._fleet.jammed)
        if (closed, jammed) != self._written_floor:
            self._written_floor = closed, jammed
            self._write("floor", closed=sorted(closed), jammed=jammed)

    def _write_rules(self) -> None:
        fleet = self._fleet
        rules = {"alarm": fleet.alarm, "zones": list(fleet.zones), "doors": dict(fleet.doors)}
        rules |= {"lifts": dict(fleet.lifts)} if fleet.lifts else {}
        if rules != self._written_rules:
            self._written_rules = rules
            self._write("rules", **rules)

    def _write(self, kind: str, **fields: object) -> None:
        entry = {"t": round(self._fleet.log.clock.now, 3), "type": kind, **fields}
        self._entries.append(json.dumps(entry, separators=(",", ":")))
