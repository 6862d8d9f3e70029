# One thing that happened, for the trace. Drivers stamp moves, picks and deliveries, and the token
# server stamps assignments. A repeat is recorded once.

string robot                   # id
string kind                    # move, pick, deliver, assign, or resume: an assign told again
uint64 number                  # of the instruction; for an assignment, of the last one done
string order                   # id; empty for a move
Cell cell                      # the cell entered or acted in; none for an assignment
builtin_interfaces/Time begin  # ROS time at which the robot began to leave its last cell; for
                               # a resume, at which the order was first assigned
builtin_interfaces/Time end    # ROS time at which it had wholly left it, or at which the act was done
uint16 tote                    # filled or emptied, counting from 1; 0 for a move or an assignment
