# An entry in the log of accepted requests. A change to an order is listed only if a user made it.

uint64 number  # A later action has a higher number.
float64 step   # The step at which the request was applied.
string time    # The clock time of that step, as ISO 8601 in UTC.
string text    # A description for the operator.
string user    # The name of whoever asked, or empty if the request had none.
string order   # The id of the order that was changed, if any.
