"""Every kind of reader gets each event once and in order, whatever is killed meanwhile."""

import base64
import contextlib
import json
import signal
import sqlite3
import subprocess
import sys
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from random import Random

import httpx
import pytest

from dmapd_fleet.files.errors import InputError
from dmapd_fleet.files.webhooks import read_webhooks
from test.bringup.running import ROOT
from test.parts import require_module
from test.web.launched import Launched, until
from test.web.shop import Shop
from test.web.users import bearer, user

SECRET = "whsec_" + base64.b64encode(bytes(range(32))).decode()


@pytest.fixture
def receiver():
    """It checks signatures with the specification's own library, and fails every 40th request."""
    require_module("standardwebhooks")
    from standardwebhooks import Webhook

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            body = self.rfile.read(int(self.headers["Content-Length"]))
            event = Webhook(SECRET).verify(body, dict(self.headers))
            server.requests += 1
            if is_taken := server.requests % 40 != 3:
                server.events[self.path].setdefault(self.headers["webhook-id"], event)
            self.send_response(204 if is_taken else 500)
            self.end_headers()

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.requests, server.events = 0, {"/all": {}, "/done": {}}
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield server
        server.shutdown()


def follow(fleet, events, closing):
    """Reads the stream as an EventSource does."""
    last = ""
    while not closing.is_set():
        with (
            contextlib.suppress(httpx.TransportError),
            fleet.http.stream("GET", "/feed/stream", headers={"Last-Event-ID": last}) as stream,
        ):
            for line in stream.iter_lines():
                if line.startswith("data: "):
                    events.append(json.loads(line.removeprefix("data: ")))
                    last = events[-1]["cursor"]
                if closing.is_set():
                    break
        time.sleep(0.1)


def test_readers_miss_nothing_while_they_and_the_nodes_are_killed(ros_domain, receiver, tmp_path):
    token = user(users := tmp_path / "users.yaml", "add", "wms", "--role", "operator")
    url = f"http://127.0.0.1:{receiver.server_port}"
    hooks = {
        "all": {"url": f"{url}/all", "secret": SECRET},
        "done": {"url": f"{url}/done", "secret": SECRET, "types": ["order.comp*"]},
    }
    (file := tmp_path / "webhooks.yaml").write_text(json.dumps({"webhooks": hooks}))
    fleet = Launched(ros_domain, token, users_file=users, webhooks_file=file, state=tmp_path / "db")
    command = [sys.executable, ROOT / "examples/connector.py", fleet.url, tmp_path / "shipments"]
    chance, streamed, closing = Random(0), [], threading.Event()
    with fleet, contextlib.ExitStack() as stack:
        skus = [each["sku"] for each in fleet.get("/stock") if each["quantity"] is None]
        shop = Shop(fleet.url, skus, open_orders=4, token=token)
        connector = subprocess.Popen(command, env=fleet.environment)
        stack.callback(lambda: (connector.kill(), connector.wait(), closing.set()))
        threading.Thread(target=follow, args=(fleet, streamed, closing), daemon=True).start()
        for victim in chance.sample(["connector"] * 3 + ["gateway", "token_server"], 5):
            before = len(shop.wanted)
            until(lambda before=before: len(shop.wanted) > before + 1, "more orders")
            time.sleep(chance.uniform(0, 0.7))
            if victim == "connector":
                assert connector.poll() is None
                connector.kill()
                connector.wait()
                connector = subprocess.Popen(command, env=fleet.environment)
            else:
                fleet.signal(signal.SIGKILL, victim)
        shop.close()
        until(lambda: not shop.send("GET", "/orders?state=open")["orders"], "the last orders")
        events = shop.audit()
        done = [each for each in events if each["type"] == "order.completed"]
        database = stack.enter_context(contextlib.closing(sqlite3.connect(tmp_path / "shipments")))

        def shipments():
            return database.execute("SELECT order_id, revision FROM shipments").fetchall()

        readers = streamed, *(each.values() for each in receiver.events.values())
        until(lambda: all(done[-1] in list(each) for each in readers), "the readers")
        until(lambda: len(shipments()) >= len(done), "the connector")
        assert shipments() == [(each["order"], each["revision"]) for each in done]
        last = events.index(done[-1]) + 1
        assert streamed[:last] == events[:last]
        assert list(receiver.events["/done"].values()) == done
        posted = list(receiver.events["/all"].values())
        first = events.index(posted[0])  # A new webhook begins where the feed then ends.
        assert posted[: last - first] == events[first:last]
        assert not any(each["order"] for each in events[:first])
        assert {each["user"] for each in events if each["type"] == "order.placed"} == {"wms"}

        with fleet.http.stream("GET", "/feed/stream?after=latest", headers=bearer(token)) as stream:
            user(users, "remove", "wms")
            assert "data:" not in stream.read().decode()
        assert connector.wait(60) == 1


@pytest.mark.parametrize(
    ("entry", "cause"),
    [
        ("{url: 'https://wms.invalid', secret: hunter2}", "secret: expected at least 24"),
        (f"{{url: wms.invalid, secret: '{SECRET}'}}", "url: expected an address"),
        (f"{{url: 'http://wms.invalid:x', secret: '{SECRET}'}}", "url: Port"),
        ("{url: 'https://wms.invalid'}", "secret: is missing"),
        (
            f"{{url: 'https://a.invalid', secret: '{SECRET}', types: [completed]}}",
            "order.completed",
        ),
    ],
)
def test_a_bad_webhook_is_named_without_its_secret(tmp_path, entry, cause):
    (file := tmp_path / "webhooks.yaml").write_text(f"webhooks:\n  wms: {entry}\n")
    with pytest.raises(InputError, match=f"line 2, webhooks.wms.*{cause}") as raised:
        read_webhooks(str(file))
    assert "hunter2" not in str(raised.value)
