"""An operator works the rules of the floor on the dashboard, against the real ROS graph."""

from pathlib import Path

import pytest

from test.domains import own_domain
from test.parts import require_ros
from test.web.dashboard.operating import (
    WHERE,
    answer,
    button,
    expect,
    fault,
    open_dashboard,
    press,
    select,
    tab,
    type_item,
)
from test.web.launched import Launched, until

WET = "<i>wet/floor"


@pytest.fixture(scope="module")
def ruled():
    require_ros()
    site = Path(__file__).parents[1] / "rules.yaml"
    with own_domain() as domain, Launched(domain, scenario=site, speed=20) as launched:
        yield launched


def drag(page, start, end):
    page.mouse.move(*page.evaluate(WHERE, start))
    page.mouse.down()
    page.mouse.move(*page.evaluate(WHERE, end), steps=3)
    page.mouse.up()


def test_errands_zones_and_the_alarm(page, ruled):
    def errand():
        return next(r for r in ruled.get("/floor")["robots"] if r["id"] == "r2")["errand"] or {}

    open_dashboard(page, ruled)
    select(page, "robots", "r2")
    drag(page, (5, 7), (8, 7))
    expect(page.locator("dialog[open]")).to_have_count(0)
    drag(page, (5, 7), (6, 4))
    page.locator("dialog [name=now]").select_option("true")
    answer(page, "Send it")
    until(lambda: errand() == {"cell": [6, 4], "now": True, "arrived": True}, "the arrival")
    press(page, "Send to…")
    page.locator("dialog [name=place]").select_option("charger")
    answer(page, "Send it")
    until(lambda: errand()["cell"] == [15, 8], "the errand to the charger")
    tab(page, "faults")
    press(fault(page, "Robot r2"), "Call back")
    until(lambda: not errand(), "the call back")

    tab(page, "rules")
    press(page.locator(".rule", has_text=WET), "Switch off")
    answer(page, "Switch it off")
    expect(page.locator(".rule", has_text=WET).locator(".badge")).to_have_text("off")
    press(page.locator(".rule", has_text="loft"), "Switch on")
    until(lambda: ruled.get("/fleet")["zones"] == ["exit", "loft"], "the switches")

    press(page, "Raise alarm")
    answer(page, "Raise it", reason="Drill")
    expect(page.locator("#alarm")).to_contain_text("Drill. Robots leave")
    expect(page.locator("#alarm")).to_contain_text("not a safety system")
    press(page, "End alarm")
    answer(page, "End it")
    expect(page.locator("#alarm")).to_be_hidden()

    press(page, "New order")
    type_item(page, "tea")
    page.get_by_label("Order id").fill("high")
    page.get_by_label("Kind of robot").select_option("tall")
    press(page, "Place order")
    expect(page.locator(".heading h2")).to_have_text("high")
    assert ruled.get("/orders/high")["kind"] == "tall"

    select(page, "robots", "r1")
    page.evaluate("import('/static/dashboard/state.js').then((m) => (m.state.me.role = 'orders'))")
    for name in "Raise alarm", "Send to…":
        expect(button(page, name)).to_be_hidden()
    tab(page, "rules")
    expect(page.locator(".rule button:visible")).to_have_text(["Show"] * 5)
