"""The launch arguments, declared once for `ros2 launch` and for `dmapd sim`."""

from __future__ import annotations

import difflib
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Annotated, Self

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, ValidationError

from dmapd_fleet.bringup.names import Namespace, TopicName
from dmapd_fleet.drivers.registry import driver_names
from dmapd_fleet.formats import options
from dmapd_fleet.formats.errors import InputError
from dmapd_fleet.strategies.registry import DEFAULT_STRATEGY, STRATEGY_HELP

SOURCE = "launch arguments"


def _one_of(name: str, known: Iterable[str]) -> str:
    if name not in known:
        raise ValueError(f"'{name}' is not one of {', '.join(known)}")
    return name


def _absolute(text: str) -> str:
    # A shell leaves the tilde of `name:=~/file` alone.
    return text and os.path.abspath(os.path.expanduser(text))


def _writable(text: str) -> str:
    """Checked now, so that a long run does not end by losing its result."""
    if text:
        path = Path(text)
        if os.path.isdir(path):
            raise ValueError(f"{path} is a folder")
        if not os.path.isdir(path.parent):
            raise ValueError(f"there is no folder {path.parent}")
        if not os.access(path if os.path.exists(path) else path.parent, os.W_OK):
            raise ValueError(f"{path} cannot be written")
    return text


File = Annotated[str, AfterValidator(_absolute)]
OutputFile = Annotated[File, AfterValidator(_writable)]
DriverName = Annotated[str, AfterValidator(lambda name: _one_of(name, driver_names()))]


class Arguments(BaseModel):
    """Those of every launch."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False)

    scenario: File = Field(min_length=1, description="The site's scenario file (required)")
    namespace: Namespace = Field(default="", description="Of all the fleet's nodes and topics")
    speed: options.ClockSpeed = Field(
        default=1.0, description="Cells a second that the fastest robot drives"
    )
    driver: DriverName = Field(default="velocity", description="For robots that name none")
    hardware: bool = Field(default=True, description="Wait for dispensers and stations to confirm")
    use_sim_time: bool = Field(default=False, description="Take the time from /clock")

    @classmethod
    def parse(cls, words: Iterable[str]) -> Self:
        """From `name:=value` words, of which the last of a name holds. Raises `InputError`."""
        values = {}
        for word in words:
            name, mark, value = word.partition(":=")
            if not mark:
                raise InputError(SOURCE, "", f"'{word}' is not of the form name:=value")
            values[name] = value
        return cls.check(values)

    @classmethod
    def check(cls, values: Mapping[str, str]) -> Self:
        """From texts by name. Raises `InputError`."""
        cls.check_names(values)
        try:
            return cls.model_validate(values)
        except ValidationError as error:
            first = error.errors()[0]
            cause = first["msg"].removeprefix("Value error, ")
            if first["type"] in ("missing", "too_short", "string_too_short"):
                cause = "it is required"
            elif first["type"] != "value_error":
                cause += f", not '{first['input']}'"
            raise InputError(SOURCE, str(first["loc"][0]), cause) from None

    @classmethod
    def check_names(cls, names: Iterable[str]) -> None:
        """Raise `InputError` for a name that is no argument."""
        known = list(cls.model_fields)
        for name in names:
            if name not in known:
                near = difflib.get_close_matches(name, known, n=1)
                hint = f"did you mean {near[0]}?" if near else f"there are {', '.join(known)}"
                raise InputError(SOURCE, name, f"no such argument; {hint}")

    @classmethod
    def described(cls) -> list[tuple[str, str, str]]:
        """Each argument's name, default as it would be typed (empty if required), and meaning."""
        return [
            (name, "" if field.is_required() else _typed(field.default), field.description or "")
            for name, field in cls.model_fields.items()
        ]

    @classmethod
    def table(cls) -> str:
        """The same, as lines of help."""
        return "\n".join(
            f"{name}:={default}".ljust(23) + meaning for name, default, meaning in cls.described()
        )


def _typed(value: object) -> str:
    return str(value).lower() if isinstance(value, bool) else str(value)


class ServerArguments(Arguments):
    """Those of a launch that has the token server in it."""

    strategy: str = Field(default=DEFAULT_STRATEGY, description=STRATEGY_HELP)
    dispatch: options.Dispatch = "fifo"
    effort: options.Effort = 1.0
    seed: options.Seed = 0
    lookahead: options.Lookahead = 3
    silent_after: options.SilentAfter = 5.0
    start_timeout: options.StartTimeout = 30.0
    paused: options.Paused = False
    retention_days: options.RetentionDays = 0.0
    state: OutputFile = Field(default="", description="The file that a restart goes on from")
    trace: OutputFile = Field(default="", description="Record what the robots did in this file")
    port: options.Port = Field(
        default=8080, description="Of the dashboard and HTTP API; 0 for none"
    )
    host: str = Field(default="127.0.0.1", description="To listen on; any other needs a token")
    token_file: File = Field(default="", description="Holds the HTTP API's token")
    rviz: bool = Field(default=False, description="Open rviz2")
    map_topic: TopicName = Field(
        default="", description="For the floor, beside fleet/map; under a namespace, map"
    )


class SimArguments(ServerArguments):
    """Of a simulated fleet."""

    scenario: File = Field(default="", description="The scenario file; or else the bundled one")
    speed: options.ClockSpeed = 4.0
    driver: DriverName = Field(
        default="mock", description="mock or gazebo, for robots that name none"
    )
    hardware: bool = Field(default=False, description="Wait for mock dispensers and stations")
    rviz: bool = Field(default=True, description="Open rviz2")
    map_topic: TopicName = Field(default="map", description="For the floor, beside fleet/map")
    any_middleware: bool = Field(
        default=False, description="Run even on one that may reach real robots, such as Zenoh"
    )
    gui: bool = Field(default=False, description="Open Gazebo's window")
    delay: options.Delay = 0.0
    endless: bool = Field(default=False, description="Place random orders for ever")
    rate: options.OrderRate = 0.0
    exit_when_done: bool = Field(default=False, description="End when the scenario is spent")


class FleetArguments(ServerArguments):
    """Of a real site's server."""

    state: OutputFile = Field(
        default="", description="The state file; or else one in ~/.ros/dmapd_fleet"
    )
    robots: str = Field(
        default="", description="Ids, with commas, of agents to run here; or else the VDA 5050 ones"
    )


class AgentArguments(Arguments):
    """Of a robot's own computer."""

    robots: str = Field(min_length=1, description="The robot's id, or ids with commas (required)")
