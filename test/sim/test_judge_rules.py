"""The judge accepts runs that keep the rules of the floor, and refuses each way of breaking one."""

import json

import pytest

from dmapd_fleet.files.errors import InputError
from dmapd_fleet.files.scenarios.reader import load_scenario
from dmapd_fleet.files.traces.reader import load_trace
from dmapd_fleet.sim.judge import IllegalTrace, judge
from dmapd_fleet.sim.simulation import Simulation

SITE = {
    "map": {"width": 10, "height": 3},
    "stations": {"dock": [2, 0]},
    "skus": {"tea": [1, 0]},
    "robots": [{"id": "a", "start": [0, 0], "kind": "tall"}, {"id": "b", "start": [0, 2]}],
}
MIDDLE = {"cells": [[x, y] for x in (5, 6) for y in range(3)]}
ORDER = {"id": "o", "items": ["tea"]}
ALARM = [{"at": 10, "alarm": True}, {"at": 50, "alarm": False}]


def east(to, row=0, start=0, pace=1, since=0):
    cells = enumerate(range(since + 1, to + 1))
    return [[start + n * pace, start + (n + 1) * pace, x, row] for n, x in cells]


def serve(start=0, robot="a", assigned=0):
    """The events of `east(2, start=start)`."""
    steps = {"assign": assigned, "pick": start + 1, "deliver": start + 2}
    return [{"t": t, "type": kind, "order": "o", "robot": robot} for kind, t in steps.items()]


@pytest.fixture
def load(tmp_path):
    def run(**keys):
        (tmp_path / "s.yaml").write_text(json.dumps(SITE | keys))
        return load_scenario(tmp_path / "s.yaml")

    return run


@pytest.fixture
def fault(load):
    """Returns what the judge objects to, or "". A trace is simulated unless it is `live`."""

    def run(a=(), b=(), log=(), opened=None, lockstep=False, live=False, **keys):
        marker = [] if live else [{"type": "other", "returns": 0}]
        trace = {"lockstep": lockstep, "moves": {"a": a, "b": b}, "events": [*log, *marker]}
        try:
            judge(load(**keys), trace | {"doors": opened or {}})
        except IllegalTrace as error:
            return str(error)
        return ""

    return run


def test_a_speed_limit_holds_for_moves_into_the_zone(fault):
    zones = {"z": MIDDLE | {"speed": 0.5}}
    lawful = east(4) + east(6, start=4, pace=2, since=4) + east(7, start=8, since=6)
    assert not fault(lawful, zones=zones)
    assert "[5, 0] is too quick for zone z" in fault(east(7, pace=1.9), zones=zones)


def test_a_live_move_may_be_stamped_early_but_a_robot_may_not_keep_gaining(fault):
    zones = {"z": MIDDLE | {"speed": 0.5}}
    assert not fault([*east(4), [4, 5.2, 5, 0], [5.2, 8, 6, 0]], zones=zones, live=True)
    assert "[6, 0] is too quick" in fault(east(7), zones=zones, live=True)


def test_a_robot_counts_from_the_start_of_its_move_in_to_the_end_of_its_move_out(fault):
    zones = {"z": MIDDLE | {"max_robots": 1}}
    assert not fault(east(7), east(7, 2, start=3), zones=zones)
    assert "b enters zone z at 6.9" in fault(east(7), east(7, 2, start=2.9), zones=zones)


def test_robots_that_were_in_a_zone_when_it_came_into_force_may_leave(fault):
    zones = {"z": MIDDLE | {"max_robots": 1, "barred": "tall", "active": False}}
    paths = (east(5, row) + east(7, row, start=20, since=5) for row in (0, 2))
    assert not fault(*paths, zones=zones, events=[{"at": 10, "zone": "z", "active": True}])


