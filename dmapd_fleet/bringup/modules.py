"""Works out what a launch's arguments mean for the modules of a warehouse."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

from dmapd_fleet.bringup.arguments import SOURCE, FleetArguments, SimArguments
from dmapd_fleet.core.model.warehouse import Warehouse
from dmapd_fleet.files.database_url import is_database_url
from dmapd_fleet.files.errors import InputError

_LAST_PORT = 65535
_ONLY_FOR_THE_BOOK = "webhooks_file", "oidc_file", "endless", "rate", "exit_when_done"


def arguments_of(given: SimArguments, warehouse: Warehouse) -> dict[str, SimArguments]:
    """Returns each module's arguments in a simulation, with a namespace, a port and files each."""
    robots = (robot for each in warehouse.modules.values() for robot in each.scenario.robots)
    if other := {given.driver, *(robot.driver or "mock" for robot in robots)} - {"mock"}:
        cause = f"a warehouse is simulated with mock robots, and not with {min(other)}"
        raise InputError(SOURCE, "driver", cause)
    if is_database_url(given.state):
        cause = "each module needs a store of its own, so name a file for a simulated warehouse"
        raise InputError(SOURCE, "state", cause)
    if given.port + len(warehouse.modules) > _LAST_PORT:
        raise InputError(SOURCE, "port", "the modules need the ports after it")
    common = {name: SimArguments.model_fields[name].default for name in _ONLY_FOR_THE_BOOK}
    common |= {"rviz": False, "clicks": False, "map_topic": ""}
    arguments = {}
    for number, name in enumerate(warehouse.modules, 1):
        files = {key: _own(getattr(given, key), name) for key in ("state", "trace", "access_log")}
        own = {
            "scenario": f"{given.scenario}#{name}",
            "namespace": f"{given.namespace}/{name}".lstrip("/"),
            "port": given.port and given.port + number,
        }
        arguments[name] = given.model_copy(update=common | files | own)
    return arguments


def on_site(given: FleetArguments, warehouse: Warehouse) -> Iterator[str]:
    """Yields the notices of a real order book's launch. Raises `InputError`."""
    for name in "robots", "trace", "paused", "rviz":
        if getattr(given, name):
            raise InputError(
                SOURCE, name, "an order book has no floor: give it to a module's launch"
            )
    spaces = (f"{given.namespace}/{name}".lstrip("/") for name in warehouse.modules)
    yield f"This is the order book. Launch each module with its namespace: {', '.join(spaces)}."


def _own(path: str, module: str) -> str:
    """Turns `fleet.db` into `fleet.frozen.db`."""
    return path and str(Path(path).with_suffix(f".{module}{Path(path).suffix}"))
