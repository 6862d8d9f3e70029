"""The checks of a scenario that only a lane graph needs."""

from __future__ import annotations

from collections.abc import Iterator

from dmapd_fleet.core.model.grid import Cell
from dmapd_fleet.core.model.lane_graph import LaneGraph
from dmapd_fleet.core.model.requests import AddRobot
from dmapd_fleet.core.model.robot import RobotSpec
from dmapd_fleet.core.model.scenario import Scenario
from dmapd_fleet.core.model.site import Site
from dmapd_fleet.files.document_error import DocumentError, KeyPath
from dmapd_fleet.files.notes import first_few
from dmapd_fleet.files.text import quoted

_Errors = Iterator[DocumentError]


def graph_errors(scenario: Scenario, graph: LaneGraph) -> _Errors:
    site, standing = scenario.site, dict[Cell, RobotSpec]()
    for index, robot in enumerate(scenario.robots):
        yield from _robot(robot, ("robots", index), site, graph)
        if not robot.start:
            continue
        if near := next((cell for cell in graph.near(robot.start) if cell in standing), None):
            other = f"{graph.label(near)}, where {quoted(standing[near].id)} starts"
            cause = f"{graph.label(robot.start)} is too close to {other}"
            cause += f", for robots with a radius of {graph.radius:g} m"
            yield DocumentError(("robots", index, "start"), cause, robot.start)
        standing.setdefault(robot.start, robot)
    for index, event in enumerate(scenario.events):
        if isinstance(event.what, AddRobot):
            yield from _robot(event.what.spec, ("events", index, "add_robot"), site, graph)
    for name in (name for name in site.lifts if name in site.doors):
        cause = f"a door and a lift are both called {quoted(name)}; rename one"
        yield DocumentError(("doors", name), cause)
    for index, cell in enumerate(site.parking):
        if not graph.spot(cell).may_rest:
            cause = f"the layout lets no robot rest in {graph.label(cell)}"
            yield DocumentError(("parking", index), cause, cell)


def stop_errors(site: Site, cell: Cell, where: KeyPath) -> _Errors:
    """Refuse a place in which a robot cannot start, or stop to work."""
    if site.graph and (why := site.why_no_stop(cell)):
        yield DocumentError(where, f"{site.graph.label(cell)} {why}", cell)


def _robot(robot: RobotSpec, where: KeyPath, site: Site, graph: LaneGraph) -> _Errors:
    if (kinds := graph.layout.kinds) and robot.kind not in kinds:
        cause = f"must be one of the layout's vehicle types, which are {first_few(kinds)}"
        yield DocumentError((*where, "kind"), cause)
    elif robot.start:
        yield from stop_errors(site, robot.start, (*where, "start"))
        if (node := graph.spot(robot.start).node) and node.kinds and robot.kind not in node.kinds:
            cause = f"the layout bars {node.id} to the vehicle type {quoted(robot.kind)}"
            yield DocumentError((*where, "start"), cause, robot.start)
