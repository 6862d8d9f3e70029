"""Lists the parameters that each node takes.

This needs no ROS, so a launch can check every value before it starts any node.
"""

from __future__ import annotations

import os
from typing import NamedTuple

from pydantic import BaseModel, ConfigDict, TypeAdapter, ValidationError

from dmapd_fleet.bringup import options
from dmapd_fleet.bringup.program import Parameter
from dmapd_fleet.bringup.rviz_view import side_by_side
from dmapd_fleet.core.model.scenario import Scenario
from dmapd_fleet.core.model.warehouse import Warehouse
from dmapd_fleet.files.errors import InputError
from dmapd_fleet.files.scenarios.reader import default_scenario_path
from dmapd_fleet.files.scenarios.warehouse import load_site_or_warehouse


class NodeParameters(BaseModel):
    """Each field is a read-only ROS parameter. A subclass's docstring goes into the manual."""

    model_config = ConfigDict(frozen=True, coerce_numbers_to_str=True, allow_inf_nan=False)

    use_sim_time: options.UseSimTime


class ScenarioParameters(NodeParameters):
    """The base class for a node that reads the scenario file."""

    scenario: options.ScenarioPath

    @property
    def module(self) -> str:
        """A warehouse's simulation gives each module's nodes the scenario `FILE#MODULE`."""
        path, _, name = self.scenario.rpartition("#")
        return name if os.path.isfile(path) and not os.path.exists(self.scenario) else ""

    def load_scenario(self) -> Scenario:
        if not (name := self.module):
            return load_site_or_warehouse(self.scenario or default_scenario_path())
        whole = load_site_or_warehouse(self.scenario.removesuffix(f"#{name}"))
        if not isinstance(whole, Warehouse) or name not in whole.modules:
            raise InputError(self.scenario, "", f"there is no module '{name}'")
        return side_by_side(whole)[name]

    def load_site(self) -> Scenario:
        """Loads the scenario for a node that needs a floor, and so refuses a whole warehouse."""
        return self.as_site(self.load_scenario())

    def as_site(self, scenario: Scenario) -> Scenario:
        """Returns the scenario that was loaded, or raises `InputError` if it is a warehouse."""
        if isinstance(scenario, Warehouse):
            raise InputError(self.scenario, "", "is a warehouse: name one module's file")
        return scenario


class ServerParameters(ScenarioParameters):
    """The token server takes orders, plans paths and releases cells to the robots."""

    speed: options.Speed
    strategy: options.StrategyName
    dispatch: options.Dispatch
    effort: options.Effort
    seed: options.Seed
    lookahead: options.Lookahead
    state: options.StatePath
    takeover_after: options.TakeoverAfter
    webhooks_file: options.WebhooksPath
    paused: options.Paused
    retention_days: options.RetentionDays
    replay_minutes: options.ReplayMinutes
    start_timeout: options.StartTimeout
    roll_call: options.RollCall
    silent_after: options.SilentAfter
    lost_after: options.LostAfter
    stalled_after: options.StalledAfter
    away_after: options.AwayAfter
    fault_grace: options.FaultGrace
    jam_retry: options.JamRetry
    mock_doors: options.MockDoors
    rmf_namespace: options.RmfNamespace
    recorded: options.Recorded


class AgentParameters(ScenarioParameters):
    """The `agent` program runs one node for each robot, and takes parameters as `agents`."""

    speed: options.Speed
    robots: options.RobotIds
    driver: options.DriverName
    hardware: options.Hardware
    delay: options.Delay
    seed: options.Seed
    recorded: options.Recorded


class GatewayParameters(ScenarioParameters):
    """The gateway serves the dashboard and the HTTP API."""

    port: options.Port
    host: options.Host
    users_file: options.UsersPath
    token_file: options.TokenPath
    oidc_file: options.OidcPath
    tls_certificate: options.TlsCertificate
    tls_key: options.TlsKey
    behind_proxy: options.BehindProxy
    access_log: options.AccessLogPath


class VisualiserParameters(ScenarioParameters):
    """The visualiser publishes the map and the markers for rviz2."""

    map_topic: options.MapTopic
    clicks: options.Clicks


class RecorderParameters(NodeParameters):
    """The trace recorder writes what the robots did to a file."""

    trace: options.TracePath = "trace.json"
    lookahead: options.Lookahead


class ManagerParameters(ScenarioParameters):
    """The order manager plays a scenario's orders and events, or places random orders."""

    exit_when_done: options.ExitWhenDone
    endless: options.Endless
    rate: options.OrderRate
    seed: options.Seed


class MockHardwareParameters(ScenarioParameters):
    """The mock hardware node answers in place of real dispensers and stations."""

    speed: options.Speed
    slow: options.Overrun
    seed: options.Seed


class GazeboParameters(ScenarioParameters):
    """The Gazebo node simulates the bodies of the robots whose driver is `gazebo`."""

    speed: options.Speed
    gui: options.Gui
    driver: options.DriverName = "gazebo"


NODE_MODELS: dict[str, type[NodeParameters]] = {
    "token_server": ServerParameters,
    "agents": AgentParameters,
    "gateway": GatewayParameters,
    "visualiser": VisualiserParameters,
    "trace_recorder": RecorderParameters,
    "order_manager": ManagerParameters,
    "mock_hardware": MockHardwareParameters,
    "gazebo": GazeboParameters,
}
"""Each node's parameters, by the node's name on the ROS graph."""
NODE_PARAMETERS = {node: list(model.model_fields) for node, model in NODE_MODELS.items()}
"""The names of each node's parameters."""
ALL_PARAMETERS = {
    name: field for model in NODE_MODELS.values() for name, field in model.model_fields.items()
}
"""Every parameter by name. A name has the same type in all the nodes that take it."""


class ParameterValue(NamedTuple):
    """A parameter's validated value, with the file and the place in it where it was set."""

    value: Parameter
    source: str
    place: str


def check_parameter(name: str, value: object, source: str, place: str) -> ParameterValue:
    """Validates one parameter's value, or raises an `InputError` that says where it was set."""
    if value is None:
        raise InputError(source, place, "it has no value")
    kind = ALL_PARAMETERS[name].rebuild_annotation()
    try:
        valid = TypeAdapter(kind, config=NodeParameters.model_config).validate_python(value)
    except ValidationError as error:
        raise InputError(source, place, cause_of(error)) from None
    return ParameterValue(valid, source, place)


def cause_of(error: ValidationError) -> str:
    """Words the first of pydantic's errors for the user."""
    first = error.errors()[0]
    if first["type"] in ("missing", "too_short", "string_too_short"):
        return "it is required"
    if first["type"] == "value_error":
        return first["msg"].removeprefix("Value error, ")
    return f"{first['msg']}, not '{first['input']}'"
