"""A baseline fleet manager that locks whole edges, first come, first served.

The oldest order goes to the nearest idle robot, which visits its items in the best sequence by
shortest routes. At each node a robot locks the next edge and its end node. It frees the node behind
it as soon as it is clear of it, and the edge when it arrives.

No edge is granted that would leave two robots head-on with no way to pass along their routes. If
robots still come to wait for each other in a circle, the one that loses least by it takes a detour
or backs off. If that does not help, it leaves the others' routes altogether and waits.

Robots drive, turn, dwell and are delayed as in `dmapd run`, and lifts take as long. A lift is
called when its cabin is locked. Doors are always open, which favours the baseline.
"""

from __future__ import annotations

import heapq
import math
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import chain, count, pairwise, permutations
from random import Random

from benchmarks.edge_routes import EdgeRoutes, Hop, Route, steps_of
from dmapd_fleet.core.model.fields import Place
from dmapd_fleet.core.model.grid import Cell
from dmapd_fleet.core.model.scenario import Addition, Scenario
from dmapd_fleet.drivers.mock_lateness import Lateness
from dmapd_fleet.files.traces.trace import Trace

_QUICK_TRIES = 1
"""After so many escapes to no avail, a robot goes right out of the way and waits there."""
_PATIENCE = 1_500
"""A run is given up after so many steps with no pick or delivery."""


class Gridlock(RuntimeError):
    """The baseline found no way to finish."""


@dataclass(eq=False)
class _Order:
    id: str
    station: Cell
    items: list[Cell]
    """The dispensers that are still to be visited."""
    additions: Sequence[Addition]
    robot: _Robot | None = None


@dataclass(eq=False)
class _Robot:
    id: str
    home: Cell
    node: Cell
    """The node that it stands at, or has locked the way to."""
    heading: float | None = None
    order: _Order | None = None
    goal: Cell | None = None
    route: Route = ()
    """The rest of its way through all of its stops, and then home."""
    last_needs: dict[Cell, int] = field(default_factory=dict)
    """For each place, the hops that are left of the route after the last one that needs it."""
    escape: int = 0
    """So many hops at the start of the route lead out of a deadlock."""
    tries: int = 0
    """The number of escapes that it has made since its last stop."""
    yields_to: list[_Robot] = field(default_factory=list)
    """After its escape, it waits until one of these robots has made a stop."""
    is_busy: bool = False
    blockers: list[_Robot] = field(default_factory=list)

    def needs(self, place: Cell, after: int) -> bool:
        """Whether its route still needs a place once it has made so many more hops."""
        return self.last_needs.get(place, math.inf) < len(self.route) - after


