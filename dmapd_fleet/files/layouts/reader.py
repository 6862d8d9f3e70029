"""Recognises a layout's format, reads the file, and checks what all formats have in common."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from dmapd_fleet.core.model.floor_rules import DoorProtocol
from dmapd_fleet.core.model.frame import Frame
from dmapd_fleet.core.model.layout import Layout
from dmapd_fleet.core.model.polyline import length_of
from dmapd_fleet.files.errors import InputError
from dmapd_fleet.files.layouts.findings import Findings
from dmapd_fleet.files.layouts.formats import Format, format_of, is_xml
from dmapd_fleet.files.notes import Note
from dmapd_fleet.files.text import read_bytes
from dmapd_fleet.files.yaml_file import YamlFile

MAX_LANE_METRES = 200_000
"""The most that all edges may measure. A file in millimetres that claims metres has more."""
MIN_SPEED_LIMIT = 0.001
_LONG_EDGE = 500


@dataclass(frozen=True)
class Source:
    """The file that a layout was read from, and what the reader found in it."""

    path: Path
    format: Format
    graph: int | None = None
    ignore: tuple[str, ...] = ()
    notes: tuple[Note, ...] = ()
    only_vda5050: tuple[str, ...] = ()
    """The features that only a VDA 5050 vehicle can be told of."""
    whole_edges_for: tuple[str, ...] = ()
    """The features that hold only if robots never stop along an edge."""
    frame_id: str = Frame.frame_id
    lifts: tuple[str, ...] = ()
    """The names of the lifts that the file has, or implies, without a scenario's help."""

    @property
    def protocol(self) -> DoorProtocol:
        """The protocol that the layout's doors and lifts speak, unless a scenario names another."""
        return DoorProtocol.RMF if self.format is Format.RMF else DoorProtocol.HARDWARE


@dataclass(frozen=True, eq=False, kw_only=True)
class FiledLayout(Layout):
    """A layout that knows its file, so that a scenario which is written for it can name that."""

    source: Source = field(repr=False, compare=False)


def read_layout(
    path: str | Path, graph: int | None = None, ignore: Collection[str] = (), top_speed: float = 1.0
) -> FiledLayout:
    """Read a layout in any of the four formats, or raise `InputError`.

    `graph` chooses among an Open-RMF building's graphs. `ignore` names features to do without.
    `top_speed` is what a speed limit in per cent refers to.
    """
    findings = Findings(path := Path(path), ignore)
    kind, layout = _read(path, graph, findings, top_speed)
    if graph is not None and kind is not Format.RMF:
        raise InputError(
            path, "", f"is {kind}; only an Open-RMF building has graphs to choose from"
        )
    layout = _checked(layout, findings)
    source = Source(
        path,
        kind,
        graph,
        tuple(ignore),
        findings.conclude(),
        tuple(findings.only_vda5050),
        tuple(findings.whole_edges_for),
        findings.frame_id,
    )
    return FiledLayout(**vars(layout), source=source)


def holds_a_layout(path: Path) -> bool:
    """Tell a layout from the other files that can be imported."""
    try:
        return is_xml(read_bytes(path)) or format_of(YamlFile(path).content) is not None
    except InputError:
        return path.suffix.lower() in (".geojson", ".lif")


def _read(
    path: Path, graph: int | None, findings: Findings, top_speed: float
) -> tuple[Format, Layout]:
    # Imported here: their schemas are slow to build, and a site on a grid needs none of them.
    from dmapd_fleet.files.layouts.lif import read_lif
    from dmapd_fleet.files.layouts.nav2_graph import read_nav2_graph
    from dmapd_fleet.files.layouts.opentcs import read_opentcs
    from dmapd_fleet.files.layouts.rmf_building import is_building, read_building
    from dmapd_fleet.files.layouts.rmf_graph import read_nav_graph

    if is_xml(data := read_bytes(path)):
        return Format.OPENTCS, read_opentcs(data, findings, top_speed)
    file = YamlFile(path)
    with file.locating_errors():
        match kind := format_of(file.content):
            case Format.LIF:
                return kind, read_lif(file.content, findings)
            case Format.NAV2:
                return kind, read_nav2_graph(file.content, findings, top_speed)
            case Format.RMF if is_building(file.content):
                return kind, read_building(file.content, graph, findings)
            case Format.RMF:
                if graph is not None:
                    findings.note("graph is not used, as this file holds one navigation graph")
                return kind, read_nav_graph(file.content, findings)
    raise InputError(path, "", _what_else(file.content))


def _what_else(content: Any) -> str:
    if isinstance(content, dict) and {"image", "resolution"} <= content.keys():
        return "is a Nav2 occupancy map; dmapd import makes a site of it"
    *others, last = Format
    return f"is not a layout: expected {', '.join(others)} or {last}"


def _checked(layout: Layout, findings: Findings) -> Layout:
    points, edges, metres = {node.id: (node.x, node.y) for node in layout.nodes}, [], 0.0
    for edge in layout.edges:
        if edge.start == edge.end:
            findings.note("edges that end where they begin are left out", edge.id)
        else:
            edges.append(edge)
            metres += (length := length_of((points[edge.start], *edge.via, points[edge.end])))
            if length > _LONG_EDGE:
                findings.warn(f"edges are over {_LONG_EDGE} m long; check the unit", edge.id)
        if edge.max_speed is not None and edge.max_speed < MIN_SPEED_LIMIT:
            cause = f"its speed limit of {edge.max_speed:g} m/s is below {MIN_SPEED_LIMIT} m/s"
            raise findings.error(f"edge {edge.id}", cause)
    if not edges:
        raise findings.error("", "has no edge between two nodes")
    if metres > MAX_LANE_METRES:
        cause = f"has {metres / 1000:,.0f} km of edges, and the limit is {MAX_LANE_METRES // 1000}"
        raise findings.error("", f"{cause}; check the unit of its positions")
    return replace(layout, edges=tuple(edges))
