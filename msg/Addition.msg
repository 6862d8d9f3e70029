# Adds items to an order, and reopens it if it was complete. The answer comes on orders/status.

string order                   # id
string[] items                 # SKU names, or cells written as "[x, y]"
string key                     # idempotency key; if empty, one is made from the other fields
builtin_interfaces/Time stamp  # any time; tells two additions apart that are otherwise the same
