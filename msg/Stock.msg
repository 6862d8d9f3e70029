# What the dispensers hold, one entry for each SKU in each place. Sent when it changes.

string[] skus       # name
int16[] cells       # the cell under the dispenser; x and y alternate
int64[] quantities  # count of items; -1 if they are not counted
