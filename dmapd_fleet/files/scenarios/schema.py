"""The pydantic schema of a scenario file. The schemas of its events are in `events.py`."""

from __future__ import annotations

from collections.abc import Callable
from typing import Annotated, Any, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationInfo,
    WrapValidator,
    create_model,
    model_validator,
)

from dmapd_fleet.core.model import limits
from dmapd_fleet.core.model.fields import Amount, Quantity, Share, own_fields
from dmapd_fleet.core.model.grid import Cell
from dmapd_fleet.core.model.lane_cutting import DEFAULT_CLEARANCE
from dmapd_fleet.core.model.requests import NewOrder
from dmapd_fleet.core.model.robot import RobotSpec
from dmapd_fleet.core.model.scenario import Addition, ScriptedOrder
from dmapd_fleet.files.fields import (
    OR_CLOCK_TIME,
    CellField,
    Entry,
    ItemsField,
    NameField,
    Option,
    Step,
    Steps,
    definitions,
    is_on_graph,
)
from dmapd_fleet.files.metres import metres_in
from dmapd_fleet.files.order_fields import as_fields, written_fields
from dmapd_fleet.files.scenarios.day import CutOffField, HoursEntry
from dmapd_fleet.files.scenarios.floor_rules import (
    DoorEntry,
    KindEntry,
    LiftEntry,
    Names,
    ZoneEntry,
)
from dmapd_fleet.files.scenarios.times import ClockEntry

FORMAT = 1
GRAPH_OPTIONS = "graph", "radius", "clearance", "whole_edges", "ignore"
"""The keys of `map` that only a layout's file may have."""
MAX_RADIUS = 100

Side = Annotated[int, Field(ge=1, le=limits.MAX_SIDE)]
Duration = Annotated[int, Field(ge=0, le=limits.MAX_DURATION)]


def _known_format(number: int) -> int:
    if number != FORMAT:
        raise ValueError(f"this version reads format {FORMAT}, not {number}")
    return number


def _to_dispensers(value: Any, info: ValidationInfo) -> Any:
    """Expand the short forms of a SKU's value into a list of `{cell, quantity}` mappings."""
    several = isinstance(value, list) and all(isinstance(one, list | dict) for one in value)
    if is_on_graph(info) and isinstance(value, list) and value:
        several = metres_in(value[0]) is None
    places = value if several else [value]
    return [place if isinstance(place, dict) else {"cell": place} for place in places]


class MapEntry(Entry):
    width: Side | None = None
    height: Side | None = None
    rows: Annotated[list[str], Field(min_length=1)] | None = None
    file: str | None = None
    graph: Annotated[int, Field(ge=0)] | None = None
    radius: Annotated[float, Field(ge=0.01, le=MAX_RADIUS)] | None = None
    clearance: Annotated[float, Field(ge=0.01, le=MAX_RADIUS)] = DEFAULT_CLEARANCE
    whole_edges: bool | None = None
    ignore: Names = Field(default_factory=list)

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        if self.model_fields_set - set(GRAPH_OPTIONS) not in (
            {"width", "height"},
            {"rows"},
            {"file"},
        ):
            raise ValueError("expected width and height, or rows, or file")
        return self


class FrameEntry(Entry):
    cell_size: Annotated[float, Field(gt=0, le=1000)] = 1.0
    origin: tuple[float, float] = (0.0, 0.0)
    yaw: Annotated[float, Field(ge=-6.2832, le=6.2832)] = 0.0
    frame_id: NameField = "map"


class LaneEntry(Entry):
    start: CellField = Field(alias="from")
    end: CellField = Field(alias="to")


class DurationsEntry(Entry):
    pick: Duration = 0
    unload: Duration = 0
    turn: Duration = 0


class BatteryEntry(Entry):
    range: Steps
    charge_time: Steps = 100
    margin: Annotated[float, Field(ge=0, lt=1)] = 0.1
    low: Share | None = None
    resume: Share | None = None
    full: Share = 1.0

    @model_validator(mode="after")
    def _rising(self) -> Self:
        levels = [at for at in (self.margin, self.low, self.resume, self.full) if at is not None]
        if levels != sorted(levels) or self.margin == self.full:
            raise ValueError("expected margin, low, resume and full to rise in that order")
        return self


