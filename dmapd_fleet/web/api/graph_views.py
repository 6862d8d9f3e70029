"""The models of a lane graph and its lifts in the API's replies, as in `views.py`."""

from __future__ import annotations

from collections.abc import Callable
from typing import Annotated, Any

from pydantic import BaseModel, Field, WithJsonSchema, model_serializer

from dmapd_fleet.core.model import grid
from dmapd_fleet.core.model.floor_rules import DoorState
from dmapd_fleet.core.model.lane_graph import LaneGraph

# Pydantic describes a tuple with `prefixItems`, which many OpenAPI tools cannot read.
_PAIR = {"type": "array", "minItems": 2, "maxItems": 2}
Cell = Annotated[grid.Cell, WithJsonSchema(_PAIR | {"items": {"type": "integer"}})]
Point = Annotated[tuple[float, float], WithJsonSchema(_PAIR | {"items": {"type": "number"}})]

PlaceName = Annotated[
    str | None, Field(description="The name of the cell's place. Only a lane graph has this.")
]


class WithPlaces(BaseModel):
    """The base of views that name places. On a grid, their names are left out of the JSON."""

    # With a return type, the view's own schema would be lost.
    @model_serializer(mode="wrap")
    def _without_empty_names(self, dump: Callable[[Any], dict[str, Any]]):  # type: ignore[no-untyped-def]
        fields = dump(self)
        for name in "place", "places", "station_place":
            if not fields.get(name, True):
                del fields[name]
        return fields


def place_name(graph: LaneGraph | None, cell: grid.Cell | None) -> str | None:
    """Name a cell's place, unless the floor is a grid or no longer has the place."""
    return graph.label(cell) if graph and cell and graph.contains(cell) else None


class PlaceView(BaseModel):
    """A place of a lane graph, in which a robot can stand."""

    name: str = Field(description="The name of the place, which requests take in place of a cell.")
    x: float = Field(description="The place's x, in metres.")
    y: float = Field(description="The place's y, in metres.")
    level: str = Field(description="The name of the place's level.")
    is_node: bool = Field(description="True for a node of the layout, false along an edge.")


class StretchView(BaseModel):
    """The way from one place to the next. A two-way lane has one for each direction."""

    start: int = Field(description="The number of the place that the stretch leaves.")
    end: int = Field(description="The number of the place that the stretch leads to.")
    points: list[Point] = Field(description="The line that a robot drives, as x and y in metres.")
    lift: str | None = Field(description="The name of the lift, if the stretch is a ride in one.")


class GraphView(BaseModel):
    """A floor that is a lane graph. Place number n is the cell `[n, 0]`."""

    levels: list[str] = Field(description="The names of the levels.")
    radius: float = Field(description="The largest radius that a robot may have, in metres.")
    places: list[PlaceView] = Field(description="All places, in the order of their numbers.")
    stretches: list[StretchView] = Field(description="All moves that the layout has.")

    @classmethod
    def of(cls, graph: LaneGraph) -> GraphView:
        places = [
            PlaceView(
                name=spot.name,
                x=round(spot.x, 3),
                y=round(spot.y, 3),
                level=spot.level,
                is_node=spot.node is not None,
            )
            for spot in graph.spots
        ]
        stretches = [
            StretchView(
                start=start,
                end=end,
                points=[(round(x, 3), round(y, 3)) for x, y in stretch.points],
                lift=stretch.lift or None,
            )
            for ((start, _), (end, _)), stretch in graph.stretches.items()
        ]
        levels = list(graph.levels)
        return cls(levels=levels, radius=graph.radius, places=places, stretches=stretches)


class LiftView(BaseModel):
    """A lift, which takes one robot at a time."""

    cabins: dict[str, Cell] = Field(description="The cabin's cell on each level, the lowest first.")


class LiftStateView(BaseModel):
    """What a lift is doing for the fleet."""

    phase: DoorState = Field(
        description="This is closed while the lift is not called, opening while it is on its way, "
        "open once it is there, or fault."
    )
    level: str = Field(description="The level that the lift is called to. It is empty if none.")
