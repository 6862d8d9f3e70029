"""Every restore is recognised, and nothing else is taken for one."""

import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest

from dmapd_fleet.core.coordinator.recovery.records import Records, SiteListing
from dmapd_fleet.files.state import disk, upkeep
from test.files.state.stores import open_store
from test.release.stored import RELEASES, SECOND

SERVER = """
import sys
from pathlib import Path
from test.files.state.test_witness import open_store, work
with open_store(Path(sys.argv[1])) as file:
    for line in sys.stdin:
        work(file, int(line))
        print(flush=True)
"""


def work(file, steps):
    """As a server does. Each step writes some 20 pages, so the log starts over every 50 or so."""
    now = file.load().now
    for step in range(1, steps + 1):
        layout = SiteListing(set(), {}, set()) if step == 1 else None
        file.save(Records(now + step, layout=layout), [f"{now + step}" * 20_000], kept_steps=5)


def run(path, steps=3):
    with open_store(path) as file:
        work(file, steps)


def look(path):
    """Whether it is taken for a backup, and how far it had come."""
    with open_store(path) as file:
        records = file.load()
    return records.is_backup, records.now


@pytest.fixture
def path(tmp_path):
    return tmp_path / "state" / "fleet.db"


@pytest.fixture
def server(path):
    """A process of its own, so that it can be killed and its files can be copied."""

    class Server(subprocess.Popen):
        def work(self, steps):
            print(steps, file=self.stdin, flush=True)
            assert self.stdout.readline()

        def crash(self):
            self.kill()
            self.wait()

    options = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    root = Path(__file__).parents[3]
    with Server([sys.executable, "-c", SERVER, path], cwd=root, **options) as process:
        yield process
        process.kill()


def sqlite_backup(path, copy):
    with closing(sqlite3.connect(path)) as source, closing(sqlite3.connect(copy)) as target:
        source.backup(target)


def vacuum_into(path, copy):
    with closing(sqlite3.connect(path)) as source:
        source.execute("VACUUM INTO ?", (str(copy),))


COPIES = [shutil.copy2, sqlite_backup, vacuum_into, upkeep.back_up]


@pytest.mark.parametrize("put_back", [shutil.copyfile, shutil.copy2, shutil.move, upkeep.restore])
@pytest.mark.parametrize("copy", COPIES)
def test_a_copy_of_any_kind_is_recognised(path, tmp_path, copy, put_back):
    run(path)
    copy(path, tmp_path / "copy")
    run(path, 1)
    put_back(tmp_path / "copy", path)
    assert look(path) == (True, 3)


@pytest.mark.parametrize("copy", COPIES)
def test_so_is_one_on_another_machine(path, tmp_path, copy):
    run(path)
    copy(path, tmp_path / "elsewhere.db")
    assert look(tmp_path / "elsewhere.db") == (True, 3)


@pytest.mark.parametrize("emptied", [False, True], ids=["over the folder", "in its place"])
def test_so_is_a_copy_of_the_whole_folder(path, tmp_path, emptied):
    run(path)
    if emptied and not disk.birth_time(path):
        pytest.skip("this file system keeps no birth times")
    shutil.copytree(path.parent, tmp_path / "copy")
    run(path)
    if emptied:
        shutil.rmtree(path.parent)
    shutil.copytree(tmp_path / "copy", path.parent, dirs_exist_ok=True)
    assert look(path) == (True, 3)


def test_so_is_a_later_copy_after_an_earlier_one_was_restored(path):
    run(path)
    earlier = path.read_bytes()
    run(path, 20)
    later = path.read_bytes()
    path.write_bytes(earlier)
    run(path)
    path.write_bytes(later)
    assert look(path) == (True, 23)


@pytest.mark.parametrize(("copy", "lost"), [(sqlite_backup, 120), (upkeep.back_up, 2)])
def test_a_copy_is_not_mixed_with_the_log_that_a_crash_left(path, tmp_path, server, copy, lost):
    server.work(10)
    copy(path, tmp_path / "copy")
    server.work(lost)
    server.crash()
    log = Path(f"{path}-wal").read_bytes()
    shutil.copyfile(tmp_path / "copy", path)
    assert look(path) == (True, 10)
    assert Path(f"{path}-wal.replaced").read_bytes() == log


def test_a_copy_that_is_put_back_with_its_own_log_keeps_it(path, tmp_path, server):
    server.work(10)
    parts = {each: each.read_bytes() for each in (path, Path(f"{path}-wal"))}
    server.work(120)
    server.crash()
    for each, content in parts.items():
        each.write_bytes(content)
    assert look(path) == (True, 10)


def test_it_stays_a_backup_until_the_coordinator_has_saved(path):
    run(path)
    copy = path.read_bytes()
    run(path)
    path.write_bytes(copy)
    with open_store(path) as file:
        file.set_fact("host:clock", "0")
        assert file.load().is_backup
    assert look(path) == look(path) == (True, 3)
    run(path, 1)
    assert look(path) == (False, 4)


@pytest.mark.parametrize("witness_lags", [False, True], ids=["killed", "power cut"])
def test_a_crash_is_no_restore(path, server, witness_lags):
    server.work(5)
    (then,) = path.parent.glob(".*-witness/*")
    server.work(120)
    server.crash()
    if witness_lags:
        next(then.parent.iterdir()).rename(then)
    assert look(path) == (False, 125)


def test_nor_is_a_restart_a_move_a_chmod_or_a_fresh_start(path, tmp_path):
    run(path)
    assert look(path) == look(path) == (False, 3)
    path = path.parent.rename(tmp_path / "moved") / path.name
    for each in path.parent.rglob("*"):
        each.chmod(0o770)
    (tmp_path / "link").symlink_to(path)
    run(tmp_path / "link")
    assert look(path) == (False, 6)
    path.rename(tmp_path / "old")
    assert look(path) == look(path) == (False, 0)


@pytest.mark.parametrize("release", RELEASES)
def test_nor_is_an_upgrade_though_going_back_before_it_is(tmp_path, release):
    path = release.state_file(tmp_path)
    before, now = path.read_bytes(), release.read("state-world.yaml")["now"]
    assert look(path) == look(path) == (False, now)
    run(path)
    path.write_bytes(before)
    assert look(path) == (True, now)


def test_a_backup_made_as_the_second_release_said_is_recognised(tmp_path):
    sqlite_backup(SECOND.state_file(tmp_path), tmp_path / "copy")
    assert look(tmp_path / "copy") == look(tmp_path / "copy") == (True, 100)
