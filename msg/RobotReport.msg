# All that a robot has to say, sent on every change and as a heartbeat.

builtin_interfaces/Time stamp  # when it was sent, on the robot's ROS clock
bool sim_time                  # that clock is simulated
string robot                   # id
uint64 epoch                   # of the last recall answered; 0 asks for one
uint64 sequence                # count of reports; it must also rise across a restart
uint64 done                    # number of the last instruction finished
Cell cell                      # the last cell that it stood wholly in; none if it does not know
string outcome "done"          # of that instruction: done, or for a pick empty or jammed
string fault                   # why it cannot go on; empty if it can
float64 charge -1.0            # share of a full battery, 0 to 1; -1 if it is not measured
