// Gives each robot the weight that its route's cost has in the fleet's.
//
// The robot with the least work left weighs most, which finishes trips soonest and gives every jam
// a lasting leader. A trip also gains rank as it ages, and a blocked robot's weight grows
// exponentially, so no robot waits for ever.
#pragma once

#include "terminal_costs.hpp"

namespace window {

class Priorities {
 public:
  Priorities(const Table& table, std::vector<Robot>& robots, const TerminalCosts& terminal)
      : table_(table), robots_(robots), terminal_(terminal) {}

  // Notes that a robot has a new first goal, which may also begin a new trip.
  void restart(int robot, bool is_new_trip) {
    progress_.resize(robots_.size());
    robots_[robot].stuck = 0;
    progress_[robot] = {is_new_trip ? table_.now : progress_[robot].since};
  }

  void update(bool new_step, int pressure) {
    progress_.resize(robots_.size());
    std::vector<std::pair<long long, int>> ranking;
    for (int index = 0; index < int(robots_.size()); ++index) {
      Robot& robot = robots_[index];
      robot.weight = Tuning::MIN_WEIGHT;
      if (robot.legs.empty()) continue;
      if (robot.is_waiting()) {
        // It yields to all, so that those ahead can leave, unless it must back out of a passage.
        robot.weight = terminal_.passages.contains(robot.origin.cell) ? Tuning::TOP_WEIGHT : 1;
      } else if (robot.refuge != NOBODY) {
        robot.weight = Tuning::TOP_WEIGHT;
      } else if (robot.goals[0].dwell == STAY) {
        robot.weight = Tuning::TOP_WEIGHT / 8;  // Parking and charging rank in the middle.
      } else {
        ranking.emplace_back(work_left(robot, progress_[index]), index);
      }
    }
    std::sort(ranking.begin(), ranking.end());
    const int least =
        std::max(Tuning::TOP_WEIGHT - Tuning::TOP_WEIGHT * pressure / Tuning::FULL_PRESSURE,
                 Tuning::MIN_WEIGHT);
    const long long count = ranking.size();
    for (long long rank = 0; rank < count; ++rank) {
      const long long behind = count - rank;
      int weight = Tuning::TOP_WEIGHT * behind * behind * behind / (count * count * count);
      robots_[ranking[rank].second].weight = std::max(weight, least);
    }
    for (int index = 0; index < int(robots_.size()); ++index) {
      if (new_step && robots_[index].movable) note_progress(robots_[index], progress_[index]);
      robots_[index].weight <<= doublings(index);
    }
    favour_leaving_robots();
  }

 private:
  static constexpr int MAX_DOUBLINGS = 16;
  // A robot whose released moves and stops last longer than this many steps is busy, not blocked.
  static constexpr int BUSY_STEPS = 3;
  // A blocked robot's random rate of growth is drawn again after this many steps.
  static constexpr int GROWTH_RATE_PERIOD = 32;

  struct Progress {
    int since = 0;              // The step at which the robot's trip began.
    int nearest_cell = NOBODY;  // The robot has been no nearer to its first goal than here.
    // This adds up the robot's weight while it is stuck, and falls only gradually. A robot of low
    // rank is meant to give way, so its waiting counts for little.
    int blocked = 0;
  };

  void note_progress(Robot& robot, Progress& progress) const {
    const int cell = robot.origin.cell;
    if (!robot.is_working() || progress.nearest_cell == NOBODY ||
        robot.cost_to_go(0, cell, NO_HEADING) <
            robot.cost_to_go(0, progress.nearest_cell, NO_HEADING)) {
      progress.nearest_cell = robot.is_working() ? cell : NOBODY;
      robot.stuck = 0;
      progress.blocked = progress.blocked * 3 / 4;
    } else if (robot.ready <= table_.now + BUSY_STEPS) {
      ++robot.stuck;
      progress.blocked =
          robot.is_waiting() ? 0 : std::min(progress.blocked + robot.weight, 1 << 24);
    }
  }

  long long work_left(const Robot& robot, const Progress& progress) const {
    // Under the guidance, the mean move costs about one and a half steps.
    long long moves =
        2 * (*robot.legs[0].field)(robot.origin.cell) / (3 * STEP_COST) + robot.later_moves;
    return moves * Tuning::STEPS_PER_AGEING_MOVE - (table_.now - progress.since);
  }

  // All robots in a jam are blocked alike, so each has its own random rate, from a half to one.
  int doublings(int index) const {
    const int steps = progress_[index].blocked / Tuning::TOP_WEIGHT - Tuning::GRACE_STEPS;
    if (steps <= 0) return 0;
    unsigned hash =
        (index * 40503u + (table_.now + index) / GROWTH_RATE_PERIOD * 9176u) * 2654435761u;
    int rate = 128 + ((hash ^ hash >> 15) * 2246822519u >> 25);
    return std::min(steps / Tuning::STEPS_PER_DOUBLING, MAX_DOUBLINGS) * rate / 256;
  }

  // A robot in a dead end, a queue's cell or a quota outweighs the robots at its exit, because
  // those must back off first. One that is leaving a passage is hurried while others wait for it.
  void favour_leaving_robots() {
    std::vector<std::pair<int, int>> leaving;
    for (int index = 0; index < int(robots_.size()); ++index) {
      const Robot& robot = robots_[index];
      if (!robot.movable || robot.is_home(0, robot.origin.cell)) continue;
      const int cell = robot.origin.cell, out = terminal_.towards_exit[cell];
      if (out != NOBODY && (robot.legs.empty() || robot.cost_to_go(0, out, NO_HEADING) <
                                                      robot.cost_to_go(0, cell, NO_HEADING)))
        leaving.emplace_back(index, std::max(robot.weight, weight_near(out)));
      else if (terminal_.queues.is_awaited(robot) || table_.restrictions.has_quota(cell))
        leaving.emplace_back(index, std::max(robot.weight, weight_near(cell)));
      else if (terminal_.passages.is_awaited(robot))
        leaving.emplace_back(index, robot.weight);
    }
    for (auto [index, weight] : leaving) robots_[index].weight = Tuning::EXIT_FACTOR * weight;
  }

  // Returns the greatest weight of any robot that has reserved this cell or one beside it.
  int weight_near(int cell) const {
    std::vector<int> cells = adjacent_cells(table_.floor, cell);
    cells.push_back(cell);
    int heaviest = 0;
    for (int each : cells)
      for (const Reservation& reservation : table_.reservations[each])
        heaviest = std::max(heaviest, robots_[reservation.robot].weight);
    return heaviest;
  }

  const Table& table_;
  std::vector<Robot>& robots_;
  const TerminalCosts& terminal_;
  std::vector<Progress> progress_;
};

}  // namespace window
