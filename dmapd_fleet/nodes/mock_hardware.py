"""A node that stands in for all of a site's dispensers and stations."""

from __future__ import annotations

from dmapd_fleet import msg
from dmapd_fleet.bringup.parameters import MockHardwareParameters
from dmapd_fleet.drivers.agent.mock_hardware import MockHardware
from dmapd_fleet.nodes.common import topics
from dmapd_fleet.nodes.common.clock import RosClock
from dmapd_fleet.nodes.common.convert.hardware import request_from, result_message
from dmapd_fleet.nodes.common.convert.values import cell_from
from dmapd_fleet.nodes.common.mishaps import MishapFeed
from dmapd_fleet.nodes.common.parameters import read_parameters
from dmapd_fleet.nodes.common.process import Process, run


class MockHardwareNode:
    """Connects `MockHardware` to the hardware and mishap topics."""

    def __init__(self, process: Process) -> None:
        parameters = read_parameters(process.node, MockHardwareParameters)
        results = topics.HARDWARE_RESULTS.publisher(process.node)
        self._log = process.node.get_logger()
        clock = RosClock(process)
        self._hardware = MockHardware(
            parameters.load_site().site,
            clock,
            lambda result: results.publish(result_message(result)),
            step=1 / parameters.speed,
            slow=parameters.slow,
            seed=parameters.seed,
        )
        self._mishaps = MishapFeed(process, clock, self._on_mishap)
        topics.HARDWARE_REQUESTS.subscribe(process.node, self._on_request)

    def _on_request(self, message: msg.HardwareRequest) -> None:
        try:
            request = request_from(message)
        except ValueError as error:
            self._log.warning(f"ignored a request: {error}")
        else:
            self._hardware.request(request)

    def _on_mishap(self, mishap: msg.Mishap, begins: float) -> None:
        self._hardware.suffer(mishap.kind, cell_from(mishap.cell), mishap.steps, begins)


def main() -> None:
    run("mock_hardware", MockHardwareNode)


if __name__ == "__main__":
    main()
