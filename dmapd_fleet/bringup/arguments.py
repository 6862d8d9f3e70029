"""Lists and checks each launch's arguments, for `ros2 launch` and for `dmapd sim` alike."""

from __future__ import annotations

import os
import textwrap
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Annotated, Self

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, PrivateAttr, ValidationError

from dmapd_fleet.bringup import options
from dmapd_fleet.bringup.launchers.surroundings import Surroundings
from dmapd_fleet.bringup.names import hint
from dmapd_fleet.bringup.parameter_file import ParameterFile
from dmapd_fleet.bringup.parameters import ALL_PARAMETERS, ParameterValue, cause_of
from dmapd_fleet.bringup.program import Parameter
from dmapd_fleet.drivers.registry import driver_names
from dmapd_fleet.files.database_url import is_database_url, split_password
from dmapd_fleet.files.errors import InputError

SOURCE = "launch arguments"
"""An error message gives this as the place where a bad value came from."""
SIMULATED_DRIVERS = {"mock", "gazebo"}


def _known_driver(name: str) -> str:
    if name not in driver_names():
        raise ValueError(f"'{name}' is not one of {', '.join(driver_names())}")
    return name


def _absolute(text: str) -> str:
    # A shell does not expand the tilde in `name:=~/file`.
    return text and os.path.abspath(os.path.expanduser(text))


def _writable(text: str) -> str:
    """Checks an output file at the start, so that a long run does not end by losing its result."""
    if text:
        path = Path(text)
        if os.path.isdir(path):
            raise ValueError(f"{path} is a folder")
        if not os.path.isdir(path.parent):
            raise ValueError(f"there is no folder {path.parent}")
        if not os.access(path if os.path.exists(path) else path.parent, os.W_OK):
            raise ValueError(f"{path} cannot be written")
    return text


def _store(state: str) -> str:
    return state if is_database_url(state) else _writable(_absolute(state))


_ABSOLUTE, _WRITABLE = AfterValidator(_absolute), AfterValidator(_writable)
_KnownDriver = Annotated[options.DriverName, AfterValidator(_known_driver)]
_ROBOTS_HELP = ALL_PARAMETERS["robots"].description
"""The help for the `robots` argument, which is comma-separated text and not a list."""


class Arguments(BaseModel):
    """The arguments that every launch takes. A subclass's docstring goes into the manual."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False)

    scenario: Annotated[str, _ABSOLUTE] = Field(
        min_length=1, description=ALL_PARAMETERS["scenario"].description
    )
    namespace: options.Namespace
    speed: options.Speed
    driver: _KnownDriver = "velocity"
    hardware: options.Hardware = True
    use_sim_time: options.UseSimTime
    params_file: Annotated[options.ParamsPath, _ABSOLUTE]
    log_level: options.LogLevel
    log_format: options.LogFormat

    _parameters: dict[str, Parameter] = PrivateAttr(default_factory=dict)
    _notices: list[str] = PrivateAttr(default_factory=list)

    @property
    def parameters(self) -> Mapping[str, Parameter]:
        """The node parameters that were set in a file and are not arguments of this launch."""
        return self._parameters

    @property
    def notices(self) -> list[str]:
        """Messages that tell the user which of their settings were skipped."""
        return self._notices

    @classmethod
    def parse(cls, words: Iterable[str]) -> Self:
        """Reads `name:=value` words, where the last value of a name wins. Raises `InputError`."""
        values = {}
        for word in words:
            name, mark, value = word.partition(":=")
            if not mark:
                raise InputError(SOURCE, "", f"'{word}' is not of the form name:=value")
            values[name] = value
        return cls.check(values)

    @classmethod
    def check(cls, values: Mapping[str, str], around: Surroundings | None = None) -> Self:
        """Validates arguments that are given as text. Raises `InputError`.

        These `values` override `params_file`, which overrides `around`: the settings of a launch
        file that includes ours.
        """
        cls.check_names(values)
        namespace = values.get("namespace", "")
        settings: dict[str, ParameterValue] = {}
        notices = around.misspellings() if around else []
        if around:
            namespace = around.full_namespace(namespace)
            settings = around.settings(namespace.strip("/"))
        if path := _absolute(values.get("params_file", "")):
            file = ParameterFile(path, namespace.strip("/"), shared=around is not None)
            settings |= file.settings
            if file.skipped:
                notices.append(f"{path}: not for this fleet, so skipped: {', '.join(file.skipped)}")
        for name, (value, source, _) in list(settings.items()):
            if name not in values and cls._needs_argument(name, value):
                del settings[name]
                shown = split_password(str(value))[0]
                notices.append(f"{source}: {name} is skipped; say {name}:={shown} if you mean it")
        given = cls._validate({**values, "namespace": namespace}, settings)
        given._parameters = {
            name: each.value for name, each in settings.items() if name not in cls.model_fields
        }
        given._notices = notices
        return given

    @classmethod
    def _needs_argument(cls, name: str, value: Parameter) -> bool:
        """Whether this value is too risky to accept from a parameter file or `SetParameter`."""
        return False

    @classmethod
    def _validate(cls, values: Mapping[str, str], settings: Mapping[str, ParameterValue]) -> Self:
        taken = {
            name: settings[name]
            for name in cls.model_fields
            if name in settings and name not in values
        }
        texts = {name: _typed(each.value) for name, each in taken.items()}
        try:
            return cls.model_validate({**texts, **values})
        except ValidationError as error:
            name = str(error.errors()[0]["loc"][0])
            _, source, place = taken.get(name, (None, SOURCE, name))
            raise InputError(source, place, cause_of(error)) from None

    @classmethod
    def check_names(cls, names: Iterable[str]) -> None:
        """Raises `InputError` for a name that is not an argument of this launch."""
        for name in names:
            if name in cls.model_fields:
                continue
            advice = hint(name, cls.model_fields)
            if name in FILE_ONLY:
                advice = "set it in a params_file"
            raise InputError(SOURCE, name, f"no such argument; {advice}")

    @classmethod
    def described(cls) -> list[tuple[str, str, str]]:
        """Lists each argument's name, its default as a user would type it, and its help text."""
        return [
            (name, "" if field.is_required() else _typed(field.default), field.description or "")
            for name, field in cls.model_fields.items()
        ]

    @classmethod
    def table(cls) -> str:
        """Formats the arguments for `--help`."""
        return "\n".join(
            textwrap.fill(f"{name}:={default}".ljust(23) + meaning, 76, subsequent_indent=" " * 23)
            for name, default, meaning in cls.described()
        )


