"""Real parts that some tests need. A missing one skips the test, or fails it in CI."""

import importlib.util
import os
import shutil

import pytest


def require(present, what):
    """Returns `present` if it is true. If not, skips, or fails where DMAPD_REQUIRE_ALL=1.

    Works in a test, in a fixture, and at the top of a module.
    """
    if present:
        return present
    if os.environ.get("DMAPD_REQUIRE_ALL") == "1":
        pytest.fail(f"{what} is missing, and DMAPD_REQUIRE_ALL is set", pytrace=False)
    return pytest.skip(f"{what} is missing", allow_module_level=True)


def require_program(name):
    """The path of a program. Debian keeps some, such as mosquitto, off a user's PATH."""
    return require(shutil.which(name) or shutil.which(name, path="/usr/sbin:/sbin"), name)


def require_module(name):
    require(importlib.util.find_spec(name), f"the Python module {name}")


def require_ros():
    require_module("rclpy")
