"""The shift that release 31ac15a worked to write its state file."""

import math

from dmapd_fleet import (
    AddItems,
    AddRobot,
    CancelOrder,
    ChangeOrder,
    CloseCells,
    DrainRobot,
    NewOrder,
    OpenCells,
    Pause,
    RemoveItems,
    RemoveRobot,
    Resume,
    RobotSpec,
    SetStock,
    load_scenario,
)
from test.release.internals import Fleet, saved_clock
from test.release.stored import SITE

NEWCOMER = RobotSpec("added", (11, 8), True, 0.5, 4, 0.75, 0.3)
RUSH = [
    NewOrder(f"rush-{n}", items, ("west", "east", None)[n % 3], 400 + n, n % 2)
    for n, items in enumerate(
        [["tea", "rice", "soap"], ["rice"], ["soap", (8, 5), "tea"], ["tea", "tea"]] * 4
    )
]
KEYED = {
    each.key: each
    for each in [
        NewOrder("grown", ["tea", (5, 3)], "west", 300, 2, key="place"),
        AddItems("grown", ["rice", (8, 3)], key="add"),
        RemoveItems("returned", ["tea"], key="remove"),
        RemoveItems("shrunk", [(9, 7)], key="remove-cell"),
        ChangeOrder("shrunk", 250.5, -3, "east", key="change"),
        ChangeOrder("grown", math.inf, key="lift"),
        CancelOrder("cancelled", key="cancel"),
        CloseCells([(6, 1), (7, 1), (6, 7)], key="close"),
        OpenCells([(6, 7)], key="open"),
        Pause("paused", key="pause"),
        Resume("r1", key="resume"),
        Pause(key="pause-fleet"),
        Resume(key="resume-fleet"),
        AddRobot(NEWCOMER, key="add-robot"),
        AddRobot(RobotSpec("expected"), key="add-bare-robot"),
        DrainRobot("drained", key="drain"),
        RemoveRobot("removed", key="remove-robot"),
        SetStock("thé 007", (11, 4), 9, key="stock"),
        SetStock("", (10, 2), key="clear-jam"),
    ]
}
UNKEYED = {
    each.order: each
    for each in [
        NewOrder("late", ["soap"], (13, 3), 3),
        NewOrder("returned", ["tea", "rice"], "east"),
        NewOrder("cancelled", ["rice"]),
        NewOrder("jammed", ["salt"], "west"),
        NewOrder("shrunk", ["thé 007", (9, 7), "soap"], "west"),
        *RUSH,
    ]
}


def play(path):
    """Gives the fleet, still open, at a moment when every kind of work is under way."""
    fleet = Fleet(SITE, path)

    def send(names):
        for name in names.split():
            reply = fleet.request((KEYED | UNKEYED)[name])
            assert reply.accepted and not reply.repeated, (name, reply)

    def until(condition):
        while not condition():
            assert fleet.now < 400
            fleet.step()

    def under_way():
        robots, orders = fleet.robot_states().values(), fleet.content()["orders"].values()
        actions = {each[1] for robot in robots for each in robot["pending"]}
        items = [{item[4] for item in order["items"]} for order in orders]
        kinds = {"waiting"}, {"assigned"}, {"assigned", "on_board"}
        return len(actions) == 3 and all(kind in items for kind in kinds)

    for spec in load_scenario(SITE).robots:
        fleet.switch_on(spec.id, spec.start)
    fleet.step(3)
    send("pause drain remove-robot add-robot add-bare-robot close open stock clear-jam resume")
    fleet.switch_off("removed")
    fleet.switch_on(NEWCOMER.id, NEWCOMER.start)
    send("late returned cancelled cancel")
    until(lambda: fleet.order("returned").items[0].state == "on_board")
    send("remove")
    until(lambda: fleet.order("returned").finished and fleet.order("late").finished)
    fleet.jams.add((6, 4))
    send("jammed place")
    fleet.step(4)
    send("add lift shrunk remove-cell change " + " ".join(each.order for each in RUSH))
    until(lambda: fleet.content()["floor"]["jammed"] and under_way())
    loaded = next(
        item
        for each in RUSH
        for item in fleet.order(each.order).items
        if item.state == "on_board" and fleet.order(each.order).state == "picking"
    )
    # One return is still on board. The server stops before the robots hear of this or the pause.
    assert fleet.request(RemoveItems(loaded.order, [loaded.sku or loaded.cell])).accepted
    send("resume-fleet pause-fleet")
    fleet.remember("clock", saved_clock(1_700_000_000.0, 2.0, fleet.now))
    return fleet
