"""Names the fleet, the topics and the messages as Open-RMF does. It needs no rclpy."""

from __future__ import annotations

import importlib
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


def rmf_messages(noun: str, name: str) -> Any:
    """Returns the messages for a "door" or a "lift", or raises an `InputError` that names it."""
    try:
        return importlib.import_module(f"rmf_{noun}_msgs.msg")
    except ImportError:
        cause = (
            f"'rmf' needs the ROS package rmf_{noun}_msgs: "
            f"install ros-$ROS_DISTRO-rmf-{noun}-msgs, and source your ROS 2"
        )
        raise InputError(f"{noun} {name}", "protocol", cause) from None
