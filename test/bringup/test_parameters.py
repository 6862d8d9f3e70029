"""`params_file`, `log_level`, and what an including launch file sets."""

import json
import re
from pathlib import Path

import pytest
import yaml

from dmapd_fleet.bringup.arguments import FILE_ONLY
from dmapd_fleet.bringup.launchers.surroundings import Surroundings
from dmapd_fleet.bringup.launches import LAUNCHES
from dmapd_fleet.bringup.parameters import (
    ALL_PARAMETERS,
    NODE_MODELS,
    NODE_PARAMETERS,
    ServerParameters,
)
from dmapd_fleet.cli.main import main
from dmapd_fleet.files.errors import InputError
from docs.generate import parameters as generated
from test.bringup.running import ROOT, SMALL
from test.parts import require_ros

BUNDLED = ROOT / "config" / "params.yaml"
REQUIRED = {"sim": {}, "fleet": {"scenario": "site.yaml"}}
REQUIRED["agent"] = {"scenario": "site.yaml", "robots": "r1"}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("ROS_HOME", str(tmp_path / "ros"))
    monkeypatch.delenv("ROS_DOMAIN_ID", raising=False)
    Path("site.yaml").write_text(SMALL)


def graph(name="sim", around=None, **arguments):
    launch = LAUNCHES[name]
    return launch.describe(launch.arguments.check(arguments, around))


def nodes(name="sim", around=None, **arguments):
    return {each.node.name: each.node for each in graph(name, around, **arguments).programs}


def written(sections, name="p.yaml"):
    document = {key: {"ros__parameters": values} for key, values in sections.items()}
    Path(name).write_text(yaml.safe_dump(document, sort_keys=False))
    return name


def uncommented():
    """The bundled file with every line that is commented out put in."""
    return re.sub(r"(?m)^( *)# (?= *[a-z_/*]+:( |$))", r"\1", BUNDLED.read_text())


def test_the_bundled_file_is_up_to_date():
    advice = "run: python -m docs.generate"
    assert BUNDLED.read_text() == generated.parameter_file(), advice


def test_the_reference_explains_every_argument_and_parameter_in_a_sentence():
    explained = re.findall(r"(?m)^\| `(\w+)` \|.*\| [A-Z].*\. \|$", generated.page())
    models = [*(launch.arguments for launch in LAUNCHES.values()), *NODE_MODELS.values()]
    assert explained == [name for model in models for name in model.model_fields]


def test_the_bundled_file_lists_every_parameter():
    listed = [
        name for each in yaml.safe_load(uncommented()).values() for name in each["ros__parameters"]
    ]
    taken = {name for names in NODE_PARAMETERS.values() for name in names}
    assert sorted(listed) == sorted(taken) == sorted(ALL_PARAMETERS)
    arguments = {name for launch in LAUNCHES.values() for name in launch.arguments.model_fields}
    assert set(FILE_ONLY) == taken - arguments


def test_every_line_of_the_bundled_file_reaches_a_node():
    Path("all.yaml").write_text(uncommented())
    reached = nodes(params_file="all.yaml", driver="velocity")
    reached |= nodes("fleet", params_file="all.yaml")
    for section in yaml.safe_load(uncommented()).values():
        for name, value in section["ros__parameters"].items():
            if name in ("scenario", "state", "trace"):
                value = str(Path(value).absolute())
            takers = [node for node in reached if name in NODE_PARAMETERS.get(node, ())]
            assert takers or name == "gui"
            assert all(reached[node].parameters[name] == value for node in takers), name


@pytest.mark.parametrize("name", LAUNCHES)
def test_the_bundled_file_changes_nothing(name):
    def effective(**more):
        return {
            node: NODE_MODELS[node](**options.parameters) if node else options.parameters
            for node, options in nodes(name, **REQUIRED[name], **more).items()
        }

    assert effective(params_file=str(BUNDLED)) == effective()


