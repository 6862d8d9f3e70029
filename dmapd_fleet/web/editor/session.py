"""Reads, checks and saves one site file for the editor's page."""

from __future__ import annotations

import contextlib
import hashlib
import io
import os
import shutil
import threading
from collections.abc import Iterator
from itertools import chain, count, islice
from pathlib import Path
from typing import Any, NamedTuple

from PIL import Image, ImageOps

from dmapd_fleet.core.model.grid import Cell, Grid
from dmapd_fleet.drivers.preflight import bad_options, shared_vehicles
from dmapd_fleet.files.document_error import DocumentError
from dmapd_fleet.files.errors import InputError
from dmapd_fleet.files.maps.grid_picture import draw_map_under_grid
from dmapd_fleet.files.maps.nav2 import OccupancyMap, load_occupancy_map
from dmapd_fleet.files.metres import Ruler
from dmapd_fleet.files.scenarios.editing.areas import AREAS, areas_of
from dmapd_fleet.files.scenarios.editing.provided import provided
from dmapd_fleet.files.scenarios.editing.site_file import SiteFile, encoded, replace_file
from dmapd_fleet.files.scenarios.linked_sheets import file_named_by
from dmapd_fleet.files.scenarios.reader import NAMING_FILES, Inspection
from dmapd_fleet.files.text import read_bytes
from dmapd_fleet.files.yaml_file import YamlFile
from dmapd_fleet.sim.survey import survey
from dmapd_fleet.web.api.views import SiteView
from dmapd_fleet.web.editor.draft import Draft

_MAX_FINDINGS = 100
_VERSIONS_KEPT = 4
"""This many versions of the file are remembered for pages that still work on an old one."""
_MAX_BACKDROP_PIXELS = 4096
"""The longest side of the picture of the map that is shown under the grid."""
_MAX_PIXELS_PER_CELL = 48


class FileChangedError(Exception):
    """The file on disk has changed since the page read it."""


class WouldUnlinkError(Exception):
    """Saving would copy into the site file the walls, SKUs or orders that another file holds."""

    def __init__(self, files: dict[str, str]) -> None:
        super().__init__(files)
        self.files = files
        """The names of those other files, by the site file's keys that refer to them."""


class CheckFinding(NamedTuple):
    """One of `dmapd check`'s findings."""

    is_error: bool
    text: str
    cell: Cell | str | None
    """A lane graph's place is given by name, since a draft's robots can change its number."""


