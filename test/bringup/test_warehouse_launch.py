"""What the launches start for a warehouse of several modules."""

from itertools import combinations

import pytest
import yaml

from dmapd_fleet.bringup import rviz, rviz_view
from dmapd_fleet.bringup.parameters import AgentParameters
from dmapd_fleet.files.errors import InputError
from dmapd_fleet.files.scenarios.warehouse import load_site_or_warehouse
from test.bringup.running import ROOT
from test.bringup.test_parameters import graph

GROCER = str(ROOT / "config/grocer/warehouse.yaml")
MODULES = "ambient", "chilled", "frozen"


def test_each_module_gets_a_namespace_a_port_and_files_of_its_own(tmp_path):
    files = {"state": str(tmp_path / "fleet.db"), "webhooks_file": str(tmp_path / "hooks.yaml")}
    launched = graph(scenario=GROCER, namespace="north", port="9000", rviz="false", **files)
    nodes = {each.name: each.node for each in launched.programs}
    assert nodes["order_book"].parameters["state"] == files["state"]
    assert "token_server" not in nodes
    for port, name in enumerate(MODULES, 9001):
        server = nodes[f"{name}_token_server"]
        assert server.namespace == f"north/{name}"
        assert server.parameters["state"] == str(tmp_path / f"fleet.{name}.db")
        assert not server.parameters["webhooks_file"]  # A shop must not be told of parts.
        assert nodes[f"{name}_gateway"].parameters["port"] == port
        site = AgentParameters(**nodes[f"{name}_agent"].parameters).load_site().site
        assert ("peas" in site.skus) == (name == "frozen")


def test_a_real_site_starts_only_the_order_book_and_its_gateway(tmp_path):
    launched = graph("fleet", scenario=GROCER, state=str(tmp_path / "book.db"))
    assert [each.name for each in launched.programs] == ["order_book", "gateway"]
    assert any("ambient, chilled, frozen" in each for each in launched.notices)


@pytest.mark.parametrize(
    ("launch", "arguments", "cause"),
    [
        ("sim", {"driver": "gazebo"}, "mock robots"),
        ("sim", {"state": "postgresql://127.0.0.1/fleet"}, "a store of its own"),
        ("sim", {"port": "65534"}, "the ports after it"),
        ("fleet", {"paused": "true"}, "has no floor"),
        ("agent", {"robots": "r1"}, "name one module's file"),
    ],
)
def test_what_cannot_work_is_refused(launch, arguments, cause):
    with pytest.raises(InputError, match=cause):
        graph(launch, scenario=GROCER, **arguments)


def test_rviz_has_every_module_in_view_and_none_on_another():
    warehouse = load_site_or_warehouse(GROCER)
    manager = yaml.safe_load(rviz.layout(warehouse))["Visualization Manager"]
    topics = {each["Topic"]["Value"] for each in manager["Displays"]}
    assert topics == {f"{name}/{topic}" for name in MODULES for topic in ("markers", "fleet/map")}
    view, boxes = manager["Views"]["Current"], []
    for scenario in rviz_view.side_by_side(warehouse).values():
        grid, frame = scenario.site.grid, scenario.site.frame
        corners = (0, grid.height - 1), (grid.width - 1, 0)
        boxes.append([frame.to_world(grid, cell) for cell in corners])
    for x, y in (corner for box in boxes for corner in box):
        assert abs(x - view["X"]) * view["Scale"] < rviz_view.WIDTH / 2
        assert abs(y - view["Y"]) * view["Scale"] < rviz_view.HEIGHT / 2
    for (low, high), (other_low, other_high) in combinations(boxes, 2):
        assert any(high[n] < other_low[n] or other_high[n] < low[n] for n in (0, 1))