def test_timeouts_are_given_in_seconds_and_used_in_steps():
    require_ros()
    from dmapd_fleet.nodes.token_server.configuration import coordinator_settings

    def steps(**seconds):
        given = nodes(speed="10", params_file=written({"token_server": seconds}))
        server = ServerParameters(**given["token_server"].parameters)
        settings = coordinator_settings(server, server.load_scenario())
        return [getattr(settings, name) for name in names]

    names = "stalled_after", "away_after", "lost_after", "fault_grace", "jam_retry", "roll_call"
    assert steps() == [15, 50, 300, 60, 60, 15]
    assert steps(**{name: n for n, name in enumerate(names, 1)}) == [10, 20, 30, 40, 50, 60]


def test_an_argument_wins_over_the_file_and_the_file_over_set_parameter():
    around = Surroundings(parameters=[("speed", 2), ("seed", 2), ("lookahead", 2), ("other", 2)])
    file = written({"/**": {"speed": 3, "seed": 3}})
    server = nodes(around=around, params_file=file, speed="4")["token_server"].parameters
    assert (server["speed"], server["seed"], server["lookahead"]) == (4, 3, 2)


def test_the_file_chooses_the_nodes_as_arguments_do():
    file = written({"gateway": {"port": 0}, "/**": {"trace": "t.json", "speed": 9}})
    started = nodes(params_file=file)
    assert "gateway" not in started
    assert "trace_recorder" in started
    assert started["agents"].parameters["recorded"]
    assert started["agents"].parameters["speed"] == started["token_server"].parameters["speed"] == 9


def test_a_simulation_takes_neither_a_real_sites_robots_nor_its_state_from_a_file():
    file = written({"/**": {"driver": "vda5050", "state": "real.sqlite"}})
    started = nodes(params_file=file)
    assert started["agents"].parameters["driver"] == "mock"
    assert started["token_server"].parameters["state"] == ""
    assert "say driver:=vda5050 if you mean it" in graph(params_file=file).notices[0]


def test_a_real_site_can_be_described_by_the_file_alone():
    file = written({"/**": {"scenario": "site.yaml"}, "agents": {"robots": ["007"]}})
    assert nodes("agent", params_file=file)["agents"].parameters["robots"] == ["007"]
    with pytest.raises(InputError, match="a real site has no mock robots"):
        graph("fleet", Surroundings(parameters=[("driver", "mock")]), params_file=file)


@pytest.mark.parametrize(
    ("key", "applies"),
    [
        *((key, True) for key in ("/**", "/a/**", "/**/token_server", "/a/*/token_server")),
        *((key, True) for key in ("/a/b/token_server", "a/b/token_server", "token_server")),
        *((key, False) for key in ("/token_server", "/a/c/token_server", "/c/**", "/*")),
    ],
)
def test_a_section_applies_by_namespace_or_is_said_to_be_skipped(key, applies):
    file = written({key: {"jam_retry": 7}})
    started = graph(around=Surroundings("/a"), namespace="b", params_file=file)
    assert ("jam_retry" in started.programs[0].node.parameters) == applies
    assert any(each.endswith(f"skipped: {key}") for each in started.notices) != applies


def test_sections_may_be_nested_by_namespace():
    Path("p.yaml").write_text("north: {token_server: {ros__parameters: {seed: 5}}}")
    assert nodes(namespace="north", params_file="p.yaml")["token_server"].parameters["seed"] == 5


def test_a_file_may_be_shared_with_other_nodes():
    file = written({"/**": {"wheel_base": 1, "seed": 5}, "amcl": {"speed": "any"}})
    for started in nodes(params_file=file), nodes(around=Surroundings(parameters=[file])):
        server = started["token_server"].parameters
        assert (server["seed"], server["speed"]) == (5, 4)
    # An including file's own argument of this name is passed down, whether it means to or not.
    assert nodes(around=Surroundings(), params_file=written({"amcl": {"a": 1}})) == nodes()


def test_a_pushed_namespace_has_a_state_file_of_its_own():
    def server(pushed, namespace):
        return nodes("fleet", Surroundings(pushed), scenario="site.yaml", namespace=namespace)[
            "token_server"
        ]

    assert server("/a", "b").namespace == "a/b"
    assert server("/a", "/b").namespace == "b"
    assert server("/a", "").parameters["state"].endswith("domain-0-a.sqlite")


