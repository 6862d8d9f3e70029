"""Short hashes that tie a trace to its scenario. Traces store them, so they must not change."""

from __future__ import annotations

import hashlib
import json

from dmapd_fleet.core.model.scenario import Scenario
from dmapd_fleet.core.model.site import Site


def floor_digest(site: Site) -> str:
    """Hash a site's map and the cells of its stations."""
    floor = numbering_digest(site) if site.graph else site.grid.rows()
    return _digest([floor, sorted(site.stations.values())])


def numbering_digest(site: Site) -> str:
    """Hash what each cell stands for. That is the same on every grid, whatever its walls."""
    if not (graph := site.graph):
        return "grid"
    places = [(s.name, s.level, round(100 * s.x), round(100 * s.y)) for s in graph.spots]
    return _digest([places, sorted(graph.stretches)])


def script_digest(scenario: Scenario) -> str:
    """Hash the robots' start cells, and each order's first items and release time."""
    robots = [(each.id, each.start) for each in scenario.robots]
    orders = [(o.request.order, list(o.request.items), float(o.release)) for o in scenario.orders]
    return _digest([robots, orders])


def _digest(content: object) -> str:
    return hashlib.sha256(json.dumps(content, default=int).encode()).hexdigest()[:16]
