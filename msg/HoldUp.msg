# One wait of an order, or the sum of several brief ones.

string cause        # no_robot, pause, closure, stock, charging, queue, traffic, fault or hold
string text         # for people
float64 since       # step at which it began
float64 steps -1.0  # its length; -1 while it lasts
