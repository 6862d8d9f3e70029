// Improves the timetable by a large-neighbourhood search whose moves are chains of pushes.
//
// Chains are searched for in batches, on all cores, against the timetable as it was when the batch
// began. Those that still fit are then applied in order. The batches and their seeds depend on the
// fleet alone, so the result is the same for any number of threads.
#pragma once

#include "chain_search.hpp"

namespace window {

class Improver {
 public:
  long long expanded = 0;

  Improver(const Table& table, const std::vector<Robot>& robots, const TerminalCosts& terminal,
           Timetable& timetable)
      : table_(table), robots_(robots), terminal_(terminal), timetable_(timetable) {}

  // Starts a chain from each of these robots, and then more until `budget` states are spent.
  void run(std::vector<int> starters, long long budget) {
    const size_t batch_size = starters.size() / Tuning::ROBOTS_PER_CHAIN + 1;
    const size_t threads = std::min<size_t>(thread_count(), batch_size / CHAINS_PER_THREAD + 1);
    while (workers_.size() < threads) workers_.emplace_back(table_, robots_, terminal_);
    for (Worker& worker : workers_) worker.has_copy = false;
    applied_.clear();
    changed_in_.assign(robots_.size(), 0);
    // 1. The heaviest robots go first, and equals in random order.
    for (size_t at = 1; at < starters.size(); ++at)
      std::swap(starters[at], starters[random_.below(at + 1)]);
    std::stable_sort(starters.begin(), starters.end(),
                     [&](int a, int b) { return robots_[a].weight > robots_[b].weight; });
    std::deque<int> queue(starters.begin(), starters.end());
    const long long limit = expanded + budget;
    for (size_t failures = 0;;) {
      // 2. Robots drawn at random follow, until the budget is spent or nothing improves.
      bool goes_on =
          expanded < limit && failures < Tuning::MAX_FAILURES_PER_ROBOT * starters.size();
      while (goes_on && queue.size() < batch_size)
        queue.push_back(starters[random_.below(starters.size())]);
      if (queue.empty()) return;
      std::vector<Attempt> batch;
      for (; batch.size() < batch_size && !queue.empty(); queue.pop_front(), ++failures)
        if (may_improve(queue.front())) batch.push_back({queue.front(), random_.below(1 << 30)});
      search(batch, threads);
      // 3. A chain that has collided with an earlier one of its batch is searched for again.
      ++batches_;
      for (Attempt& attempt : batch) {
        expanded += attempt.expanded;
        if (attempt.chain.empty()) continue;
        failures = 0;
        if (!try_to_apply(std::move(attempt.chain))) queue.push_front(attempt.robot);
      }
    }
  }

 private:
  // Starting a thread pays only if it has about this many chains to search for.
  static constexpr size_t CHAINS_PER_THREAD = 16;

  struct Attempt {
    int robot;
    unsigned seed;
    Chain chain = {};
    long long expanded = 0;
  };
  struct Worker : ChainSearch {
    using ChainSearch::ChainSearch;
    bool has_copy = false;  // Its timetable is of this round.
    size_t applied = 0;     // Its timetable reflects this many of the round's chains.
  };

  // A route that costs no more than the heuristic cannot be improved.
  bool may_improve(int index) const {
    const Robot& robot = robots_[index];
    return robot.movable && timetable_.routes[index].cost >
                                robot.cost_to_go(0, robot.origin.cell, robot.origin.heading);
  }

  void search(std::vector<Attempt>& batch, int threads) {
    parallel_for(
        batch.size(),
        [&](size_t at, int number) {
          Worker& worker = workers_[number];
          catch_up(worker);
          const long long before = worker.expanded();
          batch[at].chain = worker.run(batch[at].robot, batch[at].seed);
          batch[at].expanded = worker.expanded() - before;
        },
        threads);
  }

  void catch_up(Worker& worker) const {
    if (!std::exchange(worker.has_copy, true)) {
      worker.timetable = timetable_;
      worker.applied = applied_.size();
    }
    for (; worker.applied < applied_.size(); ++worker.applied)
      replace(worker.timetable, applied_[worker.applied]);
  }

  static void replace(Timetable& timetable, const Chain& chain) {
    for (const auto& [robot, route] : chain) timetable.lift(robot);
    for (const auto& [robot, route] : chain) {
      timetable.routes[robot] = route;
      timetable.put(robot);
    }
  }

  // Applies a chain, unless this batch has already changed one of its robots or taken its cells.
  bool try_to_apply(Chain chain) {
    for (const auto& [robot, route] : chain)
      if (changed_in_[robot] == batches_) return false;
    bool fits = true;
    for (const auto& [robot, route] : chain) timetable_.lift(robot);
    for (const auto& [robot, route] : chain)
      fits &= timetable_.first_conflict(robot, route).robot == NOBODY &&
              timetable_.has_room(robot, route);
    for (const auto& [robot, route] : chain) timetable_.put(robot);
    if (!fits) return false;
    for (const auto& [robot, route] : chain) changed_in_[robot] = batches_;
    replace(timetable_, chain);
    applied_.push_back(std::move(chain));
    return true;
  }

  const Table& table_;
  const std::vector<Robot>& robots_;
  const TerminalCosts& terminal_;
  Timetable& timetable_;
  std::deque<Worker> workers_;
  std::vector<Chain> applied_;         // These chains have been applied in this round.
  std::vector<long long> changed_in_;  // For each robot, the last batch that changed its route.
  long long batches_ = 0;
  Random random_;
};

}  // namespace window
