# Asks a door to open and stay open, or says that the fleet no longer needs it. The token server
# repeats it. A door ignores a command whose term and number are below the highest that it has seen.

string door    # The door's name in the site file.
uint64 number  # This rises whenever `open` changes, and when a token server starts.
bool open      # True if the door must open and stay open.
uint64 term    # This rises whenever a token server starts or takes over. Compare it first.
