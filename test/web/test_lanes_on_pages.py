"""The editor, replays, the report and the dashboard on a lane graph with two levels and a lift."""

import json
import re
from itertools import pairwise

import pytest
from PIL import Image, ImageColor
from playwright.sync_api import expect

from dmapd_fleet import Simulation
from dmapd_fleet.cli.main import main
from dmapd_fleet.files.scenarios.reader import load_scenario
from dmapd_fleet.sim.report.activities import Activity
from dmapd_fleet.sim.report.time_study import TimeStudy
from dmapd_fleet.web.api.graph_views import GraphView
from dmapd_fleet.web.replay.brush import COLOURS
from dmapd_fleet.web.replay.lane_plan import LanePlan
from dmapd_fleet.web.replay.reconstruct import reconstruct
from test.domains import own_domain
from test.parts import require_ros
from test.web.dashboard.operating import answer, open_dashboard, press, select, tab
from test.web.editor.editing import Hand, editing
from test.web.launched import Launched, until

UP = "<b>up</b>"
LEVELS = {
    "ground": {"A": (0, 0), "B": (6, 0), "C": (6, 5), "007": (0, 5), "in": (9, 0), "P": (-3, 5)},
    UP: {"out": (9, 0), "E": (6, 0), "F": (2, 3), "G": (6, 5)},
}
LANES = "A>B B>C C>007 007>A B-in 007-P in-out out-E E-F E-G"
SITE = """\
# Two floors.
map: {file: hall.json}
backdrop: map.yaml
stations: {spare: null}
skus:
  tea: F  # Upstairs.
  jam: [C, "A~B:3"]
lifts: {goods: {cabins: [in, out], per_level: 6}}
robots:
  - {id: r1, start: P}
orders:
  - {id: a, items: [tea], station: dock}
events:
  - {at: 500, jam: C, steps: 1}
"""


def write_site(folder, text=SITE):
    every = [{"vehicleTypeId": "cart", "rotationAllowed": True}]
    ends = [re.split("[->]", lane) for lane in LANES.split()]
    ends += [lane.split("-")[::-1] for lane in LANES.split() if "-" in lane]
    layouts = [
        {
            "layoutId": level,
            "layoutLevelId": level,
            "nodes": [
                {
                    "nodeId": name,
                    "nodePosition": {"x": x, "y": y},
                    "vehicleTypeNodeProperties": [{"vehicleTypeId": "cart"}],
                }
                for name, (x, y) in nodes.items()
            ],
            "edges": [
                {
                    "edgeId": a + b,
                    "startNodeId": a,
                    "endNodeId": b,
                    "vehicleTypeEdgeProperties": every,
                }
                for a, b in ends
                if a in nodes
            ],
            "stations": [
                {"stationId": name, "interactionNodeIds": [node]}
                for name, node in (("dock", "A"), ("spare", "G"))
                if node in nodes
            ],
        }
        for level, nodes in LEVELS.items()
    ]
    (folder / "hall.json").write_text(json.dumps({"layouts": layouts}))
    Image.new("L", (4, 2), 0).save(folder / "map.png")
    (folder / "map.yaml").write_text(
        "{image: map.png, resolution: 1, origin: [1, 1, 0], free_thresh: 0.2, occupied_thresh: 0.7}"
    )
    (folder / "site.yaml").write_text(text)
    return folder / "site.yaml"


# The page's own plan and camera say where a position is while the whole floor is shown.
PIXEL = """async ([root, site, [x, y, level]]) => {
  const { Camera } = await import(`${root}common/floor/camera.js`);
  const { planOf } = await import(`${root}common/floor/plan.js`);
  const camera = new Camera(planOf(site));
  const box = document.querySelector("#floor").getBoundingClientRect();
  camera.resize(box.width, box.height);
  const [across, down] = camera.plan.project([x, y], level);
  return [box.left + camera.x(across), box.top + camera.y(down)];
}"""


