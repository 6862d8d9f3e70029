"""`dmapd bench league`, and `dmapd import` of League problems and MovingAI `.scen` files."""

import json
from collections import Counter
from pathlib import Path
from random import Random

import pytest

from dmapd_fleet.core.model.requests import NewOrder
from dmapd_fleet.files.scenarios.reader import load_scenario

ROWS = ["E...S", ".@...", "...T.", "....."]
FLOOR, WIDTH = "".join(ROWS), 5
MAP = "type octile\nheight 4\nwidth 5\nmap\n" + "\n".join(ROWS) + "\n"
PROBLEM = {"mapFile": "a.map", "agentFile": "a.agents", "taskFile": "a.tasks", "teamSize": 2}
STARTS, TASKS = [0, 19, 4], [[0, 0, 4], [4], [15, 2, 9, 9], [9, 10]]
SCEN = "version 1\n0\tmaps/a.map\t5\t4\t0\t0\t4\t3\t6.4\n1\tmaps/a.map\t5\t4\t2\t1\t0\t3\t2.8\n"


def write_problem(tasks=TASKS, starts=STARTS, files=(), **keys):
    texts = {
        "p.json": json.dumps(PROBLEM | {"numTasksReveal": 1.5} | keys),
        "a.map": MAP,
        "a.agents": "\n".join(map(str, ["# version for LoRR 2024", len(starts), *starts])),
        "a.tasks": "\n".join([str(len(tasks)), *(",".join(map(str, each)) for each in tasks)]),
        "a.scen": SCEN,
    }
    for name, text in (texts | dict(files)).items():
        Path(name).write_text(text)


def replay(output, starts, tasks, open_tasks):
    """Play the actions under the League's rule, and return the number of tasks finished."""
    cells, facing, done, holding, finished = list(starts), Counter(), Counter(), {}, 0
    paths = [path.split(",") for path in output["actualPaths"]]
    for step, actions in enumerate(zip(*paths, strict=True), 1):
        before = list(cells)
        for robot, action in enumerate(actions):
            facing[robot] = (facing[robot] + {"R": 1, "C": -1}.get(action, 0)) % 4
            cells[robot] += (1, WIDTH, -1, -WIDTH)[facing[robot]] * (action == "F")
            assert FLOOR[cells[robot]] not in "@T"
        moves = {(a, b) for a, b in zip(before, cells, strict=True) if a != b}
        assert len(set(cells)) == len(cells)
        assert moves.isdisjoint((b, a) for a, b in moves)
        events = [each[1:] for each in output["events"] if each[0] == step]
        assert len({robot for robot, _, _ in events}) == len(events)
        assert all(task < open_tasks + finished for _, task, _ in events)
        for robot, task, count in events:
            errands, done[task] = tasks[task % len(tasks)], done[task] + 1
            assert (count, cells[robot]) == (done[task], errands[count - 1])
            assert holding.pop(robot, None) == (task if count > 1 else None)
            holding |= {robot: task} if count < len(errands) else {}
            finished += count == len(errands)
    assert sum(done.values()) == len(output["events"])
    return finished


@pytest.mark.parametrize("strategy", ["adaptive", "dynamic-tp"])
def test_a_run_obeys_the_rule_even_if_errands_share_cells(dmapd, strategy):
    random = Random(1)
    tasks = [random.choices([0, 4, 12, 19], k=random.randint(1, 4)) for _ in range(25)]
    write_problem(tasks, teamSize=3)
    status, out, _ = dmapd(f"bench league p.json --steps 200 -o o.json --strategy {strategy}")
    output = json.loads(Path("o.json").read_text())
    finished = replay(output, STARTS, tasks, open_tasks=4)
    assert (status, output["numTaskFinished"]) == (0, finished)
    assert finished > len(tasks)
    assert f"Tasks finished  {finished}\n" in out


def test_a_robot_starts_facing_east_and_needs_a_step_for_each_errand(dmapd):
    write_problem([[1, 1, 0], [0, 5]], [1], teamSize=1, numTasksReveal=1)
    dmapd("bench league p.json --steps 8 -o o.json")
    output = json.loads(Path("o.json").read_text())
    assert [each[0] for each in output["events"][:2]] == [1, 2]
    assert output["actualPaths"][0].replace("W,", "").startswith("R,R,F,")
    assert output["start"] == [[0, 1, "E"]]
    assert output["tasks"][:2] == [[0, 0, [0, 1, 0, 1, 0, 0]], [1, 5, [0, 0, 1, 0]]]


