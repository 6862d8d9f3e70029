# Adds items to an order, and reopens the order if it was complete. The token server answers on
# orders/status.

string order                   # The order's id.
string[] items                 # The items, each a SKU name or a cell written as "[x, y]".
string key                     # An idempotency key. If it is empty, one is made from the other
                               # fields, so an identical message is applied once.
builtin_interfaces/Time stamp  # Any time. Change it to add the same items a second time.
string user                    # The name of whoever asks, which is stored with the change. It is
                               # optional.
