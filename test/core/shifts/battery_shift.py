"""The random shift, on batteries whose range is three times the floor's width plus its height.

For a long run: python -m test.core.shifts.battery_shift FIRST_SEED LAST_SEED
"""

from dataclasses import replace
from pathlib import Path

from dmapd_fleet.core.model.site import Battery
from test.core.shifts.rough_shift import WindowedShift
from test.core.shifts.shift import Body, Shift, run_seeds

LEVELS = {}, {}, {"low": 0.4, "resume": 0.6}, {"full": 0.9}


class BatteryShift(Shift):
    """It fails when a body's battery is flat, or when an order is not done in the end."""

    BOTTLENECKS, MARGINS, LEAST_CHARGE = False, (0.1, 0.2), 0.5

    def __init__(self, seed, folder):
        super().__init__(seed, folder, self.BOTTLENECKS)
        self.server.close()
        self.server, self.path = None, Path(folder, f"{seed}-batteries.db")
        random, grid = self.random, self.site.grid
        used = {*self.site.stations.values(), *(cell for _, cell in self.stock)}
        chargers = random.sample([c for c in self.cells if c not in used], random.randint(1, 3))
        moves, steps = 3 * (grid.width + grid.height), random.choice([5, 12])
        battery = Battery(moves, steps, random.choice(self.MARGINS), **random.choice(LEVELS))
        self.site = replace(self.site, chargers=tuple(chargers), battery=battery)
        self.specs = [replace(s, charge=random.uniform(self.LEAST_CHARGE, 1)) for s in self.specs]
        self.bodies = {spec.id: Body(spec) for spec in self.specs}
        self.restart()

    def run(self, steps=120):
        super().run(steps)

    def items(self):
        return super().items()[:3]


class HarshBatteryShift(BatteryShift):
    """Bottlenecks call for shunting, there may be no margin, and robots may start nearly flat.

    Some work cannot be done then, and must say why.
    """

    BOTTLENECKS, MARGINS, LEAST_CHARGE = True, (0, 0.1), 0.1

    def audit(self):
        orders = self.server.coordinator.orders.values()
        assert all(order.reason for order in orders)
        if not orders and not any(body.load for body in self.bodies.values()):
            super().audit()


class WindowedBatteryShift(WindowedShift, BatteryShift):
    """Small batteries and parking under the windowed router."""


class WindowedHarshBatteryShift(WindowedShift, HarshBatteryShift):
    """Bottlenecks and nearly flat robots under the windowed router."""


if __name__ == "__main__":
    run_seeds(BatteryShift, HarshBatteryShift, WindowedBatteryShift, WindowedHarshBatteryShift)
