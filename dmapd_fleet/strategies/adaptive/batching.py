"""Which robot fetches which orders together. Nothing is final before an order's first pick."""

from __future__ import annotations

from random import Random
from typing import NamedTuple

from dmapd_fleet.assignment.board import Board
from dmapd_fleet.model.itinerary import Visit
from dmapd_fleet.model.order import Item, Order
from dmapd_fleet.model.robot import Robot
from dmapd_fleet.routing.trips import DROP
from dmapd_fleet.strategies.adaptive.jobs import Job, Jobs
from dmapd_fleet.strategies.adaptive.large_orders import next_trip
from dmapd_fleet.strategies.adaptive.parts import Parts
from dmapd_fleet.strategies.adaptive.stations import Stations

import os

_WORK_A_STEP = int(os.environ.get("WS", 200_000))
_WORK_A_JOB = int(os.environ.get("WJ", 50_000))
_MOST_WORK = 30_000_000
_FORECAST_EVERY = 5
_REFUSALS_LAST = 20
"""Steps for which a robot is not asked again for an order that it could not take."""


class _Trip(NamedTuple):
    visits: list[Visit]
    jobs: dict[Order, Job]
    stations: dict[Order, str]


class Batcher:
    """Has the kernel plan every robot's trips, and starts each robot on its first."""

    def __init__(
        self, board: Board, stations: Stations, effort: float, random: Random, parts: Parts
    ) -> None:
        self._board, self._effort, self._stations = board, effort, stations
        self._planner = board.distances.trip_planner(random.getrandbits(32))
        self._jobs = Jobs(board, self._planner, parts.reassign)
        self._station_names = {cell: name for name, cell in board.site.stations.items()}
        self._step, self._floor, self._refused_at = -1, board.distances.version, -1
        self._trips: dict[Robot, _Trip] = {}

    def plan(self) -> None:
        """Bring the plans up to date, improve them, and change the itineraries that differ."""
        board, planner, step = self._board, self._planner, int(self._board.now)
        new_step, self._step = step != self._step, step
        if new_floor := board.distances.version != self._floor:
            self._floor = board.distances.version
            planner.note_new_floor()
        if self._refused_at >= 0 and (new_floor or step >= self._refused_at + _REFUSALS_LAST):
            self._refused_at = -1
            planner.forget_refusals()
        new_jobs = self._jobs.update()
        for station, wait in self._stations.waits.items():
            planner.set_wait(station, round(wait))
        # A robot that stops can unsettle many orders at once. Later steps put those right.
        work = _WORK_A_STEP * new_step + _WORK_A_JOB * new_jobs * (not new_floor)
        planner.plan(step, self._jobs.outside, int(min(work, _MOST_WORK) * self._effort))
        self._trips = {robot: self._first_trip(robot) for robot in self._jobs.robots}
        self._start_trips()
        if new_jobs or (new_step and step % _FORECAST_EVERY == 0):
            jobs = self._jobs.by_number
            board.forecast({jobs[job].order: at for job, at in planner.finishes().items()})

    def is_spare(self, robot: Robot) -> bool:
        """Whether no order is planned for the robot."""
        return robot not in self._trips or not self._trips[robot].visits

    def _first_trip(self, robot: Robot) -> _Trip:
        trip = _Trip([], {}, {})
        for number, tag, cell in self._planner.first_trip(robot.index):
            job = self._jobs.by_number[number]
            trip.visits.append(job.order if tag == DROP else job.order.items[tag])
            if tag == DROP:
                trip.jobs[job.order] = job
                if cell != job.order.station:
                    trip.stations[job.order] = self._station_names[cell]
        return trip

    def _start_trips(self) -> None:
        board = self._board
        changes = {r: trip for r, trip in self._trips.items() if self._differs(r, trip)}
        for robot, trip in changes.items():
            if dropped := [item for item in robot.picks if not _has_order_of(trip, item)]:
                board.hand_back(robot, dropped)
        self._stations.count()
        starters = [r for r in sorted(changes, key=self._urgency) if self._may_start(r, changes[r])]
        for robot in starters:
            self._start(robot, changes[robot])
        refusers = [robot for robot in starters if self._note_refusals(robot, changes[robot])]
        self._make_do([robot for robot in refusers if not robot.order])

    def _urgency(self, robot: Robot) -> tuple[float, ...]:
        return min((order.urgency for order in self._trips[robot].jobs), default=())

    def _may_start(self, robot: Robot, trip: _Trip) -> bool:
        """One that would only join a long queue stays where it is, out of the way."""
        if robot.order or not trip.visits:
            return not robot.unloading
        board, durations = self._board, self._board.site.durations
        first = next(visit for visit in trip.visits if isinstance(visit, Order))
        if not durations.unload or not first.station or first.is_held(board.now):
            return True
        items = [visit for visit in trip.visits if isinstance(visit, Item)]
        station = board.site.stations.get(trip.stations.get(first, ""), first.station)
        moves = board.distances.tour_length(board.origin(robot), items, station)
        steps = robot.spec.steps_for(moves) + (durations.pick + 3 * durations.turn) * len(items)
        return self._stations.admit(robot, station, steps, len(trip.jobs))

    def _differs(self, robot: Robot, trip: _Trip) -> bool:
        if robot.spec.totes == 1 and not self._board.is_free(robot):
            return False
        if len(trip.jobs) <= 1 and trip.jobs.keys() == robot.orders.keys():
            return False  # The helpers see to an order that has its robots to itself.
        now = self._board.now
        planned = [v for v in trip.visits if isinstance(v, Item) or not v.is_held(now)]
        ahead = [v for v in robot.visits if isinstance(v, Item) or not v.is_held(now)]
        return planned != ahead or bool(trip.stations)

    def _start(self, robot: Robot, trip: _Trip) -> None:
        board = self._board
        if len(trip.jobs) == 1 and not robot.order:
            self._start_alone(robot, next(iter(trip.jobs)))
            return
        # Another robot may not have let go of an order yet.
        free = {*robot.picks, *(item for order in trip.jobs for item in board.offer(order))}
        visits = [visit for visit in trip.visits if isinstance(visit, Order) or visit in free]
        visits += [order for order in robot.orders if order not in trip.jobs]
        board.arrange(robot, visits, trip.stations)

    def _start_alone(self, robot: Robot, order: Order) -> bool:
        board = self._board
        if order.id not in board.waiting or not order.station or not board.is_free(robot):
            return False
        return board.bind(robot, order, next_trip(board, robot, order, board.offer(order)))

    def _note_refusals(self, robot: Robot, trip: _Trip) -> bool:
        """The planner knows nothing of batteries and stock."""
        waiting = self._board.waiting
        refused = [job for order, job in trip.jobs.items() if order.id in waiting]
        for job in refused:
            self._planner.refuse(job.number, robot.index)
        if refused and self._refused_at < 0:
            self._refused_at = self._step
        return bool(refused)

    def _make_do(self, robots: list[Robot]) -> None:
        """What one robot cannot do, another may; and it may do something else."""
        board = self._board

        def moves(robot: Robot, order: Order) -> int:
            return board.distance(board.origin(robot), board.offer(order)[0].cell)

        def waiting(jobs: list[Job]) -> list[Order]:
            return [job.order for job in jobs if job.order.id in board.waiting]

        for robot in robots:
            for order in waiting(list(self._trips[robot].jobs.values())):
                if order.id in board.waiting:
                    nearest = sorted(board.idle(), key=lambda each: moves(each, order))
                    any(self._start_alone(each, order) for each in nearest)
            if not robot.order:
                orders = waiting(list(self._jobs.by_number.values()))
                orders.sort(key=lambda order: moves(robot, order))
                any(self._start_alone(robot, order) for order in orders)


def _has_order_of(trip: _Trip, item: Item) -> bool:
    return any(order.id == item.order for order in trip.jobs)
