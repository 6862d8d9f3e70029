// The distances to the cells in which jobs have stops.
#pragma once

#include <map>

#include "../floor.hpp"
#include "tuning.hpp"

namespace dispatch {

class Targets;

// All stops in one cell share one of these.
struct Target {
  // It gives the number of moves from any cell to this one, or their Manhattan distance while the
  // field is put off.
  Floor::Distance distance;
  int wait = 0;  // A vehicle is expected to queue for this many steps to drop here.
  Targets* put_off_by = nullptr;

  int moves_from(int start) const;
};

// Until a job is begun, its drop is reached only from pickups, whose own fields give those distances
// on a floor with no one-way edges. So the field of a drop is put off until it is needed, which on a
// large floor spreads thousands of them over many steps.
class Targets {
 public:
  explicit Targets(Floor& floor) : floor_(floor), by_cell_(floor.size()) {}
  Targets(const Targets&) = delete;

  const Target& at(int cell, bool is_drop) {
    if (!by_cell_[cell] && is_drop && floor_.is_better_reversed(cell))
      add(cell) = {{nullptr, floor_.width, cell % floor_.width, cell / floor_.width}, 0, this};
    else if (!by_cell_[cell] || (!is_drop && by_cell_[cell]->put_off_by))
      refresh(cell);
    return *by_cell_[cell];
  }

  void prepare(std::vector<int> cells) {
    auto is_known = [&](int cell) { return by_cell_[cell] && !by_cell_[cell]->put_off_by; };
    cells.erase(std::remove_if(cells.begin(), cells.end(), is_known), cells.end());
    const std::vector<Floor::Distance> held = floor_.to_each(cells);
    for (int cell : cells) refresh(cell);
  }

  void set_wait(int cell, int steps) {
    if (by_cell_[cell]) by_cell_[cell]->wait = steps;
  }

  // Returns the moves to a target whose field is put off.
  int moves(int start, const Target& target) {
    const int cell = target.distance.y * floor_.width + target.distance.x;
    if (by_cell_[start] && !by_cell_[start]->put_off_by) return by_cell_[start]->distance(cell);
    return refresh(cell).distance(start);
  }

  // After the walls have changed, each `refresh_some` updates a few fields. That is enough, because
  // a stale distance only ranks jobs less well.
  void mark_stale() {
    stale_.clear();
    for (const auto& [cell, _] : targets_) stale_.push_back(cell);
  }

  bool has_stale() const { return !stale_.empty(); }

  void refresh_some() {
    for (int count = 0; count < Tuning::FIELDS_PER_PLAN && has_stale(); ++count) {
      if (by_cell_[stale_.back()]) refresh(stale_.back());
      stale_.pop_back();
    }
  }

  const Target& refresh(int cell) {
    Target& target = add(cell);
    target.distance = floor_.to(cell), target.put_off_by = nullptr;
    return target;
  }

  // Each target holds a distance field, so the unused ones are freed whenever there are a quarter
  // more targets than after the last sweep.
  bool needs_sweep() const { return targets_.size() >= sweep_at_; }

  void sweep(const std::vector<bool>& used) {
    for (auto known = targets_.begin(); known != targets_.end();) {
      if (!used[known->first]) by_cell_[known->first] = nullptr;
      known = used[known->first] ? std::next(known) : targets_.erase(known);
    }
    sweep_at_ = targets_.size() * 5 / 4 + 16;
  }

 private:
  Target& add(int cell) { return *(by_cell_[cell] = &targets_[cell]); }

  Floor& floor_;
  std::map<int, Target> targets_;  // The key is the cell.
  std::vector<Target*> by_cell_;
  std::vector<int> stale_;  // These cells' distances date from before the walls changed.
  size_t sweep_at_ = 16;
};

inline int Target::moves_from(int start) const {
  return put_off_by ? put_off_by->moves(start, *this) : distance(start);
}

}  // namespace dispatch
