"""Traces that release 31ac15a's `dmapd run` wrote still open: one in lockstep, and one not."""

import json

import pytest
from PIL import Image

from dmapd_fleet import judge, load_scenario
from test.release.stored import FOLDER
from test.release.surface import dmapd

# The moves, and the step at which each order was complete.
RUNS = {
    "generated": (33, {"o0": 11, "o1": 5, "o2": 13}),
    "every-key": (97, {"o1": 62, "o2": 41, "o3": 41}),
}

pytestmark = pytest.mark.parametrize("name", RUNS)


def files(name):
    return FOLDER / f"{name}.yaml", FOLDER / f"{name}.trace.json"


def test_the_judge_finds_the_same_run(name):
    scenario, trace = files(name)
    verdict = judge(load_scenario(scenario), json.loads(trace.read_text()))
    assert (verdict.moves, verdict.finished) == RUNS[name]


def test_check_accepts_it(name):
    scenario, trace = files(name)
    assert f"{RUNS[name][0]} moves" in dmapd("check", scenario, "--trace", trace)


def test_replay_shows_it(name, tmp_path):
    page, film = tmp_path / "replay.html", tmp_path / "replay.gif"
    dmapd("replay", *files(name), "-o", page)
    assert all(f'"{order}"' in page.read_text() for order in RUNS[name][1])
    dmapd("replay", *files(name), "-o", film, "--end", 6, "--width", 400)
    with Image.open(film) as image:
        assert image.n_frames > 1
