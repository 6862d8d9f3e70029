// Does for a lane graph what `Retiming` does for a grid. Here the order of passage also holds
// between places that exclude each other, and only the plans' times record it. So the moves are
// taken in the order of their old times, in which each comes after all that it has to wait for.
#pragma once

#include "table.hpp"

class LaneRetiming {
 public:
  static void run(Table& table) {
    LaneRetiming pass(table);
    for (auto [_, robot, index] : pass.moves_in_order()) pass.time(robot, index);
    for (const Plan& plan : table.plans)
      for (const Visit& visit : plan.visits) table.reservations[visit.cell].clear();
    for (int robot = 0; robot < int(table.plans.size()); ++robot) table.book(robot, 0);
  }

 private:
  struct Exit {
    int time = -FOREVER, robot = NOBODY;
  };
  // The times from which a quota has room. It owes room while it has too many robots.
  struct Room {
    std::priority_queue<int, std::vector<int>, std::greater<>> free_at;
    int owed = 0;

    void give(int time) { owed ? void(--owed) : free_at.push(time); }
    int take() {
      if (free_at.empty()) return ++owed, 0;
      const int time = free_at.top();
      free_at.pop();
      return time;
    }
  };

  explicit LaneRetiming(Table& table)
      : table_(table),
        rules_(table.restrictions),
        exits_(table.floor.size()),
        rooms_(rules_.quotas.size()) {
    for (size_t quota = 0; quota < rooms_.size(); ++quota) {
      const int most = std::min<int>(rules_.quotas[quota].most, table.plans.size());
      for (int count = 0; count < most; ++count) rooms_[quota].give(0);
      for (const Plan& plan : table.plans) {
        const auto held = plan.visits.begin() + std::min(plan.frozen ? FOREVER : 1, plan.released);
        auto is_inside = [&](const Visit& visit) { return rules_.counts(quota, visit.cell); };
        if (std::any_of(plan.visits.begin(), held, is_inside)) rooms_[quota].take();
      }
    }
    for (Plan& plan : table.plans)
      if (plan.released)
        plan.visits[0].enter = table.pace_of(plan.pace, plan.visits[0]).before(table.now);
  }

  // Lists each move as its old time, its robot and its index. The released ones come first.
  std::vector<std::tuple<int, int, int>> moves_in_order() const {
    std::vector<std::tuple<int, int, int>> moves;
    for (int robot = 0; robot < int(table_.plans.size()); ++robot) {
      const Plan& plan = table_.plans[robot];
      for (int index = 1; index < int(plan.visits.size()) && !plan.frozen; ++index)
        moves.emplace_back(index < plan.released ? -FOREVER : plan.visits[index].enter, robot, index);
    }
    std::sort(moves.begin(), moves.end());
    return moves;
  }

  void time(int robot, int index) {
    Plan& plan = table_.plans[robot];
    Visit &from = plan.visits[index - 1], &visit = plan.visits[index];
    const int turn = table_.turn_steps(from.heading, visit.heading);
    int ready = table_.arrival(plan, index - 1) + from.dwell, free_at = 0;
    for (int quota : rules_.quotas_entered(from.cell, visit.cell))
      free_at = std::max(free_at, rooms_[quota].take());
    if (index >= plan.released) {
      free_at = std::max(free_at, rules_.gate_between(from.cell, visit.cell).opens_at);
      visit.enter = std::max(ready, free_at) + turn;
      const int wait = table_.wait_after_release(from.heading, visit.heading);
      table_.each_excluded(visit.cell, [&](int cell) {
        if (exits_[cell].robot != robot) visit.enter = std::max(visit.enter, exits_[cell].time + wait);
      });
    } else if (index == 1) {
      // The move is under way, and may be a long one. It cannot be over, or it would be reported.
      const int latest = table_.pace_of(plan.pace, visit).before(table_.now + 1);
      visit.enter = std::max(plan.set_out_at + turn, latest);
    } else {
      visit.enter = ready + turn;
    }
    const int left_at = table_.entered(plan.pace, visit);
    exits_[from.cell] = {left_at, robot};
    for (int quota : rules_.quotas_entered(visit.cell, from.cell)) rooms_[quota].give(left_at);
  }

  Table& table_;
  const Restrictions& rules_;
  std::vector<Exit> exits_;  // Each place's latest exit among the moves that have been timed.
  std::vector<Room> rooms_;
};
