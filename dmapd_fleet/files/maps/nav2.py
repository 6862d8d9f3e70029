"""Reads a Nav2 occupancy map, which is a YAML file and the image that it names."""

from __future__ import annotations

import math
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np
from numpy.typing import NDArray
from PIL import Image
from pydantic import BeforeValidator, ConfigDict, Field

from dmapd_fleet.files.errors import InputError
from dmapd_fleet.files.fields import Entry, parse
from dmapd_fleet.files.other_formats import refuse_image, refuse_layout
from dmapd_fleet.files.yaml_file import YamlFile

MAX_PIXELS = 64_000_000
UNKNOWN = -1
UNKNOWN_GREY = 205
"""The shade in which map savers write unknown space, even where `free_thresh` makes it free."""
_GREY_TOLERANCE = 2.5
"""An image editor's colour conversion may shift `UNKNOWN_GREY` by up to this many levels."""

_Pixels = NDArray[np.floating[Any]]
_Share = Annotated[float, Field(ge=0, le=1)]
_Mode = Annotated[
    Literal["trinary", "scale", "raw"], BeforeValidator(lambda mode: str(mode).lower())
]


class _MapEntry(Entry):
    # The format is Nav2's, and mapping tools add keys of their own.
    model_config = ConfigDict(extra="ignore")

    image: str
    resolution: Annotated[float, Field(gt=0, le=1000)]
    origin: tuple[float, float, float]
    free_thresh: _Share
    occupied_thresh: _Share
    negate: bool = False
    mode: _Mode = "trinary"


@dataclass(frozen=True, eq=False)
class OccupancyMap:
    """Masks of a map's free and occupied pixels, indexed `[row, column]` from the top left.

    A pixel that is in neither mask is unknown space. `resolution` is in metres a pixel.
    """

    free: NDArray[np.bool_]
    occupied: NDArray[np.bool_]
    resolution: float
    origin: tuple[float, float]
    """The position of the image's lower left corner in the map frame, in metres."""
    yaw: float
    image: Path
    unknown_under_threshold: int = 0
    """The number of unknown pixels that `free_thresh` alone would have made free."""
    ignored_yaw: float = 0.0
    """The yaw in the file's `origin`, in radians. Like Nav2, the reader does not apply it."""

    @property
    def to_world(self) -> NDArray[np.float64]:
        """The homogeneous transform from a pixel's column and row to metres in the map frame."""
        cos, sin = self.resolution * math.cos(self.yaw), self.resolution * math.sin(self.yaw)
        (x, y), height = self.origin, len(self.free)
        return np.array([[cos, sin, x - height * sin], [sin, -cos, y + height * cos], [0, 0, 1]])

    def position(self, column: float, row: float) -> tuple[float, float]:
        """Convert a point of the image to metres in the map frame."""
        x, y, _ = (self.to_world @ (column, row, 1)).tolist()
        return round(x, 6) + 0, round(y, 6) + 0

    def shades(self) -> NDArray[np.uint8]:
        """Return a greyscale image, with floor white, obstacles black and unknown space grey."""
        shades = np.full(self.free.shape, 200, dtype=np.uint8)
        shades[self.free], shades[self.occupied] = 255, 0
        return shades


def load_occupancy_map(path: Path) -> OccupancyMap:
    """Read a map as a robot that runs Nav2 would, except that unknown space is never free.

    The map server passes on the yaw in `origin`, but AMCL, the static layer and the keepout filter
    read only the position. So the image lies along the frame's axes, whatever the yaw.
    """
    return _classified(*_read(path))


def load_mask_values(path: Path) -> tuple[NDArray[np.int8], OccupancyMap]:
    """Return the values that Nav2's map server would publish for a mask, and where it lies.

    A value is from 0 to 100, or `UNKNOWN`.
    """
    entry, image, occupancy, known = _read(path)
    values = occupancy * 100
    if entry.mode != "raw":
        low, high = entry.free_thresh, entry.occupied_thresh
        values = np.clip((occupancy - low) / max(high - low, 1e-9), 0, 1) * 100
        if entry.mode == "trinary":
            known = known & ((occupancy < low) | (occupancy > high))
    rounded = np.where(known, values.round(), UNKNOWN).astype(np.int8)
    return rounded, _classified(entry, image, occupancy, known)


def _read(path: Path) -> tuple[_MapEntry, Path, _Pixels, NDArray[np.bool_]]:
    """Return a map's keys, its image's path, each pixel's occupancy and a mask of known pixels."""
    refuse_image(path)
    file = YamlFile(path)
    if isinstance(file.content, dict) and "image" not in file.content:
        refuse_layout(path, file.content)
        if "map" in file.content:
            raise InputError(path, "", "is a site already, not a Nav2 map")
    with file.locating_errors():
        entry = parse(_MapEntry, file.content)
        image = file.existing_path(entry.image, ("image",))
    shade, known = _load_image(image)
    occupancy = shade if entry.negate else 1 - shade
    if entry.mode == "raw":
        # A pixel's value is a percentage, and one above 100 means unknown.
        occupancy = (shade * 255).round() / 100
        known &= occupancy <= 1
    return entry, image, occupancy, known


def _classified(
    entry: _MapEntry, image: Path, occupancy: _Pixels, known: NDArray[np.bool_]
) -> OccupancyMap:
    occupied = known & (occupancy > entry.occupied_thresh)
    free = known & ~occupied & (occupancy < entry.free_thresh)
    grey = np.zeros_like(free)
    if entry.mode != "raw":
        grey = free & (np.abs((1 - occupancy) * 255 - UNKNOWN_GREY) < _GREY_TOLERANCE)
    x, y, yaw = entry.origin
    return OccupancyMap(
        free & ~grey, occupied, entry.resolution, (x, y), 0.0, image, int(grey.sum()), yaw
    )


def _load_image(path: Path) -> tuple[_Pixels, NDArray[np.bool_]]:
    """Return each pixel's brightness, from 0 for black to 1, and a mask of the opaque pixels."""
    too_large = InputError(path, "", f"has more than the limit of {MAX_PIXELS:,} pixels")
    try:
        with warnings.catch_warnings(action="ignore"), Image.open(path) as image:
            if image.width * image.height > MAX_PIXELS:
                raise too_large
            if image.mode.startswith("I"):
                shade = np.asarray(image, dtype=np.float32) / 65535
                return shade, np.ones((image.height, image.width), dtype=np.bool_)
            pixels = np.asarray(image.convert("RGBA"))
    except Image.DecompressionBombError:
        raise too_large from None
    except InputError:
        raise
    except (OSError, ValueError, SyntaxError) as error:
        raise InputError(path, "", f"cannot be read as an image: {error}") from None
    return pixels[..., :3].mean(axis=2, dtype=np.float32) / 255, pixels[..., 3] == 255
