"""The random shift on a floor with zones, doors and kinds of robot, with errands and alarms.

It holds each move to the rules that were in force when the move was released, and to where the
bodies and the doors really are when it begins.
For a long run: python -m test.core.shifts.rules_shift FIRST_SEED LAST_SEED
"""

import math
from dataclasses import replace
from pathlib import Path

from dmapd_fleet.core.model import requests as ask
from dmapd_fleet.core.model.floor_rules import Door, Kind, Zone
from dmapd_fleet.core.model.hours import Hours, Period
from dmapd_fleet.core.protocol.doors import DoorCommand
from dmapd_fleet.core.protocol.messages import Action
from dmapd_fleet.drivers.mock_door import MockDoor
from test.core.shifts.rough_shift import WindowedShift
from test.core.shifts.shift import Shift, run_seeds
from test.core.shifts.tote_shift import ToteShift

NIGHT = Period(80, 160)


class RulesShift(Shift):
    moves_in_all = 0

    def __init__(self, seed, folder):
        self.kinds, self.order_kinds, self.in_the_post = {}, {}, []
        self.switches, self.changed_at, self.released, self.alarm = {}, {}, {}, False
        super().__init__(seed, folder)
        self.server.close()
        self.server, self.path = None, Path(folder, f"{seed}-rules.db")
        random, taken = self.random, set(self.site.chargers)
        doors = {}
        for name in "ab"[: random.randint(0, 2)]:
            if cells := self.area(2, taken):
                doors[name] = Door(cells, random.choice([0, 2, 5]))
                taken.update(cells)
        zones = {
            "slow": Zone(self.area(4), speed=random.choice([0.3, 0.5, 0.8])),
            "bridge": Zone(self.area(3), max_robots=1),
            "room": Zone(self.area(4), max_robots=random.randint(1, 3)),
            "low": Zone(self.area(3, self.site.chargers), barred=("tall",)),
            "exit": Zone(self.area(3, self.site.chargers), keep_clear=True),
        }
        nightly = random.choice(list(zones))
        zones[nightly] = replace(zones[nightly], hours=Hours([NIGHT]))
        kinds = {"tall": Kind(), "cold": Kind(skus=("soap",) * (random.random() < 0.5))}
        self.site = replace(self.site, zones=zones, doors=doors, kinds=kinds)
        self.doors = {name: MockDoor(name, door.opens_in) for name, door in doors.items()}
        self.restart()

    def area(self, most, but=()):
        x, y = self.random.choice(self.cells)
        xs, ys = (range(at, at + self.random.randint(1, most)) for at in (x, y))
        return tuple(c for c in self.cells if c[0] in xs and c[1] in ys and c not in but)

    def spec(self, name, start, may_be_reserve=False):
        # The first two robots are never removed, so each of these kinds always has one.
        kind = {"r0": "cold", "r1": "tall"}.get(name) or self.random.choice(["", "tall", "cold"])
        return replace(super().spec(name, start, may_be_reserve), kind=kind)

    def terms(self):
        kind = self.order_kinds[f"o{len(self.wanted)}"] = self.random.choice(["", "", "", "cold"])
        return super().terms() | {"kind": kind}

    def in_force(self):
        for name, zone in self.site.zones.items():
            by_the_hours = not zone.hours or NIGHT.start <= self.now < NIGHT.end
            active, since = self.switches.get(name, (by_the_hours, self.now))
            edges = (NIGHT.start, NIGHT.end) if zone.hours else ()
            if by_the_hours if any(since < at <= self.now for at in edges) else active:
                yield name, zone

    def step(self):
        for door in self.doors.values():
            self.post(door.report(self.now))
        super().step()
        for name in self.doors:
            self.post(self.server.coordinator.door_command(name))

    def post(self, message):
        if self.random.random() >= self.loss:
            late = self.random.randint(1, 3) if self.random.random() < self.loss else 0
            self.in_the_post.append((self.now + late, message))

    def pass_messages(self):
        due = [message for at, message in self.in_the_post if at <= self.now]
        self.in_the_post = [each for each in self.in_the_post if each[0] > self.now]
        for message in due:
            if isinstance(message, DoorCommand):
                self.doors[message.door].receive(message, self.now)
            else:
                self.server.door_report(message, self.now)
        super().pass_messages()

    def send(self, body, message):
        for todo in getattr(message, "instructions", ()):
            if (key := (body.spec.id, todo.number)) not in self.released:
                assert todo.action is Action.MOVE or not self.alarm, "work during the alarm"
                self.released[key] = self.now, dict(self.in_force())
        super().send(body, message)

    def begin(self, body):
        super().begin(body)
        if body.entering:
            RulesShift.moves_in_all += 1
            self.check_move(body, body.follower.pending[0])
        for name, door in self.site.doors.items():
            if body.entering in door.cells and body.cell not in door.cells:
                assert self.doors[name].report(self.now).open, f"door {name} is not open"

    def check_move(self, body, todo):
        released_at, zones = self.released[body.spec.id, todo.number]
        zones = {name: zone for name, zone in zones.items() if todo.cell in zone.cells}
        assert todo.speed == min((zone.speed for zone in zones.values()), default=1)
        for name, zone in zones.items():
            if body.cell in zone.cells:
                continue
            assert body.spec.kind not in zone.barred, f"{body.spec.id} enters {name}"
            inside = [b for b in self.bodies.values() if {b.cell, b.entering} & {*zone.cells}]
            is_disturbed = released_at <= self.changed_at.get(name, -1)
            is_on = name in dict(self.in_force())
            if zone.max_robots and is_on and not is_disturbed:
                assert len(inside) <= zone.max_robots, f"{name} is too full at {self.now}"

    def pick(self, body, todo):
        assert self.order_kinds[todo.order] in ("", body.spec.kind)
        assert todo.sku not in self.site.kinds["cold"].skus or body.spec.kind == "cold"
        return super().pick(body, todo)

    def request(self, request):
        # A robot that people put down in a zone may be one too many for what is released already.
        if isinstance(request, ask.AddRobot | ask.Resume):
            self.changed_at |= dict.fromkeys(self.site.zones, self.now)
        return super().request(request)

    def push_by_hand(self):
        if not self.alarm:  # Robots move during the alarm, though the fleet is paused.
            super().push_by_hand()

    def switch_zone(self, name=None, active=None):
        name = name or self.random.choice(list(self.site.zones))
        active = self.random.random() < 0.7 if active is None else active
        assert self.request(ask.SwitchZone(name, active))
        self.switches[name], self.changed_at[name] = (active, self.now), self.now

    def raise_or_end_alarm(self):
        self.alarm = not self.alarm and self.random.random() < 0.5
        assert self.request(ask.RaiseAlarm() if self.alarm else ask.EndAlarm())

    def send_or_call_back(self):
        sent = [each.id for each in self.server.coordinator.robots.values() if each.errand]
        if sent and self.random.random() < 0.6:
            assert self.request(ask.CallBackRobot(self.random.choice(sent)))
        else:
            place = self.random.choice(["charger", "a", *self.random.sample(self.cells, 3)])
            self.request(ask.SendRobot(self.a_body().spec.id, place, self.random.random() < 0.5))

    def stick_door(self):
        for door in self.random.sample(list(self.doors.values()), min(len(self.doors), 1)):
            door.stick(self.now, self.random.randint(1, 35))

    EVENTS = Shift.EVENTS | {
        switch_zone: 3,
        raise_or_end_alarm: 3,
        send_or_call_back: 4,
        stick_door: 1,
    }

    def run_until_rest(self):
        super().run_until_rest()
        fleet = self.server.coordinator
        assert fleet.alarm == self.alarm
        assert set(fleet.zones) == set(dict(self.in_force()))
        named = {each.subject for each in fleet.faults.values() if each.kind == "obstruction"}
        in_the_way = {name for name, body in self.bodies.items() if body.cell in self.exits()}
        assert named == (in_the_way if self.alarm else set())
        for name, door in self.site.doors.items():
            is_in_use = any(body.cell in door.cells for body in self.bodies.values())
            assert fleet.halt or is_in_use or not self.doors[name].report(math.inf).open
        for robot in fleet.robots.values():
            assert not robot.stationed or self.bodies[robot.id].cell == robot.errand.cell

    def exits(self):
        zones = (zone for _, zone in self.in_force() if zone.keep_clear)
        return {cell for each in (*zones, *self.site.doors.values()) for cell in each.cells}

    def heal(self):
        """Only the bar is lifted, since it may make an order impossible. No other rule may."""
        super().heal()
        self.alarm = False
        self.switch_zone("low", active=False)
        for request in ask.EndAlarm(), *map(ask.CallBackRobot, self.bodies):
            assert self.request(request)

    def audit(self):
        super().audit()
        assert self.exits().isdisjoint(body.cell for body in self.bodies.values())


class RulesToteShift(RulesShift, ToteShift):
    """The rules with totes and holds."""

    EVENTS = RulesShift.EVENTS | ToteShift.EVENTS


class WindowedRulesShift(WindowedShift, RulesShift):
    """The rules under the windowed router."""


class WindowedRulesToteShift(WindowedShift, RulesToteShift):
    """The rules with totes and holds, under the windowed router."""


if __name__ == "__main__":
    try:
        run_seeds(RulesShift, RulesToteShift, WindowedRulesShift, WindowedRulesToteShift)
    finally:
        print(f"{RulesShift.moves_in_all:,} moves")
