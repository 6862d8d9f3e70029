"""Random lane graphs with lifts and rules, judged: python -m benchmarks.random_lanes --help"""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import pairwise
from random import Random

import typer

from benchmarks.runs import FirstSeedOption, SeedsOption, play_random_sites
from dmapd_fleet import RobotSpec, Scenario
from dmapd_fleet.cli.pool import JobsOption
from dmapd_fleet.core.model import requests
from dmapd_fleet.core.model.floor_rules import Door, Lift, Zone
from dmapd_fleet.core.model.lane_cutting import lane_graph
from dmapd_fleet.core.model.layout import Block, Doorway, Edge, Layout, Node
from dmapd_fleet.core.model.scenario import (
    Addition,
    Fail,
    Mishap,
    Repair,
    ScriptedEvent,
    ScriptedOrder,
    Stall,
    Stick,
)
from dmapd_fleet.core.model.site import Battery, Dispenser, Durations, Site

SIDE = 20
"""The nodes of a level lie in a square of this many metres. Bays and lifts lie outside it."""
BUSY_STEPS = 300
"""Orders and events arrive for this long."""


class RandomLayout:
    """A tree of two-way lanes on each level, with further lanes that cross it anywhere.

    Some nodes coincide, and some lanes are one-way, curved or slow. Each robot has a bay, and
    there is one to spare, so every order can be served.
    """

    def __init__(self, random: Random, robots: int) -> None:
        self._random = random
        self.nodes: list[Node] = []
        self.edges: list[Edge] = []
        self.bays: list[str] = []
        self.places: list[str] = []
        levels = [f"L{number}" for number in range(random.choice([1, 1, 2, 3]))]
        lifts = ["a", "b"][: random.randint(1, 2) * (len(levels) > 1)]
        for level in levels:
            self._add_level(level, math.ceil(robots / len(levels)) + 1, lifts)
        self.lifts = {name: tuple(f"{name}/{level}" for level in levels) for name in lifts}

    def layout(self) -> Layout:
        return Layout(tuple(self.nodes), tuple(self.edges), lifts=self.lifts)

    def _add_level(self, level: str, bays: int, lifts: list[str]) -> None:
        random, inner = self._random, list[Node]()
        for number in range(random.randint(4, 16)):
            x, y = random.uniform(0, SIDE), random.uniform(0, SIDE)
            if inner and random.random() < 0.1:
                x, y = inner[-1].x + random.choice([0, 0.3]), inner[-1].y
            node = Node(f"{level}/{number}", x, y, level)
            if inner:
                self._join(node, min(inner, key=lambda n: math.dist((n.x, n.y), (x, y))))
            inner.append(node)
        for _ in range(random.choice([0, 2, 8])):
            self._join(*random.sample(inner, 2), is_two_way=random.random() < 0.4)
        names = [
            *(f"bay{number}/{level}" for number in range(bays)),
            *(f"{n}/{level}" for n in lifts),
        ]
        fronts = [Node(f"before {name}", 3.0 * at, -3, level) for at, name in enumerate(names)]
        for name, front in zip(names, fronts, strict=True):
            self.nodes += front, (end := Node(name, front.x, -6, level))
            self._join(front, end, may_bend=False)
        for one, other in pairwise(fronts):
            self._join(one, other, may_bend=False)
        self._join(fronts[0], min(inner, key=lambda node: node.y), may_bend=False)
        self.nodes += inner
        self.bays += names[:bays]
        self.places += [node.id for node in inner]

    def _join(self, a: Node, b: Node, is_two_way: bool = True, may_bend: bool = True) -> None:
        random = self._random
        bend = ((a.x + b.x) / 2 + random.uniform(-1, 1), (a.y + b.y) / 2 + random.uniform(-1, 1))
        via = (bend,) * (may_bend and random.random() < 0.2)
        limit = random.choice([None, None, None, 0.5])
        for start, end in [(a, b), (b, a)][: 1 + is_two_way]:
            self.edges.append(Edge(f"e{len(self.edges)}", start.id, end.id, via, limit))


