"""The board: who fetches what. It is all that a strategy sees and changes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from dmapd_fleet._kernel import FOREVER, STAY
from dmapd_fleet.model.grid import Cell
from dmapd_fleet.model.order import Item, ItemState, Order
from dmapd_fleet.model.robot import Robot
from dmapd_fleet.model.site import Site
from dmapd_fleet.planning.sourcing import Sourcing
from dmapd_fleet.planning.stock import Stock
from dmapd_fleet.planning.token import Goal, Token

_UNPICKED = ItemState.WAITING, ItemState.ASSIGNED
_FIRST_SHUFFLE = 4


@dataclass
class Setback:
    """Why a robot's reserved path does not do its work."""

    failures: int = 0
    tried_at: int | None = None


class Board:
    """Every method keeps every robot's plan safe, and every item in one state.

    A strategy may use the names in `docs/python-api.md`. The rest is for the coordinator.
    """

    def __init__(self, site: Site, gap: int) -> None:
        self.site = site
        self.token = Token(site, gap)
        self.stock = Stock(site)
        self.sourcing = Sourcing(site, self.token, self.stock)
        self.now = 0.0
        self.robots: dict[str, Robot] = {}
        self.waiting: dict[str, Order] = {}
        """Orders with items to fetch and no robot to do it."""
        self.growing: dict[str, Order] = {}
        """Orders that have a robot, and items that are nobody's."""
        self.blocked: dict[str, Order] = {}
        """Orders whose waiting items cannot be had until the stock or the floor changes."""
        self.unrouted: dict[str, Setback] = {}
        self.forecasts: dict[str, float] = {}
        """When the strategy expects to finish orders that are still waiting."""
        self.touched: dict[str, Order] = {}
        """Orders that have changed in any way since the last update."""
        self.unsaved: set[str] = set()
        """Those that have changed in more than their outlook."""
        self.work_limit = float("inf")
        places = (each.cell for dispensers in site.skus.values() for each in dispensers)
        self.regions_served = set(map(site.grid.region, (*site.stations.values(), *places)))
        """The parts of a divided floor that have had a robot, or that the site means to."""
        self._offers: dict[str, list[Item]] = {}
        self._joined: dict[str, Order] = {}
        self._assigned_at: dict[str, float] = {}

    @property
    def out_of_time(self) -> bool:
        """Whether this round of planning should end. Another follows as soon as it can."""
        return self.token.work >= self.work_limit

    def distance(self, start: Cell, end: Cell) -> int:
        """Moves between two cells, with no robot in the way."""
        return self.token.floor.distance(start, end)

    def origin(self, robot: Robot) -> Cell:
        """The cell from which the robot's next path starts."""
        return self.token.table.origin(robot.index)[0]

    def is_free(self, robot: Robot) -> bool:
        """Whether it may be given an order, in place of any that it has not begun to pick."""
        if robot.committed or robot.draining or robot.depleted or not robot.in_service:
            return False
        return self._assigned_at.get(robot.id) != self.now

    def idle(self) -> list[Robot]:
        """The robots that have no order and may be given one, in file order."""
        return [each for each in self.robots.values() if not each.order and self.is_free(each)]

    def crew(self, order: Order) -> list[Robot]:
        """The order's robots that can be given more to do now; the primary one is first."""
        return [robot for name in order.crew if (robot := self.robots[name]).in_service]

    def offer(self, order: Order) -> list[Item]:
        """The order's items that are nobody's and can be fetched."""
        return self._offers.get(order.id, [])

    def fit(self, robot: Robot, order: Order, items: Sequence[Item]) -> list[Item]:
        """Those of the items, in their order, that the robot can reach, carry and afford."""
        return self.sourcing.fit(robot, order, items)

    def eta(self, robot: Robot, order: Order, items: Sequence[Item], before: int = FOREVER) -> int:
        """When the robot would deliver these items, or `FOREVER` if not before `before`."""
        goals = self.goals(robot, order, items)
        self.token.vacate(robot.index, [cell for cell, _ in goals])
        path = self.token.search(robot.index, goals, before)
        return path.finish if path else FOREVER

    def assign(self, robot: Robot, order: Order, items: Sequence[Item]) -> bool:
        """Have the robot fetch what fits of these items, in this order, and no others; route it.

        They must be on offer or the robot's own. False, and no change, if it is new to the order
        and none fits.
        """
        assigned = self.bind(robot, order, items)
        if assigned:
            self.route(robot)
        return assigned

    def bind(self, robot: Robot, order: Order, items: Sequence[Item]) -> bool:
        """As `assign`, but leaves the routing for later in this round."""
        is_new = robot.order is not order
        if not (self.is_free(robot) if is_new else robot.in_service):
            raise ValueError(f"robot {robot.id} cannot be given order {order.id} now")
        allowed = {*order.items_in(ItemState.WAITING), *(() if is_new else robot.picks)}
        if len(allowed.intersection(items)) < len(items):
            raise ValueError(f"an item is listed twice, or is not on offer in order {order.id}")
        fitting = self.fit(robot, order, items)
        if is_new:
            if not fitting:
                return False
            self.hand_back(robot)
            if not self.site.battery:  # Otherwise the trip was priced with the present station.
                self.sourcing.choose_station(order, [fitting[-1].cell])
            self._join(robot, order)
        self._set_picks(robot, fitting)
        return True

    def route(self, robot: Robot) -> bool:
        """Reserve a path for the robot's work (`Path1`), or else one to safety (`Path2`)."""
        setback = self.unrouted.setdefault(robot.id, Setback())
        if self._reserve(robot, setback):
            del self.unrouted[robot.id]
        else:
            setback.failures += 1
            setback.tried_at = self.token.table.now
        if robot.order:
            self.touched[robot.order.id] = robot.order
        return robot.id not in self.unrouted

    def route_all(self) -> None:
        """Route, by deadline, all who are due for it. The coordinator does so after a strategy."""
        for robot in self.due_for_routing():
            if not self.out_of_time:
                self.route(robot)

    def park(self, robot: Robot, cell: Cell, shunt: bool = False) -> bool:
        """Send a robot that has no order to rest in this very cell, if there is a way.

        With `shunt`, robots that rest along the way are moved too, once the floor is still.
        """
        token, goals = self.token, [(cell, STAY)]
        if robot.order or not robot.in_service:
            raise ValueError(f"robot {robot.id} is not idle")
        parked = token.route(robot.index, goals) or (
            shunt and token.table.all_at_end() and token.shuffle(robot.index, goals)
        )
        if parked:
            self.unrouted.pop(robot.id, None)
        return parked

    def due_for_routing(self) -> list[Robot]:
        """Robots whose paths do not do their work and have not been tried in this step."""
        now = self.token.table.now
        robots = (self.robots[name] for name, each in self.unrouted.items() if each.tried_at != now)
        return sorted((robot for robot in robots if robot.in_service), key=by_urgency)

    def goals(self, robot: Robot, order: Order | None, items: Sequence[Item]) -> list[Goal]:
        """Where the robot must stop to fetch these items and deliver all that it then carries."""
        durations = self.site.durations
        goals = [(item.cell, durations.pick) for item in items]
        if order and order.station and (items or robot.picking or robot.load != robot.unloading):
            goals.append((order.station, durations.unload))
        return goals

    def hand_back(self, robot: Robot, items: Sequence[Item] | None = None) -> None:
        """Put some of the robot's unpicked items, or all of them, on offer again."""
        if robot.order:
            kept = [] if items is None else [item for item in robot.picks if item not in items]
            self._set_picks(robot, kept)

    def invalidate(self, robot: Robot) -> None:
        """The robot's work has changed. Its path stays safe, but makes no stop until rerouted."""
        self.token.table.drop_stops(robot.index)
        self.unrouted.setdefault(robot.id, Setback()).tried_at = None

    def settle(self, robot: Robot) -> None:
        """Take the robot off its order if it has nothing left to do for it."""
        order = robot.order
        if not order:
            return
        if not (robot.picks or robot.committed):
            robot.order = None
            if robot.id in order.crew:
                order.crew.remove(robot.id)
        self.file(order)

    def announce(self) -> list[tuple[str, str]]:
        """Make final the assignments of this round, and return them as (robot, order)."""
        joined, self._joined = self._joined, {}
        started = [(name, order) for name, order in joined.items() if name in order.crew]
        for name, order in started:
            order.last_robot = order.crew[0]
            if order.started is None:
                order.started = self.now
            if order.history[-1][1] != (news := f"assigned to {name}"):
                order.note(self.now, news)
            self._assigned_at[name] = self.now
        return [(name, order.id) for name, order in started]

    def picked_up(self, robot: Robot) -> None:
        """The robot has really started on its order, so its next may come at any moment."""
        self._assigned_at.pop(robot.id, None)

    def file(self, order: Order) -> None:
        """Put an order that has changed in its place on the board."""
        name = order.id
        self.touched[name] = order
        self.unsaved.add(name)
        order.revision += 1
        offer = self.sourcing.offer(order)
        served = any(not self.robots[robot].away for robot in order.crew)
        for tray in self.waiting, self.growing, self.blocked:
            tray.pop(name, None)
        if offer:
            (self.growing if served else self.waiting)[name] = order
            self._offers[name] = offer
        else:
            self._offers.pop(name, None)
            self.forecasts.pop(name, None)
            if order.items_in(ItemState.WAITING):
                self.blocked[name] = order
        needs = {item.cell for item in order.items if item.state in _UNPICKED}
        if order.station and (needs or order.crew):
            needs.add(order.station)
        self.token.rest.need(name, set(filter(self.site.grid.is_free, needs)))

    def refile(self, sku: str | None = None) -> None:
        """The floor or the stock has changed: for every order, or for those that want a SKU."""
        for tray in self.waiting, self.growing, self.blocked:
            for order in list(tray.values()):
                if sku is None or any(item.sku == sku for item in order.items):
                    self.file(order)

    def _join(self, robot: Robot, order: Order) -> None:
        robot.order, robot.charger, robot.topped_up = order, None, False
        order.crew.append(robot.id)
        self._joined[robot.id] = order

    def _set_picks(self, robot: Robot, items: list[Item]) -> None:
        moved = set(items).symmetric_difference(robot.picks)
        for item in moved:
            if item.state is ItemState.WAITING:
                item.state, item.robot = ItemState.ASSIGNED, robot.id
                self.stock.claim(item)
            else:
                item.state, item.robot = ItemState.WAITING, ""
                self.stock.unclaim(item)
        robot.picks = items
        self.invalidate(robot)
        self.settle(robot)
        # Only the last few of a SKU can change what other orders are offered.
        scarce = {item.sku for item in moved if self.stock.spare(item.sku, item.cell) <= len(moved)}
        for sku in sorted(scarce):
            self.refile(sku)

    def _turn_to_another_station(self, order: Order) -> bool:
        crew = [self.robots[name] for name in order.crew]
        if not order.any_station or any(robot.unloading for robot in crew):
            return False
        sources = [[self.origin(robot)] for robot in crew if robot.in_service]
        if not self.sourcing.reconsider_station(order, sources):
            return False
        order.note(self.now, f"turns to station {order.station_name}")
        for robot in crew:
            self.invalidate(robot)
        self.file(order)
        return True

    def _reserve(self, robot: Robot, setback: Setback) -> bool:
        token, index = self.token, robot.index
        if robot.order:
            self._turn_to_another_station(robot.order)
        goals = self.goals(robot, robot.order, robot.picks)
        if not goals:
            return token.retreat(index) and not (robot.order and not robot.order.station)
        hopeless = setback.failures and token.way(index, goals) is None
        if not hopeless and token.route(index, goals):
            return True
        if robot.order and len(kept := self.fit(robot, robot.order, robot.picks)) < len(
            robot.picks
        ):
            self._set_picks(robot, kept)
            return self._reserve(robot, setback)
        token.retreat(index)
        if hopeless or (way := token.way(index, goals)) is None:
            return False
        if token.vacate(index, way) and token.route(index, goals):
            return True
        # Shunting is slow to drive and to find, and traffic that is still moving may clear.
        failures = setback.failures
        overdue = failures >= _FIRST_SHUFFLE and failures.bit_count() == 1
        return (overdue or token.table.all_at_end()) and token.shuffle(index, goals)


def by_urgency(robot: Robot) -> tuple[float, ...]:
    """Sorts robots as their orders, and those with none last."""
    return (0, *robot.order.urgency, robot.index) if robot.order else (1, robot.index)
