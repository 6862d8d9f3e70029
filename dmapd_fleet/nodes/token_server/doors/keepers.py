"""What differs between keeping doors and keeping lifts."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace

from dmapd_fleet import msg
from dmapd_fleet.core.model.floor_rules import Door, Lift
from dmapd_fleet.core.model.grid import Cell
from dmapd_fleet.core.protocol.doors import DoorCommand, DoorReport
from dmapd_fleet.core.protocol.lifts import LiftCommand, LiftReport
from dmapd_fleet.drivers.mock_door import MockDoor
from dmapd_fleet.drivers.mock_lift import MockLift
from dmapd_fleet.nodes.common import topics
from dmapd_fleet.nodes.token_server.doors.hardware import HardwareLink
from dmapd_fleet.nodes.token_server.doors.keeper import Keeper
from dmapd_fleet.nodes.token_server.doors.rmf_doors import RmfDoors
from dmapd_fleet.nodes.token_server.doors.rmf_lifts import RmfLifts
from dmapd_fleet.nodes.token_server.rmf_names import RmfNames


class DoorKeeper(Keeper[DoorCommand, DoorReport]):
    noun = "door"

    def _listed(self) -> Mapping[str, Door]:
        return self._site.doors

    def _cells(self, name: str) -> Iterable[Cell]:
        return self._site.doors[name].cells

    def _mock(self, name: str) -> MockDoor:
        return MockDoor(name, self._site.doors[name].opens_in)

    def _hardware_link(self) -> HardwareLink[DoorCommand, DoorReport]:
        node = self._process.node
        return HardwareLink(self._hear, node, topics.DOOR_COMMANDS, topics.DOOR_REPORTS, DoorReport)

    def _rmf_link(self, ours: list[str], names: RmfNames, silence: float) -> RmfDoors:
        doors = {name: self._site.doors[name] for name in ours}
        return RmfDoors(self._hear, self._process.node, doors, names, self._now, silence)

    def _pass_on(self, report: DoorReport) -> bool:
        before = self._fleet.coordinator.doors[report.door]
        self._fleet.door_report(report, self._now())
        return before != self._fleet.coordinator.doors[report.door]

    def _released(self, command: DoorCommand) -> DoorCommand:
        return replace(command, open=False)

    def _activity(self, report: DoorReport) -> msg.Activity:
        return msg.Activity(kind="door", door=report.door, open=report.open)


class LiftKeeper(Keeper[LiftCommand, LiftReport]):
    noun = "lift"

    def _listed(self) -> Mapping[str, Lift]:
        return self._site.lifts

    def _cells(self, name: str) -> Iterable[Cell]:
        return self._site.lifts[name].cabins.values()

    def _mock(self, name: str) -> MockLift:
        return MockLift(name, self._site.lifts[name])

    def _hardware_link(self) -> HardwareLink[LiftCommand, LiftReport]:
        node = self._process.node
        return HardwareLink(self._hear, node, topics.LIFT_COMMANDS, topics.LIFT_REPORTS, LiftReport)

    def _rmf_link(self, ours: list[str], names: RmfNames, silence: float) -> RmfLifts:
        lifts = {name: self._site.lifts[name] for name in ours}
        return RmfLifts(self._hear, self._process.node, lifts, names, self._now, silence)

    def _pass_on(self, report: LiftReport) -> bool:
        before = self._fleet.coordinator.lifts[report.lift]
        self._fleet.lift_report(report, self._now())
        return before != self._fleet.coordinator.lifts[report.lift]

    def _released(self, command: LiftCommand) -> LiftCommand:
        return replace(command, level="")

    def _activity(self, report: LiftReport) -> msg.Activity:
        return msg.Activity(kind="lift", lift=report.lift, level=report.level * report.open)
