"""A token server that dies, and one too many."""

import random
import time

from dmapd_fleet.model.requests import CloseCells, NewOrder
from dmapd_fleet.nodes import topics
from test.ros.graph import growing_orders, hall, wait_for
from test.ros.restarts import Restarter


def test_orders_queued_assigned_and_on_board_each_complete_once_across_kills(graph, watcher):
    graph.speed = 30
    graph.write(hall(robots=4, orders=growing_orders(30, every=2)))
    recorder, manager = graph.record(), graph.play()
    graph.start("agent")
    heartbeats = watcher.collect(topics.HEARTBEAT)
    restarter, chance = Restarter(graph, watcher), random.Random(7)

    def states():
        return {order.state for order in watcher.client.page().result().orders}

    wait_for(lambda: states() >= {"waiting", "picking", "delivering"}, "orders of every kind")
    for _ in range(3):
        restarter.restart()
        restarter.seconds_until_robots_move()
        time.sleep(chance.uniform(0, 0.3))

    assert manager.status() == 0, graph.outputs()
    assert recorder.interrupt() == 0
    assert graph.verdict().orders == watcher.heartbeat.completed == 30
    running = [each for each in heartbeats if each.started]
    assert len({each.server for each in running}) == 4
    assert len({(each.origin.sec, each.origin.nanosec) for each in running}) == 1


def test_a_second_server_is_refused_and_a_successor_is_not(graph, watcher):
    graph.write(hall(robots=1))
    state = str(graph.folder / "state.db")
    first = graph.start("token_server", state=state)
    graph.start("agent")
    assert watcher.ask(CloseCells([(5, 1)])).accepted

    same_fleet, same_file = graph.start("token_server"), graph.start("token_server", state=state)
    assert (same_fleet.status(), same_file.status()) == (2, 2)
    assert "another token server runs this fleet" in same_fleet.output
    assert "another token server is using this state file" in same_file.output
    assert same_fleet.output.count("\n") == same_file.output.count("\n") == 1
    assert first.process.poll() is None

    first.kill()
    graph.start("token_server")
    assert watcher.ask(NewOrder("o", ["sku4"])).accepted
    watcher.completes("o")


def test_of_two_servers_that_start_together_one_stays(graph, watcher):
    graph.write(hall(robots=1))
    servers = [graph.start("token_server") for _ in range(2)]
    wait_for(lambda: any(each.process.poll() for each in servers), "one to give way")
    assert watcher.ask(NewOrder("o", ["sku4"])).accepted
    assert {each.process.poll() for each in servers} == {2, None}
