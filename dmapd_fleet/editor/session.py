"""One site file, as the editor's page reads, checks and saves it."""

from __future__ import annotations

import hashlib
import io
import threading
from collections.abc import Iterator
from itertools import chain, islice
from pathlib import Path
from typing import Any, NamedTuple

from PIL import Image, ImageOps

from dmapd_fleet.drivers.preflight import bad_options, shared_vehicles
from dmapd_fleet.formats.errors import InputError
from dmapd_fleet.formats.grid_picture import under
from dmapd_fleet.formats.linked_sheets import file_named_by
from dmapd_fleet.formats.nav2 import load_occupancy_map
from dmapd_fleet.formats.scenario import NAMING_FILES, Inspection
from dmapd_fleet.formats.site_file import SiteFile, layout_of, replace_file
from dmapd_fleet.formats.text import read_bytes
from dmapd_fleet.formats.yaml_file import YamlFile
from dmapd_fleet.model.grid import Cell
from dmapd_fleet.sim.survey import survey

MOST_FINDINGS = 100
_BACKDROP_SIDE = 4096
_PIXELS_A_CELL = 48


class ChangedError(Exception):
    """The file is not what the page last read."""


class Mark(NamedTuple):
    """One of `dmapd check`'s findings."""

    is_error: bool
    text: str
    cell: Cell | None


class EditingSession:
    """Its methods raise `InputError`. A draft is JSON with the keys of a layout."""

    def __init__(self, path: Path) -> None:
        self.path, self._site, self._saving = path, SiteFile(path), threading.Lock()

    def read(self) -> dict[str, Any]:
        """All that the page needs, as the file is now."""
        site = self._site = SiteFile(self.path)
        ruler, problem = site.ruler, ""
        try:
            has_backdrop = bool(self.backdrop())
        except InputError as error:
            has_backdrop, problem = False, f"The map cannot be shown: {error.cause}"
        corners = [ruler.frame.to_world(ruler.grid, cell) for cell in ((0, 0), (1, 0), (0, 1))]
        return {
            "name": self.path.name,
            "version": _version(site.data),
            "layout": site.layout,
            "cell_size": ruler.frame.cell_size,
            "corners": corners,
            "backdrop": has_backdrop,
            "problem": problem,
            "linked": {key: name for key in ("map", "skus") if (name := site.named_file(key))},
        }

    def backdrop(self) -> bytes | None:
        """The site's Nav2 map under its grid, as a PNG in which the floor is clear."""
        site = self._site
        if not (name := site.named_file("backdrop")):
            return None
        with site.file.blamed():
            occupancy = load_occupancy_map(site.file.beside(name, ("backdrop",)))
        grid, picture = site.ruler.grid, io.BytesIO()
        scale = max(min(_BACKDROP_SIDE // max(grid.width, grid.height), _PIXELS_A_CELL), 1)
        shades = under(occupancy, site.ruler.frame, grid, scale, border=1)
        image = Image.new("LA", shades.size, 255)
        image.putalpha(ImageOps.invert(shades))
        image.save(picture, "PNG")
        return picture.getvalue()

    def check(self, draft: str) -> list[Mark]:
        return list(islice(_marks(self._inspect(self._site, draft)), MOST_FINDINGS))

    def save(self, draft: str, version: str) -> str:
        """Gives the new version. A file that was sound stays so."""
        with self._saving:
            if _version(read_bytes(self.path)) != version:
                raise ChangedError
            site = SiteFile(self.path)
            inspection = self._inspect(site, draft)
            if (flaw := next(inspection.flaws(), None)) and not any(site.inspection.flaws()):
                raise InputError("", flaw.place, f"{flaw.cause} (put the errors right first)")
            text = site.with_layout(layout_of(inspection))
            # Writing the text may have taken a while.
            if _version(read_bytes(self.path)) != version:
                raise ChangedError
            if text != site.file.text:
                replace_file(self.path, text, like=site.data)
            self._site = SiteFile(self.path)
            return _version(self._site.data)

    def _inspect(self, site: SiteFile, draft: str) -> Inspection:
        keys = YamlFile("", draft).content
        if not isinstance(keys, dict) or keys.keys() != site.layout.keys():
            raise InputError("", "", f"a layout has the keys {', '.join(site.layout)}")
        if any(file_named_by(keys.get(key)) for key in NAMING_FILES):
            raise InputError("", "", "a layout names no file")
        try:
            return site.inspect_with(keys)
        except InputError as error:
            # The file's lines say nothing about a draft.
            raise InputError("", error.place.partition(", ")[2], error.cause) from None


def _marks(inspection: Inspection) -> Iterator[Mark]:
    errors = (Mark(True, f"{f.place}: {f.cause}", f.cell) for f in inspection.flaws())
    warnings = (Mark(False, f"{f.place}: {f.cause}", f.cell) for f in survey(inspection.scenario))
    robots, site = inspection.scenario.robots, inspection.scenario.site
    doubts = chain(bad_options(robots, site), shared_vehicles(robots))
    return chain(errors, warnings, (Mark(False, str(each), None) for each in doubts))


def _version(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()