def pixel(page, graph, place):
    """Of a position, or of a point that is a little beside a node."""
    for level, nodes in LEVELS.items():
        if place in nodes:
            place = nodes[place][0] + 0.2, nodes[place][1] + 0.2, level
    root = "" if page.url.startswith("file:") else "/static/"
    return page.evaluate(PIXEL, [root, {"graph": GraphView.of(graph).model_dump()}, place])


class LaneHand(Hand):
    def point(self, cell):
        return pixel(self.page, self.grid, cell)


def test_the_editor_places_things_on_nodes_and_writes_only_its_own(page, tmp_path):
    path = write_site(tmp_path)
    with editing(path) as url:
        hand = LaneHand(page, path, url)
        tools = "Select Station Dispenser Shelf Parking Charger Robot Zone Erase Settings"
        assert page.locator("#tools button").all_inner_texts() == tools.split()
        expect(page.get_by_role("button", name=f"Show level {UP}")).to_have_text(UP)
        ground = """([x, y]) => {
          const canvas = document.querySelector("#floor canvas");
          const box = canvas.getBoundingClientRect();
          return canvas.getContext("2d").getImageData(x - box.left, y - box.top, 1, 1).data[0];
        }"""
        page.wait_for_function(f"(at) => ({ground})(at) > 100", arg=hand.point((3, 2, "ground")))
        assert page.evaluate(ground, hand.point((3, 4, "ground"))) < 50
        hand.click("A")
        expect(page.locator(".thing")).to_have_text(re.compile("dock comes from the layout's file"))
        hand.drag("A", "B")
        hand.drag("C", "E")
        for tool, place in ("Erase", "A"), ("Charger", "007"), ("Parking", "P"), ("Robot", "G"):
            hand.tool(tool)
            hand.click(place)
        hand.click((3, 2.5, "ground"))
        expect(page.locator("#toasts")).to_contain_text("There is no node there.")
        hand.tool("Station")
        hand.click("C")
        page.keyboard.type("pack\n")
        hand.tool("Zone")
        hand.drag((1, 4, UP), (5, 1, UP))
        page.keyboard.type("slow\n")
        hand.tool("Settings")
        hand.type("Top speed (m/s)", "1.5")
        before = hand.saved().site
        # A larger robot has the edges cut anew, which gives the places along them other numbers.
        hand.tool("Select")
        hand.click("G")
        hand.type("Radius (m)", "0.5")
        site = hand.saved().site
    assert len(site.graph.spots) < len(before.graph.spots)
    assert {name: site.grid.label(at) for name, at in site.stations.items()} == {
        "dock": "A",
        "pack": "C",
    }
    assert {site.level(cell) for cell in site.zones["slow"].cells} == {UP}
    assert site.graph.named("F") in site.zones["slow"].cells
    text = path.read_text()
    assert set(SITE.splitlines()) - set(text.splitlines()) == {
        "stations: {spare: null}",
        '  jam: [C, "A~B:3"]',
        "  - {at: 500, jam: C, steps: 1}",
    }
    assert {
        "stations: {spare: null, pack: C}",
        '  jam: [E, "A~B:3"]',
        'chargers: ["007"]',
        "parking: [P]",
        "top_speed: 1.5",
        "  - {id: r2, start: G, radius: 0.5}",
        "  - {at: 500, jam: E, steps: 1}",
    } <= set(text.splitlines())


def test_the_time_study_has_true_move_times_and_waits_for_lifts(tmp_path):
    slow = SITE.replace("start: P", "start: P, speed: 0.5") + "durations: {turn: 2}\n"
    run = Simulation(load_scenario(write_site(tmp_path, slow)), "adaptive")
    study = TimeStudy(run.fleet)
    run.run()
    study.close(now := run.fleet.log.clock.now)
    parts = study.logs["r1"].totals(0, now)
    # The robot is alone, so it stands only for the lift. Each ride takes 4 steps and 6 for a level.
    assert parts[Activity.LIFT] >= 2 * 10
    assert parts.get(Activity.TRAFFIC, 0) == pytest.approx(0, abs=1e-3)
    # At half of 1 m/s, a metre takes two steps. The rest is turning.
    assert 2 * study.metres + 10 < parts[Activity.DRIVING] + parts.get(Activity.PARKING, 0)


