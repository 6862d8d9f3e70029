# A move into a neighbouring cell, or a pick or a delivery where the robot stands.

uint64 number     # its place in the robot's one list of instructions
string action     # move, pick or deliver
Cell cell         # the cell to enter, or to act in
string order      # id of the order that a pick or a delivery is for
string sku        # name of what to pick; empty if it was ordered by cell
string[] items    # id of the item to pick, or those of all the items to unload
string[] returns  # ids of those items that the order no longer wants
uint16 tote       # which of the robot's totes to fill or to empty, counting from 1; 0 for a move
uint64 stamp      # count that differs between orders that have had one id
