"""The part of `dmapd import` that lays a grid on a Nav2 map."""

from __future__ import annotations

import math
import re
from pathlib import Path
from typing import NamedTuple

from dmapd_fleet.cli.output import check_writable, write_file, writing
from dmapd_fleet.cli.reading import tell
from dmapd_fleet.cli.verbs.import_speeds import SpeedOptions, speed_zones, with_speed_zones
from dmapd_fleet.core.model.floor_rules import Zone
from dmapd_fleet.core.model.scenario import Scenario
from dmapd_fleet.core.model.site import Site
from dmapd_fleet.core.model.words import plural
from dmapd_fleet.files.errors import InputError
from dmapd_fleet.files.maps.floor_loss import floor_loss
from dmapd_fleet.files.maps.grid_picture import draw_gridding
from dmapd_fleet.files.maps.gridding import Gridding, lay_grid
from dmapd_fleet.files.maps.nav2 import UNKNOWN_GREY, OccupancyMap, load_occupancy_map
from dmapd_fleet.files.maps.resampling import drawn_walls, keep_out
from dmapd_fleet.files.maps.speed_mask import SpeedMask
from dmapd_fleet.files.scenarios.editing.regridding import regridded
from dmapd_fleet.files.scenarios.editing.site_file import SiteFile, relative_name, replace_file
from dmapd_fleet.files.scenarios.writer import dump_scenario, flow
from dmapd_fleet.files.text import read_bytes
from dmapd_fleet.files.yaml_file import YamlFile
from dmapd_fleet.sim.survey import lack_of_slack

_AREAS_NAMED = 5


class MapOptions(NamedTuple):
    radius: float
    cell_size: float
    turn: float | None
    keepouts: list[Path]
    keeps_walls: bool
    speeds: SpeedOptions | None = None


def import_map(
    path: Path,
    occupancy: OccupancyMap,
    options: MapOptions,
    output: Path | None,
    picture: Path | None,
) -> None:
    """Write a new site, or replace an existing site's grid, and say how much floor is lost."""
    picture = picture or (output.with_name(f"{output.stem}-grid.png") if output else None)
    masks = {mask: load_occupancy_map(mask) for mask in options.keepouts}
    inputs: dict[Path, OccupancyMap | SpeedMask] = {path: occupancy, **masks}
    if speeds := options.speeds:
        inputs[speeds.path] = speed_mask = SpeedMask.load(speeds.path)
    images = [each.image for each in inputs.values()]
    check_writable(output, *images)
    check_writable(picture, *inputs, *images, output)
    earlier = _earlier_site(output)
    if pixels := occupancy.unknown_under_threshold:
        tell(
            f"{plural(pixels, 'pixel is', 'pixels are')} grey {UNKNOWN_GREY}, which is unknown "
            "space. That is blocked, though free_thresh would make it floor; paint any floor white."
        )
    for name, each in inputs.items():
        if each.ignored_yaw:
            tell(
                f"{name} has a yaw of {each.ignored_yaw:g} rad in its origin. Nav2's localiser and "
                "costmaps ignore that, so it is imported unturned, as the robots will read it."
            )
    for name, mask in masks.items():
        occupancy = _masked(occupancy, mask, name)
    if earlier and options.keeps_walls:
        occupancy = _with_walls_of(earlier, occupancy)
    try:
        laid = lay_grid(occupancy, options.cell_size, options.turn)
    except ValueError as error:
        raise InputError(path, "", str(error)) from None
    step_seconds = earlier.inspection.scenario.step_seconds if earlier else Scenario.step_seconds
    zones = speed_zones(speed_mask, speeds, laid, step_seconds) if speeds else None
    if earlier:
        _regrid(earlier, laid, relative_name(path, output), zones)
    else:
        scenario = Scenario(Site(laid.grid, frame=laid.frame, zones=zones or {}), robots=())
        title = f"Imported from {path.name}. Use `dmapd edit` to add what stands on the floor."
        backdrop = f"backdrop: {flow(relative_name(path, output))}\n"
        write_file(output, dump_scenario(scenario, title) + backdrop)
    _describe(laid, options.radius)
    if picture:
        with writing(picture):
            draw_gridding(laid).save(picture, "PNG")
        tell(f"Check the grid against the map in {picture}")


