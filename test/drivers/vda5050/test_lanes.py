"""VDA 5050 vehicles on lane graphs."""

import json
import math

import pytest
import yaml

from dmapd_fleet.core.model.layout import Edge, Node
from dmapd_fleet.core.model.polyline import distance_to
from dmapd_fleet.core.model.robot import RobotSpec
from dmapd_fleet.drivers.preflight import bad_options
from dmapd_fleet.files.scenarios.reader import load_scenario
from test.drivers.bench import Bench, WallClock, pick
from test.drivers.fleet import Floor
from test.drivers.lanes import moves, site_of
from test.drivers.vda5050.mqtt import options_for
from test.drivers.vda5050.puppet import LONG, at
from test.drivers.vda5050.schemas import assert_fit, find_schemas
from test.drivers.vda5050.test_fleet import closest_approach, finished_actions
from test.parts import require_module

BEEP = {"actionType": "beep", "actionDescription": "Warn", "blockingType": "HARD"}
CURVE = {
    "degree": 2,
    "knotVector": [0, 0, 0, 1, 1, 1],
    "controlPoints": [{"x": x, "y": y} for x, y in ((4, 3.5), (6, 3.5), (6, 5.5))],
}


def node(name, x, y, level="1", **more):
    return Node(name, x, y, level, map_id={"1": "hall", "2": "loft"}[level], **more)


def hall(**cutting):
    """A to B has a middle, since it crosses X to Y. L and M are the cabins of a lift."""
    nodes = [
        node("A", 0.5, 3.5),
        node("B", 4, 3.5),
        node("C", 6, 5.5, vda5050={"": {"theta": 1.5, "actions": [BEEP]}}),
        node("D", 6, 9),
        node("E", 6, 9),
        node("X", 2, 0),
        node("Y", 2, 7),
        node("L", 0.5, 1),
        node("M", 10.5, 1, "2"),
        node("N", 10.5, 4, "2"),
    ]
    own = {"trajectory": CURVE, "actions": [BEEP], "rotationAllowed": False, "maxHeight": 2}
    edges = [
        Edge("bend", "B", "C", ((5.5, 4),), max_speed=0.3, vda5050=own),
        Edge("back", "C", "D", ((6.2, 7),), orientation=math.pi),
        *("AB", "DE", "XY", "AL", "LA", "LM", "MN"),
        Edge("down", "M", "L", vda5050={"actions": [BEEP]}),
    ]
    lifts = {"lift": ("L", "M")}
    return site_of({n.id: n for n in nodes}, edges, lifts, **{"whole_edges": True, **cutting})


HALL = hall()
place = HALL.graph.named


def ids(order):
    return [n["nodeId"] for n in order["nodes"]], [e["edgeId"] for e in order["edges"]]


def reach(car, name, **changes):
    car.claim(name, agvPosition=at(*HALL.position(place(name))), driving=False, **changes)
    car.wait(1)


@pytest.mark.parametrize("version", ["2.1.0", "3.0.0"])
def test_a_vehicle_gets_whole_edges_as_the_layout_has_them(start, version):
    car, bench = start(site=HALL, version=version)
    to_middle, *onward = moves(HALL, "ABC")
    bench.release(to_middle)
    car.wait(1)
    assert not car.orders()
    car.take_order(*onward)
    assert ids(car.order) == (["A", "B", "C"], ["AB", "bend"])
    (straight, bend), last = car.order["edges"], car.order["nodes"][-1]
    speed, height = "maxSpeed", "maxHeight"
    if version == "3.0.0":
        speed, height = "maximumSpeed", "maximumMobileRobotHeight"
    assert (bend["trajectory"], bend[speed], bend[height]) == (CURVE, 0.3, 2)
    assert speed not in straight
    assert [each["actions"][0]["actionType"] for each in (bend, last)] == ["beep", "beep"]
    assert last["nodePosition"].items() >= {"x": 6, "y": 5.5, "theta": 1.5, "mapId": "hall"}.items()

    car.claim("B", agvPosition=at(2))
    car.wait(1)
    assert bench.last.cell == place("A")
    car.say(agvPosition=at(3))
    car.wait(1)
    assert bench.last.cell == to_middle["cell"]
    car.say(agvPosition=at(5.5, 4))
    car.wait(1)
    assert (bench.last.cell, bench.last.covers, bench.last.fault) == (place("B"), (), "")

    # The next order waits for the node's action, and does not ask for it again.
    reach(car, "C", actionStates=[last["actions"][0] | {"actionStatus": "RUNNING"}])
    bench.release(*moves(HALL, "CD"))
    car.wait(1)
    assert len(car.orders()) == 1
    car.say(actionStates=[last["actions"][0] | {"actionStatus": "FINISHED"}])
    car.take_order()
    (back,) = car.order["edges"]
    assert not car.order["nodes"][0]["actions"]
    assert (back["orientation"], len(back["trajectory"]["controlPoints"])) == (math.pi, 3)
    assert speed not in back

    # An edge of no length is sent too, and only the vehicle's word ends it.
    reach(car, "D")
    car.take_order(*moves(HALL, "DE"))
    car.wait(1)
    assert bench.last.cell == place("D")
    reach(car, "E")
    car.take_order(pick(*place("E")))
    assert ids(car.order) == (["E"], [])
    assert_fit(car.orders(), find_schemas(version)["order"], version)


