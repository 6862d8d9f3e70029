"""What passes between the token server, the agents and mock hardware."""

from __future__ import annotations

from dmapd_fleet import msg
from dmapd_fleet.fleet.protocol import Action, Command, Instruction, Outcome, Report
from dmapd_fleet.model.scenario import Disconnect, Fail, Jam, Mishap, Repair, Stall
from dmapd_fleet.nodes.convert.values import (
    cell_from,
    cell_message,
    number_from,
    number_or_none,
    optional_cell_from,
    time_message,
)

_COUNT_LIMIT = 2**63
"""Half of what the fields hold. rclpy crashes on publishing a number that does not fit."""


def command_message(command: Command) -> msg.RobotCommand:
    return msg.RobotCommand(
        robot=command.robot,
        epoch=command.epoch,
        sequence=command.sequence,
        confirmed=command.confirmed,
        instructions=[_instruction_message(each) for each in command.instructions],
        paused=command.paused,
        charge=command.charge,
    )


def command_from(message: msg.RobotCommand) -> Command:
    """Raises `ValueError` for an unknown action."""
    return Command(
        message.robot,
        message.epoch,
        message.sequence,
        message.confirmed,
        tuple(_instruction_from(each) for each in message.instructions),
        message.paused,
        message.charge,
    )


def report_message(report: Report, now: float, sim_time: bool) -> msg.RobotReport:
    """`now` and `sim_time` describe the robot's ROS clock."""
    return msg.RobotReport(
        stamp=time_message(now),
        sim_time=sim_time,
        robot=report.robot,
        epoch=report.epoch,
        sequence=report.sequence,
        done=report.done,
        cell=cell_message(report.cell),
        outcome=report.outcome.value,
        fault=report.fault,
        charge=number_or_none(report.charge),
    )


def report_from(message: msg.RobotReport) -> Report:
    """Raises `ValueError` for an unknown outcome, or a count that cannot be counted on from."""
    _check_counts(epoch=message.epoch, sequence=message.sequence, done=message.done)
    return Report(
        message.robot,
        message.epoch,
        message.sequence,
        message.done,
        optional_cell_from(message.cell),
        Outcome(message.outcome),
        message.fault,
        number_from(message.charge),
    )


def activity_message(robot: str, done: Instruction, begin: float, end: float) -> msg.Activity:
    """A finished instruction, for the trace. Times are seconds on the ROS clock."""
    return msg.Activity(
        robot=robot,
        kind=done.action.value,
        number=done.number,
        order=done.order,
        cell=cell_message(done.cell),
        begin=time_message(begin),
        end=time_message(end),
    )


def mishap_message(mishap: Mishap, at: float | None = None) -> msg.Mishap:
    """`at` is the step at which it begins; None for at once."""
    return msg.Mishap(
        kind=type(mishap).__name__.lower(),
        robot=getattr(mishap, "robot", ""),
        cell=cell_message(getattr(mishap, "cell", None)),
        at=number_or_none(at),
        steps=getattr(mishap, "steps", 0),
    )


def mishap_from(message: msg.Mishap) -> Mishap:
    """Raises `ValueError` for an unknown kind."""
    match message.kind:
        case "stall":
            return Stall(message.robot, message.steps)
        case "fail":
            return Fail(message.robot)
        case "repair":
            return Repair(message.robot)
        case "disconnect":
            return Disconnect(message.robot, message.steps)
        case "jam":
            return Jam(cell_from(message.cell), message.steps)
    raise ValueError(f"'{message.kind}' is not a kind of mishap")


def _check_counts(**counts: int) -> None:
    for name, count in counts.items():
        if count >= _COUNT_LIMIT:
            raise ValueError(f"its {name}, {count}, is too large")


def _instruction_message(instruction: Instruction) -> msg.Instruction:
    return msg.Instruction(
        number=instruction.number,
        action=instruction.action.value,
        cell=cell_message(instruction.cell),
        order=instruction.order,
        sku=instruction.sku,
        items=list(instruction.items),
        returns=list(instruction.returns),
    )


def _instruction_from(message: msg.Instruction) -> Instruction:
    return Instruction(
        message.number,
        Action(message.action),
        cell_from(message.cell),
        message.order,
        message.sku,
        tuple(message.items),
        tuple(message.returns),
    )
