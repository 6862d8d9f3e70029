// Finds the floor's areas, which are its strongly connected components: within an area, a robot can
// drive from any cell to any other. This is Kosaraju's two-pass algorithm (Sharir 1981, "A
// strong-connectivity algorithm and its applications in data flow analysis").
#pragma once

#include "../floor.hpp"

// Writes the label of its area for each cell. The largest area has the label 0. Any other label is
// computed from the area's cells, so it stays the same for as long as they do.
inline void label_areas(const Floor& floor, long long* labels) {
  // 1. List the cells in the order in which a depth-first search finishes them.
  std::vector<int> finished, stack;
  std::vector<uint8_t> tried(floor.size(), 0);
  for (int root = 0; root < floor.size(); ++root) {
    if (!tried[root]) {
      tried[root] = 1;
      stack.push_back(root);
    }
    while (!stack.empty()) {
      int cell = stack.back(), next = cell;
      floor.each_exit(cell, [&](int to, int) { next = next == cell && !tried[to] ? to : next; });
      if (next == cell) {
        finished.push_back(cell);
        stack.pop_back();
      } else {
        stack.push_back(next);
        tried[next] = 1;
      }
    }
  }
  // 2. In the reverse of that order, search backwards from each unlabelled cell. The unlabelled
  //    cells that lead into it are its area.
  std::vector<int> area, largest;
  for (auto root = finished.rbegin(); root != finished.rend(); ++root) {
    if (!tried[*root]) continue;
    area.assign(1, *root);
    tried[*root] = 0;
    long long sum = 0;
    for (size_t next = 0; next < area.size(); sum += area[next++])
      floor.each_entry(area[next], [&](int from) {
        if (std::exchange(tried[from], 0)) area.push_back(from);
      });
    for (int cell : area) labels[cell] = (sum << 16) + area.size();
    if (area.size() > largest.size()) largest = area;
  }
  for (int cell : largest) labels[cell] = 0;
}
