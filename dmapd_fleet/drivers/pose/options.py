"""The `driver_options` that say where a robot's pose comes from."""

from __future__ import annotations

from typing import Literal, Self

from pydantic import BaseModel, ConfigDict, Field, PositiveFloat, model_validator

from dmapd_fleet.drivers.base import Pose


class PoseOptions(BaseModel):
    """These options choose between a pose topic and TF. If they name neither, both are read."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    base_frame: str = Field(
        default="base_link",
        description="The robot's own frame, whose pose is looked up in TF. On a `/tf` that "
        "several robots share, include the prefix, as in `r1/base_link`.",
    )
    pose_topic: str = Field(
        default="odom",
        description="The topic on which the robot publishes its pose, also while it is at rest. "
        "AMCL's `amcl_pose` comes only after the robot has moved, so use `tf_topic` "
        "with AMCL.",
    )
    pose_type: Literal["Odometry", "PoseStamped", "PoseWithCovarianceStamped"] = Field(
        default="Odometry", description="The message type of `pose_topic`."
    )
    tf_topic: str = Field(
        default="tf",
        min_length=1,
        description="The topic of the robot's TF. Static transforms are read from the same name "
        "with `_static` added. The global `/tf` is read only if you name it, because "
        "the `base_link` there may be another robot's. This option needs the ROS "
        "package `tf2_msgs`, and cannot be combined with `pose_topic` or `pose_type`.",
    )
    pose_frame: str = Field(
        default="",
        description="A frame other than the site's in which poses may come, such as `odom` or "
        "`r1/map`. A TF lookup starts at whichever of the two frames is fewer links "
        "from `base_frame`. The Nav2 driver also sends its paths in this frame.",
    )
    pose_frame_x: float = Field(
        default=0.0,
        description="The x coordinate of the origin of `pose_frame` in the site's frame, in "
        "metres. For `odom`, the origin is where the base was switched on.",
    )
    pose_frame_y: float = Field(
        default=0.0,
        description="The y coordinate of the origin of `pose_frame` in the site's frame, in "
        "metres.",
    )
    pose_frame_yaw: float = Field(
        default=0.0, description="The rotation of `pose_frame` in the site's frame, in radians."
    )
    pose_timeout: PositiveFloat = Field(
        default=0.5,
        description="The age, in seconds, at which a pose is stale and the robot is stopped. A "
        "pose from TF is stale as soon as any transform in its chain is, static ones "
        "aside. A transform that is stamped ahead, as AMCL's is, lasts that much "
        "longer, by up to 2 seconds.",
    )

    level_topic: str = Field(
        default="",
        description="The topic on which the robot publishes the name of the level that it is "
        "localised on, as a `std_msgs/String`, about once a second. In a lift, it is asked for "
        "another on the same name with `_request` added. A layout with several levels needs this.",
    )

    @property
    def reads_topic(self) -> bool:
        return "tf_topic" not in self.model_fields_set

    @property
    def reads_tf(self) -> bool:
        for_a_topic = self.model_fields_set & {"pose_topic", "pose_type", "pose_frame"}
        return not (self.reads_topic and for_a_topic)

    def frames(self, site_frame: str) -> dict[str, Pose]:
        """Return each frame that a pose may come in, with that frame's pose in the site's frame."""
        frames = {site_frame: Pose(0.0, 0.0, 0.0)}
        if self.pose_frame:
            where = Pose(self.pose_frame_x, self.pose_frame_y, self.pose_frame_yaw)
            frames[self.pose_frame] = where
        return frames

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if not self.reads_topic and self.model_fields_set & {"pose_topic", "pose_type"}:
            raise ValueError("a pose has one source: give tf_topic, or pose_topic and pose_type")
        return self
