"""A picking site with one-way aisles, and its days of orders, which are made from seeds.

A hall at the west end has the chargers, the parking places and all stations but one. East of it are
five rows of racking, which a cross aisle cuts in two.
"""

from __future__ import annotations

import json
from dataclasses import dataclass, replace
from itertools import product
from random import Random
from typing import Any

from dmapd_fleet import Scenario
from dmapd_fleet.files.scenarios.reader import inspect_scenario
from dmapd_fleet.files.yaml_file import YamlFile
from dmapd_fleet.sim.generators import demand

WIDTH, HEIGHT = 31, 27
RACK_COLUMNS = range(8, 17), range(19, 28)
AISLE_ROWS = range(0, HEIGHT, 5)
"""Each aisle is this row and the next. The racking between two aisles is three cells deep."""
STATIONS = [0, 13], [WIDTH - 1, 13], [0, 5]
PARKING = [[7, top + row] for row in (2, 4, 3) for top in AISLE_ROWS[:-1]]
CHARGERS = [[0, 20], [0, 22], [0, 24], [0, 26]]
SKUS = 160
BASKETS = demand.Baskets({1: 55, 2: 24, 3: 10, 4: 5, 6: 3, 8: 2, 12: 1}, skew=1)
"""An order has two items on average, and 3% of orders need more than one robot's load of six."""
DUE_MINUTES = 15
AMENDED = 0.1


@dataclass(frozen=True)
class Day:
    """The equipment that is in use on a day, and the rate of its orders. A step is a second."""

    robots: int
    stations: int
    arrivals: demand.Arrivals
    capacity: int = 6
    has_batteries: bool = False
    is_wave: bool = False
    """The orders of a wave all come at step 0, have no deadline, and do not grow."""

    def scenario(self, seed: int, totes: int = 1) -> Scenario:
        """Return the day with this seed's orders. The site is the same for every seed."""
        empty = inspect_scenario(YamlFile("depot", json.dumps(self._document(totes)))).valid()
        orders = list(BASKETS.draw(list(empty.site.skus), self.arrivals.count, seed))
        if self.is_wave:
            return replace(empty, orders=demand.finalised(orders, 1, None, 0, seed))
        releases = self.arrivals.steps(1, Random(f"arrivals {seed}"))
        orders = demand.scheduled(orders, releases, seed)
        return replace(empty, orders=demand.finalised(orders, 1, DUE_MINUTES, AMENDED, seed))

    def _document(self, totes: int) -> dict[str, Any]:
        aisles = [top + lane for top in AISLE_ROWS for lane in (0, 1)]
        columns = [x for rack in RACK_COLUMNS for x in rack]
        faces = [[x, y] for y, x in product(aisles[1:-1], columns)]
        document = {
            "map": {
                "rows": [
                    "".join("@" if x in columns and y not in aisles else "." for x in range(WIDTH))
                    for y in range(HEIGHT)
                ]
            },
            "one_way": [
                {"from": [ends[0], top + lane], "to": [ends[1], top + lane]}
                for rack, (number, top), lane in product(
                    RACK_COLUMNS, enumerate(AISLE_ROWS), (0, 1)
                )
                for ends in [(rack[0], rack[-1]) if number % 2 else (rack[-1], rack[0])]
            ],
            "durations": {"pick": 8, "unload": 10, "turn": 2},
            "stations": {f"bench{n}": cell for n, cell in enumerate(STATIONS[: self.stations])},
            "parking": PARKING,
            "skus": {f"sku{n}": cell for n, cell in enumerate(Random(0).sample(faces, SKUS))},
            "robots": [
                {"id": f"r{n}", "start": cell, "capacity": self.capacity, "totes": totes}
                for n, cell in enumerate(PARKING[: self.robots])
            ],
        }
        batteries = {"chargers": CHARGERS, "battery": {"range": 5000, "charge_time": 1200}}
        return document | batteries if self.has_batteries else document


DAYS = {
    # A hand-over and the change of robots take 12 steps, so the station can do 300 an hour.
    "one-station": Day(15, 1, demand.Arrivals(300)),
    "shift": Day(9, 2, demand.Arrivals(270, 3, demand.Peak(1, 1.5, 1.5)), has_batteries=True),
    "wave": Day(8, 3, demand.Arrivals(600), capacity=16, is_wave=True),
}
