// What keeps one robot out of each cell. On a grid that is the cell's own reservations. On a lane
// graph those of the places near it count too, and are merged wherever they overlap.
#pragma once

#include "table.hpp"

class Exclusions {
 public:
  using Queue = std::vector<Reservation>;

  explicit Exclusions(const Table& table)
      : table_(table), merged_(table.lanes ? table.floor.size() : 0), stamps_(merged_.size()) {}

  // Call this for each search, once the robot's own plan has been taken out of the table.
  void prepare(int robot) { robot_ = robot, ++stamp_; }

  // Returns reservations that are in order of time, and do not overlap.
  const Queue& at(int cell) const {
    if (!table_.lanes) return table_.reservations[cell];
    if (stamps_[cell] != stamp_) merge(cell);
    return merged_[cell];
  }

  // Returns whether a robot that has no plan to leave keeps this one out already.
  static bool is_walled(const Queue& queue) {
    return !queue.empty() && queue[0].enter == Reservation::RELEASED && queue[0].until == FOREVER;
  }

  // Returns whether one does so from some time on.
  static bool ends_walled(const Queue& queue) {
    return is_walled(queue) || (!queue.empty() && queue.back().until == FOREVER);
  }

 private:
  // This is kept out of line so that `at` is inlined into the search.
  [[gnu::noinline]] void merge(int cell) const {
    Queue& queue = merged_[cell];
    queue.clear(), stamps_[cell] = stamp_;
    table_.each_excluded(cell, [&](int other) {
      for (const Reservation& each : table_.reservations[other])
        if (each.robot != robot_) queue.push_back(each);
    });
    std::sort(queue.begin(), queue.end(),
              [](const Reservation& a, const Reservation& b) { return a.enter < b.enter; });
    size_t count = 0;
    for (const Reservation& each : queue)
      if (count && each.enter < queue[count - 1].until)
        queue[count - 1].until = std::max(queue[count - 1].until, each.until);
      else
        queue[count++] = each;
    queue.resize(count);
  }

  const Table& table_;
  mutable std::vector<Queue> merged_;
  mutable std::vector<long long> stamps_;  // A merged queue is valid if it has the present stamp.
  long long stamp_ = 0;
  int robot_ = NOBODY;
};
