"""Works out a layout's lifts from its own, a scenario's, and its edges between levels."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

from dmapd_fleet.core.model.layout import Node
from dmapd_fleet.files.document_error import DocumentError
from dmapd_fleet.files.errors import InputError
from dmapd_fleet.files.layouts.reader import FiledLayout
from dmapd_fleet.files.notes import Note, first_few
from dmapd_fleet.files.text import quoted

_SHAFT_WIDTH = 3
"""The most metres by which a lift's cabins may be out of line."""


def with_lifts(layout: FiledLayout, given: Mapping[str, Sequence[str]]) -> FiledLayout:
    """Add a scenario's lifts, and a lift for each group of edges between levels that remains.

    `given` has the ids of each lift's cabins. A mistake in it raises a `DocumentError`.
    """
    nodes = {node.id: node for node in layout.nodes}
    lifts = {**layout.lifts, **{name: tuple(cabins) for name, cabins in given.items()}}
    lift_at = {node: name for name in lifts if name not in given for node in lifts[name]}
    for name, cabins in given.items():
        if cause := _fault_of([nodes[each] for each in cabins]):
            raise DocumentError(("lifts", name, "cabins"), cause)
        for node in cabins:
            if (other := lift_at.setdefault(node, name)) != name:
                cause = f"{quoted(node)} is a cabin of {quoted(other)} too"
                raise DocumentError(("lifts", name, "cabins"), cause)
    shafts: dict[str, set[str]] = {}
    for edge in layout.edges:
        start, end = nodes[edge.start], nodes[edge.end]
        one, other_end = lift_at.get(start.id), lift_at.get(end.id)
        if start.level == end.level or (one and one == other_end):
            continue
        if name := one or other_end or "":
            cause = f"the edge {quoted(edge.id)} leads from {quoted(start.id)} to another level's"
            cause += f" {quoted(end.id)}, so both must be cabins of the lift {quoted(name)}"
            raise DocumentError(("lifts", name, "cabins"), cause)
        shaft = shafts.get(start.id, {start.id}) | shafts.get(end.id, {end.id})
        shafts |= dict.fromkeys(shaft, shaft)
    notes = []
    between = [each for each in layout.edges if nodes[each.start].level != nodes[each.end].level]
    for name, cabins in given.items():
        if cause := _out_of_line([nodes[each] for each in cabins], layout):
            raise DocumentError(("lifts", name, "cabins"), cause)
        if between and not any(edge.start in cabins for edge in between):
            text = f"no edge between levels meets the cabins of {quoted(name)}; check its cabins"
            notes.append(Note(layout.source.path, text, is_warning=True))
    for shaft in {id(each): each for each in shafts.values()}.values():
        stops = _from_the_lowest([node for node in layout.nodes if node.id in shaft])
        ids = tuple(node.id for node in stops)
        if cause := _fault_of(stops):
            cause = f"the edges between levels at {first_few(ids)} cannot be one lift: {cause}"
            raise InputError(layout.source.path, "", cause)
        name = f"lift_{ids[0]}"
        while name in lifts:
            name += "_"
        lifts[name] = ids
        text = f"the edges between levels at {first_few(ids)} are read as the lift {quoted(name)}"
        notes.append(Note(layout.source.path, text))
    own = tuple(name for name in lifts if name not in given)
    source = replace(layout.source, notes=(*layout.source.notes, *notes), lifts=own)
    return replace(layout, lifts=lifts, source=source)


def _fault_of(cabins: Sequence[Node]) -> str:
    on_level: dict[str, Node] = {}
    for node in cabins:
        if other := on_level.get(node.level):
            both = f"{quoted(other.id)} and {quoted(node.id)} are on the same level"
            return f"a lift has one cabin on each level, and {both}"
        on_level[node.level] = node
    return "" if len(cabins) > 1 else "a lift has a cabin on at least two levels"


def _out_of_line(cabins: Sequence[Node], layout: FiledLayout) -> str:
    """Levels may have frames of their own, so an edge also shows that two nodes share a shaft."""
    ids = {node.id for node in cabins}
    joined = {end for e in layout.edges if {e.start, e.end} <= ids for end in (e.start, e.end)}
    for a, b in pairwise(cabins):
        if math.dist((a.x, a.y), (b.x, b.y)) > _SHAFT_WIDTH and not {a.id, b.id} <= joined:
            both = f"{quoted(a.id)} and {quoted(b.id)}"
            return f"{both} do not lie one above the other, and no edge joins them"
    return ""


def _from_the_lowest(nodes: Sequence[Node]) -> list[Node]:
    """Sort by the levels' numbers if they are plain numbers, and else keep the file's order."""
    if all(re.fullmatch(r"-?\d{1,9}", node.level) for node in nodes):
        return sorted(nodes, key=lambda node: int(node.level))
    return list(nodes)
