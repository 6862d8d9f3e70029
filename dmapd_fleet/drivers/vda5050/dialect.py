"""Builds the parts of outgoing messages that differ between VDA 5050 versions and manufacturers."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

from dmapd_fleet.drivers.vda5050.options import Vda5050Options

Json = dict[str, Any]

_V3_EDGE_KEYS = {
    "maxHeight": "maximumMobileRobotHeight",
    "minHeight": "minimumLoadHandlingDeviceHeight",
}


class OrderForm(NamedTuple):
    """Chooses an order's optional fields. The values are those of the options of the same names."""

    theta: float | str
    deviation_key: str
    """The key for a node's allowed deviation. With `none`, actions get no description either."""


def topic_root(options: Vda5050Options) -> str:
    """Return the prefix of all the vehicle's MQTT topics."""
    named = "interface" in options.model_fields_set
    interface = "vda5050" if options.is_v3 and not named else options.interface
    return f"{interface}/v{options.version[0]}/{options.manufacturer}/{options.serial}"


def deviation(options: Vda5050Options, form: OrderForm, metres: float) -> Json:
    """Return the part of a `nodePosition` that says how near the vehicle must come."""
    value = {"a": metres, "b": metres, "theta": 0.0} if options.is_v3 else metres
    keys = _spellings(form.deviation_key, "allowedDeviationXY", "allowedDeviationXy")
    return dict.fromkeys(keys, value)


def edge(options: Vda5050Options, start: Json, end: Json, limit: float, own: Json) -> Json:
    """Return the released edge between two nodes. Its `limit` is infinite, or metres a second.

    `own` has the fields that a layout gives the edge, under the keys of version 2.1.
    """
    made = {
        "edgeId": f"{start['nodeId']}-{end['nodeId']}",
        "sequenceId": start["sequenceId"] + 1,
        "released": True,
        "actions": [],
    }
    if options.is_v3:
        made |= {_V3_EDGE_KEYS.get(key, key): value for key, value in own.items()}
        if "rotationAllowed" in made:
            made["reachOrientationBeforeEntering"] = not made.pop("rotationAllowed")
    else:
        made |= own
        made |= {"startNodeId": start["nodeId"], "endNodeId": end["nodeId"]}
    if (speed := min(options.max_speed or math.inf, limit)) < math.inf:
        made["maximumSpeed" if options.is_v3 else "maxSpeed"] = speed
    return made


def description(options: Vda5050Options, form: OrderForm, text: str) -> Json:
    """Return the part of an action that describes it for people."""
    key = "actionDescriptor" if options.is_v3 else "actionDescription"
    return {} if form.deviation_key == "none" else {key: text}


def required_action(options: Vda5050Options, form: OrderForm, action: Json, action_id: str) -> Json:
    """Return an action that a layout requires, from its fields under the keys of version 2.1."""
    made = action | {"actionId": action_id}
    text = made.pop("actionDescription", "")
    return made | (description(options, form, text) if text else {})


def parameters(values: Mapping[str, Any]) -> Json:
    """Return the part of an action that holds its parameters."""
    return {"actionParameters": [{"key": key, "value": value} for key, value in values.items()]}


def relocation(options: Vda5050Options) -> str:
    """Return the type of the action that tells a vehicle its map and its position there."""
    return "initializePosition" if options.is_v3 else "initPosition"


def instant_action(
    options: Vda5050Options, key: str, action_type: str, action_id: str, values: Mapping[str, Any]
) -> Json:
    """Return the body of an `instantActions` message, with the action listed under `key`."""
    blocking = "NONE" if options.is_v3 or action_type == "stateRequest" else "HARD"
    action = {"actionType": action_type, "actionId": action_id, "blockingType": blocking}
    action |= parameters(values) if values else {}
    return {each: [action] for each in _spellings(key, "actions", "instantActions")}


def _spellings(chosen: str, usual: str, other: str) -> list[str]:
    return {"both": [usual, other], "none": []}.get(chosen, [chosen])
