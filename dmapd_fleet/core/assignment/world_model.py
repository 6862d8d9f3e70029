"""Puts together the parts that hold the planner's state."""

from __future__ import annotations

from dmapd_fleet.core.assignment.backlog import Backlog
from dmapd_fleet.core.assignment.energy import Energy
from dmapd_fleet.core.assignment.kinds import Kinds
from dmapd_fleet.core.assignment.ledger import Ledger
from dmapd_fleet.core.assignment.opening_hours import OpeningHours
from dmapd_fleet.core.assignment.schedule import Schedule
from dmapd_fleet.core.assignment.sourcing import Sourcing
from dmapd_fleet.core.assignment.station_schedule import StationSchedule
from dmapd_fleet.core.assignment.stock import Stock
from dmapd_fleet.core.model.changes import ChangeLog
from dmapd_fleet.core.model.robot import Robot
from dmapd_fleet.core.model.site import Site
from dmapd_fleet.core.routing.battery_router import whole_route_router
from dmapd_fleet.core.routing.floor import FloorState
from dmapd_fleet.core.routing.reach import Reach
from dmapd_fleet.core.routing.reservations import Reservations
from dmapd_fleet.core.routing.resting import RestCosts
from dmapd_fleet.core.routing.router import Router
from dmapd_fleet.core.routing.switching import SwitchingRouter
from dmapd_fleet.core.routing.unrouted import Unrouted


class WorldModel:
    """Holds the state that the coordinator works on. A strategy sees it only through a `Board`."""

    def __init__(self, site: Site, lockstep: bool, may_use_window: bool) -> None:
        self.site, self.label = site, site.grid.label
        self.log = log = ChangeLog()
        self.robots: dict[str, Robot] = {}
        self.floor = FloorState(site, log)
        self.plans = Reservations(self.floor, site.durations, lockstep)
        self.stock = Stock(site, log)
        self.kinds = Kinds(site, self.floor, self.plans, self.stock, self.robots, log)
        self.sourcing = Sourcing(site, self.floor, self.plans, self.stock, self.kinds)
        self.reach = Reach(site, site.battery, self.floor, self.plans) if site.battery else None
        self.energy = Energy(self.floor, self.plans, self.reach)
        self.schedule = Schedule(site, self.floor, self.robots, log)
        self.hours = hours = OpeningHours(site)
        self.stations = StationSchedule(
            site, self.floor, self.plans, hours, self.schedule, self.kinds, log
        )
        # The backlog reads the log first, so that all others see the dispensers that it chooses.
        self.backlog = Backlog(
            site, self.robots, self.stock, self.sourcing, self.schedule, self.stations, log
        )
        rest, unrouted = RestCosts(site, self.floor, log), Unrouted(self.plans, log)
        make = SwitchingRouter if may_use_window and not site.graph else whole_route_router
        self.router: Router = make(self.floor, self.plans, rest, unrouted, self.reach)
        self.ledger = Ledger(site, self.robots, self.stock, self.router, hours, log)
        places = *site.stations.values(), *(cell for _, cell in site.shelves())
        self.regions_served = set(map(site.grid.region, places))
        """The connected parts of the floor that have a station or a dispenser, or have had a robot.
        """

    def drop_lost_stays(self) -> None:
        """Cancel the parking or charging of each robot that has had to make way for another."""
        for robot in self.robots.values():
            stop = robot.itinerary[0] if robot.itinerary else None
            if stop and not stop.order and stop.cell != self.router.destination(robot):
                self.ledger.stay(robot, None)
            elif robot.pit_stop and robot.pit_stop != self.router.destination(robot):
                robot.set_pit_stop(None)

    @property
    def now(self) -> float:
        """The present step."""
        return self.log.clock.now
