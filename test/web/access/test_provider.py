"""Signing in and out through a real OpenID Connect provider."""

import json
from types import SimpleNamespace

import httpx
import pytest

from dmapd_fleet.files.errors import InputError
from dmapd_fleet.web.access import directory
from test.ports import own_port
from test.web.api.serving import ADMITTED, serving
from test.web.users import user

ADA = "ada@example.com"


def describe(folder, issuer, port):
    """Writes the two files of a gateway at which Ada is an operator."""
    user(users := folder / "users.yaml", "add", ADA, "--role", "operator", "--no-token")
    settings = {"issuer": issuer, "client_id": "fleet", "client_secret": "s3cret"}
    (oidc := folder / "oidc.yaml").write_text(
        json.dumps(settings | {"url": f"http://127.0.0.1:{port}"})
    )
    return SimpleNamespace(users=users, oidc=oidc, port=port)


def gateway(files):
    users = directory.Directory(str(files.users))
    return serving(files.port, directory=users, oidc_file=str(files.oidc))


@pytest.fixture
def files(tmp_path, issuer):
    return describe(tmp_path, issuer, own_port())


@pytest.fixture
def http(files):
    with gateway(files) as client:
        yield client


def callback_for(http, name, **form):
    """Goes to the provider, says who we are, and returns where it sends us back to."""
    there = http.get("/sign-in").headers["location"]
    assert "code_challenge=" in there and "nonce=" in there
    return httpx.post(there, data={"sub": name, **form}, trust_env=False).headers["location"]


def failure(http):
    assert http.get("/me").status_code == 401
    return http.get("/sign-in/offer").json()["failure"]


def test_a_person_signs_in_with_the_role_in_the_users_file_and_signs_out(http, issuer):
    cookie = http.get(callback_for(http, "Ada@Example.com")).headers["set-cookie"]
    assert "httponly" in cookie.lower() and "samesite=lax" in cookie.lower()
    assert http.get("/me").json() == {"user": ADA, "role": "operator"}
    assert http.post("/fleet/pause").status_code == ADMITTED
    assert http.post("/fleet/pause", headers={"Origin": "http://localhost:1"}).status_code == 403
    stolen = dict(http.cookies)
    assert http.post("/sign-out").json()["url"].startswith(f"{issuer}/oauth2/end_session?")
    http.cookies = stolen
    assert http.get("/me").status_code == 401


def test_a_session_follows_the_users_file_and_does_not_come_back(http, files):
    http.get(callback_for(http, ADA))
    user(files.users, "set-role", ADA, "--role", "viewer")
    assert http.post("/fleet/pause").status_code == 403
    user(files.users, "remove", ADA)
    assert http.get("/me").status_code == 401
    user(files.users, "add", ADA, "--role", "admin")
    assert http.get("/me").status_code == 401


def test_a_session_expires(http, monkeypatch):
    monkeypatch.setattr(directory, "SESSION_SECONDS", -1)
    http.get(callback_for(http, ADA))
    assert failure(http) == ""


def test_a_stranger_a_refusal_and_an_unverified_address_are_told_why(http, issuer):
    http.get(callback_for(http, "eve@example.com"))
    assert "eve@example.com is not a user" in failure(http)
    http.get(callback_for(http, ADA, action="deny"))
    assert "did not sign you in" in failure(http)
    claims = {"email": ADA, "email_verified": False}
    httpx.put(f"{issuer}/users/eve", json=claims, trust_env=False).raise_for_status()
    http.get(callback_for(http, "eve"))
    assert "has not verified" in failure(http)


def test_a_callback_counts_only_in_the_browser_that_began_it(http):
    callback = callback_for(http, ADA)
    http.cookies.clear()
    http.get(callback)
    assert "did not sign you in" in failure(http)


def test_a_provider_that_is_down_is_named(tmp_path):
    with gateway(describe(tmp_path, f"http://127.0.0.1:{own_port()}", own_port())) as http:
        assert http.get("/sign-in").status_code == 303
        assert "cannot be used" in failure(http)


def test_a_provider_on_the_network_needs_tls(tmp_path):
    files = describe(tmp_path, "http://login.invalid", 0)
    with pytest.raises(InputError, match=r"issuer: it must start with https"), gateway(files):
        pass
