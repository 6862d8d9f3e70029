"""`dmapd size`, on this machine's cores and on a real Dask cluster."""

import json
import shutil
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import pytest
from PIL import Image

from dmapd_fleet.files.scenarios.reader import load_scenario
from dmapd_fleet.sim.sizing.search import FleetResults, FleetSearch
from dmapd_fleet.sim.sizing.trials import ResultCache, SizingResult
from test.parts import require_module
from test.ports import own_port

CORRIDOR = {
    "map": {"width": 16, "height": 1},
    "stations": {"dock": [15, 0]},
    "skus": {f"s{n}": [n + 2, 0] for n in range(5)},
}


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))


def write_site(every=8, unload=1, **keys):
    site = {
        "map": {"width": 16, "height": 12},
        "durations": {"unload": unload},
        "stations": {"dock": [15, 5]},
        "skus": {f"s{y}": [6, 2 * y + 1] for y in range(5)},
        "robots": [{"id": "r1", "start": [0, 0]}],
        "orders": [
            {
                "id": f"o{n}",
                "items": [f"s{n % 5}"],
                "release": n * every,
                "deadline": n * every + 60,
            }
            for n in range(30)
        ],
    }
    Path("site.yaml").write_text(json.dumps(site | keys))


def sized(dmapd, options, status=0):
    result = dmapd(f"size site.yaml --seeds 2 --json {options}")
    assert result.status == status, result.err
    return json.loads(result.out)


def test_the_answer_is_enough_and_one_robot_fewer_is_not(dmapd):
    write_site()
    answer = sized(dmapd, "--on-time 95% --jobs 2 -o sized.yaml --plot p.png")
    fleets = {fleet["robots"]: fleet for fleet in answer["fleets"]}
    least = answer["robots"]
    assert min(fleets[least]["runs"]) >= 0.95 > min(fleets[least - 1]["runs"])
    low, high = fleets[least - 1]["interval"]
    assert low <= fleets[least - 1]["mean"] <= high
    assert len(load_scenario("sized.yaml").robots) == least
    run = json.loads(dmapd("run sized.yaml --no-lockstep --json").out)
    assert run["on_time"] == fleets[least]["runs"][0]
    assert dmapd("check sized.yaml").status == 0
    assert Image.open("p.png").width > 500


@pytest.mark.slow
def test_a_full_station_is_named_and_a_second_one_helps(dmapd):
    write_site(every=8, unload=9)
    answer = sized(dmapd, "--on-time 0.95 --jobs 1 -o sized.yaml", status=1)
    assert (answer["robots"], Path("sized.yaml").exists()) == (None, False)
    assert answer["bottleneck"].startswith("Station dock is the bottleneck")
    _, out, _ = dmapd("size site.yaml --on-time 0.95 --seeds 2 --jobs 1 --stations 1,2 -o s.yaml")
    assert "No fleet is enough for 95% on time, with 1 station." in out
    assert "robots are enough for 95% on time, with 2 stations." in out
    assert len(load_scenario("s.yaml").site.stations) == 2


def test_on_a_divided_floor_robots_go_to_the_area_that_lacks_them(dmapd):
    busy = [{"id": f"b{n}", "items": ["far"], "release": 8 * n} for n in range(16)]
    orders = [{"id": "q", "items": ["near"], "release": 0}, *busy]
    write_site(
        map={"rows": ["......@........."] * 9},
        stations={"quiet": [0, 8], "busy": [15, 8]},
        robots=[{"id": "r1", "start": [0, 0]}, {"id": "r2", "start": [15, 0]}],
        skus={"near": [3, 3], "far": [8, 1]},
        orders=[each | {"deadline": each["release"] + 50} for each in orders],
    )
    answer = sized(dmapd, "--on-time 90% --jobs 1 -o sized.yaml")
    assert answer["areas"] == {"quiet": 1, "busy": answer["robots"] - 1}
    assert json.loads(dmapd("run sized.yaml --no-lockstep --json").out)["on_time"] >= 0.9


@pytest.mark.slow
def test_totes_lower_the_fleet_that_a_throughput_needs(dmapd):
    write_site()
    one, three = sized(dmapd, "--throughput 500 --totes 1,3 --jobs 1")["variants"]
    assert (one["totes"], three["totes"]) == (1, 3)
    assert three["robots"] < one["robots"]


