"""A simulated fleet. `dmapd sim` starts the same nodes.

    ros2 launch dmapd_fleet sim.launch.py speed:=10 params_file:=my.yaml

`--show-args` lists the arguments, and config/params.yaml every parameter.
"""

from launch import LaunchDescription
from launch_ros.actions import Node

from dmapd_fleet.bringup.ros_launch import Bringup, launch_description


def nodes(fleet: Bringup) -> list[Node]:
    return [
        Node(**fleet.options("gazebo")),  # with driver:=gazebo
        Node(**fleet.options("token_server")),  # takes orders, plans, releases cells
        Node(**fleet.options("visualiser")),  # the map and the markers
        Node(**fleet.options("trace_recorder")),  # with trace:=FILE
        Node(**fleet.options("gateway")),  # dashboard and HTTP API, unless port:=0
        Node(**fleet.options("rviz2")),  # with rviz:=true
        Node(**fleet.options("order_manager")),  # plays the scenario's orders
        Node(**fleet.options("agent")),  # one node for each robot
        Node(**fleet.options("mock_hardware")),  # with hardware:=true
    ]


def generate_launch_description() -> LaunchDescription:
    return launch_description("sim", nodes)
