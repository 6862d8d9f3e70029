"""Plays a problem of the League of Robot Runners under its rule of 2024, on the fleet's planner.

Robots move in lockstep, start facing east, and take a step for a quarter turn. A robot finishes at
most one errand in a step. Whenever a task is finished, the next of the list is revealed.
"""

from __future__ import annotations

import time
from collections import Counter
from typing import Any

from dmapd_fleet.core.model.changes import OrderChanged, OrderEvent
from dmapd_fleet.core.model.grid import DIRECTIONS, Cell
from dmapd_fleet.core.model.scenario import Scenario
from dmapd_fleet.core.model.site import Durations, Site
from dmapd_fleet.core.strategies import Strategy
from dmapd_fleet.files.maps.league import Problem
from dmapd_fleet.sim.simulation import Simulation

_EAST = 0
_RULE = Durations(turn=1, in_place=1, first_heading=_EAST)
_NO_TASK = -1
_TURNS = b"", b"R", b"RR", b"C"
"""The actions that turn a robot by 0 to 3 quarters clockwise."""


class _Path:
    """One robot's actions, as the League's letters."""

    def __init__(self, start: Cell) -> None:
        self.cell, self.actions, self._heading = start, bytearray(), _EAST

    def move(self, step: int, cell: Cell) -> None:
        """Arrive in a neighbouring cell at this step, after waiting and turning for it."""
        heading = DIRECTIONS.index((cell[0] - self.cell[0], cell[1] - self.cell[1]))
        actions = _TURNS[(heading - self._heading) % 4] + b"F"
        waits = step - len(self.actions) - len(actions)
        assert waits >= 0, f"a robot had no time to turn before step {step}"
        self.actions += b"W" * waits + actions
        self.cell, self._heading = cell, heading


class LeagueRun:
    """A simulation that is given the problem's tasks as they are revealed, and is recorded."""

    def __init__(self, problem: Problem, strategy: Strategy, seed: int = 0) -> None:
        scenario = Scenario(Site(problem.grid, durations=_RULE), problem.robots)
        self._problem = problem
        self._simulation = Simulation(scenario, strategy, seed=seed, trace=False, lockstep=True)
        self._simulation.fleet.log.listen(OrderChanged, self._on_order)
        self.finished = 0
        """The number of tasks that have been finished."""
        self.seconds: list[float] = []
        """How long each step took, including the simulator's work."""
        self._paths = [_Path(start) for start in problem.starts]
        self._revealed_at: list[int] = []
        self._errands_done: Counter[int] = Counter()
        self._events: list[tuple[int, int, int, int]] = []
        self._schedules: list[list[tuple[int, int]]] = [[] for _ in problem.starts]

    def step(self) -> None:
        """Reveal the tasks that are due, and play one step."""
        simulation, began = self._simulation, time.perf_counter()
        now = int(simulation.now)
        for task in range(len(self._revealed_at), self._problem.open_tasks + self.finished):
            reply = simulation.request(self._problem.order(task))
            assert reply.accepted, reply.reason
            self._revealed_at.append(now)
        simulation.step()
        for robot, path in zip(simulation.fleet.robots.values(), self._paths, strict=True):
            if robot.cell and robot.cell != path.cell:
                path.move(now + 1, robot.cell)
        self.seconds.append(time.perf_counter() - began)

    def output(self) -> dict[str, Any]:
        """Return the run so far in the format of the Start-Kit's output file."""
        problem, steps = self._problem, len(self.seconds)
        paths = [",".join(path.actions.decode().ljust(steps, "W")) for path in self._paths]
        schedules = [",".join(f"{at}:{task}" for at, task in each) for each in self._schedules]
        tasks = [
            [task, step, [axis for x, y in self._errands(task) for axis in (y, x)]]
            for task, step in enumerate(self._revealed_at)
        ]
        return {
            "actionModel": "MAPF_T",
            "version": "2024 LoRR",
            "teamSize": len(paths),
            "numTaskFinished": self.finished,
            "makespan": steps,
            "numPlannerErrors": 0,
            "numScheduleErrors": 0,
            "numEntryTimeouts": 0,
            "start": [[y, x, "E"] for x, y in problem.starts],
            "actualPaths": paths,
            "plannerPaths": paths,
            "plannerTimes": [round(each, 6) for each in self.seconds],
            "errors": [],
            "actualSchedule": schedules,
            "plannerSchedule": schedules,
            "scheduleErrors": [],
            "events": sorted(self._events),
            "tasks": tasks,
        }

    def _errands(self, task: int) -> list[Cell]:
        return list(self._problem.tasks[task % len(self._problem.tasks)])

    def _on_order(self, change: OrderChanged) -> None:
        if not change.robot:
            return
        fleet, now = self._simulation.fleet, int(self._simulation.now)
        robot, task = fleet.robots[change.robot], int(change.subject.id[1:])
        done, errands = self._errands_done[task], len(self._errands(task))
        if change.event in (OrderEvent.PICKED, OrderEvent.DELIVERED) and done < errands:
            self._errands_done[task] = done = done + 1
            self._events.append((now, robot.index, task, done))
            self.finished += done == errands
        current = int(robot.order.id[1:]) if robot.order else _NO_TASK
        is_open = current != _NO_TASK and self._errands_done[current] < len(self._errands(current))
        self._schedule(robot.index, now + 1, current if is_open else _NO_TASK)

    def _schedule(self, robot: int, step: int, task: int) -> None:
        """Note the robot's task for the move that ends at this step."""
        schedule = self._schedules[robot]
        if schedule and schedule[-1][0] == step:
            schedule.pop()
        if not schedule or schedule[-1][1] != task:
            schedule.append((step, task))
