"""The rules for motion: every move is possible, and causes no collision."""

from __future__ import annotations

import math
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import Any, NamedTuple, TypeVar

from dmapd_fleet.core.model.grid import DIRECTIONS, Cell
from dmapd_fleet.core.model.requests import AddRobot, RemoveRobot
from dmapd_fleet.core.model.scenario import Fail, Repair, Scenario, Stall

MIN_MOVE_TIME = 0.5
"""The shortest legal move, in steps. It is under 1 because real clocks jitter."""

T = TypeVar("T")


class IllegalTrace(AssertionError):
    """Raised by `judge` when a run broke a rule. The message says which, where and when.

    >>> from dmapd_fleet import IllegalTrace, judge, load_scenario
    >>> from dmapd_fleet.files.scenarios.reader import default_scenario_path
    >>> trace = {"lockstep": True, "moves": {"ghost": [[0, 1, 5, 5]]}, "events": []}
    >>> try:
    ...     judge(load_scenario(default_scenario_path()), trace)
    ... except IllegalTrace as error:
    ...     print(error)
    ghost moves, but is not in the scenario
    """


class Move(NamedTuple):
    begin: float
    end: float
    source: Cell
    target: Cell


class Claim(NamedTuple):
    """The time for which one robot has a cell to itself."""

    since: float
    until: float
    robot: str


def scripted(scenario: Scenario, kind: type[T]) -> list[tuple[int, T]]:
    """List the scenario's events of one type with their steps, earliest first."""
    events = sorted(scenario.events, key=lambda event: event.at)
    return [(event.at, event.what) for event in events if isinstance(event.what, kind)]


