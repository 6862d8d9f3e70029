"""A real Prometheus scrapes a fleet as the manual says, and promtool runs the alert rules."""

import contextlib
import json
import re
import subprocess

import httpx
import yaml

from test.bringup.running import ROOT
from test.parts import require_program
from test.ports import own_port
from test.web.launched import Launched, until
from test.web.users import user

RULES = ROOT / "config/alerts.yaml"
ALERTS = yaml.safe_load(RULES.read_text())["groups"][0]["rules"]
WELL = {
    'up{job="dmapd_fleet"}': "1x60",
    "dmapd_up": "1x60",
    "dmapd_store_failing": "0x60",
    "dmapd_standbys": "0x60",
    "dmapd_leader_term": "1x50 2x10",
    'dmapd_faults{kind="jam"}': "0x57 1x3",
    "dmapd_paused": "0x60",
    "dmapd_alarm": "0x60",
    "dmapd_orders_open": "5x60",
    "dmapd_orders_completed_total": "0+1x60",
    "dmapd_orders_open_late": "0x60",
    'dmapd_stock_items{sku="tea"}': "9x60",
    "dmapd_lowest_charge_ratio": "0.3x60",
    'dmapd_webhook_lag_seconds{webhook="wms"}': "2x60",
}
UNWELL = {
    "FleetGatewayDown": {'up{job="dmapd_fleet"}': "1x50 0x10"},
    "FleetHasNoLeader": {"dmapd_up": "1x50 0x10"},
    "FleetAlarm": {"dmapd_alarm": "0x20 1x40", "dmapd_orders_completed_total": "7x60"},
    "FleetRobotInTheWay": {'dmapd_faults{kind="obstruction"}': "0x50 1x10"},
    "FleetDoorAtFault": {'dmapd_door_fault{door="gate"}': "0x50 1x10"},
    "FleetLiftAtFault": {'dmapd_lift_fault{lift="goods"}': "0x50 1x10"},
    "FleetCannotStore": {"dmapd_store_failing": "0x50 1x10"},
    "FleetLostItsStandby": {"dmapd_standbys": "1x50 0x10"},
    "FleetLeaderKeepsChanging": {"dmapd_leader_term": "1x50 2+1x10"},
    "FleetNeedsAPerson": {'dmapd_faults{kind="jam"}': "0x50 1x10"},
    "FleetCompletesNothing": {"dmapd_orders_completed_total": "7x60"},
    "FleetOrdersLate": {"dmapd_orders_open_late": "0x40 1x20"},
    "FleetOutOfStock": {'dmapd_stock_items{sku="tea"}': "9x50 0x10"},
    "FleetBatteryLow": {"dmapd_lowest_charge_ratio": "0.3x50 0.01x10"},
    "FleetWebhookBehind": {'dmapd_webhook_lag_seconds{webhook="wms"}': "0+60x60"},
}


def test_each_alert_fires_on_its_own_trouble_and_none_on_a_healthy_fleet(tmp_path):
    def case(name, series):
        firing = [{"labels": f'{{alertname="{name}"}}', "value": 1}] if name else []
        expr = 'count by (alertname) (ALERTS{alertstate="firing"})'
        return {
            "interval": "1m",
            "input_series": [{"series": s, "values": v} for s, v in (WELL | series).items()],
            "promql_expr_test": [{"expr": expr, "eval_time": "60m", "exp_samples": firing}],
        }

    assert [each["alert"] for each in ALERTS] == list(UNWELL)
    tests = [case("", {}), *(case(*each) for each in UNWELL.items())]
    (file := tmp_path / "tests").write_text(
        json.dumps({"rule_files": [str(RULES)], "tests": tests})
    )
    for words in ["check", "rules", RULES], ["test", "rules", file]:
        subprocess.run([require_program("promtool"), *words], check=True)


def test_prometheus_scrapes_every_metric_that_an_alert_needs(ros_domain, tmp_path):
    prometheus, port = require_program("prometheus"), own_port()
    users, token = tmp_path / "users.yaml", tmp_path / "token"
    token.write_text(user(users, "add", "prometheus", "--role", "viewer") + "\n")
    hook = {"url": f"http://127.0.0.1:{own_port()}", "secret": "A" * 44}
    (hooks := tmp_path / "webhooks.yaml").write_text(json.dumps({"webhooks": {"wms": hook}}))
    own = user(users, "add", "ada", "--role", "operator")
    fleet = Launched(ros_domain, own, users_file=users, webhooks_file=hooks)
    page = (ROOT / "docs/guides/run-as-a-service.md").read_text()
    settings = yaml.safe_load(re.search(r"```yaml\n(rule_files.*?)```", page, re.DOTALL)[1])
    (job,) = settings["scrape_configs"]
    job |= {"scheme": "http", "scrape_interval": "1s"}
    job["authorization"]["credentials_file"] = str(token)
    job["static_configs"][0]["targets"] = [fleet.url.removeprefix("http://")]
    (tmp_path / "prometheus.yml").write_text(json.dumps(settings | {"rule_files": [str(RULES)]}))
    options = "--config.file=prometheus.yml", "--storage.tsdb.path=data"
    command = [prometheus, *options, f"--web.listen-address=127.0.0.1:{port}"]

    def value(expression):
        url = f"http://127.0.0.1:{port}/api/v1/query"
        with contextlib.suppress(httpx.HTTPError, ValueError, LookupError):
            answer = httpx.get(url, params={"query": expression}, trust_env=False).json()
            return answer["data"]["result"][0]["value"][1]
        return None

    with contextlib.ExitStack() as stack:
        server = stack.enter_context(subprocess.Popen(command, cwd=tmp_path))
        stack.callback(server.kill)
        stack.enter_context(fleet)
        fleet.get("/feed")
        fleet.post(
            "/stock", {"sku": 'a "b"\\', "cell": fleet.get("/stock")[0]["cell"], "quantity": 0}
        )
        fleet.post("/orders", {"id": "a", "items": ["tea", "tea"]})
        order = fleet.completed("a")
        until(lambda: value("dmapd_flowtime_seconds_count") == "1", "a scrape")
        seconds = (order["finished"] - order["release"]) / fleet.arguments["speed"]
        assert abs(float(value("dmapd_flowtime_seconds_sum")) - seconds) < 0.01
        assert value("sum(dmapd_station_items_total)") == "2"
        assert value('dmapd_faults{kind="empty"}') == value("dmapd_build_info") == "1"
        assert value(r'dmapd_stock_items{sku="a \"b\"\\"}') == "0"
        assert float(value('dmapd_feed_lag_events{user="ada"}')) > 0
        assert float(value('dmapd_webhook_lag_events{webhook="wms"}')) >= order["revision"]
        needed = {name for each in ALERTS for name in re.findall(r"\bdmapd_\w+", each["expr"])}
        # Only a site with doors or lifts has their metrics, which test/nodes reads.
        needed -= {"dmapd_fleet", "dmapd_door_fault", "dmapd_lift_fault"}
        assert [name for name in needed if value(name) is None] == []
        text = fleet.http.get("/metrics").text
    subprocess.run(
        [require_program("promtool"), "check", "metrics"], input=text.encode(), check=True
    )
