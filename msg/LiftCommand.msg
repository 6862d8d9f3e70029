# Calls a lift to a level, or says that the fleet no longer needs it. The token server repeats it.
# A lift ignores a command whose term and number are below the highest that it has seen.

string lift    # The lift's name in the site file or the layout.
uint64 number  # This rises whenever `level` changes, and when a token server starts.
string level   # The level at which the lift must open and stay open, or empty if it is not needed.
uint64 term    # This rises whenever a token server starts or takes over. Compare it first.
