"""Makes the leading token server or its database fail, again and again, under load. It needs root.

    python -m benchmarks.failover [--failures 200] [--robots 100]

Two token servers, PostgreSQL and the floor each have a network namespace. The floor has the mock
robots, the gateway and a shop. The leader is killed, frozen or cut off in turn, or the database is
restarted. Exits 1 unless the run is legal, and no acknowledged request was lost or repeated.
"""

import argparse
import itertools
import json
import os
import random
import signal
import statistics
import tempfile
import time
from collections import defaultdict
from contextlib import ExitStack
from pathlib import Path

from dmapd_fleet.nodes.common import topics
from dmapd_fleet.nodes.common.convert.values import time_from
from test.nodes.graph import Graph, wait_for
from test.nodes.network import Host
from test.nodes.watcher import Watcher
from test.postgresql import Cluster
from test.web.shop import Shop

FAILURES = "kill", "freeze", "cut off", "restart the database"
LEADS = "this token server leads"


def floor(robots):
    """An open floor with ten cells a robot. Robots start along its top, above the dispensers."""
    width = max(12, round((robots * 16) ** 0.5))
    height = max(8, robots * 10 // width)
    rows = range(robots // width + 2, height - 2, 3)
    return {
        "format": 1,
        "map": {"width": width, "height": height},
        "stations": {f"s{x}": [x, height - 1] for x in range(1, width, 3)},
        "skus": {f"sku-{x}-{y}": [x, y] for x in range(0, width, 2) for y in rows},
        "robots": [{"id": f"r{n}", "start": [n % width, n // width]} for n in range(robots)],
    }


class FirstMoves:
    """Notes when a robot first begins a move that the leader of each term has released.

    Robots go on with the old leader's moves until they answer the new one's recall.
    """

    def __init__(self, node):
        self._latest, self._answered, self._begins = {}, {}, {}
        topics.REPORTS.subscribe(node, self._on_report)
        topics.ACTIVITY.subscribe(node, self._on_activity)

    def after(self, term):
        return min((at for each, at in [*self._begins.items()] if each > term), default=None)

    def _on_report(self, report):
        if report.epoch != self._latest.get(report.robot):
            self._answered[report.robot] = report.term, report.done
        self._latest[report.robot] = report.epoch

    def _on_activity(self, activity):
        term, done = self._answered.get(activity.robot, (0, 0))
        if activity.kind == "move" and activity.number > done:
            self._begins.setdefault(term, time_from(activity.begin))


class Site:
    """The machines, with this process on the floor's."""

    def __init__(self, stack, folder, given):
        self._switch, *self._hosts, database, here = (stack.enter_context(Host()) for _ in range(5))
        self._switch.become_switch(*self._hosts, database, here)
        here.enter()
        self._database = stack.enter_context(Cluster(database, durable=True))
        self._url = self._database.over_tcp(self._database.new_database())
        self.graph = graph = stack.enter_context(Graph(folder))
        graph.speed, self.scenario = given.speed, floor(given.robots)
        graph.write(self.scenario)
        self.recorder = graph.record()
        graph.start("agent")
        graph.start("gateway")
        self._servers = [self._start(0), self._start(1)]
        stack.callback(lambda: [each.process.send_signal(signal.SIGCONT) for each in self._servers])
        self._watcher = stack.enter_context(Watcher())
        self._moves = self._watcher.on_thread(lambda: FirstMoves(self._watcher.process.node))
        self._random = random.Random(given.seed)

    def wait_for_standby(self):
        def is_ready():
            for each in self._servers:
                assert each.process.poll() is None, each.output
            beat = self._watcher.heartbeat
            return beat and beat.started and beat.standbys and self._leaders()

        wait_for(is_ready, "a leader and a standby")

    def suffer(self, failure):
        """Return the seconds from the failure to the first move that the next leader released."""
        self.wait_for_standby()
        time.sleep(self._random.uniform(0, 1))
        (leader,), term, began = self._leaders(), self._watcher.heartbeat.term, time.time()
        process = self._servers[leader].process
        if failure == "kill":
            self._servers[leader].kill()
        elif failure == "freeze":
            process.send_signal(signal.SIGSTOP)
        elif failure == "cut off":
            self._switch.connect(leader, False)
        else:
            self._database.stop(self._random.choice([signal.SIGINT, signal.SIGQUIT]))
            self._database.start()
        moved = wait_for(lambda: self._moves.after(term), "a robot to move")
        if failure == "kill":
            self._servers[leader] = self._start(leader)
        process.send_signal(signal.SIGCONT)
        self._switch.connect(leader, True)
        wait_for(lambda: len(self._leaders()) == 1, "the old leader to step down")
        return moved - began

    def _leaders(self):
        """The servers whose logs last said that they lead."""
        logs = (each.output.rpartition("starting over")[2] for each in self._servers)
        return [at for at, log in enumerate(logs) if LEADS in log]

    def _start(self, at):
        return self.graph.start("token_server", state=self._url, **self._hosts[at].options)


def run(site, given):
    site.wait_for_standby()
    shop = Shop("http://127.0.0.1:8080", [*site.scenario["skus"]], given.robots, given.seed)
    wait_for(lambda: len(shop.wanted) >= given.robots, "the first orders")
    waits = defaultdict(list)
    for failure in itertools.islice(itertools.cycle(FAILURES), given.failures):
        waits[failure].append(round(site.suffer(failure), 2))
        print(f"{failure}: {waits[failure][-1]} s", flush=True)
    shop.close()
    wait_for(lambda: not shop.send("GET", "/orders?state=open")["orders"], "the last orders", 600)
    events = shop.audit()
    assert site.recorder.interrupt() == 0
    orders = [{"id": name, "items": items} for name, items in shop.wanted.items()]
    site.graph.write(site.scenario | {"orders": orders})
    verdict = site.graph.verdict()
    assert "s3cret" not in site.graph.outputs()
    return {
        "robots": given.robots,
        "failures": given.failures,
        "requests_applied_once": shop.requests,
        "resent": shop.resent,
        "events": len(events),
        "legal_moves": verdict.moves,
        "seconds_until_robots_move": {
            failure: {"median": statistics.median(each), "max": max(each)}
            for failure, each in waits.items()
        },
        "load_average": round(os.getloadavg()[0], 1),
    }


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--failures", type=int, default=200)
    parser.add_argument("--robots", type=int, default=100)
    parser.add_argument("--speed", type=float, default=2, help="The steps in a second.")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--keep", type=Path, help="Keep the run's files in this new folder.")
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch, ExitStack() as stack:
        if given.keep:
            given.keep.mkdir(parents=True)
        print(json.dumps(run(Site(stack, given.keep or Path(scratch), given), given), indent=2))


if __name__ == "__main__":
    main()
