// Who is in the cells of one quota, and when.
//
// A quota is kept as a cell is. Plans never have too many robots in it at once, which fixes the
// order of its entries. An entry is released only when it is the next in that order, and when enough
// robots have reported leaving. Each wait is for something that was planned earlier, so the waits
// cannot form a cycle.
#pragma once

#include <queue>
#include <tuple>

#include "reservation.hpp"
#include "restrictions.hpp"

// The steps from `from` to just before `until`.
struct Span {
  int from, until;
};

class Occupancy {
 public:
  Occupancy(const Restrictions::Quota& quota, const std::vector<std::vector<Reservation>>& cells)
      : most_(quota.most) {
    std::vector<Reservation> all;
    for (int cell : quota.cells) all.insert(all.end(), cells[cell].begin(), cells[cell].end());
    std::sort(all.begin(), all.end(), [](const Reservation& a, const Reservation& b) {
      return std::tie(a.robot, a.enter) < std::tie(b.robot, b.enter);
    });
    // A robot holds two cells while it moves, so the reservations of one stay overlap.
    for (const Reservation& each : all)
      if (!stays_.empty() && stays_.back().robot == each.robot && each.enter < stays_.back().until)
        stays_.back().until = std::max(stays_.back().until, each.until);
      else
        stays_.push_back(each);
    std::sort(stays_.begin(), stays_.end(), [](const Reservation& a, const Reservation& b) {
      return std::tie(a.enter, a.robot) < std::tie(b.enter, b.robot);
    });
    while (inside_ < int(stays_.size()) && stays_[inside_].enter == Reservation::RELEASED) ++inside_;
  }

  // Returns whether the robot's next entry may be released now.
  bool admits(int robot) const {
    int others = 0;
    for (int at = 0; at < inside_; ++at) others += stays_[at].robot != robot;
    return others < most_ && inside_ < int(stays_.size()) && stays_[inside_].robot == robot;
  }

  // Lists the spans in which the other robots leave no room for this one. Two spans may touch.
  std::vector<Span> full_spans(int robot) const {
    std::vector<std::pair<int, int>> changes;
    for (const Reservation& stay : stays_)
      if (stay.robot != robot) changes.insert(changes.end(), {{stay.enter, 1}, {stay.until, -1}});
    std::sort(changes.begin(), changes.end());
    std::vector<Span> spans;
    int count = 0;
    for (auto [time, change] : changes) {
      count += change;
      if (change > 0 && count == most_) spans.push_back({time, FOREVER});
      if (change < 0 && count == most_ - 1) spans.back().until = time;
    }
    return spans;
  }

  // Lists the robots whose entries no longer fit, as after another robot has stopped inside.
  std::vector<int> surplus() const {
    std::vector<int> robots, exits;
    for (const Reservation& stay : stays_) {
      const int inside =
          std::count_if(exits.begin(), exits.end(), [&](int exit) { return exit > stay.enter; });
      if (inside >= most_ && stay.enter != Reservation::RELEASED)
        robots.push_back(stay.robot);
      else
        exits.push_back(stay.until);
    }
    return robots;
  }

 private:
  friend class Admissions;

  int most_;
  std::vector<Reservation> stays_;  // They are in order of entry.
  int inside_ = 0;                  // This many of them, from the first, are released.
};

// Gives one quota's entries new times, in their present order, as the exits get theirs.
class Admissions {
 public:
  explicit Admissions(Occupancy occupancy)
      : occupancy_(std::move(occupancy)),
        next_(occupancy_.inside_),
        excess_(std::max(next_ - occupancy_.most_, 0)) {
    const int room = std::min<int>(occupancy_.most_, occupancy_.stays_.size()) - next_;
    for (int count = 0; count < room; ++count) vacancies_.push(0);
  }

  void note_exit(int time) { vacancies_.push(time); }

  bool is_turn_of(int robot) const {
    const auto& stays = occupancy_.stays_;
    return next_ < int(stays.size()) && stays[next_].robot == robot &&
           int(vacancies_.size()) > excess_;
  }

  // Lets the next robot in, and returns the step from which there is room for it.
  int admit() {
    for (; excess_; --excess_) vacancies_.pop();
    const int time = vacancies_.top();
    vacancies_.pop();
    ++next_;
    return time;
  }

 private:
  Occupancy occupancy_;
  int next_;
  int excess_;  // So many robots too many were inside when the quota began.
  std::priority_queue<int, std::vector<int>, std::greater<>> vacancies_;
};
