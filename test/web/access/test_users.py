"""Roles, revocation, TLS and the access log, on a real web server."""

import json
import ssl
import subprocess
from concurrent.futures import ThreadPoolExecutor

import httpx
import pytest

from dmapd_fleet.cli.main import main
from dmapd_fleet.files.errors import InputError
from dmapd_fleet.files.users import read_users
from dmapd_fleet.web.access.directory import Directory
from dmapd_fleet.web.access.exposure import Transport
from test.parts import require_program
from test.web.api.serving import ADMITTED, serving
from test.web.users import bearer, one_of_each, user


@pytest.fixture
def path(tmp_path):
    return tmp_path / "users.yaml"


@pytest.fixture
def tokens(path):
    return one_of_each(path)


@pytest.fixture
def http(path, tokens, tmp_path):
    with serving(directory=Directory(str(path)), log_file=str(tmp_path / "log")) as client:
        yield client


def me(http, token):
    response = http.get("/me", headers=bearer(token))
    return tuple(response.json().values()) if response.is_success else response.status_code


def test_each_role_may_make_exactly_its_own_requests(http, tokens):
    paths = http.get("/openapi.json", headers=bearer(tokens["viewer"])).json()["paths"]
    routes = {f"{method.upper()} {path}" for path in paths for method in paths[path]}
    routes |= {"POST /imports/orders", "POST /imports/stock", "POST /imports/stock/preview"}
    routes -= {"GET /events"}
    reads = {each for each in routes if each.startswith("GET")} - {"GET /users"}
    orders = {each for each in routes if "/orders" in each}
    expected = {"viewer": reads, "orders": reads | orders, "operator": routes - {"GET /users"}}
    for role, token in tokens.items():
        statuses = {r: http.request(*r.split(), headers=bearer(token)).status_code for r in routes}
        assert {r for r in routes if statuses[r] != 403} == expected.get(role, routes), role
        assert 401 not in statuses.values()


@pytest.mark.parametrize(
    "spelling", ["/orders/../fleet/pause", "/orders%2F..%2Ffleet/pause", "/static/../fleet/pause"]
)
def test_no_spelling_of_a_path_gets_round_a_role(http, tokens, spelling):
    target = {"target": spelling.encode()}
    response = http.post("/", headers=bearer(tokens["orders"]), extensions=target)
    assert response.status_code in (403, 404, 405)


def test_the_file_is_private_and_holds_no_token(path, tokens):
    assert path.stat().st_mode & 0o777 == 0o600
    assert not any(token[-20:] in path.read_text() for token in tokens.values())
    assert all(len(token.split()) == 1 for token in tokens.values())


def test_adding_rotating_and_removing_count_at_once(http, path):
    first = user(path, "add", "007", "--role", "viewer")
    assert me(http, first) == ("007", "viewer")
    second = user(path, "rotate", "007")
    user(path, "set-role", "007", "--role", "orders")
    assert (me(http, first), me(http, second)) == (401, ("007", "orders"))
    user(path, "remove", "007")
    assert me(http, second) == 401


def test_neither_a_hash_nor_nothing_is_a_token(http, path):
    assert user(path, "add", "ada", "--role", "admin", "--no-token") == ""
    assert me(http, read_users(path)["the-admin"].token_sha256) == 401
    assert http.get("/me", headers={"Authorization": "Bearer"}).status_code == 401


@pytest.mark.parametrize("change", ["remove", "rotate"])
def test_an_open_stream_ends_with_its_token(http, path, tokens, change):
    with http.stream("GET", "/events", headers=bearer(tokens["viewer"])) as stream:
        chunks = stream.iter_bytes()
        assert b"reset" in next(chunks)
        user(path, change, "the-viewer")
        assert len(list(chunks)) < 60


def test_a_rewritten_token_file_counts_at_once(tmp_path):
    (file := tmp_path / "token").write_text("the-first-long-token")
    with serving(directory=Directory(token_file=str(file))) as http:
        assert me(http, "the-first-long-token") == (None, "admin")
        file.write_text("the-other-long-token")
        assert me(http, "the-first-long-token") == 401
        assert me(http, "the-other-long-token") == (None, "admin")