def random_site(random: Random, robots: int) -> tuple[Site, list[str]]:
    """Return the site, and the names of its bays."""
    drawn = RandomLayout(random, robots)
    inner = [each.id for each in drawn.edges if {each.start, each.end} <= set(drawn.places)]
    block, doorway = Block(edges=tuple(random.sample(inner, 2))), Doorway((random.choice(inner),))
    layout = Layout(
        tuple(drawn.nodes),
        tuple(drawn.edges),
        blocks={"block": block},
        doors={"door": doorway},
        lifts=drawn.lifts,
    )
    graph = lane_graph(layout, random.choice([0.25, 0.35, 0.6]), whole_edges=random.random() < 0.3)
    places = [graph.names[name] for name in (*drawn.places, *drawn.bays)]
    chargers = tuple(graph.names[name] for name in drawn.bays) * (random.random() < 0.2)
    site = Site(
        graph,
        stations={f"s{n}": cell for n, cell in enumerate(random.sample(places, 3))},
        skus={f"sku{n}": (Dispenser(random.choice(places)),) for n in range(20)},
        chargers=chargers,
        battery=Battery(3000, 25, margin=0.2) if chargers else None,
        durations=Durations(*(random.choice([0, 1, 2]) for _ in range(3))),
        zones={
            "block": Zone(graph.block_cells(block), max_robots=1),
            "slow": Zone(tuple(random.sample(places, 3)), speed=0.5),
        },
        doors={"door": Door(graph.doorway_cells(doorway), random.choice([0, 2, 5]))},
        lifts={
            name: Lift({graph.spot(graph.names[n]).level: graph.names[n] for n in ids}, timeout=20)
            for name, ids in layout.lifts.items()
        },
    )
    return site, drawn.bays


def random_events(site: Site, random: Random) -> Iterator[tuple[int, requests.Request | Mishap]]:
    def span() -> tuple[int, int]:
        return (first := random.randrange(BUSY_STEPS - 60)), first + random.randint(5, 60)

    closed = [(random.randrange(site.grid.width), 0)]
    yield from zip(span(), (requests.RaiseAlarm(), requests.EndAlarm()), strict=True)
    yield from zip(span(), (requests.CloseCells(closed), requests.OpenCells(closed)), strict=True)
    yield from zip(span(), (Fail("r0"), Repair("r0")), strict=True)
    yield span()[0], Stall("r1", random.randint(5, 60))
    for name in *site.doors, *site.lifts:
        yield span()[0], Stick(name, random.randint(5, 90))


def random_scenario(seed: int, orders: int = 30) -> Scenario:
    random = Random(seed)
    count = random.randint(2, 10)
    site, bays = random_site(random, count)
    assert site.graph
    robots = [
        RobotSpec(
            f"r{number}",
            site.graph.names[bay],
            speed=random.choice([1, 1, 0.7]),
            radius=site.graph.radius,
            totes=random.randint(1, 2),
        )
        for number, bay in enumerate(random.sample(bays, count))
    ]
    skus = list(site.skus)
    script = [
        ScriptedOrder(
            requests.NewOrder(f"o{n}", random.sample(skus, 2), random.choice([None, "s0", "s1"])),
            random.randrange(BUSY_STEPS),
            [Addition([random.choice(skus)], after=5)] * (random.random() < 0.4),
        )
        for n in range(orders)
    ]
    events = sorted(random_events(site, random), key=lambda each: each[0])
    return Scenario(site, robots, script, [ScriptedEvent(*each) for each in events])


def main(seeds: SeedsOption = 200, seed: FirstSeedOption = 0, jobs: JobsOption = None) -> None:
    """Play a site for each seed, under each strategy in turn. Exits with 1 if a run fails."""
    play_random_sites(random_scenario, range(seed, seed + seeds), jobs)


if __name__ == "__main__":
    typer.run(main)
