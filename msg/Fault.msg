# A problem that needs an operator's attention.

string id         # The id to give to fleet/tick_off.
string kind       # One of alarm, obstruction, server, restore, module, overdue, question, unload,
                  # robot, clock, door, lift, charger, jam, empty, refill, shipped, lost, stranded,
                  # returns, closure, paused, drained and errand.
string subject    # The robot, order, closure, door, lift or SKU that the fault concerns, if any.
Cell cell         # Where the problem is, if it has a place.
string text       # A description for the operator.
float64 since     # The step at which the fault began.
float64 due -1.0  # For a refill, the step at which open orders will run the dispenser dry, or -1.
