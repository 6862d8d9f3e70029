# Injects a failure into a simulated robot or dispenser. The token server does not subscribe to
# these, and learns of the failure as it would of a real one.

string kind      # For a robot, stall, fail, repair or disconnect. For a dispenser, jam or empty.
                 # For a door or a lift, stick.
string robot     # The robot's id, if a robot is meant.
Cell cell        # The cell under the dispenser, if a dispenser is meant.
float64 at -1.0  # The step at which the failure begins, or -1 for now.
uint32 steps     # How many steps the failure lasts. For empty, 0 means for ever.
string door      # The name of the door or lift, if one is meant.
