"""A lane graph's places get other numbers when it is edited, and the store follows them."""

import json
from contextlib import closing

import pytest

from dmapd_fleet import CloseCells, NewOrder, SetStock
from dmapd_fleet.core.coordinator.recovery.site_numbering import Landmark, Renumbering, is_gone
from dmapd_fleet.core.coordinator.recovery.site_outline import outline_of
from dmapd_fleet.core.model.digests import floor_digest
from dmapd_fleet.core.protocol.follower import Follower
from dmapd_fleet.files.errors import InputError
from dmapd_fleet.files.scenarios.reader import load_scenario
from dmapd_fleet.files.state import upkeep
from test.core.rig import Rig
from test.files.state.stores import SITE, connect
from test.storeys import storeys

SKUS = {"tea": {"cell": "hall", "quantity": 9}}


def site(folder, **changes):
    (path := folder / "site.yaml").write_text(json.dumps(storeys(folder, skus=SKUS, **changes)))
    return load_scenario(path)


def prepare(state, scenario):
    """A token server does this when it wins a database's lock."""
    if isinstance(state, str):
        with closing(connect(state)) as database:
            database.prepare(outline_of(scenario.site, scenario.robots))


def restart(rig, scenario):
    """The robot's agent is restarted too, at the robot's start."""
    rig.server.close()
    prepare(rig.path, scenario)
    rig.scenario, rig.robots = scenario, {"r1": Follower("r1", scenario.robots[0].start, 10**6)}
    rig.start()
    return scenario.site.graph


def test_all_that_is_stored_keeps_its_place(state, tmp_path):
    before = site(tmp_path)
    prepare(state, before)
    rig = Rig(before, path=state)
    assert rig.request(NewOrder("old", ["tea"])).accepted
    rig.until(lambda: rig.fleet.order("old").state == "completed")
    rig.step(5)
    for request in SetStock("jam", "attic", 0), CloseCells(["nook"]), NewOrder("new", ["bay"]):
        assert rig.request(request).accepted
    rig.step(2)

    after = site(tmp_path, first={"porch": (-3, 0)}, map={"radius": 0.6})
    assert floor_digest(after.site) != floor_digest(before.site)
    label = restart(rig, after).label
    stock = {
        sku: (label(its[0].cell), its[0].quantity) for sku, its in rig.fleet.dispensers().items()
    }
    assert stock == {"tea": ("hall", 8), "jam": ("attic", 0)}
    assert list(map(label, rig.fleet.closed)) == ["nook"]
    for name, place in ("old", "hall"), ("new", "bay"):
        order = rig.fleet.order(name)
        assert (label(order.items[0].cell), label(order.station)) == (place, "pack")
    rig.until(lambda: rig.fleet.order("new").state == "completed")
    assert [label(each.cell) for each in rig.faults("empty")] == ["attic"]
    assert rig.request(SetStock("jam", "attic", 5)).accepted
    rig.step()
    assert not rig.faults("empty")
    rig.server.close()


def test_a_closed_place_that_is_gone_needs_a_person(tmp_path):
    rig = Rig(site(tmp_path), path=tmp_path / "fleet.db")
    assert rig.request(CloseCells(["attic~shelf:3"])).accepted
    assert rig.request(NewOrder("o1", ["pack~hall:3"])).accepted
    rig.step(3)
    whole = site(tmp_path, map={"whole_edges": True})
    with pytest.raises(InputError, match=r"attic~shelf:3 have moved or are gone.*dmapd migrate"):
        restart(rig, whole)
    upkeep.migrate(rig.path, whole)
    restart(rig, whole)
    rig.step(30)
    assert not rig.fleet.closed and "closed cells are no longer on the floor" in rig.notices[0]
    assert rig.states("o1") == ["waiting"] and rig.fleet.order("o1").reason
    with pytest.raises(InputError, match="one floor is a grid and the other a lane graph"):
        restart(rig, SITE)


def test_a_position_counts_for_more_than_a_name():
    before = [
        Landmark(name, "", x, 0) for name, x in (("0", 0), ("1", 100), ("2", 200), ("a", 300))
    ]
    now = [Landmark(name, "", x, 0) for name, x in (("a", 350), ("0", 100), ("1", 200))]
    new = Renumbering(before, now)
    assert [new((n, 0)) for n in (1, 2, 3)] == [(1, 0), (2, 0), (0, 0)]
    assert is_gone(new((0, 0))) and is_gone(new.exactly((3, 0)))
