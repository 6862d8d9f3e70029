# A lift's whole state. The lift sends this on every change, and at least once a second.

string lift    # The lift's name in the site file or the layout.
uint64 number  # The number of the command that the lift follows, or 0 if it has had none.
string level   # The level that the lift is at, or was at last.
bool open      # True only while its doors are fully open there, and will stay so until the next
               # command.
string fault   # Why the lift cannot be used, or empty if it can.
uint64 term    # The term of the command that the lift follows, or 0 if it has had none.
