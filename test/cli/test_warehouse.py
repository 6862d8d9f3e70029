"""The verbs, given a warehouse of several modules."""

import csv
import json
import shutil
from pathlib import Path

import pytest

from dmapd_fleet.files.paths import bundled
from dmapd_fleet.files.scenarios.warehouse import load_site_or_warehouse

MODULE = """\
map: {width: 7, height: 7}
stations: {out: [3, 6]}
skus: {%s: [1, 3], %s: [5, 3]}
robots:
  - {id: r1, start: [0, 0]}
  - {id: r2, start: [6, 0]}
"""
HEAD = """\
modules:
  dry: {scenario: dry.yaml, transfer: 5}  # by conveyor
  cold: {scenario: cold.yaml, transfer: 30}
consolidation: {slots: 2}
"""
ORDERS = """\
orders:
  - {id: c1, items: [tea, peas], deadline: 200}
  - {id: c2, items: [tea], release: 100, deadline: 300}
"""


@pytest.fixture(autouse=True)
def files(dmapd, monkeypatch, tmp_path):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    Path("dry.yaml").write_text(MODULE % ("tea", "juice"))
    Path("cold.yaml").write_text(MODULE % ("peas", "juice"))
    write(ORDERS)


def write(script):
    Path("w.yaml").write_text(HEAD + script)


def change(name, old, new):
    text = Path(name).read_text()
    assert old in text
    Path(name).write_text(text.replace(old, new))


def test_a_run_reports_on_customers_orders_in_every_form(dmapd):
    result = dmapd("run w.yaml --json --csv o.csv --trace t.json --report r.html")
    figures = json.loads(result.out)
    assert (result.status, figures["orders"], figures["completed"]) == (0, 2, 2)
    modules = figures["modules"]
    assert [(each["completed"], each["last_parts"]) for each in modules.values()] == [
        (2, 1),
        (1, 1),
    ]
    assert figures["consolidation"]["slots"] == 2
    rows = list(csv.DictReader(Path("o.csv").read_text("utf-8-sig").splitlines()))
    assert [row["order"] for row in rows] == ["c1", "c2"]
    assert sum(float(row["flowtime"]) for row in rows) / 2 == figures["mean_flowtime"]
    page = Path("r.html").read_text()
    assert all(words in page for words in ("Module dry", "Module cold", "Consolidation"))
    verdict = dmapd("check w.yaml --trace t.json").out
    assert f"2 orders complete, 0 late, mean flowtime {figures['mean_flowtime']:.2f}" in verdict
    assert all(row in dmapd("run w.yaml").out for row in ("Module dry", "Module cold", "Slots"))


@pytest.mark.parametrize("options", ["", "--delay 0.2 --seed 3", "--strategy tp --no-lockstep"])
def test_the_judge_agrees_with_the_bundled_warehouses_run(dmapd, options):
    shutil.copytree(bundled("config") / "grocer", "grocer")
    figures = json.loads(dmapd(f"run grocer/warehouse.yaml --json --trace t.json {options}").out)
    result = dmapd("check grocer/warehouse.yaml --trace t.json")
    assert result.status == 0
    assert f"24 orders complete, 0 late, mean flowtime {figures['mean_flowtime']:.2f}" in result.out


@pytest.mark.parametrize(
    "event",
    [
        "{at: 2, cancel: c1}",
        "{at: 90, cancel: c1}",
        "{at: 5, change: c1, deadline: 10}",
        "{at: 90, change: c1, deadline: 10}",
        "{at: 90, add: c1, items: [juice]}",
        "{at: 2, remove: c1, items: [peas]}",
    ],
)
def test_the_judge_agrees_with_a_run_whose_order_changes(dmapd, event):
    write(f"{ORDERS}events: [{event}]")
    run = json.loads(dmapd("run w.yaml --json --trace t.json").out)
    figures = f"complete, {run['late']} late, mean flowtime {run['mean_flowtime']:.2f}"
    assert figures in dmapd("check w.yaml --trace t.json").out


def test_modules_in_other_processes_give_the_same_figures(dmapd, monkeypatch):
    def rows():
        lines = dmapd("run w.yaml --report r.html").out.splitlines()
        return [line.strip() for line in lines if not line.startswith("Planning")]

    in_one_process = rows()
    monkeypatch.setattr("dmapd_fleet.sim.warehouse._ROBOTS_A_PROCESS", 1)
    assert rows() == in_one_process


def test_every_verb_takes_a_vans_cut_off_for_the_deadline(dmapd):
    write("vans: {north: 20}\norders: [{id: c1, items: [tea, peas], van: north}]")
    result = dmapd("run w.yaml --report r.html --trace t.json")
    assert "Van north" in result.out
    assert "<h2>Vans</h2>" in Path("r.html").read_text()
    assert "1 order complete, 1 late" in dmapd("check w.yaml --trace t.json").out
    assert "transfer to consolidation takes: c1" in dmapd("check w.yaml").out
    orders = "[{id: a, items: [tea], van: north}, {id: b, items: [tea], van: south, release: 300}]"
    write(f"vans: {{north: 100, south: 400}}\norders: {orders}")
    assert dmapd("size w.yaml --on-time 95% --seeds 6 --jobs 1").status == 0


