# One thing that happened, for the trace. Drivers stamp moves, picks and deliveries, and the token
# server stamps assignments. A repeat is recorded once.

string robot                   # id
string kind                    # move, pick, deliver, assign, or resume: an assign told again
string order                   # id; empty for a move
Cell cell                      # the cell entered or acted in; none for an assignment
builtin_interfaces/Time begin  # ROS time at which the robot began to leave its last cell
builtin_interfaces/Time end    # ROS time at which it had wholly left it, or at which the act was done
