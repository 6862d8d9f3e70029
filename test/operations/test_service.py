"""The systemd unit, the JSON log and the SROS2 policy, on a real site's launch."""

import json
import os
import re
import subprocess
import sys
from fnmatch import fnmatchcase
from xml.etree import ElementTree

import pytest

from dmapd_fleet.bringup import graphs
from dmapd_fleet.bringup.arguments import AgentArguments, FleetArguments
from test.bringup.running import ROOT
from test.nodes.graph import Graph, hall, wait_for
from test.parts import require_program
from test.ports import own_port

UNIT = (ROOT / "config/dmapd-fleet.service").read_text()
POLICY = ElementTree.parse(ROOT / "config/sros2_policy.xml")


@pytest.fixture
def site(tmp_path):
    (tmp_path / "site.yaml").write_text(json.dumps(hall(2)))
    return str(tmp_path / "site.yaml")


def allows(enclave, verb, name):
    """Whether the policy lets a kind of node publish, subscribe, reply or request by this name."""
    (profile,) = POLICY.findall(f".//enclave[@path='/dmapd_fleet/{enclave}']//profile")
    patterns = (each.text for each in profile.findall(f"*[@{verb}='ALLOW']/*"))
    own = profile.get("node")
    return any(fnmatchcase(name, "/" + each.replace("~", own).lstrip("/")) for each in patterns)


def test_systemd_accepts_the_unit(tmp_path):
    (unit := tmp_path / "fleet.service").write_text(
        UNIT.replace("/opt/dmapd_fleet/bin/python", sys.executable)
    )
    done = subprocess.run([require_program("systemd-analyze"), "verify", unit], capture_output=True)
    assert done.returncode == 0 and b"fleet.service" not in done.stderr, done.stderr


def test_the_units_command_logs_json_and_its_nodes_keep_to_the_policy(ros_domain, site, tmp_path):
    from test.nodes.watcher import Watcher

    values = {"port": own_port(), "trace": str(tmp_path / "trace.json"), "start_timeout": 0.0}
    (tmp_path / "params.yaml").write_text(json.dumps({"/**": {"ros__parameters": values}}))
    line = re.search(r"ExecStart=\S+ (.*)", UNIT.replace("\\\n", ""))[1]
    command = [sys.executable, *line.replace("/etc/dmapd_fleet", str(tmp_path)).split()]
    environment, log = os.environ | {"ROS_HOME": str(tmp_path)}, tmp_path / "output"
    with log.open("w") as file, Graph(tmp_path) as graph, Watcher() as watcher:
        launch = subprocess.Popen(command, env=environment, stdout=file, stderr=file)
        try:
            graph.start("agent", scenario=site, robots=["r0"], driver="velocity", hardware=True)
            graph.start("agent", scenario=site, robots=["r1"], driver="mock", hardware=True)
            wait_for(lambda: watcher.robots().get("r1") == "idle", "the robot")
            wait_for(lambda: "Dashboard" in log.read_text(), "the gateway")
            expected = {"token_server", "gateway", "agent", "visualiser", "trace_recorder"}
            wait_for(lambda: {each[0] for each in endpoints(watcher)} == expected, "the nodes")
            used = endpoints(watcher)
        finally:
            launch.terminate()
            status = launch.wait()
    assert ("gateway", "request", "/fleet/pause") in used
    assert [each for each in used if not allows(*each)] == []
    entries = list(map(json.loads, log.read_text().splitlines()))
    said = {(each["program"], each["level"], each["message"].split(":")[0]) for each in entries}
    assert {("launch", "warn", "Warning"), ("token_server", "info", "step 0")} <= said
    assert status == 0


def endpoints(watcher):
    node = watcher.process.node
    readers = {
        "publish": node.get_publisher_names_and_types_by_node,
        "subscribe": node.get_subscriber_names_and_types_by_node,
        "reply": node.get_service_names_and_types_by_node,
        "request": node.get_client_names_and_types_by_node,
    }
    return {
        ("token_server" if name == "_fire_alarm" else name.removesuffix("s"), verb, topic)
        for name, namespace in node.get_node_names_and_namespaces()
        for verb, read in readers.items()
        if name != "watcher"
        for topic, _ in read(name, namespace)
    }


def test_only_the_server_may_command_robots_and_only_the_gateway_may_ask_it():
    enclaves = [each.get("path").rpartition("/")[2] for each in POLICY.iter("enclave")]
    for verb, name, expected in [
        ("publish", "/r1/command", ["token_server"]),
        ("publish", "/hardware/door_commands", ["token_server"]),
        ("publish", "/r1/cmd_vel", ["agent"]),
        ("publish", "/orders/new", []),
        ("request", "/fleet/resume", ["gateway"]),
    ]:
        assert [each for each in enclaves if allows(each, verb, name)] == expected


@pytest.mark.parametrize(
    ("enable", "strategy", "warns"),
    [("", "", True), ("true", "Permissive", True), ("true", "Enforce", False)],
)
def test_a_real_site_says_that_it_is_open_unless_security_is_enforced(
    site, tmp_path, monkeypatch, enable, strategy, warns
):
    monkeypatch.setenv("ROS_SECURITY_ENABLE", enable)
    monkeypatch.setenv("ROS_SECURITY_STRATEGY", strategy)
    server = FleetArguments.check({"scenario": site, "state": str(tmp_path / "db")})
    robot = AgentArguments.check({"scenario": site, "robots": "r0"})
    for graph in graphs.fleet(server), graphs.agent(robot):
        assert any("SROS2 is not enforced" in each for each in graph.notices) == warns
        for each in graph.programs:
            assert (f"/dmapd_fleet/{each.name}" in each.command) == bool(enable)


def test_a_databases_password_is_in_no_command_and_no_notice(site):
    state = "postgresql://fleet:hunter2@db.invalid/fleet"
    graph = graphs.fleet(FleetArguments.check({"scenario": site, "state": state}))
    assert "hunter2" not in repr([graph.notices, graph.programs])
    assert graph.environment == {"PGPASSWORD": "hunter2"}


def test_a_launch_that_may_be_a_standby_starts_no_second_master_for_a_vehicle(tmp_path):
    options = {"manufacturer": "acme", "serial": "1"}
    robots = [{"id": "v1", "driver": "vda5050", "driver_options": options}]
    (site := tmp_path / "site.yaml").write_text(json.dumps(hall(0) | {"robots": robots}))
    given = {"scenario": str(site), "state": "postgresql://db.invalid/fleet"}
    graph = graphs.fleet(FleetArguments.check(given))
    assert "agent" not in [each.name for each in graph.programs]
    assert any("robots:=v1" in each for each in graph.notices)
