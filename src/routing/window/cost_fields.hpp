// Cost fields: the least cost of reaching a goal from every cell, under the guidance. They are the
// heuristic of the route search, and they show which way a robot means to go.
#pragma once

#include <unordered_map>

#include "../../parallel.hpp"
#include "guidance.hpp"

namespace window {

class CostField {
 public:
  // The field was computed from these costs, and routes to its goal must use the same.
  MoveCosts move_costs;
  int computed_at = 0, used_in = 0;  // A step, and the number of a round.

  int move_cost(int cell, int direction) const { return (*move_costs)[4 * cell + direction]; }

  int operator()(int cell, int heading = NO_HEADING) const {
    if (cell == goal_) return 0;
    const uint16_t* at = &costs_[slots_[cell] * headings_];
    int cost = headings_ == 1          ? *at
               : heading == NO_HEADING ? *std::min_element(at, at + 4)
                                       : at[heading];
    return cost == Floor::NO_PATH ? UNREACHABLE : cost;
  }

  // Calls `visit(cell, direction)` for each move of a cheapest way to the goal, until it returns
  // false. `tie` chooses among equally cheap moves.
  template <class Visitor>
  void follow(const Table& table, int cell, int heading, unsigned tie, Visitor visit) const {
    for (int left = (*this)(cell, heading); left > 0;) {
      int best = NO_HEADING, least = UNREACHABLE;
      for (int tried = 0; tried < 4; ++tried) {
        int d = (tried + tie) % 4;
        if (!floor_->can_move(cell, d)) continue;
        int after = (*this)(table.floor.neighbour(cell, d), d);
        int cost = table.turn_steps(heading, d) * STEP_COST + move_cost(cell, d) + after;
        if (after < left && cost < least) best = d, least = cost;
      }
      if (best == NO_HEADING || !visit(cell, best)) return;
      cell = table.floor.neighbour(cell, heading = best);
      left = (*this)(cell, heading);
    }
  }

  // Runs Dijkstra's algorithm backwards from the goal. The queue is a ring with one bucket for each
  // cost (Dial 1969, "Shortest-path forest with topological ordering").
  void compute(const Table& table, const Floor& floor, int goal, const std::vector<int>& slots,
               int slot_count) {
    constexpr int BUCKETS = MAX_MOVE_COST + 1;
    thread_local std::vector<int> ring[BUCKETS];
    std::vector<int>* const buckets = ring;
    floor_ = &floor;
    const int turn_cost = std::min(table.turn * STEP_COST, MAX_MOVE_COST);
    goal_ = goal;
    slots_ = slots.data();
    headings_ = table.turn ? 4 : 1;
    costs_.assign(slot_count * headings_, Floor::NO_PATH);
    size_t queued = 0;
    auto relax = [&](int cell, int heading, int cost) {
      uint16_t& known = costs_[slots_[cell] * headings_ + heading];
      if (cost = std::min<int>(cost, Floor::MAX_DISTANCE); cost >= known) return;
      known = cost;
      buckets[cost % BUCKETS].push_back(4 * cell + heading);
      ++queued;
    };
    for (int heading = 0; heading < headings_ && slots[goal]; ++heading) relax(goal, heading, 0);
    for (int cost = 0; queued; ++cost) {
      auto& bucket = buckets[cost % BUCKETS];
      for (size_t next = 0; next < bucket.size(); ++next, --queued) {
        const int cell = bucket[next] >> 2, heading = bucket[next] & 3;
        if (costs_[slots_[cell] * headings_ + heading] != cost) continue;
        auto relax_move = [&](int d, int heading_before) {
          int from = floor.neighbour(cell, d ^ 2);
          if (floor.can_enter(cell, d ^ 2)) relax(from, heading_before, cost + move_cost(from, d));
        };
        if (headings_ == 1) {
          for (int d = 0; d < 4; ++d) relax_move(d, 0);
        } else {
          relax_move(heading, heading);
          for (int before : {heading ^ 1, heading ^ 3}) relax(cell, before, cost + turn_cost);
        }
      }
      bucket.clear();
    }
  }

