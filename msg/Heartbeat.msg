# Shows that the token server is alive, and carries its step clock and its order totals.

string server                   # An id that is new each time a token server starts.
bool serving                    # False while the server is still checking that no other one is
                                # running.
bool started                    # True once the step clock is running.
builtin_interfaces/Time origin  # The ROS time of step 0.
float64 speed                   # The number of steps in a second.
bool sim_time                   # True if the server uses simulated time.
float64 step                    # The current step.
string strategy                 # The name of the strategy.
bool durable                    # True if the server has a state file.
string trouble                  # Why the state file cannot be written, or empty if it can.
bool paused                     # True if the whole fleet is paused.
bool at_rest                    # True if nothing will move until a new request or report arrives.
uint32 robots_away              # The number of robots that are missing, joining or silent.
uint64 open_orders              # The number of unfinished orders.
uint64 completed                # The number of completed orders.
uint64 cancelled                # The number of cancelled orders.
uint64 late                     # The number of orders completed after their deadline.
float64 flowtime_sum            # The sum of the completed orders' flowtimes, in steps.
float64[] timeline              # Converts steps to clock times. Each period of constant speed has
                                # three numbers: its first step, that step's time in seconds since
                                # 1970, and the length of a step in seconds.
uint64 term                     # This rises whenever a token server starts or takes over.
string leader                   # The host name of the server's machine.
uint32 standbys                 # The number of token servers that stand by on the same database.
string database                 # An id that the servers on one PostgreSQL database share, or empty.
uint64 feed_end                 # The number of events that the feed has had.
bool alarm                      # True while the fire alarm is on.
string numbering                # A hash of how the token server's site file numbers the places.
