// The cost of one robot's route through the window: its time, the guidance's costs for its moves,
// and the cost of where it ends. `stage` is always the number of goals that it has served so far.
#pragma once

#include "terminal_costs.hpp"
#include "timetable.hpp"

namespace window {

class RouteCosts {
 public:
  RouteCosts(const Table& table, const TerminalCosts& terminal, const Timetable& timetable)
      : table_(table), terminal_(terminal), timetable_(timetable) {}

  // Returns the cost of being in a cell from `since`, and arriving in its neighbour at `arrival`.
  int move(const Robot& robot, int stage, int cell, int direction, int since, int arrival) const {
    const int next = table_.floor.neighbour(cell, direction);
    // The guidance has priced a speed limit already, so its steps do not count as standing.
    if (table_.restrictions.has_speed_limits())
      arrival -= std::lround(table_.restrictions.delay(next));
    if (stage == int(robot.legs.size())) {
      const bool must_leave = is_rest_forbidden(robot, cell);
      const bool gains = must_leave || rest_cost(robot, next) < rest_cost(robot, cell);
      return (must_leave ? standing(since, arrival - 1) : 0) + Tuning::IDLE_MOVE_COST +
             (gains ? 0 : wasted_charge(robot));
    }
    const CostField& field = *robot.legs[stage].field;
    int cost = field.move_cost(cell, direction) + robot.is_waiting() * Tuning::WAITING_MOVE_COST;
    // A move that gains nothing costs as much as a wait too, or a blocked robot would wander.
    if (field(next) >= field(cell))
      return cost - STEP_COST + standing(since, arrival) + wasted_charge(robot);
    return cost + standing(since, arrival - 1);
  }

  // Returns the cost of staying in a cell from `since` to the end of the window, and of all after.
  int ending(const Robot& robot, int stage, int cell, int heading, int since) const {
    if (robot.is_home(stage, cell)) return 0;
    bool is_idle = stage == int(robot.legs.size());
    int cost = is_idle ? rest_cost(robot, cell) : robot.cost_to_go(stage, cell, heading);
    // Standing is free for an idle robot, unless resting is forbidden there.
    if (!is_idle || cost >= Tuning::FORBIDDEN_REST_COST) cost += standing(since, timetable_.end);
    if (robot.is_at_red && stage == 0) cost += terminal_.passages.red_signal_cost(robot, cell);
    // A queue keeps its distance, and keeps out of the only way to any other place.
    if (robot.keep_off && stage == 0)
      cost += Tuning::RED_SIGNAL_COST * (std::max(robot.keep_off - robot.moves_to_goal(cell), 0) +
                                         terminal_.passages.moves_to_clear(cell));
    return cost + terminal_.crowding_cost(robot.origin.cell, cell);
  }

  int of(const Robot& robot, const std::vector<Visit>& visits) const {
    int cost = 0, stage = 0, time = robot.ready;
    for (size_t at = 0;; ++at) {
      const Visit& visit = visits[at];
      stage = std::min<int>(stage + visit.stops, robot.legs.size());
      time += visit.dwell;
      if (at + 1 == visits.size())
        return cost + ending(robot, stage, visit.cell, visit.heading, time);
      int arrival = table_.entered(robot.pace, visits[at + 1]);
      cost += move(robot, stage, visit.cell, visits[at + 1].heading, time, arrival);
      time = arrival;
    }
  }

  bool is_rest_forbidden(const Robot& robot, int cell) const {
    return rest_cost(robot, cell) >= Tuning::FORBIDDEN_REST_COST;
  }

 private:
  int rest_cost(const Robot& robot, int cell) const {
    const bool is_barred = table_.restrictions.is_barred(robot.view, cell);
    return terminal_.rest_costs[cell] + is_barred * Tuning::FORBIDDEN_REST_COST;
  }

  // A robot that waits weighs little, but must not be pushed about until it is flat for that.
  static int wasted_charge(const Robot& robot) {
    if (!robot.is_short_of_charge) return 0;
    return Tuning::WASTED_CHARGE_COST * std::max(Tuning::TOP_WEIGHT / robot.weight, 1);
  }

  int standing(int from, int until) const {
    if (from >= until) return 0;
    // The extra cost of a wait falls linearly through the window, so its sum is quadratic.
    int steps = until - from, mean_left_twice = 2 * timetable_.end - from - until;
    return steps * STEP_COST + Tuning::EARLY_WAIT_COST * steps * mean_left_twice /
                                   (2 * (timetable_.end - timetable_.now));
  }

  const Table& table_;
  const TerminalCosts& terminal_;
  const Timetable& timetable_;
};

}  // namespace window
