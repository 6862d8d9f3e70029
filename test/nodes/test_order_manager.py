"""A scenario's script and the endless stream, on the graph."""

import json
import re

import pytest

from dmapd_fleet.core.model.requests import AddItems
from dmapd_fleet.files.errors import InputError
from dmapd_fleet.files.scenarios.reader import load_scenario
from dmapd_fleet.sim.generators.random_orders import RandomOrders
from test.nodes.graph import growing_orders, hall, wait_for


def test_a_script_with_mishaps_is_played_legally_in_a_namespace(graph):
    # r1 gets an order but fails before it has moved. Anywhere else, it might block a dispenser.
    events = [
        {"at": 0, "close": [[5, 2]]},
        {"at": 5, "stall": "r1", "steps": 20},
        {"at": 16, "fail": "r1"},
        {"at": 24, "stall": "r0", "steps": 12},
        {"at": 30, "open": [[5, 2]]},
    ]
    orders = [order | {"release": 10} for order in growing_orders(6)]
    graph.speed = 15
    graph.write(hall(robots=4, orders=orders, events=events))
    recorder, manager = graph.record(namespace="north"), graph.play(namespace="north")
    graph.start("agent", namespace="north")
    server = graph.start("token_server", namespace="north", strategy="coop-tp")
    assert manager.status() == 0, graph.outputs()
    server.says("fault: r1")
    assert "6 of 6 orders complete" in manager.output
    assert recorder.interrupt() == 0
    assert graph.verdict().orders == 6


def test_the_orders_for_step_0_are_in_before_it_and_the_summary_hides_no_delay(graph, watcher):
    orders = [{"id": f"o{n}", "items": [f"sku{n}"], "release": 8 * (n == 5)} for n in range(6)]
    graph.write(hall(robots=3, orders=orders))
    recorder, manager = graph.record(), graph.play()
    graph.start("token_server", start_timeout=600)
    assert watcher.order("o4").release == 0
    assert not wait_for(lambda: watcher.heartbeat, "a heartbeat").started
    assert not watcher.client.order("o5").result().orders
    graph.start("agent")
    assert manager.status() == 0, graph.outputs()
    said = float(re.search(r"mean flowtime (\S+) steps", manager.output)[1])
    # The server hears of each delivery a moment after the robot has stamped it.
    assert said >= graph.verdict_in_time().mean_flowtime - 0.05
    assert recorder.interrupt() == 0


def test_a_run_that_cannot_finish_ends_and_names_the_order(graph):
    orders = [{"id": "easy", "items": ["sku1"]}, {"id": "hard", "items": ["sku9"]}]
    graph.write(hall(robots=1, orders=orders, events=[{"at": 0, "close": [[9, 3]]}]))
    graph.start("token_server"), graph.start("agent")
    manager = graph.play()
    assert manager.status() == 1
    assert "1 of 2 orders complete" in manager.output
    assert "Order hard is stuck: sku9 cannot be had: [9, 3] is closed" in manager.output


def test_a_refill_crew_completes_a_run_whose_stock_runs_out(graph):
    scenario = hall(robots=2, orders=[{"id": f"o{n}", "items": ["sku1"] * 2} for n in range(3)])
    scenario["skus"]["sku1"] = {"cell": scenario["skus"]["sku1"], "quantity": 2, "reorder_level": 1}
    graph.speed = 30
    graph.write(scenario | {"refill_crew": {"steps": 30}})
    manager = graph.play()
    graph.start("token_server"), graph.start("agent")
    assert manager.status() == 0, graph.outputs()
    assert "3 of 3 orders complete" in manager.output


def test_a_break_and_a_van_count_from_the_scenarios_start_time(graph):
    scenario = hall(robots=2, orders=[{"id": "o", "items": ["sku1"], "van": "v"}])
    lunch = {"breaks": {"from": "12:00", "to": "12:02"}}
    day = {"start_time": "2026-03-04T12:00+01:00", "vans": {"v": "12:01"}}
    graph.speed = 30
    graph.write(scenario | day | {"station_hours": dict.fromkeys(scenario["stations"], lunch)})
    recorder, manager = graph.record(), graph.play()
    graph.start("token_server"), graph.start("agent")
    assert manager.status() == 0, graph.outputs()
    assert "1 late" in manager.output
    assert recorder.interrupt() == 0
    verdict = graph.verdict()
    assert verdict.late == 1 and verdict.makespan >= 120


def test_the_endless_stream_keeps_robots_busy_with_orders_that_grow(graph, watcher):
    graph.speed = 60
    graph.write(hall(robots=4))
    graph.start("token_server"), graph.start("agent")
    manager = graph.start("order_manager", endless=True)
    wait_for(lambda: watcher.heartbeat and watcher.heartbeat.completed >= 10, "ten orders")

    def one_has_grown():
        orders = watcher.client.page().result().orders
        return any(item.batch for order in orders for item in order.items)

    wait_for(one_has_grown, "an addition")
    assert manager.interrupt() == 0
    assert "refused" not in graph.outputs()


def stream(tmp_path, scenario, rate=0.0):
    path = tmp_path / "site.yaml"
    path.write_text(json.dumps(scenario))
    return RandomOrders(load_scenario(path), str(path), rate, seed=1)


def test_random_orders_come_at_their_rate_and_grow_only_once_started(tmp_path):
    orders = stream(tmp_path, hall(robots=2), rate=0.5)
    placed = [each for step in range(2000) for each in orders.due(step, 0, 40)]
    assert 900 < len(placed) < 1100
    assert placed[0].order == "random-41"
    assert not any(isinstance(each, AddItems) for each in placed)
    for each in placed:
        orders.started(each.order, 0)
    assert 0.4 < sum(isinstance(e, AddItems) for e in orders.due(1999, 0, 0)) / len(placed) < 0.6


def test_random_orders_need_no_catalogue_but_a_station(tmp_path):
    site = {"format": 1, "map": {"rows": ["...@."]}, "robots": [{"id": "r", "start": [0, 0]}]}
    with pytest.raises(InputError, match="need a station"):
        stream(tmp_path, site)
    orders = stream(tmp_path, site | {"stations": {"dock": [2, 0]}})
    assert {item for _ in range(20) for item in orders.due(0, 0, 0)[0].items} == {(1, 0)}
