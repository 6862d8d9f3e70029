"""Runs a launcher as a user's shell does, and looks at what it started."""

import contextlib
import importlib.metadata
import os
import shutil
import signal
import subprocess
import time
from pathlib import Path

import httpx
import pytest

ROOT = Path(__file__).parents[2]
PATIENCE = 120

SMALL = """
format: 1
map: {width: 7, height: 4}
stations: {dock: [0, 3]}
skus: {tea: [4, 1], rice: [6, 2]}
robots: [{id: r1, start: [0, 0]}, {id: "007", start: [1, 0]}]
orders:
  - {id: o1, items: [tea], additions: [{after: 2, items: [rice]}]}
  - {id: o2, items: [rice]}
"""


def wait_for(condition, what):
    deadline = time.monotonic() + PATIENCE
    while not (result := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.05)
    return result


def need_ros2_launch():
    installed = importlib.metadata.entry_points(group="ros2cli.command", name="launch")
    if not (installed and shutil.which("ros2")):
        # Not `require`: no package registry has it, so CI cannot install it.
        pytest.skip("ros2 launch is not installed")


def _answer(port, path):
    """The gateway's JSON, or nothing while it is not listening or refuses."""
    try:
        reply = httpx.get(f"http://127.0.0.1:{port}{path}", trust_env=False)
    except httpx.TransportError:
        return {}
    return reply.json() if reply.is_success else {}


def is_healthy(port):
    """The gateway listens before it has heard the token server, and answers 503 until then."""
    return _answer(port, "/health").get("status") == "ok"


def is_completed(port, order):
    return _answer(port, f"/orders/{order}").get("state") == "completed"


class Job:
    """A command in a process group of its own, with all its output in one file."""

    def __init__(self, command, folder, **environment):
        self._log = folder / f"output-{time.monotonic_ns()}.txt"
        with self._log.open("w") as log:
            self.process = subprocess.Popen(
                list(map(str, command)),
                cwd=folder,
                env=os.environ | {"ROS_HOME": str(folder / "ros")} | environment,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                start_new_session=True,
                # A job that a script started in the background would pass on an ignored SIGINT.
                preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
            )

    def __enter__(self):
        return self

    def __exit__(self, _, error, __):
        with contextlib.suppress(ProcessLookupError):
            os.killpg(self.process.pid, signal.SIGKILL)
        self.process.wait()
        if error:
            # A note is part of the failure's message, so even a short summary has it.
            error.add_note(f"The command's output:\n{self.output}")
        else:
            print(self.output)

    @property
    def output(self):
        return self._log.read_text()

    def status(self):
        return self.process.wait(PATIENCE)

    def ctrl_c(self):
        os.killpg(self.process.pid, signal.SIGINT)

    def members(self):
        """The command line of each living process in the group, by process id."""
        found = {}
        for folder in Path("/proc").glob("[0-9]*"):
            with contextlib.suppress(OSError):
                state, _, group = (folder / "stat").read_text().rpartition(")")[2].split()[:3]
                if int(group) == self.process.pid and state != "Z":
                    found[int(folder.name)] = (folder / "cmdline").read_text().split("\0")
        return found

    def nodes(self):
        """The process id of each node, by module."""
        return {
            word.removeprefix("dmapd_fleet.nodes."): pid
            for pid, words in self.members().items()
            for word in words
            if word.startswith("dmapd_fleet.nodes.")
        }
