"""A Nav2 occupancy map: a YAML file and the image that it names."""

from __future__ import annotations

import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np
from numpy.typing import NDArray
from PIL import Image
from pydantic import BeforeValidator, ConfigDict, Field

from dmapd_fleet.formats.errors import InputError
from dmapd_fleet.formats.fields import Entry, parse
from dmapd_fleet.formats.yaml_file import YamlFile

MAX_PIXELS = 64_000_000
UNKNOWN_GREY = 205
"""The shade in which map savers write unknown space, even where `free_thresh` makes it free."""
_GREY_DRIFT = 2.5
"""How far an image editor's colour conversion may have moved it."""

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
    """Pixels, indexed `[row, column]` from the top left. One that is neither kind is unknown."""

    free: NDArray[np.bool_]
    occupied: NDArray[np.bool_]
    resolution: float
    origin: tuple[float, float]
    """Of the image's lower left corner, in metres."""
    yaw: float
    image: Path
    unknown_under_threshold: int = 0
    """Pixels of unknown space that `free_thresh` alone would have made free."""


def load_occupancy_map(path: Path) -> OccupancyMap:
    """Read a map as Nav2's map server would, except that unknown space is never free."""
    file = YamlFile(path)
    with file.blamed():
        entry = parse(_MapEntry, file.content)
        image = file.beside(entry.image, ("image",))
    shade, known = _load_image(image)
    occupancy = shade if entry.negate else 1 - shade
    if entry.mode == "raw":
        # A pixel's value is a percentage, and one above 100 means unknown.
        occupancy = (shade * 255).round() / 100
        known &= occupancy <= 1
    occupied = known & (occupancy > entry.occupied_thresh)
    free = known & ~occupied & (occupancy < entry.free_thresh)
    grey = np.zeros_like(free)
    if entry.mode != "raw":
        grey = free & (np.abs((1 - occupancy) * 255 - UNKNOWN_GREY) < _GREY_DRIFT)
    origin, yaw = entry.origin[:2], entry.origin[2]
    return OccupancyMap(
        free & ~grey, occupied, entry.resolution, origin, yaw, image, int(grey.sum())
    )


def _load_image(path: Path) -> tuple[NDArray[np.floating[Any]], NDArray[np.bool_]]:
    """Each pixel's shade, from 0 for black to 1, and whether it is opaque."""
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
