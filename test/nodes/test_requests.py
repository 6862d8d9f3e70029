"""Every request, with every one of its fields, arrives alike by each way that its `via` names."""

import asyncio
import json
from dataclasses import replace
from datetime import UTC, datetime
from types import SimpleNamespace
from typing import get_args

import httpx
import pytest
from rclpy.serialization import deserialize_message, serialize_message

import dmapd_fleet
from dmapd_fleet.core.model import fields
from dmapd_fleet.core.model.grid import Cell
from dmapd_fleet.core.model.requests import (
    ORDER_TERMS,
    REQUESTS,
    TIME_FIELDS,
    ChangeOrder,
    NewOrder,
    Reply,
    Request,
)
from dmapd_fleet.core.model.robot import RobotSpec
from dmapd_fleet.files.fields import parse
from dmapd_fleet.files.order_fields import written_fields
from dmapd_fleet.files.scenarios.events import parse_event
from dmapd_fleet.files.scenarios.schema import ScenarioEntry
from dmapd_fleet.nodes.common.services import SERVICES
from dmapd_fleet.web.api.app import Access, make_app
from test.files.sheets.reading import read_orders

EXAMPLES = {
    fields.Name: "tea",
    fields.Place: "dock",
    fields.Items: ("tea", (4, 2)),
    fields.Cells: ((0, 0), (1, 2)),
    Cell: (3, 1),
    str: "text",
    bool: True,
    int: 7,
    float: 0.5,
    fields.Deadline: 90,
}
METADATA = {"customer": "C7", "gift": True, "parts": [1, 2.5, None]}
every_request = pytest.mark.parametrize("kind", REQUESTS)


def example(kind):
    """A value for each field that is not its default, so that a field that gets lost is missed."""
    values = {}
    for each in written_fields(kind):
        if each.type is RobotSpec:
            values[each.name] = example(RobotSpec)
        elif each.type == fields.Metadata:
            values[each.name] = METADATA
        elif each.default is True:
            values[each.name] = False
        elif not each.name.startswith("driver"):
            values[each.name] = EXAMPLES.get(each.type) or EXAMPLES[get_args(each.type)[0]]
            assert values[each.name] != each.default
    return values


def made(kind, **key):
    values = example(kind)
    if "spec" in values:
        values["spec"] = RobotSpec(**values["spec"])
    return kind(**values, **key)


def first_as(key, kind):
    """The example as JSON would bring it, with its first field under another key."""
    (_, first), *others = json.loads(json.dumps(example(kind))).items()
    return {key: first, **dict(others)}


def test_every_request_is_listed_and_public_and_has_names_of_its_own():
    assert set(REQUESTS) == set(Request.__subclasses__())
    assert all(getattr(dmapd_fleet, kind.__name__) is kind for kind in REQUESTS)
    for way in "service", "route", "event":
        names = [name for kind in REQUESTS if (name := getattr(kind.via, way))]
        assert len(set(names)) == len(names)


@every_request
def test_by_its_service(kind):
    message = SERVICES[kind].message(made(kind, key="k"))
    received = deserialize_message(serialize_message(message), type(message))
    assert SERVICES[kind].request(received) == made(kind, key="k")


@pytest.mark.parametrize("given", [NewOrder("o", ("tea",)), ChangeOrder("o")])
def test_clock_times_by_its_service(given):
    names = [name for name in TIME_FIELDS.values() if hasattr(given, name)]
    given = replace(
        given, **{name: datetime(2040, 3, 4, n, 0, 0, 5, UTC) for n, name in enumerate(names)}
    )
    message = SERVICES[type(given)].message(given)
    received = deserialize_message(serialize_message(message), type(message))
    assert SERVICES[type(given)].request(received) == given


@every_request
def test_by_its_route(kind):
    method, path = kind.via.route.split()
    body = first_as("id", kind) if "{id}" in path or kind is NewOrder else example(kind)
    if "{id}" in path:
        path = path.format(id=body.pop("id"))
    received = []

    async def request(given):
        received.append(given)
        return Reply()

    async def send():
        transport = httpx.ASGITransport(make_app(SimpleNamespace(request=request), Access()))
        async with httpx.AsyncClient(transport=transport, base_url="http://localhost") as client:
            content = body.get("spec", body) or None
            return await client.request(
                method, path, json=content, headers={"Idempotency-Key": "k"}
            )

    response = asyncio.run(send())
    assert response.is_success, response.text
    # A body's lists stay lists, so the two are compared as messages.
    assert list(map(type, received)) == [kind]
    assert SERVICES[kind].message(received[0]) == SERVICES[kind].message(made(kind, key="k"))


@pytest.mark.parametrize("kind", [kind for kind in REQUESTS if kind.via.event or kind is NewOrder])
def test_in_a_scenario(kind):
    if kind is NewOrder:
        scenario = {"map": {"rows": ["."]}, "orders": [first_as("id", kind)]}
        (order,) = parse(ScenarioEntry, scenario).orders
        assert replace(order.request, release=order.release) == made(kind)
    else:
        assert parse_event({"at": 1, **first_as(kind.via.event, kind)}, ()).what == made(kind)


@pytest.mark.parametrize("term", ORDER_TERMS)
def test_an_orders_term_is_read_from_the_column_of_its_name(term):
    value = example(NewOrder)[term]
    sheet = f"order;sku;{term}\na;tea;{json.dumps(value)}\n".encode()
    (order,) = read_orders(sheet, "sheet", has_kinds=True)
    assert replace(order.request, release=order.release) == NewOrder("a", ("tea",), **{term: value})
