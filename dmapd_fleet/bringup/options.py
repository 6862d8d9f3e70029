"""Declares every node parameter and launch argument once, with its type, default and help text.

`parameters.py` says which node takes which, and `arguments.py` which launch. Either may override
a default. The manual's reference and config/params.yaml are generated from these declarations.
An option whose default depends on the launch or on other options has `examples`, which makes
config/params.yaml show it commented out.
"""

from __future__ import annotations

from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field

from dmapd_fleet.bringup.names import NamespaceName, TopicName
from dmapd_fleet.core.strategies.registry import DEFAULT_STRATEGY, STRATEGIES
from dmapd_fleet.files.database_url import is_database_url

NETWORK_DELAY = 1.5
"""The seconds by which one lost report can make a robot seem late, until it sends the next."""


def _option(default: object, description: str, **constraints: Any) -> Any:
    return Field(default=default, description=description, **constraints)


def _timeout(default: float | None, description: str, **more: Any) -> Any:
    return _option(default, description, gt=0, le=1e9, **more)


def _state(state: str) -> str:
    is_database_url(state)  # It refuses an address of any other kind.
    return state


# Options that several nodes share.

UseSimTime = Annotated[bool, _option(False, "Take the time from /clock. Gazebo turns this on.")]
ScenarioPath = Annotated[
    str,
    _option(
        "",
        "The scenario file, which describes the site and its robots. Where it is optional, the "
        "bundled demo is the default.",
        examples=["site.yaml"],
    ),
]
Speed = Annotated[
    float,
    _option(
        1.0,
        "The number of steps in a second. On a real site, give the cells that the fastest robot "
        "drives in a second. With Gazebo, it limits the simulated seconds in a real one.",
        ge=0.01,
        le=1000,
        examples=[1.0],
    ),
]
Seed = Annotated[int, _option(0, "The seed of every random choice.", ge=-(2**63), lt=2**63)]
DriverName = Annotated[
    str,
    _option(
        "mock",
        "The driver for robots that do not name one in the scenario: mock or gazebo in a "
        "simulation, and velocity, nav2, vda5050 or a plugin's name for real robots.",
        examples=["velocity"],
    ),
]
Lookahead = Annotated[
    int, _option(3, "The most cells that are released ahead of a robot at one time.", ge=1)
]
Recorded = Annotated[
    bool,
    _option(
        False,
        "Wait for a trace recorder before step 0 and before exiting, so that it misses nothing. "
        "A launch sets this when it is given a trace file.",
        examples=[False],
    ),
]

# The token server's options.

StrategyName = Annotated[
    str,
    _option(
        DEFAULT_STRATEGY,
        f"The strategy that assigns orders to robots: {', '.join(STRATEGIES)}, or module:Class "
        "for one of your own.",
    ),
]
Dispatch = Annotated[
    Literal["fifo", "nearest"],
    _option(
        "fifo",
        "Which waiting order the paper's strategies give to a free robot: the oldest (fifo) or "
        "the closest (nearest).",
    ),
]
Effort = Annotated[
    float,
    _option(1.0, "Scales the search that the adaptive strategy spends on better plans.", ge=0),
]
StatePath = Annotated[
    str,
    _option(
        "",
        "The SQLite file that stores the fleet's state, so that a restart loses nothing, or the "
        "postgresql:// address of a database that standby servers share. If it is empty, the "
        "fleet launch uses a file in ~/.ros/dmapd_fleet, and otherwise nothing is stored.",
        examples=["fleet.sqlite"],
    ),
    AfterValidator(_state),
]
TakeoverAfter = Annotated[
    float,
    _option(
        3.0,
        "A standby takes over from a leader that the database has not heard from for this many "
        "seconds. Raise it if a planning round can take that long.",
        ge=1,
        le=3600,
    ),
]
WebhooksPath = Annotated[
    str, _option("", "A YAML file of the addresses to which the feed's events are posted.")
]
Paused = Annotated[
    bool, _option(False, "Pause the fleet whenever the token server starts or restarts.")
]
RetentionDays = Annotated[
    float,
    _option(
        0.0,
        "Finished orders and the feed's events are deleted after this many days. 0 keeps them all.",
        ge=0,
        le=10_000,
    ),
]
ReplayMinutes = Annotated[
    float, _option(60.0, "The dashboard can replay this many minutes of the past.", ge=0, le=1440)
]
StartTimeout = Annotated[
    float,
    _option(30.0, "The fleet starts after this many seconds, even if robots are missing.", ge=0),
]
RollCall = Annotated[
    float,
    _timeout(
        NETWORK_DELAY,
        "After a restart, nothing moves until every robot has reported or this many seconds have "
        "passed.",
    ),
]
MockDoors = Annotated[
    bool,
    _option(
        False,
        "Simulate the site's doors and lifts, and command no real one. A simulation does so by "
        "default if all its robots are mock or Gazebo robots. A real site never does.",
        examples=[False],
    ),
]
RmfNamespace = Annotated[
    NamespaceName,
    _option(
        "",
        "The namespace of Open-RMF's door, lift and alarm topics, not relative to the fleet's.",
    ),
]
SilentAfter = Annotated[
    float,
    _option(
        5.0,
        "A robot that sends no report for this many seconds counts as silent, and its unpicked "
        "items go to other robots. An open door or lift that is silent for as long is at fault.",
        gt=0,
    ),
]
LostAfter = Annotated[
    float | None,
    _timeout(
        None,
        "If a silent robot stays silent for this many more seconds, the items that it carries are "
        "picked again. The default is the longer of 120 steps and 30 s.",
        examples=[120.0],
    ),
]
StalledAfter = Annotated[
    float | None,
    _timeout(
        None,
        "Other robots are routed around a robot that is this many seconds late with an "
        "instruction. The default is the longer of 8 steps and 1.5 s.",
        examples=[8.0],
    ),
]
AwayAfter = Annotated[
    float | None,
    _timeout(
        None,
        "A robot that is this many seconds late with an instruction loses its unpicked items to "
        "other robots. The default is the longer of 30 steps and silent_after.",
        examples=[30.0],
    ),
]
FaultGrace = Annotated[
    float | None,
    _timeout(
        None,
        "If a robot reports a fault for this many seconds, the items that it carries are picked "
        "again. The default is 60 steps.",
        examples=[60.0],
    ),
]
JamRetry = Annotated[
    float | None,
    _timeout(
        None,
        "A jammed dispenser is tried again after this many seconds. The default is 60 steps.",
        examples=[60.0],
    ),
]