def test_a_bad_set_parameter_is_named():
    with pytest.raises(InputError, match=r"SetParameter: lost_after: .*not '-1'"):
        graph(around=Surroundings(parameters=[("lost_after", -1)]))


def test_a_misspelt_set_parameter_is_pointed_out():
    notices = graph(around=Surroundings(parameters=[("staled_after", 3), ("autostart", 1)])).notices
    assert [each for each in notices if "SetParameter" in each] == [
        "SetParameter: the fleet takes no staled_after; did you mean stalled_after?"
    ]


def test_an_agent_says_which_of_its_robots_the_site_does_not_list():
    notices = graph("agent", scenario="site.yaml", robots="r1,r9").notices
    (notice,) = (each for each in notices if "SROS2" not in each)
    assert "does not list r9" in notice


def test_two_robots_cannot_be_one_vehicle():
    site = yaml.safe_load(SMALL)
    options = {"broker": "mqtt://127.0.0.1", "manufacturer": "acme", "serial": "a"}
    site["robots"] = [{"id": name, "driver_options": options} for name in ("r1", "r2")]
    Path("site.yaml").write_text(json.dumps(site))
    with pytest.raises(InputError, match=r"robot r2: .* is robot r1 already"):
        graph("fleet", scenario="site.yaml", driver="vda5050")


def test_the_log_level_reaches_every_node():
    assert {tuple(each.command[-2:]) for each in graph(log_level="WARN").programs} == {
        ("--log-level", "warn")
    }


def test_a_nodes_own_file_keeps_text_as_text():
    agents = nodes("agent", scenario="site.yaml", robots="08,y", namespace="a")["agents"]
    sections = json.loads(agents.parameter_file())
    assert sections["/a/agents"]["ros__parameters"]["robots"] == ["08", "y"]


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("/**:\n ros__parameters:\n  lost_afer: 1", "line 3, /**.ros__parameters.lost_afer: no"),
        ("token_server: {ros__parameters: {jamretry: 1}}", "did you mean jam_retry?"),
        ("/**: {ros__parameters: {colour: red}}", "no such parameter; there are"),
        ("gateway: {ros__parameters: {jam_retry: 1}}", "of token_server, not of gateway"),
        ("tokenserver: {ros__parameters: {seed: 1}}", "did you mean token_server?"),
        ("agent: {ros__parameters: {seed: 1}}", "did you mean agents?"),
        ("server: {ros__parameters: {seed: 1}}", "no such node"),
        ("/**: {ros_parameters: {seed: 1}}", "did you mean ros__parameters?"),
        ("ros__parameters: {seed: 1}", "under a node's name"),
        ("seed: 1", "under a node's name"),
        ("[seed]", "under a node's name"),
        ("/**: {ros__parameters: [seed]}", "name: value"),
        ("/**: {ros__parameters: {fault_grace: soon}}", "not 'soon'"),
        ("/**: {ros__parameters: {fault_grace: -1}}", "greater than 0"),
        ("/**: {ros__parameters: {slow: nan}}", "finite"),
        ("/**: {ros__parameters: {seed: }}", "it has no value"),
        ("/south/**: {ros__parameters: {port: 70000}}", "65535"),
        ("/**: {ros__parameters: {driver: warp}}", "driver: 'warp' is not one of"),
        ("/**: {ros__parameters: {trace: absent/t.json}}", "there is no folder"),
        ("/**: {ros__parameters: {seed: 1", "line"),
        (
            "agents: {ros__parameters: {speed: 1}}\ntoken_server: {ros__parameters: {speed: 2}}",
            "agents is given another value",
        ),
    ],
)
def test_a_bad_file_gives_one_message_and_status_2(text, said, capsys):
    Path("p.yaml").write_text(text)
    assert main(["sim", "params_file:=p.yaml"]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert "p.yaml: " in line
    assert said in line