def _earlier_site(output: Path | None) -> SiteFile | None:
    """Return the site that the output file already holds, if it has more than a bare grid."""
    data = read_bytes(output).replace(b"\0", b"") if output and output.is_file() else b""
    if all(re.search(rb"(?m)^\W*%b\W*:" % key, data) for key in (b"image", b"resolution")):
        raise InputError(output, "", "is a Nav2 map, which would be written over")
    if not output or b"map" not in data:
        return None
    try:
        site = SiteFile(output)
    except InputError as error:
        raise InputError(
            error.source, error.place, f"{error.cause} (it is left as it is)"
        ) from None
    return site if site.file.content.keys() - {"format", "map", "frame", "backdrop"} else None


def _masked(occupancy: OccupancyMap, mask: OccupancyMap, name: Path) -> OccupancyMap:
    masked = keep_out(occupancy, mask)
    if lost := int(occupancy.free.sum() - masked.free.sum()):
        tell(f"{name} keeps robots out of {lost * occupancy.resolution**2:,.1f} m2 of floor.")
    else:
        tell(f"warning: {name} covers none of the floor; check its origin and its resolution.")
    return masked


def _with_walls_of(site: SiteFile, occupancy: OccupancyMap) -> OccupancyMap:
    mask, cells = drawn_walls(occupancy, site.ruler.grid, site.ruler.frame)
    if cells:
        tell(
            f"The map has floor in {plural(cells, 'cell')} that {site.path} blocks, such as drawn "
            "walls and earlier keepouts. Those stay blocked; --no-keep-walls frees them."
        )
    return keep_out(occupancy, mask)


def _regrid(site: SiteFile, laid: Gridding, backdrop: str, zones: dict[str, Zone] | None) -> None:
    text = regridded(site, laid.grid, laid.frame, backdrop)
    if zones is not None:
        text = with_speed_zones(YamlFile(site.path, text), zones)
    with writing(site.path):
        replace_file(site.path, text, like=site.data)
    tell(f"{site.path} has a new grid. What stands on it stays put in the building.")
    if (before := site.ruler.frame.cell_size) != (now := laid.frame.cell_size):
        scenario = site.inspection.scenario
        counts = {"top speed": (1 / scenario.step_seconds, "m/s")}
        if battery := scenario.site.battery:
            counts["battery range"] = battery.range, "m"
        for name, (cells, unit) in counts.items():
            tell(
                f"warning: the {name} counts cells, so it was {cells * before:.4g} {unit} and is "
                f"now {cells * now:.4g}. Set it again in dmapd edit's Settings."
            )
    if misfits := sum(1 for _ in SiteFile(site.path).inspection.document_errors()):
        tell(f"warning: {misfits} of its places do not fit the new grid; dmapd edit shows them.")


def _describe(laid: Gridding, radius: float) -> None:
    grid, cell_size, loss = laid.grid, laid.frame.cell_size, floor_loss(laid, radius)
    tell(f"{grid.width} x {grid.height} cells of {cell_size:g} m, {grid.free.sum()} of them free.")
    if turn := laid.occupancy.yaw:
        tell(f"The grid is turned by {math.degrees(turn):.1f} degrees to the map's image.")
    tell(f"It loses {loss.lost:.0%} of the {loss.drivable:,.0f} m2 that a robot could drive on.")
    if len(laid.cut_off):
        more = plural(len(laid.cut_off), "more cell is", "more cells are")
        tell(f"{more} clear but cut off, and so blocked.")
    for area in loss.cut_off[:_AREAS_NAMED]:
        x, y = area.position
        why = "no row of cells fits the way there" if area.is_drivable else "no robot can get there"
        tell(f"Cut off: {area.square_metres:,.0f} m2 round [{x:.1f} m, {y:.1f} m]; {why}.")
    if rest := loss.cut_off[_AREAS_NAMED:]:
        areas = plural(len(rest), "smaller area")
        tell(f"Cut off: {sum(a.square_metres for a in rest):,.0f} m2 in {areas}.")
    if cause := lack_of_slack(radius, cell_size):
        tell(f"warning: {cause} (--cell-size).")
