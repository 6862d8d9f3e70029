"""A token server that dies, and one too many."""

import random
import re
import time
from pathlib import Path

from dmapd_fleet.core.model.order_query import OrderQuery
from dmapd_fleet.core.model.requests import ChangeOrder, CloseCells, NewOrder, SealOrder, TickOff
from dmapd_fleet.nodes.common import topics
from test.nodes.graph import growing_orders, hall, wait_for, with_holds
from test.nodes.restarts import Restarter, assert_totes_kept_apart


def test_orders_queued_assigned_and_on_board_each_complete_once_across_kills(graph, watcher):
    script, by_hand = growing_orders(12, every=12), []
    graph.speed = 40
    graph.write(hall(robots=4, orders=script))
    recorder, manager = graph.record(), graph.play()
    graph.start("agent")
    heartbeats = watcher.collect(topics.HEARTBEAT)
    restarter, chance = Restarter(graph, watcher), random.Random(7)

    def place():
        by_hand.append({"id": f"hand{len(by_hand)}", "items": [f"sku{chance.randrange(10)}"]})
        assert watcher.ask(NewOrder(*by_hand[-1].values())).accepted

    def has_orders_of_every_kind():
        states = [
            order.state for order in watcher.client.page(OrderQuery(state="open")).result().orders
        ]
        if states.count("waiting") < 3:
            place()
        return set(states) >= {"waiting", "picking", "delivering"}

    for _ in range(3):
        restarter.serves()
        wait_for(has_orders_of_every_kind, "orders of every kind")
        time.sleep(chance.uniform(0, 0.1))
        place()
        restarter.restart()

    restarter.serves()
    assert manager.status() == 0, graph.outputs()
    graph.write(hall(robots=4, orders=script + by_hand))
    total = len(script + by_hand)
    wait_for(lambda: watcher.heartbeat.completed == total, "every order")
    assert graph.verdict_in_time().orders == total
    assert recorder.interrupt() == 0
    running = [each for each in heartbeats if each.started]
    assert len({each.server for each in running}) == 4
    assert len({(each.origin.sec, each.origin.nanosec) for each in running}) == 1


def test_totes_and_holds_outlast_kills(graph, watcher):
    script, by_hand = with_holds(growing_orders(12, every=8), steps=60), []
    graph.speed = 40
    graph.write(hall(robots=3, totes=3, orders=script))
    recorder, manager = graph.record(), graph.play()
    requests = watcher.collect(topics.HARDWARE_REQUESTS)
    graph.start("mock_hardware")
    graph.start("agent", hardware=True)
    # Or the first requests could go out before the agents know of the watcher.
    wait_for(lambda: watcher.process.node.count_publishers("hardware/requests"), "the agents")
    restarter, chance = Restarter(graph, watcher), random.Random(7)

    def place(name, **terms):
        items = [f"sku{chance.randrange(10)}" for _ in range(2)]
        by_hand.append({"id": name, "items": items, **terms})
        assert watcher.ask(NewOrder(name, items, **terms)).accepted

    def states(name):
        return {item.state for item in watcher.order(name).items}

    def a_robot_carries_a_batch():
        orders = watcher.client.page(OrderQuery(state="open")).result().orders
        if len(orders) < 10:
            place(f"hand{len(by_hand)}")
        on_board = {(i.robot, o.id) for o in orders for i in o.items if i.state == "on_board"}
        return len(on_board) > len({robot for robot, _ in on_board})

    restarter.serves()
    place("open", hold=True)
    place("timed", hold_until=10**6)
    wait_for(lambda: states("open") == {"on_board"}, "the held order to be picked")
    for _ in range(3):
        wait_for(a_robot_carries_a_batch, "a batch")
        restarter.restart()
        restarter.serves()

    assert (states("open"), states("timed")) == ({"on_board"}, {"waiting"})
    now = int(watcher.heartbeat.step)
    assert watcher.ask(SealOrder("open")).accepted
    assert watcher.ask(ChangeOrder("timed", hold_until=now + 100)).accepted
    restarter.restart()
    restarter.serves()
    assert manager.status() == 0, graph.outputs()
    events = [{"at": now, "seal": "open"}, {"at": now, "change": "timed", "hold_until": now + 100}]
    graph.write(hall(robots=3, totes=3, orders=script + by_hand, events=events))
    total = len(script + by_hand)
    wait_for(lambda: watcher.heartbeat.completed == total, "every order")
    assert graph.verdict_in_time().orders == total
    assert recorder.interrupt() == 0
    assert_totes_kept_apart(requests)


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
    assert "Traceback" not in graph.outputs()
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


def test_no_node_listens_on_shared_memory_unless_the_user_says_so(graph, tmp_path):
    """There, the successor of a killed node can stay deaf for ever."""

    def shared_ports(node):
        maps = Path(f"/proc/{node.process.pid}/maps").read_text()
        return re.findall(r"/dev/shm/fast(?:dds|rtps)_port\d+", maps)

    graph.write(hall(robots=1))
    # Discovery is on localhost, where ROS ignores this and would bring shared memory back.
    agent = graph.start("agent", environment={"FASTDDS_BUILTIN_TRANSPORTS": "UDPv4"})
    server = graph.start("token_server")
    server.says("step 0")
    assert shared_ports(agent) == shared_ports(server) == []

    profile = tmp_path / "own.xml"
    profile.write_text('<profiles xmlns="http://www.eprosima.com"/>')
    own = graph.start("visualiser", environment={"FASTDDS_DEFAULT_PROFILES_FILE": str(profile)})
    assert wait_for(lambda: shared_ports(own), "the default transports")


def test_on_a_new_state_file_a_loaded_robot_waits_until_it_is_confirmed_empty(graph, watcher):
    graph.write(hall(robots=1, totes=2))
    lists = watcher.collect(topics.FAULTS)
    first = graph.start("token_server", state=str(graph.folder / "first.db"))
    graph.start("agent")
    assert watcher.ask(NewOrder("lost", ["sku4"], hold=True)).accepted
    wait_for(lambda: watcher.order("lost").items[0].state == "on_board", "the pick")
    first.kill()
    graph.start("token_server", state=str(graph.folder / "second.db"))
    (fault,) = wait_for(lambda: [f for f in lists[-1].faults if f.kind == "unload"], "the fault")
    assert watcher.ask(NewOrder("next", ["sku4"])).accepted
    # The second is the reason if the kill came before the robot had left the dispenser.
    reasons = "no robot is in service", "is held by robot r0, which has stopped"
    wait_for(lambda: watcher.order("next").reason.endswith(reasons), "its reason")
    assert watcher.ask(TickOff(fault.id)).accepted
    watcher.completes("next")
