# A square of a grid, or a place of a lane graph. [-1, -1] with no name means that there is no cell.

int32 x -1   # The column, counting from 0. On a lane graph, the place's number.
int32 y -1   # The row, counting from 0 at the map's first row. On a lane graph, 0.
string name  # On a lane graph, the place's name. In a service's request, it replaces `x` and `y`.
