"""What is particular to the SQLite file: its lock, its disk, damage to it and its upgrades."""

import fcntl
import os
import resource
import signal
import sqlite3
import struct
from contextlib import closing, contextmanager
from functools import partial
from pathlib import Path

import pytest

from dmapd_fleet import (
    AddItems,
    InputError,
    NewOrder,
    Refusal,
    load_scenario,
)
from dmapd_fleet.bringup.environment import default_state_file
from dmapd_fleet.core.model.order_query import OrderQuery
from dmapd_fleet.files.state import disk, state_file
from dmapd_fleet.files.state.schema import FORMAT
from dmapd_fleet.files.state.store import CorruptRecord
from test.core.rig import Rig
from test.core.scenes import scene
from test.files.state.backups import back_up
from test.files.state.stores import SITE, everything, place
from test.release.stored import RELEASES

STORED = Path(__file__).with_name("stored")


@pytest.fixture
def path(tmp_path):
    return tmp_path / "fleet.db"


def test_a_second_server_on_the_same_file_is_refused(path):
    first = Rig(SITE, path=path)
    with pytest.raises(InputError, match="another token server"):
        Rig(SITE, path=path)
    assert place(first, "a").accepted


def newer(path):
    Rig(SITE, path=path).server.close()
    with closing(sqlite3.connect(path)) as database:
        database.execute(f"PRAGMA user_version = {FORMAT + 1}")


def foreign(path):
    with closing(sqlite3.connect(path)) as database:
        database.execute("CREATE TABLE recipes (name)")


def another_sites(path):
    rig = Rig(scene((20, 20), [(15, 15)]), path=path)
    rig.step(3)
    rig.server.close()


def truncated(path, end=5000):
    Rig(SITE, path=path).server.close()
    path.write_bytes(path.read_bytes()[:end])


def overwritten(path):
    Rig(SITE, path=path).server.close()
    content = path.read_bytes()
    path.write_bytes(content[: 2 * 4096] + b"\xff" * 4096 + content[3 * 4096 :])


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (newer, f"format {FORMAT + 1}"),
        (foreign, "not a dmapd_fleet state file"),
        (lambda path: path.write_text("format: 1\n"), "not a dmapd_fleet state file"),
        (another_sites, "another site"),
        (truncated, "cut short"),
        (lambda path: truncated(path, -100), "cut short"),
        (lambda path: truncated(path, -4096), "malformed"),
        (lambda path: truncated(path, 0), "it is empty"),
        (overwritten, "damaged"),
    ],
)
def test_a_file_that_is_not_ours_to_use_is_refused_untouched(path, make, cause):
    make(path)
    before = path.read_bytes()
    with pytest.raises(InputError, match=cause):
        Rig(SITE, path=path)
    assert path.read_bytes() == before


@pytest.fixture
def usual_umask():
    before = os.umask(0o022)
    yield
    os.umask(before)


def open_to_others(folder):
    return [each.name for each in folder.rglob("*") if each.stat().st_mode & 0o077]


def test_a_new_file_and_its_folder_are_private(tmp_path, usual_umask):
    rig = Rig(SITE, path=tmp_path / "new" / "fleet.db")
    place(rig, "a")
    back_up(rig.path)
    assert len(list(rig.path.parent.glob("fleet.db*"))) == 4
    assert open_to_others(tmp_path) == []


@pytest.mark.parametrize("release", RELEASES)
def test_the_files_of_a_release_are_made_private(tmp_path, usual_umask, release):
    path = release.state_file(tmp_path)
    Path(f"{path}.format-1").write_bytes(path.read_bytes())
    with closing(sqlite3.connect(path)) as earlier:
        earlier.executescript("REPLACE INTO facts VALUES ('host:note', 'in the log')")
        assert len(open_to_others(tmp_path)) == 4
        Rig(load_scenario(release.site), path=path)
        assert open_to_others(tmp_path) == []


@pytest.mark.parametrize("exists", [False, True])
def test_the_default_folder_is_private(tmp_path, usual_umask, monkeypatch, exists):
    monkeypatch.setenv("ROS_HOME", str(tmp_path))
    if exists:
        (tmp_path / "dmapd_fleet").mkdir()
    assert Path(default_state_file("")).parent.stat().st_mode & 0o777 == 0o700


def test_a_pruned_order_leaves_no_metadata_in_the_file(path):
    rig = Rig(SITE, path=path)
    assert rig.request(NewOrder("a", ["tea"], (7, 0), metadata={"name": "Ada Quill"})).accepted
    rig.step(25)
    rig.restart()
    assert b"Ada Quill" in path.read_bytes()
    assert rig.server.prune(before=26)
    rig.server.close()
    assert b"Ada Quill" not in path.read_bytes()


