"""Converts the robots' commands, reports, activity and mishaps to and from their messages."""

from __future__ import annotations

from dmapd_fleet import msg
from dmapd_fleet.core.model.scenario import Mishap
from dmapd_fleet.core.protocol.messages import Command, Instruction, Report
from dmapd_fleet.nodes.common.convert.by_name import from_message, to_message
from dmapd_fleet.nodes.common.convert.values import number_or_none, time_message

OTHER_NUMBERING = (
    "the agent and the token server number the places differently; "
    "start both with the same site file and layout"
)
_COUNT_LIMIT = 2**63
"""Counters must stay under half of uint64's range, because rclpy crashes if one overflows."""


def command_message(command: Command, numbering: str = "") -> msg.RobotCommand:
    return to_message(msg.RobotCommand, command, numbering=numbering)


def command_from(message: msg.RobotCommand) -> Command:
    """Raises `ValueError` for an unknown action."""
    return from_message(Command, message)


def report_message(
    report: Report, now: float, sim_time: bool, numbering: str = ""
) -> msg.RobotReport:
    """`now` and `sim_time` describe the robot's ROS clock."""
    clock = {"stamp": time_message(now), "sim_time": sim_time}
    return to_message(msg.RobotReport, report, **clock, numbering=numbering)


def report_from(message: msg.RobotReport) -> Report:
    """Raises `ValueError` for an unknown outcome, or for a counter that is close to overflowing."""
    check_counts(message, "term", "epoch", "sequence", "done")
    return from_message(Report, message)


def check_counts(message: object, *names: str) -> None:
    """Raises `ValueError` if one of these counters is close to overflowing."""
    for name in names:
        if (count := getattr(message, name)) >= _COUNT_LIMIT:
            raise ValueError(f"its {name}, {count}, is too large")


def activity_message(robot: str, done: Instruction, begin: float, end: float) -> msg.Activity:
    """Describes a finished instruction for the trace. Times are seconds on the ROS clock."""
    times = {"begin": time_message(begin), "end": time_message(end)}
    return to_message(msg.Activity, done, robot=robot, kind=done.action.value, **times)


def mishap_message(mishap: Mishap, at: float | None = None) -> msg.Mishap:
    """`at` is the step at which the mishap begins, or None for now."""
    return to_message(msg.Mishap, mishap, kind=type(mishap).__name__.lower(), at=number_or_none(at))


def mishap_from(message: msg.Mishap) -> Mishap:
    """Raises `ValueError` for an unknown kind."""
    for kind in Mishap.__subclasses__():
        if kind.__name__.lower() == message.kind:
            return from_message(kind, message)
    raise ValueError(f"'{message.kind}' is not a kind of mishap")
