"""What is converted, sent and converted back is what it was."""

import math
from dataclasses import replace

import pytest
from rclpy.serialization import deserialize_message, serialize_message

from dmapd_fleet import msg
from dmapd_fleet.core.model import requests as r
from dmapd_fleet.core.model.order import Item, ItemState, Order, OrderState
from dmapd_fleet.core.model.robot import RobotSpec
from dmapd_fleet.core.model.scenario import Disconnect, Fail, Jam, Repair, Stall, Stick
from dmapd_fleet.core.model.site import Dispenser
from dmapd_fleet.core.protocol.messages import Action, Command, Instruction, Load, Outcome, Report
from dmapd_fleet.nodes.common import topics
from dmapd_fleet.nodes.common.convert import orders, robots, stock
from dmapd_fleet.nodes.common.convert.fit import misfits
from dmapd_fleet.nodes.common.services import SERVICES

REQUESTS = [
    r.NewOrder("o", ("tea", (0, 0))),
    r.NewOrder("ö", ("tea",), (3, 0), deadline=0, priority=-4, key="k"),
    r.AddItems("o", ("007", (4, 5)), key="k"),
    r.RemoveItems("o", ("tea",)),
    r.ChangeOrder("o"),
    r.ChangeOrder("o", math.inf, 0, "dock", key="k"),
    r.CancelOrder("o", key="k"),
    r.CloseCells(((0, 0), (-1, -1))),
    r.OpenCells(((1, 2),), key="k"),
    r.CloseCells(((1, 2),), "a spill"),
    r.LiftClosure("4f"),
    r.ConfirmStop("r1", True),
    r.Pause(),
    r.Resume("r1"),
    r.AddRobot(RobotSpec("r9")),
    r.AddRobot(RobotSpec("r9", (0, 0), True, 0.5, 3, 0.25, 0.4), key="k"),
    r.DrainRobot("r1"),
    r.RemoveItem("o", 1),
    r.RemoveDispenser("tea", (1, 1)),
    r.RemoveRobot("r1"),
    r.SetStock("tea", (1, 1), 0),
    r.SetStock("", (1, 1)),
    r.NewOrder("o", ("tea",), kind="tall"),
    r.AddRobot(RobotSpec("r9", kind="tall")),
    r.SendRobot("r1", (0, 0), now=True, expires=4),
    r.SendRobot("r1", "charger"),
    r.CallBackRobot("r1"),
    r.SwitchZone("wet floor", False),
    r.RaiseAlarm("a drill"),
    r.EndAlarm(key="k"),
]


def sent(message):
    return deserialize_message(serialize_message(message), type(message))


@pytest.mark.parametrize("given", REQUESTS, ids=repr)
def test_requests(given):
    service = SERVICES[type(given)]
    for each in given, replace(given, user="ada"):
        assert service.request(sent(service.message(each))) == each


def test_commands_reports_and_mishaps():
    deliver = Instruction(8, Action.DELIVER, (0, 0), "o", "", ("o/0", "o/1"), ("o/1",))
    command = Command(
        "r1", 2**60, 3, 6, (Instruction(7, Action.MOVE, (0, 0), speed=0.5), deliver), True, True
    )
    assert robots.command_from(sent(robots.command_message(command))) == command
    body = Report("r", 1, 1, 0, None, covers=((1, 2),), carried=(), sensed=(Load("o/0", 1),))
    for report in (
        body,
        Report("r", 0, 1, 0, None),
        Report("r", 4, 9, 7, (0, 0), Outcome.EMPTY, "x", 0),
    ):
        assert robots.report_from(sent(robots.report_message(report, 12.5, True))) == report
    for mishap in (
        Stall("r", 3),
        Fail("r"),
        Repair("r"),
        Disconnect("r", 2),
        Jam((0, 0), 5),
        Stick("d", 4),
    ):
        assert robots.mishap_from(sent(robots.mishap_message(mishap, 0))) == mishap


def test_orders_and_stock():
    order = Order("o", 3, 0, station=(0, 0), deadline=0, started=0, state=OrderState.DELIVERING)
    order.items = [Item("o", 0, "tea", (1, 2), 1, ItemState.ON_BOARD, "r1")]
    order.crew = ["r1"]
    order.note(0, "placed", "shop")
    again = orders.order_from(sent(orders.order_message(order)))
    assert orders.order_message(again) == orders.order_message(order)
    assert (again.deadline, again.started, again.finished, again.eta) == (0, 0, None, None)
    assert again.items[0].id == "o/0"
    dispensers = {"tea": (Dispenser((1, 2), 0), Dispenser((3, 4))), "rice": (Dispenser((0, 0), 9),)}
    assert stock.stock_from(sent(stock.stock_message(dispensers))) == dispensers


def test_an_addition_without_a_key_is_known_by_its_content_and_stamp():
    first, same, later = (msg.Addition(order="o", items=["tea"]) for _ in range(3))
    later.stamp.sec = 1
    keys = [orders.addition_from(each).key for each in (first, same, later)]
    assert keys[0] == keys[1] != keys[2]


@pytest.mark.parametrize(
    ("given", "field"),
    [
        (r.NewOrder("o", ["tea"], priority=2**32 + 1), "priority"),
        (r.NewOrder("o", ["tea", "a\0b"]), "items[1]"),
        (r.CancelOrder("\ud800"), "id"),
        (r.CloseCells([(1, 1), (2**32, 0)]), "cells[1].x"),
        (r.SetStock("tea", (1, 1), 2**70), "quantity"),
    ],
)
def test_values_that_a_message_would_mangle_are_found(given, field):
    assert [name for name, _ in misfits(SERVICES[type(given)].message(given))] == [field]


def test_any_robot_id_gives_a_legal_namespace_of_its_own():
    from rclpy.validate_namespace import validate_namespace

    ids = ["r1", "r-1", "r.1", "r_1", "r__1", "007", "_a", "a_", "ü", "a/b", "-" * 128, "a-" * 64]
    names = [topics.robot_namespace(each) for each in ids]
    assert all(validate_namespace(f"/{name}") for name in names)
    assert len(set(names)) == len(ids)
    assert names[0] == "r1"
