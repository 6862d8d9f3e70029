"""Tells a scenario's own entries from what its lane graph's file provides."""

from __future__ import annotations

from dataclasses import replace

from dmapd_fleet.core.model.site import Site
from dmapd_fleet.files.scenarios.reader import Inspection


def provided(inspection: Inspection) -> Site:
    """Return a site with only the places that the scenario does not list. A grid has none."""
    site, entry = inspection.scenario.site, inspection.entry
    zones, doors = (
        {n for n, its in e.items() if its.is_placed} for e in (entry.zones, entry.doors)
    )
    return Site(
        site.grid,
        stations={name: at for name, at in site.stations.items() if name not in entry.stations},
        parking=tuple(at for at in site.parking if at not in entry.parking),
        chargers=tuple(at for at in site.chargers if at not in entry.chargers),
        zones={name: zone for name, zone in site.zones.items() if name not in zones},
        doors={name: door for name, door in site.doors.items() if name not in doors},
    )


def without(site: Site, other: Site) -> Site:
    """Take another site's stations, parking, chargers, zones and doors out of a site."""
    return replace(
        site,
        stations={name: at for name, at in site.stations.items() if other.stations.get(name) != at},
        parking=tuple(at for at in site.parking if at not in other.parking),
        chargers=tuple(at for at in site.chargers if at not in other.chargers),
        zones={name: zone for name, zone in site.zones.items() if name not in other.zones},
        doors={name: door for name, door in site.doors.items() if name not in other.doors},
    )
