# What the dispensers hold, with one entry for each SKU in each cell. It is published whenever the
# stock changes.

string[] skus       # The SKU's name.
int16[] cells       # The cell under the dispenser, as x0, y0, x1, y1 and so on.
int64[] quantities  # The number of items in the dispenser, or -1 if they are not counted.
string[] places     # On a lane graph, the name of the dispenser's place. A request does not use it.
