"""Turns the moves and stops that have become safe into instructions for the robots."""

from __future__ import annotations

from dmapd_fleet.core.assignment.world_model import WorldModel
from dmapd_fleet.core.coordinator.robots.roster import Roster
from dmapd_fleet.core.coordinator.settings import Settings
from dmapd_fleet.core.model.changes import CommandChanged
from dmapd_fleet.core.model.itinerary import StopKind
from dmapd_fleet.core.model.robot import Robot
from dmapd_fleet.core.model.site import Durations
from dmapd_fleet.core.protocol.messages import Action, Instruction


class Releases:
    """Numbers each move and stop that the reservation table releases, and hands it to its robot."""

    def __init__(self, world: WorldModel, roster: Roster, settings: Settings) -> None:
        self._world, self._plans, self._log = world, world.plans, world.log
        self._links, self._settings = roster.links, settings
        self._untimed = world.site.durations == Durations()
        self._graph = graph = world.site.graph
        self._lookahead = 1 if settings.lockstep else settings.lookahead
        if graph and graph.whole_edges:
            self._lookahead = max(self._lookahead, 2)  # A whole edge may be two moves.

    def release(self) -> None:
        """Release every move and stop that is safe now."""
        lockstep, speeds = self._settings.lockstep, self._world.floor.restrictions.speeds
        # In lockstep, the outcomes of this step's stops must be known before any robot moves.
        if self._release_stops() and lockstep:
            return
        for robot, cell in self._plans.release_moves(self._lookahead):
            number, speed = self._links[robot].number + 1, speeds.get(cell, 1.0)
            if graph := self._graph:
                ahead = self._links[robot].outstanding
                start = ahead[-1].cell if ahead else self._plans.cells(robot)[0]
                speed = min(speed, graph.stretches[start, cell].speed)
                if graph.whole_edges:  # Much of an edge that leaves a zone may still be in it.
                    speed = min(speed, speeds.get(start, 1.0))
            self._issue(robot, Instruction(number, Action.MOVE, cell, speed=speed))
        self._release_stops()
        if self._world.site.battery:
            self._signal_chargers()

    def _release_stops(self) -> bool:
        """Release the stops that are due. Return whether one takes no time, and so ends now."""
        at_once = False
        for robot in self._plans.release_stops():
            stop = self._world.ledger.release_stop(robot)
            assert stop.order and stop.cell
            self._plans.time_stop(robot, stop.dwell)
            at_once |= self._untimed or not (stop.dwell or self._links[robot].outstanding)
            number, action = self._links[robot].number + 1, Action(stop.kind)
            items = tuple(item.id for item in stop.items)
            if stop.kind is StopKind.PICK:
                sku, returns = stop.items[0].sku, []
            else:
                sku, returns = "", [item.id for item in stop.items if not item.wanted]
            # A retry gets a new stamp, so that the last try's failure is not read as the retry's
            # result.
            stamp = stop.order.stamp + self._links[robot].retries
            cargo = sku, items, tuple(returns), robot.orders[stop.order], stamp
            self._issue(robot, Instruction(number, action, stop.cell, stop.order.id, *cargo))
        return at_once

    def _issue(self, robot: Robot, instruction: Instruction) -> None:
        link = self._links[robot]
        if not link.outstanding:
            link.progress_at = self._log.clock.now
        link.number = instruction.number
        link.outstanding.append(instruction)
        self._log.add(CommandChanged(robot, "an instruction was released"))

    def _signal_chargers(self) -> None:
        for robot, link in self._links.items():
            wanted = robot.charger is not None and robot.charger == self._plans.origin(robot)[0]
            if wanted != link.charge_sent:
                link.charge_sent = wanted
                self._log.add(CommandChanged(robot, "it should start or stop charging"))
