"""Fixtures that all tests share."""

import os

import pytest

from test.domains import own_domain
from test.parts import require_ros

# No test may find, or be found by, a real robot.
os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
os.environ.pop("ROS_STATIC_PEERS", None)
os.environ.pop("ROS_DISCOVERY_SERVER", None)


@pytest.fixture
def ros_domain(monkeypatch):
    """A domain for this test alone, set as ROS_DOMAIN_ID here and in child processes."""
    require_ros()
    with own_domain() as domain:
        monkeypatch.setenv("ROS_DOMAIN_ID", str(domain))
        yield domain
