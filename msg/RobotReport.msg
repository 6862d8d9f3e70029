# A robot's whole state. Its agent sends this on every change, and regularly as a heartbeat.

builtin_interfaces/Time stamp  # When the report was sent, on the robot's ROS clock.
bool sim_time                  # True if the robot uses simulated time.
string robot                   # The robot's id.
uint64 epoch                   # The epoch of the last recall that the robot has answered. A robot
                               # that has just started sends 0, which asks for a recall.
uint64 sequence                # This rises with each report, even across a restart of the agent.
uint64 done                    # The number of the last instruction that the robot finished.
Cell cell                      # The last cell that the robot stood fully inside, if it knows.
string outcome "done"          # How instruction `done` ended: done or unsure or, for a pick, empty
                               # or jammed.
string fault                   # Why the robot cannot continue, or empty if it can.
float64 charge -1.0            # The battery's charge from 0 to 1, or -1 if it is not measured.
string remark                  # An explanation of any outcome other than done.
Cell[] covers                  # The cells that the robot's body touches, other than `cell` and
                               # those released to it.
bool set_carried               # True if the robot remembers its load, so `carried` is valid.
string[] carried               # The ids of the items that it remembers having on board.
bool set_sensed                # True if the robot senses its load, so `sensed` is valid.
Load[] sensed                  # What its sensors detect on board.
uint64 term                    # The highest term that the robot has seen in a command.
string numbering               # A hash of how the agent's site file numbers the places, or empty if
                               # it does not say. The token server ignores a report whose hash is
                               # not its own.
