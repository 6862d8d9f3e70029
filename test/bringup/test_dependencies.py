"""What the manual says to install, and a use of each library that `scripts/test-oldest` pins."""

import re
import tomllib

import pytest

from dmapd_fleet.cli.main import VERBS, main
from dmapd_fleet.files.errors import InputError
from dmapd_fleet.files.extras import REQUIREMENTS, needs_extra
from test.bringup.running import ROOT, SMALL
from test.files.sheets.reading import read_catalogue
from test.files.sheets.test_workbooks import SAVED
from test.parts import require_module

UBUNTU_24_04_IS_TOO_OLD = {"fastapi", "paho-mqtt", "pydantic", "typer"}
ROSDEP_LACKS = {"ruamel.yaml", "tzdata", "tzlocal", "webencodings"}
FROM_PIP = UBUNTU_24_04_IS_TOO_OLD | ROSDEP_LACKS


def test_the_manual_installs_the_declared_floors_before_colcon_builds():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    declared = [*project["dependencies"], *project["optional-dependencies"]["nodes"]]
    wanted = {each for each in declared if each.partition(">=")[0] in FROM_PIP}
    page = (ROOT / "docs/getting-started/install.md").read_text()
    before_building = page.partition("colcon build")[0]
    assert set(re.findall(r'"([\w.-]+>=[\d.]+)"', before_building)) == wanted


def test_a_missing_extra_is_named_as_it_is_declared():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    assert REQUIREMENTS.items() <= project["optional-dependencies"].items()
    with pytest.raises(InputError, match=r'pip install "psycopg'), needs_extra("postgresql"):
        raise ModuleNotFoundError("No module named 'psycopg'")


@pytest.mark.parametrize("verb", ["", *VERBS])
def test_every_verb_gives_help(verb, capsys):
    assert main([*verb.split(), "--help"]) == 0
    assert "Usage" in capsys.readouterr().out


def test_a_scenario_is_run_compared_and_drawn(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "s.yaml").write_text(SMALL)
    for command in "run s.yaml --trace t.json", "compare s.yaml", "replay s.yaml t.json -o r.gif":
        assert main(command.split()) == 0


def test_a_workbook_is_read():
    assert len(read_catalogue((SAVED / "tabs.de-DE.xlsx").read_bytes(), "")) == 2


def test_the_mqtt_client_has_the_callbacks_that_the_driver_uses():
    require_module("paho")
    from paho.mqtt.client import CallbackAPIVersion, Client

    assert Client(CallbackAPIVersion.VERSION2)