def test_too_few_orders_for_a_throughput_are_named(dmapd):
    write_site(orders=[{"id": "a", "items": ["s0"]}, {"id": "b", "items": ["s4"]}])
    assert "2 orders are too few" in sized(dmapd, "--throughput 9000 --jobs 1", 1)["bottleneck"]


def test_chargers_are_added(dmapd):
    write_site(chargers=[[0, 11]], battery={"range": 150, "charge_time": 20})
    sized(dmapd, "--on-time 50% --chargers 3 --jobs 1 -o s.yaml")
    assert len(set(load_scenario("s.yaml").site.chargers)) == 3


@pytest.mark.slow
def test_it_goes_on_after_an_interrupt_but_not_for_a_changed_site(dmapd, monkeypatch):
    write_site()
    add, added = ResultCache.add, []

    def interrupted_once(cache, trial, outcome):
        add(cache, trial, outcome)
        added.append(trial)
        if len(added) == 3:
            raise KeyboardInterrupt

    monkeypatch.setattr(ResultCache, "add", interrupted_once)
    command = "size site.yaml --on-time 95% --seeds 2 --jobs 1"
    assert dmapd(command).status == 130
    status, _, err = dmapd(command)
    assert (status, "Going on from 3 runs" in err) == (0, True)
    assert len(added) == len(set(added)) > 3
    write_site(every=30)
    assert "Going on" not in dmapd(command).err


@pytest.mark.parametrize("first", [1, 6, 90])
@pytest.mark.parametrize("least", [1, 2, 7, 37, 200])
def test_the_search_finds_the_least_in_few_tries(first, least):
    search = FleetSearch(target=1.0, first=first, most=500)
    for size in search.sizes():
        assert size not in search.results
        search.results[size] = FleetResults(
            [SizingResult(min(size / least, 1), True, "robots", "")]
        )
    assert search.least == least
    assert len(search.results) <= 20


@pytest.mark.parametrize(
    ("options", "keys", "cause"),
    [
        ("", {}, "give one target"),
        ("--on-time 95", {}, "expected a share"),
        ("--on-time 95% --stations two", {}, "expected counts"),
        ("--on-time 95% --stations 9", CORRIDOR, "has room for"),
        ("--on-time 95% --chargers 2", {}, "has no battery"),
        ("--on-time 95% -o site.yaml", {}, "site.yaml"),
        ("--on-time 95%", {"orders": [{"id": "a", "items": ["s0"]}]}, "has no deadlines"),
        ("--throughput 9", {"orders": []}, "has no orders"),
    ],
)
def test_bad_input_is_named(dmapd, options, keys, cause):
    write_site(**keys)
    status, _, err = dmapd(f"size site.yaml {options}")
    assert (status, cause in err) == (2, True), err


@pytest.fixture
def cluster(tmp_path):
    """A scheduler and two workers, each a process of its own."""
    require_module("distributed")
    address, local = f"tcp://127.0.0.1:{own_port()}", ["--dashboard-address", "127.0.0.1:0"]
    worker = ["worker", address, "--host", "127.0.0.1", "--nthreads", "1", "--no-nanny"]
    worker += ["--local-directory", tmp_path]
    with ExitStack() as stack:
        for words in ["scheduler", "--host", address], worker, worker:
            command = [sys.executable, "-m", "dask", *words, "--no-dashboard", *local]
            stack.callback(stack.enter_context(subprocess.Popen(command)).kill)
        from distributed import Client

        client = stack.enter_context(Client(address, timeout=120, set_as_default=False))
        client.wait_for_workers(2, timeout=120)
        yield client


@pytest.mark.slow
def test_a_cluster_gives_the_same_answers_and_both_workers_work(dmapd, cluster):
    write_site()
    address = cluster.scheduler.address
    there = sized(dmapd, f"--on-time 95% --cluster {address}")
    done = cluster.run(lambda dask_worker: dask_worker.state.executed_count)
    assert len(done) == 2
    assert min(done.values()) > 0
    shutil.rmtree("cache/dmapd_fleet/sizings")
    assert there == sized(dmapd, "--on-time 95% --jobs 1")
    assert (
        dmapd(f"bench paper -o out --only sweeps --printed --quick --cluster {address}").status == 0
    )
    assert len(Path("out/runs.csv").read_text().splitlines()) == 21
    after = cluster.run(lambda dask_worker: dask_worker.state.executed_count)
    assert sum(after.values()) >= sum(done.values()) + 20
