"""Decides from a launch's arguments which nodes it starts, and with which parameters."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import replace

from dmapd_fleet.bringup import modules, rviz, security, unused
from dmapd_fleet.bringup.arguments import (
    SIMULATED_DRIVERS,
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
from dmapd_fleet.bringup.parameters import NODE_PARAMETERS
from dmapd_fleet.bringup.program import (
    Graph,
    NodeOptions,
    Parameter,
    Program,
    Role,
    node_executable,
)
from dmapd_fleet.core.model.robot import RobotSpec
from dmapd_fleet.core.model.scenario import Scenario
from dmapd_fleet.core.model.warehouse import Warehouse
from dmapd_fleet.core.strategies.registry import STRATEGIES, StrategyError, make_strategy
from dmapd_fleet.drivers.preflight import shared_vehicles
from dmapd_fleet.drivers.registry import driver_names
from dmapd_fleet.files.database_url import is_database_url, split_password
from dmapd_fleet.files.errors import InputError
from dmapd_fleet.files.scenarios.reader import default_scenario_path, load_scenario
from dmapd_fleet.files.scenarios.warehouse import load_site_or_warehouse


def simulation(given: SimArguments) -> Graph:
    """Lists the nodes that play a scenario with simulated robots."""
    given = given.model_copy(update={"scenario": given.scenario or str(default_scenario_path())})
    notes: list[str] = []
    scenario = load_site_or_warehouse(given.scenario, notes.append)
    if isinstance(scenario, Warehouse):
        return _simulated_warehouse(given, scenario, notes)
    return _simulated_site(given, scenario, notes)


def _simulated_warehouse(given: SimArguments, warehouse: Warehouse, notes: list[str]) -> Graph:
    """Lists the order book's nodes, and a simulation of each module under its own namespace."""
    _check_ending(given)
    graph = Graph(environment=this_machine_only(), role=Role.SIMULATION)
    _add_server(graph, given, warehouse)
    graph.programs.append(_node("order_manager", given))
    for name, arguments in modules.arguments_of(given, warehouse).items():
        scenario = warehouse.modules[name].scenario
        own = _simulated_site(arguments, scenario, [])
        is_scripted = bool(scenario.events or scenario.refill_crew)
        programs = (each for each in own.programs if is_scripted or each.name != "order_manager")
        graph.programs += [replace(p, name=f"{name}_{p.name}", module=name) for p in programs]
        notes += own.notices
    graph.notices[:0] = dict.fromkeys(notes)
    return graph


def _simulated_site(given: SimArguments, scenario: Scenario, notes: list[str]) -> Graph:
    robots = [*scenario.robots, *_added_robots(scenario)]
    drivers = _drivers(given, robots)
    _check_ending(given)
    if given.driver in SIMULATED_DRIVERS and (real := sorted(drivers - SIMULATED_DRIVERS)):
        cause = f"the scenario names {real[0]}, which commands real robots"
        raise InputError(SOURCE, "driver", f"{cause}; say driver:={real[0]} if you mean that")
    if not given.any_middleware and (middleware := unconfinable_middleware()):
        cause = (
            f"a simulation on {middleware} cannot be kept from real robots; set "
            "RMW_IMPLEMENTATION=rmw_fastrtps_cpp, or say any_middleware:=true if none is in reach"
        )
        raise InputError("RMW_IMPLEMENTATION", "", cause)
    is_real = bool(drivers - SIMULATED_DRIVERS and (scenario.site.doors or scenario.site.lifts))
    if is_real and "mock_doors" not in given.model_fields_set:
        # A mock door would let a real robot drive into a door that is shut.
        given = given.model_copy(update={"mock_doors": False})
    by_robot = {robot.id: robot.driver or given.driver for robot in robots}
    notices = [*given.notices, *notes, *unused.in_simulation(given, scenario, by_robot)]
    graph = Graph(environment=this_machine_only(), notices=notices, role=Role.SIMULATION)
    if drivers - SIMULATED_DRIVERS and "map_topic" not in given.model_fields_set:
        # A real robot's AMCL may listen on `map`, and would localise on our grid instead of its own
        # map.
        given = given.model_copy(update={"map_topic": ""})
    if "gazebo" in drivers:
        graph.programs.append(_gazebo(given))
        # Gazebo sets the pace, and a step is one of its seconds.
        given = given.model_copy(update={"use_sim_time": True, "speed": 1.0})
    _add_server(graph, given, scenario)
    graph.programs += [
        _node("order_manager", given),
        _node("agent", given),
    ]
    if given.hardware:
        graph.programs.append(_node("mock_hardware", given))
    return graph


def fleet(given: FleetArguments) -> Graph:
    """Lists a real site's server nodes, and the agents of robots that do not run ROS themselves."""
    notes: list[str] = []
    scenario = load_site_or_warehouse(given.scenario, notes.append)
    if isinstance(scenario, Warehouse):
        notes += modules.on_site(given, scenario)
    if simulated := sorted((_drivers(given, scenario.robots) | {given.driver}) & SIMULATED_DRIVERS):
        raise InputError(SOURCE, "driver", f"a real site has no {simulated[0]} robots")
    if given.parameters.get("mock_doors"):
        raise InputError(SOURCE, "mock_doors", "a real site has no mock doors or lifts")
    state = given.state or default_state_file(given.namespace)
    given = given.model_copy(update={"state": state})
    notes += [*unused.on_site(given, scenario), *_unlisted(given, _ids(given.robots), scenario)]
    notes += [*security.warnings(), f"State is kept in {split_password(given.state)[0]}."]
    graph = Graph(notices=[*given.notices, *notes], role=Role.FLEET)
    _add_server(graph, given, scenario)
    vehicles = [each.id for each in scenario.robots if (each.driver or given.driver) == "vda5050"]
    if vehicles and is_database_url(given.state) and not given.robots:
        # A standby's launch would start them too, and a vehicle must not have two masters.
        graph.notices.append(
            "With a database, this launch runs no agents. Start the VDA 5050 vehicles' on one "
            f"machine only, with the agent launch and robots:={','.join(vehicles)}."
        )
    elif robots := _ids(given.robots) or vehicles:
        graph.programs.append(_node("agent", given, restartable=True, robots=robots))
    return graph


