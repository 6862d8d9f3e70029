"""All that the release's tests know of internal modules. After a refactoring, mend only this."""

import importlib
import json
from dataclasses import asdict, astuple

import typer

from dmapd_fleet import load_scenario, make_strategy
from dmapd_fleet.bringup.launches import LAUNCHES
from dmapd_fleet.bringup.parameters import NODE_MODELS
from dmapd_fleet.cli import main as cli
from dmapd_fleet.core.coordinator.settings import Settings
from dmapd_fleet.core.model import scenario as script
from dmapd_fleet.core.model.timeline import Leg, Timeline
from dmapd_fleet.core.protocol.follower import Follower
from dmapd_fleet.core.protocol.messages import Action, Command, Instruction, Outcome
from dmapd_fleet.drivers import registry
from dmapd_fleet.files.state.durable import DurableFleet

main = cli.main
driver_names = registry.driver_names
DRIVER_GROUP = registry.ENTRY_POINT_GROUP

_DRIVERS = {
    "mock": "drivers.mock.MockOptions",
    "gazebo": "drivers.velocity.options.MotionOptions",
    "velocity": "drivers.velocity.options.VelocityOptions",
    "vda5050": "drivers.vda5050.options.Vda5050Options",
}


def _find(path):
    """Imported late, because some need ROS."""
    module, _, name = path.rpartition(".")
    return getattr(importlib.import_module(f"dmapd_fleet.{module}"), name)


def launch_models():
    return {name: launch.arguments for name, launch in LAUNCHES.items()}


def node_models():
    return {name.replace("agents", "agent"): model for name, model in NODE_MODELS.items()}


def driver_models():
    return {name: _find(path) for name, path in _DRIVERS.items()}


def history_depths():
    """Of the topics that replay their past. Discovery does not tell these."""
    topics = _find("nodes.common.topics.ACTIVITY"), _find("nodes.common.topics.MISHAPS")
    return {topic.name: topic.qos.depth for topic in topics}


def commands():
    """The click command of `dmapd` itself, and of each verb."""
    verbs = {verb: typer.main.get_command(cli._app(verb)).commands[verb] for verb in cli.VERBS}
    return typer.main.get_command(cli._app("")), verbs


def site_values(scenario):
    site, frame, battery = scenario.site, scenario.site.frame, scenario.site.battery
    return {
        "rows": site.grid.rows(),
        "forbidden moves": sorted(site.grid.wrong_way),
        "frame": (frame.cell_size, frame.origin, frame.yaw, frame.frame_id),
        "durations": (site.durations.pick, site.durations.unload, site.durations.turn),
        "battery": battery and (battery.range, battery.charge_time, battery.margin),
        "stations": dict(site.stations),
        "parking": list(site.parking),
        "chargers": list(site.chargers),
        "skus": _stock(site.skus),
    }


def scripted_orders(scenario):
    """Each as its request, its release, and its additions as (items, at, after)."""
    return [
        (each.request, each.release, [(more.items, more.at, more.after) for more in each.additions])
        for each in scenario.orders
    ]


def scripted_events(scenario):
    """Each as its step, and its request or its mishap's kind and values."""

    def plain(what):
        if isinstance(what, script.Mishap):
            return type(what).__name__.lower(), *asdict(what).values()
        return what

    return [(event.at, plain(event.what)) for event in scenario.events]


def instruction():
    return Instruction(1, Action.PICK, (3, 1), "a", "tea", ("a/0",))


def saved_clock(origin, speed, step):
    """The token server's own fact, at that step."""
    times = [origin]
    clock = _find("nodes.common.timing.step_clock.StepClock")(
        lambda: times[-1], speed, False, steady_time=lambda: times[-1]
    )
    clock.start()
    times.append(origin + step / speed)
    clock.now()
    return clock.saved()


def _stock(skus):
    return {sku: [(each.cell, each.quantity) for each in places] for sku, places in skus.items()}


def _pick(value, names):
    return {name: getattr(value, name) for name in names.split()}


def _plain(value):
    return json.loads(json.dumps(value, default=str))


