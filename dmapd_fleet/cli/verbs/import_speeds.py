"""The part of `dmapd import` that turns a Nav2 speed mask into zones."""

from __future__ import annotations

import math
from enum import StrEnum
from pathlib import Path
from typing import NamedTuple

from dmapd_fleet.cli.reading import tell
from dmapd_fleet.core.model.floor_rules import Zone
from dmapd_fleet.core.model.limits import MIN_SPEED
from dmapd_fleet.core.model.words import plural
from dmapd_fleet.files.errors import InputError
from dmapd_fleet.files.maps.gridding import Gridding
from dmapd_fleet.files.maps.speed_mask import ZONE_PREFIX, SpeedMask, SpeedScale
from dmapd_fleet.files.scenarios.editing.edit import Edit
from dmapd_fleet.files.scenarios.editing.site_text import edited
from dmapd_fleet.files.scenarios.writer import zone_entry
from dmapd_fleet.files.yaml_file import YamlFile


class SpeedUnit(StrEnum):
    PERCENT = "percent"
    METRES_A_SECOND = "m/s"


class SpeedOptions(NamedTuple):
    path: Path
    scale: SpeedScale


def speed_options(
    mask: Path | None, base: float | None, multiplier: float | None, unit: SpeedUnit | None
) -> SpeedOptions | None:
    """Check the command's options. With none but the mask, darker pixels are slower."""
    numbers = {"--speed-base": base, "--speed-multiplier": multiplier}
    for flag, value in (numbers | {"--speed-unit": unit}).items():
        if value is not None and not mask:
            raise InputError(flag, "", "needs --speed-mask")
    for flag, number in numbers.items():
        if number is not None and not math.isfinite(number):
            raise InputError(flag, "", "must be a number")
    if not mask:
        return None
    is_percent = unit is not SpeedUnit.METRES_A_SECOND
    if base is None and multiplier is None and is_percent:
        base, multiplier = 100, -1
    if base is None or multiplier is None:
        cause = "give both --speed-base and --speed-multiplier, as Nav2's filter info server has"
        raise InputError(mask, "", f"{cause} them")
    return SpeedOptions(mask, SpeedScale(base, multiplier, is_percent))


def speed_zones(
    mask: SpeedMask, options: SpeedOptions, laid: Gridding, step_seconds: float
) -> dict[str, Zone]:
    """Return a mask's zones, and say how it was read."""
    (name, scale), top_speed = options, laid.frame.cell_size / step_seconds
    found = mask.zones(laid.grid, laid.frame, scale, top_speed)
    formula = f"{scale.base:g} {'-' if scale.multiplier < 0 else '+'} {abs(scale.multiplier):g}"
    unit = "percent of top speed" if scale.is_percent else "m/s"
    tell(f"{name} is read as {formula} x value, in {unit}.")
    if not scale.is_percent:
        tell(f"Top speed is one cell a step, {top_speed:.4g} m/s. Import again if you change that.")
    if speeds := [zone.speed for zone in found.zones.values()]:
        cells = plural(sum(len(zone.cells) for zone in found.zones.values()), "cell")
        tell(f"It slows {cells} in {plural(len(speeds), 'zone')}, down to {min(speeds):.0%}.")
    else:
        tell(f"warning: {name} slows none of the floor; check its origin, mode and scale.")
    for count, trouble in (
        (found.unknown, "unknown pixels, which set no limit; is its mode scale?"),
        (found.out_of_range, "a limit of 0 or out of range, which Nav2 takes as none."),
        (found.too_slow, f"a limit under {MIN_SPEED:.0%}, which is raised to that."),
    ):
        if count:
            tell(f"warning: in {plural(count, 'cell')}, {name} has {trouble}")
    return found.zones


def with_speed_zones(file: YamlFile, zones: dict[str, Zone]) -> str:
    """Return a site's text with these zones in place of those from an earlier mask."""
    before = file.content.get("zones") or {}
    own = {name: entry for name, entry in before.items() if not name.startswith(ZONE_PREFIX)}
    after = own | {name: zone_entry(zone) for name, zone in zones.items()}
    return edited(file, {"zones": Edit(before, after)})
