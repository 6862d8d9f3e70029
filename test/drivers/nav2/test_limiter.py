"""The Nav2 driver's speed limits over real DDS. The server is a STAND-IN of our own, not Nav2."""

from dataclasses import replace
from itertools import groupby

from test.parts import require_ros

require_ros()

from dmapd_fleet.core.model.floor_rules import Zone  # noqa: E402
from dmapd_fleet.drivers.registry import make_driver  # noqa: E402
from dmapd_fleet.nodes.common.clock import RosClock  # noqa: E402
from test.drivers.bench import Bench, move  # noqa: E402
from test.drivers.nav2.server import nav2_msgs  # noqa: E402
from test.drivers.nav2.test_action import PATIENT, robot  # noqa: E402
from test.drivers.velocity.script import play  # noqa: E402
from test.drivers.velocity.test_velocity_node import SITE  # noqa: E402


def test_a_limit_is_sent_and_lifted_and_needs_a_listener_and_no_rival(process, tmp_path):
    with nav2_msgs(tmp_path) as follow_path:
        from nav2_msgs.msg import SpeedLimit

        node, heard = process.add_node("agent", "r1"), []
        bench = Bench(
            replace(SITE, zones={"z": Zone(((1, 0),), speed=0.5)}),
            RosClock(process),
            build=lambda context: make_driver(replace(context, node=node), "nav2"),
            step=0.1,
            radius=0.3,
            driver_options=PATIENT,
        ).recall()
        base, _ = robot(process, follow_path)

        def script():
            yield lambda: "takes no speed limits on /r1/speed_limit" in bench.last.fault
            base.node.create_subscription(SpeedLimit, "speed_limit", heard.append, 10)
            yield lambda: bench.last.epoch == 1 and not bench.last.fault
            bench.release(move(1, 0) | {"speed": 0.5}, move(2, 0))
            yield lambda: bench.last.done == 2 and heard and not heard[-1].speed_limit
            base.node.create_publisher(SpeedLimit, "speed_limit", 1)
            yield lambda: "sets speed limits on /r1/speed_limit too" in bench.last.fault

        play(process, script())
        limits = groupby((each.percentage, each.speed_limit) for each in heard)
        assert [limit for limit, _ in limits] == [(True, 50), (True, 0)]
