// Moves every visit in the table to the earliest time that is possible from now, keeping each cell's
// order of passage. This is a topological pass over the dependency graph. Lockstep cannot use it,
// because there the graph may have cycles.
#pragma once

#include "retime_lanes.hpp"

class Retiming {
 public:
  static void run(Table& table) {
    if (table.lanes) return LaneRetiming::run(table);
    thread_local std::vector<int> passed;  // It is kept, since a large floor's is slow to allocate.
    passed.resize(table.reservations.size());
    Retiming pass(table, passed);
    // An entry into a quota is timed as late in the pass as possible, when the most exits are known.
    do pass.time_ready_robots();
    while (pass.admit_one());
  }

 private:
  static constexpr int NOT_AT_A_QUOTA = -2, NOT_ADMITTED = -1;

  // Every robot is in its first cell now.
  Retiming(Table& table, std::vector<int>& passed)
      : table_(table),
        rules_(table.restrictions),
        passed_(passed),
        timed_(table.plans.size(), 1),
        admitted_at_(table.plans.size(), NOT_AT_A_QUOTA) {
    for (size_t quota = 0; quota < rules_.quotas.size(); ++quota)
      admissions_.emplace_back(table.occupancy(quota));
    for (int robot = 0; robot < int(table.plans.size()); ++robot) {
      Plan& plan = table.plans[robot];
      for (const Visit& visit : plan.visits) passed_[visit.cell] = 0;
      if (!plan.released) continue;
      plan.visits[0].enter = rules_.pace_into(plan.visits[0].cell, plan.pace).before(table.now);
      if (!plan.frozen) ready_.push_back(robot);
    }
  }

  void time_ready_robots() {
    while (!ready_.empty()) {
      const int robot = ready_.back();
      ready_.pop_back();
      Plan& plan = table_.plans[robot];
      for (int& index = timed_[robot]; index < int(plan.visits.size()) && time(robot, plan, index);)
        ++index;
    }
  }

  // Times one visit. Returns false if something that it has to wait for has not been timed yet.
  bool time(int robot, Plan& plan, int index) {
    // 1. Find the step from which the cell may be entered.
    Visit &from = plan.visits[index - 1], &visit = plan.visits[index];
    Reservation* reservation = &table_.reservations[visit.cell][passed_[visit.cell]];
    if (reservation->robot != robot) return false;
    int free_at = passed_[visit.cell] ? reservation[-1].until : -FOREVER;
    if (index >= plan.released) {
      if (rules_.has_quota(visit.cell) && !wait_for_quotas(robot, free_at)) return false;
      if (const int opens_at = rules_.gate_between(from.cell, visit.cell).opens_at)
        free_at = std::max(free_at, opens_at);
    }
    // 2. The robot enters then, if it is ready.
    const int ready = table_.arrival(plan, index - 1) + from.dwell;
    visit.enter = std::max(ready + table_.turn_steps(from.heading, visit.heading),
                           free_at + table_.turn_after_release(from.heading, visit.heading));
    if (index >= plan.released) reservation->enter = visit.enter;
    // 3. That fixes when it leaves the previous cell, so the next visitor there can go on.
    auto& behind = table_.reservations[from.cell];
    const int left_at = behind[passed_[from.cell]++].until = table_.entered(plan.pace, visit);
    if (passed_[from.cell] < int(behind.size())) ready_.push_back(behind[passed_[from.cell]].robot);
    if (rules_.has_quota(from.cell)) note_exits(plan, index, left_at);
    return true;
  }

  // Lists the quotas that the robot's next move to be timed enters.
  std::vector<int> quotas_ahead(int robot) const {
    const auto& visits = table_.plans[robot].visits;
    return rules_.quotas_entered(visits[timed_[robot] - 1].cell, visits[timed_[robot]].cell);
  }

  // Raises `free_at` to when there is room for the robot, or returns false if that is not known yet.
  bool wait_for_quotas(int robot, int& free_at) {
    if (quotas_ahead(robot).empty()) return true;
    int& admitted_at = admitted_at_[robot];
    if (admitted_at == NOT_AT_A_QUOTA) admitted_at = NOT_ADMITTED, waiting_.push_back(robot);
    if (admitted_at == NOT_ADMITTED) return false;
    free_at = std::max(free_at, std::exchange(admitted_at, NOT_AT_A_QUOTA));
    return true;
  }

  bool admit_one() {
    for (auto robot = waiting_.begin(); robot != waiting_.end(); ++robot) {
      const std::vector<int> quotas = quotas_ahead(*robot);
      auto is_its_turn = [&](int quota) { return admissions_[quota].is_turn_of(*robot); };
      if (!std::all_of(quotas.begin(), quotas.end(), is_its_turn)) continue;
      for (int quota : quotas)
        admitted_at_[*robot] = std::max(admitted_at_[*robot], admissions_[quota].admit());
      ready_.push_back(*robot);
      waiting_.erase(robot);
      return true;
    }
    return false;
  }

  // A robot that is already released back into a quota keeps its room there.
  void note_exits(const Plan& plan, int index, int time) {
    for (int quota : rules_.quotas_entered(plan.visits[index].cell, plan.visits[index - 1].cell)) {
      bool returns = false;
      for (int later = index + 1; later < plan.released; ++later)
        returns |= rules_.counts(quota, plan.visits[later].cell);
      if (!returns) admissions_[quota].note_exit(time);
    }
  }

  Table& table_;
  const Restrictions& rules_;
  std::vector<int>& passed_;  // For each cell, this counts the reservations that are finished with.
  std::vector<int> timed_;    // For each robot, this is the index of its next visit to be timed.
  std::vector<int> admitted_at_;
  std::vector<int> ready_, waiting_;  // These robots can be timed on, and these wait at a quota.
  std::vector<Admissions> admissions_;
};
