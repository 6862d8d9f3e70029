"""Starts a simulated fleet. `dmapd sim` starts the same nodes.

    ros2 launch dmapd_fleet sim.launch.py speed:=10 params_file:=my.yaml

`--show-args` lists the arguments, and config/params.yaml every parameter.
"""

from launch import LaunchDescription
from launch_ros.actions import Node

from dmapd_fleet.bringup.ros_launch import Bringup, launch_description


def nodes(fleet: Bringup) -> list[Node]:
    return [
        Node(**fleet.options("gazebo")),  # Runs only with driver:=gazebo.
        Node(**fleet.options("token_server")),  # Takes orders, plans and releases cells.
        Node(**fleet.options("visualiser")),  # Draws the fleet for rviz2.
        Node(**fleet.options("trace_recorder")),  # Runs only with trace:=FILE.
        Node(**fleet.options("gateway")),  # Serves the dashboard and HTTP API, unless port:=0.
        Node(**fleet.options("rviz2")),  # Runs only with rviz:=true.
        Node(**fleet.options("order_manager")),  # Plays the scenario's orders and events.
        Node(**fleet.options("agent")),  # Runs one node for each robot.
        Node(**fleet.options("mock_hardware")),  # Runs only with hardware:=true.
        Node(**fleet.options("order_book")),  # Runs only for a warehouse of several modules,
        *(Node(**options) for options in fleet.modules()),  # each of which gets the nodes above.
    ]


def generate_launch_description() -> LaunchDescription:
    return launch_description("sim", nodes)
