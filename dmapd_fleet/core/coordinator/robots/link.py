"""The coordinator's side of the protocol with one robot."""

from __future__ import annotations

from collections import Counter, deque
from dataclasses import dataclass, field

from dmapd_fleet.core.model.grid import Cell
from dmapd_fleet.core.protocol.messages import NO_EPOCH, Instruction, Load


@dataclass(eq=False, slots=True)
class RobotLink:
    """Remembers what one robot has been told, and what it has reported. Times are in steps."""

    epoch: int = NO_EPOCH
    sequence: int = 0
    """The sequence number of the last command."""
    number: int = 0
    """The number of the last instruction that was released."""
    confirmed: int = 0
    """The number of the last instruction that is known to be done."""
    outstanding: deque[Instruction] = field(default_factory=deque)
    """The instructions that are released, and not yet reported done."""
    recalled_at: float | None = None
    """The step of the recall that the robot has yet to answer, or None if there is none."""
    claims: Cell | None = None
    """The cell in which the robot answered a recall, while that cell cannot be given to it."""
    heard: int = -1
    """The sequence number of the last report."""
    heard_at: float = 0
    progress_at: float = 0
    """The step at which the robot last finished an instruction, or got one while it had none."""
    fault: str = ""
    fault_at: float = 0
    silent: bool = False
    charge_sent: bool = False
    follows_other_server: bool = False
    """The robot has never answered our recall, so its `done` is another coordinator's count."""
    has_restarted: bool = False
    """The robot's agent has lost its state, and has yet to answer a recall."""
    withdrawn: int = 0
    """The number of the last pick or delivery that was settled without the robot's report."""
    is_memory_checked: bool = False
    """The load that the robot remembers has been compared with the records."""
    is_load_in_doubt: bool = False
    """The robot remembers goods that the records lack, or the records cannot be trusted."""
    shown: set[str] = field(default_factory=set)
    """The ids of the items on board that the robot's sensors show."""
    strays: Counter[Load] = field(default_factory=Counter)
    """The loads that the robot's sensors show in totes that should be empty."""
    fixtures: Counter[Load] = field(default_factory=Counter)
    """The sensed loads that are known not to be goods, such as an empty tote."""
    just_unloaded: frozenset[str] = frozenset()
    """The ids of the items that the robot reported delivered since its last sensor reading."""
    unloaded_by_hand: frozenset[str] = frozenset()
    """The ids of the items that an operator last said were delivered. Its memory may list them."""
    retries: int = 0
    """How often an operator has told the robot to retry a stop whose outcome was unknown."""

    def pass_withdrawn(self) -> None:
        """Count a withdrawn stop as confirmed, once the moves before it are done."""
        if not self.outstanding:
            self.confirmed = max(self.confirmed, self.withdrawn)
