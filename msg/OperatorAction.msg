# A request about the floor, the robots or the stock that was carried out.

uint64 number  # count of the actions up to this one
float64 step   # at which it was applied
string time    # clock time of step, as ISO 8601 in UTC
string text    # for people
