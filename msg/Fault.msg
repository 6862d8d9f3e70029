# Something that needs a person.

string id       # for fleet/tick_off
string kind     # server, robot, clock, jam, empty, stranded, returns, closure, paused or drained
string subject  # id of the robot or the order, or the SKU; may be empty
Cell cell       # where it is; may be none
string text     # for people
float64 since   # step at which it began
