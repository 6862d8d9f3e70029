"""A base with mass, lag and a noisy pose, for a pilot to drive without ROS."""

import math
import random
from dataclasses import dataclass

from dmapd_fleet.drivers.base import Pose
from dmapd_fleet.drivers.velocity.options import VelocityOptions
from dmapd_fleet.drivers.velocity.pilot import Pilot
from test.drivers.bench import Bench, move

TICK = 0.01
NO_ERROR = 0.0, 0.0, 0.0


@dataclass
class Flaws:
    """In seconds and metres."""

    command_delay: float = 0.0
    inertia: float = 0.0
    pose_delay: float = 0.0
    pose_period: float = 0.05
    noise: float = 0.0
    """The largest error of an evenly spread one."""
    jitter: float = 0.0
    """The standard deviation of a normal error, in radians too."""
    jitter_period: float = 0.0
    """How long one such error lasts, as between a localiser's corrections."""
    gain: float = 1.0
    veer: float = 0.0
    """Radians a metre, as from one worn wheel."""


class Rig(Bench):
    """An agent, its pilot and a base. After every tick it checks where the body is."""

    def __init__(self, pose=None, flaws=None, seed=0, **spec):
        super().__init__(build=self._build, **spec)
        self.flaws, self.random = flaws or Flaws(), random.Random(seed)
        self.place(self.spec.start)
        self.pose = pose or self.pose
        self.velocity = self.command = (0.0, 0.0, 0.0)
        self.commands, self._granted = [], []
        self.seeing = True
        self.outliers = []
        """Errors to add to the next poses, one each."""
        self._jitter, self._jittered = NO_ERROR, -math.inf
        self.blocked = self.handled = False
        self._every(TICK, self._roll)
        self._every(self.flaws.pose_period, self._measure)
        self._every(self._steering_period(), self._steer)

    def ready(self):
        self.recall()
        self.until(lambda: self.last.epoch == self.epoch)
        return self

    def drive(self, *cells):
        self.release(*(move(*cell) for cell in cells))

    def until(self, condition, timeout=120):
        end = self.clock.now() + timeout
        while not condition():
            assert self.clock.now() < end, f"timed out at {self.pose}, having said {self.last}"
            self.clock.run(TICK)

    def rests_in(self, cell):
        self.until(lambda: self.last.cell == cell and self.driver.at_rest())
        assert self.covered() == {cell}

    def place(self, cell, yaw=0.0):
        self.pose = Pose(*self.site.position(cell), yaw)

    def covered(self):
        """The cells that the body touches."""
        frame = self.site.frame
        x, y = frame.to_grid(self.site.grid, self.pose.x, self.pose.y)
        reach = self.spec.radius / frame.cell_size if self.spec.radius else 0.4
        sides = -reach, reach
        return {(round(x + dx), round(y + dy)) for dx in sides for dy in sides}

    def _build(self, context):
        return Pilot(context, context.options(VelocityOptions))

    def _steering_period(self):
        return 1 / self.driver.options.rate

    def _wanted(self, now):
        return self.driver.steer(now)

    def _every(self, period, action):
        def repeat():
            self.clock.call_at(self.clock.now() + period, repeat)
            action()

        self.clock.call_at(period, repeat)

    def _roll(self):
        share = TICK / (TICK + self.flaws.inertia)
        pairs = zip(self.velocity, self.command, strict=True)
        self.velocity = [now + share * (self.flaws.gain * wanted - now) for now, wanted in pairs]
        if self.blocked:
            return
        forward, left, turn = (TICK * each for each in self.velocity)
        x, y, yaw = self.pose
        self.pose = Pose(
            x + forward * math.cos(yaw) - left * math.sin(yaw),
            y + forward * math.sin(yaw) + left * math.cos(yaw),
            yaw + turn + self.flaws.veer * forward,
        )
        if not self.handled:
            self._check_body()

    def _check_body(self):
        assert self.covered() <= self._held(), f"{self.pose} is outside {self._held()}"

    def _held(self):
        """The cells that the coordinator keeps for this robot, going by its last report."""
        if self.last.epoch == self.epoch:
            self._granted = self.released
        ahead = (each.cell for each in self._granted if each.number > self.last.done)
        return {self.last.cell or self.spec.start, *ahead}

    def _measure(self):
        if self.seeing:
            noise, stamp = self.flaws.noise, self.clock.now()
            pose = Pose(*(each + self.random.uniform(-noise, noise) for each in self.pose))
            if self.flaws.jitter and stamp >= self._jittered + self.flaws.jitter_period:
                self._jitter = [self.random.gauss(0, self.flaws.jitter) for _ in pose]
                self._jittered = stamp
            error = self._jitter if self.flaws.jitter else NO_ERROR
            if self.outliers:
                error = self.outliers.pop(0)
            pose = Pose(*map(sum, zip(pose, error, strict=True)))
            due = stamp + self.flaws.pose_delay
            self.clock.call_at(due, lambda: self.driver.tracker.observe(pose, stamp, due))

    def _steer(self):
        now = self.clock.now()
        command = self._wanted(now)
        self.commands.append((now, command))
        self.clock.call_at(now + self.flaws.command_delay, lambda: self._obey(command))

    def _obey(self, command):
        self.command = command