class DispenserEntry(Entry):
    cell: CellField
    quantity: Quantity | None = None
    reorder_level: Quantity | None = None

    @model_validator(mode="after")
    def _counted(self) -> Self:
        if self.reorder_level is not None and self.quantity is None:
            raise ValueError("a reorder_level needs a quantity")
        return self


class RefillCrewEntry(Entry):
    steps: Steps
    workers: Annotated[int, Field(ge=1, le=limits.MAX_ROBOTS)] = 1
    quantity: Amount | None = None


_robot_keys = definitions(own_fields(RobotSpec))
_robot_keys["driver_options"] = dict[NameField, Option], {}
RobotEntry: Any = create_model("RobotEntry", __base__=Entry, **_robot_keys)
RobotField: Any = Annotated[RobotEntry, AfterValidator(lambda entry: RobotSpec(**dict(entry)))]


class AdditionEntry(Entry):
    items: ItemsField
    at: Step | None = None
    after: Step | None = None

    @model_validator(mode="after")
    def _one_time(self) -> Self:
        if (self.at is None) == (self.after is None):
            raise ValueError("expected exactly one of at and after")
        return self


def _to_order(entry: Entry) -> ScriptedOrder:
    given = as_fields(dict(entry))
    release = given.pop("release", 0)
    additions = tuple(Addition(**dict(each)) for each in given.pop("additions"))
    return ScriptedOrder(NewOrder(**given), release, additions)


_order_keys: dict[str, Any] = definitions(written_fields(NewOrder)) | {
    "order": (NameField, Field(alias="id")),
    "release": (Annotated[Step, OR_CLOCK_TIME], 0),
    "additions": (list[AdditionEntry], Field(default_factory=list)),
}
OrderField: Any = Annotated[
    create_model("OrderEntry", __base__=Entry, **_order_keys), AfterValidator(_to_order)
]
Dispensers = Annotated[list[DispenserEntry], Field(min_length=1), BeforeValidator(_to_dispensers)]


def _or_dropped(given: Any, as_cell: Callable[[Any], Cell], info: ValidationInfo) -> Cell | None:
    """On a lane graph, `null` takes away one of the layout's own stations."""
    return None if given is None and is_on_graph(info) else as_cell(given)


_Station = Annotated[CellField, WrapValidator(_or_dropped)]


class FrameKeys(ClockEntry):
    """The keys that are read first, because they are needed to convert positions in metres."""

    model_config = ConfigDict(extra="ignore")

    format: Annotated[int, AfterValidator(_known_format)] = FORMAT
    map: MapEntry
    frame: FrameEntry = Field(default_factory=FrameEntry)
    top_speed: Annotated[float, Field(ge=0.01, le=100)] = 1.0


class ScenarioEntry(FrameKeys):
    model_config = ConfigDict(extra="forbid")

    backdrop: str | None = None
    one_way: list[LaneEntry] = Field(default_factory=list)
    durations: DurationsEntry = Field(default_factory=DurationsEntry)
    stations: dict[NameField, _Station] = Field(default_factory=dict)
    station_hours: dict[NameField, HoursEntry] = Field(default_factory=dict)
    parking: list[CellField] = Field(default_factory=list)
    chargers: list[CellField] = Field(default_factory=list)
    battery: BatteryEntry | None = None
    skus: dict[NameField, Dispensers] = Field(default_factory=dict)
    refill_crew: RefillCrewEntry | None = None
    vans: dict[NameField, CutOffField] = Field(default_factory=dict)
    zones: dict[NameField, ZoneEntry] = Field(default_factory=dict)
    doors: dict[NameField, DoorEntry] = Field(default_factory=dict)
    lifts: dict[NameField, LiftEntry] = Field(default_factory=dict)
    kinds: dict[NameField, KindEntry] = Field(default_factory=dict)
    robots: list[RobotEntry] = Field(default_factory=list, max_length=limits.MAX_ROBOTS)
    orders: list[OrderField] = Field(default_factory=list)
    events: list[dict[str, Any]] = Field(default_factory=list)
