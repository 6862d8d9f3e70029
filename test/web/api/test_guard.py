"""Closed by default: a real web server on loopback, in front of a fleet that is down."""

import pytest

from dmapd_fleet.files.errors import InputError
from dmapd_fleet.web import limits
from dmapd_fleet.web.access.directory import Directory
from dmapd_fleet.web.access.exposure import Transport, check_exposure
from dmapd_fleet.web.rate import RateLimit
from test.web.api.serving import ADMITTED, serving

TOKEN = "correct-horse-battery"
ORDER = {"id": "o1", "items": ["tea"]}


@pytest.fixture(scope="module")
def http():
    with serving() as client:
        yield client


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({}, ADMITTED),
        ({"Host": "localhost:9", "Origin": "http://localhost:9"}, ADMITTED),
        ({"Host": "[::1]:9"}, ADMITTED),
        ({"Host": "shop.example", "Origin": "http://shop.example"}, 403),
        ({"Host": "127.0.0.1.example"}, 403),
        ({"Host": "["}, 403),
        ({"Origin": "http://shop.example"}, 403),
        ({"Origin": "null"}, 403),
        ({"Host": "localhost:9", "Origin": "http://localhost:10"}, 403),
        ({"Sec-Fetch-Site": "cross-site"}, 403),
        ({"Sec-Fetch-Site": "same-site", "Origin": "https://localhost:9"}, 403),
        ({"Sec-Fetch-Site": "same-origin", "Origin": "https://localhost:9"}, ADMITTED),
    ],
)
def test_only_its_own_origin_and_host_are_admitted(http, headers, status):
    response = http.post("/fleet/pause", headers=headers)
    assert response.status_code == status
    assert "access-control-allow-origin" not in response.headers


def test_the_dashboard_can_be_linked_to_but_not_framed(http):
    response = http.get("/", headers={"Sec-Fetch-Site": "cross-site"})
    assert response.status_code == 200
    assert "frame-ancestors 'none'" in response.headers["content-security-policy"]


def test_a_form_is_no_order(http):
    response = http.post("/orders", data={"id": "o1"})
    assert (response.status_code, response.json()["field"]) == (415, "Content-Type")


def test_a_body_is_limited_whether_or_not_it_states_its_length(http):
    body = b" " * limits.MAX_BODY
    assert http.post("/fleet/pause", content=body).status_code == ADMITTED
    assert http.post("/fleet/pause", content=body + b" ").status_code == 413
    assert http.post("/fleet/pause", content=iter([body, b" "])).status_code == 413


def test_with_the_server_down_health_and_metrics_say_so(http):
    assert http.post("/orders", json=ORDER).json()["error"] == "unavailable"
    assert http.get("/health").status_code == 503
    assert "dmapd_up 0.0" in http.get("/metrics").text
    assert "event: down" in http.get("/events?seconds=0").text


def test_a_token_guards_every_route_but_the_health_check():
    with serving(directory=Directory(token=TOKEN)) as http:
        right = {"Authorization": f"Bearer {TOKEN}", "Host": "fleet.example"}
        paths = http.get("/openapi.json", headers=right).json()["paths"]
        routes = [(method, path) for path in paths for method in paths[path]]
        unguarded = [route for route in routes if http.request(*route).status_code != 401]
        assert unguarded == [("get", "/health")]
        for wrong in (f"Bearer {TOKEN}x", f"Basic {TOKEN}", "Bearer", b"Bearer \xff"):
            assert http.post("/fleet/pause", headers={"Authorization": wrong}).status_code == 401
        assert http.post("/fleet/pause", headers=right).status_code == ADMITTED


def test_a_flood_is_refused(monkeypatch):
    monkeypatch.setattr(limits, "BURST", 3)
    monkeypatch.setattr(limits, "RATE", 0)
    with serving() as http:
        statuses = [http.post("/fleet/pause").status_code for _ in range(4)]
    assert statuses == [ADMITTED] * 3 + [429]


def test_the_allowance_refills_for_each_client_and_never_beyond_a_burst():
    rate = RateLimit(burst=2, rate=1)
    assert [rate.allows("a", 0) for _ in range(3)] == [True, True, False]
    assert rate.allows("b", 0)
    assert [rate.allows("a", 1) for _ in range(2)] == [True, False]
    assert [rate.allows("a", 99) for _ in range(3)] == [True, True, False]


@pytest.mark.parametrize("host", ["0.0.0.0", "::", "", "192.0.2.1", "localhost.example"])
def test_any_address_but_loopback_needs_a_token_and_encryption(host):
    with pytest.raises(InputError, match="needs a token"):
        check_exposure(host, True, Transport())
    with pytest.raises(InputError, match="in the clear"):
        check_exposure(host, False, Transport())
    check_exposure(host, False, Transport(behind_proxy=True))


def test_a_proxy_opens_even_loopback_to_others_so_it_needs_a_token():
    with pytest.raises(InputError, match="needs a token"):
        check_exposure("127.0.0.1", True, Transport(behind_proxy=True))


def test_a_token_file_may_come_from_any_editor_but_not_be_weak(tmp_path):
    file = tmp_path / "token"
    file.write_bytes(b"\xef\xbb\xbf" + TOKEN.encode() + b"\r\n")
    with serving(directory=Directory(token_file=str(file))) as http:
        assert http.get("/me", headers={"Authorization": f"Bearer {TOKEN}"}).is_success
    for weak in ("", "short"):
        file.write_text(weak)
        with pytest.raises(InputError, match="16 to 512"):
            Directory(token_file=str(file))