# The agents' options.

RobotIds = Annotated[
    list[str],
    _option(
        [],
        "The ids of the robots whose agents run here. A launch argument separates them with "
        "commas. If there are none, the fleet launch runs the VDA 5050 vehicles' agents, and "
        "otherwise every robot's agent runs.",
        examples=[["r1", "r2"]],
    ),
]
Hardware = Annotated[
    bool,
    _option(
        False,
        "Wait for dispensers and stations to confirm each pick and delivery on hardware/results. "
        "A simulation then starts the mock_hardware node.",
        examples=[True],
    ),
]
Delay = Annotated[
    float, _option(0.0, "The probability that a mock robot is delayed by a step.", ge=0, lt=1)
]

# The options of the gateway, the visualiser and the trace recorder.

Port = Annotated[
    int,
    _option(
        8080,
        "The port of the dashboard and the HTTP API. With 0, a launch starts neither.",
        ge=0,
        le=65_535,
    ),
]
Host = Annotated[
    str,
    _option(
        "127.0.0.1",
        "The address that the dashboard and the HTTP API listen on. Any address other than "
        "loopback requires users or a token, and TLS or a proxy.",
    ),
]
TokenPath = Annotated[
    str,
    _option(
        "",
        "A file that holds one token, which all share and which allows everything. With neither "
        "this nor users_file, the environment variable DMAPD_TOKEN is used if it is set.",
    ),
]
UsersPath = Annotated[
    str, _option("", "The file of the gateway's users and their roles, as `dmapd user` writes it.")
]
OidcPath = Annotated[
    str, _option("", "A YAML file that names the OpenID Connect provider at which people sign in.")
]
TlsCertificate = Annotated[
    str, _option("", "A PEM file of the certificate chain with which the gateway serves HTTPS.")
]
TlsKey = Annotated[
    str,
    _option("", "A PEM file of the certificate's private key, if that is in a file of its own."),
]
BehindProxy = Annotated[
    bool,
    _option(
        False,
        "State that a proxy serves TLS in front of the gateway, which may then take tokens over "
        "plain HTTP on any address.",
    ),
]
AccessLogPath = Annotated[
    str, _option("", "A file to which the gateway adds a line of JSON for each request.")
]
MapTopic = Annotated[
    TopicName,
    _option(
        "",
        "A second topic for the occupancy grid on fleet/map. Never give Nav2's map topic, because "
        "AMCL adopts any map that it receives. A simulation with real robots has no default.",
        examples=["map"],
    ),
]
Clicks = Annotated[
    bool,
    _option(
        False,
        "Let rviz2's Publish Point tool order an item from the dispenser that is clicked.",
        examples=[False],
    ),
]
TracePath = Annotated[
    str,
    _option(
        "",
        "The JSON file in which to record what the robots did. A launch without one starts no "
        "recorder.",
        examples=["trace.json"],
    ),
]

# Options that only a simulation uses.

ExitWhenDone = Annotated[
    bool,
    _option(
        False,
        "Exit once the scenario has been played and the fleet is at rest. The exit status is 1 if "
        "an order could not be completed.",
    ),
]
Endless = Annotated[
    bool,
    _option(
        False,
        "Place random orders for ever instead of playing the scenario's orders and events. Each "
        "has one to four items, and half of them grow by up to three.",
    ),
]
OrderRate = Annotated[
    float,
    _option(
        0.0,
        "The number of random orders in each step of an endless run. 0 keeps three orders open "
        "for every four robots.",
        ge=0,
        le=100,
    ),
]
Overrun = Annotated[
    float,
    _option(0.0, "A mock pick or delivery takes up to this many extra steps, at random.", ge=0),
]
Gui = Annotated[bool, _option(False, "Open Gazebo's window.")]

# Launch arguments that are not parameters of any node.

Namespace = Annotated[
    NamespaceName, _option("", "The ROS namespace of all the fleet's nodes and topics.")
]
ParamsPath = Annotated[
    str, _option("", "A ROS parameter file, such as an edited copy of config/params.yaml.")
]
LogLevel = Annotated[
    Literal["debug", "info", "warn", "error", "fatal"],
    BeforeValidator(str.lower),
    _option("info", "The log level of every node: debug, info, warn, error or fatal."),
]
LogFormat = Annotated[
    Literal["text", "json"],
    _option(
        "text",
        "With json, each line of output is a JSON object. `ros2 launch` keeps its own format.",
    ),
]
Rviz = Annotated[bool, _option(False, "Open rviz2, if it is installed and there is a display.")]
AnyMiddleware = Annotated[
    bool,
    _option(
        False,
        "Simulate even on a middleware, such as Zenoh, that cannot be confined to this machine "
        "and so may reach real robots.",
    ),
]
