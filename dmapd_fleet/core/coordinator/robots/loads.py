"""Compares the load that is on record for each robot with what the robot itself reports."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from dmapd_fleet.core.assignment.world_model import WorldModel
from dmapd_fleet.core.coordinator.requests.checks import Refused
from dmapd_fleet.core.coordinator.robots.link import RobotLink
from dmapd_fleet.core.coordinator.robots.roster import Roster
from dmapd_fleet.core.model import changes, requests
from dmapd_fleet.core.model.changes import OrderEvent
from dmapd_fleet.core.model.fault import FaultKind
from dmapd_fleet.core.model.order import Item, ItemState, named
from dmapd_fleet.core.model.requests import Refusal
from dmapd_fleet.core.model.robot import Robot
from dmapd_fleet.core.protocol.messages import Action, Load, Report


class Loads:
    """Writes off items that a robot has lost, and stops a robot that may carry unknown goods.

    A robot gives two kinds of evidence. It remembers what it has picked, even if the coordinator
    has lost its records. It may also have sensors that show what is on board.
    """

    def __init__(self, world: WorldModel, roster: Roster) -> None:
        self._world, self._roster = world, roster
        self._ledger, self._log = world.ledger, world.log
        self._log.listen(changes.OrderChanged, self._on_order)
        self._log.listen(changes.TickedOff, self._on_ticked_off)

    def handle(self, robot: Robot, link: RobotLink, report: Report, is_unexpected: bool) -> None:
        """Check a report's load. `is_unexpected` says that the robot did something unasked."""
        is_current = report.done >= link.confirmed and not robot.unsure
        if report.carried is None:
            link.is_memory_checked = True
        elif is_current and (is_unexpected or not link.is_memory_checked):
            link.is_memory_checked = True
            carried = set(report.carried) - link.unloaded_by_hand
            self._check_memory(robot, link, carried, is_unexpected)
        if report.sensed is not None and is_current:
            self._check_sensors(robot, link, report.sensed)
        self._hold_if_unknown(robot, link)

    def doubt(self, robot: Robot) -> None:
        """Distrust the record of a robot's load, until the robot confirms it from its memory."""
        link = self._roster.links[robot]
        link.is_load_in_doubt, link.is_memory_checked = True, False
        self._hold_if_unknown(robot, link)

    def confirm(self, request: requests.ConfirmStop) -> None:
        """Take an operator's word for a pick or a delivery that its robot has not confirmed."""
        robot = self._roster.named(request.robot)
        if not (robot.picking or robot.unloading):
            reason = f"robot '{robot.id}' is not making a pick or a delivery"
            raise Refused("id", reason, Refusal.CONFLICT)
        if robot.in_service:
            reason = f"robot '{robot.id}' is at work, and will report by itself"
            raise Refused("id", reason, Refusal.CONFLICT)
        order, stop, link = robot.order, robot.itinerary[0], self._roster.links[robot]
        assert order
        link.retries += bool(robot.unsure) and not request.done
        self._withdraw_stop(robot)
        goods = named(stop.items, self._world.label)
        what = f"the {'pick' if robot.picking else 'delivery'} of {goods} by {robot.id}"
        verdict = "done by hand" if request.done else "not done"
        self._ledger.record(order, OrderEvent.SET_BACK, f"{what} was {verdict}, says an operator")
        if not request.done:
            self._ledger.abandon_stop(robot)
        elif robot.picking:
            self._ledger.picked(robot)
        else:
            link.unloaded_by_hand = frozenset(item.id for item in stop.items)
            self._ledger.delivered(robot, self._world.now)
            link.just_unloaded = frozenset()  # Any load still sensed is now in doubt.
        self._roster.recall(robot)

    def _check_memory(
        self, robot: Robot, link: RobotLink, carried: set[str], is_unexpected: bool
    ) -> None:
        trusts_robot = is_unexpected or link.is_load_in_doubt
        link.is_load_in_doubt = not carried <= {item.id for item in robot.load}
        if trusts_robot and not link.is_load_in_doubt:
            gone = [item for item in robot.load if item.id not in carried]
            self._take_off(robot, gone, ItemState.LOST)

    def _check_sensors(self, robot: Robot, link: RobotLink, sensed: Sequence[Load]) -> None:
        before = set(link.shown), link.fixtures.copy()
        link.fixtures &= Counter(sensed)
        goods = Counter(sensed) - link.fixtures
        own = {item.id: item for item in (*robot.load, robot.picking) if item}

        def may_be_in(load: Load, tote: int) -> bool:
            return own[load.id].tote == tote if load.id in own else load.tote in (0, tote)

        def shows(load: Load, item: Item) -> bool:
            return load.id == item.id if load.id in own else may_be_in(load, item.tote)

        # An item counts as lost only if it was sensed before, as some sensors never show anything.
        shown = {item.id for item in robot.load if any(shows(load, item) for load in goods)}
        gone = [item for item in robot.load if item.id in link.shown - shown]
        emptied = {i.tote for i in gone if not any(may_be_in(load, i.tote) for load in goods)}
        link.shown = shown
        link.strays = Counter(
            load
            for load in goods.elements()
            if not any(may_be_in(load, item.tote) for item in own.values())
        )
        if link.just_unloaded.isdisjoint(load.id for load in sensed) and link.just_unloaded:
            _accept_strays(link)
        link.just_unloaded = frozenset()
        lost = [item for item in robot.load if item in gone or item.tote in emptied]
        self._take_off(robot, lost, ItemState.LOST)
        if before != (link.shown, link.fixtures):
            self._log.add(changes.RobotChanged(robot, "its sensors show another load"))

    def _hold_if_unknown(self, robot: Robot, link: RobotLink) -> None:
        is_unknown = link.is_load_in_doubt or bool(link.strays)
        if is_unknown != robot.has_unknown_load:
            robot.has_unknown_load = is_unknown
            if link.outstanding and link.recalled_at is None:
                self._roster.recall(robot)
            else:
                self._roster.reassess(robot)

    def _take_off(self, robot: Robot, items: Sequence[Item], state: ItemState) -> None:
        if not items:
            return
        was_unloading = not set(items).isdisjoint(robot.unloading)
        if robot.unloading and set(robot.unloading) <= set(items):
            self._withdraw_stop(robot)
            self._ledger.abandon_stop(robot)
        self._ledger.take_off(robot, items, state)
        if was_unloading:
            self._roster.recall(robot)
        self._log.add(changes.CommandChanged(robot, "items are no longer on board"))

    def _withdraw_stop(self, robot: Robot) -> None:
        """Expect no report of the released pick or delivery. The caller recalls the robot."""
        link, robot.unsure = self._roster.links[robot], ""
        if link.outstanding and link.outstanding[-1].action is not Action.MOVE:
            link.withdrawn = link.outstanding.pop().number
            link.pass_withdrawn()
            self._world.plans.acted(robot)

    def _on_order(self, change: changes.OrderChanged) -> None:
        if change.event not in (OrderEvent.PICKED, OrderEvent.DELIVERED):
            return
        robot = self._world.robots[change.robot]
        link = self._roster.links[robot]
        unloaded = change.items if change.event is OrderEvent.DELIVERED else ()
        link.just_unloaded = frozenset(item.id for item in unloaded)
        if link.shown:  # Some robots list only the latest item in each tote.
            link.shown -= {item.id for item in robot.carries(change.subject)}

    def _on_ticked_off(self, change: changes.TickedOff) -> None:
        fault = change.subject
        if fault.kind is FaultKind.UNLOAD:
            robot = self._world.robots[fault.subject]
            link = self._roster.links[robot]
            self._take_off(robot, list(robot.load), ItemState.RETURNED)
            link.is_load_in_doubt, link.is_memory_checked = False, True
            _accept_strays(link)
            self._hold_if_unknown(robot, link)
        elif fault.kind is FaultKind.STRANDED and change.robot:
            load = (item for item in change.robot.load if item.order == fault.subject)
            stranded = [item for item in load if item.state is ItemState.STRANDED]
            self._take_off(change.robot, stranded, ItemState.RETURNED)


def _accept_strays(link: RobotLink) -> None:
    """Treat the unexplained loads that a robot senses as fixtures, such as an empty tote."""
    link.fixtures += link.strays
    link.strays = Counter()
