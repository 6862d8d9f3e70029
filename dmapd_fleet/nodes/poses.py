"""Publishes where the robots are on /tf, if tf2 is installed."""

from __future__ import annotations

import math
from collections.abc import Mapping

from geometry_msgs.msg import TransformStamped

from dmapd_fleet.agent.core import Agent
from dmapd_fleet.drivers.base import Pose
from dmapd_fleet.nodes.convert.values import time_message
from dmapd_fleet.nodes.process import Process
from dmapd_fleet.nodes.topics import robot_namespace

PERIOD = 0.1
"""Seconds between transforms."""
LINK = "fleet_link"
"""Not `base_link`: a real robot's own tree has that, and a frame can have only one parent."""


def broadcast_poses(process: Process, frame: str, agents: Mapping[str, Agent]) -> None:
    """One message carries all the agents' robots, and only while something listens."""
    try:
        from tf2_msgs.msg import TFMessage
    except ImportError:
        return
    publisher = process.node.create_publisher(TFMessage, "/tf", 100)
    sent_at = -math.inf

    def publish() -> None:
        nonlocal sent_at
        now = process.now()
        # tf2 complains of a repeated stamp, which paused simulated time would give.
        if now != sent_at and publisher.get_subscription_count():
            sent_at = now
            poses = ((robot, agent.driver.pose()) for robot, agent in agents.items())
            transforms = [_transform(frame, robot, pose, now) for robot, pose in poses if pose]
            publisher.publish(TFMessage(transforms=transforms))

    process.every(PERIOD, publish)


def _transform(frame: str, robot: str, pose: Pose, now: float) -> TransformStamped:
    message = TransformStamped(child_frame_id=f"{robot_namespace(robot)}/{LINK}")
    message.header.frame_id, message.header.stamp = frame, time_message(now)
    translation, rotation = message.transform.translation, message.transform.rotation
    translation.x, translation.y = float(pose.x), float(pose.y)
    rotation.z, rotation.w = math.sin(pose.yaw / 2), math.cos(pose.yaw / 2)
    return message
