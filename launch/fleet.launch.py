"""Starts the nodes of a real site's server.

    ros2 launch dmapd_fleet fleet.launch.py scenario:=site.yaml params_file:=my.yaml

`--show-args` lists the arguments, and config/params.yaml every parameter.
"""

from launch import LaunchDescription
from launch_ros.actions import Node

from dmapd_fleet.bringup.ros_launch import Bringup, launch_description


def nodes(fleet: Bringup) -> list[Node]:
    return [
        Node(**fleet.options("token_server")),  # Takes orders, plans and releases cells.
        Node(**fleet.options("visualiser")),  # Draws the fleet for rviz2.
        Node(**fleet.options("trace_recorder")),  # Runs only with trace:=FILE.
        Node(**fleet.options("gateway")),  # Serves the dashboard and HTTP API, unless port:=0.
        Node(**fleet.options("rviz2")),  # Runs only with rviz:=true.
        Node(**fleet.options("agent")),  # Drives the VDA 5050 vehicles, or those in robots:=IDS.
        Node(**fleet.options("order_book")),  # Runs only for a warehouse of several modules.
    ]


def generate_launch_description() -> LaunchDescription:
    return launch_description("fleet", nodes)
