"""Words a notice for each setting that a launch was given and will not use."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from dmapd_fleet.bringup.arguments import (
    SIMULATED_DRIVERS,
    FleetArguments,
    ServerArguments,
    SimArguments,
)
from dmapd_fleet.bringup.parameters import GatewayParameters
from dmapd_fleet.core.model.scenario import Mishap, Scenario
from dmapd_fleet.core.strategies.registry import DEFAULT_STRATEGY, STRATEGIES
from dmapd_fleet.files.database_url import is_database_url

GATEWAY_ARGUMENTS = [
    name
    for name in GatewayParameters.model_fields
    if name not in ("port", "scenario", "use_sim_time")
]


def in_simulation(
    given: SimArguments, scenario: Scenario, drivers: Mapping[str, str]
) -> Iterator[str]:
    """Yields the notices for a simulation. `drivers` maps each robot's id to its driver."""
    yield from _in_server(given)
    if "gazebo" not in drivers.values():
        yield from _ignored(given, "no robot has the gazebo driver", "gui")
    if "mock" not in drivers.values():
        yield from _ignored(given, "no robot has the mock driver", "delay")
    if not (scenario.site.doors or scenario.site.lifts):
        yield from _ignored(given, "the site has no doors", "mock_doors")
    elif not given.mock_doors:
        real = "doors and lifts" if scenario.site.lifts else "doors"
        yield f"The site's real {real} are commanded. To simulate them, say mock_doors:=true."
    if not given.hardware and given.parameters.get("slow"):
        yield "slow has no effect: it needs hardware:=true."
    if not given.endless:
        yield from _ignored(given, "it needs endless:=true", "rate")
    elif scenario.orders or scenario.events:
        yield "With endless:=true, the scenario's orders and events are not played."
        return
    for event in scenario.events:
        robot = getattr(event.what, "robot", "") if isinstance(event.what, Mishap) else ""
        if robot and drivers[robot] not in SIMULATED_DRIVERS:
            kind = type(event.what).__name__.lower()
            what = f"The {kind} at step {event.at}"
            yield f"{what} needs a simulated robot, and {robot} has the {drivers[robot]} driver."


def on_site(given: FleetArguments, scenario: Scenario) -> Iterator[str]:
    yield from _in_server(given)
    if scenario.orders or scenario.events:
        yield "A real site does not play the scenario's orders and events."


def _in_server(given: ServerArguments) -> Iterator[str]:
    if not given.port:
        yield from _ignored(given, "port:=0 starts no gateway", *GATEWAY_ARGUMENTS)
    if not is_database_url(given.state):
        yield from _ignored(given, "it needs state:=postgresql://...", "takeover_after")
    if given.strategy in STRATEGIES:
        other = "dispatch" if given.strategy == DEFAULT_STRATEGY else "effort"
        yield from _ignored(given, f"the strategy {given.strategy} does not take it", other)


def _ignored(given: ServerArguments, cause: str, *names: str) -> Iterator[str]:
    """Yields a notice for each of these arguments that differs from its default."""
    for name in names:
        if getattr(given, name) != type(given).model_fields[name].default:
            yield f"{name} has no effect: {cause}."
