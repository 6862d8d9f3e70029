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

  struct Hold {
    int cell, from, until;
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
    inside_.assign(table_->restrictions.quotas.size() * steps, 0);
    routes.resize(robots_->size());
  }

  // A holder is a robot's number, or NOBODY. A hold on a released cell cannot be pushed away, and
  // is stored as `pinned(robot)`, a number below NOBODY. `owner` gives the robot of either kind.
  static int pinned(int robot) { return -2 - robot; }
  static int owner(int holder) { return holder < NOBODY ? pinned(holder) : holder; }

  // `time` may also be the step before the window, which is needed to detect a swap in lockstep.
  int holder(int cell, int time) const { return holders_[cell * width_ + time - now + 1]; }

  // Enters a robot's holds on its released cells.
  void pin(int robot, const std::vector<Hold>& holds) {
    for (const Hold& each : holds) hold(each, pinned(robot));
    if (!inside_.empty()) count(holds, std::vector<int>(quotas().size(), now), 1);
  }

  // Returns whether the quotas allow this hold of a robot that has been lifted. One that is in a
  // quota with too many others may move about in it, or none of them could leave.
  bool has_room(const Robot& robot, Hold hold) const {
    for (int quota : table_->restrictions.quotas_at(hold.cell)) {
      const bool is_inside = table_->restrictions.counts(quota, robot.origin.cell);
      const int *inside = &inside_[quota * (end - now)], most = quotas()[quota].most;
      if (is_inside && inside[0] > most) continue;
      for (int time = std::max(hold.from, is_inside ? robot.pinned_until : now);
           time < std::min(hold.until, end); ++time)
        if (inside[time - now] >= most) return false;
    }
    return true;
  }

  // Does the same for a whole route.
  bool has_room(int robot, const Route& route) const {
    bool fits = true;
    if (!inside_.empty())
      each_hold(robot, route, [&](Hold each) { fits &= has_room((*robots_)[robot], each); });
    return fits;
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
    each_hold(robot, route, [&](Hold hold) {
      for (int time = hold.from; time < hold.until; ++time) note(holder(hold.cell, time), time);
    });
    for (size_t at = 1; at < route.visits.size(); ++at) {
      const Visit& visit = route.visits[at];
      note(oncoming(route.visits[at - 1].cell, visit.cell, visit.enter), visit.enter);
    }
    return first;
  }

 private:
  const std::vector<Restrictions::Quota>& quotas() const { return table_->restrictions.quotas; }

  void hold(Hold hold, int holder) {
    int* row = &holders_[hold.cell * width_ + 1];
    for (int time = std::max(hold.from, now - 1); time < std::min(hold.until, end); ++time)
      row[time - now] = holder;
  }

  void mark(int index, int holder) {
    each_hold(index, routes[index], [&](Hold each) { hold(each, holder); });
    if (inside_.empty()) return;
    const Robot& robot = (*robots_)[index];
    std::vector<int> counted_until(quotas().size(), now);
    for (int quota : table_->restrictions.quotas_at(robot.origin.cell))
      counted_until[quota] = robot.pinned_until;
    std::vector<Hold> holds;
    each_hold(index, routes[index], [&](Hold each) { holds.push_back(each); });
    count(holds, std::move(counted_until), holder == NOBODY ? -1 : 1);
  }

  // Counts one robot in or out of the quotas, once in each step even where its holds overlap.
  void count(const std::vector<Hold>& holds, std::vector<int> counted_until, int change) {
    for (const Hold& hold : holds)
      for (int quota : table_->restrictions.quotas_at(hold.cell)) {
        int& time = counted_until[quota];
        for (time = std::max(time, hold.from); time < std::min(hold.until, end); ++time)
          inside_[quota * (end - now) + time - now] += change;
      }
  }

  // Calls `visit` for each hold of the route, leaving out the pinned part.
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
      int until = at + 1 < visits.size()
                      ? table_->entered(robot.pace, visits[at + 1]) - table_->overlap
                      : end;
      visit(Hold{visits[at].cell, std::max(from, now), std::min(until, end)});
    }
  }

  const Table* table_;
  const std::vector<Robot>* robots_;
  std::vector<int> holders_;
  std::vector<int> inside_;  // For each quota, this counts the robots in it in each step.
  int width_ = 0;
};

}  // namespace window
