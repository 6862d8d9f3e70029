"""What the gateway makes of the server's picture of a closure."""

from array import array

import pytest

from test.parts import require_ros


@pytest.mark.parametrize(
    ("cell", "route", "robots"),
    [([0, 0], [], []), ([2, 0], [], ["r"]), ([1, 0], [2, 0], ["r"]), ([-1, -1], [], ["r"])],
    ids=["elsewhere", "in it", "about to enter", "in no known cell"],
)
def test_a_closure_is_clear_only_if_every_robot_is_known_to_be_outside(cell, route, robots):
    require_ros()
    from dmapd_fleet import msg
    from dmapd_fleet.nodes.convert.views import floor_view

    texts = {name: ["r"] for name in ("robots", "states", "reasons", "orders")}
    state = msg.FleetState(
        **texts,
        helpers=[False],
        draining=[False],
        charges=[1.0],
        loads=[0],
        cells=array("h", cell),
        route_lengths=[len(route) // 2],
        routes=array("h", route),
        closed=array("h", [2, 0]),
    )
    (closure,) = floor_view(state).closures
    assert (closure.robots, closure.clear) == (robots, not robots)
