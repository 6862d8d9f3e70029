# A period in which an order was kept waiting, or the sum of several short ones.

string cause        # One of no_robot, pause, closure, stock, charging, queue, traffic, fault, hold
                    # and hours.
string text         # A description for the operator.
float64 since       # The step at which the wait began.
float64 steps -1.0  # The length of the wait in steps, or -1 if it has not ended.
