"""A user's strategy, named as `module:Class` or by an entry point."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

from dmapd_fleet import Simulation, load_scenario
from test.cli.test_run import write_corridor
from test.own_strategies import write_strategies


@pytest.fixture(autouse=True)
def folder(dmapd, tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "path", [each for each in sys.path if each])
    write_strategies(tmp_path)
    write_corridor()
    yield
    sys.modules.pop("mine", None)


def test_it_runs_with_the_options_that_it_takes(dmapd):
    status, out, err = dmapd("run s.yaml --json --strategy mine:Mine --seed 7 --effort 2")
    assert (status, json.loads(out)["strategy"]) == (0, "mine:Mine")
    assert err == "planning with seed 7, effort 2.0\n"


def test_a_subclass_that_passes_options_on_gets_those_of_its_base(dmapd):
    status, _, err = dmapd("run s.yaml --strategy mine:PassesOn --dispatch nearest")
    assert (status, err) == (0, "{'dispatch': 'nearest'}\n")


def test_it_is_compared_with_a_bundled_one(dmapd):
    runs = json.loads(dmapd("compare s.yaml --json --strategy tp --strategy mine:Mine").out)
    assert {name: run["mean_flowtime"] for name, run in runs.items()} == {"tp": 12, "mine:Mine": 8}


def test_a_simulation_takes_its_name():
    assert Simulation(load_scenario("s.yaml"), "mine:Mine").run().mean_flowtime == 8


def test_an_entry_point_names_it_but_replaces_no_bundled_one(dmapd, tmp_path, monkeypatch):
    Path("mine-1.dist-info").mkdir()
    Path("mine-1.dist-info/METADATA").write_text("Name: mine\nVersion: 1\n")
    Path("mine-1.dist-info/entry_points.txt").write_text(
        "[dmapd_fleet.strategies]\nshort = mine:Mine\ntp = mine:Raises\nbad = broken:Mine\n"
    )
    monkeypatch.syspath_prepend(tmp_path)
    assert dmapd("compare s.yaml --strategy short --strategy tp").status == 0
    assert "short" in dmapd("run s.yaml --strategy best").err
    assert "broken.py, line 2" in dmapd("run s.yaml --strategy bad").err


@pytest.mark.parametrize("verb", ["run", "compare --strategy mine:Raises"])
@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("mine", "is not one of tp, "),
        ("mine.py:Mine", "no path or .py"),
        ("absent:Mine", "No module named 'absent'\n"),
        ("mine:Absent", "has no attribute 'Absent'\n"),
        ("broken:Mine", "broken.py, line 2"),
        ("garbled:Mine", "garbled.py, line 1"),
        ("quits:Mine", "cannot be loaded: SystemExit"),
        ("mine:Stranger", "is not a subclass of dmapd_fleet.Strategy"),
        ("mine:Planless", "abstract"),
        ("mine:Needy", "'weights'"),
        ("mine:Mine --effort 0", "cannot be constructed: ValueError: some effort is needed"),
    ],
)
def test_a_bad_one_gives_one_message_before_anything_runs(dmapd, verb, name, cause):
    status, out, err = dmapd(f"{verb} s.yaml --strategy {name}")
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert err.startswith(f"dmapd: --strategy: '{name.split()[0]}' ")
    assert cause in err


def test_an_exception_in_plan_shows_its_traceback_and_the_folder_shadows_nothing():
    Path("scipy.py").write_text("raise SystemExit('shadowed')")
    words = "-P -m dmapd_fleet.cli.main compare s.yaml --strategy mine:Raises --strategy adaptive"
    result = subprocess.run([sys.executable, *words.split()], capture_output=True, text=True)
    assert result.returncode == 1
    assert 'mine.py", line' in result.stderr
    assert result.stderr.endswith("KeyError: 'no plan'\n")
