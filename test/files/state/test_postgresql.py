"""What is particular to PostgreSQL: who leads, and moving a fleet in and out of it."""

import time
from contextlib import closing
from dataclasses import asdict
from pathlib import Path

import pytest

from dmapd_fleet import InputError, load_scenario
from dmapd_fleet.cli.main import main
from dmapd_fleet.core.coordinator.recovery.site_outline import outline_of
from dmapd_fleet.core.model.order_query import OrderQuery
from dmapd_fleet.files.database_url import split_password
from dmapd_fleet.files.state.database import LeadershipLost
from dmapd_fleet.files.state.postgresql import PostgreSQL
from test.core.rig import Rig
from test.core.scenes import scene
from test.files.state.stores import SITE, connect, open_store, place
from test.release.stored import RELEASES


@pytest.fixture
def url(postgresql, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return postgresql.new_database()


def wait_for_turn(standby, patience):
    while not standby.try_to_lead(patience):
        time.sleep(0.01)


def content(state):
    with open_store(state) as store:
        records, orders = store.load(), store.page(OrderQuery(limit=1000))
        past = store.past.entries(0), store.past.tallies(range(100)), store.feed.actions(0, 1000)
        return asdict(records) | {"orders": list(map(asdict, orders)), "past": past}


def test_a_silent_leader_is_deposed_and_can_then_neither_write_nor_answer(url):
    rig = Rig(SITE, path=url)
    place(rig, "a")
    rig.server.database.announce_ready()
    with closing(PostgreSQL(url)) as standby:
        assert not any(standby.try_to_lead(3600) for _ in range(3))
        wait_for_turn(standby, 0.01)
    for attempt in lambda: place(rig, "b"), lambda: rig.server.find("a"), rig.step:
        with pytest.raises(LeadershipLost):
            attempt()
    rig.restart()
    assert list(rig.fleet.orders) == ["a"]


def test_a_leader_that_freezes_inside_a_transaction_is_deposed_too(url):
    with closing(connect(url)) as leader, closing(PostgreSQL(url)) as standby:
        leader.announce_ready()
        with pytest.raises(LeadershipLost), leader.transaction():
            leader.execute("UPDATE totals SET completed = 7")
            wait_for_turn(standby, 0.01)
        assert standby.execute("SELECT completed FROM totals") == [(0,)]


def test_a_leader_that_keeps_working_stays_and_counts_its_standbys(url):
    with closing(connect(url)) as leader, closing(PostgreSQL(url)) as standby:
        leader.announce_ready()
        for _ in range(5):
            assert not standby.try_to_lead(0)
            leader.execute("SELECT 1")
        leader.confirm()
        assert leader.standbys == 1


def test_a_standby_that_could_never_take_over_is_refused(url, postgresql):
    postgresql.run("CREATE USER stranger")
    with closing(connect(url)) as leader, closing(PostgreSQL(url + "&user=stranger")) as standby:
        leader.announce_ready()
        with pytest.raises(InputError, match="the same user"):
            wait_for_turn(standby, 0)


@pytest.mark.parametrize("release", RELEASES)
def test_a_releases_file_moves_to_postgresql_and_back_whole(url, tmp_path, release):
    for line in f"restore {release.state_file(tmp_path)} {url}", f"backup {url} copy":
        assert main(line.split()) == 0
    assert main(["restore", "copy", "again.db"]) == 0
    expected = content(tmp_path / "fleet.db") | {"is_backup": True}
    for each in url, tmp_path / "again.db":
        found = content(each)
        for action in *expected["past"][2], *found["past"][2]:
            action.cursor = ""  # Each upgrade begins a feed of its own.
        assert found == expected
    assert Rig(load_scenario(release.site), path=url).fleet.paused


def test_a_restore_keeps_what_it_replaces_and_the_tables_of_others(url, postgresql, capsys):
    postgresql.run("CREATE TABLE orders AS SELECT 'theirs' AS id", url)
    rig = Rig(SITE, path=url)
    place(rig, "a")
    assert main(["backup", url, "copy"]) == 0
    place(rig, "b")
    assert main(["restore", "copy", url]) == 2
    assert "stop it and its standbys" in capsys.readouterr().err
    rig.server.close()
    connect(url).close()
    while main(["restore", "copy", url]):
        assert "stop it and its standbys" in capsys.readouterr().err
    assert [each["id"] for each in content(url)["orders"]] == ["a"]
    assert [each["id"] for each in content(Path("postgresql.replaced"))["orders"]] == ["a", "b"]
    assert postgresql.run("SELECT id FROM public.orders", url) == [("theirs",)]
    assert not any(each.stat().st_mode & 0o077 for each in Path().iterdir())


def test_a_fleet_that_pg_restore_has_put_back_is_recognised(url, postgresql):
    rig = Rig(SITE, path=url)
    place(rig, "a")
    rig.restart()
    assert not rig.fleet.paused
    rig.server.close()
    postgresql.tool("pg_dump", "-Fc", "-f", "dump", url)
    postgresql.tool("pg_restore", "--clean", "-d", url, "dump")
    rig.start()
    assert (rig.fleet.paused, len(rig.faults("restore"))) == (True, 1)


def test_another_sites_database_is_refused_until_it_is_migrated(url):
    other = scene((20, 20), [(15, 15)])
    rig = Rig(other, path=url)
    rig.server.database.prepare(outline_of(other.site, other.robots))
    Path("site.yaml").write_text("format: 1\nmap: {width: 4, height: 4}\nrobots: [{id: x}]\n")
    small = load_scenario("site.yaml")
    with pytest.raises(InputError, match="another site"):
        rig.server.database.prepare(outline_of(small.site, small.robots))
    rig.server.database.execute("SELECT pg_advisory_unlock_all()")
    assert main(["migrate", url, "site.yaml"]) == 0
    rig.server.database.prepare(outline_of(small.site, small.robots))


def test_what_cannot_be_used_is_named_without_the_password(url, postgresql, capsys):
    secret = url.replace("fleet@", "fleet:hunter2@")
    latin = postgresql.new_database("ENCODING LATIN1 TEMPLATE template0")
    for words, cause in [
        (["backup", secret, "copy"], "holds no fleet"),
        (["backup", secret.replace("@/", "@/no"), "copy"], "does not exist"),
        (["backup", secret + "&colour=red", "copy"], "colour"),
        (["backup", latin, "copy"], "must be UTF8"),
        (["backup", secret, secret], "a backup is a file"),
        (["restore", "missing", secret], "no such file"),
        (["backup", "mysql://me:hunter2@host/db", "copy"], "starts with postgresql://"),
    ]:
        assert main(words) == 2
        said = capsys.readouterr().err
        assert cause in said and "hunter2" not in said, said
    assert list(Path().iterdir()) == []


@pytest.mark.parametrize(
    ("given", "address", "password"),
    [
        ("postgresql://me:p%40ss@db:5432/x", "postgresql://me@db:5432/x", "p@ss"),
        ("postgresql://me:a?b@c@db/x", "postgresql://me@db/x", "a?b@c"),
        ("postgresql://me:a/b@db/x", "postgresql://me@db/x", "a/b"),
        ("postgresql://db:5432/x?user=me@corp", "postgresql://db:5432/x?user=me@corp", ""),
        ("postgres://db/x?password=p&sslmode=require", "postgres://db/x?sslmode=require", "p"),
        ("postgres://db/x?password=p", "postgres://db/x", "p"),
    ],
)
def test_a_password_is_taken_out_of_an_address(given, address, password):
    assert split_password(given) == (address, password)