def test_a_vehicle_that_is_recalled_beyond_a_middle_gets_the_same_edge_again(start):
    car, bench = start(site=HALL)
    car.take_order(*moves(HALL, "ABC"))
    car.say(agvPosition=at(3))
    car.clock.until(lambda: bench.last.done == 1)
    bench.recall()
    car.answer("cancelOrder", "FINISHED", nodeStates=[], driving=False)
    car.take_order()
    assert ids(car.order) == (["A", "B"], ["AB"])
    reach(car, "B")
    assert (bench.last.epoch, bench.last.done, bench.last.cell) == (2, 2, place("B"))


def test_a_failed_required_action_stops_the_vehicle(start):
    car, bench = start(site=HALL, state={"agvPosition": at(4)})
    car.take_order(*moves(HALL, "BC"))
    failed = car.order["edges"][0]["actions"][0] | {"actionStatus": "FAILED"}
    car.say(actionStates=[failed])
    car.answer("cancelOrder", "FINISHED", nodeStates=[], driving=False)
    car.clock.until(lambda: len(car.orders()) == 2)
    assert car.orders()[1]["edges"][0]["actions"][0]["actionId"] != failed["actionId"]
    assert bench.last.cell == place("B")


def test_a_vehicle_is_located_by_its_map_and_among_twin_nodes_by_its_last(start):
    car, bench = start(site=HALL, state={"agvPosition": at(6, 9), "lastNodeId": "E"})
    assert bench.last.cell == place("E")
    car.say(agvPosition=at(10.5, 4.2) | {"mapId": "loft"})
    assert bench.last.fault == "it is 0.20 m from the nearest node, N; at most 0.05 m will do"
    assert place("N") in bench.last.covers
    car.say(agvPosition=at(10.5, 4) | {"mapId": "yard"})
    assert bench.last.fault == "it is on map 'yard', not 'hall' or 'loft'"
    car.say(agvPosition=at(10.5, 4) | {"mapId": "loft"})
    assert (bench.last.cell, bench.last.fault) == (place("N"), "")


def test_a_recalled_vehicle_with_no_position_drives_to_the_end_of_its_edge(start):
    state = {"agvPosition": None, "lastNodeId": "A"}
    car, bench = start(site=HALL, state=state, reports_position=False)
    car.take_order(*moves(HALL, "ABC"))
    bench.recall()
    car.answer("cancelOrder", "FINISHED", nodeStates=[], driving=False)
    car.take_order()
    assert (ids(car.order), bench.last.epoch) == ((["A", "B"], ["AB"]), 1)
    car.claim("B", driving=False)
    car.clock.until(lambda: bench.last.epoch == 2)
    assert bench.last.cell == place("B")


def test_a_ride_ends_only_on_the_new_map_which_a_vehicle_may_also_choose_itself(start):
    car, bench = start(site=HALL, state={"agvPosition": at(0.5, 1)})
    bench.release(*moves(HALL, "LMN"))
    car.answer("initPosition", "FAILED", "no such map")
    car.wait(LONG + 1)
    assert bench.last.fault == "it does not change to map 'loft': initPosition failed (no such map)"
    assert (bench.last.cell, car.orders()) == (place("L"), [])

    # After a recall, the lift may let it out where it got in, though it has changed its map.
    bench.recall()
    car.say(agvPosition=at(10.5, 1) | {"mapId": "loft"})
    car.clock.until(lambda: bench.last.epoch == 2)
    cell = bench.last.cell
    car.say(agvPosition=at(0.5, 1))
    car.wait(1)
    assert (bench.last.cell, bench.last.epoch, bench.last.covers) == (cell, 2, ())


def test_a_ride_with_a_required_action_is_sent_as_its_edge(start):
    car, bench = start(site=HALL, state={"agvPosition": at(10.5, 1) | {"mapId": "loft"}})
    car.take_order(*moves(HALL, "ML"))
    assert (ids(car.order), car.asked("initPosition")) == ((["M", "L"], ["down"]), [])
    car.claim("L")
    car.wait(1)
    assert bench.last.cell == place("M")
    reach(car, "L")
    assert bench.last.cell == place("L")


