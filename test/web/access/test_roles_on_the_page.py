"""The dashboard offers what the user's role allows, and says who did what."""

from test.web.access.test_provider import ADA, describe
from test.web.dashboard.operating import button, expect, press, select, tab
from test.web.launched import Launched
from test.web.users import bearer, user


def test_a_person_signs_in_is_demoted_and_signs_out(page, ros_domain, issuer, tmp_path):
    fleet = Launched(
        ros_domain, users_file=tmp_path / "users.yaml", oidc_file=tmp_path / "oidc.yaml"
    )
    files = describe(tmp_path, issuer, fleet.arguments["port"])
    fleet.http.headers.update(bearer(user(files.users, "add", "<b>shop", "--role", "orders")))
    # The provider's own page would fetch a style sheet from the internet.
    page.route("https://**", lambda route: route.abort())
    with fleet:
        page.goto(fleet.url)
        page.get_by_role("link", name="company account").click()
        page.get_by_placeholder("sub").fill(ADA)
        press(page, "Authorize")
        expect(page.locator("#status")).to_contain_text(f"Operator {ADA}")
        press(page, "Pause fleet")
        expect(button(page, "Resume fleet")).to_be_visible()
        fleet.post("/orders", {"id": "A17", "items": ["tea"]})
        tab(page, "log")
        expect(page.locator(".history")).to_contain_text(f"Paused the fleet · {ADA}")
        press(page, "All")
        expect(page.locator(".history")).to_contain_text("Order A17: placed with 1 item · <b>shop")
        select(page, "orders", "A17")
        expect(page.locator(".history")).to_contain_text("placed with 1 item · <b>shop")

        user(files.users, "set-role", ADA, "--role", "orders")
        expect(button(page, "Resume fleet")).to_be_hidden()
        expect(button(page, "Close cells")).to_be_hidden()
        expect(button(page, "Cancel order")).to_be_visible()

        user(files.users, "set-role", ADA, "--role", "viewer")
        expect(button(page, "New order")).to_be_hidden()
        offered = set(page.locator("[data-action]:visible").evaluate_all(ACTIONS))
        for name in "orders", "robots", "faults", "stock":
            tab(page, name)
            expect(page.locator(f"#list-{name}")).to_be_visible()
            offered |= set(page.locator("[data-action]:visible").evaluate_all(ACTIONS))
        assert offered - {"back", "tab", "signOut", "exportSheet", "showFinished"} == {
            "selectOrder",
            "selectRobot",
        }

        press(page, "Sign out")
        page.wait_for_url(f"{issuer}/**")
        page.goto(fleet.url)
        expect(page.get_by_role("link", name="company account")).to_be_visible()


ACTIONS = "(all) => all.map((each) => each.dataset.action)"
