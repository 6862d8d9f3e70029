"""The node graph of each launch, described once."""

from __future__ import annotations

import os
from collections.abc import Iterable

from dmapd_fleet.bringup import rviz
from dmapd_fleet.bringup.arguments import (
    SOURCE,
    AgentArguments,
    Arguments,
    FleetArguments,
    ServerArguments,
    SimArguments,
)
from dmapd_fleet.bringup.environment import (
    default_state_file,
    this_machine_only,
    unconfinable_middleware,
)
from dmapd_fleet.bringup.program import Graph, Parameter, Program, node_command
from dmapd_fleet.drivers.registry import driver_names
from dmapd_fleet.formats.errors import InputError
from dmapd_fleet.formats.scenario import default_scenario_path, load_scenario
from dmapd_fleet.model.robot import RobotSpec
from dmapd_fleet.model.scenario import Scenario
from dmapd_fleet.strategies.registry import STRATEGIES, StrategyError, make_strategy

_SIMULATED = {"mock", "gazebo"}


def simulation(given: SimArguments) -> Graph:
    """A scenario played out by simulated robots."""
    given = given.model_copy(update={"scenario": given.scenario or str(default_scenario_path())})
    notes: list[str] = []
    scenario = load_scenario(given.scenario, notes.append)
    drivers = _drivers(given, scenario.robots)
    if given.endless and given.exit_when_done:
        raise InputError(SOURCE, "exit_when_done", "an endless run is never done")
    if given.driver in _SIMULATED and (real := sorted(drivers - _SIMULATED)):
        cause = f"the scenario names {real[0]}, which commands real robots"
        raise InputError(SOURCE, "driver", f"{cause}; say driver:={real[0]} if you mean that")
    if not given.any_middleware and (middleware := unconfinable_middleware()):
        cause = (
            f"a simulation on {middleware} cannot be kept from real robots; set "
            "RMW_IMPLEMENTATION=rmw_fastrtps_cpp, or say any_middleware:=true if none is in reach"
        )
        raise InputError("RMW_IMPLEMENTATION", "", cause)
    graph = Graph(environment=this_machine_only(), notices=notes)
    if "gazebo" in drivers:
        graph.programs.append(_gazebo(given))
        # Gazebo sets the pace, and a step is one of its seconds.
        given = given.model_copy(update={"use_sim_time": True, "speed": 1.0})
    _add_server(graph, given, scenario)
    graph.programs += [
        _node("order_manager", given, "endless rate seed exit_when_done"),
        _node("agent", given, "driver speed hardware seed delay", recorded=bool(given.trace)),
    ]
    if given.hardware:
        graph.programs.append(_node("mock_hardware", given, "speed seed"))
    return graph


def fleet(given: FleetArguments) -> Graph:
    """A real site's server, and the agents of robots that have no ROS of their own."""
    notes: list[str] = []
    scenario = load_scenario(given.scenario, notes.append)
    if simulated := sorted((_drivers(given, scenario.robots) | {given.driver}) & _SIMULATED):
        raise InputError(SOURCE, "driver", f"a real site has no {simulated[0]} robots")
    state = given.state or default_state_file(given.namespace)
    given = given.model_copy(update={"state": state})
    graph = Graph(notices=[*notes, f"State is kept in {given.state}."])
    _add_server(graph, given, scenario)
    vehicles = [each.id for each in scenario.robots if (each.driver or given.driver) == "vda5050"]
    if robots := _ids(given.robots) or vehicles:
        graph.programs.append(_real_agents(given, robots, recorded=bool(given.trace)))
    return graph


def agent(given: AgentArguments) -> Graph:
    """The agent on a robot's own computer."""
    robots = _ids(given.robots)
    if not robots:
        raise InputError(SOURCE, "robots", "it names no robot")
    _drivers(given, [each for each in load_scenario(given.scenario).robots if each.id in robots])
    return Graph([_real_agents(given, robots, recorded=False)])


def _node(
    module: str,
    given: Arguments,
    passed_on: str = "",
    *,
    essential: bool = True,
    restartable: bool = False,
    **more: Parameter,
) -> Program:
    """`passed_on` names the arguments that become parameters of the same name."""
    names = ["scenario", "use_sim_time", *passed_on.split()]
    parameters = {name: getattr(given, name) for name in names} | more
    command = node_command(module, given.namespace, parameters)
    return Program(module, command, essential, restartable)


def _add_server(graph: Graph, given: ServerArguments, scenario: Scenario) -> None:
    _check_apart(given, "scenario", "token_file", "state", "trace")
    _check_strategy(given)
    planning = "strategy dispatch effort seed lookahead"
    graph.programs += [
        _node(
            "token_server",
            given,
            f"{planning} speed state silent_after start_timeout paused retention_days",
            restartable=bool(given.state),
            recorded=bool(given.trace),
        ),
        _node("visualiser", given, "map_topic", essential=False, restartable=True),
    ]
    if given.trace:
        graph.programs.append(_node("trace_recorder", given, "trace lookahead", restartable=True))
    if given.port:
        web = "port host token_file"
        graph.programs.append(_node("gateway", given, web, essential=False, restartable=True))
    if given.rviz and (obstacle := rviz.obstacle()):
        graph.notices.append(f"Running on without rviz2: {obstacle}.")
    elif given.rviz:
        graph.programs.append(rviz.program(scenario.site, given.namespace, given.use_sim_time))


def _real_agents(given: Arguments, robots: list[str], recorded: bool) -> Program:
    passed_on = "driver speed hardware"
    return _node("agent", given, passed_on, restartable=True, robots=robots, recorded=recorded)


def _gazebo(given: SimArguments) -> Program:
    from dmapd_fleet.gazebo.install import find_gazebo

    find_gazebo()
    return _node("gazebo", given, "speed gui driver", use_sim_time=False)


def _drivers(given: Arguments, robots: Iterable[RobotSpec]) -> set[str]:
    """Those that these robots use. Raises `InputError` for one that is not installed."""
    first_user: dict[str, str] = {}
    for robot in robots:
        first_user.setdefault(robot.driver or given.driver, robot.id)
    for driver, robot_id in first_user.items():
        if driver not in driver_names():
            cause = f"'{driver}' is not one of {', '.join(driver_names())}"
            raise InputError(given.scenario, f"robot {robot_id}: driver", cause)
    return set(first_user)


def _ids(text: str) -> list[str]:
    return list(dict.fromkeys(filter(None, map(str.strip, text.split(",")))))


def _check_strategy(given: ServerArguments) -> None:
    """A user's own is tried here, so that a fault in it starts no node."""
    if (name := given.strategy) not in STRATEGIES:
        try:
            make_strategy(name, dispatch=given.dispatch, effort=given.effort, seed=given.seed)
        except StrategyError as error:
            raise InputError(SOURCE, "strategy", str(error)) from None


def _check_apart(given: Arguments, *names: str) -> None:
    """No file may be written over another."""
    users: dict[str, str] = {}
    for name in names:
        path = getattr(given, name)
        if path and (other := users.setdefault(os.path.realpath(path), name)) != name:
            raise InputError(SOURCE, name, f"{path} is the {other} file already")