class Motion:
    """The moves of every robot in a trace, and the checks on them."""

    def __init__(self, scenario: Scenario, trace: Mapping[str, Any]) -> None:
        self._scenario, self.label = scenario, scenario.site.grid.label
        self.lockstep: bool = trace["lockstep"]
        self.slack = 0 if self.lockstep else 1
        """Steps by which a robot's clock may disagree with the script's."""
        self.counts_returns = any("returns" in event for event in trace["events"])
        self.is_live = not (self.lockstep or self.counts_returns)
        """A live trace comes from a ROS graph. Only the simulator's traces count returns (unwanted
        items that a robot hands back), list refused requests and keep to the site's durations.
        """
        self._lookahead = 0 if self.lockstep else trace.get("lookahead", 3)
        self._joins = {add.spec.id: at for at, add in scripted(scenario, AddRobot)}
        specs = [*scenario.robots, *(add.spec for _, add in scripted(scenario, AddRobot))]
        self.robots = {spec.id: spec for spec in specs}
        for name in trace["moves"].keys() - self.robots.keys():
            raise IllegalTrace(f"{name} moves, but is not in the scenario")
        self.paths = {name: self._path(name, trace["moves"].get(name, ())) for name in self.robots}
        self.moves = sum(map(len, self.paths.values()))

    def check(self) -> None:
        """Raise `IllegalTrace` if any move is impossible, forbidden or a collision."""
        for name, path in self.paths.items():
            self._check_moves(name, path)
        self._check_cells_are_not_shared()
        self._check_no_swaps()
        self._check_standstills()

    def illegal(self, robot: str, move: Move, fault: str) -> IllegalTrace:
        route = f"{self.label(move.source)} to {self.label(move.target)}"
        return IllegalTrace(f"{robot} at {move.begin}: the move from {route} {fault}")

    def standing_in(self, robot: str, now: float) -> Cell | None:
        """Return the cell in which a robot stands at this time, or None if it is between cells."""
        path = self.paths[robot]
        done = bisect_right(path, now, key=lambda move: move.end)
        if done == len(path):
            return path[-1].target if path else self.robots[robot].start
        return path[done].source if now <= path[done].begin else None

    def place_of(self, robot: str, now: float) -> Cell | None:
        """Return the last cell that a robot has entered, or None if it is not on the floor."""
        removals = scripted(self._scenario, RemoveRobot)
        if any(gone.robot == robot and at <= now for at, gone in removals):
            return None
        entered = [cell for cell, since, _ in self.stands(robot) if since <= now]
        return entered[-1] if entered else None

    def stands(self, robot: str) -> Iterator[tuple[Cell, float, float]]:
        """Yield each cell that a robot visits, with the steps of its arrival and its departure."""
        cell, since = self.robots[robot].start, float(self._joins.get(robot, -math.inf))
        for move in self.paths[robot]:
            yield move.source, since, move.begin
            cell, since = move.target, move.end
        if cell:
            yield cell, since, math.inf

    def moves_since(self, robot: str, event_at: float, now: float) -> int:
        """Count the moves that a robot began before `now`, once it knew of an event."""
        path = self.paths[robot]
        first, last = (
            bisect_left(path, t, key=lambda m: m.begin) for t in (event_at + self.slack, now)
        )
        return max(last - first, 0)

    def may_be_unaware(self, robot: str, event_at: float, now: float) -> bool:
        """Whether a robot may still be acting on releases from before step `event_at`."""
        return not self.lockstep and self.moves_since(robot, event_at, now) <= self._lookahead

    def _path(self, name: str, moves: Sequence[Sequence[float]]) -> list[Move]:
        path, here = [], self.robots[name].start
        for begin, end, x, y in moves:
            there = int(x), int(y)
            if there != (x, y):
                raise IllegalTrace(f"{name} at {begin}: [{x}, {y}] is not a cell")
            if here:
                path.append(Move(begin, end, here, there))
            here = there
        return path

    def _check_moves(self, name: str, path: Sequence[Move]) -> None:
        free_from: float = self._joins.get(name, 0) - self.slack
        for move in path:
            fault = "begins too early" if move.begin < free_from else self._fault_in(move)
            if fault:
                raise self.illegal(name, move, fault)
            free_from = move.end

    def _fault_in(self, move: Move) -> str:
        grid, (begin, end, source, target) = self._scenario.site.grid, move
        if graph := self._scenario.site.graph:
            if (source, target) in graph.stretches:
                return "ends before it begins" if end < begin else ""
            is_lane = (target, source) in graph.stretches
            return "runs against a one-way lane" if is_lane else "follows no lane"
        if (target[0] - source[0], target[1] - source[1]) not in DIRECTIONS:
            return "is a jump"
        if not grid.is_free(target):
            return "ends in a blocked cell or off the map"
        if (source, target) in grid.wrong_way:
            return "runs against a one-way lane"
        if self.lockstep and (begin != int(begin) or end - begin != 1):
            return "does not take one whole step"
        return "is too quick" if end - begin < MIN_MOVE_TIME else ""

    def claims(self, name: str) -> Iterator[tuple[Cell, Claim]]:
        """Yield each cell that the robot visits, with the time for which it needs the cell.

        A moving robot needs both cells. In lockstep, it gives one up for the other halfway.
        """
        path, cell = self.paths[name], self.robots[name].start
        since = -math.inf
        if name in self._joins or not cell:
            # The trace does not say when a robot joined, so its claims begin at its first move.
            if not path:
                return
            cell, since = path[0].source, path[0].begin
        for move in path:
            middle = (move.begin + move.end) / 2
            yield cell, Claim(since, middle if self.lockstep else move.end, name)
            cell, since = move.target, middle if self.lockstep else move.begin
        removals = [at for at, gone in scripted(self._scenario, RemoveRobot) if gone.robot == name]
        until = max(removals[0] - self.slack, path[-1].end if path else 0) if removals else math.inf
        yield cell, Claim(since, until, name)

    def _check_cells_are_not_shared(self) -> None:
        claims: defaultdict[Cell, list[Claim]] = defaultdict(list)
        for name in self.robots:
            for cell, claim in self.claims(name):
                claims[cell].append(claim)
        clashes = [
            (second.since, first.robot, second.robot, cell)
            for cell, queue in claims.items()
            for first, second in pairwise(sorted(queue))
            if second.since < first.until
        ]
        if clashes:
            when, one, other, cell = min(clashes)
            raise IllegalTrace(f"{one} and {other} collide in {self.label(cell)} at {when}")

    def _check_no_swaps(self) -> None:
        drivers = {move: name for name, path in self.paths.items() for move in path}
        for (begin, end, source, target), name in drivers.items():
            if other := drivers.get(Move(begin, end, target, source)):
                cells = f"{self.label(source)} and {self.label(target)}"
                raise IllegalTrace(f"{name} and {other} swap {cells} at {begin}")

    def _check_standstills(self) -> None:
        stalls = scripted(self._scenario, Stall)
        spells = [(stall.robot, at, float(at + stall.steps), "stall") for at, stall in stalls]
        repairs = scripted(self._scenario, Repair)
        for at, failure in scripted(self._scenario, Fail):
            ends = (t for t, repair in repairs if repair.robot == failure.robot and t >= at)
            spells.append((failure.robot, at, next(ends, math.inf), "failure"))
        for robot, since, until, kind in spells:
            if self.moves_since(robot, since, until - self.slack):
                raise IllegalTrace(f"{robot} moves during its {kind} at {since}")
