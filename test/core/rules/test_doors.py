from dataclasses import replace

from dmapd_fleet import NewOrder, Simulation
from dmapd_fleet.core.model.floor_rules import Door
from dmapd_fleet.core.model.scenario import Stick
from dmapd_fleet.core.protocol.doors import DoorReport
from test.core.rig import Rig
from test.core.scenes import advance, order, play, scene, visited

DOORWAY = (12, 0)
HALL = ["." * 18, "." * 12 + "@" + "." * 5, "." * 12 + "@" + "." * 5]


def hall(robots=((0, 0),), rows=HALL, events=()):
    orders = [order(f"o{n}", [(14, n)], (17, n)) for n in range(len(robots))]
    return scene(rows, robots, orders, events, doors={"d": Door((DOORWAY,), opens_in=5)})


def test_a_door_is_open_by_the_time_that_a_robot_comes(strategy):
    scenario = hall()
    run = play(scenario, strategy)
    plain = replace(scenario, site=replace(scenario.site, doors={}))
    assert run.summary().makespan == play(plain, strategy, lockstep=False).summary().makespan
    (opened, _), (closed, _) = run.trace.doors["d"]
    assert 5 < opened <= 11 and 13 <= closed <= 16


def test_a_robot_beside_a_door_waits_for_it_and_its_eta_says_so():
    run = advance(Simulation(hall([(11, 0)])), 1)
    eta = run.fleet.order("o0").eta
    assert run.run().makespan == eta == 5 + 6


def test_a_convoy_passes_on_one_opening(strategy):
    run = play(hall([(8, 0), (4, 1), (0, 2)]), strategy)
    assert [is_open for _, is_open in run.trace.doors["d"]] == [True, False]


def test_robots_go_round_a_door_that_does_not_open_until_it_does(strategy):
    run = Simulation(hall(rows=[*HALL, "." * 18], events=[(0, Stick("d", 100))]), strategy)
    run.run(until=60)
    assert run.completed == 1 and DOORWAY not in visited(run, "r0")
    assert [each.text for each in run.fleet.faults.values()] == [
        "Door d is at fault: it does not open"
    ]
    run.run()
    assert not run.fleet.faults and run.fleet.doors == {"d": "closed"}


def waiting_at_the_door(tmp_path):
    rig = Rig(hall([(11, 0)]), path=tmp_path / "s.db")
    assert rig.request(NewOrder("o", [(14, 0)], (17, 0))).accepted
    rig.until(lambda: rig.fleet.door_command("d").open)
    return rig


def answer(rig, is_open=True, earlier=0):
    report = DoorReport("d", rig.fleet.door_command("d").number - earlier, is_open)
    rig.server.door_report(report, rig.now)


def test_only_the_answer_to_this_opening_releases_the_doorway(tmp_path):
    rig = waiting_at_the_door(tmp_path)
    answer(rig, earlier=2)
    rig.step(8)
    assert rig.robots["r0"].cell == (11, 0)
    answer(rig)
    rig.step()
    assert rig.robots["r0"].cell == DOORWAY


def test_a_door_that_never_answers_is_a_fault_and_the_order_says_so(tmp_path):
    rig = waiting_at_the_door(tmp_path)
    rig.step(20)
    assert [each.text for each in rig.faults()] == ["Door d is at fault: it does not answer"]
    assert "([12, 0] is the doorway of d, which is at fault)" in rig.fleet.order("o").reason


def test_a_door_that_closes_too_soon_stops_the_robot_that_was_let_in(tmp_path):
    rig = waiting_at_the_door(tmp_path)
    answer(rig)
    assert rig.server.advance(rig.now).commands[0].instructions
    answer(rig, is_open=False)
    rig.step(5)
    assert rig.robots["r0"].cell == (11, 0)


def test_a_restart_lets_go_of_a_door_unless_a_robot_may_be_in_it(tmp_path):
    rig = waiting_at_the_door(tmp_path)
    before = rig.fleet.door_command("d")
    rig.restart()
    (command,) = rig.server.advance(rig.now).doors
    assert not command.open and command.number > before.number

    rig.until(lambda: rig.fleet.door_command("d").open)
    answer(rig)
    rig.step()
    rig.restart()
    (command,) = rig.server.advance(rig.now).doors
    assert command.open


def test_a_door_that_an_earlier_server_holds_open_with_a_higher_number_is_let_go():
    rig = Rig(hall())
    rig.step()
    answer(rig, earlier=-1000)
    ahead = rig.fleet.door_command("d").number - 1
    (command,) = rig.server.advance(rig.now).doors
    assert not command.open and command.number > ahead
