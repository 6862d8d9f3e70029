"""Names the three launches, and makes the checks that come before any node starts."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from dmapd_fleet.bringup import graphs, interfaces
from dmapd_fleet.bringup.arguments import AgentArguments, Arguments, FleetArguments, SimArguments
from dmapd_fleet.bringup.environment import ros_domain
from dmapd_fleet.bringup.launchers.output import JsonOutput, Output
from dmapd_fleet.bringup.launchers.supervisor import Supervisor
from dmapd_fleet.bringup.presence import announce
from dmapd_fleet.bringup.program import Graph
from dmapd_fleet.files.errors import InputError


class Launch(NamedTuple):
    """Pairs the arguments of a launch with the function that lists its programs."""

    arguments: type[Arguments]
    describe: Callable[[Any], Graph]

    def prepare(self, given: Arguments) -> Graph:
        """Lists the programs, claims the namespace and generates the ROS interfaces if need be.

        Raises `InputError`.
        """
        domain = ros_domain()
        graph = self.describe(given)
        if graph.role:
            graph.presence = announce(graph.role, domain, given.namespace)
        try:
            interfaces.ensure()
        except interfaces.InterfaceError as error:
            raise InputError("", "", str(error)) from None
        return graph


LAUNCHES = {
    "sim": Launch(SimArguments, graphs.simulation),
    "fleet": Launch(FleetArguments, graphs.fleet),
    "agent": Launch(AgentArguments, graphs.agent),
}


def run(name: str, words: Sequence[str]) -> int:
    """Runs a launch without `ros2 launch` and returns its exit status. Raises `InputError`."""
    launch = LAUNCHES[name]
    given = launch.arguments.parse(words)
    output = JsonOutput() if given.log_format == "json" else Output()
    return Supervisor(launch.prepare(given), output).run()