def test_replays_and_the_report_show_each_level(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    path = write_site(tmp_path, SITE.partition("events:")[0])
    assert main(["run", "site.yaml", "--trace", "t.json", "--report", "report.html"]) == 0
    trace = json.loads((tmp_path / "t.json").read_text())
    replay, site = reconstruct(load_scenario(path), trace), load_scenario(path).site
    cells = [site.graph.named("P"), *(tuple(move[2:]) for move in trace["moves"]["r1"])]
    metres = sum(site.stretch(*move).length for move in pairwise(cells))
    page.goto((tmp_path / "report.html").as_uri())
    expect(page.locator("#figures")).to_contain_text(f"{metres:.0f} m driven")
    expect(page.locator("#order-time")).to_contain_text("Waiting for a lift")
    assert page.locator(".pair h3").all_inner_texts() == ["ground", UP] * 2
    assert not re.search(r"\[\d+, 0\]", page.inner_text("body"))

    # Halfway from the lift to the next node upstairs, the lift is still open there.
    begin, end, *_ = trace["moves"]["r1"][cells.index(site.graph.named("E")) - 1]
    step, plan = (begin + end) / 2, LanePlan(replay.site.graph)
    assert replay.rules_at(step).lifts == {"goods": ("open", UP)}
    middle = [
        sum(its) / 2
        for its in zip(*(plan.at(site.graph.named(n)) for n in ("out", "E")), strict=True)
    ]
    assert plan.route(replay.tracks[0], step)[0][0] == pytest.approx(middle)
    span = ["--start", str(step), "--end", str(step + 0.1)]
    assert main(["replay", "site.yaml", "t.json", "-o", "r.gif", *span]) == 0
    colours = {each for _, each in Image.open("r.gif").convert("RGB").getcolors()}
    assert ImageColor.getrgb(COLOURS["charger"]) in colours
    assert main(["replay", "site.yaml", "t.json", "-o", "r.html"]) == 0
    page.goto((tmp_path / "r.html").as_uri())
    page.locator("#time").evaluate(
        "(it, step) => ((it.value = step), it.oninput({target: it}))", step
    )
    for place, words in ((7.5, 0, UP), "r1 · picking · a"), ("in", f"Lift goods · open on {UP}"):
        page.mouse.move(*pixel(page, site.graph, place))
        expect(page.locator(".tip")).to_contain_text(words)


def test_the_dashboard_names_places_and_takes_clicks_near_them(page, tmp_path):
    require_ros()
    path = write_site(tmp_path, SITE.partition("orders:")[0])
    with own_domain() as domain, Launched(domain, scenario=path) as fleet:
        graph = load_scenario(path).site.graph
        open_dashboard(page, fleet)
        press(page, "Close places")
        page.mouse.click(*pixel(page, graph, "G"))
        until(lambda: fleet.get("/floor")["closed"] == [list(graph.named("G"))], "G to be closed")
        press(page, "Select")
        press(page, "New order")
        page.mouse.click(*pixel(page, graph, "F"))
        expect(page.locator("#draft .items")).to_contain_text("tea")
        press(page, "Place order")
        until(lambda: fleet.get("/fleet")["completed"], "the order")
        select(page, "robots", "r1")
        press(page, "Send to…")
        answer(page, "Send it", cell="[3, 0]")
        expect(page.locator("dialog[open]")).to_contain_text("No place has that name.")
        answer(page, "Send it", cell="007")
        expect(page.locator("dl")).to_contain_text("Place007")
        for name, words in ("stock", "A~B:3"), ("rules", "Lift"), ("faults", "G"):
            tab(page, name)
            expect(page.locator("#panel")).to_contain_text(words)
            assert not re.search(r"\[\d+, 0\]", page.inner_text("body"))