def test_siemens_vehicle_is_told_its_map_in_a_lift(broker, tap, vehicles, closing):
    vehicles.do("start", "r1", x=0.5, y=3.5, speed=6)
    options = options_for(broker, "r1")
    bench = Bench(HALL, WallClock(), step=0.1, driver="vda5050", driver_options=options)
    closing(bench.driver.close)
    bench.clock.until(lambda: bench.reports and bench.last.cell)
    bench.recall().clock.until(lambda: bench.last.epoch == 1)
    bench.release(*moves(HALL, "AL"))
    bench.clock.until(lambda: bench.last.cell == place("L"))
    bench.clock.run(0.1)
    arrival = bench.clock.now()
    bench.release(*moves(HALL, "LMN"))
    bench.clock.until(lambda: bench.last.cell == place("N"))
    assert bench.records[1][2] >= arrival
    assert [n["nodePosition"]["mapId"] for n in tap.said("order")[-1]["nodes"]] == ["loft", "loft"]
    assert bench.driver.pose()[:2] == pytest.approx((10.5, 4), abs=0.05)
    assert {(each.fault, each.covers) for each in bench.reports if each.cell} == {("", ())}


PICKING = {"A": Node("A", 0, 0, vda5050={"": {"actions": [{"actionType": "pick"}]}}), "B": (2, 0)}
ONE_MAP = {name: Node(name, 0, 0, name, map_id="all") for name in "AB"}


@pytest.mark.parametrize(
    ("site", "options", "message"),
    [
        (hall(whole_edges=False), {}, "set `whole_edges: true`"),
        (HALL, {"map_id": "hall"}, "the layout has several maps"),
        (site_of(ONE_MAP, [], whole_edges=True), {}, "both have the map id 'all'"),
        (site_of(PICKING, ["BA"], whole_edges=True), {}, "node 'A' requires a pick"),
    ],
)
def test_a_layout_that_cannot_be_honoured_is_refused(site, options, message):
    require_module("paho")
    options |= {"broker": "mqtt://127.0.0.1", "manufacturer": "acme", "serial": "1"}
    (error,) = bad_options([RobotSpec("r1", driver="vda5050", driver_options=options)], site)
    assert message in str(error)


def write_yard(folder, broker):
    """Three rows of nodes, askew, with two diagonals that cross at no node."""
    nodes = {f"{'abc'[y]}{x}": (3 * x + 0.7 * y, 2.5 * y) for x in range(4) for y in range(3)}
    pairs = [(f"{row}{x}", f"{row}{x + 1}") for row in "abc" for x in range(3)]
    pairs += [(f"{a}{x}", f"{b}{x}") for a, b in ("ab", "bc") for x in range(4)]
    pairs += [("a1", "b2"), ("a2", "b1")]
    edges = {f"{a}>{b}": (a, b) for pair in pairs for a, b in (pair, pair[::-1])}
    layout = {
        "nodes": [
            {"nodeId": name, "mapId": "hall", "nodePosition": {"x": x, "y": y}}
            for name, (x, y) in nodes.items()
        ],
        "edges": [{"edgeId": e, "startNodeId": a, "endNodeId": b} for e, (a, b) in edges.items()],
    }
    (folder / "yard.lif.json").write_text(json.dumps({"layouts": [layout]}))
    robots = [
        {"id": name, "start": name, "driver": "vda5050", "capacity": 1}
        | {"driver_options": options_for(broker, name)}
        for name in ("a0", "a3", "c0")
    ]
    orders = [
        {
            "id": first,
            "items": [first],
            "station": "pack",
            "additions": [{"after": 3, "items": [more]}],
        }
        for first, more in (("b2", "a1"), ("a2", "b1"))
    ]
    scenario = {"map": {"file": "yard.lif.json"}, "stations": {"pack": "c2"}}
    (folder / "site.yaml").write_text(
        yaml.safe_dump(scenario | {"robots": robots, "orders": orders})
    )
    return load_scenario(folder / "site.yaml"), nodes, edges


def test_siemens_vehicles_complete_growing_orders_on_a_layout(
    broker, tap, vehicles, closing, tmp_path
):
    scenario, nodes, edges = write_yard(tmp_path, broker)
    names = [spec.id for spec in scenario.robots]
    for name in names:
        vehicles.do("start", name, x=nodes[name][0], y=nodes[name][1], speed=9)
    floor = Floor(scenario, WallClock(), step=0.1)
    closing(floor.close)
    floor.run()

    floor.clock.until(lambda: len(finished_actions(tap, names, "drop")) >= 4)
    assert closest_approach(tap, names) > 0.8
    sent = [edge for name in names for order in tap.said("order", name) for edge in order["edges"]]
    assert all(edges[each["edgeId"]] == (each["startNodeId"], each["endNodeId"]) for each in sent)
    lanes = [(nodes[a], nodes[b]) for a, b in edges.values()]
    for state in (state for name in names for state in tap.said("state", name)):
        point = state["agvPosition"]["x"], state["agvPosition"]["y"]
        assert min(distance_to(point, lane) for lane in lanes) < 0.05
