"""A real day on the dashboard and over HTTP, against the real ROS graph."""

import pytest

from test.domains import own_domain
from test.parts import require_ros
from test.web.dashboard.operating import answer, expect, open_dashboard, press, tab
from test.web.launched import Launched, until

SITE = """\
map: {width: 12, height: 7}
stations: {west: [0, 3], east: [11, 3]}
skus:
  rice: {cell: [8, 2], quantity: 1, reorder_level: 3}
  tea: {cell: [3, 2], quantity: 1, reorder_level: 3}
  soap: [3, 4]
vans: {north: 2000000}
robots: [{id: r1, start: [2, 0]}, {id: r2, start: [9, 0]}]
"""


@pytest.fixture(scope="module")
def day(tmp_path_factory):
    require_ros()
    (site := tmp_path_factory.mktemp("day") / "site.yaml").write_text(SITE)
    with own_domain() as domain, Launched(domain, scenario=site) as launched:
        yield launched


def test_refill_tasks_are_ranked_and_confirmed_by_adding(page, day):
    def tasks():
        return [each for each in day.get("/faults")["faults"] if each["kind"] == "refill"]

    day.post("/orders", {"id": "later", "items": ["tea"], "release": 1_000_000})
    until(lambda: [each["due"] for each in tasks()] == [1_000_000, None], "the ranking")
    assert tasks()[0]["due_time"]
    open_dashboard(page, day)
    tab(page, "faults")
    expect(page.locator(".fault b")).to_contain_text(["tea needs a refill", "rice needs a refill"])
    press(page.locator(".fault").first, "Refill")
    answer(page, "Add them", quantity="4")
    until(lambda: [each["subject"] for each in tasks()] == ["rice"], "the task to close")
    until(lambda: {"sku": "tea", "cell": [3, 2], "quantity": 5} in day.get("/stock"), "the count")
    refused = day.http.post("/stock/add", json={"sku": "soap", "cell": [3, 4], "quantity": 1})
    assert refused.status_code == 409


def test_an_order_names_a_van(day):
    day.post("/orders", {"id": "shipped", "items": ["soap"], "station": "west", "van": "north"})
    day.completed("shipped")
    order = day.get("/orders/shipped")
    assert (order["van"], order["deadline"]) == ("north", 2_000_000)
    assert ',"north"\n' in day.http.get("/orders.csv").text
    refused = day.http.post("/orders", json={"id": "x", "items": ["soap"], "van": "south"})
    assert refused.status_code == 422 and "there is no van 'south'" in refused.text
