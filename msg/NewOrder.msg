# Places an order. The same one again changes nothing. The answer comes on orders/status.
# A clock time is ISO 8601 with an offset, such as 2026-03-04T14:30:00+01:00.

string id                # unique among all orders
string[] items           # SKU names, or cells written as "[x, y]"; twice the same means two
string station           # a name or "[x, y]"; empty lets the planner choose
float64 deadline -1.0    # step; -1 for none
int32 priority           # rank; higher goes first
string key               # idempotency key; optional
bool split true          # false keeps its items on one robot at a time
float64 hold_until -1.0  # step before which nothing of it is handed over; -1 for none
bool hold                # nothing of it is handed over until it is sealed
string metadata          # a JSON object, which is stored and given back; optional
float64 release          # step before which it is not begun
string release_time      # clock time, in place of release
string deadline_time     # clock time, in place of deadline
string hold_until_time   # clock time, in place of hold_until
