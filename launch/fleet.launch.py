"""A real site's server. Its nodes are described in dmapd_fleet/bringup/graphs.py."""

from dmapd_fleet.bringup.ros_launch import launch_description
from launch import LaunchDescription


def generate_launch_description() -> LaunchDescription:
    return launch_description("fleet", __file__)