def _typed(value: object) -> str:
    """Writes a value as a user would type it in a launch argument."""
    if isinstance(value, list):
        return ",".join(value)
    return str(value).lower() if isinstance(value, bool) else str(value)


class ServerArguments(Arguments):
    """The arguments of a launch that starts the token server."""

    strategy: options.StrategyName
    dispatch: options.Dispatch
    effort: options.Effort
    seed: options.Seed
    lookahead: options.Lookahead
    silent_after: options.SilentAfter
    start_timeout: options.StartTimeout
    paused: options.Paused
    retention_days: options.RetentionDays
    state: Annotated[options.StatePath, AfterValidator(_store)]
    takeover_after: options.TakeoverAfter
    webhooks_file: Annotated[options.WebhooksPath, _ABSOLUTE]
    trace: Annotated[options.TracePath, _ABSOLUTE, _WRITABLE]
    port: options.Port
    host: options.Host
    users_file: Annotated[options.UsersPath, _ABSOLUTE]
    token_file: Annotated[options.TokenPath, _ABSOLUTE]
    oidc_file: Annotated[options.OidcPath, _ABSOLUTE]
    tls_certificate: Annotated[options.TlsCertificate, _ABSOLUTE]
    tls_key: Annotated[options.TlsKey, _ABSOLUTE]
    behind_proxy: options.BehindProxy
    access_log: Annotated[options.AccessLogPath, _ABSOLUTE, _WRITABLE]
    rviz: options.Rviz
    map_topic: options.MapTopic
    clicks: options.Clicks
    rmf_namespace: options.RmfNamespace


class SimArguments(ServerArguments):
    """This launch plays a scenario with simulated robots. `dmapd sim` starts the same nodes."""

    scenario: Annotated[options.ScenarioPath, _ABSOLUTE]
    speed: options.Speed = 4.0
    driver: _KnownDriver
    hardware: options.Hardware
    rviz: options.Rviz = True
    map_topic: options.MapTopic = "map"
    clicks: options.Clicks = True
    any_middleware: options.AnyMiddleware
    gui: options.Gui
    delay: options.Delay
    endless: options.Endless
    rate: options.OrderRate
    exit_when_done: options.ExitWhenDone
    mock_doors: options.MockDoors = True

    @classmethod
    def _needs_argument(cls, name: str, value: Parameter) -> bool:
        # Simulating with a real site's parameter file must not drive its robots, open its
        # doors, change its state file, or tell its shop that orders are complete.
        if name == "mock_doors":
            return not value
        if name == "driver":
            return value in driver_names() and value not in SIMULATED_DRIVERS
        return name in ("state", "webhooks_file") and bool(value)


class FleetArguments(ServerArguments):
    """This launch runs on a real site's server. It does not play the scenario's orders."""

    robots: str = Field(default="", description=_ROBOTS_HELP)


class AgentArguments(Arguments):
    """This launch runs the agent on a robot's own computer."""

    robots: str = Field(min_length=1, description=_ROBOTS_HELP)


_ANY_ARGUMENT = {*SimArguments.model_fields, *FleetArguments.model_fields}
FILE_ONLY = ALL_PARAMETERS.keys() - _ANY_ARGUMENT
"""The parameters that only a parameter file can set, because no launch takes them as arguments."""
