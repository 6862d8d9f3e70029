"""The `driver_options` of the Nav2 driver."""

from __future__ import annotations

from pydantic import Field, PositiveFloat

from dmapd_fleet.drivers.pose.options import PoseOptions


class Nav2Options(PoseOptions):
    """These are the `driver_options` of a Nav2 robot. The plugin ids match config/nav2.yaml."""

    action: str = Field(
        default="follow_path",
        min_length=1,
        description="The name of the controller server's `FollowPath` action.",
    )
    controller_id: str = Field(
        default="FollowLane",
        description="The controller to use, by its name in Nav2's `controller_plugins`.",
    )
    goal_checker_id: str = Field(
        default="lane_goal_checker",
        description="The goal checker to use, by its name in Nav2's `goal_checker_plugins`.",
    )
    progress_checker_id: str = Field(
        default="lane_progress_checker",
        description="The progress checker to use, by its name in Nav2's "
        "`progress_checker_plugins`.",
    )
    path_handler_id: str = Field(
        default="",
        description="The path handler to use. Path handlers came with Nav2 1.5, and this is "
        "needed only if Nav2 has loaded several.",
    )
    server_timeout: PositiveFloat = Field(
        default=2.0,
        description="The number of seconds for which the controller server may give no feedback "
        "on a goal, or no answer to a request to cancel.",
    )
    stand_timeout: PositiveFloat = Field(
        default=45.0,
        description="The number of seconds for which the robot may be held up, as by an obstacle, "
        "before it reports a fault. If it stands wholly in a cell, that fault ends "
        "after 5 seconds, and comes back if the next move is blocked too.",
    )
    speed_limit_topic: str = Field(
        default="speed_limit",
        min_length=1,
        description="The topic on which the controller server takes speed limits. It is used "
        "only if a zone or a lane can slow the robot.",
    )
    deceleration: PositiveFloat = Field(
        default=0.5,
        description="How hard the base brakes, in metres a second squared. This decides how far "
        "ahead of a zone or a lane its speed limit is sent.",
    )
