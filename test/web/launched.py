"""The real ROS graph, started as a user starts it and reached over HTTP."""

import contextlib
import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import httpx

from test.ports import own_port

SITE = Path(__file__).with_name("site.yaml")
PATIENCE = 120


def until(condition, what, seconds=PATIENCE):
    """The first true value of `condition()`."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.05)
    return value


class Launched:
    """`dmapd sim` in a process group of its own. It can be killed and started again."""

    def __init__(self, domain, token="", **arguments):
        port = arguments.get("port") or own_port()
        self.url = f"http://127.0.0.1:{port}"
        self.arguments = {"scenario": SITE, "speed": 40, "rviz": "false", "port": port} | arguments
        self.environment = os.environ | {"ROS_DOMAIN_ID": str(domain), "DMAPD_TOKEN": token}
        headers = {"Authorization": f"Bearer {token}"} if token else {}
        self.http = httpx.Client(base_url=self.url, headers=headers, timeout=60, trust_env=False)

    def __enter__(self):
        try:
            self.start()
        except BaseException:
            self.kill()
            raise
        return self

    def __exit__(self, *_):
        self.kill()
        self.http.close()

    def start(self):
        words = [f"{name}:={value}" for name, value in self.arguments.items()]
        command = [sys.executable, "-m", "dmapd_fleet.bringup", "sim", *words]
        # Or a killed test run would leave its fleet in a domain that the next one takes for free.
        command = ["setpriv", "--pdeathsig", "TERM", *command]
        self.process = subprocess.Popen(command, env=self.environment, start_new_session=True)
        until(self._started, "the fleet to start")

    def signal(self, number, node=None, namespace=""):
        """Signal one of its nodes, or all. A namespace tells a warehouse's modules apart."""
        if node is None:
            return os.killpg(self.process.pid, number)
        children = Path(f"/proc/{self.process.pid}/task").glob("*/children")
        pids = [int(pid) for file in children for pid in file.read_text().split()]
        commands = {pid: Path(f"/proc/{pid}/cmdline").read_text() for pid in pids}
        wanted = f"nodes.{node}", f"__ns:=/{namespace}"
        (pid,) = [pid for pid, text in commands.items() if all(each in text for each in wanted)]
        return os.kill(pid, number)

    def kill(self):
        with contextlib.suppress(ProcessLookupError):
            self.signal(signal.SIGKILL)
        self.process.wait()

    def get(self, path, **query):
        return self.http.get(path, params=query or None).raise_for_status().json()

    def post(self, path, body=None):
        response = self.http.post(path, json=body)
        assert response.is_success, response.text
        return response.json()

    def completed(self, order):
        """The order, once it is complete."""
        until(lambda: self.get(f"/orders/{order}")["state"] == "completed", f"order {order}")
        return self.get(f"/orders/{order}")

    def all_orders(self, **query):
        orders, after = [], -1
        while after is not None:
            page = self.get("/orders", after=after, **query)
            orders += page["orders"]
            after = page["next"]
        return orders

    def events(self, last_id=""):
        """Those that the stream has after that id, each a dict of its fields."""
        text = self.http.get("/events?seconds=0", headers={"Last-Event-ID": last_id}).text
        blocks = [block.split("\n") for block in text.split("\n\n") if block]
        events = [dict(line.split(": ", 1) for line in block) for block in blocks]
        return [event | {"data": json.loads(event["data"])} for event in events]

    @contextlib.contextmanager
    def paused(self):
        """Orders stay as they are meanwhile, however slow the test."""
        self.post("/fleet/pause")
        try:
            yield
        finally:
            self.post("/fleet/resume")

    def _started(self):
        assert self.process.poll() is None, "the launch has ended"
        with contextlib.suppress(httpx.HTTPError):
            return self.get("/fleet")["started"]
        return False
