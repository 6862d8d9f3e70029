"""Fixtures for the tests that use MQTT."""

import contextlib

import pytest

from test.drivers.mqtt import Broker, Tap, Vehicles
from test.parts import require_module


@pytest.fixture
def closing():
    with contextlib.ExitStack() as stack:
        yield stack.callback


@pytest.fixture
def broker(tmp_path, closing):
    require_module("paho")
    broker = Broker(tmp_path)
    closing(broker.stop)
    return broker


@pytest.fixture
def tap(broker, closing):
    tap = Tap(broker)
    closing(tap.stop)
    return tap


@pytest.fixture
def vehicles(broker, closing):
    vehicles = Vehicles(broker)
    closing(vehicles.stop)
    return vehicles
