"""A request that is declared must be entered in the table of handlers."""

from unittest.mock import Mock

from dmapd_fleet.core.coordinator.requests.handlers import handler_table
from dmapd_fleet.core.model.requests import REQUESTS


def test_every_request_has_a_handler():
    assert set(handler_table(*[Mock()] * 6)) == set(REQUESTS)
