// The window's own reservation table: each robot's route, and who holds each cell in each step.
#pragma once

#include "robot.hpp"

namespace window {

class Timetable {
 public:
  // A route first runs into this robot at the step `at`.
  struct Conflict {
    int robot = NOBODY, at = 0;
  };

  int now = 0, end = 0;  // The window covers the steps from `now` to just before `end`.
  std::vector<Route> routes;

  Timetable(const Table& table, const std::vector<Robot>& robots)
      : table_(&table), robots_(&robots) {}

  void clear(int steps) {
    now = table_->now;
    end = now + steps;
    width_ = steps + 1;
    holders_.assign(table_->floor.size() * width_, NOBODY);
    routes.resize(robots_->size());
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

  // Returns the holder that a move at this step would swap cells with, or NOBODY. That can happen
  // only in lockstep.
  int oncoming(int from, int to, int time) const {
    int next = holder(from, time);
    return table_->overlap && owner(holder(to, time - 1)) == owner(next) ? next : NOBODY;
  }

  // `put` enters a robot's route, which must be free of conflicts, and `lift` takes it out.
  void put(int robot) { mark(robot, robot); }
  void lift(int robot) { mark(robot, NOBODY); }

  // Returns the first conflict of a new route for a robot that has been lifted.
  Conflict first_conflict(int robot, const Route& route) const {
    Conflict first;
    auto note = [&](int holder, int time) {
      if (holder >= 0 && first.robot == NOBODY) first = {holder, time};
    };
    each_hold(robot, route, [&](int cell, int from, int until) {
      for (int time = from; time < until; ++time) note(holder(cell, time), time);
    });
    for (size_t at = 1; at < route.visits.size(); ++at) {
      const Visit& visit = route.visits[at];
      note(oncoming(route.visits[at - 1].cell, visit.cell, visit.enter), visit.enter);
    }
    return first;
  }

 private:
  void mark(int robot, int holder) {
    each_hold(robot, routes[robot],
              [&](int cell, int from, int until) { hold(cell, from, until, holder); });
  }

  // Calls `visit(cell, from, until)` for each hold of the route, leaving out the pinned part.
  template <class Visitor>
  void each_hold(int index, const Route& route, Visitor visit) const {
    const Robot& robot = (*robots_)[index];
    const auto& visits = route.visits;
    for (size_t at = 0; at < visits.size(); ++at) {
      int from = at ? visits[at].enter : robot.pinned_until;
      // Outside lockstep a robot turns only once its next cell is released, so it holds that cell
      // during the turn too.
      if (at && !table_->overlap)
        from -= table_->turn_steps(visits[at - 1].heading, visits[at].heading);
      int until =
          at + 1 < visits.size() ? robot.pace.after(visits[at + 1].enter) - table_->overlap : end;
      visit(visits[at].cell, std::max(from, now), std::min(until, end));
    }
  }

  const Table* table_;
  const std::vector<Robot>* robots_;
  std::vector<int> holders_;
  int width_ = 0;
};

}  // namespace window