def test_a_network_file_system_is_named_and_nothing_is_made_there(tmp_path, monkeypatch):
    mounts, share = tmp_path / "mounts", tmp_path / "our share"
    escaped = str(share).replace(" ", r"\040")
    mounts.write_text(
        f"/dev/sda1 / ext4 rw 0 0\nsystemd-1 {escaped} autofs rw 0 0\n"
        f"nas:/export {escaped} nfs4 rw,vers=4.2 0 0\n/dev/sdb1 {escaped}/local xfs rw 0 0\n"
    )
    monkeypatch.setattr(disk, "MOUNTS", mounts)
    (tmp_path / "link").symlink_to(share)
    for folder in share, tmp_path / "link":
        with pytest.raises(InputError, match=r"network file system \(nfs4\).*local disk"):
            Rig(SITE, path=folder / "fleet.db")
    assert not share.exists()
    assert place(Rig(SITE, path=share / "local" / "fleet.db"), "a").accepted


def test_a_lock_that_collides_with_sqlites_is_explained(path, monkeypatch):
    """NFS turns `flock` into such a lock on the whole file."""
    Rig(SITE, path=path).server.close()
    monkeypatch.setattr(sqlite3, "connect", partial(sqlite3.connect, timeout=0))
    with path.open("r+b") as file:
        fcntl.fcntl(file, fcntl.F_OFD_SETLK, struct.pack("hhqqi4x", fcntl.F_WRLCK, 0, 0, 0, 0))
        with pytest.raises(InputError, match=r"any program that has it open.*network file system"):
            Rig(SITE, path=path)


def test_a_log_whose_file_has_gone_is_not_taken_for_a_new_fleet(path):
    log = path.with_name("fleet.db-wal")
    log.write_bytes(b"recent changes")
    with pytest.raises(InputError, match="it is missing"):
        Rig(SITE, path=path)
    assert (path.exists(), log.read_bytes()) == (False, b"recent changes")


def test_damage_that_is_met_later_is_reported_and_the_fleet_runs_on(path):
    rig = Rig(SITE, path=path)
    place(rig, "old")
    rig.step(25)
    with closing(sqlite3.connect(path)) as database, database:
        database.execute("UPDATE orders SET record = substr(record, 1, 50)")
    with pytest.raises(CorruptRecord):
        rig.server.page()
    for reply in rig.server.find("old")[0], rig.request(AddItems("old", ["tea"])):
        assert (reply.refusal, reply.reason) == (Refusal.UNAVAILABLE, rig.server.damage)
    assert place(rig, "new").accepted
    rig.step(30)
    assert rig.items("deliver") == everything(["new", "old"])


@contextmanager
def no_writes():
    """The kernel refuses every write to a file, as it does on a full disk."""
    handler = signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (0, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
        signal.signal(signal.SIGXFSZ, handler)


def test_while_writes_fail_nothing_is_accepted_or_released_and_nothing_is_lost(path):
    rig = Rig(SITE, path=path)
    place(rig, "a")
    rig.step(6)
    with no_writes():
        reply = place(rig, "b")
        rig.step(5)
        done = len(rig.done)
        rig.step(20)
    assert (reply.refusal, len(rig.done)) == (Refusal.UNAVAILABLE, done)
    assert place(rig, "c").accepted
    rig.step(60)
    rig.restart()
    assert rig.items("pick") == rig.items("deliver") == everything("ac")
    assert [each.id for each in rig.server.page(OrderQuery(state="completed"))] == ["a", "c"]


def test_a_nearly_full_disk_refuses_new_orders_and_finishes_those_in_hand(path, monkeypatch):
    rig = Rig(SITE, path=path)
    place(rig, "a")
    monkeypatch.setattr(state_file, "RESERVE_BYTES", 1 << 60)
    assert "nearly full" in place(rig, "b").reason
    rig.step(25)
    assert rig.items("deliver") == everything("a")


def test_a_stored_file_of_format_1_opens_whole(path):
    """The file must never be made anew: it stands for those that users have."""
    with closing(sqlite3.connect(path)) as database:
        database.executescript((STORED / "format-1.sql").read_text())
    rig = Rig(SITE, path=path)
    orders = {each.id: [item.state for item in each.items] for each in rig.server.page()}
    assert orders["done"] == ["delivered", "delivered"]
    assert "on_board" in orders["begun"]
    assert set(rig.fleet.closed) == {(4, 3)}
    assert rig.request(AddItems("begun", ["tea"], key="once")).repeated
    rig.now = 100
    for name, robot in rig.fleet.robots.items():
        rig.robots[name].stand(robot.cell)
    rig.step(80)
    assert rig.server.totals().completed == len(orders) == 4
    with closing(sqlite3.connect(f"{path}.format-1")) as copy:
        assert copy.execute("PRAGMA user_version").fetchone() == (1,)
        assert copy.execute("SELECT count(*) FROM orders").fetchone() == (4,)


def layout(path):
    """Each table's columns, and each index."""
    with closing(sqlite3.connect(path)) as database:
        listed = "SELECT type, name FROM sqlite_master WHERE name != 'witness' ORDER BY name"
        return {
            name: [
                row[1 if kind == "table" else 2]
                for row in database.execute(f"PRAGMA {kind}_info({name})")
            ]
            for kind, name in database.execute(listed).fetchall()
        }


@pytest.mark.parametrize("release", RELEASES)
def test_an_upgraded_file_has_the_tables_of_a_new_one(tmp_path, release):
    old, new = release.state_file(tmp_path), tmp_path / "new.db"
    for each in old, new:
        state_file.StateFile(each).close()
    assert layout(old) == layout(new)
