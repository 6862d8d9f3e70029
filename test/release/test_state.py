"""A state file that a release wrote opens whole, and its work is finished once.

`record.py` played `shift.py` with the release's code and dumped the file as `state.sql`.
`state-content.yaml` and `state-past.yaml` are what the release read back from it, and
`state-world.yaml` what the robots held and had done when the server stopped.
"""

import json
import sqlite3
from collections import Counter
from contextlib import closing
from copy import deepcopy
from dataclasses import replace

import pytest

from dmapd_fleet import (
    AddItems,
    CancelOrder,
    NewOrder,
    OpenCells,
    Resume,
    SealOrder,
    SetStock,
    TickOff,
)
from dmapd_fleet.core.model.order_query import OrderQuery
from dmapd_fleet.core.model.timeline import Leg, Timeline
from test.files.state.stores import open_store
from test.release.internals import Fleet
from test.release.shift import KEYED, REQUESTS, UNKEYED
from test.release.stored import FIRST, RELEASES, SECOND

CONTENTS = {release: deepcopy(release.read("state-content.yaml")) for release in RELEASES}
# A restart takes unreleased picks back. The first release said "picking" until its first round.
for name, state in {"grown": "delivering", "rush-6": "waiting", "rush-15": "waiting"}.items():
    CONTENTS[FIRST]["orders"][name]["state"] = state
CONTENTS[FIRST]["orders"]["rush-15"]["reason"] = "waiting for a robot"
# This step is worked out anew at each start, and the second release allowed longer for the trip.
CONTENTS[SECOND]["orders"]["held-until"]["reason"] = (
    "on hold until step 160; picking begins at step 126"
)

second_only = pytest.mark.parametrize("release", [SECOND])


@pytest.fixture(params=RELEASES)
def release(request):
    return request.param


@pytest.fixture
def content(release):
    return CONTENTS[release]


@pytest.fixture
def world(release):
    return release.read("state-world.yaml")


def reopen(release, path, strategy="adaptive"):
    fleet = Fleet(release.site, path, strategy)
    fleet.now = release.read("state-world.yaml")["now"]
    return closing(fleet)


@pytest.fixture
def fleet(release, tmp_path):
    with reopen(release, release.state_file(tmp_path)) as fleet:
        yield fleet


def assert_holds(fleet, content):
    """In those parts that the release had."""
    found = fleet.content()
    assert {part: found[part] for part in content} == content
    assert list(found["orders"]) == list(content["orders"])


def test_all_of_it_comes_back(fleet, content, world):
    assert_holds(fleet, content)
    assert fleet.recall("clock") == world["clock"]


def test_all_of_it_is_still_there_once_this_version_has_written_to_it(release, content, tmp_path):
    path = release.state_file(tmp_path)
    ((cell, quantity),) = content["stock"]["tea"]
    with reopen(release, path) as fleet:
        assert fleet.request(SetStock("tea", tuple(cell), quantity)).accepted
    with reopen(release, path) as fleet:
        assert_holds(fleet, content)
        assert all(fleet.request(request).repeated for request in REQUESTS[release].values())


@second_only
def test_its_actions_tallies_hold_ups_and_chronicle_come_back(release, tmp_path):
    path = release.state_file(tmp_path)
    with closing(sqlite3.connect(path)) as database:
        rows = database.execute("SELECT entries FROM chronicle ORDER BY position").fetchall()
    chronicle = [line for (entries,) in rows for line in entries.splitlines()]
    with reopen(release, path) as fleet:
        past = fleet.past()
    for name, entries in (release.read("state-past.yaml") | {"chronicle": chronicle}).items():
        assert past[name][: len(entries)] == entries, name


@second_only
def test_its_faults_can_be_ticked_off(fleet, content):
    assert [fleet.request(TickOff(name)).accepted for name in content["to tick off"]] == [True] * 2
    assert not fleet.content()["to tick off"]


def test_its_closed_cells_can_be_opened(fleet, content):
    assert fleet.request(OpenCells(list(map(tuple, content["floor"]["closed"])))).accepted
    assert not fleet.content()["floor"]["closed"]


def test_the_first_has_a_key_for_every_kind_of_request_of_its_release():
    calls = FIRST.read("surface.yaml")["python"]["calls"]
    kinds = {name for name, call in calls.items() if "key" in call["names"]}
    assert {type(request).__name__ for request in KEYED.values()} == kinds


def test_a_retry_is_repeated_and_changes_nothing(release, fleet, content):
    for name, request in REQUESTS[release].items():
        reply = fleet.request(request)
        assert (reply.accepted, reply.repeated) == (True, True), (name, reply)
    assert_holds(fleet, content)


def test_an_order_that_came_with_a_key_is_known_without_it(fleet):
    assert fleet.request(replace(KEYED["place"], key="")).repeated


