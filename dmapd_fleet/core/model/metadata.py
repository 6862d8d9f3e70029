"""Checks the metadata of an order: a JSON object that the shop attaches for its own use."""

from __future__ import annotations

import json
import math
from collections.abc import Iterator

from dmapd_fleet.core.model.limits import MAX_METADATA, MAX_METADATA_DEPTH


def metadata_text(metadata: object) -> str:
    """Return metadata as compact JSON. Raises `ValueError` if it is no JSON object, or too big."""
    if not isinstance(metadata, dict):
        raise ValueError('expected a JSON object, such as {"customer": "C7"}')
    _check(metadata, depth=1)
    text = json.dumps(metadata, separators=(",", ":"), ensure_ascii=False)
    try:
        size = len(text.encode())
    except UnicodeEncodeError:
        raise ValueError("holds a character that is not text") from None
    if size > MAX_METADATA:
        raise ValueError(f"is {size:,} bytes as compact JSON, and the limit is {MAX_METADATA:,}")
    return text


def metadata_labels(value: object, path: str = "") -> Iterator[str]:
    """Yield the `key=value` conditions by which an order with this metadata can be found.

    >>> list(metadata_labels({"wave": 7, "ship": {"to": "Oslo"}, "tags": ["cold", "gift"]}))
    ['wave=7', 'ship.to=Oslo', 'tags=cold', 'tags=gift']
    """
    if isinstance(value, dict):
        for key, each in value.items():
            yield from metadata_labels(each, f"{path}.{key}" if path else key)
    elif isinstance(value, list):
        for each in value:
            yield from metadata_labels(each, path)
    else:
        yield f"{path}={value if isinstance(value, str) else json.dumps(value)}"


def _check(value: object, depth: int) -> None:
    if isinstance(value, dict | list | tuple):
        if depth > MAX_METADATA_DEPTH:
            raise ValueError(f"is nested deeper than the limit of {MAX_METADATA_DEPTH}")
        if isinstance(value, dict) and not all(isinstance(key, str) for key in value):
            raise ValueError("has a key that is not text")
        for each in value.values() if isinstance(value, dict) else value:
            _check(each, depth + 1)
    elif isinstance(value, float) and not math.isfinite(value):
        raise ValueError(f"holds {value}, which JSON cannot")
    elif not isinstance(value, str | int | float | None):
        raise ValueError(f"holds a {type(value).__name__}, which JSON cannot")
