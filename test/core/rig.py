"""One coordinator and robots that do exactly as a test says."""

from dataclasses import replace

from dmapd_fleet.core.coordinator.settings import Settings
from dmapd_fleet.core.protocol.follower import Follower
from dmapd_fleet.core.protocol.messages import Outcome
from dmapd_fleet.core.strategies import make_strategy
from dmapd_fleet.files.state.durable import DurableFleet
from test.files.state.stores import connect


class Rig:
    def __init__(self, scenario, strategy="adaptive", path=None):
        self.scenario, self._strategy = scenario, lambda: make_strategy(strategy)
        self.path, self.now, self.settings = path, 0, Settings(silent_after=5)
        self.robots = {spec.id: Follower(spec.id, spec.start) for spec in scenario.robots}
        self.deaf, self.mute, self.charges, self.done, self.notices = set(), set(), {}, [], []
        self.says, self.fumbles = {name: {} for name in self.robots}, set()
        """More fields for each robot's reports; the actions whose next one ends as unsure."""
        self.start()

    def start(self):
        site, robots = self.scenario.site, self.scenario.robots
        self.server = DurableFleet(site, robots, self._strategy, self.settings, connect(self.path))

    def restart(self, scenario=None):
        self.scenario = scenario or self.scenario
        self.server.close()
        self.start()

    @property
    def fleet(self):
        return self.server.coordinator

    def request(self, request):
        return self.server.request(request, self.now)

    def step(self, steps=1):
        """In a step, each robot reports, hears its command and carries out one instruction."""
        for _ in range(steps):
            self.now += 1
            for name, robot in self.robots.items():
                if name not in self.mute:
                    report = robot.report(charge=self.charges.get(name))
                    self.server.report(replace(report, **self.says.get(name, {})), self.now)
            self.notices += self.server.advance(self.now).notices
            for name, robot in self.robots.items():
                if name not in self.deaf and name in self.fleet.robots:
                    robot.receive(self.fleet.command(name))
                if robot.recalled:
                    robot.stand(robot.cell)
                elif robot.pending and robot.pending[0].action in self.fumbles:
                    self.fumbles.remove(robot.finish(Outcome.UNSURE, "the fork slipped").action)
                elif robot.pending and not robot.paused:
                    self.done.append(robot.finish())
                    cells = [each.cell for each in self.robots.values()]
                    assert cells.count(robot.cell) == 1, f"a collision at step {self.now}"

    def until(self, holds, steps=300):
        for _ in range(steps):
            if holds():
                return
            self.step()
        raise AssertionError(f"it did not come about; faults: {self.faults()}")

    def faults(self, kind=None):
        return [each for each in self.fleet.faults.values() if kind in (None, each.kind)]

    def states(self, order):
        return [item.state for item in self.fleet.order(order).items]

    def items(self, action):
        return sorted(item for each in self.done if each.action == action for item in each.items)
