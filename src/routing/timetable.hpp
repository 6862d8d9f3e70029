// The window's own reservation table, which says who holds each cell in each step of the window.
#pragma once

#include "guidance.hpp"
#include "search.hpp"

// A route lists a robot's visits from its last released cell to the cell where it ends the window.
struct Route {
  std::vector<Visit> visits;
  int cost = 0;
};

// The state of one robot while the window is being planned.
struct WindowRobot {
  struct Leg {
    Goal goal;
    const Guidance::CostField* field;
    int onward;  // The least cost from this goal through the later legs.
  };
  std::vector<Goal> goals;
  // There is a leg for each goal that may be reached within the window, and for the next one. An
  // idle robot has none.
  std::vector<Leg> legs;
  Route route;
  Pace pace;
  int ready = 0;         // The step at which the robot can go on from its last released cell.
  int pinned_until = 0;  // The earliest step by which it can have left that cell.
  int range = FOREVER;   // A route, and the way from its end to a charger, may take so many moves.
  int weight = 0;        // Its priority: the fleet's cost is the sum of weight * route.cost.
  bool movable = false;  // This is false for a robot that is frozen or off the floor.

  // Whether the robot has nothing left to do but to stay in this cell.
  bool is_home(int stage, int cell) const {
    return stage < int(legs.size()) && legs[stage].goal.dwell == STAY &&
           legs[stage].goal.cell == cell;
  }

  // The least cost from a cell and heading through all remaining legs, once `stage` goals are
  // served.
  int cost_to_go(int stage, int cell, int heading) const {
    return stage == int(legs.size()) ? 0 : (*legs[stage].field)(cell, heading) + legs[stage].onward;
  }
};

class Timetable {
 public:
  int now = 0, end = 0;  // The window covers the steps from `now` to just before `end`.

  explicit Timetable(const Table& table) : table_(table) {}

  void clear(int steps) {
    now = table_.now;
    end = now + steps;
    width_ = steps + 1;
    holders_.assign(table_.floor.size() * width_, NOBODY);
  }

  // A holder is a robot's number, or NOBODY. A hold on a released cell cannot be pushed away, and
  // is stored as `pinned(robot)`, a number below NOBODY. `owner` gives the robot of either kind.
  static int pinned(int robot) { return -2 - robot; }
  static int owner(int holder) { return holder < NOBODY ? pinned(holder) : holder; }

  // `time` may also be the step before the window, which is needed to detect a swap in lockstep.
  int holder(int cell, int time) const { return holders_[cell * width_ + time - now + 1]; }

  void hold(int cell, int from, int until, int holder) {
    int* row = &holders_[cell * width_ + 1];
    for (int time = std::max(from, now - 1); time < std::min(until, end); ++time)
      row[time - now] = holder;
  }

  // The step from which a robot holds the cell of `visit`. Outside lockstep it turns only once that
  // cell is released, so it holds the cell during the turn too.
  int claimed_at(const Visit& from, const Visit& visit) const {
    return visit.enter - (table_.overlap ? 0 : table_.turn_steps(from.heading, visit.heading));
  }

  // Calls `visit(cell, from, until)` for each hold of the route, leaving out the pinned part.
  template <class Visitor>
  void each_hold(const WindowRobot& robot, const Route& route, Visitor visit) const {
    const auto& visits = route.visits;
    for (size_t at = 0; at < visits.size(); ++at) {
      int from = at ? claimed_at(visits[at - 1], visits[at]) : robot.pinned_until;
      int until =
          at + 1 < visits.size() ? robot.pace.after(visits[at + 1].enter) - table_.overlap : end;
      visit(visits[at].cell, std::max(from, now), std::min(until, end));
    }
  }

  // Writes `holder` into each hold of the robot's route. NOBODY takes the route out of the table.
  void mark_route(const WindowRobot& robot, int holder) {
    each_hold(robot, robot.route,
              [&](int cell, int from, int until) { hold(cell, from, until, holder); });
  }

 private:
  const Table& table_;
  std::vector<int> holders_;
  int width_ = 0;
};
