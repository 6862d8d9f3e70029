"""Gives each node its SROS2 enclave, and warns of a real site that runs without SROS2."""

from __future__ import annotations

import os
from collections.abc import Iterator

from dmapd_fleet.bringup.environment import ros_domain


def enclave(module: str) -> str:
    """Returns a node's enclave in config/sros2_policy.xml, or "" if security is turned off."""
    is_chosen = os.environ.get("ROS_SECURITY_ENCLAVE_OVERRIDE")
    return f"/dmapd_fleet/{module}" if _is_enabled() and not is_chosen else ""


def warnings() -> Iterator[str]:
    # With any other strategy, a node that finds no keys runs without security.
    if _is_enabled() and os.environ.get("ROS_SECURITY_STRATEGY") == "Enforce":
        return
    is_local = os.environ.get("ROS_AUTOMATIC_DISCOVERY_RANGE") in ("LOCALHOST", "OFF")
    reach = "machine" if is_local else "network"
    yield (
        f"Warning: SROS2 is not enforced, so any program on this {reach} "
        f"can join ROS domain {ros_domain()} and command the robots, whatever the gateway's users "
        'may do. See "Secure a site" in the manual.'
    )


def _is_enabled() -> bool:
    return os.environ.get("ROS_SECURITY_ENABLE") == "true"
