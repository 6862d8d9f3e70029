"""Plans which orders each robot fetches together, and in which sequence."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Container
from typing import NamedTuple

from dmapd_fleet.core.assignment.board import Board
from dmapd_fleet.core.assignment.jobs import Jobs
from dmapd_fleet.core.assignment.planner_limits import PlannerLimits
from dmapd_fleet.core.model.grid import Cell
from dmapd_fleet.core.model.itinerary import Visit
from dmapd_fleet.core.model.order import Order
from dmapd_fleet.core.model.robot import Robot
from dmapd_fleet.core.routing.dispatch import DROP


class Trip(NamedTuple):
    """What a robot should set out for now, in the form that `Board.arrange` takes.

    `TripPlanner.plan` returns one for each robot. A robot with nothing to do has an empty trip:

    >>> Trip(visits=[], stations={}).orders
    []
    """

    visits: list[Visit]
    """These are the items to pick and the orders to deliver, in sequence."""
    stations: dict[Order, str]
    """This names the new station of each order that should change its station."""

    @property
    def orders(self) -> list[Order]:
        """The trip's orders, in the sequence in which they are delivered."""
        return [visit for visit in self.visits if isinstance(visit, Order)]


class TripPlanner:
    """Keeps a list of trips for every robot, for the least weighted sum of finishing times.

    It reads the board and changes nothing on it. An order may move to another robot until its first
    pick. Keep one planner for the life of a board, so that its improvements add up.

    >>> from dmapd_fleet import Simulation, Strategy, load_scenario
    >>> from dmapd_fleet.files.scenarios.reader import default_scenario_path
    >>> class Batches(Strategy):
    ...     planner = None
    ...     def plan(self, board):
    ...         self.planner = self.planner or TripPlanner(board, may_reassign=False)
    ...         for robot, trip in self.planner.plan().items():
    ...             board.arrange(robot, trip.visits, trip.stations)
    >>> simulation = Simulation(load_scenario(default_scenario_path()), Batches())
    >>> simulation.run().stuck
    {}
    """

    def __init__(self, board: Board, seed: int = 0, may_reassign: bool = True) -> None:
        self._board, self._kernel = board, board.distances.new_dispatch(seed)
        self._jobs = Jobs(board, self._kernel, may_reassign)
        self._station_names = {cell: name for name, cell in board.site.stations.items()}
        self._step, self._floor = -1, board.distances.version
        self._refused_at: int | None = None
        self._unplaced = 0
        self._trips: defaultdict[int, Trip] = defaultdict(lambda: Trip([], {}))

    def plan(self, effort: float = 1.0, *, without: Container[Robot] = ()) -> dict[Robot, Trip]:
        """Catch up with the board, improve the plans, and return each robot's first trip.

        Nothing is planned for the robots in `without`. A trip that has not changed is the same
        object as in the last round, so copy it before you alter it.
        """
        board, kernel, step = self._board, self._kernel, int(self._board.now)
        new_step, self._step = step != self._step, step
        if new_floor := board.distances.version != self._floor:
            self._floor = board.distances.version
            kernel.note_new_floor()
        # An order that no robot may take is tried again at once: if the whole fleet stands still,
        # there will be no later step in which the refusals could expire.
        self._expire_refusals(at_once=new_floor or (new_step and self._unplaced > 0))
        new_jobs = self._jobs.update(without)
        # A change to the floor, such as a stopped robot, can create many jobs at once. They add
        # nothing to the search budget, so that this round stays short. Later steps improve them.
        budget = self._budget(new_step, 0 if new_floor else new_jobs)
        self._unplaced = kernel.plan(step, self._jobs.outside, int(budget * effort))
        trips, is_helper = self._trips, self._jobs.can_be_called_off
        trips.update((index, self._first_trip(index)) for index in kernel.changed_trips())
        return {
            robot: trip
            for robot in self._jobs.robots
            if (trip := trips[robot.index]).visits or not is_helper(robot)
        }

    def waiting(self) -> list[Order]:
        """Return the waiting orders that are planned for. Of a long backlog, they are a part."""
        return self._jobs.looked_ahead_to()

    def finishes(self) -> dict[Order, float]:
        """Return the step at which each order in the plans should be complete."""
        jobs = self._jobs.by_number
        return {jobs[number].order: step for number, step in self._kernel.finishes().items()}

    def set_wait(self, station: Cell, steps: float) -> None:
        """Say for how many steps a robot should expect to queue at a station."""
        self._kernel.set_wait(station, round(steps))

    def refuse(self, order: Order, robot: Robot) -> None:
        """Keep a waiting order from a robot for a while, as when its battery did not allow it."""
        if job := self._jobs.of(order):
            self._kernel.refuse(job.number, robot.index)
            self._refused_at = self._step if self._refused_at is None else self._refused_at

    def _expire_refusals(self, at_once: bool) -> None:
        if self._refused_at is None:
            return
        if at_once or self._step >= self._refused_at + PlannerLimits.REFUSAL_STEPS:
            self._refused_at = None
            self._kernel.forget_refusals()

    def _budget(self, new_step: bool, new_jobs: int) -> int:
        limits = PlannerLimits
        work = limits.WORK_PER_STEP * new_step + limits.WORK_PER_NEW_JOB * new_jobs
        totes = self._jobs.most_totes
        share = min(len(self._jobs.by_number) * totes**3 / limits.FULL_WORK_JOBS, 1)
        most = limits.MAX_WORK * min(totes, limits.MAX_TOTES)
        return min(int(work * max(share, limits.MIN_WORK_SHARE)), most)

    def _first_trip(self, vehicle: int) -> Trip:
        trip = Trip([], {})
        for number, tag, cell in self._kernel.first_trip(vehicle):
            order = self._jobs.by_number[number].order
            trip.visits.append(order if tag == DROP else order.items[tag])
            if tag == DROP and cell != order.station:
                trip.stations[order] = self._station_names[cell]
        return trip
