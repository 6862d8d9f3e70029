"""What a user says about a base that is driven by `cmd_vel`."""

from __future__ import annotations

from typing import Literal

from pydantic import BaseModel, ConfigDict, Field, PositiveFloat

from dmapd_fleet.drivers.base import Context
from dmapd_fleet.drivers.pose.options import PoseOptions


class MotionOptions(BaseModel):
    """These options say how a base moves, in metres, radians and seconds."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    kinematics: Literal["differential", "omnidirectional"] = "differential"
    max_speed: PositiveFloat | None = None
    """Never more than the robot's `speed` in cells a step, which is the default."""
    max_acceleration: PositiveFloat = 0.5
    max_turn_rate: PositiveFloat = 1.0
    max_turn_acceleration: PositiveFloat = 2.0


class VelocityOptions(PoseOptions, MotionOptions):
    """These are the `driver_options` of a real base that takes `cmd_vel`."""

    reaction_time: PositiveFloat = 0.2
    """How long the base may take to obey a command."""
    stuck_timeout: PositiveFloat = 10.0
    rate: float = Field(default=20.0, ge=5, le=200)

    cmd_vel_topic: str = "cmd_vel"
    stamped: bool = True


def gazebo_options(context: Context) -> VelocityOptions:
    """A nimble base on the world's topics. Its `driver_options` may only change how it moves."""
    nimble = {
        "max_acceleration": 2 * context.site.frame.cell_size,
        "max_turn_rate": 3.0,
        "max_turn_acceleration": 10.0,
        "reaction_time": 0.05,
    }
    chosen = context.options(MotionOptions).model_dump(exclude_unset=True)
    return VelocityOptions.model_validate(nimble | chosen | {"pose_topic": "odom"})
