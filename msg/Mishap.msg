# Something that happens to mock hardware. The token server does not listen to these.

string kind      # stall, fail, repair or disconnect for a robot; jam or empty for a dispenser
string robot     # id
Cell cell        # under the dispenser
float64 at -1.0  # step at which it begins; -1 for at once
uint32 steps     # how long it lasts, in steps; for empty, 0 is for good
