# One move, pick, delivery, assignment or change of a door or lift, for the trace recorder. Agents
# report the first three, and the token server the others. A repeated message is recorded once.

string robot                   # The robot's id.
string kind                    # One of move, pick, deliver, assign, resume, door and lift. A
                               # restarted token server sends resume for each assignment that it
                               # finds in its state file.
uint64 number                  # The instruction's number. For an assignment, the number of the
                               # robot's last finished instruction.
string order                   # The order's id, or empty for a move.
Cell cell                      # The cell that the robot entered or stopped in. An assignment has
                               # none.
builtin_interfaces/Time begin  # The ROS time at which the robot began to leave its previous cell.
                               # For resume, the time at which the order was first assigned.
builtin_interfaces/Time end    # The ROS time at which the robot had fully left that cell, or had
                               # finished the pick or delivery.
uint16 tote                    # The tote that was filled or emptied, counting from 1. It is 0 for a
                               # move or an assignment.
string door                    # For a door, its name.
bool open                      # For a door, whether it is fully open from `end` on.
string lift                    # For a lift, its name.
string level                   # For a lift, the level on which it is open from `end` on, or empty.
