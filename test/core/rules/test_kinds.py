import pytest

from dmapd_fleet import AddItems, AddRobot, NewOrder, RobotSpec, Simulation
from dmapd_fleet.core.model.floor_rules import Kind, Zone
from dmapd_fleet.core.model.scenario import Addition
from dmapd_fleet.core.model.site import Battery, Dispenser
from test.core.scenes import events, order, play, scene, visited

LOW = {"low": Zone(tuple((x, y) for x in (8, 9) for y in range(4)), barred=("tall",))}
SKUS = {"tea": (Dispenser((3, 0)),), "peas": (Dispenser((4, 3)),), "soap": (Dispenser((9, 1)),)}


def mixed(orders, **site):
    """The tall robot is the nearer one to everything."""
    robots = [RobotSpec("tall", (6, 1), kind="tall"), RobotSpec("cold", (0, 3), kind="cold")]
    return scene((10, 4), robots, orders, skus=SKUS, **site)


def robots_of(run, kind):
    return [each["robot"] for each in events(run, kind)]


def test_a_robot_gets_no_order_of_which_a_part_is_barred_to_it(strategy):
    run = play(mixed([order("o", ["tea", "soap"], (5, 0))], zones=LOW), strategy)
    assert robots_of(run, "assign")[0] == "cold"
    assert set(LOW["low"].cells).isdisjoint(visited(run, "tall"))


def test_an_order_that_needs_a_kind_gets_it(strategy):
    run = play(mixed([order("o", ["tea", "peas"], (5, 0), kind="cold")]), strategy)
    assert set(robots_of(run, "assign")) == {"cold"}


def test_two_kinds_share_an_order_that_needs_both(strategy):
    kinds = {"tall": Kind(skus=("tea",)), "cold": Kind(skus=("peas",))}
    run = play(mixed([order("o", ["tea", "peas"], (5, 0))], kinds=kinds), strategy)
    fetched = {item.sku: item.robot for item in run.fleet.order("o").items}
    assert fetched == {"tea": "tall", "peas": "cold"}


def test_an_addition_that_is_barred_to_the_orders_robot_goes_to_another(strategy):
    run = play(mixed([order("o", ["tea"], (5, 0), Addition(["soap"], at=1))], zones=LOW), strategy)
    assert run.fleet.order("o").items[1].robot == "cold"


def test_an_order_goes_to_a_station_that_its_kind_can_reach(strategy):
    stations = {"near": (8, 0), "far": (0, 0)}
    orders = [order("o", [(7, 0)], None, kind="tall")]
    run = play(mixed(orders, zones=LOW, stations=stations), strategy)
    assert run.fleet.order("o").station_name == "far"


def test_a_robot_charges_where_it_may_go(strategy):
    robots = [RobotSpec("tall", (6, 1), charge=0.25, kind="tall")]
    orders = [order(f"o{n}", [(7, n)], (1, n)) for n in range(4)]
    site = {"zones": LOW, "chargers": ((8, 1), (0, 0)), "battery": Battery(60, 10)}
    run = play(scene((10, 4), robots, orders, **site), strategy)
    assert (0, 0) in visited(run, "tall")


@pytest.mark.parametrize(
    ("terms", "reason"),
    [({"kind": "tall"}, "(zone low bars kind tall)"), ({"kind": "spare"}, "a robot of kind spare")],
)
def test_an_order_that_no_kind_can_take_says_why(strategy, terms, reason):
    scenario = mixed([order("o", ["soap"], (5, 0), **terms)], zones=LOW, kinds={"spare": Kind()})
    run = Simulation(scenario, strategy)
    assert reason in run.run().stuck["o"]
    assert not events(run, "assign")


@pytest.mark.parametrize("asked", ["cold", ""])
def test_a_held_order_does_not_tie_up_the_only_robot_of_a_kind(strategy, asked):
    robots = [RobotSpec("cold", (2, 1), kind="cold"), *((2 * n, 4) for n in range(4))]
    held = order("held", [(3, 1)], (9, 0), hold=True, kind=asked)
    orders = [held, order("o", [(5, 1)], (9, 2), release=20, kind="cold")]
    assert list(Simulation(scene((10, 5), robots, orders), strategy).run().stuck) == ["held"]


def test_an_order_for_a_kind_that_cannot_serve_it_is_refused():
    run = Simulation(mixed([], kinds={"cold": Kind(skus=("peas",))}))
    assert run.request(NewOrder("o", ["tea"], (5, 0), kind="tal")).field == "kind"
    assert run.request(NewOrder("o", ["tea"], (5, 0), kind="tall")).accepted
    assert "may not carry 'peas'" in run.request(AddItems("o", ["peas"])).reason


def test_a_robot_that_is_added_has_its_kinds_settings():
    run = Simulation(mixed([], kinds={"cold": Kind({"totes": 3, "capacity": 5})}))
    assert run.request(AddRobot(RobotSpec("new", (0, 0), capacity=2, kind="cold"))).accepted
    spec = run.fleet.robots["new"].spec
    assert (spec.totes, spec.capacity) == (3, 2)
