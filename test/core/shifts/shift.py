"""A random shift in which everything happens: every request, every mishap, loss and restarts.

It keeps its own account of where bodies, items and charge really are, and holds the coordinator
to that. For a long run: python -m test.core.shifts.rough_shift FIRST_SEED LAST_SEED
"""

import math
import sys
import tempfile
from collections import Counter
from pathlib import Path
from random import Random

from dmapd_fleet.core.coordinator.settings import Settings
from dmapd_fleet.core.model import requests as ask
from dmapd_fleet.core.model.order import ItemState, OrderState
from dmapd_fleet.core.model.robot import RobotSpec
from dmapd_fleet.core.model.site import Battery, Dispenser, Durations, Site
from dmapd_fleet.core.protocol.follower import Follower
from dmapd_fleet.core.protocol.messages import Action, Outcome
from dmapd_fleet.core.strategies import STRATEGIES, make_strategy
from dmapd_fleet.files.state.durable import DurableFleet
from test.core.floors import free_cells, random_floor

SKUS = "tea", "rice", "soap"


class Body:
    """A robot as it really is."""

    def __init__(self, spec):
        self.spec, self.cell, self.entering = spec, spec.start, None
        self.follower = Follower(spec.id, spec.start)
        self.load, self.charge, self.fault = [], spec.charge, ""
        self.totes = {}
        """For each item that it has picked, the tote that it went into."""
        self.stalled_until = self.offline_until = 0

    def tote(self, number):
        return [item for item in self.load if self.totes[item] == number]


def order_of(item):
    return item.split("/")[0]


