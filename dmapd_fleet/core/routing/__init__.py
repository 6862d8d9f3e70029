"""Plans collision-free routes through robots' stops, and releases their cells in a safe order.

This package owns the floor's distances (`floor`), the reservation table (`reservations`) and the
routers that write plans into it. `router` is their interface. `whole_routes` plans one robot at a
time, `windowed` plans all robots a few steps ahead, and `switching` chooses between the two by the
traffic. `battery_router` and `window_ranges` keep each of them within the robots' charge. Which
robot makes which stop is decided elsewhere. Every router obeys the `restrictions` that the site's
rules make, and `evacuation` empties cells on a crowded floor.

It may import `core.model` and the C++ kernel, `_kernel`, which no other package may import.

Three terms recur. To *release* a cell or a stop is to permit a robot to enter or make it, so a plan
can change only beyond the robot's last released cell. Every plan ends in a *tail*, which leads from
the last stop to a cell where the robot can rest for ever. A *frozen* robot cannot be relied on to
move, so it holds all its released cells until it can be.
"""