 private:
  std::vector<uint16_t> costs_;  // There is one for each heading where turns take time.
  const Floor* floor_ = nullptr;
  const int* slots_ = nullptr;
  int goal_ = NOBODY, headings_ = 1;
};

// Keeps the fields that robots use, and computes them on all cores.
class CostFields {
 public:
  CostFields(const Table& table, const Guidance& guidance) : table_(table), guidance_(guidance) {}

  // Forgets all fields. Call it when the walls have changed.
  void clear() {
    const Floor& floor = table_.floor;
    fields_.clear();
    // Walls share the slot 0, which nearly halves a field on a warehouse's floor.
    slots_.assign(floor.size(), 0);
    slot_count_ = 1;
    for (int cell = 0; cell < floor.size(); ++cell)
      for (int d = 0; d < 4 && !slots_[cell]; ++d)
        if (floor.can_move(cell, d) || floor.can_enter(cell, d)) slots_[cell] = slot_count_++;
  }

  int free_cells() const { return slot_count_; }

  // Returns a goal's field, which may be read after `compute` and until the next round's. A `plain`
  // field ignores the guidance.
  const CostField& request(int goal, int view, bool plain) {
    const int key = 2 * (view * table_.floor.size() + goal) + plain;
    CostField& field = fields_[key];
    if (field.used_in != round_) used_.emplace_back(key, &field);
    field.used_in = round_;
    return field;
  }

  // Computes the requested fields that are new. With `refresh`, it also updates the oldest of those
  // that the guidance has outdated, but only so many that a large floor's step stays short.
  void compute(bool refresh) {
    const size_t states = slot_count_ * (table_.turn ? 4 : 1);
    std::vector<Entry> due, outdated;
    for (const Entry& entry : used_) {
      const MoveCosts& costs = entry.second->move_costs;
      if (costs != costs_for(entry.first)) (costs ? outdated : due).push_back(entry);
    }
    std::stable_sort(outdated.begin(), outdated.end(), [](const Entry& a, const Entry& b) {
      return a.second->computed_at < b.second->computed_at;
    });
    outdated.resize(refresh ? std::min(outdated.size(), Tuning::REFRESHED_STATES / states + 1) : 0);
    due.insert(due.end(), outdated.begin(), outdated.end());
    const int worth_threads = due.size() * states / STATES_PER_THREAD;
    parallel_for(
        due.size(),
        [&](size_t at, int) {
          auto [key, field] = due[at];
          field->move_costs = costs_for(key);
          field->computed_at = table_.now;
          const int view = key / 2 / table_.floor.size(), goal = key / 2 % table_.floor.size();
          field->compute(table_, *table_.restrictions.views[view].floor, goal, slots_, slot_count_);
        },
        std::min(thread_count(), worth_threads));
    if ((fields_.size() - used_.size()) * states * sizeof(uint16_t) > SPARE_BYTES)
      for (auto each = fields_.begin(); each != fields_.end();)
        each = each->second.used_in < round_ ? fields_.erase(each) : std::next(each);
    used_.clear();
    ++round_;
  }

 private:
  using Entry = std::pair<int, CostField*>;
  // The fields that no robot uses are dropped once they take more memory than this.
  static constexpr size_t SPARE_BYTES = 128 << 20;
  // Starting a thread pays only if it has this many states to compute.
  static constexpr size_t STATES_PER_THREAD = 30'000;

  const MoveCosts& costs_for(int key) const {
    return key % 2 ? guidance_.plain_costs : guidance_.costs;
  }

  const Table& table_;
  const Guidance& guidance_;
  std::unordered_map<int, CostField> fields_;
  std::vector<Entry> used_;  // These fields have been requested in this round.
  std::vector<int> slots_;   // For each cell, this is its place in a field.
  int slot_count_ = 0, round_ = 1;
};

}  // namespace window
