"""The `driver_options` of the velocity and Gazebo drivers."""

from __future__ import annotations

from typing import Literal

from pydantic import BaseModel, ConfigDict, Field, PositiveFloat

from dmapd_fleet.drivers.base import Context
from dmapd_fleet.drivers.pose.options import PoseOptions

GAZEBO_DEFAULTS = {"max_turn_rate": 3.0, "max_turn_acceleration": 10.0, "reaction_time": 0.05}
"""A Gazebo robot turns and reacts faster than the defaults assume of a real base."""


class MotionOptions(BaseModel):
    """These options say how a base moves, in metres, radians and seconds."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    kinematics: Literal["differential", "omnidirectional"] = Field(
        default="differential",
        description="A differential base turns on the spot to face along its path. An "
        "omnidirectional base moves sideways, and is never told to turn.",
    )
    max_speed: PositiveFloat | None = Field(
        default=None,
        description="The highest speed to command, in metres a second. It can only lower the "
        "speed at which the fleet plans for the robot, which applies if this is left "
        "out.",
    )
    max_acceleration: PositiveFloat = Field(
        default=0.5,
        description="The highest acceleration to command, in metres a second squared. The base "
        "must also be able to brake this hard.",
    )
    max_turn_rate: PositiveFloat = Field(
        default=1.0, description="The highest angular velocity to command, in radians a second."
    )
    max_turn_acceleration: PositiveFloat = Field(
        default=2.0,
        description="The highest angular acceleration to command, in radians a second squared.",
    )

    @property
    def can_reverse(self) -> bool:
        """An omnidirectional base is never turned, so its back cannot be made to lead."""
        return self.kinematics == "differential"


class VelocityOptions(PoseOptions, MotionOptions):
    """These are the `driver_options` of a real base that takes `cmd_vel`."""

    reaction_time: PositiveFloat = Field(
        default=0.2,
        description="The longest that the base takes to obey a command, in seconds. Raise it if "
        "the robot overshoots or weaves.",
    )
    stuck_timeout: PositiveFloat = Field(
        default=10.0,
        description="The driver gives up a move after it has driven the base for this many "
        "seconds without seeing it move.",
    )
    rate: float = Field(
        default=20.0,
        ge=5,
        le=200,
        description="The number of commands sent each second, from 5 to 200. After a second at "
        "rest the driver stops sending, which leaves the topic to a joystick.",
    )
    cmd_vel_topic: str = Field(
        default="cmd_vel", description="The topic on which the base takes velocity commands."
    )
    stamped: bool = Field(
        default=True,
        description="If this is true, commands are `TwistStamped` messages in `base_frame`. If it "
        "is false, they are `Twist` messages.",
    )


def gazebo_options(context: Context) -> VelocityOptions:
    """Return the options of a Gazebo robot, whose `driver_options` may change only its motion."""
    defaults = GAZEBO_DEFAULTS | {"max_acceleration": 2 * context.site.frame.cell_size}
    chosen = context.options(MotionOptions).model_dump(exclude_unset=True)
    return VelocityOptions.model_validate(defaults | chosen | {"pose_topic": "odom"})
