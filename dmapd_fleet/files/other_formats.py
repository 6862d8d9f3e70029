"""Recognises files of other formats that users give in place of a map or a scenario."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from dmapd_fleet.files.errors import InputError
from dmapd_fleet.files.layouts.formats import format_of

_IMAGE_SUFFIXES = ".pgm", ".png", ".bmp", ".jpg", ".jpeg"


def refuse_image(path: Path) -> None:
    """Raise `InputError` if this is a Nav2 map's image rather than its YAML file."""
    if path.suffix.lower() in _IMAGE_SUFFIXES:
        cause = "is an image; give the map's YAML file, which names it and has its resolution"
        raise InputError(path, "", cause)


def refuse_layout(path: Path, content: Any) -> None:
    """Raise `InputError` if a file with this content, or this text, is a lane graph's layout."""
    if kind := format_of(content):
        advice = "A scenario names it as its map's file, and dmapd import writes such a scenario"
        raise InputError(path, "", f"is {kind}. {advice}")
