"""Publishes where the grid and the robots are on /tf_static and /tf, if tf2 is installed."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

from geometry_msgs.msg import TransformStamped

from dmapd_fleet.core.model.site import Site
from dmapd_fleet.drivers.agent.agent import Agent
from dmapd_fleet.drivers.base import Pose
from dmapd_fleet.nodes.common.convert.values import time_message
from dmapd_fleet.nodes.common.process import Process
from dmapd_fleet.nodes.common.topics import LATCHED, robot_namespace

PERIOD = 0.1
"""The robots' transforms are published at this interval in seconds."""
LINK = "fleet_link"
"""A robot's frame cannot be `base_link`, which already has a parent in a real robot's TF tree."""
GRID = "fleet_grid"


def broadcast_grid(process: Process, site: Site) -> None:
    """Publishes the grid's corner, because rviz2 warns until a transform names its fixed frame."""
    if kind := _tf_message():
        frame = site.frame
        name = f"{process.node.get_namespace()}/{GRID}".lstrip("/")
        corner = _transform(frame.frame_id, name, Pose(*frame.origin, frame.yaw), process.now())
        process.node.create_publisher(kind, "/tf_static", LATCHED).publish(
            kind(transforms=[corner])
        )


def broadcast_poses(
    process: Process, frame: str, agents: Mapping[str, Agent], prefix: str = ""
) -> None:
    """Publishes all these robots' poses in one message, for as long as /tf has a subscriber."""
    if not (kind := _tf_message()):
        return
    publisher = process.node.create_publisher(kind, "/tf", 100)
    sent_at = -math.inf

    def publish() -> None:
        nonlocal sent_at
        now = process.now()
        # tf2 complains of a repeated stamp, which paused simulated time would give.
        if now != sent_at and publisher.get_subscription_count():
            sent_at = now
            transforms = [
                _transform(frame, f"{prefix}{robot_namespace(robot)}/{LINK}", pose, now)
                for robot, agent in agents.items()
                if (pose := agent.driver.pose())
            ]
            publisher.publish(kind(transforms=transforms))

    process.every(PERIOD, publish)


def _tf_message() -> Any:
    try:
        from tf2_msgs.msg import TFMessage
    except ImportError:
        return None
    return TFMessage


def _transform(frame: str, child: str, pose: Pose, now: float) -> TransformStamped:
    message = TransformStamped(child_frame_id=child)
    message.header.frame_id, message.header.stamp = frame, time_message(now)
    translation, rotation = message.transform.translation, message.transform.rotation
    translation.x, translation.y = float(pose.x), float(pose.y)
    rotation.z, rotation.w = math.sin(pose.yaw / 2), math.cos(pose.yaw / 2)
    return message
