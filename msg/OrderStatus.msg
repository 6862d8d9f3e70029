# An order as it stands. Sent on every change, and in answer to each message on orders/new and
# orders/additions.

string id                 # the order's
string state              # waiting, picking, delivering, completed, cancelled; refused if there is none
string reason             # why it is not moving, or why it was refused
string answers            # new or addition if this answers a message; otherwise empty
string key                # idempotency key of the message answered
Reply reply               # to the message answered
uint64 serial             # count of the orders that came before it
Item[] items              # in the order in which they were asked for
Cell station              # none until the planner has chosen one
bool any_station          # the order named no station
int32 priority            # rank; higher goes first
string[] crew             # ids of the robots on it; all but the first are helpers
float64 release           # step at which it was placed
float64 deadline -1.0     # step; -1 for none
float64 started -1.0      # step at which it was first assigned; -1 before that
float64 eta -1.0          # step at which it should be complete; -1 if that is not known
float64 finished -1.0     # step of its last delivery or its cancellation; -1 while it is open
bool late                 # it has missed its deadline, or is expected to
float64[] history_steps   # step of each entry in history
string[] history          # what has happened to it, oldest first
