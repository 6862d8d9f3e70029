"""Robots: as configured, and as they stand now."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from functools import cached_property

from dmapd_fleet.core.model.fields import Capacity, Name, Radius, Share, Speed, Totes
from dmapd_fleet.core.model.floor_rules import Errand
from dmapd_fleet.core.model.grid import Cell
from dmapd_fleet.core.model.itinerary import Stop, StopKind, Visit
from dmapd_fleet.core.model.order import Item, Order

AWAITS_ANSWER = "it waits for somebody to say whether its pick or delivery was made"
AWAITS_UNLOADING = "it waits for somebody to confirm that it is empty"


@dataclass(frozen=True)
class RobotSpec:
    """The fixed description of a robot, as a scenario or an `AddRobot` request gives it.

    >>> slow = RobotSpec("r1", start=(0, 3), speed=0.5, capacity=12, totes=3)
    >>> slow.steps_for(moves=10)
    20
    """

    id: Name
    start: Cell | None = None
    """The cell in which the robot starts. A real robot may leave it out, and report where it is."""
    reserve: bool = False
    """Under the paper's strategies, a reserve takes no order of its own. `adaptive` ignores it."""
    speed: Speed = 1.0
    """The robot's speed as a fraction of the fastest robot's, which moves one cell a step."""
    capacity: Capacity | None = None
    """The most items that the robot can carry at once. Without it there is no limit."""
    charge: Share = 1.0
    """The robot's charge at the start, as a fraction of a full battery."""
    radius: Radius | None = None
    """The radius in metres of the circle that the robot sweeps when it turns."""
    driver: Name = ""
    """The name of the robot's driver. If it is empty, the launch file's choice is used."""
    driver_options: Mapping[str, str | float | int | bool] = field(default_factory=dict)
    totes: Totes = 1
    """The number of orders that the robot can carry at once, each in a tote of its own."""
    kind: Name = ""
    """The robot's kind. A zone may bar a kind, and an order or a SKU may need one."""

    @cached_property
    def pace(self) -> float:
        """The number of steps that the robot needs for one move."""
        return round(1 / self.speed, 3)

    def steps_for(self, moves: int) -> int:
        """Return the number of whole steps that the robot needs for so many moves."""
        return round(moves * self.pace)


class RobotHealth(StrEnum):
    """Whether a robot can be relied on to drive."""

    MISSING = "missing"
    """The robot has never reported."""
    JOINING = "joining"
    """The robot has been recalled, and has yet to stop and say where it is."""
    OK = "ok"
    SILENT = "silent"
    FAULT = "fault"


