"""Orders, additions and operators' requests, over DDS."""

from diagnostic_msgs.msg import DiagnosticStatus

from dmapd_fleet import msg
from dmapd_fleet.core.model import requests as r
from dmapd_fleet.core.model.order_query import OrderQuery
from dmapd_fleet.core.model.robot import RobotSpec
from dmapd_fleet.nodes.common import topics
from dmapd_fleet.nodes.common.convert.stock import stock_from
from test.nodes.graph import hall, wait_for


def answer(watcher, publisher, message, order):
    """Publishes until the status topic has been discovered too, as `ros2 topic pub` would."""

    def answers():
        return [each for each in watcher.statuses[order] if each.answers]

    before = len(answers())
    publisher.publish(message)
    return wait_for(lambda: answers()[before:], f"an answer to {message}")[0]


def test_topics_refuse_what_is_bad_and_apply_a_repeat_once(graph, watcher):
    graph.write(hall(robots=2))
    server, agents = graph.start("token_server"), graph.start("agent")
    watcher.ask(r.NewOrder("first", ["sku0"]))
    wait_for(lambda: watcher.statuses["first"], "the status topic")
    orders, additions = watcher.publisher(topics.NEW_ORDERS), watcher.publisher(topics.ADDITIONS)

    for field, bad in [
        ("items[1]", msg.NewOrder(id="x", items=["sku1", "caviar"])),
        ("items[0]", msg.NewOrder(id="x", items=[f"[{10**19}, 0]"])),
        ("items", msg.NewOrder(id="x")),
        ("station", msg.NewOrder(id="x", items=["sku1"], station="[3, -1]")),
        ("deadline", msg.NewOrder(id="x", items=["sku1"], deadline=float("nan"))),
        ("id", msg.NewOrder(items=["sku1"])),
    ]:
        status = answer(watcher, orders, bad, bad.id)
        assert (status.state, status.reply.accepted, status.reply.field) == (
            "refused",
            False,
            field,
        )
        assert status.reply.reason in status.reason
    status = answer(watcher, additions, msg.Addition(order="x", items=["sku1"]), "x")
    assert status.reply.refusal == "unknown"

    order = msg.NewOrder(id="o", items=["sku1", "[4, 2]"], station="left")
    addition = msg.Addition(order="o", items=["sku2"])
    for publisher, message in (orders, order), (additions, addition):
        replies = [answer(watcher, publisher, message, "o").reply for _ in range(3)]
        assert [(each.accepted, each.repeated) for each in replies] == [
            (True, False),
            (True, True),
            (True, True),
        ]
    other = answer(watcher, orders, msg.NewOrder(id="o", items=["sku9"]), "o")
    assert other.reply.refusal == "conflict"

    reports = watcher.publisher(topics.REPORTS)
    for bad in {"outcome": "splendid"}, {"epoch": 2**64 - 1}, {"done": 2**64 - 1}:
        reports.publish(msg.RobotReport(robot="guest", **bad))
    wait_for(
        lambda: (
            reports.publish(msg.RobotReport(robot="r0", sequence=2**64 - 1))
            or "ignored a report from" in server.output
        ),
        "a bad report to be ignored",
    )

    assert [item.state for item in watcher.completes("o").items] == ["delivered"] * 3
    wait_for(lambda: watcher.statuses["o"][-1].state == "completed", "the last status")
    assert "guest" not in watcher.robots()
    assert (server.interrupt(), agents.interrupt()) == (0, 0)
    assert "Traceback" not in graph.outputs()