class EdgeLocking:
    """Plays a scenario of `dmapd generate`, whose orders all come at step 0."""

    def __init__(self, scenario: Scenario, delay: float, seed: int) -> None:
        self._site = site = scenario.site
        self._random = Random(seed)
        self._lateness = Lateness(delay, self._random)
        self._routes = EdgeRoutes(site, scenario.robots[0].kind)
        self._robots = [_Robot(r.id, r.start, r.start) for r in scenario.robots if r.start]
        self._holders = {robot.node: robot for robot in self._robots}
        self._orders = deque(
            _Order(r.order, site.stations[str(r.station)], self._shelves(r.items), each.additions)
            for each in scenario.orders
            for r in [each.request]
        )
        self._waiting: list[_Robot] = []
        """The robots that want their next hop, in the order in which they asked."""
        self._events: list[tuple[float, int, Callable[[], object]]] = []
        self._numbers, self._now, self._worked_at = count(), 0.0, 0.0
        self._lift_at = site.lift_at
        self._levels = {name: next(iter(lift.cabins)) for name, lift in site.lifts.items()}
        self.trace = Trace(lockstep=False)
        self.deadlocks = 0

    def run(self) -> Trace:
        """Complete every order, or raise `Gridlock`."""
        for door in self._site.doors:
            self.trace.door(0, door, True)
        while True:
            self._dispatch()
            self._grant()
            if self._resolve_a_deadlock():
                self._grant()
            has_work = self._orders or any(robot.order for robot in self._robots)
            if has_work and not (self._events and self._now < self._worked_at + _PATIENCE):
                raise Gridlock(f"{len(self._orders)} orders are unstarted at step {self._now:.0f}")
            if not self._events or self._now > self._worked_at + _PATIENCE:
                return self.trace
            self._now, _, action = heapq.heappop(self._events)
            action()

    def _at(self, step: float, action: Callable[..., object], *arguments: object) -> None:
        heapq.heappush(self._events, (step, next(self._numbers), partial(action, *arguments)))

    # Orders

    def _shelves(self, skus: Sequence[Place]) -> list[Cell]:
        return [self._site.skus[str(sku)][0].cell for sku in skus]

    def _dispatch(self) -> None:
        while self._orders and (idle := [robot for robot in self._robots if not robot.order]):
            order = self._orders.popleft()
            robot = min(idle, key=lambda r: min(self._routes.steps(r.node, i) for i in order.items))
            robot.order, order.robot = order, robot
            self.trace.event(self._now, "assign", order.id, robot.id)
            for addition in order.additions:
                self._at(self._now + (addition.after or 0), self._grow, order, addition)
            order.additions = ()
            self._replan(robot)

    def _grow(self, order: _Order, addition: Addition) -> None:
        order.items += self._shelves(addition.items)
        if order.robot:
            self._replan(order.robot)
        elif order not in self._orders:
            self._orders.appendleft(order)

    def _replan(self, robot: _Robot) -> None:
        self._plan(robot, robot.route[: robot.escape])
        if not robot.is_busy:
            self._go_on(robot)

    def _plan(self, robot: _Robot, escape: Route = ()) -> None:
        """Route a robot along `escape`, and from there through its stops."""
        start, stops = escape[-1].places[-1] if escape else robot.node, [robot.home]
        if order := robot.order:
            tours = ((start, *way, order.station) for way in permutations(sorted(set(order.items))))
            best = min(
                tours, key=lambda tour: sum(self._routes.steps(*leg) for leg in pairwise(tour))
            )
            stops = [*best[1:], robot.home]
        legs = (self._routes.shortest(a)[b] for a, b in pairwise([start, *stops]))
        robot.goal, robot.route, robot.escape = stops[0], (*escape, *chain(*legs)), len(escape)
        hops = enumerate(robot.route, start=1)
        robot.last_needs = {at: len(robot.route) - n for n, hop in hops for at in hop.needs}

    def _go_on(self, robot: _Robot) -> None:
        """Let a robot that stands at a node pick, deliver or ask for its next hop."""
        order, durations = robot.order, self._site.durations
        robot.is_busy = bool(order and robot.node == robot.goal and not robot.escape)
        if order and robot.is_busy:
            dwell = durations.pick if order.items else durations.unload
            self._at(self._now + dwell, self._handled, robot, order, bool(order.items))
        if not robot.route:
            self._end_yielding_to(robot)
        if robot.route and not robot.is_busy:
            self._waiting += [robot] * (robot not in self._waiting)
        elif robot in self._waiting:
            self._waiting.remove(robot)

    def _handled(self, robot: _Robot, order: _Order, is_pick: bool) -> None:
        self._worked_at, robot.is_busy, robot.tries = self._now, False, 0
        self._end_yielding_to(robot)
        if is_pick:
            order.items.remove(robot.node)
            self.trace.event(self._now, "pick", order.id, robot.id)
        else:
            self.trace.event(self._now, "deliver", order.id, robot.id, returns=0)
            robot.order = order.robot = None
            self._orders.extendleft([order] * bool(order.items))
        self._replan(robot)

    # Locks

    def _end_yielding_to(self, robot: _Robot) -> None:
        for other in self._robots:
            if robot in other.yields_to:
                other.yields_to = []

    def _grant(self) -> None:
        for robot in list(self._waiting):
            hop = robot.route[0]
            robot.blockers = self._holding(hop, robot)
            if not (robot.blockers or robot.escape):
                head_on = (other for other in self._robots if _would_be_head_on(robot, other))
                robot.blockers = robot.yields_to or list(head_on)
            if not robot.blockers:
                self._waiting.remove(robot)
                self._holders.update(dict.fromkeys(hop.places, robot))
                robot.node, robot.route, robot.is_busy = hop.places[-1], robot.route[1:], True
                robot.escape = max(robot.escape - 1, 0)
                self._drive(robot, hop)

    def _holding(self, hop: Hop, robot: _Robot) -> list[_Robot]:
        holders = (self._holders[place] for place in sorted(self._holders.keys() & hop.needs))
        return [holder for holder in holders if holder is not robot]

    def _free(self, places: Sequence[Cell]) -> None:
        for place in places:
            del self._holders[place]

    def _drive(self, robot: _Robot, hop: Hop) -> None:
        site, now, ends = self._site, self._now, []
        if lift := self._lift_at.get(hop.places[-1]):
            if hop.places[0] in self._lift_at:
                self.trace.lift(now, lift, "")
            level = site.level(hop.places[-1])
            now += site.lifts[lift].steps_between(self._levels[lift], level)
            self.trace.lift(now, lift, level)
            self._levels[lift] = level
        for here, there in pairwise(hop.places):
            stretch = site.stretch(here, there)
            steps = site.steps_of(here, there)
            now += site.durations.turn * stretch.quarter_turns_from(robot.heading)
            now += self._lateness.before(next(self._numbers), steps)
            robot.heading = stretch.facing[1] if stretch.facing else None
            ends.append(now + steps / stretch.speed)
            self.trace.move(robot.id, now, now := ends[-1], there)
        if not lift and (left := self._lift_at.get(hop.places[0])):
            self.trace.lift(ends[0], left, "")
        self._at(ends[0], self._free, hop.places[:1])
        self._at(now, self._arrived, robot, hop)

    def _arrived(self, robot: _Robot, hop: Hop) -> None:
        self._free(hop.places[1:-1])
        self._go_on(robot)

    # Deadlocks

    def _resolve_a_deadlock(self) -> bool:
        """Reroute one of the robots that wait for each other or for a parked robot, if any do."""
        standing = [robot for robot in self._robots if not robot.is_busy]
        parked = [robot for robot in standing if not robot.route]
        stuck = _largest(standing, lambda robot, its: robot in parked or _waits(robot, its))
        if not (queue := [robot for robot in stuck if robot not in parked]):
            return False
        circle = _largest(queue, lambda robot, its: any(robot in it.blockers for it in its))
        circle = circle or [robot for robot in queue if _waits(robot, parked)]
        in_the_way = [robot for robot in parked if any(robot in it.blockers for it in circle)]
        for robots in circle, in_the_way, queue:
            ways = [(*way, r) for r in robots for way in self._ways_out(r, stuck, circle)]
            if ways:
                # Chance keeps the same robots from making the same room for ever.
                _, escape, robot = min(
                    ways, key=lambda way: way[0] * self._random.uniform(1, 2) * 2 ** way[2].tries
                )
                is_aside = robot.tries >= _QUICK_TRIES and escape[-1].places[-1] != robot.goal
                others = [it for it in circle if it is not robot and not it.yields_to]
                robot.yields_to, robot.tries = others * is_aside, min(robot.tries + 1, 20)
                self._plan(robot, escape)
                self._go_on(robot)
                self.deadlocks += 1
                return True
        return False

    def _ways_out(
        self, robot: _Robot, stuck: Sequence[_Robot], circle: Sequence[_Robot]
    ) -> Iterator[tuple[float, Route]]:
        """Yield a detour to the goal and a way to stand aside, each with the steps that it adds."""
        standing = {other.node for other in stuck if other is not robot}
        routes = [_to_goal(other) for other in circle if other is not robot]
        if robot.tries >= _QUICK_TRIES:
            routes = [other.route for other in stuck if other is not robot]
        wanted = set(self._lift_at).union(*(hop.needs for route in routes for hop in route))
        steps, has_refuge = partial(self._routes.steps, end=robot.goal), False
        for node, way in self._routes.search(
            robot.node, lambda hop: hop.needs.isdisjoint(standing)
        ):
            is_refuge = not (has_refuge or node in wanted)
            if way and (is_refuge or node == robot.goal):
                has_refuge = has_refuge or is_refuge
                yield 1 + steps_of(way) + steps(node) - steps(robot.node), way


