"""Names the fleet, the topics and the messages as Open-RMF does. It needs no rclpy."""

from __future__ import annotations

from typing import Any, NamedTuple

from dmapd_fleet.files.errors import InputError

FLEET = "dmapd_fleet"


class RmfNames(NamedTuple):
    """Open-RMF's topics are not under the fleet's namespace, since all fleets share them."""

    rmf_namespace: str
    fleet_namespace: str

    @property
    def requester(self) -> str:
        """This fleet's own name, which is the same for all its servers."""
        return f"{FLEET}/{self.fleet_namespace.strip('/')}".rstrip("/")

    def topic(self, name: str) -> str:
        return "/" + f"{self.rmf_namespace}/{name}".lstrip("/")


def door_messages(door: str) -> Any:
    """Returns the module `rmf_door_msgs.msg`, or raises an `InputError` that names the door."""
    try:
        import rmf_door_msgs.msg
    except ImportError:
        cause = (
            "'rmf' needs the ROS package rmf_door_msgs: "
            "install ros-$ROS_DISTRO-rmf-door-msgs, and source your ROS 2"
        )
        raise InputError(f"door {door}", "protocol", cause) from None
    return rmf_door_msgs.msg
