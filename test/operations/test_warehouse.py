"""A warehouse of several modules on the real ROS graph."""

from datetime import UTC, datetime, timedelta

import pytest

from test.domains import own_domain
from test.operations.warehouse import MODULES, LaunchedWarehouse, kill_under_load
from test.parts import require_ros
from test.web.launched import until

pytestmark = pytest.mark.xdist_group("warehouse")


@pytest.fixture(scope="module")
def warehouse(tmp_path_factory):
    require_ros()
    folder = tmp_path_factory.mktemp("grocer")
    with own_domain() as domain, LaunchedWarehouse(domain, folder) as launched:
        for name in MODULES:
            until(lambda name=name: launched.server_of(name), name)
        yield launched


def test_every_line_is_delivered_once_while_the_servers_are_killed(warehouse):
    customers = kill_under_load(warehouse, ["order book", "chilled", "order book"], 0)
    assert len(customers.wanted) > 3


def test_an_order_keeps_its_clock_times_and_names_the_module_that_holds_it_up(warehouse):
    due = (datetime.now(UTC) + timedelta(hours=1)).replace(microsecond=0)
    with warehouse.modules["frozen"].paused():
        order = {"id": "both", "items": ["tea", "peas"], "deadline": due.isoformat()}
        warehouse.post("/orders", order)
        until(lambda: "frozen is paused" in warehouse.get("/orders/both")["reason"], "the reason")
        until(lambda: warehouse.get("/faults")["faults"], "the fault")
        assert warehouse.get("/faults")["faults"][0]["text"] == "Module frozen is paused"
    assert [item["state"] for item in warehouse.completed("both")["items"]] == ["delivered"] * 2
    part = warehouse.modules["frozen"].get("/orders/both")
    transfer = timedelta(seconds=20 / warehouse.arguments["speed"])
    assert abs(datetime.fromisoformat(part["deadline_time"]) - due + transfer).total_seconds() < 0.1
    parts = warehouse.get("/warehouse", order="both")["parts"]
    assert {each["module"]: each["state"] for each in parts} == {
        "ambient": "arrived",
        "frozen": "arrived",
    }


def test_what_concerns_one_module_is_refused(warehouse):
    assert "ask a module" in warehouse.http.post("/fleet/pause").json()["reason"]
    assert warehouse.http.get("/warehouse?order=none").status_code == 404
    assert warehouse.modules["frozen"].http.get("/warehouse").status_code == 404
    assert "dmapd_flowtime_seconds_count" in warehouse.http.get("/metrics").text
