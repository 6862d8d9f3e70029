# The current state of an order. It is published whenever the order changes, and in answer to each
# message on orders/new and orders/additions. Each clock time is ISO 8601 in UTC, and is empty where
# its step is -1.

string id                # The order's id.
string state             # One of waiting, picking, delivering, completed and cancelled. An answer
                         # about an order that does not exist has the state refused.
string reason            # Why the order is not progressing, or why it was refused.
string answers           # The kind of message that this answers, new or addition, or empty.
string key               # The idempotency key of the message that this answers.
Reply reply              # Whether that message was accepted and, if not, why.
uint64 serial            # The number of orders that were placed before this one.
Item[] items             # The items, in the order in which they were requested.
Cell station             # The delivery cell. There is none until a station has been chosen.
bool any_station         # True if the order left the choice of station to the planner.
int32 priority           # Orders with a higher priority are served first.
string[] crew            # The ids of the robots on the order. All but the first are helpers.
float64 release          # The step at which the order was placed, or its later release time.
float64 deadline -1.0    # The step by which the order should be complete, or -1 for none.
float64 started -1.0     # The step at which the order was first assigned, or -1 until then.
float64 eta -1.0         # The step at which it is expected to be complete, or -1 if unknown.
float64 finished -1.0    # The step of its last delivery or its cancellation, or -1 while open.
bool late                # True if the order has missed its deadline or is expected to.
float64[] history_steps  # The step of each entry in `history`.
string[] history         # What has happened to the order, oldest first.
bool split true          # True if several robots may carry the order's items at once.
float64 hold_until -1.0  # Nothing is delivered before this step. -1 means no such hold.
bool hold                # If true, nothing is delivered until the order is sealed.
bool sealed              # True if the order's items can no longer be changed.
string metadata          # The JSON object that the order was placed with, or empty.
string release_time      # The clock time of `release`.
string deadline_time     # The clock time of `deadline`.
string hold_until_time   # The clock time of `hold_until`.
string started_time      # The clock time of `started`.
string eta_time          # The clock time of `eta`.
string finished_time     # The clock time of `finished`.
string[] history_times   # The clock time of each entry in `history`.
HoldUp[] hold_ups        # The periods in which the order was kept waiting, oldest first.
bool cancelled_too_late  # True if the order was cancelled after it had been completed. It then
                         # accepts no more changes.
bool in_order            # True if the items are picked in the order listed.
string[] history_users   # The user whose request caused each entry in `history`, or empty.
uint64 event_count       # The revision of the order's latest event in the feed.
string van               # The name of the van that the order leaves on, or empty.
string kind              # The kind of robot that the order needs, or empty.
