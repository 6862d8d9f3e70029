"""A standby takes over, with PostgreSQL and each server in a network namespace of its own."""

import json
import subprocess
import sys

import pytest

from test.bringup.running import ROOT
from test.nodes.graph import Graph, hall
from test.nodes.network import Host
from test.parts import require_ros

require_ros()
from test.nodes.watcher import Watcher  # noqa: E402


def test_no_failure_of_the_leader_or_the_database_loses_or_repeats_a_request(
    ros_domain, postgresql
):
    with Host():  # This skips the test where no namespace can be made.
        words = ["-m", "benchmarks.failover", "--failures", "4", "--robots", "8", "--speed", "8"]
        done = subprocess.run([sys.executable, *words], cwd=ROOT, stdout=subprocess.PIPE, text=True)
    assert done.returncode == 0
    result = json.loads(done.stdout[done.stdout.index("{") :])
    assert len(result["seconds_until_robots_move"]) == 4
    assert result["legal_moves"] > 0 and result["requests_applied_once"] > 8


@pytest.fixture
def graph(ros_domain, tmp_path):
    with Graph(tmp_path) as graph:
        graph.write(hall(1))
        yield graph


def test_a_database_that_refuses_the_user_is_bad_input(graph, postgresql):
    url = postgresql.new_database().replace("fleet@", "nobody:hunter2@")
    server = graph.start("token_server", state=url)
    assert server.status() == 2
    assert '"nobody" does not exist' in server.output and "hunter2" not in server.output


def test_a_server_of_another_database_or_site_is_refused_at_once(graph, postgresql):
    graph.start("token_server", state=(url := postgresql.new_database()), start_timeout=0)
    with Watcher() as watcher:
        watcher.started()
    second = graph.start("token_server", state=postgresql.new_database())
    assert second.status() == 2 and "another token server runs this fleet" in second.output
    graph.write({"format": 1, "map": {"width": 3, "height": 3}, "robots": [{"id": "x"}]})
    standby = graph.start("token_server", state=url)
    assert standby.status() == 2 and "another site" in standby.output
