"""The editor, replays, the report and the dashboard on a lane graph with two levels and a lift."""

import json
import re

from PIL import Image
from playwright.sync_api import expect

from test.web.editor.editing import Hand, editing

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
PIXEL = """async ([x, y, level]) => {
  const { Camera } = await import("/static/common/floor/camera.js");
  const { plan } = await import("/static/common/format.js");
  const [camera, box] = [new Camera(plan), document.querySelector("#floor").getBoundingClientRect()];
  camera.resize(box.width, box.height);
  const [across, down] = plan.project([x, y], level);
  return [box.left + camera.x(across), box.top + camera.y(down)];
}"""


def pixel(page, place):
    """Of a position, or of a point that is a little beside a node."""
    for level, nodes in LEVELS.items():
        if place in nodes:
            place = nodes[place][0] + 0.2, nodes[place][1] + 0.2, level
    return page.evaluate(PIXEL, place)


class LaneHand(Hand):
    def point(self, cell):
        return pixel(self.page, cell)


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
    print(text)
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
