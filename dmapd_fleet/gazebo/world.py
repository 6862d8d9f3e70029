"""Turns a scenario into a Gazebo world, whose axes are those of the site's frame."""

from __future__ import annotations

import colorsys
import math
from collections.abc import Mapping, Sequence
from xml.etree.ElementTree import Element, indent, tostring

from dmapd_fleet.core.model.robot import RobotSpec
from dmapd_fleet.core.model.scenario import Scenario
from dmapd_fleet.core.model.site import Site
from dmapd_fleet.drivers.pose.segment_driver import body_radius
from dmapd_fleet.files.errors import InputError
from dmapd_fleet.gazebo.lane_scenery import bounds, lane_scenery
from dmapd_fleet.gazebo.scenery import scenery
from dmapd_fleet.gazebo.sdf import box, collision, cylinder, system, tag, values, visual

WORLD_NAME = "rubikcell"

_PHYSICS_STEP = 0.01
"""The physics engine advances by this many simulated seconds at a time."""
_MASS = 30.0
"""Each robot has this mass in kilograms."""
_GOLDEN_RATIO = 0.618
"""Hues this far apart stay distinct, however many robots there are."""


def world(
    scenario: Scenario,
    robots: Mapping[str, RobotSpec],
    speed: float,
    world_systems: Sequence[Element] = (),
    robot_systems: Sequence[Element] = (),
) -> str:
    """Returns the SDF document. `robots` are by model name, and `speed` is the real-time factor."""
    graph = scenario.site.graph
    if graph and len(graph.levels) > 1:
        cause = f"Gazebo runs one level, and this layout has {', '.join(graph.levels)}"
        raise InputError("the scenario", "map", f"{cause}; use `driver:=mock`")
    pace = values(max_step_size=_PHYSICS_STEP, real_time_factor=speed)
    models = (
        _robot(name, spec, scenario.site, index * _GOLDEN_RATIO % 1, robot_systems)
        for index, (name, spec) in enumerate(robots.items())
    )
    contents = tag(
        "world",
        tag("physics", *pace, name="default", type="ignored"),
        *map(system, ("physics", "user-commands", "scene-broadcaster")),
        *world_systems,
        *_lighting(),
        _window(scenario.site),
        lane_scenery(scenario, graph) if graph else scenery(scenario),
        *models,
        name=WORLD_NAME,
    )
    document = tag("sdf", contents, version="1.9")
    indent(document)
    return tostring(document, encoding="unicode")


def _robot(
    name: str, spec: RobotSpec, site: Site, hue: float, systems: Sequence[Element]
) -> Element:
    if spec.start is None:
        raise InputError(f"robot {spec.id}", "start", "a robot in Gazebo needs a start cell")
    radius = body_radius(spec, site)
    height = 0.6 * radius
    body, centre = cylinder(radius, height), (0, 0, height / 2)
    # The body has no wheels: it is given a velocity, and slides.
    slippery = tag("surface", tag("friction", tag("ode", *values(mu=0, mu2=0))))
    tote, lamp = box(radius, radius, radius / 2), box(radius / 4, radius / 2, radius / 8)
    link = tag(
        "link",
        _inertial(radius, height),
        collision("body", body, centre, slippery),
        visual("shell", body, centre, colorsys.hsv_to_rgb(hue, 0.75, 0.9)),
        visual("tote", tote, (0, 0, height + radius / 4), (0.95, 0.95, 0.95)),
        visual("lamp", lamp, (0.75 * radius, 0, height), (0.1, 0.1, 0.1)),
        name="base_link",
    )
    pose = (*site.position(spec.start), 0, 0, 0, site.frame.yaw)
    return tag("model", *values(pose=pose), link, *systems, name=name)


def _inertial(radius: float, height: float) -> Element:
    """Returns the mass and the moments of inertia of a solid cylinder."""
    tipping, spinning = _MASS * (3 * radius**2 + height**2) / 12, _MASS * radius**2 / 2
    inertia = tag("inertia", *values(ixx=tipping, iyy=tipping, izz=spinning))
    return tag("inertial", *values(pose=(0, 0, height / 2, 0, 0, 0), mass=_MASS), inertia)


def _lighting() -> list[Element]:
    sun = values(diffuse=(0.7, 0.7, 0.7, 1), direction=(-0.2, 0.3, -1), cast_shadows="true")
    scene = values(ambient=(0.6, 0.6, 0.6, 1), background=(0.93, 0.94, 0.96, 1), grid="false")
    return [tag("light", *sun, name="the-sun", type="directional"), tag("scene", *scene)]


def _window(site: Site) -> Element:
    """Lays out Gazebo's window: a view of the whole floor, a pause button and a clock."""
    view = values(engine="ogre2", scene="scene", camera_pose=_camera(site))
    buttons = values(play_pause="true", step="true", start_paused="false", use_event="true")
    clock = values(sim_time="true", real_time_factor="true")
    return tag(
        "gui",
        _panel("MinimalScene", view, _layout("docked")),
        _panel("GzSceneManager", [], _layout("floating", 1, 1)),
        _panel("InteractiveViewControl", [], _layout("floating", 1, 1)),
        _panel("WorldControl", buttons, _layout("floating", 121, 72, corner="left")),
        _panel("WorldStats", clock, _layout("floating", 290, 110, corner="right")),
    )


def _camera(site: Site) -> tuple[float, ...]:
    if site.graph:
        (x, y), (width, depth) = bounds(site.graph)
        reach = 0.45 * max(width, depth)
        return x, y - 0.1 * depth - reach, reach + 2, 0, 0.8, math.pi / 2
    grid, frame = site.grid, site.frame
    reach = 0.45 * max(grid.width, grid.height)
    x, y = frame.to_world(grid, ((grid.width - 1) / 2, 0.6 * grid.height + reach))
    return x, y, (reach + 2) * frame.cell_size, 0, 0.8, frame.yaw + math.pi / 2


def _panel(name: str, settings: Sequence[Element], layout: Element) -> Element:
    return tag("plugin", layout, *settings, filename=name, name=name)


def _layout(state: str, width: int = 0, height: int = 0, corner: str = "") -> Element:
    layout = tag("gz-gui", *values(title="floor" if state == "docked" else "panel"))
    properties = [("showTitleBar", "bool", "false"), ("state", "string", state)]
    if width:
        properties += [("width", "double", str(width)), ("height", "double", str(height))]
    for key, kind, text in properties:
        layout.append(tag("property", key=key, type=kind))
        layout[-1].text = text
    if corner:
        lines = (tag("line", own=side, target=side) for side in (corner, "bottom"))
        layout.append(tag("anchors", *lines, target="floor"))
    return layout