def agent(given: AgentArguments) -> Graph:
    """Lists the one program that runs on a robot's own computer."""
    robots = _ids(given.robots)
    if not robots:
        raise InputError(SOURCE, "robots", "it names no robot")
    scenario = load_scenario(given.scenario)
    listed = {each.id: each for each in scenario.robots}
    drivers = _drivers(given, [listed.get(robot, RobotSpec(robot)) for robot in robots])
    program = _node("agent", given, restartable=True, robots=robots)
    notices = [*given.notices, *_unlisted(given, robots, scenario)]
    if not drivers - SIMULATED_DRIVERS:
        return Graph([program], notices=notices)
    return Graph([program], notices=[*notices, *security.warnings()], role=Role.AGENT)


def _check_ending(given: SimArguments) -> None:
    if given.endless and given.exit_when_done:
        raise InputError(SOURCE, "exit_when_done", "an endless run is never done")


def _added_robots(scenario: Scenario) -> list[RobotSpec]:
    """Returns the robots that the scenario's events add and that are not there at the start."""
    at_start = {robot.id for robot in scenario.robots}
    return [scenario.site.outfit(each) for each in scenario.later_robots if each.id not in at_start]


def _unlisted(given: Arguments, robots: Sequence[str], scenario: Scenario) -> list[str]:
    listed = {robot.id for robot in scenario.robots}
    return [
        f"{given.scenario} does not list {robot}, so it has the {given.driver} driver's defaults."
        for robot in robots
        if robot not in listed
    ]


def _node(
    module: str,
    given: Arguments,
    *,
    essential: bool = True,
    restartable: bool = False,
    **more: Parameter,
) -> Program:
    """Describes one node, with the settings that it takes. `more` overrides them."""
    name = "agents" if module == "agent" else module
    taken = NODE_PARAMETERS["token_server" if name == "order_book" else name]
    values = {"recorded": bool(getattr(given, "trace", ""))} | given.model_dump()
    values |= {**given.parameters, **more}
    # An empty list is left out, because ROS cannot infer its type. It is the default anyway.
    parameters = {key: values[key] for key in taken if values.get(key, []) != []}
    node = NodeOptions(name, given.namespace, parameters, given.log_level, security.enclave(module))
    return Program(module, node_executable(module), essential, restartable, node)


def _add_server(graph: Graph, given: ServerArguments, scenario: Scenario) -> None:
    read = "scenario", "token_file", "users_file", "oidc_file", "webhooks_file", "tls_certificate"
    _check_files_differ(given, *read, "state", "trace", "access_log")
    _check_files_differ(given, "tls_key", "state", "trace", "access_log")
    _check_strategy(given)
    # Every user of the machine can read a node's arguments, and only this one its environment.
    state, password = split_password(given.state)
    graph.environment |= {"PGPASSWORD": password} if password else {}
    given = given.model_copy(update={"state": state})
    if isinstance(scenario, Warehouse):
        graph.programs.append(_node("order_book", given, restartable=bool(given.state)))
    else:
        graph.programs += [
            _node("token_server", given, restartable=bool(given.state)),
            _node("visualiser", given, essential=False, restartable=True),
            *([_node("trace_recorder", given, restartable=True)] if given.trace else []),
        ]
    if given.port:
        graph.programs.append(_node("gateway", given, essential=False, restartable=True))
    if given.rviz and (reason := rviz.why_unavailable()):
        graph.notices.append(f"Running on without rviz2: {reason}.")
    elif given.rviz:
        shown = scenario if isinstance(scenario, Warehouse) else scenario.site
        graph.programs.append(
            rviz.program(shown, given.namespace, given.use_sim_time, given.log_level)
        )


def _gazebo(given: SimArguments) -> Program:
    from dmapd_fleet.gazebo.install import find_gazebo

    find_gazebo()
    return _node("gazebo", given, use_sim_time=False)


def _drivers(given: Arguments, robots: Sequence[RobotSpec]) -> set[str]:
    """Returns these robots' drivers. Raises `InputError` for an unknown one or a shared vehicle."""
    for error in shared_vehicles(robots, given.driver):
        raise InputError(given.scenario, f"{error.source}: {error.place}", error.cause)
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
    """Tries to construct a user's own strategy, so that an error in it starts no node."""
    if (name := given.strategy) not in STRATEGIES:
        try:
            make_strategy(name, dispatch=given.dispatch, effort=given.effort, seed=given.seed)
        except StrategyError as error:
            raise InputError(SOURCE, "strategy", str(error)) from None


def _check_files_differ(given: Arguments, *names: str) -> None:
    """Refuses two arguments that name the same file, since one would overwrite the other."""
    users: dict[str, str] = {}
    for name in names:
        path = getattr(given, name)
        if path and (other := users.setdefault(os.path.realpath(path), name)) != name:
            raise InputError(SOURCE, name, f"{path} is the {other} file already")
