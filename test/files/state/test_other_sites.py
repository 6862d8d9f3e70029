"""A state file is refused for another site, and taken for its own after any ordinary edit."""

import sqlite3
from contextlib import closing
from itertools import permutations

import pytest
import yaml

from dmapd_fleet import CloseCells, InputError, NewOrder, load_scenario
from dmapd_fleet.cli.main import main
from dmapd_fleet.core.coordinator.recovery.site_outline import outline_of, signs_of_another_site
from test.core.rig import Rig
from test.release.stored import RELEASES


def robots(*starts, prefix="r"):
    return [{"id": f"{prefix}{number}", "start": at} for number, at in enumerate(starts, 1)]


def hall(*walls, width=14, height=10):
    rows = [["@" if (x, y) in walls else "." for x in range(width)] for y in range(height)]
    return {"rows": list(map("".join, rows))}


HOME = {
    "map": hall((5, 5), (6, 5)),
    "stations": {"a": [0, 4], "b": [13, 4]},
    "skus": {"tea": [4, 3], "rice": [6, 6], "soap": [9, 3], "oats": [9, 7]},
    "robots": robots([2, 0], [4, 0], [6, 0], [8, 0]),
}
MOVED_STATIONS = {"stations": {"a": [0, 7], "b": [13, 7]}}
MOVED_SKUS = {"skus": {"tea": [3, 2], "rice": [7, 7], "soap": [10, 2], "oats": [11, 8]}}
EDITS = {
    "none": {},
    "every SKU moves": MOVED_SKUS,
    "every station moves": MOVED_STATIONS,
    "both": MOVED_SKUS | MOVED_STATIONS,
    "SKUs go and come": {"skus": {"tea": [4, 3], "jam": [6, 6]}},
    "all SKUs go": {"skus": {}},
    "one station in place of two": {"stations": {"dock": [7, 9]}},
    "cells are blocked": {"map": hall((5, 5), (6, 5), *((x, 8) for x in range(2, 12)))},
    "the hall grows": {"map": hall((5, 5), (6, 5), width=40)},
    "new robots": {"robots": robots([1, 1], [3, 1], prefix="agv")},
    "one of each": {
        "map": hall((5, 5), (6, 5), (9, 7)),
        "stations": {"a": [0, 6]},
        "skus": {"tea": [3, 3], "rice": [6, 6], "soap": [9, 3]},
        "robots": robots([2, 0], [4, 0], [6, 0]),
    },
}
ELSEWHERE = {
    "stations": {"dock": [0, 8]},
    "skus": {"tea": [12, 7], "bolts": [10, 8]},
    "robots": robots([1, 1], [3, 1]),
}
OTHERS = {
    "a larger map": ELSEWHERE | {"map": hall(width=30, height=20)},
    "the same map": ELSEWHERE,
    "the same names": MOVED_SKUS | MOVED_STATIONS | {"robots": robots([1, 1], [3, 1])},
    "only other goods": {"skus": {"nuts": [4, 3], "bolts": [6, 6]}},
    "a map with no room for its robots": {
        "map": hall(width=2),
        "stations": {"a": [0, 4]},
        "skus": {},
        "robots": [{"id": "r1"}],
    },
}


@pytest.fixture
def site(tmp_path):
    def load(changes):
        (file := tmp_path / "site.yaml").write_text(yaml.safe_dump(HOME | changes))
        return load_scenario(file)

    return load


def outline(scenario):
    return outline_of(scenario.site, scenario.robots)


def open_for(path, scenario):
    Rig(scenario, path=path).server.close()


@pytest.fixture(params=["with its map", "as format 3 was, without"])
def path(request, tmp_path, site):
    rig = Rig(site({}), path=tmp_path / "fleet.db")
    assert rig.request(NewOrder("open", ["tea"])).accepted
    assert rig.request(CloseCells([(1, 9)])).accepted
    rig.step(2)
    rig.server.close()
    if "without" in request.param:
        with closing(sqlite3.connect(rig.path)) as database, database:
            database.execute("DELETE FROM facts WHERE name = 'site'")
    return rig.path


@pytest.mark.parametrize("edit", EDITS)
def test_an_edited_site_goes_on(path, site, edit):
    assert "open" in Rig(site(EDITS[edit]), path=path).fleet.orders


@pytest.mark.parametrize("other", OTHERS)
def test_another_site_is_refused_and_the_file_stays_as_it_was(path, site, other):
    before = path.read_bytes()
    with pytest.raises(InputError, match=r"another site: .*state:=.*dmapd migrate"):
        open_for(path, site(OTHERS[other]))
    assert path.read_bytes() == before


@pytest.mark.parametrize("release", RELEASES)
def test_a_releases_file_is_not_even_upgraded_for_another_site(tmp_path, site, release):
    path = release.state_file(tmp_path)
    before = path.read_bytes()
    for changes in OTHERS.values():
        with pytest.raises(InputError, match="another site"):
            open_for(path, site(changes))
    assert path.read_bytes() == before
    assert [each.name for each in tmp_path.glob("*fleet.db*")] == ["fleet.db"]
    open_for(path, load_scenario(release.site))


def test_generated_sites_of_one_size_and_with_the_same_names_are_told_apart(tmp_path):
    outlines = []
    for seed in range(12):
        line = f"generate --width 12 --height 10 --stations 2 --skus 8 --robots 4 --seed {seed}"
        assert main([*line.split(), "-o", str(tmp_path / "site.yaml")]) == 0
        outlines.append(outline(load_scenario(tmp_path / "site.yaml")))
    assert all(signs_of_another_site(*pair) for pair in permutations(outlines, 2))


def test_a_rebuilt_site_keeps_its_file_once_that_is_migrated(path, site, tmp_path):
    rebuilt = site(OTHERS["a larger map"])
    assert main(["migrate", str(path), str(tmp_path / "site.yaml")]) == 0
    rig = Rig(rebuilt, path=path)
    assert (list(rig.fleet.orders), list(rig.fleet.closed)) == (["open"], [(1, 9)])
    rig.server.close()
    with pytest.raises(InputError, match="another site"):
        open_for(path, site({}))
    open_for(tmp_path / "fleet.db.old-site", site({}))