class EditingSession:
    """The editing of one site file. Its methods raise `InputError` for bad input.

    A `draft` is the JSON that `Draft` takes. A `version` is the hash of the file as the page read
    it, by which a change on disk is noticed.
    """

    def __init__(self, path: Path) -> None:
        self.path, self._saving = path, threading.Lock()
        self._latest = SiteFile(path)
        self._in_use: dict[str, SiteFile] = {}
        """The versions of the file that pages last worked on, by their hashes, oldest first."""

    def read(self) -> dict[str, Any]:
        """Read the file again, and return all that the page needs to show it."""
        site = self._latest = SiteFile(self.path)
        ruler, problem = site.ruler, ""
        try:
            occupancy = _occupancy(site)
        except InputError as error:
            occupancy, problem = None, f"The map cannot be shown: {error.cause}"
        corners = [ruler.frame.to_world(ruler.grid, cell) for cell in ((0, 0), (1, 0), (0, 1))]
        # A polygon also gains the cells of any wall that the user takes out from under it.
        no_walls = Ruler(ruler.frame, ruler.graph or Grid.open(ruler.grid.width, ruler.grid.height))
        return {
            "name": self.path.name,
            "version": _version(site.data),
            "layout": site.layout,
            "polygons": {key: site.areas(key).under_polygons(no_walls) for key in AREAS},
            "kinds": {
                name: its.settings for name, its in site.inspection.scenario.site.kinds.items()
            },
            "cell_size": ruler.frame.cell_size,
            "corners": corners,
            "backdrop": bool(occupancy),
            "lanes": _lanes(site, occupancy),
            "problem": problem,
        }

    def backdrop(self) -> bytes | None:
        """Return the site's Nav2 map as a PNG with a transparent floor, aligned to any grid."""
        site = self._latest
        if not (occupancy := _occupancy(site)):
            return None
        grid, picture = site.ruler.grid, io.BytesIO()
        if site.ruler.graph:
            shades = Image.fromarray(occupancy.shades())
            shades.thumbnail((_MAX_BACKDROP_PIXELS, _MAX_BACKDROP_PIXELS))
        else:
            most = min(_MAX_BACKDROP_PIXELS // max(grid.width, grid.height), _MAX_PIXELS_PER_CELL)
            shades = draw_map_under_grid(occupancy, site.ruler.frame, grid, max(most, 1), border=1)
        image = Image.new("LA", shades.size, 255)
        image.putalpha(ImageOps.invert(shades))
        image.save(picture, "PNG")
        return picture.getvalue()

    def check(self, draft: str, version: str) -> list[CheckFinding]:
        inspection = Draft(self._base(version), draft).inspection
        findings = list(islice(_findings(inspection), _MAX_FINDINGS))
        if graph := inspection.scenario.site.graph:
            return [
                f._replace(cell=graph.label(f.cell)) if isinstance(f.cell, tuple) else f
                for f in findings
            ]
        return findings

    def save(self, draft: str, version: str, *, may_unlink: bool) -> str:
        """Save a draft and return the new version. A file without errors may not gain one."""
        with self._saving:
            self._require_version(version)
            site = SiteFile(self.path)
            edit = Draft(site, draft)
            if (error := next(edit.inspection.document_errors(), None)) and not any(
                site.inspection.document_errors()
            ):
                raise InputError(
                    "",
                    _place(error, edit.inspection),
                    f"{error.cause} (put the errors right first)",
                )
            text = edit.text()
            if not may_unlink and (unlinked := _unlinked(site, text)):
                raise WouldUnlinkError(unlinked)
            # Producing the text may have taken long enough for the file to change again.
            self._require_version(version)
            if text != site.file.text:
                replace_file(self.path, text, like=site.data)
            self._latest = SiteFile(self.path)
            self._base(saved := _version(self._latest.data))
            return saved

    def save_copy(self, draft: str, version: str) -> str:
        """Save a draft of that version in a new file beside the site, and return its name."""
        site = self._base(version)
        data = encoded(Draft(site, draft).text(), like=site.data)
        names = (self.path.with_stem(f"{self.path.stem}-copy{n}") for n in count(1))
        path = next(each for each in names if not os.path.lexists(each))
        with path.open("xb") as file:
            with contextlib.suppress(FileNotFoundError):
                shutil.copymode(self.path, path)
            file.write(data)
        return path.name

    def _require_version(self, version: str) -> None:
        if not self.path.exists():
            raise FileChangedError("the file has been deleted or moved")
        if _version(read_bytes(self.path)) != version:
            raise FileChangedError("the file has changed since this page read it")

    def _base(self, version: str) -> SiteFile:
        """Return and remember the file at this version, or the latest if that one is forgotten."""
        latest, known = self._latest, dict(self._in_use)
        earlier = known.pop(version, latest)
        site = latest if _version(latest.data) == version else earlier
        self._in_use = dict([*known.items(), (version, site)][-_VERSIONS_KEPT:])
        return site


def _occupancy(site: SiteFile) -> OccupancyMap | None:
    if not (name := site.named_file("backdrop")):
        return None
    with site.file.locating_errors():
        return load_occupancy_map(site.file.existing_path(name, ("backdrop",)))


def _lanes(site: SiteFile, occupancy: OccupancyMap | None) -> dict[str, Any] | None:
    """Describe the site's lane graph, what its file provides, and where the backdrop lies."""
    if not site.ruler.graph:
        return None
    view, given = SiteView.of(site.inspection.scenario.site), provided(site.inspection)
    places = {key: getattr(given, key) for key in ("stations", "parking", "chargers")}
    box = occupancy and (
        *occupancy.position(0, 0),
        *occupancy.position(*occupancy.free.shape[::-1]),
    )
    return view.model_dump(include={"graph", "lifts"}) | {
        "given": places | areas_of(given),
        "backdrop": box,
    }


def _unlinked(site: SiteFile, text: str) -> dict[str, str]:
    """Return the files that the site refers to now, and would no longer refer to with `text`."""
    names = {key: name for key in NAMING_FILES if (name := site.named_file(key))}
    content = YamlFile(site.path, text).content if names else {}
    return {key: name for key, name in names.items() if not file_named_by(content.get(key))}


def _place(error: DocumentError, inspection: Inspection) -> str:
    """Say where an error is, naming an order or a robot by its id instead of its list index."""
    match error.where:
        case ("orders", int(at), *rest):
            name = f"order {inspection.scenario.orders[at].request.order}"
        case ("robots", int(at), *rest):
            name = f"robot {inspection.scenario.robots[at].id}"
        case _:
            return error.place
    return f"{name}, {DocumentError(tuple(rest), '').place}" if rest else name


def _cell(error: DocumentError, inspection: Inspection) -> Cell | None:
    """Return the cell of an error, or else one of the zone or the robot that it is about."""
    match error.cell or error.where:
        case ("zones", str(name), *_):
            return inspection.scenario.site.zones[name].cells[0]
        case ("robots", int(at), "kind"):
            return inspection.scenario.robots[at].start
    return error.cell


def _findings(inspection: Inspection) -> Iterator[CheckFinding]:
    errors = (
        CheckFinding(True, f"{_place(f, inspection)}: {f.cause}", _cell(f, inspection))
        for f in inspection.document_errors()
    )
    warnings = (
        CheckFinding(False, f"{f.place}: {f.cause}", f.cell) for f in survey(inspection.scenario)
    )
    robots, site = inspection.scenario.robots, inspection.scenario.site
    doubts = chain(bad_options(robots, site), shared_vehicles(robots))
    return chain(errors, warnings, (CheckFinding(False, str(each), None) for each in doubts))


def _version(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()