class Fleet:
    """A server on a state file, and robots that carry out one instruction a step."""

    def __init__(self, site, path, strategy="adaptive"):
        scenario = load_scenario(site)
        self._server = DurableFleet(
            scenario.site, scenario.robots, lambda: make_strategy(strategy), Settings(), path, 1000
        )
        self._faults = {}
        self._followers = {}
        self.now = 0
        self.jams = set()
        self.done = []
        """Each instruction carried out, as (robot, action, items, returns)."""

    def close(self):
        self._server.close()

    def request(self, request):
        return self._server.request(request, self.now)

    def prune(self, before):
        return self._server.prune(before)

    def remember(self, name, text):
        self._server.remember(name, text)

    def recall(self, name):
        return self._server.recall(name)

    def keep_time(self, origin, speed):
        """Give the steps clock times, as the token server does."""
        timeline = Timeline((Leg(0.0, origin, 1 / speed),))
        self._server.set_timeline(timeline)
        self.remember("timeline", json.dumps(timeline.legs))

    def order(self, name):
        return self._server.coordinator.order(name)

    def content(self):
        """All that the server knows, as plain data."""
        fleet = self._server.coordinator
        terms = "serial state reason release station any_station deadline priority"
        progress = "crew last_robot started finished history"
        orders = {
            order.id: _pick(order, f"{terms} {progress}")
            | {"items": [[i.id, i.sku, i.cell, i.batch, i.state, i.robot] for i in order.items]}
            for order in self._server.page()
        }
        robots = {
            name: _pick(robot, "cell charge paused draining")
            | _pick(robot.spec, "start reserve speed capacity radius")
            | {"order": robot.order and robot.order.id, "load": [item.id for item in robot.load]}
            for name, robot in fleet.robots.items()
        }
        floor = {
            "paused": fleet.paused,
            "closed": sorted(fleet.closed),
            "jammed": sorted(fleet.jammed),
        }
        totals = _pick(self._server.totals(), "completed cancelled late flowtime_sum")
        stock = _stock(fleet.dispensers())
        first = {
            "orders": orders,
            "robots": robots,
            "floor": floor,
            "totals": totals,
            "stock": stock,
        }
        return _plain(first | self._later_content())

    def _later_content(self):
        """The parts that the first release did not have."""
        fleet = self._server.coordinator
        terms = "station_name split hold hold_until sealed metadata given_times stamp last_delivery"
        faults = [_pick(each, "kind subject cell since") for each in fleet.faults.values()]
        # A closure had no id, so its fault had no subject.
        faults = [each | {"subject": ""} if each["kind"] == "closure" else each for each in faults]
        return {
            "terms": {
                order.id: _pick(order, terms) | {"totes": [item.tote for item in order.items]}
                for order in self._server.page()
            },
            "totes": {name: robot.spec.totes for name, robot in fleet.robots.items()},
            "closures": sorted(sorted(each.cells) for each in fleet.closures()),
            "faults": sorted(faults, key=lambda each: str(_plain(each))),
            "to tick off": {n: f.text for n, f in fleet.faults.items() if f.can_be_ticked_off},
            "timeline": self.recall("timeline"),
        }

    def past(self):
        """Lists that only grow, each with its oldest entry first."""
        past, actions = self._server.past, self._server.feed.actions(0, 1000)
        lists = {
            "actions": [(each.step, each.text) for each in reversed(actions)],
            "tallies": [astuple(each)[:4] for each in past.tallies(range(0, self.now, 10))],
            "chronicle": past.entries(0)[0].splitlines(),
        }
        for order in self._server.page():
            waits = [(each.cause, each.text, each.since) for each in order.hold_ups]
            lists[f"hold-ups of {order.id}"] = waits
        return _plain(lists)

    def switch_on(self, name, cell, epoch=0, sequence=0, done=0, paused=False, pending=()):
        """A robot: a new one, or one that goes on from what `robot_states` gave."""
        robot = self._followers[name] = Follower(name, tuple(cell), sequence)
        if epoch:
            released = tuple(
                Instruction(n, Action(action), tuple(at), order, sku, (*items,), (*returns,), *rest)
                for n, action, at, order, sku, items, returns, *rest in pending
            )
            robot.receive(Command(name, epoch, 1, done))
            robot.stand(robot.cell)
            robot.receive(Command(name, epoch, 2, done, released, paused))

    def switch_off(self, name):
        del self._followers[name]

    def break_down(self, name):
        """It stands, and reports a fault, for as long as this server runs."""
        self._faults[name] = "a wheel is blocked"

    def robot_states(self):
        """What the robots themselves hold, which outlives a server."""
        return _plain(
            {
                name: _pick(robot, "cell epoch done paused")
                | {"sequence": robot.report().sequence}
                | {"pending": [list(asdict(each).values()) for each in robot.pending]}
                for name, robot in self._followers.items()
            }
        )

    def talk(self):
        """A step passes, in which each robot reports and hears its command."""
        self.now += 1
        for name, robot in self._followers.items():
            self._server.report(robot.report(fault=self._faults.get(name, "")), self.now)
        self._server.advance(self.now)
        fleet = self._server.coordinator
        for name, robot in self._followers.items():
            if name in fleet.robots:
                robot.receive(fleet.command(name))

    def drive(self):
        for name, robot in self._followers.items():
            if robot.recalled:
                robot.stand(robot.cell)
            elif robot.pending and not robot.paused and name not in self._faults:
                (x, y), first = robot.cell, robot.pending[0]
                assert abs(first.cell[0] - x) + abs(first.cell[1] - y) == (first.action == "move")
                if first.action == "pick" and first.cell in self.jams:
                    robot.finish(Outcome.JAMMED)
                else:
                    robot.finish()
                    self.done.append((name, str(first.action), first.items, first.returns))
        cells = [robot.cell for robot in self._followers.values()]
        assert len(set(cells)) == len(cells), "two robots are in one cell"

    def step(self, steps=1):
        for _ in range(steps):
            self.drive()
            self.talk()
