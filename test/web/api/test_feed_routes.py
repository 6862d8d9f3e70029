"""The feed and the search for orders over HTTP."""

import json
from concurrent.futures import ThreadPoolExecutor

import pytest


def test_a_waiting_reader_gets_the_next_event_with_its_orders_time_and_revision(fleet):
    page = fleet.get("/feed", after="latest")
    assert page["events"] == []
    with ThreadPoolExecutor() as pool:
        waiting = pool.submit(fleet.get, "/feed", after=page["next"], wait=50, limit=1)
        fleet.post("/orders", {"id": "fed", "items": ["tea"]})
        (first,) = waiting.result()["events"]
    order = fleet.completed("fed")
    events = fleet.get("/feed", after=page["next"], limit=1000)["events"]
    own = [each for each in events if each["order"] == "fed"]
    assert (events[0], own[-1]["revision"]) == (first, order["revision"])
    assert [each["time"] for each in own] == [each["time"] for each in order["history"]]
    text = fleet.http.get("/feed/stream", params={"after": page["next"], "seconds": 0}).text
    streamed = [json.loads(line[6:]) for line in text.splitlines() if line.startswith("data: ")]
    assert streamed[: len(events)] == events


@pytest.mark.parametrize("path", ["/feed", "/feed/stream"])
@pytest.mark.parametrize(("cursor", "status"), [("1-0123456789ab", 410), ("7", 422), ("\0", 422)])
def test_a_cursor_of_another_history_is_gone(fleet, path, cursor, status):
    response = fleet.http.get(path, params={"after": cursor})
    assert (response.status_code, response.json()["field"]) == (status, "after")


def test_orders_are_found_by_metadata_and_time(fleet):
    for name, wave in ("w1", 1), ("w2", 2), ("w3", 2):
        fleet.post("/orders", {"id": name, "items": ["tea"], "metadata": {"a&b": {"wave": wave}}})
        fleet.completed(name)
    w3 = fleet.get("/orders/w3")

    def found(**query):
        return [each["id"] for each in fleet.all_orders(metadata="a&b.wave=2", limit=1, **query)]

    assert found() == ["w2", "w3"]
    assert found(finished_from=w3["finished_time"]) == ["w3"]
    assert found(released_before=w3["release_time"].replace("Z", " 00:00")) == ["w2"]
    for field, value in ("metadata", "wave"), ("finished_from", "2030-01-01T00:00"):
        assert fleet.http.get("/orders", params={field: value}).json()["field"] == field
