// Estimates when robots will reach their goals, from how fast others have lately got on there.
#pragma once

#include "robot.hpp"

namespace window {

class TravelTimes {
 public:
  explicit TravelTimes(const Table& table) : table_(table), cells_(table.floor.size()) {}

  // Records that a working robot has spent a step in the cell `from`, and has got to its origin.
  void observe(const Robot& robot, int from) {
    const CostField& field = *robot.legs[0].field;
    if (field(from) >= UNREACHABLE) return;
    for (Sample* sample : {&cells_[from], &fleet_}) {
      sample->steps += 1.0 / robot.pace.rounded();
      sample->progress += field(from) - field(robot.origin.cell);
    }
  }

  // Lets older observations count for less. Call it once in every step.
  void decay() {
    for (Sample& sample : cells_)
      sample = {sample.steps * CELL_DECAY, sample.progress * CELL_DECAY};
    fleet_ = {fleet_.steps * FLEET_DECAY, fleet_.progress * FLEET_DECAY};
  }

  // Returns the steps that a robot of pace 1 would need from this cell to the field's goal.
  double steps_to_goal(const CostField& field, int cell, int heading) const {
    const double prior = (fleet_.steps + 1) / (std::max(fleet_.progress, 0.0) + STEP_COST);
    double steps = 0;
    field.follow(table_, cell, heading, 0, [&](int from, int d) {
      const Sample& sample = cells_[from];
      double per_cost = (sample.steps + prior * PRIOR_PROGRESS) /
                        (std::max(sample.progress, 0.0) + PRIOR_PROGRESS);
      steps += per_cost * (field(from) - field(table_.floor.neighbour(from, d)));
      return true;
    });
    return steps;
  }

  // Corrects such an estimate. Short trips have priority, so each length has a factor of its own.
  double calibrated(double steps) const { return steps * std::exp(log_factors_[bucket(steps)]); }

  // Moves a factor towards the median of what trips really take.
  void note_arrival(double estimated, double taken) {
    log_factors_[bucket(estimated)] +=
        taken > calibrated(estimated) ? CALIBRATION_RATE : -CALIBRATION_RATE;
  }

 private:
  // In each step, a cell's and the fleet's observations are weighted by these factors.
  static constexpr double CELL_DECAY = 0.98;
  static constexpr double FLEET_DECAY = 0.95;
  // A cell is treated as if robots had also made this much progress there, at the fleet's pace.
  static constexpr double PRIOR_PROGRESS = 10 * STEP_COST;

  // Each arrival changes a factor by this fraction.
  static constexpr double CALIBRATION_RATE = 0.02;

  static int bucket(double steps) { return std::min<int>(2 * std::log2(steps + 1), 31); }

  // Robots have taken these steps to lower their cost to go by `progress`.
  struct Sample {
    double steps = 0, progress = 0;
  };

  const Table& table_;
  std::vector<Sample> cells_;
  Sample fleet_;
  double log_factors_[32] = {};
};

}  // namespace window
