"""What one event costs the coordinator, beside an ordinary step: python -m benchmarks.events

Times are CPU milliseconds, under the token server's rule of motion.
"""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from random import Random
from statistics import fmean, median
from tempfile import TemporaryDirectory

from rclpy.serialization import serialize_message

from benchmarks.runs import header, row
from dmapd_fleet import (
    CloseCells,
    NewOrder,
    OpenCells,
    Pause,
    Resume,
    RobotSpec,
    Scenario,
    SetStock,
    Simulation,
)
from dmapd_fleet.bringup.parameters import ServerParameters
from dmapd_fleet.core.assignment.board import Board
from dmapd_fleet.core.model.grid import Cell, Grid
from dmapd_fleet.core.model.requests import Request
from dmapd_fleet.core.model.scenario import Disconnect, ScriptedEvent, ScriptedOrder
from dmapd_fleet.core.model.site import Dispenser, Durations, Site
from dmapd_fleet.core.protocol.follower import Follower
from dmapd_fleet.core.protocol.messages import Action, Outcome
from dmapd_fleet.core.strategies.adaptive import Adaptive
from dmapd_fleet.files.state.durable import DurableFleet
from dmapd_fleet.nodes.common.convert.orders import order_message
from dmapd_fleet.nodes.token_server.configuration import coordinator_settings

SKUS = 400
IN_STOCK = 100_000
UNUSED = (1, 1)
"""A cell of the hall in which there is no robot, station or dispenser."""


def hall(robots: int, orders: int, side: int = 100, items: int = 3) -> Scenario:
    """Make an open floor with stations on two edges. Turns take time, so it has no lockstep."""
    random = Random(0)
    inner = [(x, y) for x in range(2, side - 2, 2) for y in range(2, side - 2, 2)]
    count = min(SKUS, len(inner))
    shelves = ((x + 1, y + 1) for x, y in random.sample(inner, count))
    skus = {f"k{n}": (Dispenser(cell, IN_STOCK),) for n, cell in enumerate(shelves)}
    stations = {f"s{x}-{y}": (x, y) for x in range(3, side, 4) for y in (0, side - 1)}
    site = Site(Grid.open(side, side), stations, skus, durations=Durations(turn=1))
    specs = [RobotSpec(f"r{n}", cell) for n, cell in enumerate(random.sample(inner, robots))]
    names, ends = list(skus), list(stations)
    requests = (
        NewOrder(f"o{n}", random.choices(names, k=items), random.choice(ends))
        for n in range(orders)
    )
    return Scenario(site, specs, [ScriptedOrder(each) for each in requests])


def step_ms(run: Simulation, steps: int = 1) -> list[float]:
    """Return the CPU milliseconds of each step, robots and their reports included."""
    times = []
    for _ in range(steps):
        began = time.process_time()
        run.step()
        times.append((time.process_time() - began) * 1000)
    return times


def event_ms(run: Simulation, request: Request) -> float:
    """Return the CPU milliseconds of the slowest of the five steps from a request on."""
    began = time.process_time()
    assert run.request(request).accepted
    asked = (time.process_time() - began) * 1000
    first, *later = step_ms(run, 5)
    return max(asked + first, *later)


def under_way(scenario: Scenario, strategy: str = "adaptive") -> Simulation:
    run = Simulation(scenario, strategy, trace=False)
    step_ms(run, 60)
    return run


def pauses() -> None:
    run = under_way(hall(300, 4000))
    usual = median(step_ms(run, 30))
    for kind in Pause, Resume:
        worst = max(event_ms(run, kind(f"r{number}")) for number in range(5))
        row(f"{kind.__name__} one of 300 robots, worst of 5", worst, f"{worst / usual:.1f} steps")


def published(run: Simulation, request: Request) -> tuple[float, int]:
    """Return the CPU milliseconds of a request and its round, and how many orders it publishes."""
    fleet = run.fleet
    step_ms(run, 1)
    fleet.advance(run.now)
    began = time.process_time()
    assert fleet.request(request, run.now).accepted
    orders = fleet.advance(run.now).orders
    return (time.process_time() - began) * 1000, len(orders)


def backlogs() -> None:
    for strategy in "dynamic-tp", "adaptive":
        small = fmean(step_ms(under_way(hall(100, 2000), strategy), 100))
        large = fmean(step_ms(run := under_way(hall(100, 20_000), strategy), 100))
        row(f"A step with 20,000 waiting, `{strategy}`", large, f"{large / small:.1f} times 2,000")
    shelf = run.fleet.site.skus["k0"][0].cell
    for title, request in (
        ("Close a cell that no order needs", CloseCells([UNUSED])),
        ("Restock", SetStock("k0", shelf, IN_STOCK)),
        ("A SKU runs out", SetStock("k0", shelf, 0)),
    ):
        cost, orders = published(run, request)
        row(f"{title}, with 20,000 waiting", cost, f"{orders} orders published")


class Timed(Adaptive):
    """Adds up the CPU seconds of its planning, which depend on the traffic and not the backlog."""

    seconds = 0.0

    def plan(self, board: Board) -> None:
        began = time.process_time()
        super().plan(board)
        self.seconds += time.process_time() - began


