"""A warehouse's dashboard, against the real ROS graph."""

import pytest

from test.operations.warehouse import MODULES, LaunchedWarehouse
from test.web.dashboard.operating import expect, open_dashboard, press


@pytest.fixture
def warehouse(ros_domain, tmp_path):
    with LaunchedWarehouse(ros_domain, tmp_path) as launched:
        yield launched


def test_the_dashboard_shows_the_modules_and_the_parts_and_leads_to_a_floor(page, warehouse):
    open_dashboard(page, warehouse)
    expect(page.locator("#modules .card b")).to_have_text(list(MODULES))
    expect(page.locator("#slots .card")).to_have_count(4)
    expect(page.locator("#floor")).to_be_hidden()
    press(page, "New order")
    for sku in "rice", "milk":
        page.get_by_label("Item", exact=True).fill(sku)
        press(page, "Add")
    page.locator("#draft [name=id]").fill("clicked")
    press(page, "Place order")
    expect(page.locator("#parts li")).to_contain_text(["ambient", "chilled"])
    expect(page.locator("#parts .badge")).to_have_text(["arrived"] * 2)
    with page.context.expect_page() as opened:
        page.locator("#modules .card").nth(2).get_by_role("link").click()
    expect(opened.value.locator("#skus option[value=peas]")).to_be_attached()
    expect(opened.value.locator("#floor")).to_be_visible()
