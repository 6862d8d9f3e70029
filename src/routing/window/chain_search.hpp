// Looks for one chain of pushes that improves the fleet's routes.
//
// A robot takes its best route even if another robot is in the way. That robot is pushed: it must
// find a new route, and may push a third. This is PIBT (Okumura, Machida, Défago and Tamura 2022,
// "Priority Inheritance with Backtracking for Iterative Multi-agent Path Finding"), over routes of
// several steps as in EPIBT (Yukhnevich and Andreychuk 2025, "Enhancing PIBT via Multi-Action
// Operations"). A chain counts only if it lowers the weighted sum of all route costs.
#pragma once

#include "route_search.hpp"

namespace window {

// A linear congruential generator, which gives the same numbers on every platform.
struct Random {
  uint64_t state = 1;
  unsigned below(size_t limit) {
    state = state * 6364136223846793005ULL + 1442695040888963407ULL;
    return (state >> 33) % limit;
  }
};

// New routes for some robots, which are free of conflicts if they replace the old ones together.
using Chain = std::vector<std::pair<int, Route>>;

class ChainSearch {
 public:
  Timetable timetable;  // Each thread searches in its own copy. `run` leaves it as it was.

  ChainSearch(const Table& table, const std::vector<Robot>& robots, const TerminalCosts& terminal)
      : timetable(table, robots),
        table_(table),
        robots_(robots),
        search_(table, robots, terminal, timetable, rules_) {}

  long long expanded() const { return search_.expanded; }

  // Returns an improving chain that starts with this robot, or an empty one.
  Chain run(int robot, uint64_t seed) {
    random_ = {seed};
    rules_.protections.resize(robots_.size());
    ++rules_.chain;
    rules_.pushes_left = Tuning::MAX_PUSHES;
    rules_.penalty = 1 + random_.below(Tuning::PUSH_PENALTY_RANGE);
    gain_ = 0;
    lift(robot);
    Chain chain;
    if (route_and_push(robot, true) && gain_ > 0)
      for (const Undo& undo : undo_)
        if (undo.was_lifted) chain.emplace_back(undo.robot, timetable.routes[undo.robot]);
    roll_back(0);
    return chain;
  }

 private:
  // An entry of the undo log. Either the robot was lifted, or its old `route` was replaced.
  struct Undo {
    int robot;
    Route route;
    bool was_lifted;
  };

  // PIBT's recursion. Routes a robot that has been lifted out of the timetable, and then the robot
  // that it pushes. Returns whether the whole chain found routes.
  bool route_and_push(int robot, bool is_first) {
    const long long weight = robots_[robot].weight;
    Route& current = timetable.routes[robot];
    for (int tries = 0; tries < Tuning::ROUTES_PER_ROBOT; ++tries) {
      // 1. Search for a route. The first robot must improve on its old one. A pushed robot may lose
      //    what the chain has gained so far, and one step of the heaviest robot more.
      long long affordable = is_first ? 0 : (gain_ + STEP_COST * Tuning::TOP_WEIGHT) / weight + 1;
      int bound = std::min<long long>(current.cost + affordable, UNREACHABLE);
      auto route = search_.run(robot, bound, random_.below(1 << 30));
      if (!route) return false;
      // 2. Take the route, and lift the robot that it runs into.
      const size_t mark = undo_.size();
      const long long gain_before = gain_;
      const Timetable::Conflict push = timetable.first_conflict(robot, *route);
      if (push.robot != NOBODY) {
        lift(push.robot);
        --rules_.pushes_left;
      }
      gain_ += weight * (current.cost - route->cost);
      undo_.push_back({robot, std::exchange(current, std::move(*route)), false});
      timetable.put(robot);
      // 3. Priority inheritance: the pushed robot must now find a route of its own.
      if (push.robot == NOBODY || route_and_push(push.robot, false)) return true;
      // 4. Backtracking: it found none, so undo this route and give it more time to get away.
      roll_back(mark);
      gain_ = gain_before;
      rules_.protections[push.robot].until =
          push.at + 1 + table_.turn + random_.below(Tuning::PROTECTION_JITTER);
    }
    return false;
  }

  // Takes a robot's route out of the timetable. It cannot be pushed again in this chain.
  void lift(int robot) {
    undo_.push_back({robot, {}, true});
    timetable.lift(robot);
    rules_.protections[robot] = {rules_.chain, FOREVER};
  }

  // Undoes the latest changes, until the undo log has only `mark` entries.
  void roll_back(size_t mark) {
    for (; undo_.size() > mark; undo_.pop_back()) {
      Undo& undo = undo_.back();
      if (undo.was_lifted) {
        timetable.put(undo.robot);
      } else {
        timetable.lift(undo.robot);
        timetable.routes[undo.robot] = std::move(undo.route);
      }
    }
  }

  const Table& table_;
  const std::vector<Robot>& robots_;
  PushRules rules_;
  RouteSearch search_;
  Random random_;
  std::vector<Undo> undo_;
  long long gain_ = 0;  // The chain has lowered the fleet's weighted cost by this much so far.
};

}  // namespace window
