"""Applies renames and a change of the step's duration to every part of a scenario."""

from __future__ import annotations

import math
import uuid
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from dmapd_fleet.core.model.fields import own_fields
from dmapd_fleet.core.model.requests import REQUESTS, TIME_FIELDS
from dmapd_fleet.core.model.scenario import Mishap
from dmapd_fleet.files.fields import to_name
from dmapd_fleet.files.scenarios.linked_sheets import file_named_by
from dmapd_fleet.files.yaml_file import Quoted

Renames = Mapping[str, Mapping[str, str]]
"""Maps `station`, `sku`, `robot`, `zone` and `door` each to `{old: new}`. SKUs may be merged."""

_EVENTS: dict[str | None, type] = {
    **{each.via.event: each for each in REQUESTS},
    **{each.__name__.lower(): each for each in Mishap.__subclasses__()},
}
_NAME_KEYS = {"station": "station", "sku": "sku"} | {
    key: subject
    for key, kind in _EVENTS.items()
    if key and (subject := own_fields(kind)[0].name) in ("robot", "sku", "zone", "door")
}
"""Maps each key of an order or an event that holds a name to the kind of thing that it names."""
_MIN_STEPS = dict.fromkeys((*TIME_FIELDS, "at", "after", "from"), 0) | {"steps": 1, "to": 1}
"""Maps each key of an order, an event or a period that holds steps to its smallest valid value."""


@dataclass(frozen=True)
class Revision:
    """A set of renames and a rescaling of steps.

    Its methods take values as `YamlFile` gives them, and return values of the same structure.
    """

    renames: Renames
    stretch: float = 1.0
    """The number of new steps that one old step lasts."""

    @property
    def changes_nothing(self) -> bool:
        pairs = (pair for names in self.renames.values() for pair in names.items())
        return self.stretch == 1 and all(old == new for old, new in pairs)

    def of_site(self, content: Mapping[str, Any]) -> dict[str, Any]:
        """Revise a whole file's content. `SiteFile.with_layout` sets durations and the battery."""
        revised = dict(content)
        for key, value in content.items():
            match key, value:
                case ("stations" | "skus", dict()) if key == "stations" or not file_named_by(value):
                    names = self._renamed_definitions(key.removesuffix("s"), list(value))
                    revised[key] = dict(zip(names, value.values(), strict=True))
                case "robots", list():
                    ids = self._renamed_definitions("robot", [robot["id"] for robot in value])
                    revised[key] = list(map(self._robot, value, ids))
                case ("orders" | "events", list()) | ("refill_crew", dict()):
                    revised[key] = self.of_script(value)
                case "station_hours", dict():
                    names = self._renamed_definitions("station", list(value))
                    revised[key] = dict(
                        zip(names, map(self.of_script, value.values()), strict=True)
                    )
                case "zones" | "doors", dict():
                    names = self._renamed_definitions(key.removesuffix("s"), list(value))
                    revised[key] = dict(zip(names, map(self._area, value.values()), strict=True))
                case "kinds", dict():
                    revised[key] = {name: self._kind(its) for name, its in value.items()}
                case "vans", dict():
                    revised[key] = {van: self._steps(at, 0) for van, at in value.items()}
        return revised

    def of_script(self, value: Any, key: str = "") -> Any:
        """Revise a list of orders or events, or a part of one that stands under `key`."""
        match value:
            case dict() if key == "add_robot":
                return self._robot(value, self._name("robot", value["id"]))
            case {"send": str(robot), "to": str(place)} if not key:
                # Here `to` is a station, and not the last step of a period.
                names = {"send": self._name("robot", robot), "to": self._name("station", place)}
                return {k: names.get(k) or self.of_script(each, k) for k, each in value.items()}
            case dict() if key != "metadata":
                return {inner: self.of_script(each, inner) for inner, each in value.items()}
            case list():
                # The entries of `items` are SKU names. Those of other lists, such as a cell's x and
                # y, must not be renamed.
                return [self.of_script(each, "sku" if key == "items" else "") for each in value]
            case str() if key in _NAME_KEYS:
                return self._name(_NAME_KEYS[key], value)
            case str() if key in _MIN_STEPS:
                return self._steps(value, _MIN_STEPS[key])
        return value

    def _name(self, kind: str, written: str) -> str:
        name = to_name(written)
        new = self.renames.get(kind, {}).get(name, name)
        return written if new == name else Quoted(new)

    def _renamed_definitions(self, kind: str, written: list[str]) -> list[str]:
        """Rename the entries that define stations, robots and the like, keeping their names unique.

        If a rename takes an existing entry's name, that entry gets a random name until
        `SiteFile.with_layout` removes it.
        """
        renames = self.renames.get(kind, {})
        old_by_new = {new: old for old, new in renames.items()}
        old_by_new |= {new: old for old, new in renames.items() if old == new}
        return [
            self._name(kind, text)
            if old_by_new.get(renames.get(name, name), name) == name
            else Quoted(uuid.uuid4().hex)
            for text, name in zip(written, map(to_name, written), strict=True)
        ]

    def _robot(self, robot: dict[str, Any], name: str) -> dict[str, Any]:
        return self._with_options(robot) | {"id": name}

    def _area(self, area: dict[str, Any]) -> dict[str, Any]:
        """Rescale a zone's hours or a door's timeout. A door's `opens_in` is part of the layout."""
        revised = dict(area)
        if "hours" in area:
            revised["hours"] = self.of_script(area["hours"])
        if area.get("timeout"):
            revised["timeout"] = self._steps(area["timeout"], 1)
        return revised

    def _kind(self, kind: dict[str, Any] | None) -> dict[str, Any] | None:
        if kind and (skus := kind.get("skus")):
            kind = kind | {
                "skus": self.of_script(skus, "sku" if isinstance(skus, str) else "items")
            }
        return kind and self._with_options(kind)

    def _with_options(self, robot: dict[str, Any]) -> dict[str, Any]:
        options = robot.get("driver_options") or {}
        revised = {self._option(key): value for key, value in options.items()}
        is_whole = options and len(revised) == len(options)
        return robot | ({"driver_options": revised} if is_whole else {})

    def _option(self, key: str) -> str:
        """Rename the station or the SKU in a driver option such as `station.west.height`."""
        kind, _, rest = key.partition(".")
        name, _, parameter = rest.rpartition(".")
        if kind not in ("station", "sku") or not name.strip():
            return key
        return Quoted(f"{kind}.{self._name(kind, name)}.{parameter}")

    def _steps(self, written: str, least: int) -> str:
        try:
            steps = float(written)
        except ValueError:
            return written  # A clock time or `none` does not depend on the step.
        if self.stretch == 1 or not math.isfinite(steps):
            return written
        if not steps.is_integer():
            return str(round(steps * self.stretch, 3))
        return str(max(math.floor(steps * self.stretch + 0.5), least))