def test_a_problem_of_2026_is_imported_but_not_played(dmapd):
    write_problem(delayConfig={"pDelay": 0.01}, agentCounter=3)
    assert "only the rule of 2024" in dmapd("bench league p.json --steps 1").err
    status, _, err = dmapd("import p.json -o s.yaml")
    assert (status, "first 3 tasks of 4" in err, "--delay" in err) == (0, True, True)
    scenario = load_scenario("s.yaml")
    assert [robot.start for robot in scenario.robots] == [(0, 0), (4, 3)]
    assert [each.request for each in scenario.orders] == [
        NewOrder("t0", ((0, 0), (0, 0)), (4, 0), in_order=True),
        NewOrder("t1", ((4, 0),), (4, 0)),
        NewOrder("t2", ((0, 3), (2, 0), (4, 1)), (4, 1), in_order=True),
    ]
    assert scenario.site.durations.turn == 1


@pytest.mark.parametrize("files", ["a.scen", "a.map a.scen", "a.scen a.map"])
def test_each_entry_of_a_scen_file_is_a_robot_and_an_order(dmapd, files):
    write_problem()
    assert dmapd(f"import {files} -o s.yaml").status == 0
    scenario = load_scenario("s.yaml")
    assert [robot.start for robot in scenario.robots] == [(0, 0), (2, 1)]
    assert scenario.orders[1].request == NewOrder("o1", ((2, 1),), (0, 3))


def test_a_list_that_a_spreadsheet_has_padded_reads_the_same(dmapd):
    write_problem(files={"a.tasks": "2,,\n0,0,4\n9,10,\n,,\n"})
    assert dmapd("import p.json --count 2 -o s.yaml").status == 0
    assert load_scenario("s.yaml").orders[1].request == NewOrder("t1", ((4, 1),), (0, 2))


def test_a_problem_that_is_run_as_a_scenario_is_pointed_to_its_verbs(dmapd):
    write_problem()
    assert "is a League problem; dmapd bench league plays it" in dmapd("run p.json").err


def scen(old, new):
    return {"files": {"a.scen": SCEN.replace(old, new)}}


@pytest.mark.parametrize(
    ("words", "problem", "message"),
    [
        ("p.json", {"files": {"p.json": "{"}}, "p.json: line 1: is not JSON"),
        ("p.json", {"files": {"p.json": "[]"}}, "is not a League problem"),
        ("p.json", {"teamSize": "2"}, "teamSize: input should be a valid integer"),
        ("p.json", {"teamSize": 4}, "a.agents: has 3 starts, but the problem's teamSize is 4"),
        ("p.json", {"numTasksReveal": 0.1}, "numTasksReveal: opens 0 tasks"),
        (
            "p.json",
            {"files": {"p.json": json.dumps(PROBLEM | {"numTaskReveal": 3})}},
            "unknown key 'numTaskReveal'; did you mean 'numTasksReveal'?",
        ),
        ("p.json", {"taskAssignmentStrategy": "roundrobin"}, "a problem of 2023"),
        ("p.json", {"mapFile": "b.map"}, "b.map: cannot be read"),
        ("p.json", {"starts": [3, 3]}, "line 4: the robot of line 3 starts in [3, 0] too"),
        ("p.json", {"tasks": [[0, 6]]}, "line 2: cell 6, which is [1, 1], is blocked"),
        ("p.json", {"tasks": [[20]]}, "is off the 5 x 4 map"),
        ("p.json", {"tasks": [[0, "x"]]}, "expected a cell as a whole number"),
        ("p.json", {"files": {"a.tasks": "2\n0,1"}}, "counts 2 tasks, but 1 follows"),
        ("p.json -o a.tasks", {}, "would be overwritten"),
        ("p.json a.tasks", {}, "give it alone"),
        ("a.scen -o a.map", {}, "would be overwritten"),
        ("a.scen --count 3", {}, "has 2 entries, and not 3"),
        ("a.scen", scen("version 1", "v"), "line 1: expected 'version 1'"),
        ("a.scen", scen("a.map", "b.map"), "its map, 'maps/b.map', is not beside it"),
        ("a.scen", scen("\t5\t4", "\t4\t5"), "is for a map of 4 x 5 cells"),
        ("a.scen", scen("2\t1\t0", "1\t1\t0"), "line 3: the start, [1, 1], is blocked"),
        ("a.scen", scen("2\t1\t0", "0\t0\t0"), "--count 1 stops before"),
        ("a.scen", scen("\t2.8", ""), "line 3: expected bucket, map"),
    ],
)
def test_a_bad_file_is_named(dmapd, words, problem, message):
    write_problem(**problem)
    status, out, err = dmapd(f"import {words}")
    assert (status, out) == (2, "")
    assert message in err
