"""What a user says about where a robot's pose comes from."""

from __future__ import annotations

from typing import Literal, Self

from pydantic import BaseModel, ConfigDict, Field, PositiveFloat, model_validator

from dmapd_fleet.drivers.base import Pose


class PoseOptions(BaseModel):
    """These options choose a topic or TF. If they name neither, both are listened to."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    base_frame: str = "base_link"
    pose_topic: str = "odom"
    pose_type: Literal["Odometry", "PoseStamped", "PoseWithCovarianceStamped"] = "Odometry"
    tf_topic: str = Field(default="tf", min_length=1)
    """Not `/tf` by default: the `base_link` there may be another robot's."""
    pose_frame: str = ""
    """A frame other than the site's that poses come in. It lies at `pose_frame_x` and so on."""
    pose_frame_x: float = 0.0
    pose_frame_y: float = 0.0
    pose_frame_yaw: float = 0.0
    pose_timeout: PositiveFloat = 0.5

    @property
    def reads_topic(self) -> bool:
        return "tf_topic" not in self.model_fields_set

    @property
    def reads_tf(self) -> bool:
        for_a_topic = self.model_fields_set & {"pose_topic", "pose_type", "pose_frame"}
        return not (self.reads_topic and for_a_topic)

    def frames(self, site_frame: str) -> dict[str, Pose]:
        """The frames that a pose may be in, and where each lies in the site's."""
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
