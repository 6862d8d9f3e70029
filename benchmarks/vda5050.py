"""Runs a scenario on a lane graph live, with Siemens's virtual vehicles in place of its robots.

    python -m benchmarks.vda5050 SCENARIO POSES.csv [--speed 2] [--load-actions]

It needs ROS 2, mosquitto and the vehicles of the tests, and stays on this machine. POSES.csv gets
every position that the vehicles themselves reported, in the form of `dmapd run --poses`. It exits
with 1 unless every order is completed.
"""

import argparse
import contextlib
import csv
import json
import os
import subprocess
import sys
import tempfile
import time
from collections import Counter
from datetime import datetime
from pathlib import Path

import yaml

from dmapd_fleet.files.scenarios.reader import load_scenario
from test.domains import own_domain
from test.drivers.vda5050.mqtt import Broker, Tap, Vehicles, options_for

PERIOD = 700
"""A vehicle sends its state at each event, such as a node or a stop, and after so many ms."""


class PoseTap(Tap):
    """Keeps only the positions, since a long run's states would fill the memory."""

    def __init__(self, broker):
        self.places, self.errors, self.orders = {}, Counter(), 0
        super().__init__(broker)

    def _on_message(self, client, _, packet):
        self.orders += packet.topic.endswith("/order")
        if packet.topic.endswith("/state"):
            state = json.loads(packet.payload)
            at, position = datetime.fromisoformat(state["timestamp"]), state["agvPosition"]
            where = position["mapId"], position["x"], position["y"]
            self.places[state["serialNumber"], at.timestamp()] = where
            self.errors.update(error["errorType"] for error in state["errors"])


def with_vehicles(source, target, broker, load_actions):
    """Copies the scenario, and makes each of its robots a vehicle."""
    document = yaml.safe_load(source.read_text())
    document["map"]["file"] = str((source.parent / document["map"]["file"]).resolve())
    for robot in document["robots"]:
        options = options_for(broker, robot["id"], load_actions=load_actions)
        robot |= {"driver": "vda5050", "driver_options": options}
        if load_actions:
            robot["capacity"] = 1
    target.write_text(yaml.safe_dump(document))
    return load_scenario(target)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("scenario", type=Path)
    parser.add_argument("poses", type=Path)
    parser.add_argument("--speed", type=float, default=2, help="steps in a second")
    parser.add_argument("--load-actions", action="store_true", help="one item at a time")
    arguments = parser.parse_args()
    with contextlib.ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        os.environ.update(ROS_DOMAIN_ID=str(stack.enter_context(own_domain())))
        stack.callback((broker := Broker(folder)).stop)
        stack.callback((tap := PoseTap(broker)).stop)
        stack.callback((vehicles := Vehicles(broker)).stop)
        path, trace = folder / "site.yaml", arguments.poses.with_suffix(".trace.json")
        scenario = with_vehicles(arguments.scenario, path, broker, arguments.load_actions)
        # With this time lapse, the vehicles scale the layout's speed limits as the fleet does.
        graph, pace = scenario.site.graph, {"period": PERIOD, "lapse": arguments.speed}
        for robot in scenario.robots:
            spot, speed = graph.spot(robot.start), robot.speed * graph.top_speed * arguments.speed
            map_id = spot.node.map_id or spot.level
            vehicles.do("start", robot.id, x=spot.x, y=spot.y, speed=speed, mapId=map_id, **pace)
        launch = [f"scenario:={path}", f"trace:={trace}", f"speed:={arguments.speed}"]
        launch += ["driver:=vda5050", "exit_when_done:=true", "rviz:=false", "port:=0"]
        launch += ["mock_doors:=true"] if scenario.site.doors or scenario.site.lifts else []
        began = time.time()
        status = subprocess.call([sys.executable, "-m", "dmapd_fleet.bringup", "sim", *launch])
    with arguments.poses.open("w", newline="") as file:
        places = tap.places.items()
        rows = ((robot, (at - began) * arguments.speed, *where) for (robot, at), where in places)
        csv.writer(file).writerows([("robot", "seconds", "level", "x", "y"), *rows])
    print(f"{time.time() - began:.0f} s, {tap.orders} order messages, {len(tap.places)} states")
    print(f"States with errors: {dict(tap.errors)}")
    return status


if __name__ == "__main__":
    sys.exit(main())
