"""The random shift, with what goes wrong around a fleet: restored backups and edited sites.

Half of its floors have bottlenecks. For a long run of all kinds of shift:
python -m test.core.shifts.rough_shift FIRST_SEED LAST_SEED
"""

from copy import deepcopy
from dataclasses import replace
from random import Random

from dmapd_fleet.core.model import requests as ask
from dmapd_fleet.core.model.order import ItemState
from dmapd_fleet.core.protocol.messages import Outcome
from test.core.crowds import windowed_at_once
from test.core.shifts.mishap_shift import MishapShift
from test.core.shifts.shift import SKUS, Shift, run_seeds
from test.core.shifts.tote_shift import ToteShift
from test.files.state.backups import back_up, restore


class RoughShift(Shift):
    """No robot may collide, and no item may count as delivered unless it really was."""

    def __init__(self, seed, folder):
        self.bottlenecks = seed % 2 == 1
        super().__init__(seed, folder, self.bottlenecks)
        self.backup, self.unsorted, self.departed = None, {}, set()
        self.outdated = {}
        """For each robot, the last epoch whose instructions came from a world that is gone."""

    def is_outdated(self, body):
        return body.follower.epoch <= self.outdated.get(body.spec.id, -1)

    def outdate(self):
        fleet = self.server.coordinator
        self.outdated = {name: fleet.command(name).epoch for name in fleet.robots}

    def take_backup(self):
        # What was released may yet be confirmed, whether or not it is done by now.
        robots = self.server.coordinator.robots.values()
        picked = self.picked.copy()
        picked.update(robot.picking.id for robot in robots if robot.picking)
        delivered = {item.id: robot.order.station for robot in robots for item in robot.unloading}
        self.backup = back_up(self.path), deepcopy(self.wanted), picked, self.delivered | delivered

    def restore_backup(self):
        if not self.backup:
            return
        self.outdate()
        self.server.close()
        restore(self.path, self.backup[0])
        self.wanted, self.picked, self.delivered = deepcopy(self.backup[1:])
        self.unsorted = {name: self.outdated.get(name, 0) for name in self.bodies}
        # As the manual says: list the robots that have joined, and remove those that have left.
        self.specs = [body.spec for body in self.bodies.values()]
        self.server = None
        self.restart()
        self.request(ask.Resume())
        self.departed = self.server.coordinator.robots.keys() - self.bodies.keys()

    def step(self):
        for name in sorted(self.departed):
            if self.request(ask.RemoveRobot(name)) or name not in self.server.coordinator.robots:
                self.departed.remove(name)
        for fault in list(self.server.coordinator.faults.values()):
            body = self.bodies.get(fault.subject)
            if fault.kind == "unload" and body and not self.is_lost(body):
                body.load = []
                assert self.request(ask.TickOff(fault.id))
        super().step()

    def is_lost(self, body):
        """Whether it still follows the server from before a restore, which nobody will know of."""
        name = body.spec.id
        if name in self.unsorted and body.follower.epoch > self.unsorted[name]:
            del self.unsorted[name]
        return name in self.unsorted

    def pick(self, body, todo):
        is_there = not todo.sku or (todo.sku, todo.cell) in self.stock
        assert is_there or self.is_outdated(body), "it hangs there no longer"
        if not self.is_lost(body):
            return super().pick(body, todo)
        body.load += todo.items
        body.totes |= dict.fromkeys(todo.items, todo.tote)
        return Outcome.DONE

    def drop(self, body, todo):
        is_there = todo.cell in self.site.stations.values()
        assert is_there or self.is_outdated(body), "that is no longer a station"
        if not self.is_lost(body):
            return super().drop(body, todo)
        body.load = [item for item in body.load if item not in todo.items]
        return Outcome.DONE

    def edit_site(self):
        site, random = self.site, self.random
        used = {*site.stations.values(), *site.chargers, *(cell for _, cell in self.stock)}
        cell = random.choice([each for each in self.cells if each not in used])
        if random.random() < 0.4:
            self.site = replace(site, stations=site.stations | {random.choice("ab"): cell})
        else:
            sku = random.choice(SKUS)
            moved, kept = site.skus[sku]
            self.site = replace(site, skus=site.skus | {sku: (kept, replace(moved, cell=cell))})
            self.stock[sku, cell] = self.stock.pop((sku, moved.cell))
        self.outdate()
        self.restart()

    EVENTS = Shift.EVENTS | {take_backup: 2, restore_backup: 1, edit_site: 1.5}

    def audit(self):
        fleet = self.server.coordinator
        reasons = {order.id: order.reason for order in fleet.orders.values()}
        # The planner is not complete, so where robots cannot pass, an order may wait and say so.
        assert all(reasons.values()) if self.bottlenecks else not reasons, reasons
        for name in self.wanted:
            for item in fleet.order(name).items_in(ItemState.DELIVERED):
                assert item.id in self.picked, f"{item.id} was never picked"
                assert item.id in self.delivered, f"{item.id} was never delivered"


class WindowedShift(Shift):
    """The random shift with parking cells, under `adaptive` and its windowed router."""

    def __init__(self, seed, folder):
        super().__init__(seed, folder)
        parking = Random(seed).sample(self.cells, seed % 4)
        self.strategy, self.site = "adaptive", replace(self.site, parking=tuple(parking))

    def run(self):
        with windowed_at_once():
            self.restart()
            super().run()


class RoughToteShift(RoughShift, ToteShift):
    """A restore takes holds and seals back to what they were, too."""

    def take_backup(self):
        super().take_backup()
        self.backed_up_terms = deepcopy((self.held_until, self.sealed, self.unsplit, self.stranded))

    def restore_backup(self):
        if self.backup:
            self.held_until, self.sealed, self.unsplit, self.stranded = deepcopy(
                self.backed_up_terms
            )
            super().restore_backup()

    def shares_load(self, body, order):
        """What a robot carries from before a restore is nobody's, until it is taken off."""
        robot = self.server.coordinator.robots.get(body.spec.id)
        is_sorted = robot and not (self.is_lost(body) or robot.has_unknown_load)
        return is_sorted and super().shares_load(body, order)

    EVENTS = ToteShift.EVENTS | {take_backup: 2, restore_backup: 1, RoughShift.edit_site: 1.5}


class WindowedToteShift(WindowedShift, ToteShift):
    """Totes and holds under the windowed router."""


class WindowedMishapShift(WindowedShift, MishapShift):
    """Bodies and loads that go astray, under the windowed router."""


KINDS = Shift, RoughShift, WindowedShift, ToteShift, RoughToteShift, WindowedToteShift
KINDS += MishapShift, WindowedMishapShift

if __name__ == "__main__":
    run_seeds(*KINDS)
