"""The dashboard's frame times in headless Chromium.

    python -m benchmarks.dashboard [--robots 1000 | --url http://127.0.0.1:8080] [--seconds 10]

With no URL, the real web server shows made-up traffic in which every robot drives all the time.
That is the page's worst case, and leaves the processor to the browser.

`script_ms` is the page's own work in a frame, in CPU time, so other programs do not add to it.
The intervals are real time, and include painting, which is done in software without a GPU.
"""

import argparse
import json
import os
import shutil
import time

import numpy as np
from playwright.sync_api import sync_playwright

from dmapd_fleet.core.model.grid import Grid
from dmapd_fleet.core.model.site import Site
from dmapd_fleet.web.api.app import WebServer
from dmapd_fleet.web.api.views import FaultsView, FleetView, FloorView, RobotView, WantedView

QUIET = ["--disable-background-networking", "--disable-component-update"]
ROBOTS = """async () => (await import("/static/dashboard/state.js")).state.floor.robots"""
INTERVALS = """([seconds, panning]) => new Promise((done) => {
  const [canvas, times] = [document.querySelector("canvas[role=img]"), []];
  requestAnimationFrame(function frame(now) {
    const key = times.push(now) % 2 ? "ArrowLeft" : "ArrowRight";
    if (panning) canvas.dispatchEvent(new KeyboardEvent("keydown", { key }));
    if (now - times[0] < seconds * 1000) requestAnimationFrame(frame);
    else done(times.slice(1).map((time, at) => time - times[at]));
  });
})"""


class Traffic:
    """A `FleetLink` whose robots drive along a warehouse's aisles, each with an order."""

    WIDTH, AISLES, SPEED = 340, 40, 2
    TEXTS = "server", "strategy", "trouble", "leader"

    def __init__(self, robots):
        aisle, shelves = "." * self.WIDTH, ("..@@@@@@@@" * self.WIDTH)[: self.WIDTH]
        self.site = Site(Grid.from_rows([aisle, aisle, shelves, shelves] * self.AISLES))
        self._robots, self._began, self._floor, self._stock = robots, time.monotonic(), None, {}
        self._faults = FaultsView(faults=[], count=0)

    def fleet(self):
        blank = dict.fromkeys(FleetView.model_fields, 0) | dict.fromkeys(self.TEXTS, "")
        step = int((time.monotonic() - self._began) * self.SPEED)
        running = {"started": True, "step": step, "speed": self.SPEED, "time": None, "timeline": []}
        return FleetView(**blank | running | {"zones": [], "doors": {}, "lifts": {}})

    def floor(self):
        step = int(self.fleet().step)
        if self._floor is None or self._floor.step != step:
            robots = [self._robot(number, step) for number in range(self._robots)]
            items = [
                WantedView(order=r.order, cell=(x, r.cell[1]), robot=r.id, batch=x % 2)
                for number, r in enumerate(robots)
                for x in (number * 7 % self.WIDTH, (number * 11 + 1) % self.WIDTH)
            ]
            self._floor = FloorView(step=step, robots=robots, items=items, closed=[], jammed=[])
        return self._floor

    def stock(self):
        return self._stock

    def faults(self):
        return self._faults

    def watch_orders(self, _):
        pass

    async def orders(self, *_):
        return []

    async def samples(self, _):
        return []

    def _robot(self, number, step):
        x, y = (number * 37 + step) % self.WIDTH, number % self.AISLES * 4
        work = {"state": "picking", "order": f"o{number}", "route": [x, y, self.WIDTH - 1, y]}
        rest = {"reason": "", "helper": False, "draining": False, "charge": 1, "load": 1}
        return RobotView(id=f"r{number}", cell=(x, y), **work, **rest)


def measure(page, seconds, panning=False):
    devtools = page.context.new_cdp_session(page)
    devtools.send("Performance.enable", {"timeDomain": "threadTicks"})
    cells = [robot["cell"] for robot in page.evaluate(ROBOTS)]
    intervals = page.evaluate(INTERVALS, [seconds, panning])
    spent = {m["name"]: m["value"] for m in devtools.send("Performance.getMetrics")["metrics"]}
    devtools.detach()
    robots = page.evaluate(ROBOTS)
    return {
        "robots": len(robots),
        "moved": sum(robot["cell"] != cell for robot, cell in zip(robots, cells, strict=False)),
        "frames_a_second": round(1_000 / np.mean(intervals), 1),
        "median_interval_ms": round(np.median(intervals), 1),
        "p99_interval_ms": round(np.percentile(intervals, 99), 1),
        "script_ms": round(1_000 * spent["ScriptDuration"] / len(intervals), 2),
        "main_thread_ms": round(1_000 * spent["TaskDuration"] / len(intervals), 2),
        "load": round(os.getloadavg()[0], 1),
    }


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--url", help="Measure the dashboard of the running fleet at this URL.")
    parser.add_argument("--robots", type=int, default=1_000, help="The number of made-up robots.")
    parser.add_argument("--seconds", type=float, default=10, help="How long to measure each view.")
    given = parser.parse_args()
    if not given.url:
        server = WebServer(Traffic(given.robots), "127.0.0.1", 0)
        server.start()
        given.url = server.url
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=QUIET)
        page = browser.new_page(viewport={"width": 1440, "height": 900})
        page.goto(given.url)
        while not page.evaluate(ROBOTS):
            page.wait_for_timeout(1_000)
        page.wait_for_timeout(3_000)  # Let the page finish loading the open orders.
        print("whole floor", json.dumps(measure(page, given.seconds)))
        print("panning", json.dumps(measure(page, given.seconds, panning=True)))
        for _ in range(5):
            page.get_by_label("Zoom in").click()
        print("zoomed in", json.dumps(measure(page, given.seconds)))


if __name__ == "__main__":
    main()