def test_each_service_changes_the_fleet(graph, watcher):
    graph.write(hall(robots=2))
    graph.start("token_server"), graph.start("agent")
    stock = watcher.collect(topics.STOCK)
    watcher.started()
    for request in [
        r.Pause(),
        r.NewOrder("kept", ["sku1", "sku2"]),
        r.NewOrder("dropped", ["sku3"]),
        r.AddItems("kept", ["sku4"]),
        r.RemoveItems("kept", ["sku1"]),
        r.ChangeOrder("kept", deadline=1e6, priority=7, station="right"),
        r.CancelOrder("dropped"),
        r.CloseCells([(5, 1), (6, 1)]),
        r.OpenCells([(6, 1)]),
        r.SetStock("tea", (2, 2), 5),
        r.AddRobot(RobotSpec("late", (9, 0))),
        r.AddRobot(RobotSpec("gone")),
        r.RemoveRobot("gone"),
        r.DrainRobot("r0"),
    ]:
        assert watcher.ask(request).accepted, request
    watcher.finding("orders", "paused")
    assert watcher.ask(r.Resume()).accepted
    assert watcher.ask(r.Pause("nobody")).refusal is r.Refusal.UNKNOWN

    kept = watcher.completes("kept")
    assert [item.state for item in kept.items] == ["removed", "delivered", "delivered"]
    assert (kept.deadline, kept.priority, kept.station) == (1e6, 7, (8, 5))
    wait_for(lambda: watcher.state and watcher.state.heartbeat.completed == 1, "the totals")
    assert watcher.robots() == {"r0": "drained", "r1": "idle", "late": "missing"}
    assert list(watcher.state.closed) == [5, 1]
    wait_for(lambda: stock and "tea" in stock_from(stock[-1]), "the new SKU")

    def page(**query):
        return [order.id for order in watcher.client.page(OrderQuery(**query)).result().orders]

    assert (page(), page(limit=1), page(after=0)) == (["kept", "dropped"], ["kept"], ["dropped"])
    assert (page(state="cancelled"), page(state="open")) == (["dropped"], [])
    assert watcher.client.page(OrderQuery(state="odd")).result().reply.field == "state"
    assert watcher.client.order("none").result().reply.refusal is r.Refusal.UNKNOWN


def test_an_operator_pauses_adds_and_clears_robots_while_orders_run(graph, watcher):
    spare = RobotSpec("spare", (9, 0))
    graph.write(
        hall(robots=1, events=[{"at": 10**6, "add_robot": {"id": "spare", "start": [9, 0]}}])
    )
    graph.start("token_server", silent_after=2)
    first, _ = graph.start("agent", robots=["r0"]), graph.start("agent", robots=["spare"])
    watcher.started()

    def comes_to(**states):
        wait_for(lambda: watcher.robots() == states, f"the robots to be {states}")

    assert watcher.ask(r.Pause("r0")).accepted
    assert watcher.ask(r.NewOrder("o", ["sku5"])).accepted
    comes_to(r0="paused")
    assert wait_for(lambda: watcher.order("o").reason, "a reason") and not watcher.order("o").crew
    assert watcher.ask(r.Resume("r0")).accepted
    watcher.completes("o")

    # Its computer dies where it stands, and the order needs that very cell.
    assert watcher.ask(r.Pause("r0")).accepted
    comes_to(r0="paused")
    first.kill()
    assert watcher.finding("robots", "silent: r0").level == DiagnosticStatus.ERROR
    comes_to(r0="silent")
    more = r.AddItems("o", [tuple(watcher.state.cells)], key="more")
    assert watcher.ask(more).accepted and watcher.ask(more).repeated
    assert watcher.ask(r.AddRobot(spare)).accepted
    comes_to(r0="silent", spare="idle")
    watcher.finding("orders", "held by robot r0")

    assert watcher.ask(r.RemoveRobot("r0")).accepted
    assert [item.state for item in watcher.completes("o").items] == ["delivered"] * 2
    comes_to(spare="idle")


def test_orders_in_one_burst_are_each_answered_and_completed_once(graph, watcher):
    names = [f"o{n}" for n in range(120)]
    graph.speed = 200
    graph.write(hall(robots=8, width=8, height=5))
    graph.start("token_server", strategy="dynamic-tp"), graph.start("agent")
    activity = watcher.collect(topics.ACTIVITY)
    watcher.ask(r.NewOrder("first", ["sku0"]))
    wait_for(lambda: watcher.statuses["first"], "the status topic")
    orders = watcher.publisher(topics.NEW_ORDERS)

    for n, name in enumerate(names):
        orders.publish(msg.NewOrder(id=name, items=[f"sku{n % 8}"], station=f"[{n % 8}, 3]"))

    def told(kind):
        return sorted(each.order for each in list(activity) if each.kind == kind)

    watcher.started()
    wait_for(lambda: watcher.heartbeat.completed == len(names) + 1, "every order")
    wait_for(lambda: len(told("deliver")) > len(names), "the deliveries")
    assert told("pick") == told("deliver") == sorted(["first", *names])
    for name in names:
        answers = [each.reply for each in watcher.statuses[name] if each.answers]
        assert [(each.accepted, each.repeated) for each in answers] == [(True, False)]
