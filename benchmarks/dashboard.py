"""The dashboard's frame times in headless Chromium, on a fleet that is already running.

    python -m benchmarks.dashboard [--url http://127.0.0.1:8080] [--seconds 10]

`script_ms` is the page's own work in a frame, in CPU time, so other programs do not add to it.
The intervals are real time, and include painting, which is done in software without a GPU.
"""

import argparse
import json
import os
import shutil

import numpy as np
from playwright.sync_api import sync_playwright

from dmapd_fleet.web.access import DEFAULT_PORT

QUIET = ["--disable-background-networking", "--disable-component-update"]
ROBOTS = """async () => (await import("/static/state.js")).state.floor.robots"""
INTERVALS = """([seconds, panning]) => new Promise((done) => {
  const [canvas, times] = [document.querySelector("canvas[role=img]"), []];
  requestAnimationFrame(function frame(now) {
    const key = times.push(now) % 2 ? "ArrowLeft" : "ArrowRight";
    if (panning) canvas.dispatchEvent(new KeyboardEvent("keydown", { key }));
    if (now - times[0] < seconds * 1000) requestAnimationFrame(frame);
    else done(times.slice(1).map((time, at) => time - times[at]));
  });
})"""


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
    parser.add_argument("--url", default=f"http://127.0.0.1:{DEFAULT_PORT}")
    parser.add_argument("--seconds", type=float, default=10, help="for each view")
    given = parser.parse_args()
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=QUIET)
        page = browser.new_page(viewport={"width": 1440, "height": 900})
        page.goto(given.url)
        while not page.evaluate(ROBOTS):
            page.wait_for_timeout(1_000)
        page.wait_for_timeout(3_000)  # The open orders load once.
        print("whole floor", json.dumps(measure(page, given.seconds)))
        print("panning", json.dumps(measure(page, given.seconds, panning=True)))
        for _ in range(5):
            page.get_by_label("Zoom in").click()
        print("zoomed in", json.dumps(measure(page, given.seconds)))


if __name__ == "__main__":
    main()
