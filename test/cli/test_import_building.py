"""`dmapd import` keeps the building: its slant, its keepout zones, and what stands in it."""

import math
import re
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from dmapd_fleet.files.scenarios.reader import load_scenario

SLANT = Path(__file__).with_name("slant.yaml")
PIXEL = 0.05


def write_map(name, free, origin=(0, 0), pixel=PIXEL, yaw=0):
    Image.fromarray(np.where(free, 254, 0).astype(np.uint8)).save(f"{name}.png")
    Path(f"{name}.yaml").write_text(
        f"image: {name}.png\nresolution: {pixel}\norigin: [{origin[0]}, {origin[1]}, {yaw}]\n"
        "negate: 0\noccupied_thresh: 0.65\nfree_thresh: 0.196\n"
    )


def hall():
    """10 m by 6 m."""
    return np.ones((120, 200), dtype=bool)


def metres(site, cell):
    return site.frame.to_world(site.grid, cell)


def test_the_grid_is_turned_to_a_slanted_building(dmapd):
    assert "turned by 12." in dmapd("import --radius 0.25 -o s.yaml", SLANT).err
    assert dmapd("import --radius 0.25 --turn 0 -o flat.yaml", SLANT).status == 0
    turned, flat = (load_scenario(name).site for name in ("s.yaml", "flat.yaml"))
    assert (turned.grid.free.sum(), flat.grid.free.sum()) == (174, 80)
    # By the image itself: no wall lies under a free cell's middle or near its corners.
    image = np.array(Image.open(SLANT.with_suffix(".png")).convert("L"))[::-1]
    for y, x in np.argwhere(turned.grid.free):
        for dx, dy in (0, 0), (0.4, 0.4), (-0.4, 0.4), (0.4, -0.4), (-0.4, -0.4):
            column, row = (int((v + 2) / PIXEL) for v in metres(turned, (x + dx, y + dy)))
            assert image[row, column] > 250


@pytest.mark.parametrize("yaw", [0, 0.5])
def test_a_keepout_mask_blocks_what_it_covers_at_its_own_scale_and_origin(dmapd, yaw):
    write_map("hall", hall())
    write_map("mask", np.zeros((10, 10), dtype=bool), origin=(4, 1), pixel=0.2, yaw=yaw)
    _, _, err = dmapd("import hall.yaml --keepout mask.yaml --radius 0.3 --cell-size 1 -o s.yaml")
    site = load_scenario("s.yaml").site
    blocked = {metres(site, (x, y)) for y, x in np.argwhere(~site.grid.free)}
    assert blocked == {(4.5, 1.5), (5.5, 1.5), (4.5, 2.5), (5.5, 2.5)}
    assert "keeps robots out of 4.0 m2" in err


def test_a_mask_that_misses_the_floor_is_pointed_out(dmapd):
    write_map("hall", hall())
    write_map("mask", np.zeros((10, 10), dtype=bool), origin=(40, 1))
    assert "covers none" in dmapd("import hall.yaml --keepout mask.yaml --radius 0.3").err


def test_a_room_behind_a_narrow_door_is_reported_as_lost(dmapd):
    free = hall()
    free[:, 140:142] = False
    free[52:68, 140:142] = True  # 0.8 m wide.
    write_map("hall", free)
    _, _, err = dmapd("import hall.yaml --radius 0.3 --cell-size 1")
    assert 28 <= int(re.search(r"loses (\d+)%", err)[1]) <= 31
    assert re.search(r"Cut off: 1\d m2 round \[9\.\d m, 3\.0 m\]; no row of cells fits", err)


@pytest.mark.parametrize(("cell_size", "warned"), [(0.7, True), (0.8, False)])
def test_too_little_slack_is_a_warning_of_import_and_of_check(dmapd, cell_size, warned):
    write_map("hall", hall())
    _, _, err = dmapd(f"import hall.yaml --radius 0.3 --cell-size {cell_size} -o s.yaml")
    with Path("s.yaml").open("a") as file:
        file.write("robots: [{id: r1, start: [0, 0], radius: 0.3}]\n")
    assert ("5 cm" in err, "5 cm" in dmapd("check s.yaml").out) == (warned, warned)


def test_another_cell_size_leaves_each_place_where_it_is_in_the_building(dmapd):
    write_map("hall", hall())
    dmapd("import hall.yaml --radius 0.3 --cell-size 1 -o s.yaml")
    with Path("s.yaml").open("a") as file:
        file.write("# Ours.\nstations: {dock: [7, 1]}\nskus: {tea: [2.5 m, 1.5 m]}\n")
    assert dmapd("import hall.yaml --radius 0.2 --cell-size 0.6 -o s.yaml").status == 0
    site = load_scenario("s.yaml").site
    assert site.frame.cell_size == 0.6
    assert math.dist(metres(site, site.stations["dock"]), (7.5, 4.5)) < 0.45
    assert math.dist(metres(site, site.skus["tea"][0].cell), (2.5, 1.5)) < 0.45
    assert "# Ours." in Path("s.yaml").read_text()


def test_walls_that_were_drawn_outlive_another_import_unless_they_are_let_go(dmapd):
    write_map("hall", hall())
    command = "import hall.yaml --radius 0.2 -o s.yaml --cell-size"
    rows = ['    - "@........."  # Ours.\n', *['    - ".........."\n'] * 5]
    drawn = f"map:\n  rows:\n{''.join(rows)}backdrop: hall.yaml\nstations: {{dock: [7, 1]}}\n"
    Path("s.yaml").write_text(drawn)
    assert "1 cell that s.yaml blocks" in dmapd(f"{command} 1").err
    assert Path("s.yaml").read_text() == drawn
    assert "it was 1 m/s and is now 0.5" in dmapd(f"{command} 0.5").err
    assert (~load_scenario("s.yaml").site.grid.free).sum() == 4
    dmapd(f"{command} 0.5 --no-keep-walls")
    assert load_scenario("s.yaml").site.grid.free.all()


def test_another_map_is_not_written_over(dmapd):
    for name in "hall", "other":
        write_map(name, hall())
    status, _, err = dmapd("import hall.yaml --radius 0.3 -o other.yaml")
    assert (status, "is a Nav2 map" in err) == (2, True)


def test_a_site_that_cannot_be_moved_to_a_new_grid_is_left_alone(dmapd):
    write_map("hall", hall())
    dmapd("import hall.yaml --radius 0.3 --cell-size 1 -o s.yaml")
    text = Path("s.yaml").read_text() + "orders: [{id: a, items: [[1, 1]], station: [0, 0]}]\n"
    Path("s.yaml").write_text(text)
    status, _, err = dmapd("import hall.yaml --radius 0.2 -o s.yaml")
    assert (status, "orders: has cells of the old grid" in err) == (2, True)
    assert Path("s.yaml").read_text() == text


@pytest.mark.parametrize("command", ["check", "edit"])
@pytest.mark.parametrize(
    ("name", "text", "kind"),
    [
        ("g.geojson", '{"type": "FeatureCollection", "features": []}', "a Nav2 route graph"),
        ("a.building.yaml", "name: a\nlevels:\n  L1: {vertices: []}\n", "an Open-RMF building"),
        ("a.lif", '{"metaInformation": {}, "layouts": []}', "a LIF layout"),
        ("a.xml", '<?xml version="1.0"?>\n<model name="a: b"/>', "an openTCS model"),
    ],
)
def test_a_file_of_another_kind_is_called_by_its_name(dmapd, command, name, text, kind):
    Path(name).write_text(text)
    status, _, err = dmapd(command, name)
    assert (status, f"{name}: is {kind}" in err) == (2, True)
