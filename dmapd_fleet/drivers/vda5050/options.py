"""The `driver_options` of the VDA 5050 driver."""

from __future__ import annotations

from typing import Annotated, Any, Literal, Self
from urllib.parse import urlsplit

from pydantic import BaseModel, ConfigDict, Field, FilePath, field_validator, model_validator

from dmapd_fleet.core.model.robot import RobotSpec
from dmapd_fleet.core.model.site import Site
from dmapd_fleet.drivers.vda5050.layout_parts import check_layout
from dmapd_fleet.files.errors import InputError

TopicLevel = Annotated[str, Field(pattern=r"^[^/+#$\x00-\x1f]+$")]
_PORTS = {"mqtt": 1883, "mqtts": 8883}
_PLACES = ("station.", "sku.")


class Vda5050Options(BaseModel):
    """These are a vehicle's `driver_options`. Keys such as `pick.height` go to that action."""

    model_config = ConfigDict(
        extra="allow", coerce_numbers_to_str=True, allow_inf_nan=False, hide_input_in_errors=True
    )

    broker: str = Field(
        description="The address of the MQTT broker, as `mqtt://host[:port]`, or as "
        "`mqtts://host[:port]` for TLS, which checks the broker's certificate and "
        "name."
    )
    manufacturer: TopicLevel = Field(
        description="The vehicle's manufacturer, as it is written in the vehicle's topics."
    )
    serial: TopicLevel = Field(
        description="The vehicle's serial number, as it is written in its topics. Two robots "
        "cannot have the same broker and topics."
    )
    interface: TopicLevel = Field(
        default="uagv",
        description="The first level of the vehicle's topics, which are "
        "`INTERFACE/v2/MANUFACTURER/SERIAL/...`. With version 3.0 the default is "
        "`vda5050`, and the second level is `v3`.",
    )
    version: Literal["2.0.0", "2.1.0", "3.0.0"] = Field(
        default="2.1.0",
        description="The version of VDA 5050 that the vehicle speaks. If it is left out, the "
        "driver changes to 2.0.0 when the vehicle's states give that version.",
    )
    username: str = Field(
        default="", description="The user name with which to sign in to the broker."
    )
    password_env: str = Field(
        default="",
        description="The name of the environment variable that holds the broker's password. A "
        "password in the scenario or in `broker` is refused, and none is logged. Only "
        "`mqtts://` encrypts it on the network.",
    )
    password_file: FilePath | None = Field(
        default=None,
        description="A file that holds the broker's password, in place of `password_env`. "
        "Relative paths, here and below, start at the agent's working folder.",
    )
    ca_file: FilePath | None = Field(
        default=None,
        description="A PEM file of the certificate authorities to trust. If it is left out, the "
        "system's are trusted.",
    )
    cert_file: FilePath | None = Field(
        default=None,
        description="A PEM file with a client certificate, for a broker that asks for one.",
    )
    key_file: FilePath | None = Field(
        default=None, description="A PEM file with the unencrypted private key of `cert_file`."
    )
    map_id: str = Field(
        default="",
        description="The vehicle's `mapId` for this site. If it is left out, it is the map on "
        "which the vehicle gets its first order. A vehicle on another map reports a "
        "fault. A layout's own map ids are the default, and this can replace only a single one.",
    )
    reports_position: bool = Field(
        default=True,
        description="Set this to false for a vehicle on a lane graph that reports no position, "
        "such as one that follows a line. It is then located by `lastNodeId` alone.",
    )
    tolerance: float | None = Field(
        default=None,
        gt=0,
        description="The distance from a cell's centre, in metres, within which the vehicle "
        "counts as wholly in the cell. If it is left out, it is a fifth of a cell. It "
        "is reduced to the room that the robot's `radius` leaves, and sent as "
        "`allowedDeviationXY`. On a lane graph, both its default and its limit are the "
        "robot's slack.",
    )
    state_timeout: float = Field(
        default=45.0,
        ge=1,
        description="The vehicle counts as offline after this many seconds without a state. The "
        "standard has a vehicle send its state at least every 30 seconds.",
    )
    load_actions: bool = Field(
        default=True,
        description="If this is true, the vehicle gets `pick` and `drop` actions. If it is false, "
        "the site's dispensers and stations load and unload it, and its `loads` are "
        "not read.",
    )
    station_type: str = Field(
        default="floor", description="The `stationType` parameter of each `pick` and `drop`."
    )
    load_type: str = Field(
        default="item",
        description="The `loadType` parameter of each `pick` and `drop`. An action for one item "
        "also gives the item's id as `loadId`.",
    )
    tote_names: str = Field(
        default="",
        description="The vehicle's own name for each of its totes, with commas between. If it is "
        "left out, they are `LHD1`, `LHD2` and so on. Actions name the tote as `lhd` "
        "(load handling device), and `loadPosition` is read by the same names. A "
        "vehicle with one tote gets no `lhd` unless you name it.",
    )
    position_lag: float = Field(
        default=2.0,
        ge=0,
        description="The most seconds by which the position in a state is older than the rest of "
        "that state. After the vehicle stops, the driver waits this long before it "
        "trusts the position.",
    )
    load_lag: float = Field(
        default=3.0,
        ge=0,
        description="The number of seconds for which a change in `loads` must last before it is "
        "believed. If `loads` contradicts an action's status for three times as long, "
        "an operator is asked.",
    )
    full_charge: float = Field(
        default=100.0,
        gt=0,
        description="The charge that the vehicle reports when its battery is full. Set it to 1 "
        "for a vehicle that does not report percent. On a site with a `battery`, a "
        "charge below 0 or more than 5% above this is a fault.",
    )
    stand_timeout: float = Field(
        default=45.0,
        ge=0,
        description="The number of seconds after which a routine stop, as for a protective field, "
        "becomes a fault and the order is cancelled. Except for the pause button and "
        "`INTERVENED` mode, the time starts only once the vehicle has work, and not "
        "during a pick or a drop.",
    )
    stop_charging: bool = Field(
        default=True,
        description="If this is true, the vehicle gets `stopCharging` before it leaves a charger. "
        "One that refuses, and reports nothing worse than warnings, is sent off all "
        "the same. If this is false, it is sent off without being asked.",
    )
    theta: float | Literal["travel", "none"] | None = Field(
        default=None,
        description="The heading sent with each node: an angle in radians in the site's frame, "
        "`travel` for the direction of the edge into the node, or `none`. If it is "
        "left out, the driver sends none at first, and tries `travel` after an order "
        "is ignored, or refused with an error that names `theta`.",
    )
    max_speed: float | None = Field(
        default=None,
        gt=0,
        description="The speed limit sent with each edge, in metres a second. The planner goes by "
        "the robot's `speed`, so match the two. A zone may lower it.",
    )
    deviation_key: Literal["allowedDeviationXY", "allowedDeviationXy", "both", "none"] | None = (
        Field(
            default=None,
            description="The key under which `tolerance` is sent. `none` also leaves out the "
            "descriptions of actions, and is the only choice for version 3.0. If it is "
            "left out, each refused order moves the driver on from `allowedDeviationXY` "
            "to `allowedDeviationXy` (for 2.0 only) and then to `none`.",
        )
    )
    actions_key: Literal["actions", "instantActions", "both"] | None = Field(
        default=None,
        description="The key under which instant actions are sent, before version 3.0. If it is "
        "left out, the driver starts with `actions`, or `both` for version 2.0.0, and "
        "tries another after two instant actions go unanswered.",
    )

    @property
    def is_v3(self) -> bool:
        return self.version == "3.0.0"

    @property
    def tls(self) -> bool:
        return urlsplit(self.broker).scheme == "mqtts"

    @property
    def address(self) -> tuple[str, int]:
        url = urlsplit(self.broker)
        return url.hostname or "", url.port or _PORTS[url.scheme]

    def load_handlers(self, totes: int) -> list[str]:
        """Return each tote's `lhd` (load handling device), or raise `ValueError`.

        The list is empty for a vehicle with one unnamed tote, whose actions need no `lhd`.
        """
        names = [name.strip() for name in self.tote_names.split(",")] if self.tote_names else []
        if names and not (len(names) == len(set(names) - {""}) == totes):
            raise ValueError(f"expected a different name for each tote, of which it has {totes}")
        if not names and totes > 1:
            names = [f"LHD{tote}" for tote in range(1, totes + 1)]
        for key in self.model_extra or ():
            if names and key.endswith(".lhd"):
                raise ValueError(f"each tote is sent as lhd, so leave out {key}")
        return names

    def parameters_of(self, action_type: str, *places: str) -> dict[str, Any]:
        """Return the parameters of a `pick` or a `drop` at places such as `station.west`."""
        prefix, extra = f"{action_type}.", self.model_extra or {}
        usual = {key.removeprefix(prefix): extra[key] for key in extra if key.startswith(prefix)}
        own = {key.rpartition(".")[2]: extra[key] for key in extra if _place(key) in places}
        return {"stationType": self.station_type, "loadType": self.load_type, **usual, **own}

    def check_against(self, robot: RobotSpec, site: Site) -> None:
        """Raise `InputError` if these options do not fit the robot or the site."""
        source = f"robot {robot.id}"
        try:
            self.load_handlers(robot.totes)
        except ValueError as error:
            raise InputError(source, "driver_options.tote_names", str(error)) from None
        size = site.frame.cell_size
        if site.graph:
            check_layout(site.graph, robot, self.map_id)
        elif not self.reports_position:
            cause = "on a grid a vehicle must report its position"
            raise InputError(source, "driver_options.reports_position", cause)
        elif self.tolerance and self.tolerance >= size / 2:
            raise InputError(source, "driver_options.tolerance", "it must be less than half a cell")
        elif robot.radius and robot.radius > size / 2:
            raise InputError(source, "radius", f"the vehicle does not fit in a cell of {size:g} m")
        places = {f"station.{name}" for name in site.stations} | {f"sku.{s}" for s in site.skus}
        for key in self.model_extra or ():
            if key.startswith(_PLACES) and _place(key) not in places:
                kind, _, name = _place(key).partition(".")
                raise InputError(source, f"driver_options.{key}", f"there is no {kind} '{name}'")

    @field_validator("theta", mode="plain")
    @classmethod
    def _is_a_heading(cls, theta: object) -> object:
        if theta in (None, "travel", "none"):
            return theta
        if isinstance(theta, int | float) and not isinstance(theta, bool) and abs(theta) < 6.3:
            return float(theta)
        raise ValueError("expected 'travel', 'none', or radians between -2 pi and 2 pi")

    @field_validator("version", mode="before")
    @classmethod
    def _in_full(cls, version: object) -> object:
        return f"{version}.0" if str(version) in ("2.0", "2.1", "3.0") else version

    @field_validator("broker")
    @classmethod
    def _is_a_bare_url(cls, broker: str) -> str:
        if "@" in broker:
            raise ValueError("give credentials as username and password_env or password_file")
        try:
            url = urlsplit(broker)
            rest = url.path.strip("/") + url.query + url.fragment
            if url.scheme in _PORTS and url.hostname and url.port != 0 and not rest:
                url.hostname.encode("idna")
                return broker
        except ValueError:
            # The error is dropped because its text would quote the URL, which may hold a secret.
            pass
        raise ValueError("expected mqtt://host[:port] or mqtts://host[:port]")

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        for key in self.model_extra or ():
            if key == "password":
                raise ValueError("keep the password out of this file: use password_env or _file")
            if not key.startswith(("pick.", "drop.", *_PLACES)):
                raise ValueError(f"unknown key '{key}'")
            if key.startswith(_PLACES) and (key.count(".") < 2 or key.endswith(".")):
                raise ValueError(
                    f"expected a name and a parameter in '{key}', as in sku.tea.height"
                )
        if self.is_v3 and (self.deviation_key not in (None, "none") or self.actions_key):
            raise ValueError("these spellings of keys are for versions 2.0 and 2.1")
        if (self.ca_file or self.cert_file) and not self.tls:
            raise ValueError("certificates need a broker that begins with mqtts://")
        if self.key_file and not self.cert_file:
            raise ValueError("key_file needs cert_file")
        if (self.password_env or self.password_file) and not self.username:
            raise ValueError("a password needs a username")
        return self


def _place(key: str) -> str:
    """Return a key without its parameter, such as `sku.tea` for `sku.tea.height`."""
    return key.rpartition(".")[0]
