// Guidance: a cost for every move, learned from the ways that robots mean to take. A move costs
// more where others will drive against it, so opposing streams separate. After Chen, Harabor, Li
// and Stuckey 2024, "Traffic Flow Optimisation for Lifelong Multi-Agent Path Finding".
//
// Intended ways are counted, and not past moves, because nothing moves in a jam: the guidance would
// fade just where it is needed.
#pragma once

#include <utility>

#include "../table.hpp"
#include "default_directions.hpp"
#include "tuning.hpp"

namespace window {

// The cost of each move, at 4 * cell + direction. An update makes a new table, and changes none.
using MoveCosts = std::shared_ptr<const std::vector<uint8_t>>;
constexpr int MAX_MOVE_COST = 127;

class Guidance {
 public:
  MoveCosts costs;
  const MoveCosts plain_costs;  // Every move costs one step here, which gives shortest paths.

  explicit Guidance(const Table& table)
      : plain_costs(std::make_shared<std::vector<uint8_t>>(4 * table.floor.size(), STEP_COST)),
        table_(table),
        floor_(table.floor),
        traffic_(4 * floor_.size()) {}

  void count_move(int cell, int direction) { traffic_[4 * cell + direction] += COUNT_UNIT; }

  // Call it when the walls have changed. `in_passage` has an entry for each cell.
  void update_floor(std::vector<bool> in_passage) {
    defaults_ = default_directions(floor_);
    in_passage_ = std::move(in_passage);
    updated_at_ = table_.now - Tuning::UPDATE_PERIOD;
  }

  // Sets the cost of every move from the traffic counts if that is due, and lets the counts decay.
  void update(int pressure) {
    if (table_.now < updated_at_ + Tuning::UPDATE_PERIOD) return;
    updated_at_ = table_.now;
    long long total = 0, cells = 1;
    for (int cell = 0; cell < floor_.size(); ++cell) {
      total += traffic_through(cell);
      cells += floor_.can_move(cell, 0) || floor_.can_move(cell, 1);
    }
    const long long mean = total / cells + COUNT_UNIT;
    std::vector<uint8_t> updated(traffic_.size(), STEP_COST);
    for (int cell = 0; cell < floor_.size(); ++cell)
      for (int d = 0; d < 4; ++d)
        if (floor_.can_move(cell, d))
          updated[4 * cell + d] =
              std::min<long long>(cost_of(cell, d, mean, pressure) + delay(cell, d), MAX_MOVE_COST);
    costs = std::make_shared<std::vector<uint8_t>>(std::move(updated));
    for (int& count : traffic_)
      count -= (count + Tuning::DECAY_DIVISOR - 1) / Tuning::DECAY_DIVISOR;
  }

 private:
  // Traffic counts are fixed-point numbers, so that they can decay. This value stands for one.
  static constexpr int COUNT_UNIT = 256;

  long long traffic_through(int cell) const {
    const int* out = &traffic_[4 * cell];
    return 0LL + out[0] + out[1] + out[2] + out[3];
  }

  // Returns the cost of the time that a speed limit adds to a move.
  int delay(int cell, int d) const {
    return STEP_COST * table_.restrictions.delay(floor_.neighbour(cell, d));
  }

  // `mean` is the mean traffic through a cell.
  long long cost_of(int cell, int d, long long mean, int pressure) const {
    const int next = floor_.neighbour(cell, d);
    // A station with an approach is crossed in one direction, and only by robots that stop there.
    if (table_.approach[next] != NO_HEADING)
      return d == table_.approach[next] ? MAX_MOVE_COST / 3 : MAX_MOVE_COST;
    if (table_.approach[cell] != NO_HEADING)
      return d == table_.approach[cell] ? STEP_COST : MAX_MOVE_COST;
    const long long prior = mean * Tuning::PRIOR_PERCENT / 100;
    const int sign = defaults_[4 * cell + d];
    long long with = traffic_[4 * cell + d] + (sign > 0) * prior;
    long long against = traffic_[4 * next + (d ^ 2)] + (sign < 0) * prior;
    if (!floor_.can_move(next, d ^ 2)) against = 0;
    // Busy places are under more pressure than the floor as a whole.
    const long long load = std::max((traffic_through(cell) + traffic_through(next)) / 2, mean);
    const long long strength =
        in_passage_[next] ? Tuning::PASSAGE_PRESSURE
                          : std::min<long long>(pressure * load / mean, Tuning::FULL_PRESSURE);
    const long long contraflow = Tuning::CONTRAFLOW_COST * (1 + friction(table_)) * strength;
    return STEP_COST + contraflow * against / (Tuning::FULL_PRESSURE * (with + against + 1)) +
           Tuning::TRAFFIC_COST * traffic_through(next) / mean;
  }

  const Table& table_;
  const Floor& floor_;
  std::vector<int8_t> defaults_;
  std::vector<bool> in_passage_;
  std::vector<int> traffic_;
  int updated_at_ = 0;
};

}  // namespace window
