"""The models of the API's replies. Their docstrings and descriptions become the HTTP reference."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from datetime import datetime
from itertools import chain, repeat
from typing import Annotated, Any, Literal, TypeVar

from pydantic import BaseModel, Field

from dmapd_fleet.core.model.closure import Closure
from dmapd_fleet.core.model.fault import Fault, FaultKind
from dmapd_fleet.core.model.floor_rules import DoorState
from dmapd_fleet.core.model.hold_up import Cause
from dmapd_fleet.core.model.lane_graph import LaneGraph
from dmapd_fleet.core.model.order import ORDER_STEPS, Item, ItemState, Order, OrderState, OrderTimes
from dmapd_fleet.core.model.robot import RobotSpec
from dmapd_fleet.core.model.site import Dispenser, Site
from dmapd_fleet.core.model.timeline import Leg, Timeline
from dmapd_fleet.web.api.graph_views import (
    Cell,
    GraphView,
    LiftStateView,
    LiftView,
    PlaceName,
    WithPlaces,
    place_name,
)

Move = Annotated[list[Cell], Field(min_length=2, max_length=2)]
StepTime = Annotated[
    datetime | None,
    Field(description="The clock time of `step`. It is null before step 0, and on simulated time."),
]
View = TypeVar("View", bound=BaseModel)


def _view(kind: type[View], source: object, /, **given: Any) -> View:
    """Build a view from `given`, and copy its other fields from the attributes of `source`."""
    copied = {name: getattr(source, name) for name in kind.model_fields if name not in given}
    return kind(**copied, **given)


class Receipt(BaseModel):
    """The token server has applied the change, and has stored it if it has a state file."""

    id: str | None = Field(description="The id that the request named, or null if it named none.")
    repeated: bool = Field(
        description="True if the request had been applied before, so nothing changed."
    )


class OrderReceipt(Receipt):
    """The order has been placed, by this request or by an identical earlier one."""

    state: OrderState | None = Field(
        default=None,
        description="The state of the existing order. It is sent only if `repeated` is true.",
    )


class ClosureReceipt(Receipt):
    """The cells have been closed, by this request or by an earlier one with the same key."""

    closure: str = Field(description="The id of the closure, which `DELETE /closures/{id}` takes.")


class ItemView(WithPlaces):
    """One physical item of an order. A line with a quantity of three makes three items."""

    sku: str | None = Field(description="The item's SKU, or null if it was ordered by cell.")
    cell: Cell = Field(description="The cell of the dispenser that was chosen for the item.")
    state: ItemState = Field(description="Where the item is now.")
    robot: str | None = Field(
        description="The robot that fetches, carries or delivered the item, if any."
    )
    batch: int = Field(
        description="0 for an item of the original order, and n for its nth addition."
    )
    tote: int | None = Field(description="The robot's tote that takes the item, counting from 1.")
    place: PlaceName = None

    @classmethod
    def of(cls, item: Item, graph: LaneGraph | None) -> ItemView:
        optional = {name: getattr(item, name) or None for name in ("sku", "robot", "tote")}
        return _view(cls, item, **optional, place=place_name(graph, item.cell))


class HistoryEntry(BaseModel):
    """One thing that happened to an order."""

    step: float = Field(description="The step at which it happened.")
    text: str = Field(description="What happened, in words for people.")
    time: datetime | None = Field(description="The clock time at which it happened.")
    user: str | None = Field(description="The user whose request caused it, if any.")


class HoldUpView(BaseModel):
    """One period for which an order had to wait, or the sum of several brief ones."""

    cause: Cause = Field(description="The kind of thing that the order waited for.")
    text: str = Field(description="What the order waited for, in words for people.")
    since: float = Field(description="The step at which the wait began.")
    steps: float | None = Field(
        description="The length of the wait in steps, or null while it lasts."
    )


class OrderView(WithPlaces):
    """The present state of an order."""

    id: str = Field(description="The id under which the order was placed.")
    serial: int = Field(description="The number of orders that were placed before this one.")
    state: OrderState = Field(description="How far the order has come.")
    reason: str = Field(
        description="Why the order, or a part of it, is not moving. It is empty otherwise."
    )
    items: list[ItemView] = Field(
        description="All items of the order, including those that were removed."
    )
    station: Cell | None = Field(
        description="The cell of the order's station, or null until one is chosen."
    )
    priority: int = Field(description="An order with a higher priority is served first.")
    robots: list[str] = Field(
        description="The robots that work on the order now. All but the first are helpers."
    )
    release: float = Field(
        description="The order's release time: the step before which it is not begun."
    )
    deadline: float | None = Field(
        description="The step by which the order should be complete, if it has one."
    )
    started: float | None = Field(
        description="The step at which the order was first assigned to a robot."
    )
    eta: float | None = Field(
        description="The step at which the order should complete, or null while it is held up."
    )
    finished: float | None = Field(
        description="The step of completion or cancellation, or null for an open order."
    )
    late: bool = Field(description="True if the order has missed its deadline, or is expected to.")
    history: list[HistoryEntry] = Field(description="What has happened to the order, oldest first.")
    split: bool = Field(description="True if several robots may carry the order's items at once.")
    in_order: bool = Field(description="True if the items are picked in the order listed.")
    hold_until: float | None = Field(
        description="No item of the order is handed over before this step."
    )
    hold: bool = Field(description="True if no item is handed over until the order is sealed.")
    sealed: bool = Field(description="True if the order's items can no longer be changed.")
    cancelled_too_late: bool = Field(
        description="True if the order was cancelled after it had been complete. It stays "
        "completed, and takes no more changes."
    )
    metadata: dict[str, Any] | None = Field(
        description="The JSON object that was placed with the order."
    )
    release_time: datetime | None = Field(description="The clock time of `release`.")
    deadline_time: datetime | None = Field(description="The clock time of `deadline`.")
    hold_until_time: datetime | None = Field(description="The clock time of `hold_until`.")
    started_time: datetime | None = Field(description="The clock time of `started`.")
    eta_time: datetime | None = Field(description="The clock time of `eta`.")
    finished_time: datetime | None = Field(description="The clock time of `finished`.")
    hold_ups: list[HoldUpView] = Field(
        description="The periods for which the order had to wait, oldest first."
    )
    revision: int = Field(description="The `revision` of the order's latest event in the feed.")
    van: str | None = Field(description="The van that the order leaves on, if it names one.")
    kind: str | None = Field(description="The kind of robot that the order needs, if it names one.")
    station_place: PlaceName = None

    @classmethod
    def of(cls, order: Order, graph: LaneGraph | None = None) -> OrderView:
        items = [ItemView.of(item, graph) for item in order.items]
        times = order.times or OrderTimes()
        history = [
            HistoryEntry(step=step, text=text, time=time, user=user or None)
            for (step, text), user, time in zip(
                order.history, order.history_users, chain(times.history, repeat(None)), strict=False
            )
        ]
        clock = {f"{name}_time": getattr(times, name) for name in ORDER_STEPS}
        hold_ups = [_view(HoldUpView, each) for each in order.hold_ups]
        lists = {"items": items, "robots": order.crew, "history": history, "hold_ups": hold_ups}
        names = {"van": order.van or None, "kind": order.kind or None}
        names["station_place"] = place_name(graph, order.station)
        return _view(cls, order, **lists, **clock, **names, revision=order.event_count)


class OrderPage(BaseModel):
    """One page of a list of orders."""

    orders: list[OrderView] = Field(description="The orders on this page.")
    next: int | None = Field(
        description="Pass this as `after` to get the next page. It is null on the last."
    )


class ToteView(BaseModel):
    """One order that a robot works on, and the tote that its items go in."""

    order: str = Field(description="The id of the order.")
    tote: int = Field(description="The number of the robot's tote, counting from 1.")


class ErrandView(WithPlaces):
    """Where an operator has sent a robot."""

    cell: Cell = Field(description="The cell in which the robot stays until it is called back.")
    now: bool = Field(description="True if the errand comes before the robot's orders.")
    arrived: bool = Field(description="True if the robot has reached the cell.")
    place: PlaceName = None


class RobotView(WithPlaces):
    """A robot's state, as of its latest report."""

    id: str = Field(description="The id of the robot.")
    state: str = Field(
        description="A working robot is idle, picking, delivering, holding, charging, paused, "
        "drained or errand. One that cannot be relied on is stalled, missing, joining, silent "
        "or fault."
    )
    reason: str = Field(description="What is wrong with the robot. It is empty if nothing is.")
    cell: Cell | None = Field(
        description="The cell that the robot last reported, or null if none is known."
    )
    order: str | None = Field(description="The order that the robot's next stop belongs to.")
    helper: bool = Field(description="True if the robot is not the first robot on `order`.")
    draining: bool = Field(description="True if the robot finishes its work and takes no more.")
    charge: float = Field(description="The robot's charge, as a fraction of a full battery.")
    load: int = Field(description="The number of items on board.")
    route: list[int] = Field(
        description="The ends and corners of the robot's planned route, as x, y, x, y and so on. "
        "On a lane graph it has every place of the route."
    )
    orders: list[ToteView] = Field(
        default=[],
        description="All orders that the robot works on, in the order of their first stops.",
    )
    waits_for: str | None = Field(
        default=None,
        description="The robot that this one had to wait for in the last step, if any.",
    )
    kind: str | None = Field(default=None, description="The robot's kind, if it has one.")
    errand: ErrandView | None = Field(default=None, description="The robot's errand, if any.")
    place: PlaceName = None


