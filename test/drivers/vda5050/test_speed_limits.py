"""A zone's speed limit reaches a vehicle on its edges."""

from test.drivers.bench import move


def test_the_edges_into_and_out_of_a_zone_have_its_limit(start):
    car, bench = start(max_speed=0.7)
    top = bench.driver.context.top_speed
    car.take_order(move(1, 0), move(2, 0) | {"speed": 0.2 / top})
    assert [round(edge["maxSpeed"], 6) for edge in car.order["edges"]] == [0.7, 0.2]
    car.take_order(move(3, 0), move(3, 1))
    assert [round(edge["maxSpeed"], 6) for edge in car.order["edges"]] == [0.2, 0.7]
