# Tells a robot to move into a neighbouring cell, or to pick or deliver where it stands.

uint64 number      # Each robot's instructions are numbered in the order in which it must do them.
string action      # One of move, pick and deliver.
Cell cell          # The cell to enter, or the cell of the pick or delivery.
string order       # The id of the order that a pick or a delivery is for.
string sku         # The SKU to pick. It is empty for an item ordered by cell.
string[] items     # The id of the item to pick, or the ids of all the items to unload.
string[] returns   # The ids of those of `items` that the order no longer wants.
uint16 tote        # The robot's tote to fill or to empty, counting from 1. It is 0 for a move.
uint64 stamp       # Tells apart two orders that have had the same id, so that hardware does not
                   # take the second for a repeat.
float64 speed 1.0  # A move's speed limit, as a fraction of one cell a step. 1 means no limit.
