# A robot asks the dispenser above it for one item, or a station to empty a tote. It asks again
# until it has a result. Hardware acts once for each id, and answers a repeat with the same result,
# unless that was a failure and the attempt is higher.

string id         # idempotency key
uint64 attempt    # count; it rises when a robot comes back for what was jammed or empty
string action     # pick, for a dispenser, or deliver, for a station
string robot      # id of the robot that asks
Cell cell         # where the robot stands, which says whose request this is
string order      # id
string sku        # name of what to dispense; empty if it was ordered by cell, and at a station
string[] items    # id of the item to dispense, or those of all the items to take
string[] returns  # ids of those items that the order no longer wants
uint16 tote       # which of the robot's totes to fill or to empty, counting from 1