def test_a_stuck_order_names_its_module_and_fails_the_run(dmapd):
    change("cold.yaml", "peas: [1, 3]", "peas: {cell: [1, 3], quantity: 0}")
    result = dmapd("run w.yaml --report r.html")
    assert result.status == 1
    assert "cold has no peas left" in result.err


def test_a_warehouse_with_no_orders_runs(dmapd):
    write("")
    assert dmapd("run w.yaml --report r.html --trace t.json").status == 0
    assert dmapd("check w.yaml --trace t.json").status == 0


def test_too_few_slots_are_named_as_the_limit(dmapd):
    write("orders:\n" + "".join(f"  - {{id: c{n}, items: [tea, peas]}}\n" for n in range(12)))
    change("w.yaml", "slots: 2", "slots: 1")
    assert "Consolidation is the bottleneck: it has 1 slot" in dmapd("run w.yaml").out


def test_each_module_has_its_own_rule_of_motion(dmapd):
    change("cold.yaml", "start: [0, 0]", "start: [0, 0], speed: 0.5")
    assert "In cold: the token server's" in dmapd("run w.yaml").out
    assert "--lockstep: module cold: " in dmapd("run w.yaml --lockstep").err


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("run w.yaml --csv cold.yaml", "would be overwritten"),
        ("generate w.yaml --per-hour 9 -o cold.yaml", "would be overwritten"),
        ("compare w.yaml", "is a warehouse of several modules"),
        ("edit w.yaml --no-browser", "is a warehouse of several modules"),
        ("size w.yaml --on-time 90% --totes 1,2", "--totes: is for one site"),
        ("size w.yaml --on-time 90% --plot p.png", "--plot: is for one site"),
        ("replay w.yaml t.json", "name one of: dry, cold"),
        ("replay dry.yaml t.json", "is the trace of a warehouse"),
        ("replay dry.yaml t.json --module dry", "is for a warehouse"),
        ("check dry.yaml --trace t.json", "is the trace of a warehouse"),
    ],
)
def test_a_mistake_is_named(dmapd, line, message):
    dmapd("run w.yaml --trace t.json")
    result = dmapd(line)
    assert result.status == 2
    assert message in result.err


def test_replay_shows_one_module(dmapd):
    dmapd("run w.yaml --trace t.json")
    assert dmapd("replay w.yaml t.json --module cold -o p.html").status == 0
    assert "peas" in Path("p.html").read_text()


def test_check_lists_the_errors_of_every_module_and_then_of_every_order(dmapd):
    assert "nothing is wrong. Modules: 2, slots: 2" in dmapd("check w.yaml").out
    write(ORDERS.replace("tea", "tae"))
    result = dmapd("check w.yaml")
    assert (result.status, result.out.count("error: w.yaml: line")) == (2, 2)
    for name in "dry.yaml", "cold.yaml":
        change(name, "[6, 0]", "[9, 0]")
    result = dmapd("check w.yaml")
    assert result.status == 2
    assert all(f"error: {name}.yaml: line 6" in result.out for name in ("dry", "cold"))


@pytest.mark.parametrize(
    ("name", "old", "new", "warning"),
    [
        ("cold.yaml", "[6, 0]", "[1, 3]", "cold.yaml: start of r2"),
        ("cold.yaml", MODULE[MODULE.index("robots") :], "", "module cold: has no robots"),
        ("dry.yaml", "tea: [1, 3]", "tea: {cell: [1, 3], quantity: 1}", "they want more tea"),
        ("w.yaml", "deadline: 200", "deadline: 20", "transfer to consolidation takes: c1"),
    ],
)
def test_check_warns(dmapd, name, old, new, warning):
    change(name, old, new)
    result = dmapd("check w.yaml")
    assert result.status == 1
    assert warning in result.out


def events_of(modules, name, kind):
    return [event for event in modules[name]["events"] if event["type"] == kind]


def drop_a_part(modules):
    modules["cold"]["events"] = []


def drop_a_delivery(modules):
    modules["cold"]["events"].remove(events_of(modules, "cold", "deliver")[0])


def pick_twice(modules):
    modules["cold"]["events"] += events_of(modules, "cold", "pick")


def deliver_twice(modules):
    modules["cold"]["events"] += events_of(modules, "cold", "deliver")


def hand_it_back(modules):
    events_of(modules, "cold", "deliver")[0]["returns"] = 1


def swap_modules(modules):
    modules["dry"], modules["cold"] = modules["cold"], modules["dry"]


