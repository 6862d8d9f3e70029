"""A state file that release 31ac15a wrote opens whole, and its work is finished once.

`record.py` played `shift.py` with the release's code and dumped the file as `state.sql`.
`state-content.yaml` is what the release read back from it, and `state-world.yaml` what the robots
held and had done when the server stopped.
"""

from collections import Counter
from contextlib import closing
from dataclasses import replace

import pytest

from dmapd_fleet import AddItems, CancelOrder, NewOrder, Resume, SetStock
from test.release import stored
from test.release.internals import Fleet
from test.release.shift import KEYED, UNKEYED

CONTENT, WORLD = stored.read("state-content.yaml"), stored.read("state-world.yaml")
# A restart takes unreleased picks back. The release said "picking" until its first round.
for name, state in {"grown": "delivering", "rush-6": "waiting", "rush-15": "waiting"}.items():
    CONTENT["orders"][name]["state"] = state
CONTENT["orders"]["rush-15"]["reason"] = "waiting for a robot"


def reopen(path, strategy="adaptive"):
    fleet = Fleet(stored.SITE, path, strategy)
    fleet.now = WORLD["now"]
    return closing(fleet)


@pytest.fixture
def fleet(tmp_path):
    with reopen(stored.state_file(tmp_path)) as fleet:
        yield fleet


def test_all_of_it_comes_back(fleet):
    content = fleet.content()
    assert content == CONTENT
    assert list(content["orders"]) == list(CONTENT["orders"])
    assert fleet.recall("clock") == WORLD["clock"]


def test_all_of_it_is_still_there_once_this_version_has_written_to_it(tmp_path):
    path = stored.state_file(tmp_path)
    with reopen(path) as fleet:
        assert fleet.request(SetStock("tea", (3, 2), 48)).accepted
    with reopen(path) as fleet:
        assert fleet.content() == CONTENT
        assert all(fleet.request(request).repeated for request in KEYED.values())


def test_it_has_a_key_for_every_kind_of_request_of_the_release():
    calls = stored.read("surface.yaml")["python"]["calls"]
    kinds = {name for name, call in calls.items() if "key" in call["names"]}
    assert {type(request).__name__ for request in KEYED.values()} == kinds


@pytest.mark.parametrize("name", [*KEYED, *UNKEYED])
def test_a_retry_is_repeated_and_changes_nothing(fleet, name):
    reply = fleet.request((KEYED | UNKEYED)[name])
    assert (reply.accepted, reply.repeated) == (True, True), reply
    assert fleet.content() == CONTENT


def test_an_order_that_came_with_a_key_is_known_without_it(fleet):
    assert fleet.request(replace(KEYED["place"], key="")).repeated


def test_another_request_under_a_stored_key_or_id_is_a_conflict(fleet):
    others = [CancelOrder("rush-0", key=key) for key in KEYED]
    others += [
        replace(KEYED["add"], items=["rice"]),
        replace(KEYED["stock"], quantity=10),
        *(replace(order, priority=50) for order in UNKEYED.values()),
    ]
    assert [each for each in others if fleet.request(each).refusal != "conflict"] == []
    assert fleet.content() == CONTENT


def test_a_removed_robot_stays_out_when_it_reports(fleet):
    fleet.switch_on("removed", (13, 8))
    fleet.step(3)
    assert "removed" not in fleet.content()["robots"]


def test_a_completed_order_reopens_and_a_new_one_comes_last(fleet):
    assert fleet.request(AddItems("late", ["rice"])).accepted
    assert fleet.request(NewOrder("new", ["rice"])).accepted
    content = fleet.content()
    assert content["orders"]["late"]["items"][1][:4] == ["late/1", "rice", [10, 2], 1]
    assert content["orders"]["new"]["serial"] == len(CONTENT["orders"])
    assert content["totals"]["completed"] == CONTENT["totals"]["completed"]


@pytest.mark.parametrize("downtime", [0, 1, 5])
@pytest.mark.parametrize("strategy", ["adaptive", "coop-tp"])
def test_the_robots_go_on_and_finish_each_order_once(tmp_path, strategy, downtime):
    with reopen(stored.state_file(tmp_path), strategy) as fleet:
        for name, state in WORLD["robots"].items():
            fleet.switch_on(name, **state)
        # With no server, robots still carry out what was released to them.
        for _ in range(downtime):
            fleet.drive()
        fleet.talk()
        assert fleet.request(Resume()).accepted
        for _ in range(40):
            fleet.step(25)
            end = fleet.content()
            if end["totals"]["completed"] == len(CONTENT["orders"]) - 1:
                break

    states = {name: order["state"] for name, order in end["orders"].items()}
    assert states == dict.fromkeys(CONTENT["orders"], "completed") | {"cancelled": "cancelled"}
    items = [item for order in CONTENT["orders"].values() for item in order["items"]]
    skus = {name: sku for name, sku, _, _, state, _ in items if state != "removed"}
    for action in "pick", "deliver":
        since = [name for _, kind, names, _ in fleet.done if kind == action for name in names]
        assert sorted(WORLD[action] + since) == sorted(skus)
    returns = [name for *_, names in fleet.done for name in names]
    assert returns == [name for name, *_, state, _ in items if state == "returning"] != []
    taken = Counter(skus.values())
    for sku, full in {"tea": 50, "soap": 50, "thé 007": 9}.items():
        assert sum(quantity for _, quantity in end["stock"][sku]) == full - taken[sku]
    for name, order in CONTENT["orders"].items():
        assert end["orders"][name]["history"][: len(order["history"])] == order["history"]
    workers = {robot for robot, kind, *_ in fleet.done if kind == "pick"}
    assert not workers & {"paused", "drained"}


def test_its_finished_orders_can_be_pruned_and_their_ids_used_again(fleet):
    assert fleet.prune(before=0) == 0
    fleet.prune(before=WORLD["now"] + 1)
    content = fleet.content()
    assert set(CONTENT["orders"]) - set(content["orders"]) >= {"late"}
    assert {name for name, each in CONTENT["orders"].items() if each["finished"] is None} <= set(
        content["orders"]
    )
    assert content["totals"] == CONTENT["totals"]
    assert fleet.request(KEYED["place"]).repeated
    reply = fleet.request(UNKEYED["late"])
    assert (reply.accepted, reply.repeated) == (True, False)
    assert fleet.content()["orders"]["late"]["serial"] == len(CONTENT["orders"])
