# Places an order. The same one again changes nothing. The answer comes on orders/status.

string id               # unique among all orders
string[] items          # SKU names, or cells written as "[x, y]"; twice the same means two
string station          # a name or "[x, y]"; empty lets the planner choose
float64 deadline -1.0   # step; -1 for none
int32 priority          # rank; higher goes first
string key              # idempotency key; optional
