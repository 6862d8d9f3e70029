// Terminal costs: what it costs a robot to be in a cell when the window ends. They stand in for
// what happens after the window, and keep robots out of dead ends, closed cells and jams.
#pragma once

#include "areas.hpp"
#include "guidance.hpp"
#include "search.hpp"

struct TerminalCostTuning {
  // An idle robot pays this much for ending the window in a cell where resting is forbidden.
  static constexpr int FORBIDDEN_REST_COST = 16 * STEP_COST;
  // An idle robot pays STEP_COST for each cell of depth in a dead end, up to this much.
  static constexpr int MAX_DEAD_END_COST = FORBIDDEN_REST_COST / 2;
  // The density of jammed robots is a fixed-point number, and this value means one in every cell.
  static constexpr int FULL_DENSITY = 256;
  // A density up to this value costs nothing.
  static constexpr int FREE_DENSITY = FULL_DENSITY / 4;
  // The density above FREE_DENSITY is charged at this cost for each FULL_DENSITY.
  static constexpr int CONGESTION_COST = 50 * STEP_COST;
  // The density is averaged with that of the neighbouring cells this many times.
  static constexpr int DIFFUSION_PASSES = 16;
};

class TerminalCosts {
 public:
  using Tuning = TerminalCostTuning;

  // Each of these vectors has one entry for each cell.
  std::vector<int> rest_costs;        // Only an idle robot pays these.
  std::vector<int> congestion_costs;  // Every robot pays these.
  std::vector<int> to_charger;        // The moves to the nearest charger.
  // In a dead end, this is the next cell towards the exit. Elsewhere it is NOBODY.
  std::vector<int> towards_exit;
  std::vector<long long> areas;  // The labels that `label_areas` gives.

  explicit TerminalCosts(const Floor& floor) : to_charger(floor.size()), floor_(floor) {}

  // Finds the dead ends by repeatedly removing each cell that has only one neighbour left. Fills
  // `towards_exit`, and returns the removed cells, each before the next one towards its exit.
  std::vector<int> find_dead_ends() {
    towards_exit.assign(floor_.size(), NOBODY);
    std::vector<int> removed;
    for (int start = 0; start < floor_.size(); ++start)
      for (int cell = start; towards_exit[cell] == NOBODY;) {
        int neighbours = 0, next = NOBODY;
        for (int d = 0; d < 4; ++d) {
          bool joined = floor_.can_move(cell, d) || floor_.can_enter(cell, d);
          if (joined && towards_exit[floor_.neighbour(cell, d)] == NOBODY) {
            ++neighbours;
            next = floor_.neighbour(cell, d);
          }
        }
        if (neighbours != 1) break;
        removed.push_back(cell);
        towards_exit[cell] = next;
        cell = next;
      }
    return removed;
  }

  // Returns the outermost cell of the dead end that contains `cell`.
  int entrance(int cell) const {
    while (towards_exit[towards_exit[cell]] != NOBODY) cell = towards_exit[cell];
    return cell;
  }

  // Recomputes the areas, dead ends and rest costs after the floor has changed. Of the rest costs
  // that whole routes use, only NO_REST matters here.
  void update_floor(const int* whole_route_rest_costs) {
    areas.resize(floor_.size());
    label_areas(floor_, areas.data());
    std::vector<int> removed = find_dead_ends();
    rest_costs.assign(floor_.size(), 0);
    for (auto cell = removed.rbegin(); cell != removed.rend(); ++cell)
      rest_costs[*cell] =
          std::min(rest_costs[towards_exit[*cell]] + STEP_COST, Tuning::MAX_DEAD_END_COST);
    for (int cell = 0; cell < floor_.size(); ++cell)
      if (whole_route_rest_costs[cell] >= NO_REST) rest_costs[cell] = Tuning::FORBIDDEN_REST_COST;
  }

  // Recomputes the congestion costs from the cells of the jammed robots, whose density is found by
  // diffusion. A jam needs free cells to untangle, and these costs make room: they keep newcomers
  // back, and draw away the robots at its edge.
  void update_congestion(const std::vector<int>& jammed) {
    congestion_costs.assign(floor_.size(), 0);
    for (int cell : jammed) congestion_costs[cell] = Tuning::FULL_DENSITY;
    for (int pass = 0; pass < Tuning::DIFFUSION_PASSES && !jammed.empty(); ++pass) {
      previous_pass_ = congestion_costs;
      for (int cell = 0; cell < floor_.size(); ++cell) {
        int sum = previous_pass_[cell], count = 1;
        for (int d = 0; d < 4; ++d)
          if (floor_.can_move(cell, d)) sum += previous_pass_[floor_.neighbour(cell, d)], ++count;
        congestion_costs[cell] = sum / count;
      }
    }
    for (int& value : congestion_costs)
      value = std::max(value - Tuning::FREE_DENSITY, 0) * Tuning::CONGESTION_COST /
              Tuning::FULL_DENSITY;
  }

 private:
  const Floor& floor_;
  std::vector<int> previous_pass_;
};
