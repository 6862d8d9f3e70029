"""Tells the formats of layouts from each other, and from other files."""

from __future__ import annotations

import re
from enum import StrEnum
from pathlib import Path
from typing import Any

from dmapd_fleet.files.text import read_bytes


class Format(StrEnum):
    LIF = "a LIF layout"
    NAV2 = "a Nav2 route graph"
    RMF = "an Open-RMF building or navigation graph"
    OPENTCS = "an openTCS model"


_KEYS = {Format.LIF: "layouts", Format.NAV2: "features", Format.RMF: "levels"}
_SUFFIXES = ".json", ".geojson", ".lif", ".yaml", ".yml", ".xml"
_PADDING = b"\0\xef\xbb\xbf\xfe\xff \t\r\n"
"""The bytes of byte-order marks and of white space, in UTF-8 and UTF-16."""
_END_OF_MOVINGAI_HEADER = re.compile(rb"^\s*map\s*$", re.MULTILINE | re.IGNORECASE)


def format_of(content: Any) -> Format | None:
    """Recognise a layout by the content of its JSON or YAML file, or by its XML text."""
    if isinstance(content, str) and content.lstrip().startswith("<") and "<model" in content:
        return Format.OPENTCS
    keys = content if isinstance(content, dict) else ()
    return next((kind for kind, key in _KEYS.items() if key in keys), None)


def is_xml(data: bytes) -> bool:
    return data.lstrip(_PADDING).startswith(b"<")


def is_layout(path: Path) -> bool:
    """Whether a scenario's map file is meant as a layout, and not as a MovingAI map."""
    head = read_bytes(path)[:1000].replace(b"\0", b"")
    if _END_OF_MOVINGAI_HEADER.search(head):
        return False
    return path.suffix.lower() in _SUFFIXES or head.lstrip(_PADDING).startswith((b"{", b"<"))