class ListedRobot(BaseModel):
    """A robot as the site file describes it. `POST /robots` takes the same keys."""

    id: str = Field(description="The id of the robot.")
    speed: float = Field(description="The robot's speed, as a fraction of the fastest robot's.")
    totes: int = Field(description="The number of orders that the robot can carry at once.")
    capacity: int | None = Field(
        description="The number of items that it can carry, or null for no limit."
    )
    radius: float | None = Field(
        description="The radius in metres that the robot sweeps when it turns."
    )
    reserve: bool = Field(
        description="True if the paper's strategies give the robot no order of its own."
    )
    kind: str | None = Field(description="The robot's kind, if it has one.")

    @classmethod
    def of(cls, spec: RobotSpec) -> ListedRobot:
        return _view(cls, spec, kind=spec.kind or None)


class WantedView(BaseModel):
    """An item that has been ordered and is yet to be picked."""

    order: str = Field(description="The id of the item's order.")
    cell: Cell = Field(description="The cell of the dispenser that was chosen for the item.")
    robot: str | None = Field(
        description="The robot that is to pick the item, or null if none is yet."
    )
    batch: int = Field(
        description="0 for an item of the original order, and n for its nth addition."
    )


class ClosureView(WithPlaces):
    """The cells that one request has closed. A cell is closed while any closure includes it."""

    id: str = Field(description="The id of the closure, which `DELETE /closures/{id}` takes.")
    reason: str = Field(description="The reason that was given for closing the cells.")
    cells: list[Cell] = Field(description="The cells that the closure keeps robots out of.")
    clear: bool = Field(
        description="True if no robot is in these cells, and none may still drive in."
    )
    robots: list[str] = Field(description="The robots that keep the closure from being clear.")
    places: list[str] = Field(default=[], description="On a lane graph, the cells' names.")

    @classmethod
    def of(cls, closure: Closure, graph: LaneGraph | None) -> ClosureView:
        return _view(cls, closure, places=list(map(graph.label, closure.cells)) if graph else [])


