"""Finds the places of a lane graph where a scenario could also have named a SKU or a station."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace
from typing import Any

from dmapd_fleet.core.model.fields import Lines, Place
from dmapd_fleet.core.model.floor_rules import CHARGER
from dmapd_fleet.core.model.requests import SetStock
from dmapd_fleet.core.model.scenario import Scenario
from dmapd_fleet.files.metres import Ruler


def with_named_places(scenario: Scenario, ruler: Ruler) -> Scenario:
    """Turn places' names in orders and events into cells. A SKU or a station of that name wins."""
    site = scenario.site
    stocked = (each.what.sku for each in scenario.events if isinstance(each.what, SetStock))
    skus = {*site.skus, *stocked}

    def place(given: Place, names: Collection[str]) -> Place:
        return (isinstance(given, str) and given not in names and ruler.find(given)) or given

    def resolved(record: Any) -> Any:
        changes: dict[str, Any] = {}
        if items := getattr(record, "items", None):
            places = (place(item, skus) for item in items)
            changes["items"] = Lines(places) if isinstance(items, Lines) else tuple(places)
            if isinstance(items, Lines):
                changes["items"].line_of = items.line_of
        for key, names in (("station", site.stations), ("to", {*site.stations, CHARGER})):
            if given := getattr(record, key, None):
                changes[key] = place(given, names)
        return replace(record, **changes)

    orders = (
        replace(o, request=resolved(o.request), additions=tuple(map(resolved, o.additions)))
        for o in scenario.orders
    )
    events = (replace(each, what=resolved(each.what)) for each in scenario.events)
    return replace(scenario, orders=tuple(orders), events=tuple(events))
