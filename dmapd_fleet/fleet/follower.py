"""The robot's side of the protocol, whatever drives the wheels."""

from __future__ import annotations

from dmapd_fleet.fleet.protocol import NO_EPOCH, Command, Instruction, Outcome, Report
from dmapd_fleet.model.grid import Cell


class Follower:
    """Keeps one robot's released instructions in order, through lost, late and repeated commands.

    Its owner carries out `pending` from the front, calls `finish` after each instruction, and
    calls `stand` whenever the robot is at rest in a cell with nothing begun.
    """

    def __init__(self, robot: str, cell: Cell | None = None, sequence: int = 0) -> None:
        """`sequence` should exceed any that this robot sent before it was restarted."""
        self.robot = robot
        self.cell = cell
        self.epoch = NO_EPOCH
        self.done = 0
        self.pending: list[Instruction] = []
        self.paused = False
        self.charge = False
        self._outcome = Outcome.DONE
        self._sequence = sequence
        self._latest = (NO_EPOCH, 0)
        self._recall: Command | None = None

    @property
    def recalled(self) -> bool:
        """Whether the robot must come to rest, beginning nothing more, and call `stand`."""
        return self._recall is not None

    def receive(self, command: Command) -> None:
        """Take in a command, unless a later one has been seen."""
        stamp = command.epoch, command.sequence
        if stamp <= self._latest:
            return
        is_recall = command.epoch > self._latest[0]
        self._latest = stamp
        self.paused, self.charge = command.paused, command.charge
        if is_recall:
            # Instructions were released for wherever the robot stood when it answered the
            # recall. If this follower never gave that answer, it must ask for another.
            self._recall = None if command.instructions else command
            if command.instructions:
                self.epoch = NO_EPOCH
        elif command.epoch == self.epoch:
            self.pending = [each for each in command.instructions if each.number > self.done]

    def finish(self, outcome: Outcome = Outcome.DONE) -> Instruction:
        """The first pending instruction has been carried out."""
        instruction = self.pending.pop(0)
        self.done, self.cell, self._outcome = instruction.number, instruction.cell, outcome
        return instruction

    def stand(self, cell: Cell | None) -> None:
        """The robot is at rest here. Answers a recall, or asks for one if it has been moved."""
        if self._recall and cell is not None:
            self.epoch, self.done = self._recall.epoch, max(self.done, self._recall.confirmed)
            self.pending, self._recall = [], None
        elif cell != self.cell:
            self.pending, self.epoch = [], NO_EPOCH
        self.cell = cell

    def report(
        self, fault: str = "", charge: float | None = None, done_at: float | None = None
    ) -> Report:
        """The robot's whole state, to be sent on every change and as a heartbeat."""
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
        )