class FloorView(BaseModel):
    """A snapshot of all that moves or changes on the floor."""

    step: float = Field(description="The step at which the snapshot was taken.")
    robots: list[RobotView] = Field(description="Every robot in the fleet.")
    items: list[WantedView] = Field(
        description="The items that are yet to be picked. A long backlog is cut short."
    )
    closed: list[Cell] = Field(description="Every cell that is closed.")
    jammed: list[Cell] = Field(description="The cells whose dispensers are jammed.")
    closures: list[ClosureView] = Field(default=[], description="The closures that are in force.")
    time: StepTime = None


class FleetView(BaseModel):
    """The token server's clock, state and totals."""

    server: str = Field(description="An id that is new each time a token server starts.")
    strategy: str = Field(description="The name of the strategy that assigns orders to robots.")
    started: bool = Field(description="True once the fleet's clock has reached step 0.")
    step: float = Field(description="The present step.")
    speed: float = Field(description="The number of steps in one second.")
    paused: bool = Field(description="True if the whole fleet is paused.")
    durable: bool = Field(description="True if the token server keeps its orders in a state file.")
    trouble: str = Field(
        description="Why the state file cannot be written. It is empty if it can be."
    )
    open: int = Field(description="The number of orders that are neither completed nor cancelled.")
    completed: int = Field(description="The number of orders that have been completed.")
    cancelled: int = Field(description="The number of orders that have been cancelled.")
    late: int = Field(description="The number of orders that were completed after their deadline.")
    flowtime_sum: float = Field(
        description="The steps from release time to last delivery, summed over completed orders."
    )
    flowtime_seconds: float = Field(
        description="The sum of the completed orders' flowtimes, in seconds."
    )
    with_deadline: int = Field(description="The number of completed orders that had a deadline.")
    open_late: int = Field(
        description="The number of open orders that are late and are not counted in `late`."
    )
    on_time: float | None = Field(
        description="The fraction of the orders in `with_deadline` and `open_late` that kept "
        "their deadline, or null if there are none."
    )
    time: StepTime = None
    timeline: list[list[float]] = Field(
        default=[],
        description="The clock time of every step. Each entry holds a step, its time in seconds "
        "since 1970, and the seconds that each step takes from there until the next "
        "entry.",
    )
    leader: str = Field(description="The host name of the token server's machine.")
    term: int = Field(description="This rises whenever a token server starts or takes over.")
    shared: bool = Field(description="True if the store is a database that standbys can share.")
    standbys: int = Field(description="The number of token servers that stand by to take over.")
    alarm: bool = Field(default=False, description="True while the fire alarm is on.")
    zones: list[str] = Field(default=[], description="The names of the zones that are in force.")
    doors: dict[str, DoorState] = Field(
        default={},
        description="The state of each door, by its name: closed, opening, open or fault. A door "
        "that the fleet has not asked for counts as closed.",
    )
    lifts: dict[str, LiftStateView] = Field(
        default={}, description="The state of each lift, by its name."
    )

    @property
    def clock(self) -> Timeline | None:
        """The mapping from steps to clock times, or None before step 0 and on simulated time."""
        return Timeline(tuple(Leg(*leg) for leg in self.timeline)) if self.time else None


