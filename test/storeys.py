"""A small lane graph on three levels, for the tests of a running fleet."""

import json

NODES = {
    "G": {"pack": (0, 0), "bay": (0, 3), "hall": (4, 0), "low-G": (6, 0)},
    "1": {"low-1": (6, 0), "landing": (4, 0), "high-1": (4, 3)},
    "2": {"high-2": (4, 3), "attic": (4, 1), "shelf": (0, 1), "nook": (0, 4)},
}
BOTH_WAYS = "hall low-G, low-1 landing, landing high-1, high-2 attic, attic shelf, shelf nook"
ONE_WAY = "pack hall, hall bay, bay pack"


def storeys(folder, first=None, **more):
    """Writes the layout, and returns a scenario on it. `first` adds nodes before all others."""
    lanes = [each.split() for each in f"{BOTH_WAYS}, {ONE_WAY}".split(",")]
    lanes += [each.split()[::-1] for each in BOTH_WAYS.split(",")]
    levels = NODES | {"G": (first or {}) | NODES["G"]}
    layouts = [
        {
            "layoutId": level,
            "layoutLevelId": level,
            "nodes": [_node(name, *position) for name, position in nodes.items()],
            "edges": [_edge(start, end) for start, end in lanes if start in nodes],
        }
        for level, nodes in levels.items()
    ]
    (path := folder / "storeys.lif.json").write_text(json.dumps({"layouts": layouts}))
    return {
        "format": 1,
        "map": {"file": str(path)} | more.pop("map", {}),
        "lifts": {
            "low": {"cabins": ["low-G", "low-1"], "opens_in": 2, "per_level": 2},
            "high": {"cabins": ["high-1", "high-2"], "opens_in": 2, "protocol": "rmf"},
        },
        "stations": {"out": "pack"},
        "skus": {"tea": "shelf"},
        "robots": [{"id": "r1", "start": "bay"}],
        **more,
    }


def _node(name, x, y):
    position, types = {"x": x, "y": y}, [{"vehicleTypeId": "cart"}]
    return {"nodeId": name, "nodePosition": position, "vehicleTypeNodeProperties": types}


def _edge(start, end):
    ends, types = {"startNodeId": start, "endNodeId": end}, [{"vehicleTypeId": "cart"}]
    return {"edgeId": f"{start}>{end}", **ends, "vehicleTypeEdgeProperties": types}
