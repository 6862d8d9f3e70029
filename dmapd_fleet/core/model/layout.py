"""A lane graph as its file describes it, whatever the format. All lengths are in metres."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

Point = tuple[float, float]


@dataclass(frozen=True, eq=False)
class Node:
    """A point that edges start and end at."""

    id: str
    """No two nodes of a layout have the same id."""
    x: float
    y: float
    level: str = ""
    name: str = ""
    """Another name that a scenario may use for the node, if no other node has it."""
    map_id: str = ""
    kinds: tuple[str, ...] = ()
    """Only robots of these kinds may enter. With none listed, all may."""
    may_rest: bool = True
    vda5050: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    """The `theta` and the required `actions` for each kind, or under "" for all, in the keys of a
    VDA 5050 order.
    """


@dataclass(frozen=True, eq=False)
class Edge:
    """A lane in one direction. Vehicle types that drive it differently each have an `Edge`."""

    id: str
    start: str
    end: str
    via: tuple[Point, ...] = ()
    """The points of a curve between the two nodes, close enough to be joined by straight lines."""
    max_speed: float | None = None
    """The speed limit, in metres a second."""
    kinds: tuple[str, ...] = ()
    """Only robots of these kinds may drive it. With none listed, all may."""
    orientation: float = 0.0
    """The angle in radians from the direction of travel to the robot's front. Backwards is pi."""
    is_global: bool = False
    """If true, `orientation` is measured from the x axis instead."""
    vda5050: Mapping[str, Any] = field(default_factory=dict)
    """What else a VDA 5050 order must say of the edge, such as `trajectory` and `actions`."""


@dataclass(frozen=True)
class Block:
    """Nodes and edges, by their ids, that hold one robot in all. Open-RMF says "mutex group"."""

    nodes: tuple[str, ...] = ()
    edges: tuple[str, ...] = ()


@dataclass(frozen=True)
class Doorway:
    """The edges, by their ids, that lead through a door."""

    edges: tuple[str, ...]
    line: tuple[Point, Point] | None = None
    """Where the door is. Without it, the whole length of each edge counts as the doorway."""


@dataclass(frozen=True, eq=False)
class Layout:
    """Nodes and edges, and what stands at them. A node is referred to by its id."""

    nodes: tuple[Node, ...]
    edges: tuple[Edge, ...]
    stations: Mapping[str, str] = field(default_factory=dict)
    chargers: tuple[str, ...] = ()
    parking: tuple[str, ...] = ()
    kinds: tuple[str, ...] = ()
    """The vehicle types, if they differ in where or how they drive. Each robot must be of one."""
    blocks: Mapping[str, Block] = field(default_factory=dict)
    doors: Mapping[str, Doorway] = field(default_factory=dict)
    lifts: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    """For each lift, the node in its cabin on each level, from the lowest level up."""
