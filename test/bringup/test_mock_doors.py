"""Which launches simulate doors."""

import json

import pytest

from dmapd_fleet.bringup import graphs
from dmapd_fleet.bringup.arguments import FleetArguments, SimArguments
from dmapd_fleet.files.errors import InputError

SITE = {
    "format": 1,
    "map": {"width": 5, "height": 1},
    "robots": [{"id": "r1", "start": [0, 0]}],
    "doors": {"gate": {"cells": [[2, 0]], "opens_in": 2}},
}


@pytest.fixture
def given(tmp_path):
    (site := tmp_path / "site.yaml").write_text(json.dumps(SITE))
    return {"scenario": str(site), "rviz": "false"}


def with_file(given, tmp_path, value):
    file = tmp_path / "params.yaml"
    file.write_text(json.dumps({"/**": {"ros__parameters": {"mock_doors": value}}}))
    return given | {"params_file": str(file)}


def mocks_doors(given):
    programs = graphs.simulation(SimArguments.check(given)).programs
    return next(p for p in programs if p.name == "token_server").node.parameters["mock_doors"]


def test_a_simulation_has_real_doors_only_with_real_robots_or_on_request(given, tmp_path):
    assert mocks_doors(given) and mocks_doors(with_file(given, tmp_path, False))
    assert not mocks_doors(given | {"mock_doors": "false"})
    assert not mocks_doors(given | {"driver": "velocity"})
    assert mocks_doors(given | {"driver": "velocity", "mock_doors": "true"})


def test_a_real_site_refuses_mock_doors(given, tmp_path):
    with pytest.raises(InputError, match="a real site has no mock doors"):
        graphs.fleet(FleetArguments.check(with_file(given, tmp_path, True)))