@pytest.mark.parametrize("text", [None, "users: [", "users: {ada: {role: boss}}"])
def test_nobody_is_admitted_while_the_file_is_broken(http, path, tokens, text, capsys):
    good = path.read_bytes()
    path.write_text(text) if text else path.unlink()
    assert me(http, tokens["admin"]) == 503
    assert str(path) in capsys.readouterr().err
    path.write_bytes(good)
    assert me(http, tokens["admin"]) == ("the-admin", "admin")


def test_an_empty_file_admits_nobody(http, path, tokens):
    path.write_text("")
    assert (me(http, tokens["admin"]), http.get("/me").status_code) == (401, 401)


def test_a_users_own_token_in_the_environment_does_not_become_an_admins(path, tokens, monkeypatch):
    monkeypatch.setenv("DMAPD_TOKEN", tokens["viewer"])
    with serving(directory=Directory.of(str(path), "")) as http:
        assert me(http, tokens["viewer"]) == ("the-viewer", "viewer")
    with pytest.raises(InputError, match="only one"):
        Directory.of(str(path), str(path))


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["add", "The-Admin", "--role", "viewer"], "exists already"),
        (["add", " ", "--role", "viewer"], "expected a name"),
        (["add", "a\u202eb", "--role", "viewer"], "cannot be printed"),
        (["add", "<<", "--role", "viewer"], "cannot be stored"),
        (["remove", "the-admn"], "did you mean 'the-admin'"),
    ],
)
def test_a_slip_changes_nothing(path, tokens, capsys, words, cause):
    before = path.read_bytes()
    assert main(["user", *words, "--users", str(path)]) == 2
    said = capsys.readouterr()
    assert (said.out, cause in said.err, path.read_bytes()) == ("", True, before)


def test_users_who_are_added_together_are_all_kept(path):
    def add(name):
        return main(["user", "add", name, "--role", "viewer", "--no-token", "--users", str(path)])

    names = ["null", "~", "a: b", "yes", "Åsa", *map(str, range(10))]
    with ThreadPoolExecutor(8) as pool:
        assert not any(pool.map(add, names))
    assert sorted(read_users(path)) == sorted(names)


def test_the_access_log_names_the_user_and_no_secret(http, tokens, tmp_path):
    http.post("/fleet/pause", headers=bearer(tokens["operator"]))
    http.post("/fleet/pause", headers=bearer(tokens["viewer"]))
    http.get("/orders/a%0Ab?metadata=name=Ada", headers=bearer("a-wrong-token"))
    entries = list(map(json.loads, (tmp_path / "log").read_text().splitlines()))
    assert [(each["user"], each["path"], each["status"]) for each in entries] == [
        ("the-operator", "/fleet/pause", ADMITTED),
        ("the-viewer", "/fleet/pause", 403),
        (None, "/orders/a%0Ab", 401),
    ]
    assert (tmp_path / "log").stat().st_mode & 0o777 == 0o600


def test_it_serves_tls_and_nothing_in_the_clear(path, tokens, tmp_path):
    words = "req -x509 -newkey rsa:2048 -nodes -subj /CN=fleet -keyout key -out crt -addext"
    command = [require_program("openssl"), *words.split(), "subjectAltName=IP:127.0.0.1"]
    subprocess.run(command, cwd=tmp_path, check=True)
    certificate, key = str(tmp_path / "crt"), str(tmp_path / "key")
    trust, users = ssl.create_default_context(cafile=certificate), Directory(str(path))
    with serving(verify=trust, directory=users, transport=Transport(certificate, key)) as http:
        assert (http.base_url.scheme, me(http, tokens["viewer"])[1]) == ("https", "viewer")
        with pytest.raises(httpx.TransportError):
            http.get(http.base_url.copy_with(scheme="http", path="/health"))
    for wrong in Transport(certificate), Transport(key, certificate), Transport(certificate, "no"):
        with pytest.raises(InputError), serving(directory=users, transport=wrong):
            pass


def test_the_command_line_sends_no_token_in_the_clear(monkeypatch, capsys):
    monkeypatch.setenv("DMAPD_TOKEN", "a-token-of-enough-letters")
    assert main(["status", "--url", "fleet.invalid:8080"]) == 2
    assert "use https://" in capsys.readouterr().err
