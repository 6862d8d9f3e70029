// Gives every edge a default direction, from the shape of the floor alone. Traffic keeps a wall on
// its right, and neighbouring lines run opposite ways. All two-wide passages are then driven on the
// right, so that their streams do not cross where they meet.
#pragma once

#include "../../floor.hpp"

namespace window {

// Returns, at 4 * cell + direction, 1 for a move in the default direction and -1 for one against.
inline std::vector<int8_t> default_directions(const Floor& floor) {
  // 1. Find the lines: the longest straight runs of edges that can be driven both ways.
  auto is_two_way = [&](int cell, int d) {
    return floor.can_move(cell, d) && floor.can_enter(cell, d);
  };
  struct Line {
    int direction;
    std::vector<int> cells;  // Each of these is left by one of the line's edges.
  };
  std::vector<Line> lines;
  for (int start = 0; start < floor.size(); ++start)
    for (int d = 0; d < 2; ++d) {
      if (!is_two_way(start, d) || is_two_way(start, d ^ 2)) continue;
      lines.push_back({d, {}});
      for (int cell = start; is_two_way(cell, d); cell = floor.neighbour(cell, d))
        lines.back().cells.push_back(cell);
    }
  // 2. The longest lines choose first, by a vote of what lies to each side of their edges.
  std::stable_sort(lines.begin(), lines.end(),
                   [](const Line& a, const Line& b) { return a.cells.size() > b.cells.size(); });
  std::vector<int8_t> signs(4 * floor.size());
  for (const auto& [d, cells] : lines) {
    int votes = 0;
    for (int cell : cells)
      for (int side : {(d + 1) % 4, (d + 3) % 4}) {
        bool is_wall =
            !floor.can_move(cell, side) || !floor.can_move(floor.neighbour(cell, d), side);
        votes += !is_wall              ? -signs[4 * floor.neighbour(cell, side) + d]
                 : side == (d + 1) % 4 ? 1
                                       : -1;
      }
    // A tie, as in a one-wide aisle, goes by the parity of the row or the column.
    int row_or_column = d ? cells[0] % floor.width : cells[0] / floor.width;
    int sign = (votes ? votes > 0 : row_or_column % 2 == 0) ? 1 : -1;
    for (int cell : cells) {
      signs[4 * cell + d] = sign;
      signs[4 * floor.neighbour(cell, d) + (d ^ 2)] = -sign;
    }
  }
  return signs;
}

}  // namespace window
