"""The robot's side of the protocol, which real agents and simulated robots share."""

from __future__ import annotations

from dmapd_fleet.core.model.grid import Cell
from dmapd_fleet.core.protocol.messages import (
    NO_EPOCH,
    Action,
    Command,
    Instruction,
    Outcome,
    Report,
)


class Follower:
    """Keeps one robot's released instructions in order, through lost, late and repeated commands.

    Its owner carries out `pending` from the front, calls `finish` after each instruction, and
    calls `stand` whenever the robot is at rest in a cell with nothing begun.
    """

    def __init__(self, robot: str, cell: Cell | None = None, sequence: int = 0) -> None:
        """`sequence` should exceed every report number that this robot sent before a restart."""
        self.robot = robot
        self.cell = cell
        self.epoch = NO_EPOCH
        self.done = 0
        self.pending: list[Instruction] = []
        self.paused = False
        self.charge = False
        self.carried: tuple[str, ...] | None = None
        """The ids of the items on board, remembered in case the coordinator loses its records."""
        self._outcome, self._remark = Outcome.DONE, ""
        self._sequence = sequence
        self._term, self._latest = 0, (NO_EPOCH, 0)
        self._recall: Command | None = None

    @property
    def recalled(self) -> bool:
        """Whether the robot must come to rest, beginning nothing more, and call `stand`."""
        return self._recall is not None

    def receive(self, command: Command) -> None:
        """Take in a command, unless a later one has been seen."""
        if command.term < self._term:
            return
        if command.term > self._term:
            # A new server numbers its commands from the start.
            self._term, self._latest = command.term, (self._latest[0], 0)
        stamp = command.epoch, command.sequence
        if stamp <= self._latest:
            return
        is_recall = command.epoch > self._latest[0]
        self._latest = stamp
        self.paused, self.charge = command.paused, command.charge
        if is_recall:
            # A new epoch that already has instructions was answered by someone else, such as this
            # agent before a restart. They may start from another cell, so ask for a new recall.
            self._recall = None if command.instructions else command
            if command.instructions:
                self.epoch = NO_EPOCH
        elif command.epoch == self.epoch:
            self.pending = [each for each in command.instructions if each.number > self.done]
            if command.carried is not None and command.confirmed == self.done:
                self.carried = command.carried

    def finish(self, outcome: Outcome = Outcome.DONE, remark: str = "") -> Instruction:
        """Record that the first pending instruction has been carried out, and return it."""
        instruction = self.pending.pop(0)
        self.done, self.cell = instruction.number, instruction.cell
        self._outcome, self._remark = outcome, remark
        if instruction.items and outcome is Outcome.DONE:
            others = tuple(item for item in self.carried or () if item not in instruction.items)
            self.carried = others + instruction.items * (instruction.action is Action.PICK)
        return instruction

    def stand(self, cell: Cell | None) -> None:
        """Record that the robot is at rest in this cell, which answers a pending recall.

        If the robot is not where it should be, it drops its instructions and asks for a recall.
        """
        if self._recall and cell is not None:
            if self._recall.confirmed > self.done:
                self.done, self._outcome = self._recall.confirmed, Outcome.UNSURE
            self.epoch, self.pending, self._recall = self._recall.epoch, [], None
        elif cell != self.cell:
            self.pending, self.epoch = [], NO_EPOCH
        self.cell = cell

    def report(
        self, fault: str = "", charge: float | None = None, done_at: float | None = None
    ) -> Report:
        """Make a report of the robot's whole state. Send one on every change and as a heartbeat."""
        self._sequence += 1
        return Report(
            self.robot,
            self.epoch,
            self._sequence,
            self.done,
            self.cell,
            self._outcome,
            fault,
            charge,
            done_at,
            self._remark,
            carried=self.carried,
            term=self._term,
        )