def rename_an_order(modules):
    events_of(modules, "cold", "pick")[0]["order"] = "c9"


def jump(modules):
    next(iter(modules["cold"]["moves"].values())).pop(1)


@pytest.mark.parametrize(
    ("tamper", "fault"),
    [
        (drop_a_part, "c1 never got 1 of its items"),
        (drop_a_delivery, "ends with a load on board"),
        (pick_twice, "no item is due from"),
        (deliver_twice, "it carries nothing of that order"),
        (hand_it_back, "c1 never got 1 of its items"),
        (swap_modules, "module cold: pick of c2"),
        (rename_an_order, "the warehouse has no such order"),
        (jump, "module cold: r"),
        (lambda modules: modules.pop("cold"), "module cold has no trace"),
    ],
)
def test_the_judge_catches_a_tampered_trace(dmapd, tamper, fault):
    dmapd("run w.yaml --trace t.json")
    trace = json.loads(Path("t.json").read_text())
    tamper(trace["modules"])
    Path("t.json").write_text(json.dumps(trace))
    result = dmapd("check w.yaml --trace t.json")
    assert result.status == 1
    assert fault in result.out


def test_the_judge_catches_an_item_that_two_modules_picked(dmapd):
    traces = {}
    write("orders: [{id: c1, items: [juice]}]")
    for name in "dry", "cold":
        Path("alone.yaml").write_text(
            Path(f"{name}.yaml").read_text() + "orders: [{id: c1, items: [juice]}]"
        )
        dmapd("run alone.yaml --trace t.json")
        traces[name] = json.loads(Path("t.json").read_text())
    assert "is not the trace of a warehouse" in dmapd("check w.yaml --trace t.json").err
    Path("t.json").write_text(json.dumps({"format": 1, "modules": traces}))
    assert "no item is due from" in dmapd("check w.yaml --trace t.json").out
    assert dmapd("check w.yaml --trace t.json --only-motion").status == 0


def test_generate_keeps_the_modules_in_reach_of_another_folder(dmapd):
    Path("days").mkdir()
    assert dmapd("generate w.yaml --per-hour 40 --due 5 -o days/day.yaml").status == 0
    day = load_site_or_warehouse("days/day.yaml")
    assert (len(day.orders), day.slots, day.modules["cold"].transfer) == (40, 2, 30)
    assert {sku for order in day.orders for sku in order.request.items} == {"tea", "peas", "juice"}
    assert "# by conveyor" in Path("days/day.yaml").read_text()


def test_generate_draws_from_a_history_and_adds_up_the_modules_stock(dmapd):
    for name in "dry.yaml", "cold.yaml":
        change(name, "juice: [5, 3]", "juice: {cell: [5, 3], quantity: 3}")
    Path("past.csv").write_text("order,sku\na,juice\na,peas\n")
    assert "warning" not in dmapd("generate w.yaml --history past.csv --per-hour 6 -o d.yaml").err
    orders = load_site_or_warehouse("d.yaml").orders
    assert [tuple(order.request.items) for order in orders] == [("juice", "peas")] * 6
    assert "in stock of juice" in dmapd("generate w.yaml --history past.csv --per-hour 7").err


def busy_in_dry():
    orders = (
        f"  - {{id: c{n}, items: [tea{', peas' * (n % 8 == 0)}], release: {4 * n}, "
        f"deadline: {4 * n + (60 if n % 8 == 0 else 25)}}}\n"
        for n in range(24)
    )
    write("orders:\n" + "".join(orders))


def test_size_gives_each_module_what_it_needs_and_writes_the_files(dmapd):
    busy_in_dry()
    Path("out").mkdir()
    result = dmapd("size w.yaml --on-time 95% --seeds 1 --jobs 1 --json -o out/s.yaml")
    answer = json.loads(result.out)
    least = answer["modules"]
    assert result.status == 0
    assert least["dry"] > 2 > least["cold"]
    one_fewer = least | {"dry": least["dry"] - 1}
    assert [each["enough"] for each in answer["fleets"] if each["modules"] == one_fewer] == [False]
    run = json.loads(dmapd("run out/s.yaml --no-lockstep --json").out)
    assert {name: each["robots"] for name, each in run["modules"].items()} == least
    assert run["on_time"] >= 0.95
    again = dmapd("size w.yaml --on-time 95% --seeds 1 --jobs 1")
    assert "Going on from" in again.err
    assert f"{least['dry']} in dry, 1 in cold" in again.out


def test_size_says_why_no_fleet_is_enough(dmapd):
    busy_in_dry()
    result = dmapd("size w.yaml --throughput 5000 --seeds 1 --jobs 1 --max-robots 2 -o s.yaml")
    assert result.status == 1
    assert "No more were tried in dry" in result.out
    assert not Path("s.yaml").exists()
