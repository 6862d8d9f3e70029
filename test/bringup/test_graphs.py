"""What each launch starts, and what it refuses."""

import json
import os
import re
from pathlib import Path

import pytest
import yaml

from dmapd_fleet.bringup.launches import LAUNCHES
from dmapd_fleet.cli.main import main
from dmapd_fleet.files.errors import InputError
from test.bringup.running import ROOT, SMALL

MIXED = """
format: 1
map: {width: 40, height: 10}
frame: {cell_size: 0.5, origin: [-3, 2], frame_id: hall}
stations: {dock: [0, 3]}
robots: [{id: base}, {id: agv, driver: vda5050}]
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("ROS_HOME", str(tmp_path / "ros"))
    monkeypatch.setenv("PATH", str(tmp_path))
    for name in ("DISPLAY", "WAYLAND_DISPLAY", "ROS_DISTRO", "ROS_DOMAIN_ID"):
        monkeypatch.delenv(name, raising=False)
    Path("small.yaml").write_text(SMALL)
    Path("mixed.yaml").write_text(MIXED)


def graph(name, words=""):
    launch = LAUNCHES[name]
    return launch.describe(launch.arguments.parse(words.split()))


def parameters(name, words=""):
    """Of each program, by name."""
    return {
        program.name: {
            word.partition(":=")[0]: json.loads(word.partition(":=")[2])
            for flag, word in zip(program.command, program.command[1:], strict=False)
            if flag == "-p"
        }
        for program in graph(name, words).programs
    }


def test_a_simulation_needs_no_argument():
    nodes = parameters("sim")
    assert set(nodes) == {"token_server", "order_manager", "agent", "visualiser", "gateway"}
    assert nodes["agent"]["driver"] == "mock"
    assert nodes["token_server"]["state"] == ""


def test_arguments_reach_the_nodes_that_use_them(tmp_path):
    nodes = parameters("sim", "port:=0 trace:=t.json speed:=30 hardware:=True strategy:=tp")
    assert "gateway" not in nodes
    assert nodes["trace_recorder"]["trace"] == str(tmp_path / "t.json")
    assert nodes["token_server"]["strategy"] == "tp"
    assert {nodes[name]["speed"] for name in ("token_server", "agent", "mock_hardware")} == {30.0}


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("sim", "driver:=gazebo hardware:=true trace:=t.json"),
        ("fleet", "scenario:=mixed.yaml rviz:=true trace:=t.json"),
        ("agent", "scenario:=mixed.yaml robots:=base"),
    ],
)
def test_a_launch_file_shows_every_node_that_its_stand_in_can_start(name, words, monkeypatch):
    monkeypatch.setattr("dmapd_fleet.gazebo.install.find_gazebo", lambda: None)
    monkeypatch.setattr("dmapd_fleet.bringup.rviz.why_unavailable", lambda: "")
    monkeypatch.setenv("XDG_CACHE_HOME", os.getcwd())
    text = (ROOT / "launch" / f"{name}.launch.py").read_text()
    shown = re.findall(r'Node\(\*\*fleet\.options\("(\w+)"\)\)', text)
    started = [program.name for program in graph(name, words).programs]
    if name != "agent":
        warehouse = graph(name, f"scenario:={ROOT / 'config/grocer/warehouse.yaml'}").programs
        started += [p.name for p in warehouse if not p.module and p.name not in started]
        assert ("fleet.modules()" in text) == any(program.module for program in warehouse)
    assert shown == started


def test_a_real_site_keeps_its_state_and_has_no_mock(tmp_path):
    nodes = parameters("fleet", "scenario:=mixed.yaml")
    assert set(nodes) == {"token_server", "agent", "visualiser", "gateway"}
    assert nodes["agent"]["robots"] == ["agv"]
    assert nodes["token_server"]["state"] == str(tmp_path / "ros/dmapd_fleet/domain-0.sqlite")


def test_each_fleet_on_a_machine_has_a_state_file_of_its_own(monkeypatch):
    def state(words):
        return parameters("fleet", f"scenario:=mixed.yaml {words}")["token_server"]["state"]

    files = {state(""), state("namespace:=a/b"), state("namespace:=a_b")}
    monkeypatch.setenv("ROS_DOMAIN_ID", "7")
    assert len(files | {state("")}) == 4


def test_a_robots_computer_runs_only_its_agent():
    nodes = parameters("agent", "scenario:=mixed.yaml robots:=base")
    assert list(nodes) == ["agent"]
    assert (nodes["agent"]["robots"], nodes["agent"]["driver"]) == (["base"], "velocity")


@pytest.mark.parametrize(
    ("reach", "distro", "confined"),
    [("", "", True), ("SUBNET", "jazzy", True), ("SUBNET", "", False), ("OFF", "jazzy", False)],
)
def test_a_simulation_stays_on_this_machine_unless_told(monkeypatch, reach, distro, confined):
    monkeypatch.setenv("ROS_AUTOMATIC_DISCOVERY_RANGE", reach)
    monkeypatch.setenv("ROS_DISTRO", distro)
    monkeypatch.setenv("ROS_STATIC_PEERS", "127.0.0.2")
    seen = os.environ | graph("sim").environment
    assert seen["ROS_AUTOMATIC_DISCOVERY_RANGE"] == ("LOCALHOST" if confined else reach)
    assert seen["ROS_STATIC_PEERS"] == ("" if confined else "127.0.0.2")
    assert graph("fleet", "scenario:=mixed.yaml").environment == {}


@pytest.mark.parametrize("middleware", ["rmw_zenoh_cpp", "rmw_unheard_of"])
def test_a_simulation_refuses_a_middleware_that_it_cannot_confine(monkeypatch, middleware):
    monkeypatch.setenv("RMW_IMPLEMENTATION", middleware)
    with pytest.raises(InputError, match=f"{middleware} cannot be kept.*any_middleware:=true"):
        graph("sim")
    assert graph("sim", "any_middleware:=true").programs
    assert graph("fleet", "scenario:=mixed.yaml").programs
    monkeypatch.setenv("RMW_IMPLEMENTATION", "rmw_cyclonedds_cpp")
    assert graph("sim").programs


def test_rviz2_opens_over_the_site_or_says_why_not(tmp_path, monkeypatch):
    words = "scenario:=mixed.yaml rviz:=true"
    assert "Running on without rviz2: it is not installed." in graph("fleet", words).notices
    (tmp_path / "rviz2").touch(0o755)
    assert "Running on without rviz2: there is no display." in graph("fleet", words).notices
    monkeypatch.setenv("DISPLAY", ":0")
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    (rviz,) = (each for each in graph("fleet", words).programs if each.name == "rviz2")
    layout = yaml.safe_load(Path(rviz.command[2]).read_text())["Visualization Manager"]
    assert layout["Global Options"]["Fixed Frame"] == "hall"
    assert (layout["Views"]["Current"]["X"], layout["Views"]["Current"]["Y"]) == (7.0, 4.5)
    assert layout["Displays"][0]["Topic"]["Value"] == "fleet/map"
    assert not rviz.essential


@pytest.mark.parametrize(
    ("words", "said"),
    [
        ("strategi:=tp", "did you mean strategy?"),
        ("strategy=tp", "not of the form name:=value"),
        ("strategy:=best", "strategy: 'best' is not one of"),
        ("driver:=warp", "driver: 'warp' is not one of"),
        ("speed:=0", "speed: "),
        ("speed:=nan", "speed: "),
        ("speed:=fast", "not 'fast'"),
        ("delay:=1", "delay: "),
        ("log_level:=loud", "not 'loud'"),
        ("params_file:=absent.yaml", "absent.yaml"),
        ("params_file:=small.yaml", "under a node's name"),
        ("jam_retry:=5", "set it in a params_file"),
        ("port:=70000", "port: "),
        ("rviz:=maybe", "rviz: "),
        ("namespace:=a-b", "not a ROS namespace"),
        ("map_topic:=a//b", "not a ROS topic"),
        ("scenario:=absent.yaml", "absent.yaml"),
        ("trace:=absent/t.json", "there is no folder"),
        ("trace:=.", "is a folder"),
        ("scenario:=small.yaml trace:=small.yaml", "is the scenario file already"),
        ("state:=a trace:=./a", "is the state file already"),
        ("endless:=true exit_when_done:=true", "never done"),
        ("scenario:=mixed.yaml", "commands real robots"),
    ],
)
def test_a_bad_argument_gives_one_message_and_status_2(words, said, capsys):
    assert main(["sim", *words.split()]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert said in line


@pytest.mark.parametrize(
    ("name", "words", "said"),
    [
        ("sim", "gui:=true", "gui has no effect: no robot has the gazebo driver"),
        ("sim", "rate:=1", "rate has no effect: it needs endless:=true"),
        ("sim", "delay:=0.1 driver:=velocity", "delay has no effect"),
        ("sim", "port:=0 host:=localhost", "host has no effect"),
        ("sim", "dispatch:=nearest", "dispatch has no effect: the strategy adaptive"),
        ("sim", "strategy:=tp effort:=2", "effort has no effect: the strategy tp"),
        ("sim", "endless:=true", "orders and events are not played"),
        ("sim", "scenario:=stalls.yaml driver:=nav2", "stall at step 3 needs a simulated robot"),
        ("fleet", "scenario:=small.yaml", "does not play the scenario's orders"),
        ("fleet", "scenario:=mixed.yaml robots:=agw", "does not list agw"),
    ],
)
def test_what_a_launch_will_not_use_is_named(name, words, said):
    Path("stalls.yaml").write_text(SMALL + "events: [{at: 3, stall: r1, steps: 5}]")
    assert sum(said in notice for notice in graph(name, words).notices) == 1


@pytest.mark.parametrize("words", ["", "endless:=false delay:=0.1 strategy:=tp dispatch:=nearest"])
def test_a_launch_that_uses_all_it_was_given_says_nothing(words):
    assert graph("sim", f"rviz:=false {words}").notices == []


def test_a_simulation_refuses_a_real_robot_that_an_event_adds():
    event = "{at: 3, add_robot: {id: r3, start: [2, 0], driver: nav2}}"
    Path("joins.yaml").write_text(f"{SMALL}events: [{event}]")
    with pytest.raises(InputError, match="names nav2, which commands real robots"):
        graph("sim", "scenario:=joins.yaml")


@pytest.mark.parametrize(
    ("running", "started", "said"),
    [
        ("fleet", "sim", "a real fleet is running"),
        ("agent robots:=r1", "sim", "a real agent is running"),
        ("sim", "sim", "a simulation is running"),
        ("sim", "fleet", "a simulation is running"),
        ("fleet", "sim namespace:=trial", ""),
        ("fleet", "agent robots:=r1", ""),
        ("agent robots:=r1", "fleet", ""),
        ("agent robots:=r1 driver:=mock", "sim", ""),
    ],
)
def test_a_simulation_joins_no_other_launch_on_this_machine(ros_domain, running, started, said):
    def prepare(line):
        name, *words = line.split()
        launch = LAUNCHES[name]
        return launch.prepare(launch.arguments.parse(["scenario:=small.yaml", *words]))

    first = prepare(running)
    if said:
        with pytest.raises(InputError, match=f"{said} on this machine in ROS domain {ros_domain}"):
            prepare(started)
        first.presence.close()
    assert prepare(started).programs


def test_a_bad_domain_is_named(monkeypatch, capsys):
    monkeypatch.setenv("ROS_DOMAIN_ID", "233")
    assert main(["sim"]) == 2
    assert "ROS_DOMAIN_ID: '233'" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("name", "words", "said"),
    [
        ("fleet", "", "scenario: it is required"),
        ("fleet", "scenario:=mixed.yaml driver:=mock", "a real site has no mock robots"),
        ("agent", "scenario:=mixed.yaml", "robots: it is required"),
        ("agent", "scenario:=mixed.yaml robots:=,", "names no robot"),
    ],
)
def test_a_real_site_is_never_guessed_at(name, words, said):
    with pytest.raises(InputError, match=said):
        graph(name, words)
