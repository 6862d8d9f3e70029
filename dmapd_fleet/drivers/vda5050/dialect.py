"""What differs between the standard's versions, and between makers, in the messages we send."""

from __future__ import annotations

from typing import Any

from dmapd_fleet.drivers.vda5050.options import Vda5050Options

Json = dict[str, Any]


def topic_root(options: Vda5050Options) -> str:
    named = "interface" in options.model_fields_set
    interface = "vda5050" if options.is_v3 and not named else options.interface
    return f"{interface}/v{options.version[0]}/{options.manufacturer}/{options.serial}"


def deviation(options: Vda5050Options, metres: float) -> Json:
    """The part of a `nodePosition` that says how near the vehicle must come."""
    value = {"a": metres, "b": metres, "theta": 0.0} if options.is_v3 else metres
    keys = _spellings(options, options.deviation_key, "allowedDeviationXY", "allowedDeviationXy")
    return dict.fromkeys(keys, value)


def edge(options: Vda5050Options, start: Json, end: Json) -> Json:
    made = {
        "edgeId": f"{start['nodeId']}-{end['nodeId']}",
        "sequenceId": start["sequenceId"] + 1,
        "released": True,
        "actions": [],
    }
    if not options.is_v3:
        made |= {"startNodeId": start["nodeId"], "endNodeId": end["nodeId"]}
    if options.max_speed:
        made["maximumSpeed" if options.is_v3 else "maxSpeed"] = options.max_speed
    return made


def description(options: Vda5050Options, text: str) -> Json:
    """The part of an action that is for people to read."""
    return {"actionDescriptor" if options.is_v3 else "actionDescription": text}


def instant_action(options: Vda5050Options, action_type: str, action_id: str) -> Json:
    blocking = "NONE" if options.is_v3 or action_type == "stateRequest" else "HARD"
    action = {"actionType": action_type, "actionId": action_id, "blockingType": blocking}
    keys = _spellings(options, options.actions_key, "actions", "instantActions")
    return {key: [action] for key in keys}


def _spellings(options: Vda5050Options, chosen: str | None, usual: str, other: str) -> list[str]:
    # Version 2.0 was published with both spellings, and its vehicles read one or the other.
    chosen = chosen or ("both" if options.version == "2.0.0" else usual)
    return [usual, other] if chosen == "both" else [chosen]
