"""The reference of the HTTP API, from the application's own OpenAPI document."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from contextlib import closing
from typing import Any, cast

from dmapd_fleet.bringup.parameters import ServerParameters
from dmapd_fleet.core.model.words import without_example
from dmapd_fleet.nodes.token_server.configuration import Configuration
from dmapd_fleet.nodes.token_server.metrics import FleetMetrics
from dmapd_fleet.nodes.token_server.webhooks import Webhooks
from dmapd_fleet.web.access.roles import role_needed
from dmapd_fleet.web.api.app import Access, make_app
from dmapd_fleet.web.api.link import FleetLink
from dmapd_fleet.web.api.metrics import gateway_metrics
from dmapd_fleet.web.api.views import FleetView, FloorView
from docs.generate.markdown import table

Schema = dict[str, Any]

_INTRODUCTION = """\
A running gateway serves this description at `/openapi.json`. A cell is written `[x, y]`, and a
*step* is the fleet's unit of time. Any route may refuse a request with a [Problem](#problem).
[HTTP conventions](http-conventions.md) explains times, refusals, events, access and limits, and
[Connect a shop](../guides/connect-a-shop.md) shows the API in use."""


def page() -> str:
    """Return the Markdown of `reference/http.md`."""
    # Describing the routes calls none of them, so the application needs no fleet behind it.
    document = make_app(cast(FleetLink, None), Access(), is_warehouse=True).openapi()
    schemas: dict[str, Schema] = document["components"]["schemas"]
    sections: dict[str, list[str]] = {}
    for path, methods in document["paths"].items():
        for method, route in methods.items():
            section = sections.setdefault(route["tags"][0], [])
            section += _route(f"{method.upper()} {path}", route, schemas)
    lines = ["# HTTP API", "", _INTRODUCTION, ""]
    for tag, section in sections.items():
        lines += [f"## {tag.capitalize()}", "", *section]
    lines += [*_metrics(), "## Types", ""]
    for name, schema in schemas.items():
        # A request's body is shown under its route.
        if not name.endswith("Body"):
            lines += _named_type(name, schema)
    return "\n".join(lines)


def _route(title: str, route: Schema, schemas: dict[str, Schema]) -> Iterator[str]:
    yield from (f"### {title}", "", route["description"], "")
    if (role := role_needed(*title.split())) and role != "viewer":
        yield from (f"It needs the role `{role}`.", "")
    rows = [
        _row(each["name"], each["schema"], each["in"], _default(each["schema"], each["required"]))
        for each in route.get("parameters", [])
    ]
    bodies = route.get("requestBody", {}).get("content", {})
    if "application/json" in bodies:
        schema = bodies["application/json"]["schema"]
        body = schemas[_referenced(schema.get("anyOf", [schema])[0])]
        rows += (
            _row(name, field, "JSON body", _default(field, name in body.get("required", ())))
            for name, field in body["properties"].items()
        )
    elif bodies:
        yield from (f"The body is a file of type {' or '.join(f'`{b}`' for b in bodies)}.", "")
    yield from table(["Name", "Type", "In", "Default", "Description"], rows)
    for status, reply in sorted(route["responses"].items()):
        if status.startswith("2"):
            media, content = list(reply["content"].items())[-1]
            form = _type(content["schema"]) if media == "application/json" else f"`{media}`"
            yield from (f"Reply {status}: {form}.", "")


def _metrics() -> Iterator[str]:
    """List the metrics that `GET /metrics` reports for an empty fleet."""
    zeros: Schema = dict.fromkeys(FleetView.model_fields, 0)
    fleet = FleetView.model_construct(**zeros)
    floor = FloorView(step=0, robots=[], items=[], closed=[], jammed=[])
    with closing(Configuration(ServerParameters.model_validate({})).open_fleet(None)) as server:
        own = FleetMetrics(server, Webhooks(server, {}, print)).text(())
    exposed = gateway_metrics(fleet, floor, 0, {}) + own
    metrics = re.findall(r"# HELP (\S+) (.+)\n# TYPE \S+ (\w+)", exposed)
    rows = [[f"`{name}`", kind, text] for name, text, kind in metrics]
    yield from ("## Metrics", "", "`GET /metrics` reports these to Prometheus.", "")
    yield from table(["Metric", "Type", "Description"], rows)


def _named_type(name: str, schema: Schema) -> Iterator[str]:
    # A public enum's docstring ends with a Python example, which means nothing over HTTP.
    yield from (f"### {name}", "", without_example(schema["description"]), "")
    if "enum" in schema:
        yield from (f"Its values are {_type(schema)}.", "")
    rows = [_row(key, field) for key, field in schema.get("properties", {}).items()]
    yield from table(["Field", "Type", "Description"], rows)


def _row(name: str, schema: Schema, *more_cells: str) -> list[str]:
    return [f"`{name}`", _type(schema), *more_cells, schema["description"]]


def _default(schema: Schema, is_required: bool) -> str:
    if is_required:
        return "required"
    value = schema.get("default")
    return "" if value in (None, "", []) else f"`{json.dumps(value)}`"


def _referenced(schema: Schema) -> str:
    return str(schema["$ref"]).rpartition("/")[2]


def _type(schema: Schema) -> str:
    """Describe a JSON schema in a few words, with a link to each named type in it."""
    match schema:
        case {"$ref": _}:
            return f"[{_referenced(schema)}](#{_referenced(schema).lower()})"
        case {"anyOf": choices} | {"allOf": choices}:
            return " or ".join(map(_type, choices))
        case {"enum": values}:
            return ", ".join(f"`{value}`" for value in values)
        case {"format": "date-time"}:
            return "clock time"
        case {"type": "array", "maxItems": 2, "items": {"type": "integer"}}:
            return "cell"
        case {"type": "array", "items": {"anyOf": _} as items}:
            return f"list of ({_type(items)})"
        case {"type": "array", "items": items} if items:
            return f"list of {_type(items)}"
        case {"type": "array"}:
            return "list"
    return str(schema["type"])
