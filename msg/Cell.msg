# A cell of the grid. [-1, -1] stands for none.

int32 x -1  # column
int32 y -1  # row, counted from the map's first row
