"""The dashboard behind a real nginx with TLS, set up by the manual's own lines."""

import re
import subprocess
from pathlib import Path

import pytest

from test.parts import require_program
from test.ports import own_port
from test.web.dashboard.operating import expect, press, type_item
from test.web.launched import Launched, until

MANUAL = Path(__file__).parents[3] / "docs/guides/secure-a-site.md"
TOKEN = "a-token-of-enough-letters"
KINDS = "client_body", "proxy", "fastcgi", "uwsgi", "scgi"


@pytest.fixture
def proxied(ros_domain, tmp_path):
    nginx, port = require_program("nginx"), own_port()
    certificate = "req -x509 -newkey rsa:2048 -nodes -subj /CN=localhost -keyout key -out crt"
    subprocess.run([require_program("openssl"), *certificate.split()], cwd=tmp_path, check=True)
    with Launched(ros_domain, TOKEN) as fleet:
        server = re.search(r"```nginx\n(.*?)```", MANUAL.read_text(), re.DOTALL)[1]
        server = server.replace("listen 443", f"listen 127.0.0.1:{port}")
        server = server.replace("/etc/ssl/fleet.", f"{tmp_path}/")
        server = server.replace("http://127.0.0.1:8080", fleet.url)
        folders = "".join(f"{kind}_temp_path {tmp_path};" for kind in KINDS)
        (tmp_path / "conf").write_text(
            f"daemon off; master_process off; pid {tmp_path}/pid; events {{}}"
            f"http {{ access_log off; {folders} {server} }}"
        )
        with subprocess.Popen([nginx, "-e", "stderr", "-c", tmp_path / "conf"]) as proxy:
            try:
                until((tmp_path / "pid").exists, "nginx to start")
                yield f"https://127.0.0.1:{port}"
            finally:
                proxy.kill()


def test_an_order_is_placed_and_followed_through_the_proxy(browser, proxied):
    with browser.new_context(ignore_https_errors=True) as context:
        page = context.new_page()
        page.goto(proxied)
        page.get_by_label("Token").fill(TOKEN)
        press(page, "Sign in")
        expect(page.locator("#skus option").first).to_be_attached()
        press(page, "New order")
        type_item(page, "tea")
        press(page, "Place order")
        expect(page.locator(".history")).to_contain_text("completed")
