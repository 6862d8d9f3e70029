"""Translates between 3.0 and the virtual vehicles' 2.0, since no 3.0 vehicle is to be had."""

import copy


def to_vehicle(message):
    older = copy.deepcopy(message)
    nodes = older.get("nodes", [])
    for node in nodes:
        position = node["nodePosition"]
        position["allowedDeviationXY"] = position["allowedDeviationXY"]["b"]
    for edge, start, end in zip(older.get("edges", []), nodes, nodes[1:], strict=False):
        edge |= {"startNodeId": start["nodeId"], "endNodeId": end["nodeId"]}
    for action in older.get("actions", []):
        if action["actionType"] != "stateRequest":
            action["blockingType"] = "HARD"
    return older


def from_vehicle(state):
    newer = copy.deepcopy(state) | {"version": "3.0.0"}
    position, battery = newer.pop("agvPosition"), newer.pop("batteryState")
    position["localized"] = position.pop("positionInitialized")
    battery["stateOfCharge"] = battery.pop("batteryCharge")
    newer["safetyState"]["activeEmergencyStop"] = newer["safetyState"].pop("eStop")
    actions = newer["actionStates"]
    of_order = [each for each in actions if each.get("actionType") in ("pick", "drop", "beep")]
    return newer | {
        "mobileRobotPosition": {"theta": 0} | position,
        "powerSupply": battery,
        "actionStates": of_order,
        "instantActionStates": [each for each in actions if each not in of_order],
    }
