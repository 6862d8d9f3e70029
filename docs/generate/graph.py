"""The reference of the ROS topics and services.

Importing the nodes would need ROS and the generated interfaces, so this reads their source: each
`Topic(...)` in a module, and the docstring that follows it.
"""

from __future__ import annotations

import ast
import inspect
import re
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

import dmapd_fleet
from dmapd_fleet.core.model.requests import REQUESTS
from dmapd_fleet.core.model.words import without_example
from dmapd_fleet.files.paths import bundled
from docs.generate.markdown import table

_NODES = Path(dmapd_fleet.__file__).with_name("nodes")
_INTRODUCTION = """\
# ROS topics and services

Names are relative to the fleet's namespace unless they start with a slash.
[ROS interfaces](ros.md) shows how to use them. The token server also uses some of
[Open-RMF's topics](../guides/connect-doors.md).

## Topics

A *latched* topic is reliable and transient-local, so a subscriber that starts late still gets the
last message, or the last 5,000 where the table says so.
"""
_SERVICES = """\
## Services

The token server offers all of these. Every response holds a [`Reply`](messages.md#reply).
"""
_QOS = {
    "LATCHED": "latched",
    "REPLAYED": "latched, 5,000 deep",
    "QUEUED": "reliable",
    "QoSProfile": "reliable",
    "_best_effort": "best effort",
}


def page() -> str:
    """Returns reference/topics.md."""
    topics = table(["Topic", "Type", "QoS", "Description"], _topics())
    services = table(["Service", "Type", "Description"], sorted(_services()))
    return "\n".join([_INTRODUCTION, *topics, _SERVICES, *services])


def _topics() -> Iterator[list[str]]:
    for path in sorted(_NODES.rglob("*.py")):
        for statements in pairwise(ast.parse(path.read_text(encoding="utf-8")).body):
            match statements:
                case (
                    ast.Assign(value=ast.Call(ast.Name("Topic"), [name, kind, qos])),
                    ast.Expr(ast.Constant(str(description))),
                ):
                    profile = _QOS[ast.unparse(qos).partition("(")[0].rpartition(".")[2]]
                    ours, _, type_name = ast.unparse(kind).rpartition(".")
                    shown = _link(type_name) if ours else f"`{type_name}`"
                    yield [f"`{ast.literal_eval(name)}`", shown, profile, description]


def _services() -> Iterator[list[str]]:
    for kind in REQUESTS:
        description = without_example(inspect.getdoc(kind) or "")
        yield [f"`{kind.via.service}`", _link(kind.via.srv), description]
    # The other services' names are constants, each named after its type.
    source = (_NODES / "common" / "services.py").read_text(encoding="utf-8")
    for constant, name in re.findall(r'(?m)^([A-Z_]+) = "(.+)"$', source):
        type_name = constant.title().replace("_", "")
        definition = (bundled("srv") / f"{type_name}.srv").read_text(encoding="utf-8")
        yield [f"`{name}`", _link(type_name), definition.partition("\n\n")[0].replace("#", "")]


def _link(type_name: str) -> str:
    return f"[`{type_name}`](messages.md#{type_name.lower()})"
