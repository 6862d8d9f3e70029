// Lines up the robots that are bound for one cell, if their stops there take time. Otherwise they
// would close in on it from all sides, and wall in the robot that has to leave.
#pragma once

#include <map>

#include "robot.hpp"

namespace window {

class Queues {
 public:
  explicit Queues(Floor& floor) : floor_(floor) {}

  // Sets each robot's `keep_off`: the further back it is in its queue, the further away it waits.
  void line_up(std::vector<Robot>& robots) {
    queues_.clear();
    for (int index = 0; index < int(robots.size()); ++index) {
      Robot& robot = robots[index];
      robot.keep_off = 0;
      if (!robot.legs.empty() && robot.legs[0].goal.dwell > 0)
        queues_[robot.legs[0].goal.cell].emplace_back(
            robot.cost_to_go(0, robot.origin.cell, NO_HEADING) - robot.legs[0].onward, index);
    }
    for (auto& [cell, queue] : queues_) {
      std::sort(queue.begin(), queue.end());
      for (int place = 1; place < int(queue.size()); ++place) {
        Robot& robot = robots[queue[place].second];
        robot.keep_off = 2 + place / Tuning::QUEUED_PER_MOVE;
        robot.moves_to_goal = floor_.to(cell);
      }
    }
  }

  // Returns whether the robot stands in a cell where another one is to stop.
  bool is_awaited(const Robot& robot) const {
    const int cell = robot.origin.cell;
    return queues_.count(cell) && (robot.legs.empty() || robot.legs[0].goal.cell != cell);
  }

 private:
  Floor& floor_;
  // For each cell, this lists the cost to go and the number of each robot that is bound for it.
  std::map<int, std::vector<std::pair<int, int>>> queues_;
};

}  // namespace window