class Server:
    """The token server's rounds, with its settings, state file and messages, but no network."""

    ROUNDS_A_STEP = 20
    """At the default speed a step is a second, and the server's timer fires every 50 ms."""
    STEPS_TO_PUBLISH = 17
    """The statuses of 5,000 waiting orders go out in this many steps."""

    def __init__(self, scenario: Scenario, folder: str) -> None:
        given, self.strategy = ServerParameters(), Timed()
        self.fleet = DurableFleet(
            scenario.site,
            scenario.robots,
            lambda: self.strategy,
            coordinator_settings(given, scenario),
            Path(folder, "state.db"),
            60 * given.replay_minutes * given.speed,
        )
        self.robots = {spec.id: Follower(spec.id, spec.start) for spec in scenario.robots}
        self.rounds = 0
        self.jams: set[Cell] = set()
        self.breaks_down_in: set[Cell] = set()
        self.broken: set[str] = set()

    def round_ms(self, request: Request | None = None) -> tuple[float, float]:
        """Play a round. Return the server's CPU milliseconds, with and without the strategy's."""
        self.rounds += 1
        now, reports = self.rounds / self.ROUNDS_A_STEP, []
        turn = self.rounds % self.ROUNDS_A_STEP  # Each robot acts once a step.
        for robot in list(self.robots.values())[turn :: self.ROUNDS_A_STEP]:
            robot.receive(self.fleet.coordinator.command(robot.robot))
            if robot.cell in self.breaks_down_in:
                self.broken.add(robot.robot)
            if robot.recalled:
                robot.stand(robot.cell)
            elif robot.pending and robot.robot not in self.broken:
                is_jammed = robot.pending[0].action is Action.PICK and robot.cell in self.jams
                robot.finish(Outcome.JAMMED if is_jammed else Outcome.DONE)
            reports.append(robot.report(fault="a wheel is stuck" * (robot.robot in self.broken)))
        began, self.strategy.seconds = time.process_time(), 0.0
        assert not request or self.fleet.request(request, now).accepted
        for report in reports:
            self.fleet.report(report, now)
        for order in self.fleet.advance(now).orders:
            serialize_message(order_message(order, None))
        seconds = time.process_time() - began
        return seconds * 1000, (seconds - self.strategy.seconds) * 1000

    def measure(
        self, title: str, request: Request | None = None, until: Callable[[], object] = lambda: True
    ) -> None:
        """Print the slowest round, from a request on until every order has been dealt with."""
        rounds = [self.round_ms(request)]
        while not until():
            rounds.append(self.round_ms())
        rounds += (self.round_ms() for _ in range(self.STEPS_TO_PUBLISH * self.ROUNDS_A_STEP))
        whole, rest = map(max, zip(*rounds, strict=True))
        row(f"{title}: the slowest round", whole, f"{rest:.0f} without the strategy and its routes")


def whole_backlog() -> None:
    """Every order needs one SKU and one station, so that each event affects them all."""
    scenario = hall(20, 0, side=40)
    skus, (station, dock) = list(scenario.site.skus), next(iter(scenario.site.stations.items()))
    shelf, random = scenario.site.skus["k0"][0].cell, Random(0)
    with TemporaryDirectory() as folder:
        server = Server(scenario, folder)
        fleet = server.fleet.coordinator
        for number in range(5000):
            order = NewOrder(f"o{number}", ["k0", *random.choices(skus, k=2)], station)
            assert fleet.request(order, 0).accepted
        server.round_ms()
        for title, request in (
            ("No event, with 5,000 open orders", None),
            ("Close the dispenser that they all need", CloseCells([shelf])),
            ("Open the dispenser", OpenCells([shelf])),
            ("Close their station", CloseCells([dock])),
            ("Open the station", OpenCells([dock])),
            ("Their SKU runs out", SetStock("k0", shelf, 0)),
            ("Restock it", SetStock("k0", shelf, IN_STOCK)),
        ):
            server.measure(title, request)
        server.jams.add(shelf)
        server.measure("The dispenser jams", until=lambda: fleet.jammed)
        server.jams.clear()
        server.measure("It is tried again", until=lambda: not fleet.jammed)
        server.breaks_down_in.add(shelf)
        server.measure("A robot breaks down on it", until=lambda: server.broken)
        server.fleet.close()


def large_order() -> None:
    scenario = hall(10, 1, side=30, items=500)
    scenario = replace(scenario, robots=[replace(each, capacity=4) for each in scenario.robots])
    ours, theirs = (
        fmean(step_ms(Simulation(scenario, name, trace=False), 300))
        for name in ("adaptive", "dynamic-tp")
    )
    row(
        "A step with 500 items, robots that hold 4", ours, f"{ours / theirs:.1f} times `dynamic-tp`"
    )


def idle_time() -> None:
    scenario = hall(1, 1, side=10)
    late, events = (
        replace(scenario.orders[0], release=10**8),
        [ScriptedEvent(1, Disconnect("r0", 2))],
    )
    steps, began = [], time.process_time()
    Simulation(replace(scenario, orders=[late], events=events)).run(on_step=steps.append)
    cost = (time.process_time() - began) * 1000
    row("100,000,000 idle steps after a `disconnect`", cost, f"{len(steps)} steps played")


if __name__ == "__main__":
    header("Event", "CPU, ms", "Which is")
    for measure in pauses, backlogs, whole_backlog, large_order, idle_time:
        measure()
