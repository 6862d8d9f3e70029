"""Describes the board's orders and robots to the kernel's dispatcher, as jobs and vehicles."""

from __future__ import annotations

from collections.abc import Container, Iterator
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

from dmapd_fleet.core.assignment.board import Board
from dmapd_fleet.core.assignment.planner_limits import PlannerLimits
from dmapd_fleet.core.model.order import Item, Order
from dmapd_fleet.core.model.robot import Robot
from dmapd_fleet.core.routing.dispatch import NOBODY, Dispatch
from dmapd_fleet.core.routing.router import FOREVER

_UNLIMITED = 1 << 20
"""The kernel is given this capacity, in items, for a robot that has no limit."""


@dataclass(eq=False, slots=True)
class Job:
    """The items of one order that one robot would fetch in one trip."""

    number: int
    order: Order
    since: int
    revision: int = -1
    itinerary: object = None
    """This was its robot's itinerary when the job was last described to the kernel."""


class _Steady(NamedTuple):
    """What was last sent for a robot that serves one order alone, with nothing in its way.

    Until its itinerary or its order changes, only its position has to be sent again.
    """

    itinerary: object
    order: Order
    revision: int
    pace: float
    room: tuple[int, int]
    """This has the totes and the items that the robot has room for."""
    kind: int


_Work = dict[tuple[Order, Robot | None], Robot | None]
"""Maps each job's key, which names a robot if the order is split, to the robot that has the job."""


