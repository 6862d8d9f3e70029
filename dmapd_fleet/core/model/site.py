"""A warehouse: the floor and what stands on it."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime, time
from functools import cached_property
from itertools import pairwise, starmap

from dmapd_fleet.core.model.fields import declared
from dmapd_fleet.core.model.floor_rules import Door, Kind, Lift, Zone
from dmapd_fleet.core.model.frame import Frame
from dmapd_fleet.core.model.grid import Cell, Grid
from dmapd_fleet.core.model.hours import Hours
from dmapd_fleet.core.model.lane_graph import LaneGraph, Stretch
from dmapd_fleet.core.model.order import Order
from dmapd_fleet.core.model.robot import RobotSpec
from dmapd_fleet.core.model.timeline import Timeline
from dmapd_fleet.core.model.vans import CutOff

Shelf = tuple[str, Cell]
"""Identifies a dispenser by its SKU and its cell. The SKU is empty for items ordered by cell."""
_SHORTEST_MOVE = 0.05
"""A move of no length, such as a ride in a lift that has arrived, still takes this many steps."""


@dataclass(frozen=True)
class Dispenser:
    """One place where a SKU is stocked."""

    cell: Cell
    quantity: int | None = None
    """The number of items in the dispenser, or None if they are not counted."""
    reorder_level: int | None = None
    """A refill task is raised while the dispenser holds fewer items than this."""


@dataclass(frozen=True)
class Durations:
    """The whole steps that a robot stands still to pick, to unload and to turn."""

    pick: int = 0
    unload: int = 0
    turn: int = 0
    """The steps for a quarter turn."""
    in_place: int = 0
    """The least steps for a stop in the cell where the robot already is. Only the League's rule
    sets this and `first_heading`, and a scenario file has no key for either.
    """
    first_heading: int | None = None
    """The index in `DIRECTIONS` that robots face at the start. If None, no first turn is needed."""


@dataclass(frozen=True)
class Battery:
    """The fleet's battery model. Levels are fractions of a full battery. Only moves use charge."""

    range: int
    """The number of moves that a full battery lasts. A lane graph's count by their length."""
    charge_time: int = 100
    """The number of steps that it takes to charge from flat to full."""
    margin: float = 0.1
    """A robot takes on work only if it would reach a charger afterwards with this much left."""
    low: float | None = None
    """Below this level a robot charges before it takes more work. `low_level` has the default."""
    resume: float | None = None
    """A robot that ran low may work again at this level. None lets the planner choose it."""
    full: float = 1.0
    """Charging stops at this level."""

    @property
    def low_level(self) -> float:
        """`low`, or by default 0.1 above the margin but at most halfway to the next level."""
        if self.low is not None:
            return self.low
        return min(self.margin + 0.1, (self.margin + (self.resume or self.full)) / 2)


@dataclass(frozen=True)
class Site:
    """All that is known of a warehouse before any robot or order."""

    grid: Grid
    stations: Mapping[str, Cell] = field(default_factory=dict)
    skus: Mapping[str, tuple[Dispenser, ...]] = field(default_factory=dict)
    parking: tuple[Cell, ...] = ()
    chargers: tuple[Cell, ...] = ()
    battery: Battery | None = None
    durations: Durations = Durations()
    frame: Frame = field(default_factory=Frame)
    vans: Mapping[str, CutOff] = field(default_factory=dict)
    """The cut-off of each van, by its name."""
    station_hours: Mapping[str, Hours] = field(default_factory=dict)
    """The hours of each station that is not always open, by its name."""
    timeline: Timeline | None = None
    """In a simulation, this ties the stations' times of day to steps, in place of the clock."""
    zones: Mapping[str, Zone] = field(default_factory=dict)
    doors: Mapping[str, Door] = field(default_factory=dict)
    kinds: Mapping[str, Kind] = field(default_factory=dict)
    """The kinds of robot that have settings or SKUs of their own."""
    lifts: Mapping[str, Lift] = field(default_factory=dict)

    @cached_property
    def graph(self) -> LaneGraph | None:
        """The floor, if it is a lane graph. `frame.cell_size` is then a step at top speed."""
        return self.grid if isinstance(self.grid, LaneGraph) else None

    @cached_property
    def lift_at(self) -> Mapping[Cell, str]:
        """Maps each place in a lift's cabin to that lift's name."""
        return {cell: name for name, lift in self.lifts.items() for cell in lift.cabins.values()}

    def position(self, cell: Cell) -> tuple[float, float]:
        """Return where a robot in this cell stands, in metres."""
        if graph := self.graph:
            return graph.spot(cell).x, graph.spot(cell).y
        return self.frame.to_world(self.grid, cell)

    def level(self, cell: Cell) -> str:
        """Return the name of a cell's level, which is empty on a grid."""
        return self.graph.spot(cell).level if self.graph else ""

    def why_no_stop(self, cell: Cell) -> str:
        """Say why no robot can start or stop to work in a place of a lane graph, if that is so."""
        if cell in self.lift_at:
            return f"is in the lift '{self.lift_at[cell]}', where no robot may stay"
        if (graph := self.graph) and graph.whole_edges and not graph.spot(cell).node:
            return "is along an edge, and robots stop only at nodes, because they drive whole edges"
        return ""

    def stretch(self, start: Cell, end: Cell) -> Stretch:
        """Return the way that a move between two neighbouring cells takes."""
        if graph := self.graph:
            return graph.stretches[start, end]
        heading = self.frame.heading(start, end)
        return Stretch((self.position(start), self.position(end)), (), facing=(heading, heading))

    def moves_along(self, cells: Sequence[Cell]) -> int:
        """Return a way's length as a battery counts it: in steps at top speed, rounded up."""
        if not self.graph:
            return len(cells) - 1
        return math.ceil(sum(starmap(self.steps_of, pairwise(cells))) - 1e-6)

    def steps_of(self, start: Cell, end: Cell) -> float:
        """Return the steps that a move takes at top speed, were there no speed limit."""
        # A robot's stored places need not be neighbours once the layout has been edited.
        if self.graph and (stretch := self.graph.stretches.get((start, end))):
            return max(stretch.length / self.frame.cell_size, _SHORTEST_MOVE)
        return 1

    @property
    def uses_the_clock(self) -> bool:
        """Whether the site has clock times, which a simulation can keep only if it has a start."""
        has_timed_vans = any(isinstance(each, datetime | time) for each in self.vans.values())
        hours = *self.station_hours.values(), *(zone.hours for zone in self.zones.values())
        return has_timed_vans or any(each and each.is_daily for each in hours)

    def outfit(self, spec: RobotSpec) -> RobotSpec:
        """Give a robot its kind's settings, in each field that has its default value."""
        settings = self.kinds.get(spec.kind, Kind()).settings
        unset = {f.name for f in declared(RobotSpec) if getattr(spec, f.name) == f.default}
        return replace(spec, **{name: settings[name] for name in unset & settings.keys()})

    def shelves(self) -> dict[Shelf, int | None]:
        """Map each of the site's dispensers to its quantity, which is None if it is not counted."""
        return {(sku, one.cell): one.quantity for sku, some in self.skus.items() for one in some}

    def station_of(self, order: Order) -> Cell | None:
        """Return the cell of an order's station on this site, or None if it has none here."""
        if order.station_name:
            return self.stations.get(order.station_name)
        if order.any_station:
            return order.station if order.station in self.stations.values() else None
        return order.station if order.station and self.grid.is_free(order.station) else None