class Shift:
    def __init__(self, seed, folder, bottlenecks=False):
        self.random = random = Random(seed)
        grid = random_floor(random, 6, 10, bottlenecks=bottlenecks)
        self.cells = cells = free_cells(grid)
        places = iter(random.sample(cells, len(cells)))
        battery = Battery(250, 25, margin=0.2) if random.random() < 0.4 else None
        self.site = Site(
            grid,
            stations={name: next(places) for name in ("a", "b")},
            skus={sku: tuple(self.dispenser(next(places)) for _ in range(2)) for sku in SKUS},
            chargers=(next(places), next(places)) if battery else (),
            battery=battery,
            durations=Durations(*(random.choice([0, 0, 1]) for _ in range(3))),
        )
        starts = random.sample(cells, random.randint(2, len(cells) // 6))
        self.specs = [self.spec(f"r{at}", cell, at > 1) for at, cell in enumerate(starts)]
        self.bodies = {spec.id: Body(spec) for spec in self.specs}
        self.strategy = list(STRATEGIES)[seed % len(STRATEGIES)]
        self.path = Path(folder, f"{seed}.db")
        self.stock = {(k, d.cell): d.quantity for k, all_ in self.site.skus.items() for d in all_}
        self.now, self.loss, self.delay = 0, random.choice([0, 0.2]), random.choice([0, 0.3])
        self.in_flight, self.jams = [], {}
        self.wanted = {}
        self.picked, self.delivered, self.carried_off = Counter(), {}, set()
        self.server = None
        self.restart()

    def dispenser(self, cell):
        return Dispenser(cell, self.random.choice([None, 2, 5]))

    def spec(self, name, start, may_be_reserve=False):
        random = self.random
        reserve = may_be_reserve and random.random() < 0.3
        capacity, charge = random.choice([None, None, 2]), random.uniform(0.4, 1)
        return RobotSpec(name, start, reserve, random.choice([1, 1, 0.5]), capacity, charge)

    def run(self, steps=250):
        for _ in range(steps):
            if self.random.random() < 0.35:
                (event,) = self.random.choices(list(self.EVENTS), self.EVENTS.values())
                getattr(self, event.__name__)()
            self.step()
        self.run_until_rest()
        for order in self.server.coordinator.orders.values():
            assert order.reason, f"{order.id} waits for no stated reason"
        self.heal()
        self.run_until_rest()
        self.audit()
        self.server.close()

    def run_until_rest(self):
        self.loss, quiet = 0, 0
        for _ in range(6000):
            self.step()
            quiet = quiet + 1 if self.server.coordinator.at_rest else 0
            if quiet > 45:  # Longer than any stall, disconnection or jam.
                return
        raise AssertionError("the fleet never comes to rest")

    def step(self):
        self.now += 1
        for body in self.bodies.values():
            self.finish(body)
            measured = body.charge if self.site.battery else None
            self.send(body, body.follower.report(body.fault, measured))
        self.pass_messages()
        assert not all(self.server.advance(self.now).more for _ in range(500)), "a step never ends"
        for name, body in self.bodies.items():
            if name in self.server.coordinator.robots:
                self.send(body, self.server.coordinator.command(name))
        self.pass_messages()
        for body in self.bodies.values():
            self.begin(body)
        self.check_claims()

    def check_claims(self):
        fleet = self.server.coordinator
        items = (item for robot in fleet.robots.values() for item in (robot.picking, *robot.picks))
        assigned = Counter(each.shelf for each in items if each and each.state == "assigned")
        assert fleet._world.stock._claims == assigned

    def send(self, body, message):
        if self.now >= body.offline_until and self.random.random() >= self.loss:
            late = self.random.randint(1, 3) if self.random.random() < self.loss else 0
            self.in_flight.append((self.now + late, body, message))

    def pass_messages(self):
        due = [each for each in self.in_flight if each[0] <= self.now]
        self.in_flight = [each for each in self.in_flight if each[0] > self.now]
        for _, body, message in due:
            if hasattr(message, "instructions"):
                body.follower.receive(message)
            else:
                self.server.report(message, self.now)

    def finish(self, body):
        follower, battery = body.follower, self.site.battery
        if body.entering:
            body.cell, body.entering = body.entering, None
            follower.finish()
            body.charge -= 1 / battery.range if battery else 0
            assert body.charge > 0, f"{body.spec.id} has a flat battery"
        elif battery and follower.charge and body.cell in self.site.chargers:
            body.charge = min(1, body.charge + 1 / battery.charge_time)
        if follower.recalled:
            follower.stand(body.cell)

    def begin(self, body):
        follower = body.follower
        held_up = (
            body.fault or follower.paused or follower.recalled or self.now < body.stalled_until
        )
        if held_up or not follower.pending or self.random.random() < self.delay:
            return
        todo = follower.pending[0]
        if todo.action is Action.MOVE:
            assert math.dist(todo.cell, body.cell) == 1, f"{body.spec.id} jumps"
            assert self.site.grid.is_free(todo.cell)
            assert todo.cell not in self.taken(), f"collision in {todo.cell} at {self.now}"
            body.entering = todo.cell
            return
        assert todo.cell == body.cell
        follower.finish(
            self.pick(body, todo) if todo.action is Action.PICK else self.drop(body, todo)
        )

    def pick(self, body, todo):
        shelf = todo.sku, todo.cell
        if self.now < self.jams.get(todo.cell, 0):
            return Outcome.JAMMED
        if self.stock.get(shelf) == 0:
            return Outcome.EMPTY
        if self.stock.get(shelf):
            self.stock[shelf] -= 1
        self.picked.update(todo.items)
        body.load += todo.items
        body.totes |= dict.fromkeys(todo.items, todo.tote)
        assert len(body.load) <= (body.spec.capacity or math.inf), "overloaded"
        assert 1 <= todo.tote <= body.spec.totes, "it has no such tote"
        own = [item for item in body.load if order_of(item) == todo.order]
        assert body.tote(todo.tote) == own, "two orders in a tote, or one in two totes"
        return Outcome.DONE

    def drop(self, body, todo):
        contents = body.tote(todo.tote)
        assert sorted(todo.items) == sorted(contents), "the load is not what the server thinks"
        self.delivered |= dict.fromkeys(contents, body.cell)
        body.load = [item for item in body.load if item not in contents]
        return Outcome.DONE

    def taken(self):
        return {cell for body in self.bodies.values() for cell in (body.cell, body.entering)}

    def request(self, request):
        return self.server.request(request, self.now).accepted

    def items(self):
        count = self.random.choice([1, 1, 2, 3, 10])
        return [
            self.random.choice([*SKUS, *self.random.sample(self.cells, 3)]) for _ in range(count)
        ]

    def an_order(self):
        return self.random.choice(list(self.wanted)[-8:] or ["none"])

    def a_body(self):
        return self.random.choice(list(self.bodies.values()))

    def place(self):
        name, items, random = f"o{len(self.wanted)}", self.items(), self.random
        deadline = random.choice([None, self.now + 40])
        station = random.choice(["a", "b", None])
        assert self.request(ask.NewOrder(name, items, station, deadline, **self.terms()))
        self.wanted[name] = Counter(items)

    def terms(self):
        """More fields for a new order."""
        return {}

    def add(self):
        request = ask.AddItems(self.an_order(), self.items(), key=f"at {self.now}")
        if self.request(request):
            assert self.server.request(request, self.now).repeated
            self.wanted[request.order].update(request.items)

    def remove(self):
        name = self.an_order()
        sku = self.random.choice(SKUS)
        if self.request(ask.RemoveItems(name, [sku])):
            self.wanted[name] -= Counter([sku])

    def change(self):
        terms = {"deadline": self.now + 20, "priority": 1, "station": self.random.choice("ab")}
        field = self.random.choice(list(terms))
        self.request(ask.ChangeOrder(self.an_order(), **{field: terms[field]}))

    def cancel(self):
        if self.request(ask.CancelOrder(name := self.an_order())):
            order = self.server.coordinator.order(name)
            kept = Counter(item.sku or item.cell for item in order.items if item.wanted)
            self.wanted[name] = kept if order.completion else None

    def close_or_open(self):
        if self.server.coordinator.closed and self.random.random() < 0.6:
            self.open_all()
        else:
            assert self.request(ask.CloseCells(self.random.sample(self.cells, 2)))

    def open_all(self):
        for closure in self.server.coordinator.closures():
            assert self.request(ask.LiftClosure(closure.id))

    def pause_or_resume(self):
        fleet = self.server.coordinator
        held = [robot.id for robot in fleet.robots.values() if robot.paused or robot.draining]
        name = self.a_body().spec.id
        stops = [ask.Pause(), ask.Pause(name), ask.DrainRobot(name)]
        goes = [ask.Resume()] * 4 * fleet.paused + [ask.Resume(each) for each in held] * 2
        assert self.request(self.random.choice(stops + goes))

    def push_by_hand(self):
        """People move only robots that are paused, and only while the whole fleet stands."""
        body, fleet = self.a_body(), self.server.coordinator
        was_paused, loss, self.loss = fleet.paused, self.loss, 0
        self.request(ask.Pause(body.spec.id))
        self.request(ask.Pause())
        for _ in range(45):
            self.step()
        body.cell = self.random.choice([cell for cell in self.cells if cell not in self.taken()])
        body.follower.stand(body.cell)
        for _ in range(6):
            self.step()
        self.request(ask.Resume(body.spec.id))
        self.request(ask.Pause() if was_paused else ask.Resume())
        self.loss = loss

    def add_robot(self):
        spec = self.spec(f"n{self.now}", self.random.choice(self.cells))
        if len(self.bodies) < len(self.cells) // 5 and self.request(ask.AddRobot(spec)):
            self.bodies[spec.id] = Body(spec)

    def remove_robot(self):
        body = self.a_body()
        is_safe = self.now >= body.offline_until and body.spec.id not in ("r0", "r1")
        if is_safe and not body.follower.pending and self.request(ask.RemoveRobot(body.spec.id)):
            self.carried_off.update(body.load)
            del self.bodies[body.spec.id]

    def restock(self):
        shelf = self.random.choice(list(self.stock))
        self.stock[shelf] = self.random.randint(0, 6)
        if self.random.random() < 0.7:  # Or else nobody tells the server.
            assert self.request(ask.SetStock(*shelf, self.stock[shelf]))

    def jam(self):
        self.jams[self.random.choice(list(self.stock))[1]] = self.now + 30

    def stall(self):
        self.a_body().stalled_until = self.now + self.random.randint(1, 40)

    def disconnect(self):
        self.a_body().offline_until = self.now + self.random.randint(1, 40)

    def fail_or_repair(self):
        broken = [body for body in self.bodies.values() if body.fault]
        body = self.random.choice([*broken, *broken, self.a_body()])
        body.fault = "" if body.fault else "a wheel is stuck"

    def restart(self):
        if self.server:
            self.server.close()
            self.now += self.random.choice([0, 20])
        self.server = self.new_server(self.path)

    def new_server(self, state):
        settings = Settings(
            silent_after=6, lost_after=15, fault_grace=10, jam_retry=20, work_per_round=3000
        )
        return DurableFleet(
            self.site, self.specs, lambda: make_strategy(self.strategy), settings, state
        )

    EVENTS = {  # noqa: RUF012
        place: 10,
        add: 8,
        remove: 3,
        change: 3,
        cancel: 2,
        restock: 3,
        jam: 1,
        close_or_open: 3,
        pause_or_resume: 4,
        push_by_hand: 0.3,
        add_robot: 1,
        remove_robot: 1,
        stall: 2,
        disconnect: 2,
        fail_or_repair: 3,
        restart: 2,
    }

    def heal(self):
        self.open_all()
        for name in ["", *self.bodies]:
            assert self.request(ask.Resume(name))
        for body in self.bodies.values():
            body.fault = ""
        for shelf in self.stock:
            self.stock[shelf] = None
            assert self.request(ask.SetStock(*shelf))

    def is_carried_off(self, item):
        return item.state is ItemState.STRANDED

    def audit(self):
        fleet = self.server.coordinator
        assert not fleet.orders, {order.id: order.reason for order in fleet.orders.values()}
        assert not any(body.load for body in self.bodies.values()), "a load was never brought in"
        assert max(self.picked.values(), default=1) == 1, "an item was picked twice"
        assert self.picked.keys() == self.delivered.keys() | self.carried_off
        for name, wanted in self.wanted.items():
            order = fleet.order(name)
            assert order.state is (OrderState.CANCELLED if wanted is None else OrderState.COMPLETED)
            arrived = order.items_in(ItemState.DELIVERED)
            assert wanted is None or Counter(item.sku or item.cell for item in arrived) == wanted
            assert wanted is None or {self.delivered[item.id] for item in arrived} == {
                order.station
            }
            for item in order.items:
                at_a_station = item.state in (ItemState.DELIVERED, ItemState.RETURNED)
                assert at_a_station == (item.id in self.delivered), item
                assert item.id not in self.carried_off or self.is_carried_off(item), item
        completed = sum(wanted is not None for wanted in self.wanted.values())
        totals = self.server.totals()
        assert (totals.completed, totals.cancelled) == (completed, len(self.wanted) - completed)


def run_seeds(*kinds):
    """The command for a long run: each kind of shift, from the first seed given to the last."""
    failures, seeds = 0, range(int(sys.argv[1]), int(sys.argv[2]) + 1)
    for seed in seeds:
        for kind in kinds:
            with tempfile.TemporaryDirectory() as where:
                try:
                    kind(seed, where).run()
                except Exception as error:
                    failures += 1
                    print(f"{kind.__name__} {seed}: {error!r}"[:300], flush=True)
    print(f"{failures} of {len(kinds) * len(seeds)} shifts failed")
    sys.exit(failures > 0)