class Jobs:
    """Keeps the kernel's jobs and vehicles in step with the board, and sends only changed jobs."""

    def __init__(self, board: Board, planner: Dispatch, may_reassign: bool) -> None:
        self._board, self._planner, self._may_reassign = board, planner, may_reassign
        self._jobs: dict[tuple[Order, Robot | None], Job] = {}
        self._spare_numbers: list[int] = []
        self._steady: dict[Robot, _Steady] = {}
        self._work: _Work = {}
        """These are all the jobs but those of the steady robots."""
        self._kinds: dict[str, int] = {}
        """The kernel knows each kind of robot by this number."""
        self._do_kinds_matter = False
        self._suited_as_of: object = None
        self.most_totes = self._largest = 1
        self.by_number: dict[int, Job] = {}
        self.robots: list[Robot] = []
        """These are the robots that the kernel may plan for."""
        self.outside = 0
        """This many waiting orders are beyond the look-ahead, and so have no job."""

    def update(self, without: Container[Robot]) -> int:
        """Describe all that has changed, leaving these robots out. Return how many jobs are new."""
        board, before = self._board, self._work
        work = self._work = {}
        for robot in self._update_vehicles(without, before):
            for order in self._describe_vehicle(robot):
                work[order, robot if len(order.crew) > 1 else None] = robot
        waiting = self.looked_ahead_to()
        work.update(((order, None), None) for order in waiting)
        self.outside = len(board.waiting) - len(waiting)
        for key in [key for key in before if key not in work]:
            number = self._jobs.pop(key).number
            self._planner.drop_job(number)
            self._spare_numbers.append(number)
            del self.by_number[number]
        known, stale = len(self._jobs), []
        if self._do_kinds_matter:
            self._review_kinds()
        for key, owner in work.items():
            job = self._jobs.get(key) or self._add(key)
            is_stale = job.itinerary is not (owner and owner.itinerary)
            if is_stale or job.revision != job.order.revision or (owner and owner.depleted):
                stale.append((job, owner))
        self._describe_jobs(stale)
        for key in [key for key, owner in work.items() if owner in self._steady]:
            del work[key]
        return len(self._jobs) - known

    def _update_vehicles(self, without: Container[Robot], work: _Work) -> list[Robot]:
        """Move the steady robots' vehicles, and return the other robots that can be planned for.

        The job of a robot that is no longer steady is put back into `work`.
        """
        board, planner, turn = self._board, self._planner, self._board.site.durations.turn
        robots, others, were_steady, self._steady = [], [], self._steady, {}
        for robot in board.robots.values():
            if (seen := were_steady.get(robot)) and (
                robot.itinerary is seen.itinerary
                and seen.order.revision == seen.revision
                and self._is_unhindered(robot)
                and robot not in without
            ):
                self._steady[robot] = were_steady.pop(robot)
                cell, ready = board.start(robot)
                pace, room = seen.pace, seen.room
                planner.set_vehicle(robot.index, cell, ready, pace, turn, *room, True, seen.kind)
            elif robot not in without and self._can_plan_for(robot):
                others.append(robot)
            else:
                continue
            robots.append(robot)
        work.update(((seen.order, None), robot) for robot, seen in were_steady.items())
        if robots != self.robots:
            for robot in set(self.robots).difference(robots):
                planner.drop_vehicle(robot.index)
            self.robots = robots
            self.most_totes = max((robot.spec.totes for robot in robots), default=1)
            self._largest = max((robot.spec.capacity or _UNLIMITED for robot in robots), default=1)
        return others

    def _review_kinds(self) -> None:
        """Describe the waiting orders again, if the kinds that suit them may have changed."""
        if self._suited_as_of != (now := (self._board.kinds, self._board.distances.version)):
            self._suited_as_of = now
            for job in self._jobs.values():
                job.revision = -1

    def _is_unhindered(self, robot: Robot) -> bool:
        return robot.in_service and not (
            robot.off_duty or robot.depleted or self._board.failures(robot)
        )

    def of(self, order: Order) -> Job | None:
        """Return the order's job, unless it has none or is split among several robots."""
        return self._jobs.get((order, None))

    def can_be_called_off(self, robot: Robot) -> bool:
        """Return whether the robot only helps with another's order, and has yet to pick."""
        order = robot.order
        helps = order is not None and len(robot.orders) == 1 and order.crew[0] != robot.id
        return helps and self._may_reassign and self._board.is_free(robot)

    def _can_plan_for(self, robot: Robot) -> bool:
        board = self._board
        if not robot.in_service or (robot.committed and board.failures(robot) > 1):
            return False
        return all(self._goes_ahead(robot, order) for order in robot.orders)

    def _goes_ahead(self, robot: Robot, order: Order) -> bool:
        """An order does not go ahead if it is put off, or was passed on by a stuck robot."""
        is_put_off = robot.itinerary[-1].put_off and robot.has_put_off(order)
        if is_put_off and not self._board.keeps_load(order):
            return False
        return bool(order.station and self._board.crew(order))

    def _describe_vehicle(self, robot: Robot) -> Iterator[Order]:
        """Describe the robot, and yield its orders that need a job. Held loads need none."""
        board, spec = self._board, robot.spec
        totes, room = spec.totes, spec.capacity or _UNLIMITED
        ready, is_helper = board.ready(robot), self.can_be_called_off(robot)
        if is_helper:
            # A helper could be called off now, but that would slow the order that it helps with. As
            # a compromise, it counts as busy for half of its remaining trip.
            ready = (ready + (board.finish(robot) or ready)) // 2
        for order in () if is_helper else robot.orders:
            if robot.picks_for(order) or not (robot.is_unloading(order) or board.keeps_load(order)):
                yield order
            elif not robot.is_unloading(order):
                if board.offer(order):
                    yield order
                else:
                    totes, room = totes - 1, room - len(robot.carries(order))
        is_open = totes > 0 and room > 0 and not (robot.off_duty or robot.depleted)
        where = board.origin(robot), ready, spec.pace, board.site.durations.turn
        kind = self._kinds.setdefault(spec.kind, len(self._kinds))
        self._planner.set_vehicle(robot.index, *where, max(totes, 1), max(room, 1), is_open, kind)
        if (only := robot.order) and len(robot.orders) == 1 and only.crew == [robot.id]:
            has_a_job = not (robot.unloading or only.is_held(board.now))
            if has_a_job and not robot.itinerary[-1].put_off and self._is_unhindered(robot):
                self._steady[robot] = _Steady(
                    robot.itinerary, only, only.revision, spec.pace, (totes, room), kind
                )

    def looked_ahead_to(self) -> list[Order]:
        """Return the waiting orders that get a job: all, or the oldest and the most urgent."""
        board = self._board
        least = int(PlannerLimits.MIN_ORDERS_PER_ROBOT * len(board.robots))
        if len(board.waiting) <= least:
            return list(board.waiting.values())
        totes = sum(robot.spec.totes for robot in board.robots.values())
        bytes_per_order = 4 * board.site.grid.free.size  # Two fields have two bytes a cell each.
        room = min(
            PlannerLimits.ORDERS_PER_TOTE * totes, PlannerLimits.FIELD_BYTES // bytes_per_order
        )
        # However large the map, each robot that comes free needs a choice of orders near it.
        idle = sum(not robot.order for robot in board.robots.values())
        room = max(room, least + idle, PlannerLimits.MIN_ORDERS)
        if len(board.waiting) <= room:
            return list(board.waiting.values())
        # Some room is kept for the oldest, or a stream of more urgent ones would starve them.
        both = dict.fromkeys([*board.oldest(room // 4), *board.most_urgent(room)])
        return list(islice(both, room))

    def _add(self, key: tuple[Order, Robot | None]) -> Job:
        number = self._spare_numbers.pop() if self._spare_numbers else len(self._jobs)
        job = self._jobs[key] = self.by_number[number] = Job(number, key[0], int(self._board.now))
        return job

    def _describe_jobs(self, jobs: list[tuple[Job, Robot | None]]) -> None:
        offers = (self._board.offer(job.order)[: self._largest] for job, _ in jobs)
        self._planner.prepare([item.cell for offer in offers for item in offer])
        for job, robot in jobs:
            self._describe_job(job, robot)

    def _describe_job(self, job: Job, robot: Robot | None) -> None:
        board, order, durations = self._board, job.order, self._board.site.durations
        assert order.station
        job.revision, job.itinerary = order.revision, robot and robot.itinerary
        is_pinned = robot is not None and self._is_pinned(robot, order)
        items = self._items(order, robot, is_pinned)
        carried = robot.carries(order) if robot and not robot.is_unloading(order) else []
        last = items[-1].cell if items else order.station
        # Once a robot has all its items, the kernel gets no choice of station: the strategy
        # chooses, from the queues that are there by then.
        is_chosen = robot and not robot.picks
        options = () if is_chosen else board.stations_for(order, robot).values()
        stations = sorted(options, key=lambda cell: board.distance(last, cell))
        self._planner.set_job(
            job.number,
            [item.cell for item in items],
            [item.number for item in items],
            list(dict.fromkeys([*stations[: PlannerLimits.MAX_STATIONS], order.station])),
            (durations.pick, durations.unload),
            size=len(items) + len(carried),
            pinned_to=robot.index if robot and is_pinned else NOBODY,
            incumbent=robot.index if robot else NOBODY,
            since=job.since,
            deadline=FOREVER if order.deadline is None else int(order.deadline),
            priority=order.priority,
            in_order=order.in_order,
            unfit_kinds=self._unfit_kinds(order, robot),
        )

    def _unfit_kinds(self, order: Order, robot: Robot | None) -> list[int]:
        if (suited := self._board.kinds_for(order)) is None:
            return []
        self._do_kinds_matter, own = True, robot.spec.kind if robot else None
        return [at for kind, at in self._kinds.items() if kind not in suited and kind != own]

    def _is_pinned(self, robot: Robot, order: Order) -> bool:
        is_begun = bool(robot.carries(order)) or len(order.crew) > 1
        return is_begun or robot.off_duty or robot.depleted or not self._may_reassign

    def _items(self, order: Order, robot: Robot | None, is_pinned: bool) -> list[Item]:
        """Return the job's items as a tour. Additions join their order's tote if there is room."""
        board, own = self._board, robot.picks_for(order) if robot else []
        assert order.station
        offer = board.offer(order)
        if robot:
            offer = [item for item in offer if board.can_fetch(robot, order, item)]
        if robot and is_pinned:
            begun = {item.order for item in (*robot.load, robot.picking) if item} | {order.id}
            room = board.room(robot) - sum(item.order in begun for item in robot.picks)
            if not (added := offer[: int(min(max(room, 0), _UNLIMITED))]):
                return own
            items = own + added
        else:
            items = own + offer
            largest = self._largest
            if order.in_order:
                items = items[:largest]
            elif len(items) > largest:
                items = board.distances.nearest_first(order.station, items, largest)
        if order.in_order:
            return items
        return board.distances.shortest_tour(order.station, items, order.station)
