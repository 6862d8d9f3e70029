# A door's whole state. The door sends this on every change, and at least once a second.

string door    # The door's name in the site file.
uint64 number  # The number of the command that the door follows, or 0 if it has had none.
bool open      # True only while the door is fully open, and will stay so until the next command.
string fault   # Why the door cannot open, or empty if it can.
uint64 term    # The term of the command that the door follows, or 0 if it has had none.