@dataclass(eq=False, slots=True)
class Robot:
    """A robot as the coordinator knows it now: where it is, what it carries and what it will do.

    Read robots from `simulation.fleet.robots` or from a strategy's board, and never assign to them.

    >>> robot = Robot(RobotSpec("r1"), "r1", index=0, cell=(0, 3), health=RobotHealth.OK)
    >>> robot.state, robot.in_service, robot.load
    ('idle', True, [])
    """

    spec: RobotSpec
    id: str
    index: int
    """Numbers the robots in the order in which they were added. No number is used twice."""
    cell: Cell | None
    """The cell that the robot last reported, or None if its position is not known."""
    charge: float = 1.0
    health: RobotHealth = RobotHealth.MISSING
    reason: str = ""
    """What is wrong with the robot. It is empty if nothing is."""
    paused: bool = False
    draining: bool = False
    """If true, the robot finishes its work and takes no more."""
    load: list[Item] = field(default_factory=list)
    itinerary: tuple[Stop, ...] = ()
    """The stops that the robot has yet to make. `follow` derives the next six fields from them."""
    order: Order | None = None
    """The order that the robot's next stop is for."""
    orders: dict[Order, int] = field(default_factory=dict)
    """Maps each of the robot's orders to its tote's number, in the order of their first stops."""
    picks: list[Item] = field(default_factory=list)
    """The items that the robot has yet to pick, in visiting order."""
    picking: Item | None = None
    """The item whose pick has been released. It is no longer among `picks`."""
    unloading: tuple[Item, ...] = ()
    """The items on board whose delivery has been released."""
    charger: Cell | None = None
    """The charger that the robot is on or is driving to."""
    stalled: bool = False
    """The robot is overdue with a released instruction, and has reported no fault."""
    away: bool = False
    """The robot will not move soon, so its picks go to others and routes avoid its cells."""
    depleted: bool = False
    """The robot must charge, or should go on charging. Strategies give it no order meanwhile."""
    topped_up: bool = False
    """The robot has been fully charged since its last order."""
    pit_stop: Cell | None = None
    """The charger that the robot visits with a load on board. Its stops wait meanwhile."""
    waits_for: str = ""
    """The id of the robot that this one had to wait for in the last step."""
    covers: tuple[Cell, ...] = ()
    """The cells that the robot's body reaches into, other than its own. Routes avoid them."""
    unsure: str = ""
    """Why it is not known whether the released pick or delivery was made. Empty if not in doubt."""
    has_unknown_load: bool = False
    """The robot may carry goods that are not in `load`, so it gets no work."""
    errand: Errand | None = None
    off_duty: bool = False
    """The robot takes no new work, because it is being drained or has an errand."""
    stationed: bool = False
    """The robot has reached its errand's cell. Others are routed round it while it stays."""

    def follow(self, stops: Sequence[Stop]) -> None:
        """Set the itinerary, and cache the fields that derive from it, which every round reads."""
        self.itinerary = tuple(stops)
        first = stops[0] if stops else Stop(StopKind.PARK, None)
        ahead = stops[first.released :]
        self.order = first.order
        self.orders = {stop.order: stop.items[0].tote for stop in stops if stop.order}
        self.picks = [stop.items[0] for stop in ahead if stop.kind is StopKind.PICK]
        self.picking = first.items[0] if first.released and first.kind is StopKind.PICK else None
        self.unloading = first.items if first.released and first.kind is StopKind.DELIVER else ()
        self.pit_stop = self.pit_stop if self.order else None
        self.charger = first.cell if first.kind is StopKind.CHARGE else self.pit_stop

    def set_duty(self, draining: bool, errand: Errand | None) -> None:
        """Set these two fields, and cache `off_duty`, which every round reads."""
        self.draining, self.errand = draining, errand
        self.off_duty = draining or errand is not None

    def set_pit_stop(self, charger: Cell | None) -> None:
        """Begin a visit to a charger in the middle of the robot's work, or end it with None."""
        self.pit_stop = self.charger = charger

    @property
    def visits(self) -> list[Visit]:
        """The items to pick and the orders to deliver, in sequence, that are not yet released."""
        ahead = (stop for stop in self.itinerary if not stop.released)
        return [s.items[0] if s.kind is StopKind.PICK else s.order for s in ahead if s.order]

    def picks_for(self, order: Order) -> list[Item]:
        """Return the items of one order that the robot has yet to pick."""
        return [item for item in self.picks if item.order == order.id]

    def carries(self, order: Order) -> list[Item]:
        """Return the items that are in an order's tote, or are being picked into it."""
        return [item for item in (*self.load, self.picking) if item and item.order == order.id]

    def has_put_off(self, order: Order) -> bool:
        """Whether the robot's delivery of this order is postponed, as for a hold."""
        return any(stop.put_off and stop.order is order for stop in self.itinerary)

    def is_unloading(self, order: Order) -> bool:
        """Whether the robot has been told to hand this order over."""
        return bool(self.unloading) and self.order is order

    @property
    def urgency(self) -> tuple[float, ...]:
        """A sort key that ranks a robot by its most urgent order, and puts idle robots last."""
        if not self.orders:
            return 1, self.index
        return 0, *min(order.urgency for order in self.orders), self.index

    @property
    def in_service(self) -> bool:
        """Whether the robot can be relied on to drive what is released to it."""
        return self.health is RobotHealth.OK and not (self.paused or self.stalled or self.stationed)

    @property
    def is_sent(self) -> bool:
        """Whether the robot has an errand, and no order that comes before it."""
        return self.errand is not None and (self.errand.now or not self.order)

    @property
    def is_helper(self) -> bool:
        """Whether the robot only helps with the order of its next stop, which another leads."""
        return self.order is not None and self.id in self.order.crew[1:]

    @property
    def committed(self) -> bool:
        """Whether the robot has a load or a released pick, so that its order cannot be swapped."""
        return bool(self.load) or self.picking is not None

    @property
    def state(self) -> str:
        """One word for people: the robot's health if that is not `ok`, or else what it is doing."""
        if self.health is not RobotHealth.OK:
            return self.health.value
        if self.paused:
            return "paused"
        if self.stalled:
            return "stalled"
        if self.errand and self.is_sent:
            return "errand"
        if self.pit_stop:
            return "charging"
        if self.order and self.itinerary[0].put_off:
            return "holding"
        if self.order:
            return "picking" if self.picks or self.picking else "delivering"
        if self.charger:
            return "charging"
        return "drained" if self.draining else "idle"
