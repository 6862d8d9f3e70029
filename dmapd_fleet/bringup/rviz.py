"""Opens rviz2 on the bundled layout, with its camera over the site."""

from __future__ import annotations

import hashlib
import os
import shutil
from typing import Any

import yaml

from dmapd_fleet.bringup import rviz_view as view
from dmapd_fleet.bringup.program import NodeOptions, Program
from dmapd_fleet.bringup.rviz_sheet import sheet_of
from dmapd_fleet.core.model.site import Site
from dmapd_fleet.core.model.warehouse import Warehouse
from dmapd_fleet.files.paths import bundled, cache_folder


def why_unavailable() -> str:
    """Says why rviz2 cannot be opened here. The result is empty if it can."""
    if shutil.which("rviz2") is None:
        return "it is not installed"
    if not (os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")):
        return "there is no display"
    return ""


def program(site: Site | Warehouse, namespace: str, use_sim_time: bool, log_level: str) -> Program:
    """Describes the rviz2 process, and writes its layout for this site to the cache."""
    text = layout(site)
    path = cache_folder() / "rviz" / f"{hashlib.sha256(text.encode()).hexdigest()[:16]}.rviz"
    try:
        # An existing layout is kept, because the user may have saved changes to it.
        if not path.exists():
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(text)
    except OSError:
        path = bundled("config") / "fleet.rviz"
    node = NodeOptions("", namespace, {"use_sim_time": use_sim_time}, log_level)
    return Program("rviz2", ["rviz2", "-d", str(path)], essential=False, node=node)


def layout(site: Site | Warehouse) -> str:
    """Adapts the bundled layout to the site's frame, with the whole floor in view."""
    document = yaml.safe_load((bundled("config") / "fleet.rviz").read_text())
    manager = document["Visualization Manager"]
    if isinstance(site, Warehouse):
        displays = manager["Displays"]
        manager["Displays"] = [
            _of_module(name, each)
            for name, module in site.modules.items()
            for each in _suited(displays, module.scenario.site)
        ]
        camera = view.camera_over(site)
    else:
        manager["Displays"] = _suited(manager["Displays"], site)
        manager["Global Options"]["Fixed Frame"] = site.frame.frame_id
        sheet = sheet_of(site)
        x, y = sheet.frame.to_world(sheet.grid, view.centre(sheet.grid))
        camera = {"X": x, "Y": y, "Scale": view.pixels_per_metre(site), "Angle": sheet.frame.yaw}
    manager["Views"]["Current"] |= camera
    return yaml.safe_dump(document, sort_keys=False)


def _suited(displays: list[dict[str, Any]], site: Site) -> list[dict[str, Any]]:
    """Leaves out the display of the occupancy grid for a lane graph, which has none."""
    return [each for each in displays if not (site.graph and each["Class"].endswith("/Map"))]


def _of_module(name: str, display: dict[str, Any]) -> dict[str, Any]:
    topic = display["Topic"] | {"Value": f"{name}/{display['Topic']['Value']}"}
    return display | {"Name": f"{display['Name']} of {name}", "Topic": topic}