@pytest.mark.parametrize(
    ("zone", "keys", "lawful", "unlawful"),
    [
        ({"active": False}, {"events": [{"at": 20, "zone": "z", "active": True}]}, 0, 30),
        ({}, {"events": [{"at": 20, "zone": "z", "active": False}]}, 30, 0),
        ({"hours": [{"from": 20, "to": 40}]}, {}, 40, 25),
        # A switch lasts only until the hours next change the zone.
        (
            {"hours": [{"from": 0, "to": 40}, {"from": 60, "to": 90}]},
            {"events": [{"at": 5, "zone": "z", "active": False}]},
            10,
            65,
        ),
        (
            {"hours": [{"from": "08:01", "to": "08:02"}]},
            {"start_time": "2027-01-04T08:00:00Z", "time_zone": "UTC"},
            125,
            86_400 + 70,
        ),
    ],
)
def test_a_bar_holds_while_its_zone_is_in_force(fault, zone, keys, lawful, unlawful):
    keys = keys | {"zones": {"z": MIDDLE | {"barred": "tall"} | zone}}
    assert not fault(east(7, start=lawful), east(7, 2, start=unlawful), **keys)
    assert "zone z, which bars kind tall" in fault(east(7, start=unlawful), **keys)


def test_a_robot_may_not_cross_a_closure_to_leave_a_zone_that_bars_it(fault):
    keys = {"zones": {"z": {"cells": [[0, 0], [1, 0]], "barred": "tall"}}, "lockstep": True}
    assert not fault(east(3), **keys)
    assert "enters closed [2, 0]" in fault(east(3), events=[{"at": 0, "close": [[2, 0]]}], **keys)


def test_cells_that_were_released_before_a_switch_may_be_driven(fault):
    keys = {"zones": {"z": MIDDLE | {"barred": "tall", "active": False}}}
    keys["events"] = [{"at": 3, "zone": "z", "active": True}]
    assert not fault(east(7), **keys)
    assert "a enters [5, 0]" in fault(east(7), lockstep=True, **keys)
    assert not fault(east(7), log=[{"type": "refused", "event": 0}], lockstep=True, **keys)


def test_a_doorway_is_entered_only_while_the_door_is_open(fault):
    doors = {"d": MIDDLE | {"opens_in": 2}}
    assert not fault(east(7), doors=doors, opened={"d": [[4, True], [9, False]]})
    for changes in [], [[4.5, True]], [[0, True], [3, False]]:
        assert "door is not open" in fault(east(7), doors=doors, opened={"d": changes})
    assert not fault(east(7), doors=doors, opened={"d": [[4.5, True]]}, live=True)
    assert "door x opens" in fault(opened={"x": []})


def test_a_robot_that_can_move_is_not_left_in_an_exit_or_a_doorway(fault):
    zones = {"exit": MIDDLE | {"keep_clear": True}}
    assert "a is left resting in [5, 0], in keep-clear zone exit" in fault(east(5), zones=zones)
    assert not fault(east(5), zones=zones, events=[{"at": 5, "fail": "a"}])
    assert not fault(east(5), zones=zones, events=[{"at": 5, "pause": "a"}])
    closed = [{"at": 5, "close": [[x, y] for x in (4, 7) for y in range(3)]}]
    assert not fault(east(5), zones=zones, events=closed)
    assert not fault(east(5) + east(7, start=30, since=5), zones=zones)
    assert "left resting" in fault(east(5) + east(7, start=99, since=5), zones=zones)
    assert "left resting" in fault(east(5) + east(7, start=50, since=5), zones=zones, events=ALARM)
    doors = {"d": MIDDLE | {"opens_in": 0}}
    assert "in the doorway of d" in fault(east(5), doors=doors, opened={"d": [[0, True]]})


def test_orders_and_skus_are_fetched_by_their_kinds(fault):
    kinds = {"tall": {}, "cold": {}}
    assert not fault(east(2), log=serve(), orders=[ORDER | {"kind": "tall"}], kinds=kinds)
    wrong = fault(east(2), log=serve(), orders=[ORDER | {"kind": "cold"}], kinds=kinds)
    assert "needs a robot of kind cold" in wrong
    assert not fault(east(2), log=serve(), orders=[ORDER], kinds={"tall": {"skus": "tea"}})
    wrong = fault(east(2), log=serve(), orders=[ORDER], kinds=kinds | {"cold": {"skus": "tea"}})
    assert "its kind may not fetch" in wrong


