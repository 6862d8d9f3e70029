# Places an order. Sending the same order again changes nothing. The token server answers on
# orders/status. A clock time is ISO 8601 with an offset, such as 2026-03-04T14:30:00+01:00.

string id                # The order's id, which no other order may have.
string[] items           # The items, each a SKU name or a cell written as "[x, y]". List an item
                         # twice to order two.
string station           # The station's name, or a cell written as "[x, y]". If it is empty, the
                         # planner chooses.
float64 deadline -1.0    # The step by which the order should be complete, or -1 for none.
int32 priority           # Orders with a higher priority are served first.
string key               # An optional idempotency key.
bool split true          # If false, only one robot at a time carries the order's items.
float64 hold_until -1.0  # Nothing is delivered before this step. -1 means no such hold.
bool hold                # If true, nothing is delivered until the order is sealed.
string metadata          # An optional JSON object, which is stored and returned unread.
float64 release          # The order is not started before this step.
string release_time      # A clock time to use instead of `release`.
string deadline_time     # A clock time to use instead of `deadline`.
string hold_until_time   # A clock time to use instead of `hold_until`.
bool in_order            # If true, one robot at a time picks the items in the order listed.
string user              # The name of whoever asks, which is stored with the change. It is
                         # optional.
string van               # The name of the van that the order leaves on, or empty. Its cut-off is
                         # the order's deadline.
string kind              # If this is not empty, only robots of this kind fetch the order.
