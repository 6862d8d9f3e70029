"""`dmapd backup` and `dmapd restore`."""

import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest

from dmapd_fleet import NewOrder
from dmapd_fleet.core.model.order_query import OrderQuery
from dmapd_fleet.files.state.schema import FORMAT
from test.core.rig import Rig
from test.core.scenes import scene
from test.files.state.stores import open_store
from test.files.state.test_state_file import no_writes
from test.files.state.test_witness import sqlite_backup
from test.release.stored import RELEASES

SITE = scene((8, 4), [(0, 0)])


def place(rig, name):
    assert rig.request(NewOrder(name, [(5, 2)], (7, 0))).accepted


def read(path):
    """Whether it is taken for a backup, and its orders."""
    with open_store(Path(path)) as file:
        return file.load().is_backup, [order.id for order in file.page(OrderQuery())]


def files(folder):
    return {each: each.read_bytes() for each in folder.rglob("*") if each.is_file()}


@pytest.fixture
def rig(dmapd, tmp_path):
    """A running fleet with two orders, of which `copy` has the first."""
    rig = Rig(SITE, path=tmp_path / "fleet.db")
    place(rig, "a")
    assert dmapd("backup fleet.db copy") == (0, "Wrote copy: 1 order\n", "")
    place(rig, "b")
    with closing(rig.server):
        yield rig


def test_a_restore_keeps_the_backup_and_each_file_that_it_replaces(dmapd, rig, tmp_path):
    rig.server.close()
    copy = Path("copy").read_bytes()
    assert "fleet.db.replaced." in dmapd("restore copy fleet.db").out
    assert "fleet.db.replaced.2." in dmapd("restore copy fleet.db").out
    assert Path("copy").read_bytes() == copy
    assert not any(each.stat().st_mode & 0o077 for each in files(tmp_path))
    assert read("fleet.db") == (True, ["a"])
    assert read("fleet.db.replaced")[1] == ["a", "b"]


def test_a_restore_after_a_crash_keeps_the_log_and_can_be_undone(dmapd, rig):
    crashed = {each: each.read_bytes() for each in (rig.path, Path("fleet.db-wal"))}
    rig.server.close()
    for each, content in crashed.items():
        each.write_bytes(content)
    assert dmapd("restore copy fleet.db").status == 0
    assert read("fleet.db") == (True, ["a"])
    assert dmapd("restore fleet.db.replaced fleet.db").status == 0
    assert read("fleet.db") == (True, ["a", "b"])


@pytest.mark.parametrize("length", [0, 5000, None], ids=["empty", "cut short", "gone"])
def test_a_file_that_is_lost_can_be_restored(dmapd, rig, length):
    rig.server.close()
    rig.path.write_bytes(rig.path.read_bytes()[:length])
    if length is None:
        rig.path.rename("fleet.db-wal")
    assert dmapd("restore copy fleet.db").status == 0
    assert read("fleet.db") == (True, ["a"])


@pytest.mark.parametrize("how", ["sqlite3 .backup", "dmapd backup", "cp"])
@pytest.mark.parametrize("release", RELEASES)
def test_a_backup_of_a_release_is_restored(dmapd, tmp_path, release, how):
    path = release.state_file(tmp_path)
    before = path.read_bytes()
    if how == "cp":
        Path("copy").write_bytes(before)
    elif how == "dmapd backup":
        assert dmapd("backup fleet.db copy").status == 0
    else:
        sqlite_backup(path, "copy")
    assert dmapd("restore copy new/fleet.db").status == 0
    assert read("new/fleet.db") == (True, list(release.read("state-content.yaml")["orders"]))
    assert path.read_bytes() == before


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("backup fleet.db copy", "copy: it exists"),
        ("backup copy fleet.db", "fleet.db: it exists"),
        ("backup fleet.db fleet.db-wal", "SQLite needs this name"),
        ("backup fleet.db nowhere/new", "there is no folder nowhere"),
        ("backup missing new", "missing: no such file"),
        ("backup . new", "it is not a file"),
        ("backup site.yaml new", "site.yaml: this is not a dmapd_fleet state file"),
        ("restore missing fleet.db", "missing: no such file"),
        ("restore copy copy", "the same file"),
        ("restore copy site.yaml", "site.yaml: this is not a dmapd_fleet state file"),
        ("restore site.yaml fleet.db", "site.yaml: this is not a dmapd_fleet state file"),
    ],
)
def test_a_slip_destroys_nothing(dmapd, rig, tmp_path, line, cause):
    rig.server.close()
    Path("site.yaml").write_text("map: {width: 8, height: 4}\n" * 9)
    before = files(tmp_path)
    result = dmapd(line)
    assert (result.status, cause in result.err) == (2, True), result.err
    assert files(tmp_path) == before


@pytest.mark.parametrize("line", ["restore copy fleet.db", "restore fleet.db copy"])
def test_no_restore_touches_a_running_fleets_file(dmapd, rig, line):
    assert "fleet.db: a token server is using this" in dmapd(line).err
    place(rig, "c")
    rig.server.close()
    assert (read("fleet.db"), read("copy")) == ((False, ["a", "b", "c"]), (True, ["a"]))


def cut_short(path):
    path.write_bytes(path.read_bytes()[:-5000])


def overwritten(path):
    content = path.read_bytes()
    path.write_bytes(content[: 2 * 4096] + b"\xff" * 4096 + content[3 * 4096 :])


def changed_by(statement):
    def change(path):
        with closing(sqlite3.connect(path)) as database:
            database.executescript(statement)

    return change


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (cut_short, "damaged"),
        (overwritten, "damaged"),
        (changed_by("UPDATE orders SET record = substr(record, 1, 50)"), "damaged"),
        (changed_by(f"PRAGMA user_version = {FORMAT + 1}"), f"format {FORMAT + 1}"),
    ],
)
def test_a_bad_copy_is_not_restored(dmapd, rig, tmp_path, spoil, cause):
    rig.server.close()
    spoil(Path("copy"))
    before, result = files(tmp_path), dmapd("restore copy fleet.db")
    assert result.err.startswith("dmapd: copy: ") and cause in result.err
    assert files(tmp_path) == before


@pytest.mark.parametrize("spoil", [cut_short, overwritten])
def test_a_damaged_file_gives_no_backup(dmapd, rig, tmp_path, spoil):
    rig.server.close()
    spoil(rig.path)
    assert "fleet.db: it is damaged" in dmapd("backup fleet.db new").err
    assert not list(tmp_path.glob("*new*")) + list(tmp_path.glob(".dmapd*"))


def test_a_full_disk_leaves_no_part_of_a_backup(dmapd, rig, tmp_path):
    before = set(tmp_path.iterdir())
    with no_writes():
        result = dmapd("backup fleet.db new")
    assert "new: the backup cannot be written" in result.err
    assert set(tmp_path.iterdir()) == before


def test_a_backup_finishes_while_the_fleet_writes_and_holds_one_moment(rig):
    command = [sys.executable, "-m", "dmapd_fleet.cli.main", "backup", rig.path, "busy"]
    names = ["a", "b"]
    with subprocess.Popen(command) as backup:
        while backup.poll() is None:
            names.append(f"o{len(names)}")
            place(rig, names[-1])
    with open_store(Path("busy")) as file:
        found = [order.id for order in file.load().orders]
    assert backup.returncode == 0 and found == names[: len(found)] != names[:2]