class Sample(BaseModel):
    """The fleet's totals at one past step."""

    step: float = Field(description="The step at which the totals were taken.")
    open: int = Field(description="The number of orders that were open.")
    completed: int = Field(description="The number of orders that had been completed.")
    flowtime_sum: float = Field(description="The sum of the completed orders' flowtimes, in steps.")
    flowtime_seconds: float = Field(
        description="The sum of the completed orders' flowtimes, in seconds."
    )
    time: StepTime = None


class FaultView(WithPlaces):
    """A problem that needs a person's attention."""

    id: str = Field(description="The id of the fault, which `POST /faults/{id}/tick_off` takes.")
    kind: FaultKind = Field(description="The kind of problem.")
    subject: str = Field(description="The robot, order, SKU, door, lift or closure, or empty.")
    cell: Cell | None = Field(description="The cell where the problem is, if it has one.")
    text: str = Field(description="What is wrong, in words for people.")
    advice: str = Field(description="What an operator should do about it.")
    since: float = Field(description="The step at which the fault began.")
    since_time: datetime | None = Field(description="The clock time of `since`.")
    due: float | None = Field(
        description="For a refill, the step at which open orders will run the dispenser dry. It is "
        "null if they will not, and for other kinds."
    )
    due_time: datetime | None = Field(description="The clock time of `due`.")
    can_be_ticked_off: bool = Field(
        description="True if a person ends the fault by ticking it off. Any other fault ends when"
        " its cause has gone."
    )
    place: PlaceName = None

    @classmethod
    def of(
        cls, fault: Fault, time_of: Callable[[float], datetime | None], graph: LaneGraph | None
    ) -> FaultView:
        due_time = None if fault.due is None else time_of(fault.due)
        place = place_name(graph, fault.cell)
        return _view(cls, fault, since_time=time_of(fault.since), due_time=due_time, place=place)


class FaultsView(BaseModel):
    """The open faults, by kind from the most serious, then the soonest due, then the oldest."""

    faults: list[FaultView] = Field(description="The first 100 faults of each kind.")
    count: int = Field(description="The number of all open faults, including those not listed.")