def test_another_request_under_a_stored_key_or_id_is_a_conflict(release, fleet, content):
    sent = REQUESTS[release].values()
    others = [CancelOrder("rush-0", key=each.key) for each in sent if each.key]
    others += [
        replace(KEYED["add"], items=["rice"]),
        replace(KEYED["stock"], quantity=10),
        *(replace(order, priority=50) for order in sent if not order.key),
    ]
    assert [each for each in others if fleet.request(each).refusal != "conflict"] == []
    assert_holds(fleet, content)


def test_a_removed_robot_stays_out_when_it_reports(fleet):
    fleet.switch_on("removed", (13, 8))
    fleet.step(3)
    assert "removed" not in fleet.content()["robots"]


def test_a_completed_order_reopens_and_a_new_one_comes_last(fleet, content):
    assert fleet.request(AddItems("late", ["rice"])).accepted
    assert fleet.request(NewOrder("new", ["rice"])).accepted
    found = fleet.content()
    assert found["orders"]["late"]["items"][1][:4] == ["late/1", "rice", [10, 2], 1]
    assert found["orders"]["new"]["serial"] == len(content["orders"])
    assert found["totals"]["completed"] == content["totals"]["completed"]


@pytest.mark.parametrize("downtime", [0, 1, 5])
@pytest.mark.parametrize("strategy", ["adaptive", "coop-tp"])
def test_the_robots_go_on_and_finish_each_order_once(
    release, content, world, tmp_path, strategy, downtime
):
    with reopen(release, release.state_file(tmp_path), strategy) as fleet:
        for name, state in world["robots"].items():
            fleet.switch_on(name, **state)
        # With no server, robots still carry out what was released to them.
        for _ in range(downtime):
            fleet.drive()
        fleet.talk()
        held = [name for name, terms in content.get("terms", {}).items() if terms["hold"]]
        for request in Resume(), *map(SealOrder, held):
            assert fleet.request(request).accepted
        for _ in range(40):
            fleet.step(25)
            end = fleet.content()
            if end["totals"]["completed"] == len(content["orders"]) - 1:
                break

    states = {name: order["state"] for name, order in end["orders"].items()}
    assert states == dict.fromkeys(content["orders"], "completed") | {"cancelled": "cancelled"}
    items = [item for order in content["orders"].values() for item in order["items"]]
    skus = {name: sku for name, sku, _, _, state, _ in items if state != "removed"}
    for action in "pick", "deliver":
        since = [name for _, kind, names, _ in fleet.done if kind == action for name in names]
        assert sorted(world[action] + since) == sorted(skus)
    returns = sorted(name for *_, names in fleet.done for name in names)
    unwanted = sorted(name for name, *_, state, _ in items if state in ("returning", "stranded"))
    assert returns == unwanted != []
    taken = Counter(skus.values())
    for sku, full in {"tea": 50, "soap": 50, "thé 007": 9}.items():
        assert sum(quantity for _, quantity in end["stock"][sku]) == full - taken[sku]
    for name, order in content["orders"].items():
        assert end["orders"][name]["history"][: len(order["history"])] == order["history"]
    workers = {robot for robot, kind, *_ in fleet.done if kind == "pick"}
    assert not workers & {"paused", "drained"}


def test_its_finished_orders_can_be_pruned_and_their_ids_used_again(fleet, content, world):
    assert fleet.prune(before=0) == 0
    fleet.prune(before=world["now"] + 1)
    found = fleet.content()
    assert set(content["orders"]) - set(found["orders"]) >= {"late"}
    unfinished = {name for name, each in content["orders"].items() if each["finished"] is None}
    assert unfinished <= set(found["orders"])
    assert found["totals"] == content["totals"]
    assert fleet.request(KEYED["place"]).repeated
    reply = fleet.request(UNKEYED["late"])
    assert (reply.accepted, reply.repeated) == (True, False)
    assert fleet.content()["orders"]["late"]["serial"] == len(content["orders"])


@second_only
def test_flowtime_in_seconds_follows_each_pace_that_the_file_has_had(release, tmp_path):
    timeline = Timeline((Leg(0, 1e9, 0.5), Leg(20, 1e9 + 100, 0.25)))
    with closing(sqlite3.connect(path := release.state_file(tmp_path))) as file, file:
        file.execute("REPLACE INTO facts VALUES ('host:timeline', ?)", (json.dumps(timeline.legs),))
    with open_store(path) as file:
        done = [each for each in file.page(OrderQuery(limit=1000)) if each.completion]
        spans = [(each.release, each.release + each.completion.flowtime) for each in done]
        assert any(first < 20 < last for first, last in spans)
        seconds = sum(timeline.seconds_between(*span) for span in spans)
        assert file.load().totals.flowtime_seconds == pytest.approx(seconds)
