"""The random shift on a shared database, whose leader is killed, frozen or cut off.

The database is SQLite with no lock, and no leader ever checks that it still leads. So only the
term, in the store and in the robots, keeps a deposed one from doing harm. For a long run:
python -m test.core.shifts.failover_shift FIRST_SEED LAST_SEED
"""

import sqlite3
from collections import Counter
from contextlib import contextmanager, suppress
from dataclasses import replace
from itertools import count

from dmapd_fleet.core.model import requests as ask
from dmapd_fleet.files.state import schema, sqlite_file
from dmapd_fleet.files.state.database import Database, LeadershipLost
from test.core.shifts.shift import Shift, run_seeds
from test.core.shifts.tote_shift import ToteShift

FAILURES = Counter()


class Session(Database):
    """One server's session, which can be made to break just before or after its next commit."""

    name = noun = "the database"

    def __init__(self, file):
        self._file, self.breaks = file, None

    def execute(self, statement, values=()):
        return self._file.execute(statement, values).fetchall()

    def executemany(self, statement, rows):
        self._file.executemany(statement, rows)

    @contextmanager
    def transaction(self):
        with self._file:
            yield
            if self.breaks == "before":
                raise LeadershipLost
        if self.breaks == "after":
            raise LeadershipLost

    def close(self):
        pass


class Leader:
    """Stands for whichever server leads. Like a client, it resends a request under its key."""

    def __init__(self, shift):
        self._shift, self._keys = shift, count()

    def __getattr__(self, name):
        return getattr(self._shift.leader, name)

    def request(self, request, now):
        request = replace(request, key=request.key or f"key {next(self._keys)}")
        return self._answer(lambda: self._shift.leader.request(request, now))

    def advance(self, now):
        return self._answer(lambda: self._shift.leader.advance(now))

    def _answer(self, ask_leader):
        try:
            return ask_leader()
        except LeadershipLost:
            self._shift.take_over()
            return ask_leader()


class FailoverShift(Shift):
    def __init__(self, seed, folder):
        self.file = sqlite3.connect(":memory:")
        with sqlite_file.new_tables(self.file):
            schema.fill_new_tables(self.file)
        self.deposed = []
        """Each frozen server, with the step at which it thaws and the reports that await it."""
        super().__init__(seed, folder)

    def restart(self):
        self.server = Leader(self)
        self.take_over()

    def take_over(self):
        self.leader = self.new_server(Session(self.file))

    def without_leader(self):
        """Robots go on with what has been released to them, and then a standby takes over."""
        for _ in range(self.random.choice([0, 1, 3, 8])):
            self.now += 1
            for body in self.bodies.values():
                self.finish(body)
                self.begin(body)
        self.take_over()

    def kill(self):
        FAILURES["kill"] += 1
        self.without_leader()

    def freeze(self):
        FAILURES["freeze"] += 1
        frozen = self.leader
        self.without_leader()
        self.deposed.append((frozen, self.now + self.random.randint(0, 25), []))

    def cut_off(self):
        """It is cut off in the middle of a round, and its last commands arrive much later."""
        FAILURES["cut off"] += 1
        self.leader.database.breaks = self.random.choice(["before", "after"])
        with suppress(LeadershipLost):
            self.leader.advance(self.now)
            self.send_commands(self.leader, late=self.random.randint(1, 30))
        self.without_leader()

    def restart_database(self):
        FAILURES["restart the database"] += 1
        self.leader.database.breaks = self.random.choice(["before", "after"])
        self.random.choice([self.place, self.add, self.cancel, self.step])()

    def send_commands(self, server, late=0):
        for name, body in self.bodies.items():
            if name in server.coordinator.robots:
                self.in_flight.append((self.now + late, body, server.coordinator.command(name)))

    def send(self, body, message):
        super().send(body, message)
        if not hasattr(message, "instructions"):
            for *_, reports in self.deposed:
                reports.append(message)

    def step(self):
        for each in [each for each in self.deposed if each[1] <= self.now]:
            self.deposed.remove(each)
            self.thaw(each[0], each[2])
        super().step()

    def thaw(self, server, reports):
        """It sends what it believes, takes in the reports, and sends that too before it writes."""
        self.send_commands(server)
        with suppress(LeadershipLost):
            for report in reports:
                server.report(report, self.now)
            self.send_commands(server)
            server.request(ask.NewOrder("ghost", ["tea"]), self.now)
            raise AssertionError("a deposed server has answered a new order")

    FAILOVERS = {kill: 5, freeze: 5, cut_off: 5, restart_database: 5, Shift.restart: 0}  # noqa: RUF012
    EVENTS = Shift.EVENTS | FAILOVERS

    def audit(self):
        super().audit()
        revisions = {name: [] for name in self.wanted}
        for each in self.leader.feed.after(0, 1_000_000):
            if each.order:
                revisions[each.order].append((each.revision, each.text))
        for name, events in revisions.items():
            history = self.leader.coordinator.order(name).history
            assert events == [(n, text) for n, (_, text) in enumerate(history, 1)], name


class FailoverToteShift(FailoverShift, ToteShift):
    """Totes and holds through the same failures."""

    EVENTS = ToteShift.EVENTS | FailoverShift.FAILOVERS


if __name__ == "__main__":
    try:
        run_seeds(FailoverShift, FailoverToteShift)
    finally:
        print(f"{FAILURES.total():,} failures: {dict(FAILURES)}")
