"""ROS names as the types of arguments and parameters."""

from __future__ import annotations

import re
from typing import Annotated

from pydantic import AfterValidator

_NAME = r"[A-Za-z_]\w*(/[A-Za-z_]\w*)*"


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
