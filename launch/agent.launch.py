"""The agent on a robot's own computer, as described in dmapd_fleet/bringup/graphs.py."""

from launch import LaunchDescription

from dmapd_fleet.bringup.ros_launch import launch_description


def generate_launch_description() -> LaunchDescription:
    return launch_description("agent", __file__)
