"""Nav2's controller server as the driver sees it, and what the end of a goal means."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from typing import NamedTuple, Protocol

from dmapd_fleet.drivers.base import Pose


class GoalDecision(Enum):
    """Says what to do about a goal that has ended."""

    ARRIVED = auto()
    HELD_UP = auto()
    """The cause is temporary, like an obstacle. The goal is sent again until it succeeds."""
    REFUSED = auto()
    """Nav2 rejected the goal. It is sent again, and the robot reports a fault meanwhile."""
    FAILED = auto()
    """The driver gives the move up."""


class GoalEnding(NamedTuple):
    """Tells how a goal ended."""

    decision: GoalDecision
    reason: str = ""


ARRIVED = GoalEnding(GoalDecision.ARRIVED)
CANCELLED = GoalEnding(GoalDecision.FAILED, "another program cancelled its goal in Nav2")

_BLOCKED = GoalDecision.HELD_UP, "Nav2 sees an obstacle in its path"
# The keys are the names of FollowPath's error codes.
_ABORTS = {
    # Nav2 gives no code to a goal that it drops for a newer one, or when it is deactivated.
    "NONE": (
        GoalDecision.FAILED,
        "Nav2 dropped its goal: it was deactivated, or given another path",
    ),
    "UNKNOWN": (
        GoalDecision.FAILED,
        "Nav2 failed: see its log, and check goal_checker_id and progress_checker_id",
    ),
    "INVALID_CONTROLLER": (GoalDecision.FAILED, "Nav2 lacks the controller: check controller_id"),
    "INVALID_PATH": (
        GoalDecision.FAILED,
        "Nav2 finds its path invalid: do both have the same pose?",
    ),
    "TF_ERROR": (
        GoalDecision.HELD_UP,
        "Nav2 lacks a transform between the robot and its path's frame",
    ),
    "PATIENCE_EXCEEDED": _BLOCKED,
    "NO_VALID_CONTROL": _BLOCKED,
    "FAILED_TO_MAKE_PROGRESS": (GoalDecision.HELD_UP, "Nav2 drives it, but it makes no progress"),
    "CONTROLLER_TIMED_OUT": (
        GoalDecision.HELD_UP,
        "Nav2's costmap is out of date: check its sensors",
    ),
}


def aborted(error: str, message: str) -> GoalEnding:
    """Return the ending of a goal that Nav2 aborted with this error. Jazzy gives no `message`."""
    decision, reason = _ABORTS.get(error, (GoalDecision.FAILED, f"Nav2 failed with error {error}"))
    return GoalEnding(decision, f"{reason} ({message})" if message else reason)


def refused(wanted: Mapping[str, str], loaded: Mapping[str, Sequence[str]] | None) -> GoalEnding:
    """Return the ending of a goal that Nav2 rejected, and work out why, since Nav2 does not say.

    For each kind of plugin, such as `controller`, `wanted` has the id in the goal and `loaded` has
    the server's ids. `loaded` is None if the server has not listed them.
    """
    cause = "the controller server is not active"
    if loaded is None:
        cause += f", or lacks one of the plugins {', '.join(filter(None, wanted.values()))}"
    for kind, ids in (loaded or {}).items():
        name = wanted[kind]
        # With no id, Nav2 takes its only plugin of that kind.
        if name not in ids and (name or len(ids) > 1):
            lack = f"do not include '{name}'" if name else "are several"
            cause = f"its {kind}_plugins [{', '.join(ids)}] {lack}; check {kind}_id"
            break
    return GoalEnding(GoalDecision.REFUSED, f"Nav2 refuses its path: {cause}")


@dataclass
class Goal:
    """Holds a path that was sent to Nav2, and what Nav2 has said about it."""

    path: Sequence[Pose]
    """The poses to follow, in the site's frame."""
    heard_at: float
    """The time of the goal's last feedback, or of its sending if there has been none."""
    ending: GoalEnding | None = None


class Controller(Protocol):
    """Reaches the controller server. Any request, and any answer, may be lost."""

    name: str
    """The full name of the server's `FollowPath` action."""

    def is_up(self) -> bool:
        """Return whether the server is in the ROS graph. A killed one lingers there for a while."""

    def has_goal(self) -> bool:
        """Return whether the server runs a goal from any client, or one is on its way there."""

    def follow(self, goal: Goal) -> None:
        """Send a goal that replaces any other, and update `goal` as Nav2 answers."""

    def cancel_all(self, answered: Callable[[], None]) -> None:
        """Cancel the goals of every client, and call `answered` when the server replies."""


class Limiter(Protocol):
    """Limits the speed at which the controller server drives."""

    def limit(self, share: float) -> None:
        """Allow this fraction of the controller's own speed. 1 lifts the limit. Call it often."""

    def trouble(self) -> str:
        """Return the reason why Nav2 would not keep to a limit, or an empty string."""
