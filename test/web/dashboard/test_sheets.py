"""Sheets on the dashboard, for somebody in another time zone than the gateway's."""

import csv
import io
import re
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from test.web.dashboard.operating import expect, open_dashboard, press, select, tab
from test.web.dashboard.test_controls import choose_sheet

ZONE = "Asia/Kathmandu"
"""Browsers know it by an old name, which some systems' own lists lack."""


@pytest.fixture
def abroad(browser, fleet):
    with browser.new_context(timezone_id=ZONE) as context:
        yield open_dashboard(context.new_page(), fleet)


def exported(page, order):
    with page.expect_download() as download:
        press(page, "Export results")
    rows = csv.DictReader(io.StringIO(download.value.path().read_text("utf-8-sig")))
    return next(row for row in rows if row["order"] == order)


def test_a_sheet_goes_in_and_comes_out_as_the_page_shows_it(abroad, fleet):
    page, day = abroad, datetime.now(ZoneInfo(ZONE)).date() + timedelta(days=2)
    choose_sheet(page, "Import orders", f"order,sku,deadline\nabroad,tea,{day} 03:00\n")
    expect(page.locator("dialog[open]")).to_contain_text(re.compile("read in Asia/Kath?mandu"))
    press(page, "Place 1 order")
    press(page, "Close")
    order = fleet.completed("abroad")
    row = exported(page, "abroad")
    assert row["deadline_time"] == f"{day}T03:00:00+05:45"
    release, end = (datetime.fromisoformat(order[f"{at}_time"]) for at in ("release", "finished"))
    seconds = float(row["flowtime_seconds"])
    assert seconds == pytest.approx((end - release).total_seconds(), abs=0.002)
    assert float(row["flowtime"]) == pytest.approx(seconds * fleet.arguments["speed"], abs=0.1)
    assert row["late_seconds"] == "0"
    press(page, "Finished")
    page.get_by_label("Find by id").fill("abroad")
    took = re.search(r"took (\d+)s", page.locator(".row", has_text="abroad").inner_text())
    assert abs(int(took[1]) - seconds) < 0.51
    select(page, "orders", "abroad")
    for time in "03:00:00", row["finished_time"][11:19]:
        expect(page.locator("body")).to_contain_text(time)


def test_the_preview_tells_new_orders_from_old_ones_and_from_bad_rows(dashboard, fleet):
    page = dashboard
    fleet.post("/orders", {"id": "known", "items": ["tea"]})
    rows = "known,tea,\nfresh,tea,\n,rice,\nodd,tea,\nodd,rice,versandt\nTotal,,\n"
    choose_sheet(page, "Import orders", f"Order no,sku,status\n{rows}")
    expect(page.locator(".bad-rows li")).to_contain_text(
        ["line 4, under 'Order no': is empty; if the row belongs to 'fresh'", "versandt", "totals"]
    )
    expect(page.locator(".new :is(summary, p)")).to_have_text(["1 new order", "fresh"])
    expect(page.locator(".existing :is(summary, p)")).to_contain_text(["placed before", "known"])
    press(page, "Place 1 order")
    expect(page.locator("dialog[open]")).to_contain_text("Placed 1 order from a.csv. 1 had been")
    assert len(fleet.completed("fresh")["items"]) == 1
    assert fleet.http.get("/orders/odd").status_code == 404
    fleet.completed("known")


def test_the_preview_tells_new_dispensers_from_old_ones(dashboard, fleet):
    page = dashboard
    tab(page, "stock")
    choose_sheet(page, "Import stock", "sku,x,y\ntea,3,2\ntea,1,1\n,2,2\nmint,3,2\n")
    expect(page.locator(".new p")).to_have_text("tea at [1, 1], mint at [3, 2]")
    expect(page.locator(".existing p")).to_have_text("tea at [3, 2]")
    expect(page.locator(".bad-rows li")).to_contain_text(["line 4"])
    press(page, "Set 3 dispensers")
    expect(page.locator("dialog[open]")).to_contain_text("Set 3 dispensers from a.csv. 1 of them")
    for sku, cell in ("tea", [1, 1]), ("mint", [3, 2]):
        fleet.post("/stock/remove", {"sku": sku, "cell": cell})


def test_an_import_speaks_of_columns_in_the_sheets_own_words(dashboard):
    page, dialog = dashboard, dashboard.locator("dialog[open]")
    soon = datetime.now().date() + timedelta(days=2)
    cells = "tea,soon,", "tea,2001-01-01,", "tea,2099-01-01,", "caviar,,", f"tea,{soon},yes"
    rows = "".join(f"worded-{number},{each}\n" for number, each in enumerate(cells))
    choose_sheet(page, "Import orders", f"order,sku,Hold ends on date,hold\n{rows}")
    expect(dialog).to_contain_text("may be the hold's end. To read it so, choose 'hold until'")
    page.get_by_label("Meaning of Hold ends on date").select_option(label="hold until")
    expect(page.locator(".bad-rows li")).to_contain_text(
        ["line 2, under 'Hold ends on date'", "line 4, under 'Hold ends on date'", "caviar", "both"]
    )
    expect(dialog).to_contain_text("the hold's end has passed")
    assert not re.search(r"[a-z]_[a-z]|\[\d+\]", dialog.inner_text())
