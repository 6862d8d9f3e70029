"""The board: who fetches what. It is all that a strategy sees and changes."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from random import Random

from dmapd_fleet.core.assignment.blocked_trips import BlockedTrips
from dmapd_fleet.core.assignment.distances import Distances
from dmapd_fleet.core.assignment.loading import Loading
from dmapd_fleet.core.assignment.world_model import WorldModel
from dmapd_fleet.core.model.changes import ForecastMade, OrderEvent
from dmapd_fleet.core.model.grid import Cell
from dmapd_fleet.core.model.itinerary import Stop, StopKind, Visit
from dmapd_fleet.core.model.order import Item, ItemState, Order
from dmapd_fleet.core.model.robot import Robot
from dmapd_fleet.core.routing.router import FOREVER

_MAX_BATCH_FAILURES = 3
"""After this many failures to route a robot through all its orders, it takes them one at a time."""


class Board:
    """Shows a strategy the orders and the robots, and carries out what it decides.

    A strategy is handed the board in `Strategy.plan`. Every method keeps every robot's plan free of
    collisions, and every item in exactly one state.

    >>> from dmapd_fleet import Simulation, Strategy, load_scenario
    >>> from dmapd_fleet.files.scenarios.reader import default_scenario_path
    >>> class FirstOrder(Strategy):
    ...     def plan(self, board):
    ...         for order in board.most_urgent(1):
    ...             for robot in board.idle()[:1]:
    ...                 board.assign(robot, order, board.offer(order))
    >>> simulation = Simulation(load_scenario(default_scenario_path()), FirstOrder())
    >>> simulation.run().completed > 0
    True
    """

    def __init__(self, world: WorldModel) -> None:
        self._world, self._plans, self._router = world, world.plans, world.router
        self._ledger, self._backlog = world.ledger, world.backlog
        self._sourcing, self._clock = world.sourcing, world.log.clock
        self.site = world.site
        self.distances = Distances(world.floor)
        self.robots: Mapping[str, Robot] = world.robots
        self.waiting: Mapping[str, Order] = self._backlog.waiting
        """These orders have items to fetch, and no robot. The key is the order's id."""
        self.growing: Mapping[str, Order] = self._backlog.growing
        """These orders have a robot, and also items that are assigned to none."""
        self.begun: Mapping[str, Order] = self._backlog.begun
        """These waiting orders have had a robot before."""
        self._blocked, self._loading = BlockedTrips(world), Loading(world)

    # The questions below move no robot.

    @property
    def now(self) -> float:
        """The present step."""
        return self._clock.now

    @property
    def out_of_time(self) -> bool:
        """Whether a live fleet needs this round of planning to end. Another follows at once."""
        return self._router.budget.is_spent

    def most_urgent(self, count: int | None = None) -> Iterator[Order]:
        """Iterate over the `count` most urgent waiting orders, or all, while assigning them."""
        ranking = self._backlog.by_urgency
        return iter(ranking if count is None else ranking.first(count))

    def oldest(self, count: int) -> list[Order]:
        """Return the `count` waiting orders that were placed first."""
        return self._backlog.by_age.first(count)

    def offer(self, order: Order) -> list[Item]:
        """Return the order's items that are assigned to no robot and can be fetched now."""
        return self._backlog.offers.get(order.id, [])

    def crew(self, order: Order) -> list[Robot]:
        """Return the order's robots that can be given more to do now, the primary one first."""
        return [] if order in self._blocked.passed_on else self._in_service(order)

    def is_free(self, robot: Robot) -> bool:
        """Return whether the robot may be given an order, in place of any that it has not begun."""
        if robot.committed or robot.off_duty or robot.depleted or not robot.in_service:
            return False
        if not self._blocked.passed_on.isdisjoint(robot.orders):
            return False
        return self._ledger.started_at.get(robot) != self._clock.now

    def idle(self) -> list[Robot]:
        """Return the robots that have no order and may be given one, in the scenario's order."""
        return [each for each in self.robots.values() if not each.order and self.is_free(each)]

    def distance(self, start: Cell, end: Cell) -> int:
        """Return the number of moves between two cells, with no robot in the way.

        A move under a speed limit counts as the steps that it takes.
        """
        return self._world.floor.distance(start, end)

    def origin(self, robot: Robot) -> Cell:
        """Return the cell from which the robot's next path starts: the last one released to it."""
        return self._plans.origin(robot)[0]

    def ready(self, robot: Robot) -> int:
        """Return the step at which the robot can set out from its origin."""
        return self._plans.origin(robot)[1]

    def start(self, robot: Robot) -> tuple[Cell, int]:
        """Return both the robot's `origin` and the step at which it is `ready` there."""
        return self._plans.origin(robot)

    def finish(self, robot: Robot) -> int | None:
        """Return the step at which the robot's last stop ends, or None while it has no route."""
        return self._router.finish(robot)

    def failures(self, robot: Robot) -> int:
        """Return how many times in a row no route was found for the robot."""
        return self._router.failures(robot)

    def due_for_routing(self) -> list[Robot]:
        """Return the robots that need a route and are untried in this step, most urgent first."""
        return self._router.due()

    def resting_place(self, robot: Robot) -> Cell:
        """Return the cell in which the robot's plan ends, or to which it has been sent."""
        return self._router.destination(robot)

    def is_vacant(self, cell: Cell) -> bool:
        """Return whether a robot could rest in this cell and be in nobody's way."""
        return self.site.grid.is_free(cell) and self._router.is_vacant(cell)

    def stations_for(self, order: Order, robot: Robot | None = None) -> dict[str, Cell]:
        """Return the stations that `arrange` may choose: those open when the robot would arrive."""
        if not self._sourcing.may_choose_station(order, robot):
            return {}
        walls, is_open = self._world.floor.walls, self._world.stations.is_open_for
        can_serve = self._world.kinds.can_serve
        stations = [each for each in self.site.stations.items() if can_serve(order, each[1], robot)]
        return {name: at for name, at in stations if at not in walls and is_open(order, robot, at)}

    def keeps_load(self, order: Order) -> bool:
        """Return whether the order's deliveries must wait, for its hold or for a closed station."""
        return self._ledger.keeps_load(order)

    def served(self, robot: Robot, cell: Cell, arrival: int, steps: int) -> int:
        """Return the step at which the robot could end a stop of `steps` steps in this cell.

        It arrives no earlier than `arrival`, and waits for the robots that are planned there.
        """
        return self._plans.served(robot, cell, arrival, steps)

    def room(self, robot: Robot) -> float:
        """Return how many more items the robot can carry, beside those on board."""
        return self._loading.room(robot)

    def range(self, robot: Robot, station: Cell) -> float:
        """Return how many moves the robot's battery allows for a trip that ends at this station."""
        return self._world.energy.range(robot, station)

    @property
    def kinds(self) -> frozenset[str]:
        """The kinds of the robots at work. A robot that has none counts as of the empty kind."""
        return self._world.kinds.at_work

    def kinds_for(self, order: Order) -> Collection[str] | None:
        """Return those of the `kinds` that may begin this order, or None if any robot may."""
        kinds = self._world.kinds
        return kinds.suited_to(order) if kinds.matter_to(order) else None

    def can_fetch(self, robot: Robot, order: Order, item: Item) -> bool:
        """Return whether the robot's kind may carry the item, and no zone bars its way."""
        kinds = self._world.kinds
        return not kinds.matter_to(order) or kinds.can_fetch(robot, order, item)

    def fit(self, robot: Robot, order: Order, items: Sequence[Item]) -> list[Item]:
        """Return those of the items, in sequence, that the robot can reach, carry and afford.

        The items of an `in_order` order come in the sequence of its list, up to the first gap.
        """
        return self._loading.fit(robot, order, items)

    def eta(self, robot: Robot, order: Order, items: Sequence[Item], before: int = FOREVER) -> int:
        """Return the step at which the robot would deliver these items, given all reservations.

        Returns `FOREVER` if that is not before the step `before`.
        """
        return self._router.eta(robot, self._ledger.trip(robot, order, items), before)

    # The decisions below change what robots do.

    def assign(self, robot: Robot, order: Order, items: Sequence[Item]) -> bool:
        """Have the robot fetch those of these items that fit, in this sequence, and route it.

        The items replace its picks for the order, and must be on offer or already its own. If the
        order is new to the robot and no item fits, nothing changes and the result is False.
        """
        assigned = self.bind(robot, order, items)
        if assigned:
            self.route(robot)
        return assigned

    def bind(self, robot: Robot, order: Order, items: Sequence[Item]) -> bool:
        """Do as `assign` does, but leave the routing for later in this round."""
        if not (isinstance(robot, Robot) and isinstance(order, Order)):
            raise TypeError("give a Robot and then an Order: the objects, not their ids")
        is_new = order not in robot.orders
        if not (self.is_free(robot) if is_new else robot.in_service):
            raise ValueError(f"robot {robot.id} cannot be given order {order.id} now")
        allowed = {*order.items_in(ItemState.WAITING), *(() if is_new else robot.picks_for(order))}
        if len(allowed.intersection(items)) < len(items):
            raise ValueError(f"an item is listed twice, or is not on offer in order {order.id}")
        fitting = self.fit(robot, order, items)
        if is_new:
            if not fitting:
                return False
            self.hand_back(robot)
            self._blocked.note_start(robot)
            if not self.site.battery:  # With a battery, `fit` relied on the present station.
                self._sourcing.choose_station(order, [fitting[-1].cell], robot)
        self._ledger.assign(robot, order, fitting)
        return True

    def arrange(
        self, robot: Robot, visits: Sequence[Visit], stations: Mapping[Order, str] | None = None
    ) -> None:
        """Give a robot with totes its whole itinerary: items to pick, and orders to deliver.

        The items must be on offer or already its own. Each order must be listed once, after its
        items. What it carries of other orders is delivered last. Orders that do not fit are left
        out, starting with the one that would be begun last. `stations` names a new station for
        orders whose station is still open to choice.
        """
        self._check_visits(robot, visits)
        visits = [*visits, *(order for order in robot.orders if order not in visits)]
        moved = [o for o, name in (stations or {}).items() if self._turn_to(robot, o, name)]
        may_join = self.is_free(robot) or (robot.spec.totes > 1 and not robot.depleted)
        visits = self._loading.fit_all(robot, visits, may_join)
        orders = dict.fromkeys([*robot.orders, *(v for v in visits if isinstance(v, Order))])
        if visits != robot.visits or not orders.keys().isdisjoint(moved):
            if len(orders) > len(robot.orders):
                self._blocked.note_start(robot)
            self._ledger.arrange(robot, visits, list(orders))
        for order in moved:
            if order not in orders:
                self._ledger.record(order, OrderEvent.SHARED_OUT, "its station was chosen")

    def hand_back(self, robot: Robot, items: Sequence[Item] | None = None) -> None:
        """Put some of the robot's unpicked items, or all of them, on offer again."""
        self._ledger.hand_back(robot, items)

    def route(self, robot: Robot) -> bool:
        """Reserve a path for the robot's work (`Path1`), or else one to safety (`Path2`)."""
        for order in list(robot.orders):
            self._reconsider_station(order)
        if self._router.route(robot):
            return True
        if len(robot.orders) > 1 and (focus := self._next_focus(robot)):
            self._ledger.focus(robot, focus)
            if self._router.route(robot):
                return True
        if not (first := robot.order):
            return False
        if self._blocked.handle_no_route(robot, first):
            return self.route(robot)
        picks = robot.picks_for(first)
        if len(kept := self.fit(robot, first, picks)) < len(picks):
            self._ledger.assign(robot, first, kept)
            return self.route(robot)
        return False

    def route_all(self) -> None:
        """Route every robot that needs a route. The coordinator does so after each `plan`."""
        for robot in self.due_for_routing():
            if not self.out_of_time:
                self.route(robot)

    def drive_through(self, station: Cell, is_on: bool) -> None:
        """Have robots cross a busy station in one direction and with no turn, where they can."""
        self._plans.set_approach(station, is_on)

    def polish(self, effort: float, random: Random) -> None:
        """Let the router spend this step's work on better paths for the same stops."""
        self._router.improve(effort, random)

    def park(self, robot: Robot, cell: Cell, shunt: bool = False) -> bool:
        """Send a robot that has no order to rest in this cell. Return whether it is on its way.

        It is not sent where one-way lanes leave no way back, or where a zone forbids it to rest.
        With `shunt`, robots that rest along the way are moved aside, once no other robot is moving.
        """
        if robot.order or not robot.in_service:
            raise ValueError(f"robot {robot.id} is not idle")
        grid = self.site.grid
        if not grid.contains(cell):
            raise ValueError(f"{grid.label(cell)} is off the map")
        if grid.wrong_way and grid.region(cell) != grid.region(self.origin(robot)):
            return False
        if cell in self._world.floor.restrictions.no_rest:
            return False
        parked = self._router.park(robot, cell, shunt)
        if parked and cell != robot.charger:
            self._ledger.stay(robot, Stop(StopKind.PARK, cell))
        return parked

    def forecast(self, steps: Mapping[Order, float]) -> None:
        """Say when waiting orders should be complete, for their ETAs."""
        if not isinstance(next(iter(steps), None), Order | None):
            raise TypeError("the keys of a forecast are Order objects, not their ids")
        self._world.log.add(ForecastMade(None, "the strategy has looked ahead", steps))

    def _in_service(self, order: Order) -> list[Robot]:
        return [robot for name in order.crew if (robot := self.robots[name]).in_service]

    def _check_visits(self, robot: Robot, visits: Sequence[Visit]) -> None:
        if not robot.in_service:
            raise ValueError(f"robot {robot.id} cannot be given orders now")
        if len(set(visits)) < len(visits):
            raise ValueError("an item or an order is listed twice")
        allowed = set(robot.picks)
        delivered: set[str] = set()
        for visit in reversed(visits):
            if isinstance(visit, Order):
                delivered.add(visit.id)
                allowed.update(self.offer(visit))
            elif not isinstance(visit, Item):
                raise TypeError("give Items and Orders: the objects, not their ids")
            elif visit.order not in delivered or visit not in allowed:
                raise ValueError(f"{visit.id} is not on offer, or its order does not follow it")

    def _turn_to(self, robot: Robot, order: Order, name: str) -> bool:
        if name not in self.site.stations:
            raise ValueError(f"there is no station '{name}'")
        cell = self.site.stations[name]
        if cell == order.station or cell not in self.stations_for(order, robot).values():
            return False
        order.station_name, order.station = name, cell
        return True

    def _next_focus(self, robot: Robot) -> Order | None:
        """Return the one order to serve alone, if a stop is cut off or routing keeps failing."""
        here, floor = self.origin(robot), self._world.floor.of(robot)
        cut_off = {s.order for s in robot.itinerary if not (s.cell and floor.has_way(here, s.cell))}
        ahead = dict.fromkeys(s.order for s in robot.itinerary if s.order and not s.released)
        orders = [o for o in ahead if o not in cut_off and not self.keeps_load(o)]
        if not orders:
            # No order can go ahead. Choosing one anyway frees the other orders' unpicked items for
            # other robots.
            return next(iter(ahead), None) if len({i.order for i in robot.picks}) > 1 else None
        if not cut_off and self.failures(robot) < _MAX_BATCH_FAILURES:
            return None
        return orders[int(self.now) % len(orders)]

    def _reconsider_station(self, order: Order) -> None:
        crew = (self.robots[name] for name in order.crew)
        if order.any_station and not any(robot.is_unloading(order) for robot in crew):
            sources = [[self.origin(robot)] for robot in self._in_service(order)]
            if self._sourcing.reconsider_station(order, sources):
                self._ledger.redirect(order, f"turns to station {order.station_name}")