def _largest(robots: list[_Robot], belongs: Callable[[_Robot, list[_Robot]], bool]) -> list[_Robot]:
    """Return the largest group of these robots in which each belongs with the rest."""
    while len(left := [robot for robot in robots if belongs(robot, robots)]) < len(robots):
        robots = left
    return robots


def _waits(robot: _Robot, others: Sequence[_Robot]) -> bool:
    return any(blocker in others for blocker in robot.blockers)


def _to_goal(robot: _Robot) -> Iterator[Hop]:
    for hop in robot.route:
        yield hop
        if hop.places[-1] == robot.goal:
            return


def _would_be_head_on(robot: _Robot, other: _Robot) -> bool:
    """Whether a robot's next hop would leave it and another with no way to pass each other."""
    return (
        other is not robot
        and not other.yields_to
        and not _can_pass(robot, other, 1)
        and _can_pass(robot, other, 0)
    )


def _can_pass(one: _Robot, other: _Robot, hops: int) -> bool:
    """Whether two robots alone could finish their routes, once the first has made so many hops."""
    tried, untried = set(), [(hops, 0)]
    while untried:
        if (made := untried.pop()) in tried:
            continue
        tried.add(made)
        i, j = made
        here = one.route[i - 1].places[-1] if i else one.node
        there = other.route[j - 1].places[-1] if j else other.node
        if not (other.needs(here, after=j) and one.needs(there, after=i)):
            return True
        untried += [(i + 1, j)] * (there not in one.route[i].needs)
        untried += [(i, j + 1)] * (here not in other.route[j].needs)
    return False
