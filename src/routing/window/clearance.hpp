// Clears a blocked robot's way of idle robots. A push moves a robot only as far as the window
// looks, which is not enough to empty a cul-de-sac. So they are sent out to where there is room.
#pragma once

#include <unordered_set>

#include "terminal_costs.hpp"

namespace window {

class Clearance {
 public:
  Clearance(const Table& table, std::vector<Robot>& robots, const TerminalCosts& terminal)
      : table_(table), robots_(robots), terminal_(terminal) {}

  // Sets and ends each robot's `refuge`. Call it once in every step.
  void update() {
    bool is_needed = false;
    for (Robot& robot : robots_) {
      if (robot.origin.cell == robot.refuge || robot.legs.empty() ||
          robot.stuck > Tuning::REFUGE_STEPS)
        robot.refuge = NOBODY;
      is_needed |= !robot.goals.empty() && robot.stuck >= Tuning::STALLED_STEPS;
    }
    // A robot on its way to a refuge may need a way cleared too, but never for its own sake alone.
    for (const Robot& robot : robots_)
      if (is_needed && robot.is_working() && robot.stuck &&
          robot.stuck % Tuning::STALLED_STEPS == 0)
        clear_way_of(robot);
  }

 private:
  void clear_way_of(const Robot& blocked) {
    int moves = 0;
    blocked.legs[0].field->follow(
        table_, blocked.origin.cell, blocked.origin.heading, 0, [&](int cell, int d) {
          for (const Reservation& reservation :
               table_.reservations[table_.floor.neighbour(cell, d)]) {
            Robot& other = robots_[reservation.robot];
            if (other.movable && other.goals.empty() && other.refuge == NOBODY)
              other.refuge = find_refuge(other);
          }
          return ++moves < Tuning::APPROACH_MOVES;
        });
  }

  // Searches breadth first, and returns a resting cell beyond the nearest few, or NOBODY.
  int find_refuge(const Robot& robot) const {
    const Floor& floor = *table_.restrictions.views[robot.view].floor;
    const int start = robot.origin.cell;
    std::vector<int> cells{start};
    std::unordered_set<int> seen{start};
    for (int next = 0, vacant = 0; next < int(cells.size()); ++next) {
      const int cell = cells[next];
      bool is_vacant = table_.reservations[cell].empty() && !terminal_.rest_costs[cell] &&
                       !terminal_.passages.contains(cell);
      if (is_vacant && ++vacant == Tuning::REFUGE_ROOM) return cell;
      for (int d = 0; d < 4; ++d)
        if (int each = floor.neighbour(cell, d);
            floor.can_move(cell, d) && terminal_.areas[each] == terminal_.areas[start] &&
            seen.insert(each).second)
          cells.push_back(each);
    }
    return NOBODY;
  }

  const Table& table_;
  std::vector<Robot>& robots_;
  const TerminalCosts& terminal_;
};

}  // namespace window
