"""Fixtures that all tests share."""

import os
from pathlib import Path

import pytest

from dmapd_fleet.core.strategies import STRATEGIES
from test.domains import own_domain
from test.parts import require_ros
from test.postgresql import Cluster

# No test may find, or be found by, a real robot.
os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
os.environ.pop("ROS_STATIC_PEERS", None)
os.environ.pop("ROS_DISCOVERY_SERVER", None)

# The tests start hundreds of processes. This spares each a search of all packages for pydantic's
# plugins, and the spinning of NumPy's idle threads.
os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "__all__")
os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", "4")

# Fixtures that are costly and shared. All the tests that use one go to one worker.
SHARED = "fleet", "browser", "installed"


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(config, items):
    if not hasattr(config, "workerinput"):
        return
    for item in items:
        if shared := [name for name in SHARED if name in item.fixturenames]:
            package = item.path.relative_to(Path(__file__).parent).parts[0]
            item.add_marker(pytest.mark.xdist_group(f"{package}-{shared[0]}"))
    # The long tests, which start nodes, go first, so that the workers end together.
    items.sort(key=lambda item: "ros_domain" not in item.fixturenames)


@pytest.fixture
def ros_domain(monkeypatch):
    """A domain for this test alone, set as ROS_DOMAIN_ID here and in child processes."""
    require_ros()
    with own_domain() as domain:
        monkeypatch.setenv("ROS_DOMAIN_ID", str(domain))
        yield domain


@pytest.fixture(params=list(STRATEGIES))
def strategy(request):
    return request.param


@pytest.fixture(scope="session")
def postgresql():
    with Cluster() as cluster:
        yield cluster
