# A snapshot of the floor, for displays. It uses parallel arrays, which cost a tenth as much as
# nested messages. An array of cells holds x0, y0, x1, y1 and so on, and -1, -1 means no cell.

Heartbeat heartbeat     # The current step, the order totals and the token server's state.

# These arrays have one entry for each robot, except `routes`.
string[] robots         # The robot's id.
string[] states         # One of idle, picking, delivering, holding, charging, paused, drained and
                        # errand or, for a robot in trouble, stalled, missing, joining, silent or
                        # fault.
string[] reasons        # What is wrong with the robot, or empty.
string[] orders         # The order that the robot's next stop is for, or empty.
bool[] helpers          # True if the robot is helping another robot with that order.
bool[] draining         # True if the robot takes no new work.
int16[] cells           # The cell that the robot last reported.
float32[] charges       # The battery's charge, from 0 to 1.
uint16[] loads          # The number of items on board.
uint32[] route_lengths  # The number of cells that the robot has in `routes`.
int16[] routes          # The cells of every robot's planned path, one robot after another.

# These arrays have one entry for each item that is still to be picked, up to 5,000.
string[] item_orders    # The id of the item's order.
string[] item_robots    # The robot that will fetch the item, or empty.
uint16[] item_batches   # 0 for an item that was ordered at the start, n for one from the nth
                        # addition.
int16[] item_cells      # The cell under the item's dispenser.

int16[] closed          # The cells that operators have closed.
int16[] jammed          # The cells whose dispenser is out of service.

# These arrays list all the orders of each robot, sorted by their first stops.
uint16[] order_counts   # For each robot, its number of entries in the next two arrays.
string[] robot_orders   # The orders' ids, one robot after another.
uint16[] robot_totes    # The tote that each of those orders uses, counting from 1.

string[] waits_for      # For each robot, the id of the robot that it is waiting for, or empty.

Closure[] closures      # The closures that `closed` comes from, each with the robots still inside.

# These arrays have one entry for each robot.
string[] kinds          # The robot's kind, or empty.
int16[] errand_cells    # The cell that the robot has been sent to, if it has an errand.
bool[] errands_now      # True if the errand comes before the robot's orders.
bool[] errands_arrived  # True if the robot has reached the errand's cell.

string[] zones          # The names of the zones that are in force.
string[] doors          # The names of the site's doors.
string[] door_states    # For each door, one of closed, opening, open and fault.
string[] lifts          # The names of the site's lifts.
string[] lift_states    # For each lift, closed if it is not called, opening while it is on its way,
                        # open or fault.
string[] lift_levels    # For each lift, the level that it is called to, or empty.
string[] places         # On a lane graph, the name of the place that each robot last reported.