class ActionView(BaseModel):
    """An entry in the log of who has done what."""

    number: int = Field(
        description="The entry's number. Pass it as `before` to get earlier entries."
    )
    step: float = Field(description="The step at which the request was applied.")
    time: datetime | None = Field(description="The clock time at which the request was applied.")
    text: str = Field(description="What was done, in words for people.")
    user: str | None = Field(description="The user who did it, or null if no name was given.")
    order: str | None = Field(description="The id of the order that was changed, if any.")


class Health(BaseModel):
    """The token server is up and takes orders."""

    status: Literal["ok"] = Field(default="ok", description="This is always `ok`.")


class StockView(WithPlaces):
    """The stock of one SKU in one dispenser."""

    sku: str = Field(description="The name of the SKU.")
    cell: Cell = Field(description="The cell in which a robot picks from the dispenser.")
    quantity: int | None = Field(
        description="The number of items left, or null if they are not counted."
    )
    place: PlaceName = None

    @classmethod
    def all_of(
        cls, stock: Mapping[str, tuple[Dispenser, ...]], graph: LaneGraph | None = None
    ) -> list[StockView]:
        return [
            cls(sku=sku, cell=each.cell, quantity=each.quantity, place=place_name(graph, each.cell))
            for sku, dispensers in stock.items()
            for each in dispensers
        ]


class ZoneView(BaseModel):
    """Cells in which some rules hold while the zone is in force."""

    cells: list[Cell] = Field(description="The cells of the zone.")
    speed: float = Field(description="The speed limit, as a fraction of one cell a step.")
    max_robots: int | None = Field(description="The most robots in the zone, or null for no limit.")
    barred: list[str] = Field(description="The kinds of robot that may not enter.")
    keep_clear: bool = Field(description="True if no robot rests here, and the alarm empties it.")


class DoorView(BaseModel):
    """An automatic door."""

    cells: list[Cell] = Field(description="The cells of the doorway.")
    opens_in: int = Field(description="The number of steps that the door takes to open.")


class SiteView(BaseModel):
    """The parts of the site that do not change while the fleet runs."""

    width: int = Field(description="The width of the map, in cells.")
    height: int = Field(description="The height of the map, in cells.")
    rows: list[str] = Field(
        description="The map, one string a row, in which `.` is free and `@` is blocked."
    )
    stations: dict[str, Cell] = Field(description="The cell of each station, by its name.")
    parking: list[Cell] = Field(description="The cells in which idle robots rest by preference.")
    chargers: list[Cell] = Field(description="The cells in which robots charge.")
    wrong_way: list[Move] = Field(
        description="The moves that one-way lanes forbid, each as the cell left and the cell "
        "entered."
    )
    batteries: bool = Field(
        description="True if the site has batteries, so that plans allow for charging."
    )
    zones: dict[str, ZoneView] = Field(default={}, description="The site's zones, by name.")
    doors: dict[str, DoorView] = Field(default={}, description="The site's doors, by name.")
    kinds: list[str] = Field(default=[], description="The kinds of robot that the site declares.")
    vans: list[str] = Field(default=[], description="The names of the site's vans.")
    graph: GraphView | None = Field(
        default=None,
        description="The lanes, or null if the floor is a grid. With lanes, the map has one row, "
        "which has a cell for each place.",
    )
    lifts: dict[str, LiftView] = Field(default={}, description="The site's lifts, by name.")

    @classmethod
    def of(cls, site: Site) -> SiteView:
        return cls(
            width=site.grid.width,
            height=site.grid.height,
            rows=site.grid.rows(),
            stations=dict(site.stations),
            parking=list(site.parking),
            chargers=list(site.chargers),
            wrong_way=[list(move) for move in sorted(site.grid.wrong_way)],
            batteries=site.battery is not None,
            zones={name: _view(ZoneView, zone) for name, zone in site.zones.items()},
            doors={name: _view(DoorView, door) for name, door in site.doors.items()},
            kinds=list(site.kinds),
            vans=list(site.vans),
            graph=GraphView.of(site.graph) if site.graph else None,
            lifts={name: _view(LiftView, lift) for name, lift in site.lifts.items()},
        )