def test_a_robot_on_an_errand_takes_no_new_work_and_stays(fault):
    events = [{"at": 5, "send": "a", "to": [2, 0]}, {"at": 40, "call_back": "a"}]
    keys = {"events": events, "orders": [ORDER]}
    assert not fault(east(2, start=9), log=serve(9), **keys)
    assert "it is on an errand" in fault(east(2, start=9), log=serve(9, assigned=6), **keys)
    assert not fault(east(2, start=5) + east(3, start=40, since=2), events=events)
    early = east(2, start=5) + east(3, start=30, since=2)
    assert "a leaves [2, 0] at 30, during its errand" in fault(early, events=events)
    assert not fault(early, events=[*events, {"at": 30, "close": [[2, 0]]}])


def test_nothing_is_picked_or_delivered_under_the_alarm(fault):
    keys = {"events": ALARM, "orders": [ORDER]}
    assert not fault(east(2, start=8), log=serve(8), **keys)
    assert "deliver of o by a at 11: the alarm is on" in fault(east(2, 0, 9), log=serve(9), **keys)
    # A live robot may finish the one stop that was released to it.
    assert not fault(east(2, start=12), log=serve(12), live=True, **keys)
    assert "the alarm is on" in fault(east(2, start=20), log=serve(20), live=True, **keys)


def test_under_the_alarm_robots_move_only_to_empty_the_exits(fault):
    assert not fault(east(4, start=10), events=ALARM)
    assert "a drives on at 14" in fault(east(5, start=10), events=ALARM)
    keys = {"events": ALARM, "zones": {"exit": MIDDLE | {"keep_clear": True}}, "lockstep": True}
    assert not fault(east(7, start=5), **keys)
    assert "a drives on at 12" in fault(east(8, start=5), **keys)


def test_the_alarm_overrides_a_pause_of_the_fleet_only_while_it_is_on(fault):
    keys = {"zones": {"exit": MIDDLE | {"keep_clear": True}}, "lockstep": True}
    out = east(5) + east(7, start=10, since=5)
    paused = [{"at": 5, "pause_fleet": True}, *ALARM]
    assert not fault(out, events=paused, **keys)
    assert "at 50, while it is paused" in fault([*out, [50, 51, 8, 0]], events=paused, **keys)
    own = [{"at": 5, "pause": "a"}, *ALARM]
    assert "at 10, while it is paused" in fault(out, events=own, **keys)


def test_a_simulated_run_with_every_rule_is_legal(load):
    scenario = load(
        stations={"dock": [9, 1]},
        kinds={"tall": {"skus": "tea"}},
        skus={"tea": [1, 0], "jam": [2, 2]},
        zones={
            "slow": MIDDLE | {"speed": 0.5, "max_robots": 1, "keep_clear": True},
            "low": {"cells": [[3, 0]], "barred": "tall", "hours": [{"from": 5, "to": 90}]},
        },
        doors={"d": {"cells": [[8, y] for y in range(3)], "opens_in": 3}},
        orders=[{"id": f"o{n}", "items": [sku]} for n, sku in enumerate(["tea", "jam"] * 3)],
        events=[*ALARM, {"at": 55, "send": "b", "to": [0, 1]}, {"at": 120, "call_back": "b"}],
    )
    simulation = Simulation(scenario)
    simulation.run()
    trace = simulation.trace.to_dict()
    assert judge(scenario, trace).orders == 6
    with pytest.raises(IllegalTrace, match="door is not open"):
        judge(scenario, trace | {"doors": {}})


@pytest.mark.parametrize(
    "doors", [[], {"d": 1}, {"d": [[1]]}, {"d": [[1, 1]]}, {"d": [["", True]]}]
)
def test_a_malformed_record_of_doors_is_refused(tmp_path, doors):
    trace = {"lockstep": False, "moves": {}, "events": [], "doors": doors}
    (tmp_path / "t.json").write_text(json.dumps(trace))
    with pytest.raises(InputError, match=r"doors.*expected"):
        load_trace(tmp_path / "t.json")


def test_only_motion_allows_for_a_resume_that_the_scenario_lacks(load):
    scenario = load(events=[{"at": 0, "pause": "a"}])
    trace = {"lockstep": True, "moves": {"a": east(3, start=30)}, "events": []}
    assert judge(scenario, trace, only_motion=True).moves == 3
    with pytest.raises(IllegalTrace, match="while it is paused"):
        judge(scenario, trace)
