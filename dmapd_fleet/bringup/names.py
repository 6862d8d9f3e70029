"""Checks the names that a user gives."""

from __future__ import annotations

import difflib
import re
from collections.abc import Collection, Iterable
from typing import Annotated

from pydantic import AfterValidator

_NAME = r"[A-Za-z_]\w*(/[A-Za-z_]\w*)*"
_SLIP = 0.8
"""How like one of our names another must be, to be taken for a misspelling of it."""


def is_slip(name: str, known: Iterable[str]) -> bool:
    return bool(difflib.get_close_matches(name, list(known), cutoff=_SLIP))


def hint(name: str, known: Collection[str]) -> str:
    """What to tell a user who gave a name that is not known."""
    near = difflib.get_close_matches(name, known, n=1)
    return f"did you mean {near[0]}?" if near else f"there are {', '.join(known)}"


def _namespace(text: str) -> str:
    name = text.strip("/")
    if name and not re.fullmatch(_NAME, name, re.ASCII):
        raise ValueError(f"'{text}' is not a ROS namespace, such as north or site_1/north")
    return name


def _topic(text: str) -> str:
    if text and not re.fullmatch(f"/?{_NAME}", text, re.ASCII):
        raise ValueError(f"'{text}' is not a ROS topic, such as map or /site/map")
    return text


Namespace = Annotated[str, AfterValidator(_namespace)]
TopicName = Annotated[str, AfterValidator(_topic)]
